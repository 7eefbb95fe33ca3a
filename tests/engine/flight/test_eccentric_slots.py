import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import cep2p
from cep2p.flight.approaches import screen
from cep2p.search.conjunctions.screening import LegScreen
from support import j2
from support.finite_burns import geostationary_visit
from support.oracle import MU

GEOSTATIONARY_KM = 42164.137


def bystander(name, phase_deg, eccentricity, perigee_deg, plane=None):
    shape = {"eccentricity": eccentricity, "perigee_deg": perigee_deg, "plane": plane and cep2p.Plane(*plane)}
    return cep2p.Satellite(name, phase_deg, 10, 1, 1, 2, 300, **shape)


def parked(satellites, altitude_km=35786, periods=1, **changes):
    scenario = cep2p.Scenario(altitude_km, periods, satellites, transfer_model="drift", **changes)
    return cep2p.Plan(scenario, "p2p", "exact", "feasible")


def least_km(plan):
    """By pair, from numerical integration."""
    times = np.linspace(0, plan.scenario.duration_s, int(2000 * plan.scenario.duration_periods))
    places = {name: each.positions(times) for name, each in j2.tracks(plan, j2.ephemerides(plan)).items()}
    return {(a, b): np.linalg.norm(places[a] - places[b], axis=1).min() for a, b in combinations(places, 2)}


def test_an_eccentric_slot_starts_where_keplers_equation_puts_it():
    """A quarter of a period after a perigee at 40°, the eccentric anomaly is 92.8612°."""
    first = j2.ephemerides(parked([bystander("a", 130, 0.05, 40)]))["a"][0]
    state = j2.Track(first, [], 1)(0)
    anomaly = math.radians(92.8612)
    in_plane = complex(math.cos(anomaly) - 0.05, math.sqrt(1 - 0.05**2) * math.sin(anomaly))
    expected = GEOSTATIONARY_KM * in_plane * np.exp(1j * math.radians(40))
    assert complex(*state[:2]) == pytest.approx(expected, abs=2)  # J2 moves it by 1.6 km
    assert state[3:] @ state[3:] == pytest.approx(MU * (2 / abs(expected) - 1 / GEOSTATIONARY_KM), rel=2e-4)


@pytest.mark.parametrize("inclination", [0, 53, 98])
def test_an_eccentric_slot_keeps_to_its_ephemeris_in_low_orbit(inclination):
    plane = cep2p.Plane(inclination, 30)
    plan = parked([bystander("a", 130, 0.05, 40)], 900, 15, plane=plane)
    rows = j2.ephemerides(plan)["a"]
    track = j2.Track(rows[0], [], rows[-1, 0])
    assert np.linalg.norm(track.positions(rows[:, 0]) - rows[:, 1:4], axis=1).max() < 0.3


def test_an_offset_in_eccentricity_keeps_two_at_one_longitude_apart():
    """One goes round the other on an ellipse of a·e by 2·a·e. The ideal models see only the phases."""
    scenario = parked([bystander("a", 10, 0, 0), bystander("b", 10.00001, 2e-4, 75)], keep_out_km=5).scenario
    assert scenario.starting_distance_km("a", "b") == pytest.approx(2e-4 * GEOSTATIONARY_KM, rel=1e-3)
    assert not scenario.crowded_pairs
    assert replace(scenario, transfer_model="lambert").crowded_pairs["a", "b"] < 0.01


def test_starting_distances_and_approaches_are_those_of_numerical_integration():
    """Eccentricity brings the last two together, though they are 1.14° apart in phase."""
    plan = parked(
        [
            bystander("a", 10, 2e-4, 0, (0.02, 0)),
            bystander("b", 10.001, 2e-4, 120, (0.02, 120)),
            bystander("c", 10.02, 3e-4, 250, (0.01, 10)),
            bystander("d", 10.03, 0, 0),
            bystander("e", 50, 0.005, 10),
            bystander("f", 51.14, 0.005, 190),
        ],
        keep_out_km=16,
    )
    least = least_km(plan)
    for pair, km in least.items():
        assert plan.scenario.starting_distance_km(*pair) == pytest.approx(km, rel=1e-4, abs=0.1)
    expected = {pair: km for pair, km in least.items() if km < 16}
    assert ("e", "f") in expected
    assert 3 <= len(expected) < 7
    assert plan.scenario.crowded_pairs == pytest.approx(expected, abs=0.1)
    assert {each.satellites: each.distance_km for each in screen(plan)} == pytest.approx(expected, abs=0.1)


@pytest.fixture(scope="module")
def passing():
    """The donor passes the first two bystanders while it thrusts, and the others while it drifts.
    It comes with each pair's least distance."""
    plan = geostationary_visit(0.001)
    others = [
        bystander("b1", 0.15, 1e-4, 200, (0.005, 40)),
        bystander("b2", 0.6, 1e-3, 300),
        bystander("b3", 4, 2.6e-3, 20, (0.01, 0)),
        bystander("b4", 6, 0, 0),
    ]
    scenario = replace(plan.scenario, satellites=[*plan.scenario.satellites, *others], duration_periods=11.2)
    outward = replace(plan.maneuvers[0], legs=plan.maneuvers[0].legs[:1])
    plan = replace(plan, scenario=scenario, maneuvers=(outward,))
    return plan, {pair: km for pair, km in least_km(plan).items() if pair != ("d", "r")}


def test_approaches_during_finite_burns_are_those_of_numerical_integration(passing):
    plan, least = passing
    listed = screen(replace(plan, scenario=replace(plan.scenario, keep_out_km=110)))
    expected = {pair: km for pair, km in least.items() if km < 110}
    found = {each.satellites: each.distance_km for each in sorted(listed, key=lambda x: -x.distance_km)}
    assert len(expected) >= 3
    assert found == pytest.approx(expected, abs=0.05)
    burns = plan.maneuvers[0].legs[0].burns
    assert any(burn.time_s < each.time_s < burn.end_s for each in listed for burn in burns)


@pytest.mark.parametrize(("factor", "is_clear"), [(0.98, True), (1.02, False)])
def test_a_variant_of_a_leg_is_clear_only_outside_its_nearest_approach(passing, factor, is_clear):
    plan, least = passing
    nearest_km = min(km for pair, km in least.items() if "d" in pair)
    legs = LegScreen(replace(plan, scenario=replace(plan.scenario, keep_out_km=factor * nearest_km)))
    (maneuver,) = plan.maneuvers
    found = legs.is_clear("d", (0, 10), (0, maneuver.exchange_start_s), [maneuver.legs[0].burns])
    assert found.tolist() == [is_clear]
