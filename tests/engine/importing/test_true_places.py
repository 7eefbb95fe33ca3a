"""Imported satellites against SGP4 and Astropy: where they are days later, and over which longitude."""

import csv
import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import cep2p
from cep2p.cli.main import main
from cep2p.formats.tables import export_fleet
from support import j2
from support.elements import as_tle
from support.fleets import fleet
from support.states import EPOCH, in_frame, messages, ring, sgp4_states, zipped

# Astropy warns about its tables of leap seconds and polar motion.
pytestmark = pytest.mark.filterwarnings("ignore")

TWO_DAYS_S = 2 * 86400
TABLE = "Name,Longitude,Fuel\nEAST,20°E,150\nWEST,101.5 W,5\nFAR,179E,100\n"
BODY = {"dry_mass_kg": 900, "min_fuel_kg": 20, "capacity_kg": 200, "isp_s": 300}


def exported(scenario, row):
    """Each satellite's first or last exported time and state, if nobody moves."""
    parked = j2.ephemerides(cep2p.Plan(scenario, "ce", "exact", "optimal"))
    return np.array([each[row] for each in parked.values()])


def east_deg(states, moment, frame="EME2000"):
    x, y, *_ = in_frame(states, [moment] * len(states), frame, "ITRF2014").T
    return np.degrees(np.arctan2(y, x))


@pytest.mark.parametrize("form", ["tle", "oem", "opm"])
@pytest.mark.parametrize(
    ("motion", "inclination"),
    [(14.34, 86.4), (15.05, 53.0), (14.9, 97.7), (12.62, 52.0), (5.0, 0.05), (1.7047, 56.0), (1.0027, 0.05)],
)
def test_a_parked_satellite_is_near_sgp4_after_two_days(saved, form, motion, inclination):
    records = ring(motion, inclination)
    path = saved(as_tle(records) if form == "tle" else zipped(messages(records, form)))
    scenario = cep2p.import_fleet(path).scenario
    last = exported(replace(scenario, duration_periods=TWO_DAYS_S / scenario.period_s), -1)
    seconds = last[0, 0]
    assert seconds >= TWO_DAYS_S - 1
    ours = in_frame(last[:, 1:], [EPOCH + timedelta(seconds=seconds)] * 5, "EME2000", "TEME")
    theirs = {each["OBJECT_NAME"]: sgp4_states(each, [seconds])[0] for each in records}
    misses = ours - [theirs[each.name] for each in scenario.satellites]
    assert np.median(np.linalg.norm(misses[:, :3], axis=1)) < 20


@pytest.mark.parametrize("model", ["lambert", "drift"])
@pytest.mark.parametrize("epoch", [None, "2026-03-01T12:00:00Z", "2031-10-17T03:21:00Z"])
def test_a_table_of_longitudes_is_exported_over_them(saved, epoch, model):
    scenario = cep2p.import_fleet(saved(TABLE), altitude_km=35786, defaults=BODY, epoch=epoch).scenario
    first = exported(replace(scenario, transfer_model=model, duration_periods=1), 0)
    assert east_deg(first[:, 1:], scenario.start + timedelta(seconds=first[0, 0])) == pytest.approx(
        [20, -101.5, 179], abs=0.01
    )


@pytest.mark.parametrize("days", [0, 3])
def test_a_catalogue_shows_the_mean_longitudes_that_sgp4_gives(saved, tmp_path, days):
    """A satellite swings east and west once a day, so its mean place is midway between opposite times."""
    records, moment = ring(1.0027, 0.05), EPOCH + timedelta(days, hours=days)
    scenario = cep2p.import_fleet(saved(as_tle(records)), epoch=f"{moment.isoformat()}Z").scenario
    swing_deg = []
    for when in (moment - timedelta(hours=6), moment + timedelta(hours=6)):
        states = np.vstack([sgp4_states(each, [(when - EPOCH).total_seconds()]) for each in records])
        swing_deg.append(east_deg(states, when, "TEME"))
    export_fleet(scenario.satellites, tmp_path / "fleet.csv", scenario)
    rows = csv.DictReader((tmp_path / "fleet.csv").read_text("utf-8-sig").splitlines())
    shown = [float(each["longitude_deg"]) for each in sorted(rows, key=lambda each: each["name"])]
    assert shown == pytest.approx(np.mean(swing_deg, axis=0), abs=0.005)


def test_solving_at_another_epoch_keeps_the_fleet_over_its_longitudes(saved, tmp_path, capfd):
    imported = cep2p.import_fleet(saved(TABLE), altitude_km=35786, defaults=BODY, epoch="2026-03-01").scenario
    cep2p.save(imported, tmp_path / "geo.json")
    options = ["--epoch", "2027-06-01T05:00:00Z", "--oem", str(tmp_path), "--csv", str(tmp_path / "plan.csv")]
    assert main(["solve", str(tmp_path / "geo.json"), *options]) == 0
    assert "101.5°W" in capfd.readouterr().out
    lines = next(tmp_path.glob("*WEST.oem")).read_text().splitlines()
    moment, *state = next(each for each in lines if each[:1].isdigit()).split()
    assert moment.startswith("2027-06-01T")
    assert east_deg(np.array([state], float), moment) == pytest.approx([-101.5], abs=0.01)
    for row in csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()):
        assert float(row["to_longitude_deg"]) % 360 == pytest.approx(float(row["to_slot_deg"]))
    assert main(["solve", str(tmp_path / "geo.json"), "--json"]) == 0
    (maneuver,) = json.loads(capfd.readouterr().out)["maneuvers"]
    assert maneuver["rendezvous_longitude_deg"] % 360 == pytest.approx(maneuver["rendezvous_deg"])


@pytest.mark.parametrize("model", ["lambert", "drift"])
@pytest.mark.parametrize("source", ["c1", "tilted", "catalogue", "longitudes"])
def test_exported_ephemerides_import_back_to_the_same_ring(saved, tmp_path, source, model):
    scenario = {
        "c1": lambda: fleet("c1"),
        "tilted": lambda: fleet("c1", altitude_km=900, plane=cep2p.Plane(63, 211), epoch="2027-01-05T06:00Z"),
        "catalogue": lambda: cep2p.import_fleet(saved(as_tle(ring(14.34, 86.4)))).scenario,
        "longitudes": lambda: cep2p.import_fleet(saved(TABLE), altitude_km=35786, defaults=BODY).scenario,
    }[source]()
    scenario = replace(scenario, transfer_model=model, time_split="equal")
    cep2p.export_oem(cep2p.solve(scenario), tmp_path)
    back = cep2p.import_fleet(tmp_path).scenario
    assert (back.altitude_km, back.ring_plane, back.start) == (
        scenario.altitude_km,
        scenario.ring_plane,
        scenario.start,
    )
    for each in scenario.satellites:
        assert (back.satellite(each.name).phase_deg - each.phase_deg + 1) % 360 == pytest.approx(1, abs=1e-3)
        flown = each.eccentricity if model == "drift" else 0
        assert back.satellite(each.name).eccentricity == flown
        assert back.satellite(each.name).perigee_deg == pytest.approx(
            each.perigee_deg if flown else 0, abs=1e-3
        )
