"""Small made-up files, each with one habit of a real catalogue or operator's table."""

import json

import pytest

from cep2p.cli.main import main
from support.fleets import FIXTURES

TABLE = "--altitude-km 35786 --dry-mass-kg 900 --min-fuel-kg 20 --capacity-kg 200 --isp-s 300"
LONGITUDES = [145.1, 311.3, 77.3, 231.4, 91.8, 254.8]


@pytest.fixture
def run(capfd):
    def run(name, options):
        status = main(["import", str(FIXTURES / "inputs" / name), *options.split()])
        out, err = capfd.readouterr()
        return json.loads(out)["satellites"] if status == 0 else status, err

    return run


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("leading-zeros.tle", None),
        ("retrograde.tle", None),
        ("shared-number.tle", None),
        ("extra-columns.tle", None),
        ("no-checksums.tle", None),
        ("pasted-from-web.tle", None),
        ("same-name-no-number.json", None),
        ("theory-tle.kvn", None),
        ("type-4.tle", "XP-1 (line 20), because its ephemeris type is 4 (SGP4-XP)"),
        ("one-cut-short.tle", "CUT-1 (line 8), because line 2 of a two-line element set is missing"),
    ],
)
def test_elements(run, name, said):
    satellites, err = run(name, "--plane 1")
    phases = [each["phase_deg"] for each in satellites]
    assert sorted((each - phases[0] + 1) % 360 for each in phases) == pytest.approx(
        range(1, 360, 60), abs=0.3
    )
    assert said in err if said else "Left out" not in err


@pytest.mark.parametrize(
    ("name", "field", "values", "said"),
    [
        ("east-west.csv", "phase_deg", LONGITUDES, "Assumed"),
        ("east-west-column.csv", "phase_deg", LONGITUDES, "East and west were read from column 3"),
        ("degrees-west.csv", "phase_deg", LONGITUDES, "Assumed"),
        ("long-headings.csv", "phase_deg", LONGITUDES, "Assumed"),
        (
            "co-located.csv",
            "phase_deg",
            [145.1, 145.12, 311.3, 311.32, 77.3, 77.32],
            "SAT-4 +0.02° from SAT-3",
        ),
        ("zero-for-unknown.csv", "dry_mass_kg", [1200, 1200, 900, 1200, 1200, 1200], "means unknown (row 4)"),
        ("hidden-sheet.xlsx", "fuel_kg", [82, 127, 96, 60, 134, 40], "not 'Old' (hidden)"),
        ("merged-cells.xlsx", "isp_s", [220] * 6, "Assumed"),
    ],
)
def test_tables(run, name, field, values, said):
    satellites, err = run(name, TABLE)
    assert [each[field] for each in satellites] == values
    assert [each["name"] for each in satellites] == [f"SAT-{number}" for number in range(1, 7)]
    assert said in err


def test_a_default_does_not_stand_in_for_a_formula(run):
    status, err = run("never-calculated.xlsx", f"{TABLE} --fuel-kg 50")
    assert status == 2
    assert "cell C2" in err
    assert "'=82*1'" in err
