import csv
import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import ccsds_ndm
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import cep2p
from support import oracle
from support.fleets import FIXTURES, fleet, with_satellite


def rows_of(plan, path):
    cep2p.export_csv(plan, path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_csv_accounts_for_every_kilogram_in_time_order(tmp_path):
    plan = cep2p.solve(fleet("mixed12", time_split="best"))
    rows = rows_of(plan, tmp_path / "plan.csv")
    assert len(rows) == sum(2 * len(each.legs) + 1 for each in plan.maneuvers)
    assert [float(row["time_s"]) for row in rows] == sorted(float(row["time_s"]) for row in rows)
    fuel = {each.name: each.fuel_kg for each in plan.scenario.satellites}
    for row in rows:
        body = plan.scenario.satellite(row["satellite"])
        assert float(row["fuel_before_kg"]) == pytest.approx(fuel[body.name])
        if row["event"] == "burn":
            delta_v = math.hypot(float(row["radial_m_s"]), float(row["along_track_m_s"]))
            fuel[body.name] -= (body.dry_mass_kg + fuel[body.name]) * (
                1 - math.exp(-delta_v / oracle.G0 / body.isp_s)
            )
        else:
            fuel[body.name] -= float(row["exchange_kg"])
            fuel[row["partner"]] += float(row["exchange_kg"])
        assert float(row["fuel_after_kg"]) == pytest.approx(fuel[body.name])
    assert sum(each.fuel_kg - fuel[each.name] for each in plan.scenario.satellites) == pytest.approx(
        plan.fuel_used_kg
    )
    assert "time_utc" not in rows[0]


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@x", " =x"])
def test_a_name_like_a_formula_stays_text(tmp_path, name):
    rows = rows_of(cep2p.solve(with_satellite(fleet("c1"), 0, name=name)), tmp_path / "plan.csv")
    assert rows[0]["satellite"] == "'" + name
    assert name not in {cell for row in rows for cell in row.values()}
    assert (tmp_path / "plan.csv").read_bytes().startswith(b"\xef\xbb\xbf")


@pytest.fixture(scope="module")
def dated_plan():
    return cep2p.solve(replace(cep2p.load(FIXTURES / "version-1.json"), transfer_model="lambert"))


def test_with_an_epoch_the_csv_carries_utc(dated_plan, tmp_path):
    for row in rows_of(dated_plan, tmp_path / "plan.csv"):
        expected = datetime(2026, 4, 27, 6, 30, 15, 250000, UTC) + timedelta(seconds=float(row["time_s"]))
        assert abs(datetime.fromisoformat(row["time_utc"]) - expected) <= timedelta(milliseconds=1)


def in_space(planar):
    """Turns [..., 2] vectors by 53.2° about the node line, then by 121.7° about the pole."""
    return Rotation.from_euler("xz", [53.2, 121.7], degrees=True).apply(
        np.pad(np.atleast_2d(planar), ((0, 0), (0, 1)))
    )


@pytest.mark.filterwarnings("ignore")  # the reader's time library warns about its leap-second table
def test_ephemerides_read_back_and_match_numerical_integration(dated_plan, tmp_path):
    from astropy.utils import iers
    from oem import OrbitEphemerisMessage

    iers.conf.auto_download = False
    scenario = dated_plan.scenario
    for body, path in zip(scenario.satellites, cep2p.export_oem(dated_plan, tmp_path), strict=True):
        burns = oracle.burns_of(dated_plan, body.name)
        segments = list(OrbitEphemerisMessage.open(path))
        assert len(segments) == len({0, scenario.duration_s, *(burn.time_s for burn in burns)}) - 1
        assert segments[0].metadata["REF_FRAME"] == "TEME"
        states = [state for segment in segments for state in list(segment.states)[1:-1:7]]
        times = [
            (state.epoch.datetime.replace(tzinfo=UTC) - scenario.epoch).total_seconds() for state in states
        ]
        expected = oracle.integrated(scenario, body.phase_deg, burns, times)
        assert np.array([each.position for each in states]) == pytest.approx(
            in_space(expected[:, :2]), abs=1e-3
        )
        assert np.array([each.velocity for each in states]) == pytest.approx(
            in_space(expected[:, 2:]), abs=1e-6
        )
        assert ccsds_ndm.from_file(str(path)).segments[0].metadata.center_name == "EARTH"


def test_maneuver_files_read_back_one_per_leg(dated_plan, tmp_path):
    scenario, files = dated_plan.scenario, cep2p.export_opm(dated_plan, tmp_path)
    legs = sorted(dated_plan.maneuvers[0].legs, key=lambda leg: (leg.satellite != "Étoile", leg.trip))
    for leg, path in zip(legs, files, strict=True):
        data = ccsds_ndm.from_file(str(path)).segment.data
        assert -sum(each.man_delta_mass for each in data.maneuver_parameters) == pytest.approx(leg.fuel_kg)
        for written, burn in zip(data.maneuver_parameters, leg.burns, strict=True):
            assert (written.man_ref_frame, written.man_duration) == ("RTN", 0)
            assert [written.man_dv_1, written.man_dv_2] == pytest.approx(
                [burn.radial_m_s / 1e3, burn.along_track_m_s / 1e3]
            )
        angle = np.radians(leg.from_deg) + 2 * np.pi * leg.burns[0].time_s / scenario.period_s
        state = data.state_vector
        assert [state.x, state.y, state.z] == pytest.approx(
            in_space([np.cos(angle), np.sin(angle)])[0] * scenario.radius_km
        )
        assert np.linalg.norm([state.x_dot, state.y_dot, state.z_dot]) == pytest.approx(
            scenario.speed_m_s / 1e3
        )


def test_names_cannot_escape_the_folder_and_defaults_are_stated(tmp_path):
    scenario = with_satellite(with_satellite(fleet("c1"), 0, name="../a/b"), 1, name="..\\a\\B")
    files = cep2p.export_oem(cep2p.solve(scenario), tmp_path / "out")
    assert sorted(files) == sorted((tmp_path / "out").iterdir())
    assert len(files) == 10
    assert "2000-01-01 12:00 UTC is assumed" in files[0].read_text("ascii")
