import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import cep2p
from cep2p.flight.replay import faults
from support import j2
from support.fleets import tanker_ring, tilted, visit, with_satellite
from support.oracle import EARTH, burns_of

MOVES = {
    "low": (550, (53, 40), 30, 14),
    "low, backward": (550, (53, 40), -70, 14),
    "low, tilted": (550, (53, 40), -30, 12, (53.4, 40.6)),
    "sun-synchronous, tilted": (700, (98.2, 300), 40, 12, (98.9, 300.7)),
    "polar": (1200, (90, 0), -20, 8),
    "on the equator, to a tilt": (800, (0, 0), -25, 8, (0.5, 200)),
    "retrograde": (900, (180, 0), 25, 8, (179, 50)),
    "medium, tilted": (20200, (55, 10), 60, 9, (56.5, 13.2)),
    "geostationary, with no plane": (35786, None, 18, 6),
    "geostationary, hurried": (35786, (0, 0), 3, 1.4, (0.1, 80)),
    "geostationary, at the limit": (35786, (0, 0), -100, 7, (15, 10)),
}


def assert_flies(plan, pole=j2.NORTH):
    arrivals = list(j2.arrivals(plan, pole))
    assert arrivals
    for each in arrivals:
        assert each.left_m_s < 0.01 * each.delta_v_m_s + 0.01
        assert each.miss_km < 2


@pytest.mark.parametrize("name", MOVES)
def test_a_visit_flies_under_numerical_integration(name):
    assert_flies(cep2p.solve(visit(*MOVES[name]), "p2p"))


def test_a_dated_plan_flies_about_the_pole_of_its_date_and_nearly_about_that_of_2000():
    plan = cep2p.solve(visit(*MOVES["low, tilted"], epoch="2027-01-01T00:00:00Z"), "p2p")
    precessed = math.radians(2004.3 * 0.27 / 3600)  # toward the equinox
    assert_flies(plan, (math.sin(precessed), 0, math.cos(precessed)))
    assert all(each.left_m_s < 0.02 * each.delta_v_m_s for each in j2.arrivals(plan))


def test_a_tankers_tour_flies_from_its_first_state_to_its_last():
    assert_flies(cep2p.solve(tilted(tanker_ring(4, 24, exchange_periods=0.2), 1, 0.1, 53), "tanker"))


def test_ephemerides_are_osculating_all_the_way():
    plan = cep2p.solve(visit(*MOVES["low, tilted"]), "p2p")
    rows = j2.ephemerides(plan)
    for name, track in j2.tracks(plan, rows).items():
        own = rows[name][rows[name][:, 0] < plan.scenario.duration_s]
        assert np.linalg.norm(track.positions(own[:, 0]) - own[:, 1:4], axis=1).max() < 0.2


def test_a_tilted_satellite_holds_its_phase():
    """Left at the ring's height, one inclined a degree more would fall 55 km behind in 15 periods."""
    scenario = with_satellite(visit(550, (53, 0), 0.5, 7.5, (54, 0), start_deg=0), 1, fuel_kg=2)
    plan = cep2p.solve(scenario)
    first, second = j2.tracks(plan, j2.ephemerides(plan)).values()
    ahead_km = [(second(t) - first(t))[:3] @ j2.axes(first(t))[1] for t in (0, scenario.duration_s)]
    assert ahead_km == pytest.approx([math.radians(0.5) * (EARTH + 550)] * 2, abs=2)


@pytest.mark.parametrize("inclination", [0, 53])
def test_close_approaches_are_those_of_numerical_integration_in_three_dimensions(inclination):
    donor, receiver = visit(1000, None, 3, 8).satellites
    bystanders = [cep2p.Satellite(f"b{n}", 17 + 0.5 * n, 10, 1, 1, 2, 300) for n in range(1, 6)]
    scenario = cep2p.Scenario(1000, 16, [donor, receiver, *bystanders])
    plan = cep2p.solve(tilted(scenario, 3, 0.06, inclination), "p2p")
    times = np.linspace(0, scenario.duration_s, 20_000)
    places = {name: each.positions(times) for name, each in j2.tracks(plan, j2.ephemerides(plan)).items()}
    least = {
        pair: np.linalg.norm(places[pair[0]] - places[pair[1]], axis=1).min()
        for pair in combinations(places, 2)
    }
    expected = {pair: km for pair, km in least.items() if km < 10 and pair != ("d", "r")}
    found = {x.satellites: x.distance_km for x in sorted(plan.close_approaches, key=lambda x: -x.distance_km)}
    assert 2 <= len(expected) <= 5
    assert found == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda burn: replace(burn, cross_track_m_s=-burn.cross_track_m_s),
        lambda burn: replace(burn, along_track_m_s=-burn.along_track_m_s),
        lambda burn: replace(burn, time_s=burn.time_s + 300),
    ],
)
def test_the_replay_catches_a_misaimed_burn(spoil):
    plan = cep2p.solve(visit(*MOVES["low"]), "p2p")
    (maneuver,), (first, *others) = plan.maneuvers, burns_of(plan, "d")[:4]
    legs = replace(maneuver.legs[0], burns=(spoil(first), *others)), maneuver.legs[1]
    assert not faults(plan)
    assert "d is not parked at 47°" in " ".join(
        faults(replace(plan, maneuvers=(replace(maneuver, legs=legs),)))
    )


def test_the_replay_under_j2_refuses_a_plan_made_without_it():
    plan = cep2p.solve(visit(550, (53, 40), 30, 200, transfer_model="phasing"), "p2p")
    assert "is not parked" in " ".join(
        faults(replace(plan, scenario=replace(plan.scenario, transfer_model="drift")))
    )
