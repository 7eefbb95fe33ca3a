"""Each satellite's mean eccentricity, perigee and phase, from every kind of file that gives them."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

import cep2p
from cep2p.formats.tables import export_fleet, fleet_table
from cep2p.model.orbits import Slot, SlotOrbits
from support.elements import as_csv, as_tle, brouwer_radius_km, record
from support.states import messages, ring, zipped

BODY = {"dry_mass_kg": 900, "fuel_kg": 100, "min_fuel_kg": 20, "capacity_kg": 200, "isp_s": 300}
J3_OVER_J2 = -2.53881e-6 / 1.082616e-3  # of WGS 72, which SGP4 uses


@pytest.fixture
def table(saved):
    def read(text, altitude_km=800, **options):
        return cep2p.import_fleet(saved(text), altitude_km=altitude_km, defaults=BODY, **options)

    return read


def shapes(scenario):
    return [(each.eccentricity, each.perigee_deg) for each in scenario.satellites]


def as_flown(scenario, name):
    """Its slot's eccentricity, argument of perigee and mean anomaly."""
    orbit = SlotOrbits.of(scenario, [Slot.home_of(scenario.satellite(name), scenario)])
    angles = np.degrees([orbit.latitude[0] - orbit.anomaly[0], orbit.anomaly[0]]) % 360
    return orbit.eccentricity[0], *angles


@pytest.mark.parametrize("form", ["tle", "omm", "oem", "opm"])
def test_elements_and_states_give_the_eccentricity_with_what_j3_adds(saved, form):
    """SGP4 adds −J3/J2·R/2a·sin i to e·sin ω."""
    records = ring(14.34, 86.4, eccentricity=0.003)
    written = {"tle": as_tle, "omm": as_csv}.get(form, lambda each: zipped(messages(each, form)))
    scenario = cep2p.import_fleet(saved(written(records))).scenario
    frozen = -J3_OVER_J2 * 6378.135 / (2 * brouwer_radius_km(14.34, 86.4)) * math.sin(math.radians(86.4))
    expected = cmath.rect(0.003, math.radians(20)) + 1j * frozen
    for each in records:
        satellite = scenario.satellite(each["OBJECT_NAME"])
        assert abs(cmath.rect(satellite.eccentricity, math.radians(satellite.perigee_deg)) - expected) < 1e-5
        assert satellite.phase_deg == pytest.approx(20 + each["MEAN_ANOMALY"], abs=0.001)


def test_an_eccentricity_that_j3_takes_past_the_limit_costs_only_that_satellite(saved):
    oval = record(9, "OVAL", 12.62, 52, 40, 10, 0.0499) | {"ARG_OF_PERICENTER": 90.0}
    imported = cep2p.import_fleet(saved(as_tle([*ring(12.62, 52), oval])))
    assert len(imported.scenario.satellites) == 5
    assert any("OVAL, because its mean eccentricity is 0.050" in each for each in imported.notes)


# At e = 0.04, M = 100° is E = 102.2397° and ν = 104.4706°. Ω = 130° and ω = 250°.
@pytest.mark.parametrize("size", ["SMA", "Serial"])
@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Argument of perigee,Mean anomaly", "250,100"),
        ("ω (rad),True anomaly", "4.363323,104.4706"),
        ("Perigee (deg),Argument of latitude", "250,354.4706"),
        ("perigee_deg,Mean argument of latitude", "250,350"),
        ("Longitude of perigee,True longitude", "20,124.4706"),
        ("Longitude of perigee (°),Mean longitude", "20,120"),
    ],
)
def test_a_tilted_orbit_is_flown_as_its_table_gives_it(table, size, headings, cells):
    rows = [f"{name},26560,0,55,120,0,{place}" for name, place in zip("ABC", (1, 2, 3), strict=True)]
    text = "\n".join([f"Name,{size},e,i,RAAN,{headings}", *rows, f"D,26560,0.04,58,130,{cells}"])
    scenario = table(text, 20182, tolerance_deg=14).scenario
    assert as_flown(scenario, "D") == pytest.approx((0.04, 250, 100), abs=3e-4)
    assert scenario.satellite("A").eccentricity == 0


