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


BODY = "--dry-mass-kg 900 --min-fuel-kg 20 --capacity-kg 200 --isp-s 300 --fuel-kg 100"
GEO = f"--altitude-km 35786 {BODY}"
TILTED_AHEAD = [0, 99.51, 94.68, 171.40, 211.05, 289.86]


def by_name(satellites, field):
    return [each[field] for each in sorted(satellites, key=lambda each: each["name"])]


@pytest.mark.parametrize(
    ("name", "options", "ahead_deg"),
    [
        ("argument-of-latitude.csv", GEO, TILTED_AHEAD),
        ("oem-files.zip", "--plane 1", TILTED_AHEAD),
        ("opm-files.zip", "--plane 1", TILTED_AHEAD),
        ("keplerian.csv", BODY, [0, 64.91, 118.85, 187.50, 245.64, 294.11]),
        ("fleet.ods", GEO, [0, 285.80, 3.70, 355.50, 175.70, 31.60]),
    ],
)
def test_phases(run, name, options, ahead_deg):
    phases = by_name(run(name, options)[0], "phase_deg")
    assert [(each - phases[0]) % 360 for each in phases] == pytest.approx(ahead_deg, abs=0.05)


@pytest.mark.parametrize(
    ("name", "options", "count", "said"),
    [
        ("unknown-usage.csv", GEO, 6, "SAT-4"),
        ("unknown-longitude.csv", GEO, 5, "Left out: SAT-3"),
        ("untitled-columns.csv", GEO, 6, "Assumed"),
        ("catalogue.tle.gz", "--plane 1", 6, "Plane 1"),
        ("catalogue.zip", "--plane 1", 6, "Plane 1"),
        ("nested.json", "--plane 1", 6, "Plane 1"),
    ],
)
def test_counts(run, name, options, count, said):
    satellites, err = run(name, options)
    assert len(satellites) == count
    assert said in err


def test_an_unknown_usage_is_not_taken_as_none(run):
    satellites, _ = run("unknown-usage.csv", GEO)
    assert by_name(satellites, "usage_kg_per_year") == [12] * 6
    assert "usage_kg_per_year" in by_name(satellites, "assumed")[3]


@pytest.mark.parametrize(
    ("name", "table", "first_kg"),
    [
        ("large-numbers.json", "alpha-5.csv", 22),
        ("catalogue.tle", "bad-row-elsewhere.csv", 22),
        ("plane-and-slot.tle", "plane-and-slot.csv", 30),  # assumed: the table's P11-1 is not P1-11
    ],
)
def test_merges(run, monkeypatch, name, table, first_kg):
    monkeypatch.chdir(FIXTURES / "inputs")
    satellites, _ = run(name, f"--plane 1 --fleet {table}")
    assert [each["fuel_kg"] for each in satellites] == [first_kg, 24, 20, 23, 27, 26]


def test_a_row_whose_name_and_number_disagree_is_not_merged(run, monkeypatch):
    monkeypatch.chdir(FIXTURES / "inputs")
    satellites, err = run("catalogue.tle", "--plane 1 --fleet name-against-number.csv")
    assert any("SAT-2" in each and "SAT-5" in each for each in err.splitlines())
    assert 24 not in by_name(satellites, "fuel_kg")


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [("ground-tracks.csv", f"--altitude-km 550 {BODY}", "longitude"), ("other-format.txt", BODY, "YUMA")],
)
def test_refusals(run, name, options, said):
    status, err = run(name, options)
    assert status == 2
    assert said in err
