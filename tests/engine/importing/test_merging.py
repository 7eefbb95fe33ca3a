import json

import pytest

import cep2p
from cep2p.cli.main import main
from support.elements import RECORDS, as_tle


@pytest.fixture
def elements(tmp_path):
    (tmp_path / "a.tle").write_text(as_tle(RECORDS))
    return tmp_path / "a.tle"


@pytest.mark.parametrize(
    "table",
    [
        "NORAD ID,Fuel (kg),Usage (kg/yr),Keeps fuel\n100002,4.5,2,yes\n77,1,1,no\n",
        "Satellite,Fuel,Usage (g/day),keeps_fuel\npolar-2,4.5,5.4757,x\n77,1,1,\n",
        "Name,Fuel,usage_kg_per_year,Keeps fuel\n100002,4.5,2,1\n77,1,1,0\n",
        "Name,Catalog number,Fuel,Annual usage,Keeps fuel\nOld name,100002,4.5,2,yes\n77,?,1,1,no\n",
    ],
)
def test_a_table_merges_by_name_or_number_into_elements_or_a_scenario(elements, tmp_path, table):
    (tmp_path / "t.csv").write_text(table)
    cep2p.save(cep2p.import_fleet(elements, plane=1).scenario, tmp_path / "s.json")
    at_once = cep2p.import_fleet(elements, plane=1, fleet=tmp_path / "t.csv")
    later = cep2p.import_fleet(tmp_path / "s.json", fleet=tmp_path / "t.csv")
    assert at_once.scenario.satellites == later.scenario.satellites
    body = later.scenario.satellite("POLAR 2")
    assert (body.fuel_kg, round(body.usage_kg_per_year, 4), body.keeps_fuel) == (4.5, 2, True)
    assert ("fuel_kg" in body.assumed, "isp_s" in body.assumed) == (False, True)
    assert "In the fleet table but not in this ring: 77 (row 3)." in later.notes
    assert "Not in the fleet table: POLAR 1, POLAR 3, POLAR 4 and POLAR 5." in later.notes


def test_an_assumed_tank_grows_to_hold_the_fuel(elements, tmp_path):
    (tmp_path / "t.csv").write_text("Name,Fuel\nPOLAR 1,130\n")
    body = cep2p.import_fleet(elements, plane=1, fleet=tmp_path / "t.csv").scenario.satellite("POLAR 1")
    assert (body.fuel_kg, body.capacity_kg, "capacity_kg" in body.assumed) == (130, 130, True)


def test_the_command_line_leads_on_and_takes_rules(elements, capfd):
    assert (
        main(["import", str(elements), "--plane", "1", "--forbid", "POLAR 1", "POLAR 2", "--life-years", "3"])
        == 0
    )
    out, err = capfd.readouterr()
    assert (json.loads(out)["forbidden_pairs"], json.loads(out)["life_years"]) == (
        [["POLAR 1", "POLAR 2"]],
        3,
    )
    assert "add --fleet TABLE" in err
    assert main(["solve", "c1", "--require", "s2", "s6", "--forbid", "s1", "s3", "--forbid", "s8", "s7"]) == 0
    assert "Fuel used 20.502 kg" in capfd.readouterr().out
    assert main(["solve", "c1", "--stays-put", "nobody"]) == 2
    assert "stays_put names 'nobody'" in capfd.readouterr().err
