import csv
import json
import math
from dataclasses import replace

import pytest

import cep2p
from cep2p.formats.tables import export_fleet
from support.elements import as_tle, record
from support.fleets import fleet, visit, with_satellite
from support.oracle import burns_of
from support.states import read_ndm

BODY = {"dry_mass_kg": 70, "fuel_kg": 9, "min_fuel_kg": 5, "capacity_kg": 30, "isp_s": 300}


@pytest.fixture(scope="module")
def plan():
    return cep2p.solve(visit(550, (53, 40), 30, 30, (53.1, 40.1)), "p2p")


def test_planes_are_saved_only_where_there_are_any(plan, tmp_path):
    cep2p.save(plan.scenario, tmp_path / "a.json")
    donor, receiver = json.loads((tmp_path / "a.json").read_text())["satellites"]
    assert ("plane" in donor, receiver["plane"]) == (False, {"inclination_deg": 53.1, "raan_deg": 40.1})
    assert cep2p.load(tmp_path / "a.json") == plan.scenario


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ({"inclination_deg": 68.5, "raan_deg": 40}, "'r' is tilted 15.5° from the ring; the limit is 15°"),
        ({"inclination_deg": 53}, r"satellites\[1\] \('r'\): plane: the key raan_deg is missing"),
        (53, "plane: must be an object"),
    ],
)
def test_a_bad_plane_is_refused_by_name(plan, tmp_path, written, message):
    cep2p.save(plan.scenario, tmp_path / "a.json")
    data = json.loads((tmp_path / "a.json").read_text())
    data["satellites"][1]["plane"] = written
    (tmp_path / "a.json").write_text(json.dumps(data))
    with pytest.raises(cep2p.InputError, match=message):
        cep2p.load(tmp_path / "a.json")


def test_cross_track_parts_reach_the_csv_the_opm_and_the_text(plan, tmp_path):
    across = [each.cross_track_m_s for each in burns_of(plan, "d")]
    cep2p.export_csv(plan, tmp_path / "a.csv")
    rows = csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    assert [float(x["cross_track_m_s"]) for x in rows if x["event"] == "burn"] == pytest.approx(
        across, abs=1e-8
    )
    messages = [read_ndm(path) for path in cep2p.export_opm(plan, tmp_path)]
    written = [1000 * burn.man_dv_3 for each in messages for burn in each.segment.data.maneuver_parameters]
    assert written == pytest.approx(across, abs=1e-8)
    assert f"{sum(map(abs, across[:4])):.2f} m/s turning the plane" in cep2p.describe(plan)


@pytest.mark.parametrize("model", ["phasing", "lambert"])
@pytest.mark.parametrize(
    ("case", "each_way"),
    [
        # Flown under J2 by numerical integration, these leave so much to pay.
        ((550, (53, 40), 30, 200), 6.2),
        ((550, (53, 40), -90, 200), 18.67),
        ((35786, None, 18, 6, (1, 10)), 3074.66 * math.radians(1)),
    ],
)
def test_the_ideal_models_say_what_they_leave_out(model, case, each_way):
    plan = cep2p.solve(visit(*case, transfer_model=model), "p2p")
    left_out = cep2p.to_dict(plan)["left_out_m_s"]
    assert left_out == pytest.approx(2 * each_way, rel=0.02)
    assert f"leave out {left_out:.2f} m/s" in cep2p.describe(plan)


def test_nothing_is_said_to_be_left_out_under_drift_or_without_a_plane(plan):
    for each in (plan, cep2p.solve(fleet("c1"))):
        assert (cep2p.to_dict(each)["left_out_m_s"], "leave out" in cep2p.describe(each)) == (None, False)


def test_elements_give_drift_and_mean_planes(tmp_path):
    """The true inclination swings 0.02° about the mean one, twice a revolution."""
    records = [record(n + 1, f"S{n}", 15.05, 53 + n / 100, 40 + n / 50, 25 + 45.0 * n) for n in range(5)]
    (tmp_path / "a.tle").write_text(as_tle(records))
    scenario = cep2p.import_fleet(tmp_path / "a.tle").scenario
    assert scenario.transfer_model == "drift"
    for n in range(5):
        plane = scenario.satellite(f"S{n}").plane
        assert (plane.inclination_deg, plane.raan_deg) == pytest.approx((53 + n / 100, 40 + n / 50), abs=3e-4)


def test_an_import_leaves_out_by_name_what_is_tilted_too_far(tmp_path):
    records = [record(n + 1, f"S{n}", 2.0, 55 + 22 * (n == 4), 40, 70.0 * n) for n in range(5)]
    (tmp_path / "a.tle").write_text(as_tle(records))
    imported = cep2p.import_fleet(tmp_path / "a.tle", tolerance_deg=30)
    assert [each.name for each in imported.scenario.satellites] == ["S0", "S1", "S2", "S3"]
    assert any(each.startswith("Left out: S4, because it is tilted 17.") for each in imported.notes)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("name", ["low-orbit", "geostationary"])
def test_a_fleet_table_carries_planes_out_and_back(tmp_path, name, suffix):
    scenario = with_satellite(fleet(name), 2, plane=None)
    export_fleet(scenario.satellites, tmp_path / f"a.{suffix}")
    back = cep2p.import_fleet(tmp_path / f"a.{suffix}", altitude_km=scenario.altitude_km).scenario
    assert back.satellites == scenario.satellites
    assert max(replace(back, transfer_model="drift").tilts_deg) < 2.2


def test_a_table_needs_both_angles_of_a_plane(tmp_path):
    path, options = tmp_path / "a.csv", {"altitude_km": 550, "defaults": BODY}
    path.write_text("Name,Phase,Inclination (deg)\na,0,53\nb,9,97\n")
    assert "Columns not used: 'Inclination (deg)'." in cep2p.import_fleet(path, **options).notes
    path.write_text("Name,Phase,Inclination (deg),RAAN\na,0,53,10\nb,9,53.2,10\nc,20,97,10\n")
    imported = cep2p.import_fleet(path, **options)
    assert [each.plane for each in imported.scenario.satellites] == [
        cep2p.Plane(53, 10),
        cep2p.Plane(53.2, 10),
    ]
    assert any(each.startswith("Left out: c, because it is tilted 43.80°") for each in imported.notes)
    path.write_text("Name,Phase,Inclination (deg),RAAN\na,0,53,\n")
    with pytest.raises(cep2p.InputError, match="row 2: a plane needs both"):
        cep2p.import_fleet(path, **options)
