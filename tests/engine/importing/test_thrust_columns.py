"""A column of thrust, as people head it and fill it."""

import pytest

import cep2p

BODY = {"dry_mass_kg": 900, "fuel_kg": 100, "min_fuel_kg": 20, "capacity_kg": 200, "isp_s": 300}


def thrusts(imported):
    return [each.thrust_n for each in imported.scenario.satellites]


@pytest.fixture
def table(saved):
    return lambda text: cep2p.import_fleet(saved(text), altitude_km=800, defaults=BODY)


@pytest.mark.parametrize(
    ("heading", "cell", "newtons"),
    [
        ("thrust_n", "22", 22),
        ("Thrust", "22", 22),
        ("Thrust (N)", "0.25", 0.25),
        ("Thrust (mN)", "83", 0.083),
        ("THRUST [µN]", "350", 0.00035),
        ("thrust_kN", "0.45", 450),
        ("ThrustmN", "83", 0.083),
        ("Thrust, lbf", "5", 22.2411),
        ("Max thrust", "83 mN", 0.083),
        ("Maximum engine thrust in newtons", "1", 1),
        ("Thrust (max)", "1 N", 1),
    ],
)
def test_headings_and_units(table, heading, cell, newtons):
    imported = table(f'Name,Phase,"{heading}"\nA,10,{cell}\nB,20,\nC,30,None\nD,40,n/a')
    assert thrusts(imported) == [pytest.approx(newtons, rel=1e-5), None, None, None]
    assert "The table gives thrust, which only the drift transfer model plans for." in imported.notes


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("Thrust", "0", "row 2: column 'Thrust': a thrust must be more than 0, not '0'. Leave it empty"),
        ("Thrust", "-1", "a thrust must be more than 0"),
        ("Thrust", "Hall", "'Hall' is not a number"),
        ("Thrust (kW)", "1", "the unit 'kw' is not understood for thrust_n; use N, mN, kN or lbf"),
        ("Thrust (N)", "83 mN", "not in the column's unit"),
    ],
)
def test_refusals(table, heading, cell, message):
    with pytest.raises(cep2p.InputError, match=message):
        table(f"Name,Phase,{heading}\nA,10,{cell}")


def test_a_keplerian_table_gives_thrust(table):
    text = "Name,Altitude,i,RAAN,TA,Thrust\n,km,deg,deg,deg,mN\nA,800,53,9,10,40\nB,800,53,9,70,"
    assert thrusts(table(text)) == [0.04, None]


def test_merging_sets_clears_or_keeps_a_thrust(table, saved, tmp_path):
    cep2p.save(table("Name,Phase,Thrust\nA,10,1\nB,20,2\nC,30,3\nD,40,4").scenario, tmp_path / "ring.json")
    changes = saved("Name,Thrust (mN)\nA,90\nB,none\nC,?", "changes.csv")
    merged = cep2p.import_fleet(tmp_path / "ring.json", fleet=changes)
    assert thrusts(merged) == [0.09, None, 3, 4]
    assert "The table gives no thrust for B, whose burns are now impulses." in merged.notes
    assert "The thrust of C (row 4) is unknown, so that was left as it was, or as none." in merged.notes
    fuel_only = saved("Name,Fuel\nA,90", "fuel.csv")
    assert thrusts(cep2p.import_fleet(tmp_path / "ring.json", fleet=fuel_only)) == [1, 2, 3, 4]
