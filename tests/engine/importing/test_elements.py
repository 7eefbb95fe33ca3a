from datetime import UTC, datetime

import pytest

import cep2p
from cep2p.importing.reading import read_source
from support import oracle
from support.elements import CATALOGUES, TWO_LINE, as_tle, brouwer_radius_km, record


@pytest.mark.parametrize("form", CATALOGUES)
def test_every_format_gives_the_same_rings(saved, form):
    found = read_source(saved(CATALOGUES[form]))
    polar, belt = found.rings
    assert found.epoch == datetime(2026, 3, 1, 12, tzinfo=UTC)
    assert polar.phases_deg == pytest.approx({f"POLAR {i + 1}": 20 + 70 * i for i in range(5)}, abs=0.25)
    assert polar.altitude_km == pytest.approx(brouwer_radius_km(14.34, 86.4) - oracle.EARTH, abs=0.02)
    assert (polar.plane.inclination_deg, polar.plane.raan_deg) == pytest.approx((86.4, 40.04), abs=0.02)
    longitudes = {name: (phase + belt.plane.raan_deg) % 360 for name, phase in belt.phases_deg.items()}
    assert longitudes == pytest.approx({f"BELT {i + 1}": 30 + 90 * i for i in range(4)}, abs=0.25)
    assert "no other object shares its orbit" in found.left_out["SPARE"]
    assert "eccentricity 0.700" in found.left_out["OVAL"]


def test_the_misfit_names_the_satellite_furthest_from_the_rings_radius(saved):
    """0.003 more revolutions a day is 1.00 km lower: 0.52 m/s, and 135 km a day round an orbit of 45,000."""
    records = [record(i + 1, f"S{i}", 14.343 if i == 1 else 14.34, 86.4, 40, 90 * i) for i in range(3)]
    (ring,) = read_source(saved(as_tle(records))).rings
    assert "by up to 1.00 km, and plans leave out the ΔV to join it" in ring.misfit
    assert "up to 0.52 m/s. The furthest, S1, drifts 135." in ring.misfit


def test_two_line_sets_are_named_by_their_alpha_5_numbers(saved):
    assert list(read_source(saved(TWO_LINE)).rings[0].phases_deg) == [str(100_001 + i) for i in range(5)]


def test_a_ring_keeps_its_epoch_and_plane_and_joins_fuel_by_name(saved):
    table = saved("Name;Fuel (kg)\npolar-2;4,5\nOther;1\n", "fuel.csv")
    result = cep2p.import_fleet(saved(CATALOGUES["tle"]), plane=1, fleet=table, defaults={"isp_s": 220})
    scenario, notes = result.scenario, " ".join(result.notes)
    assert scenario.epoch == datetime(2026, 3, 1, 12, tzinfo=UTC)
    assert scenario.plane.inclination_deg == pytest.approx(86.4, abs=0.02)
    joined = scenario.satellite("POLAR 2")
    assert (joined.fuel_kg, joined.isp_s) == (4.5, 220)
    assert joined.assumed == ("dry_mass_kg", "min_fuel_kg", "capacity_kg", "isp_s")
    assert "fuel_kg" in scenario.satellite("POLAR 1").assumed
    for words in (
        "no masses or fuel",
        "its own eccentricity, up to 0.0011",
        "Left out: SPARE",
        "not in this ring: Other",
        "table: POLAR 1",
    ):
        assert words in notes
    assert cep2p.solve(scenario).status == "optimal"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (CATALOGUES["tle"][:130], {}, "no record can be used.*POLAR 1, line 2: line 3 is not a TLE line"),
        (CATALOGUES["json"].replace("MEAN_ANOMALY", "X"), {}, "object 1: MEAN_ANOMALY is missing"),
        ("// elements\n" + CATALOGUES["json"], {}, "not valid JSON at line 1"),
        (CATALOGUES["csv"].split()[0], {}, "holds no orbital elements"),
        (CATALOGUES["xml"][:-9], {}, "not valid XML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', {}, "not valid XML"),
        (CATALOGUES["kvn"].replace("ORIGINATOR =", "TIME_SYSTEM = TAI"), {}, "TIME_SYSTEM is 'TAI'"),
        (CATALOGUES["tle"], {}, "2 rings.*--plane"),
        (CATALOGUES["tle"], {"plane": 0}, "--plane 1 to 2"),
    ],
)
def test_bad_elements_are_refused(saved, text, options, message):
    with pytest.raises(cep2p.InputError, match=message):
        cep2p.import_fleet(saved(text), **options)
