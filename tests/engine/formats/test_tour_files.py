import csv
import json
import re
from dataclasses import replace

import pytest

import cep2p
from cep2p.formats.plan_text import describe_comparison
from cep2p.formats.scenario_json import dumps, loads
from cep2p.formats.tables import export_fleet
from support.fleets import FIXTURES, fleet

NEW_KEYS = ["tanker", "keeps_slot", "stays_put", "receivers_per_donor", "donors_per_receiver"]


@pytest.fixture(scope="module")
def plan():
    return cep2p.solve(fleet("figure1"))


def test_new_keys_are_written_only_where_they_are_used():
    plain = dumps(cep2p.load(FIXTURES / "version-1.json"))
    assert [key for key in NEW_KEYS if key in plain] == []
    scenario = fleet("depot", donors_per_receiver=2)
    text = dumps(scenario)
    assert [text.count(f'"{key}"') for key in NEW_KEYS] == [1, 0, 1, 0, 1]
    assert loads(text) == scenario


@pytest.mark.parametrize(
    ("top", "own", "message"),
    [
        ({"receivers_per_donor": 0}, {}, "receivers_per_donor must be between 1 and 600"),
        ({"donors_per_receiver": 1.5}, {}, "donors_per_receiver must be a whole number"),
        ({"receivers_per_donor": True}, {}, "receivers_per_donor must be a number"),
        ({}, {"tanker": "yes"}, "tanker must be true or false, not 'yes'"),
    ],
)
def test_bad_values_are_refused_by_name(top, own, message):
    data = json.loads(dumps(fleet("c1"))) | top
    data["satellites"][0] |= own
    with pytest.raises(cep2p.InputError, match=message):
        loads(json.dumps(data))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_tanker_survives_the_satellite_table(tmp_path, suffix):
    satellites = fleet("depot").satellites
    export_fleet(satellites, tmp_path / f"fleet.{suffix}")
    assert (
        cep2p.import_fleet(tmp_path / f"fleet.{suffix}", altitude_km=1200).scenario.satellites == satellites
    )


@pytest.mark.parametrize(
    ("cells", "expected"),
    [(("", "TRUE"), [False, True]), (("MEV-1", ""), [False, False]), (("yes", "?!"), None)],
)
def test_a_tanker_column_is_read_only_if_it_says_yes_or_no(tmp_path, cells, expected):
    rows = "".join(f"n{i},{10 * i},70,20,12,30,300,{cell}\n" for i, cell in enumerate(cells))
    (path := tmp_path / "fleet.csv").write_text(
        f"Name,Phase,Dry mass,Fuel,Min fuel,Capacity,Isp,Tanker\n{rows}"
    )
    if expected is None:
        with pytest.raises(cep2p.InputError, match=r"row 3.*neither yes nor no"):
            cep2p.import_fleet(path, altitude_km=1200)
    else:
        assert [x.tanker for x in cep2p.import_fleet(path, altitude_km=1200).scenario.satellites] == expected


def test_the_csv_carries_each_tank_from_row_to_row(plan, tmp_path):
    cep2p.export_csv(plan, tmp_path / "plan.csv")
    fuel = {each.name: each.fuel_kg for each in plan.scenario.satellites}
    start_kg = sum(fuel.values())
    for row in csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()):
        for who, prefix in (("satellite", ""), ("partner", "partner_"))[: 1 + (row["event"] == "exchange")]:
            assert float(row[f"{prefix}fuel_before_kg"]) == pytest.approx(fuel[row[who]], abs=1e-8)
            fuel[row[who]] = float(row[f"{prefix}fuel_after_kg"])
    assert start_kg - sum(fuel.values()) == pytest.approx(plan.fuel_used_kg)


def test_every_leg_gets_its_own_opm_and_a_later_plan_replaces_them(plan, tmp_path):
    files = cep2p.export_opm(plan, tmp_path)
    assert len(list(tmp_path.iterdir())) == len(files) == sum(len(each.legs) for each in plan.maneuvers)
    own = sorted(each for each in files if "tanker" in each.name)
    assert [each.name for each in own[-2:]] == ["013-tanker-forward-006.opm", "013-tanker-return.opm"]
    masses = [float(re.search(r"\nMASS = (\S+)", each.read_text())[1]) for each in own]
    assert masses[0] == 1000
    assert masses == sorted(masses, reverse=True)
    later = cep2p.export_opm(cep2p.solve(fleet("c1")), tmp_path)
    assert sorted(tmp_path.iterdir()) == sorted(later)


def test_a_tankers_ephemeris_has_a_segment_between_each_two_burns(plan, tmp_path):
    assert cep2p.export_oem(plan, tmp_path)[-1].read_text().count("META_START") == 2 * 7 + 1


def test_groups_and_the_winner_are_put_in_words(plan):
    assert "tanker visits 6 satellites; relays serve 6 more:" in cep2p.describe(plan)
    assert re.search(r"1\. \(tanker, s\d+\) → φ\d+ → \(…, …\)", cep2p.describe(plan))
    alone = cep2p.solve(plan.scenario, "tanker")
    saving = 100 * (1 - plan.fuel_used_kg / alone.fuel_used_kg)
    assert re.search(
        rf"Mixed burns least.*\({saving:.1f}%\) less than Tanker", describe_comparison([alone, plan])
    )
    assert "the same as" in describe_comparison([replace(plan, strategy="tanker"), plan])