def test_apsides_give_an_eccentricity(table):
    text = "Name,Perigee (km),Apogee (km),i,RAAN,AOP,MA\nA,19920,20451.3,55,9,30,0\nB,20186,20186,55,9,0,70"
    scenario = table(text, None).scenario
    assert as_flown(scenario, "A")[:2] == pytest.approx((0.01, 30), abs=1e-4)


def test_a_keplerian_table_without_perigees_gives_circles_and_says_so(table):
    imported = table(
        "Name,SMA,Ecc,i,RAAN,Argument of latitude\nA,26560,0.01,55,9,30\nB,26560,0,55,9,90", None
    )
    assert [(each.phase_deg, each.eccentricity) for each in imported.scenario.satellites] == [
        (30, 0),
        (90, 0),
    ]
    assert "No argument of perigee is given for A, so the eccentricity was not used." in imported.notes


@pytest.mark.parametrize(
    "headings",
    [
        "eccentricity,perigee_deg",
        "Ecc,Perigee (°)",
        "e,Phase of perigee",
        "E,Argument of perigee",
        "Mean eccentricity (-),Longitude of perigee (deg)",
    ],
)
def test_a_table_of_phases(table, headings):
    scenario = table(f"Name,Phase,{headings}\nA,10,0.002,40\nB,90,,\nC,180,1e-3,-30").scenario
    assert shapes(scenario) == [(0.002, 40), (0, 0), (0.001, 330)]
    assert [each.phase_deg for each in scenario.satellites] == [10, 90, 180]


def test_an_argument_of_perigee_counts_from_the_satellites_own_node(table):
    text = (
        "Name,Longitude,Inclination,RAAN,Ecc,Argument of perigee\nA,19.2,0.05,80,3e-4,25\nB,30,0.1,200,2e-4,7"
    )
    scenario = table(text, 35786, epoch="2026-03-01T12:00:00Z").scenario
    assert [each.phase_deg for each in scenario.satellites] == [19.2, 30]
    greenwich_deg = 339.3069  # the sidereal time then, by Astropy
    expected = [(3e-4, 80 + 25 - greenwich_deg + 360), (2e-4, 200 + 7 - greenwich_deg + 360)]
    assert np.array(shapes(scenario)) == pytest.approx(np.array(expected), abs=0.01)


@pytest.mark.parametrize(
    ("headings", "cells", "expected", "said"),
    [
        ("Longitude,Eccentricity,Perigee (km)", "0.002,35702", (0, 0), "does not say where the perigee is"),
        ("Longitude,Eccentricity,Perigee", "575,300", (0, 0), "does not say where the perigee is"),
        ("Longitude,Eccentricity,AOP", "0.002,40", (0, 0), "does not say where the perigee is"),
        ("Longitude,E,W", "E,", (0, 0), "Columns not used: 'E', 'W'"),
        ("Phase,Eccentricity,Perigee (km)", "0.002,300", (0.002, 0), "No perigee is given for A"),
        ("Phase,Eccentricity,AOP", "0.002,40", (0.002, 40), "counted from the ring's node"),
        ("Phase,Eccentricity,perigee_deg", "?,40", (0, 0), "eccentricity unknown for A"),
        ("Phase,Owner,perigee_deg", "x,40", (0, 0), "Columns not used: 'Owner', 'perigee_deg'"),
    ],
)
def test_nothing_is_assumed_of_a_perigee_in_silence(table, headings, cells, expected, said):
    imported = table(f"Name,{headings}\nA,10,{cells}", 35786)
    assert shapes(imported.scenario) == [expected]
    assert said in " ".join(imported.notes)


