"""Drift legs with limited thrust, against first-order theory and numerical integration."""

import math
from itertools import pairwise

import pytest

import cep2p
from support import j2
from support.fleets import powered_visit, with_satellite

# From first-order theory: the arguments of `powered_visit`, and the ΔV.
THEORY = [
    ((35786, None, 30, 30, 2000, 0.2), 5.76),
    ((35786, None, 30, 30, 2000, 0.012), 7.51),
    ((35786, None, 18, 60, 2300, 0.25, (1, 0)), 53.9),
    ((550, (53, 0), 30, 200, 150, 0.04), 5.8),  # 6.5 if it may not drift at another inclination
    ((778, (86.4, 0), 32.7, 30, 860, 1), 16.2),
]


def outward(scenario):
    return cep2p.solve(scenario, "p2p").maneuvers[0].legs[0]


@pytest.mark.parametrize(("case", "expected"), THEORY)
def test_a_leg_costs_what_theory_says(case, expected):
    plan = cep2p.solve(powered_visit(*case), "p2p")
    assert plan.status == "optimal"
    assert plan.maneuvers[0].legs[0].delta_v_m_s == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize(
    "case",
    [
        (35786, None, 30, 30, 2000, 0.012),
        (35786, None, 18, 15, 2300, 1, (1, 0)),
        (550, (53, 0), 5, 40, 150, 0.04),
        (778, (86.4, 0), 32.7, 30, 860, 1),
    ],
)
def test_a_train_flies_from_its_ephemeris(case):
    for arrival in j2.arrivals(cep2p.solve(powered_visit(*case), "p2p")):
        assert arrival.left_m_s < 0.005 * arrival.delta_v_m_s


@pytest.mark.parametrize("ahead_deg", [-70, 5, 30])
@pytest.mark.parametrize("thrusting_share", [0.01, 0.1, 0.2, 0.35])
def test_phasing_is_thrust_coast_and_thrust(ahead_deg, thrusting_share):
    """To thrust for t at each end of a time T, at the acceleration f, gains 3·f·t·(T − t) ÷ a radians."""
    ring = powered_visit(20200, None, ahead_deg, 80, 1000, None)
    time_s = 80 * ring.period_s
    thrusting_s = thrusting_share * time_s
    gain_m = math.radians(abs(ahead_deg)) * 1000 * ring.radius_km
    acceleration = gain_m / (3 * thrusting_s * (time_s - thrusting_s))
    leg = outward(with_satellite(ring, 0, thrust_n=1000 * acceleration))
    assert 0.995 < leg.delta_v_m_s / (2 * acceleration * thrusting_s) < 1.04
    assert sum(each.duration_s for each in leg.burns) == pytest.approx(
        leg.delta_v_m_s / acceleration, rel=0.02
    )


@pytest.mark.parametrize("half_arc", [0.3, 0.7, 1.2])
def test_a_turn_that_needs_every_revolution_loses_what_its_arcs_lose(half_arc):
    """Two arcs of ±α in each revolution turn the plane with the efficiency sin α ÷ α."""
    ring = powered_visit(35786, None, 0.01, 100, 2000, None, (0.5, 40))
    turn_m_s = math.radians(0.5) * ring.speed_m_s
    acceleration = turn_m_s / (100 * ring.period_s * 2 / math.pi * math.sin(half_arc))
    leg = outward(with_satellite(ring, 0, thrust_n=2000 * acceleration))
    assert 1 < leg.delta_v_m_s / (turn_m_s * half_arc / math.sin(half_arc)) < 1.07


@pytest.mark.parametrize("host", [None, (53.3, 0.2)])
def test_as_the_thrust_grows_the_price_falls_to_that_of_impulses(host):
    costs = [
        outward(powered_visit(550, (53, 0), 30, 40, 150, thrust_n, host)).delta_v_m_s
        for thrust_n in (0.1, 0.3, 1, 10, 1e3, None)
    ]
    assert all(weaker > stronger * (1 - 1e-4) for weaker, stronger in pairwise(costs))
    assert costs[0] > 1.05 * costs[-1]
    assert costs[-2] == pytest.approx(costs[-1], rel=3e-4)


@pytest.mark.parametrize("ahead_deg", [127, -127])
def test_a_hurried_leg_on_wide_arcs_flies_there_and_back_without_correction(ahead_deg):
    """It thrusts for over half of its time, and its drift orbit is 300 km from the ring."""
    for arrival in j2.arrivals(cep2p.solve(powered_visit(1200, (90, 40), ahead_deg, 10, 1000, 6.5), "p2p")):
        assert arrival.left_m_s < 0.01 * arrival.delta_v_m_s


def test_a_receiver_goes_home_on_the_thrust_that_a_full_tank_leaves_it():
    """It is ten times as heavy after the exchange, so it needs about ten times as long for the same ΔV."""
    donor = cep2p.Satellite("d", 0, 100, 2000, 1, 2000, 300, stays_put=True)
    receiver = cep2p.Satellite("r", 10, 90, 10, 900, 910, 3000, thrust_n=0.01)
    plan = cep2p.solve(cep2p.Scenario(35786, 60, [donor, receiver], transfer_model="drift"), "p2p")
    for leg, mass_kg in zip(plan.maneuvers[0].legs, (100, 1000), strict=True):
        thrust_n = max(mass_kg * each.delta_v_m_s / each.duration_s for each in leg.burns)
        assert 0.0095 < thrust_n <= 0.01
