"""Drift legs between eccentric slots, against Gauss's equations and numerical integration."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog

import cep2p
from support import j2
from support.fleets import powered_visit, visit, with_satellite


def shaped(scenario, *shapes):
    """With an (eccentricity, perigee) for the donor and for the receiver."""
    for index, (eccentricity, perigee_deg) in enumerate(shapes):
        scenario = with_satellite(scenario, index, eccentricity=eccentricity, perigee_deg=perigee_deg)
    return scenario


def outward_m_s(scenario):
    return cep2p.solve(scenario, "p2p").maneuvers[0].legs[0].delta_v_m_s


@pytest.mark.parametrize("perigee_deg", [0, 50, 130, 260])
@pytest.mark.parametrize("share", [1e-6, 0.3, 0.8])
def test_a_change_that_the_phasing_burns_can_make_is_nearly_free(share, perigee_deg):
    circles = visit(35786, None, 30, 60)
    circular_m_s = outward_m_s(circles)
    change = 2 * share * circular_m_s / circles.speed_m_s
    assert outward_m_s(shaped(circles, (0, 0), (change, perigee_deg))) == pytest.approx(
        circular_m_s, rel=0.02
    )


@pytest.mark.parametrize("plane", [None, (55, 20)])
@pytest.mark.parametrize("shapes", [((0, 0), (0.02, 77)), ((0.01, 10), (0.01, 190)), ((0.04, 0), (0.05, 25))])
def test_a_larger_change_costs_half_of_it_times_the_speed(shapes, plane):
    scenario = shaped(visit(20200, plane, 10, 60), *shapes)
    first, second = (size * np.exp(1j * math.radians(angle)) for size, angle in shapes)
    assert outward_m_s(scenario) == pytest.approx(scenario.speed_m_s * abs(second - first) / 2, rel=0.01)


def test_two_slots_of_one_shape_cost_what_circles_do():
    circles = visit(20200, (55, 20), 40, 60)
    assert outward_m_s(shaped(circles, (0.02, 77), (0.02, 77))) == pytest.approx(
        outward_m_s(circles), rel=0.01
    )


def least_by_linear_programme(reshaping, turn):
    """Over any number of burns at either end, in any direction, for a phasing that costs 1."""
    angle, yaw, pitch = (each.ravel() for each in np.meshgrid(*[np.radians(np.arange(0, 360, 15))] * 3))
    keep = np.cos(pitch) >= 0
    place = np.exp(1j * angle[keep])
    along, cross = (np.cos(pitch) * np.cos(yaw))[keep], (np.cos(pitch) * np.sin(yaw))[keep]
    shape, plane = place * (along - 0.5j * np.sin(pitch[keep])), place * cross
    rows = [np.r_[along, 0 * along], np.r_[0 * along, along]]
    rows += [np.tile(each, 2) for each in (shape.real, shape.imag, plane.real, plane.imag)]
    wanted = [-0.5, 0.5, reshaping.real, reshaping.imag, turn, 0]
    return linprog(np.ones(2 * len(along)), A_eq=rows, b_eq=wanted).fun


@pytest.mark.parametrize(
    ("reshaping", "perigee_deg", "turn", "most"),
    [(0.6, 80, 0.03, 1.02), (4, 45, 0.3, 1.02), (0.3, 135, 3, 1.02), (1.5, 80, 1, 1.03), (0.9, 45, 1, 1.13)],
)
def test_a_turn_and_a_change_of_shape_together_cost_little_over_the_least(reshaping, perigee_deg, turn, most):
    """The last case is the worst: phasing, turn and change are alike in size, and the lines are 45° apart."""
    phasing = 2 / 3 * (20 / 360) / 199.5
    scenario = visit(100_000, None, 20, 200, (math.degrees(turn * phasing), 0))
    scenario = shaped(scenario, (0, 0), (2 * reshaping * phasing, perigee_deg))
    least = least_by_linear_programme(reshaping * np.exp(1j * math.radians(perigee_deg)), turn)
    assert 0.98 < outward_m_s(scenario) / (least * phasing * scenario.speed_m_s) < most


@pytest.mark.parametrize("thrust_n", [None, 0.6])
@pytest.mark.parametrize(
    ("orbit", "shapes"),
    [
        ((20200, (55, 10), 60, 20, (55.5, 10.4)), ((0.018, 40), (0.005, 200))),
        ((35786, None, -8, 20, (0.05, 70)), ((0.0004, 300), (0.0002, 10))),
        ((1414, (52, 250), 15, 30, None), ((0.001, 90), (0.003, 20))),
        ((8000, None, 3, 30, None), ((0.05, 100), (0.04, 110))),
    ],
)
def test_legs_reach_the_hosts_real_orbit(orbit, shapes, thrust_n):
    *place, host = orbit
    plan = cep2p.solve(shaped(powered_visit(*place, 500, thrust_n, host), *shapes), "p2p")
    assert plan.status == "optimal"
    there, back = j2.arrivals(plan)
    assert there.left_m_s < 0.02 * there.delta_v_m_s
    assert back.left_m_s < 0.03 * back.delta_v_m_s  # it flies on from wherever the first leg left it


def test_no_leg_takes_its_perigee_under_the_floor():
    """A drift 44 km lower would do on circles, but these perigees are only 24 km above the floor."""
    circles = visit(550, None, 100, 30)
    assert cep2p.solve(circles, "p2p").maneuvers[0].legs[0].burns[0].along_track_m_s < 0
    leg = cep2p.solve(shaped(circles, (0.047, 0), (0.047, 0)), "p2p").maneuvers[0].legs[0]
    assert sum(each.along_track_m_s for each in leg.burns[:2]) > 0  # so it goes up, and the long way round
