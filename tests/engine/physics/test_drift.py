import math
import random

import numpy as np
import pytest

import cep2p
from cep2p.model.orbits import Slot
from cep2p.physics.legs import ANY_VEHICLE, Legs
from cep2p.physics.models import model_for
from support import j2
from support.fleets import random_fleet, real, tilted, transfers_of, visit
from support.oracle import EARTH, MU

# From first-order secular theory: altitude, inclination, move, periods and ΔV. In the three long legs under
# 80°, the turn is divided by √(1 + L²/4) for the leverage L = 2π·k·t·sin²i of a drift at another inclination.
SECULAR = [
    (550, 53, 30, 30, 15.81),
    (550, 53, 30, 200, 5.77),
    (550, 53, -90, 200, 17.30),
    (778, 86.4, 32.7, 30, 15.66),
    (1200, 87.9, -20, 100, 2.73),
    (1414, 52, 45, 100, 9.07),
    (35786, 0, 18, 6, 18.75),
    (35786, 0, -30, 30, 5.88),
]


def outward(scenario):
    return cep2p.solve(scenario, "p2p").maneuvers[0].legs[0]


@pytest.mark.parametrize("start_deg", [0, 3.6, 71, 200])
@pytest.mark.parametrize(("altitude_km", "inclination", "move", "periods", "expected"), SECULAR)
def test_legs_cost_what_secular_theory_says(altitude_km, inclination, move, periods, expected, start_deg):
    leg = outward(visit(altitude_km, (inclination, 25), move, periods, start_deg=start_deg))
    assert leg.delta_v_m_s == pytest.approx(expected, rel=0.02)
    assert len(leg.burns) == 4
    assert any(each.cross_track_m_s for each in leg.burns) == (inclination != 0)


@pytest.mark.parametrize("start_deg", range(0, 180, 23))
def test_a_turn_is_folded_into_the_burns(start_deg):
    turn, along = 2000 * math.sqrt(MU / (EARTH + 35786)) * math.sin(math.radians(0.5)), 18.57
    leg = outward(visit(35786, (2, 70), 18, 6, (3, 70), start_deg))
    assert math.hypot(turn, along) * 0.999 < leg.delta_v_m_s < 1.03 * math.hypot(turn, along)


def test_a_leg_turns_between_the_planes_of_the_slots_that_the_model_is_given():
    """The scenario knows nothing of these slots, and two of them share a phase."""
    ring = cep2p.Plane(2, 70)
    scenario = cep2p.Scenario(35786, 12, (), plane=ring, transfer_model="drift")
    model = model_for(scenario, [Slot(0, ring), Slot(18, ring), Slot(18, cep2p.Plane(3, 70))], ())
    level, turned = model.delta_v(Legs.of(ANY_VEHICLE, 0, np.array([1, 2]), 0.0, 6.0)) * scenario.speed_m_s
    turn, along = 2000 * math.sqrt(MU / (EARTH + 35786)) * math.sin(math.radians(0.5)), 18.57
    assert level == pytest.approx(along, rel=0.03)
    assert turned == pytest.approx(math.hypot(turn, along), rel=0.03)


def test_the_node_of_an_equatorial_plane_means_nothing():
    legs = [outward(visit(900, (0, 0), 40, 25, (0, node))) for node in (0, 133)]
    assert legs[0].delta_v_m_s == pytest.approx(legs[1].delta_v_m_s, rel=1e-9)
    assert not any(burn.cross_track_m_s for leg in legs for burn in leg.burns)


def test_a_drift_that_moves_the_node_the_right_way_turns_for_nothing():
    """A lower orbit regresses faster: by 7/3 of the ring's rate for each radian gained."""
    shift = -7 / 3 * 1.5 * 1.08262668e-3 * (EARTH / (EARTH + 550)) ** 2 * math.cos(math.radians(53)) * 30
    assert outward(visit(550, (53, 40), 30, 200, (53, 40 + shift))).delta_v_m_s == pytest.approx(
        2.11, rel=0.01
    )


def test_a_long_polar_leg_drifts_at_another_inclination_and_lets_j2_make_the_turn():
    """A drift δ off the inclination moves the node by L·δ, so a turn B costs only B ÷ √(1 + L²/4)."""
    scenario = visit(778, (86.4, 110), 0.01, 430, (86.4, 110.1))
    leverage = 1.5 * j2.J2 * (EARTH / (EARTH + 778)) ** 2 * 2 * math.pi * 430
    turn_m_s = math.radians(0.1) * scenario.speed_m_s
    assert outward(scenario).delta_v_m_s == pytest.approx(turn_m_s / math.hypot(1, leverage / 2), rel=0.01)


@pytest.mark.parametrize(
    ("thrusts_n", "eccentricity"), [(None, 0), (None, 0.01), ((0.2, 2), 0), ((0.2, 2), 0.002)]
)
@pytest.mark.parametrize("seed", range(12))
def test_every_leg_is_flown_at_its_price_inside_its_window_and_over_its_bound(seed, thrusts_n, eccentricity):
    draw = random.Random(seed)
    periods = draw.choice([12, 40, 300])
    scenario = random_fleet(seed, 8, duration_periods=periods, keep_out_km=draw.choice([0, 5]))
    scenario = real(tilted(scenario, seed, draw.choice([0, 0.05, 2])), seed, thrusts_n, eccentricity)
    model, (origin, target) = transfers_of(scenario), np.nonzero(~np.eye(8, dtype=bool))
    opens, closes, late = np.random.default_rng(seed).random((3, len(origin)))
    legs = Legs(origin, origin, target, 0.4 * periods * opens, periods * (0.8 + 0.2 * closes), late < 0.5)
    legs = legs.take(np.flatnonzero(model.delta_v(legs) < 0.1)[: 12 if thrusts_n else None])
    price, flown = model.delta_v(legs), model.flown(legs, model.flights(legs))
    burned = [sum(each.delta_v_m_s for each in burns) / scenario.speed_m_s for burns in flown.burns]
    assert len(price) > 3
    assert burned == pytest.approx(price, rel=3e-3)
    assert np.isclose(burned, price, rtol=1e-9).mean() > 0.9
    for burns, opens, closes in zip(flown.burns, legs.opens, legs.closes, strict=True):
        times = [time_s / scenario.period_s for each in burns for time_s in (each.time_s, each.end_s)]
        assert (np.diff([opens, *times, closes]) > -1e-9).all()
    for usual in (0.1 * periods, periods):
        phasing, turning = model.bound_terms(legs.origin, legs.target, usual)
        assert (phasing / (legs.time - model.overhead) + turning <= price).all()