@pytest.mark.parametrize("cell", ["0.06", "-0.001"])
def test_an_eccentricity_out_of_range_is_refused_with_its_row(table, cell):
    with pytest.raises(cep2p.InputError, match=r"row 3, 'B': eccentricity must be between 0 and 0\.05"):
        table(f"Name,Phase,Ecc,perigee_deg\nA,10,0,0\nB,20,{cell},0")


def test_satellites_that_their_eccentricities_keep_apart_stay_together(table):
    text = "Name,Longitude,Ecc,perigee_deg\nA,19.2,2e-4,0\nB,19.2,2e-4,180\nC,19.2,2e-4,0"
    scenario = table(text, 35786).scenario
    assert [each.phase_deg for each in scenario.satellites] == [19.2, 19.2001, 19.18]
    assert shapes(scenario) == [(2e-4, 0), (2e-4, 180), (2e-4, 0)]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_the_exported_table_reads_back(saved, tmp_path, suffix):
    first, second, *others = cep2p.import_fleet(saved(as_tle(ring(14.34, 86.4)))).scenario.satellites
    satellites = (replace(first, thrust_n=0.0835), replace(second, eccentricity=0, perigee_deg=0), *others)
    assert fleet_table(satellites)[0][-3:] == ["eccentricity", "perigee_deg", "thrust_n"]
    assert {"eccentricity", "perigee_deg", "thrust_n"}.isdisjoint(fleet_table(satellites[1:2])[0])
    export_fleet(satellites, tmp_path / f"fleet.{suffix}")
    assert cep2p.import_fleet(tmp_path / f"fleet.{suffix}", altitude_km=775).scenario.satellites == satellites


def test_an_exported_table_that_is_read_by_its_longitudes_keeps_each_anomaly(saved, tmp_path):
    scenario = cep2p.import_fleet(saved(as_tle(ring(1.0027, 0.05)))).scenario
    export_fleet(scenario.satellites, tmp_path / "fleet.csv", scenario)
    back = cep2p.import_fleet(tmp_path / "fleet.csv", altitude_km=35786, epoch=scenario.epoch).scenario
    assert back.phases_are_longitudes
    for each in scenario.satellites:
        assert as_flown(back, each.name) == pytest.approx(as_flown(scenario, each.name), abs=1e-4)
    cep2p.save(scenario, tmp_path / "geo.json")
    merged = cep2p.import_fleet(tmp_path / "geo.json", fleet=tmp_path / "fleet.csv").scenario
    assert np.array(shapes(merged)) == pytest.approx(np.array(shapes(scenario)), abs=1e-7)


@pytest.mark.parametrize(
    ("rows", "expected", "said"),
    [
        ("Name,Fuel\nSAT-2,5", None, "Merged 1 row"),
        ("Name,Ecc,perigee_deg\nSAT-2,,", None, "Merged 1 row"),
        ("Name,Ecc,perigee_deg\nSAT-2,0.004,70", (0.004, 70), "Merged 1 row"),
        ("Name,Ecc,Longitude of perigee\nSAT-2,0.004,70", (0.004, 30), "Merged 1 row"),
        ("Name,Phase,Ecc,perigee_deg\nSAT-2,67,0.004,70", (0.004, 70), "Merged 1 row"),
        ("Name,Phase,Ecc,perigee_deg\nSAT-2,140,0.004,70", None, "the table gives another place"),
    ],
)
def test_merging_updates_a_scenarios_shapes_but_not_those_of_orbits(saved, tmp_path, rows, expected, said):
    elements, fleet = saved(as_tle(ring(14.34, 86.4))), saved(rows, "fleet.csv")
    scenario = cep2p.import_fleet(elements).scenario
    assert shapes(cep2p.import_fleet(elements, fleet=fleet).scenario) == shapes(scenario)
    cep2p.save(scenario, tmp_path / "ring.json")
    merged = cep2p.import_fleet(tmp_path / "ring.json", fleet=fleet)
    assert shapes(merged.scenario)[1] == pytest.approx(expected or shapes(scenario)[1], abs=1e-4)
    assert said in " ".join(merged.notes)
