"""Refueling an imported ring, and flying the plan from the catalogue's own states, as the sgp4 package gives
them."""

import json
from dataclasses import replace

import numpy as np
from sgp4 import omm
from sgp4.api import Satrec, jday

import cep2p
from support import j2

BODY = {"dry_mass_kg": 460, "fuel_kg": 400, "min_fuel_kg": 40, "capacity_kg": 400, "isp_s": 300}
LOW_FUEL_KG = 30


def element_sets(path):
    """By catalogue number, from TLEs or from OMMs as JSON or CSV."""
    text = path.read_text("utf-8")
    if path.suffix == ".tle":
        lines = [each for each in text.splitlines() if each.startswith(("1 ", "2 "))]
        orbits = [Satrec.twoline2rv(*pair) for pair in zip(lines[::2], lines[1::2], strict=True)]
    else:
        records = json.loads(text) if path.suffix == ".json" else list(omm.parse_csv(text.splitlines()))
        orbits = [Satrec() for _ in records]
        for orbit, fields in zip(orbits, records, strict=True):
            omm.initialize(orbit, fields)
    return {each.satnum: each for each in orbits}


def first_states(path, scenario):
    """By name: the time 0, and the position and velocity then, in TEME."""
    orbits, epoch = element_sets(path), jday(*scenario.epoch.timetuple()[:6])
    states = {}
    for each in scenario.satellites:
        error, position, velocity = orbits[each.catalogue_number].sgp4(*epoch)
        assert not error, each.name
        states[each.name] = np.array([0, *position, *velocity])
    return states


def in_need(path, plane, periods, thrust_n=None):
    """The ring, with every third satellite low on fuel."""
    options = {"plane": plane, "duration_periods": periods, "defaults": BODY, "slots_between": 0}
    scenario = cep2p.import_fleet(path, **options).scenario
    satellites = [
        replace(each, thrust_n=thrust_n, fuel_kg=each.fuel_kg if place % 3 else LOW_FUEL_KG)
        for place, each in enumerate(scenario.satellites)
    ]
    return replace(scenario, satellites=satellites, exchange_periods=0.5)


def as_circles(scenario):
    return replace(scenario, satellites=[replace(each, eccentricity=0) for each in scenario.satellites])


def flown(path, plan):
    return list(j2.arrivals(plan, first=first_states(path, plan.scenario)))


def share_of_limit(arrival):
    """What is left to pay, as a share of 3% of the ΔV plus 0.3 m/s."""
    return arrival.left_m_s / (0.03 * arrival.delta_v_m_s + 0.3)
