"""The inequalities that proofs rest on, each over the whole range of its arguments."""

import itertools

import numpy as np
import pytest

import cep2p
from cep2p.physics.legs import ANY_VEHICLE, Legs
from cep2p.search.pairs import splitting
from cep2p.search.pairs.problem import PairProblem
from support import oracle
from support.fleets import real, transfers_of

ALTITUDES_KM = [201, 400, 1200, 8000, 35786, 400_000]
TIMES = np.r_[np.geomspace(0.002, 0.2, 20), np.linspace(0.21, 4.2, 400), np.linspace(30, 31, 60), 9999.3]


def ideal(model, altitude_km):
    """Legs from phase 0: of every size, and most closely where k revolutions just touch the floor."""
    floor = (oracle.EARTH + 200) / (oracle.EARTH + altitude_km)
    skimming = np.outer([1, 2, 3], (1 - ((1 + floor) / 2) ** 1.5) * np.linspace(0.995, 1.03, 12)).ravel()
    near = np.r_[np.geomspace(1e-5, 0.02, 8), np.linspace(0.03, 0.5, 36)]
    ahead = np.unique(np.r_[near, 1 - near, skimming[skimming < 1]].round(9))
    scenario = cep2p.Scenario(altitude_km, 10_000, (), transfer_model=model)
    return (
        transfers_of(scenario, [0, *(360 * ahead)]),
        np.zeros((1, 1), int),
        np.arange(1, len(ahead) + 1)[None],
    )


@pytest.mark.parametrize("model", ["phasing", "lambert"])
@pytest.mark.parametrize("altitude_km", ALTITUDES_KM)
def test_no_ideal_leg_costs_less_than_any_of_its_bounds(model, altitude_km):
    transfers, origin, target = ideal(model, altitude_km)
    ahead, time = transfers.ahead(origin, target), TIMES[:, None]
    price = transfers.delta_v(Legs.of(ANY_VEHICLE, origin, target, 0.0, time))
    true, turns = price * (1 + 1e-7) + 1e-15, np.minimum(ahead, 1 - ahead)
    share = 1 - (model == "lambert") * 0.03 / np.maximum(time**2, 0.6)
    assert (2 / 3 * turns / time * share <= true).all()
    assert (2 / 3 * turns / time * share / true).max() > 0.9999  # and it is no weaker than it need be
    assert (transfers.phasing_term(ahead) * transfers.inverse_time(ahead, time) <= true).all()
    assert (transfers.bound_terms(origin, target, 5.0).phasing / time <= true).all()
    assert np.isinf(price[transfers.quickest > TIMES + 1e-9]).all()
    assert (
        transfers.least_delta_v(Legs.of(ANY_VEHICLE, origin, target, 0.0, time))
        <= np.minimum.accumulate(true)
    ).all()
    bounds = transfers.interval_bounds(origin, target)
    for each, row in zip(TIMES.tolist(), true * (1 + 1e-6), strict=True):
        for shortest, longest in ((each, each), (0.6 * each, 1.3 * each)):
            assert (np.array(bounds(1 / each, shortest, longest)) <= row).all()


def tilted_slots(altitude_km, inclination, tilt_deg, periods, draw, thrusts_n, eccentricity):
    """Sixteen slots from very near to half a turn apart, tilted at random by up to so much."""
    phases = np.r_[0, np.geomspace(1e-3, 170, 7), 360 - np.geomspace(2e-3, 179, 8)]
    tilt, way = np.radians(tilt_deg) * draw.random(16), draw.uniform(0, 2 * np.pi, 16)
    x, y, z = np.sin(tilt) * np.cos(way), np.sin(tilt) * np.sin(way), np.cos(tilt)
    sine, cosine = np.sin(np.radians(inclination)), np.cos(np.radians(inclination))
    y, z = y * cosine - z * sine, y * sine + z * cosine
    planes = map(cep2p.Plane, np.degrees(np.arccos(z)).tolist(), np.degrees(np.arctan2(x, -y)).tolist())
    fleet = [
        cep2p.Satellite(f"s{phase}", phase, 500, 500, 1, 500, 300, plane=plane if tilt_deg else None)
        for phase, plane in zip(phases, planes, strict=True)
    ]
    ring = cep2p.Plane(inclination, 0)
    scenario = cep2p.Scenario(altitude_km, periods, fleet, plane=ring, transfer_model="drift")
    eccentricity = min(eccentricity, (altitude_km - 150) / scenario.radius_km)
    return transfers_of(real(scenario, altitude_km, thrusts_n, eccentricity))


@pytest.mark.parametrize(("has_thrust", "eccentricity"), [(False, 0), (True, 0), (False, 0.05), (True, 5e-4)])
@pytest.mark.parametrize("altitude_km", [250, 1200, 35786, 400_000])
@pytest.mark.parametrize("inclination", [0, 5, 53, 90, 98, 180])
def test_no_drift_leg_costs_less_than_its_bounds(altitude_km, inclination, has_thrust, eccentricity):
    draw, closest, count = (
        np.random.default_rng(inclination),
        0.0,
        1000 if has_thrust or eccentricity else 2500,
    )
    for tilt_deg, periods in itertools.product([0, 0.05, 1, 15], [4, 300, 10_000]):
        # Over the mission, these give from 0.0003 to 3 times the ring's speed.
        gravity_n = 1000 * oracle.MU * 1000 / (oracle.EARTH + altitude_km) ** 2 * draw.choice([1, 0.01])
        thrusts_n = (0.005 * gravity_n / periods, 0.5 * gravity_n / periods) if has_thrust else None
        model = tilted_slots(altitude_km, inclination, tilt_deg, periods, draw, thrusts_n, eccentricity)
        origin, target = draw.integers(0, 16, (2, count))
        time = np.exp(draw.uniform(np.log(0.3), np.log(periods), count))
        opens = draw.random(count) * (periods - time)
        legs = Legs(origin, origin, target, opens, opens + time, draw.random(count) < 0.5).take(
            origin != target
        )
        legs = legs.take(model.delta_v(legs) < np.inf)
        price = model.delta_v(legs)
        assert (legs.time > model.quickest).all()
        phasing, turning = model.bound_terms(legs.origin, legs.target, legs.time - model.overhead)
        bounds = [phasing / (legs.time - model.overhead) + turning]
        bounds += [model.least_delta_v(Legs.of(ANY_VEHICLE, legs.origin, legs.target, 0.0, legs.time * 1.02))]
        bounds += [model.least_delta_v(legs)]
        assert (np.array(bounds) <= price + 1e-15).all()
        closest = max(closest, (bounds[0] / price).max(initial=0))
    assert closest > 0.97


@pytest.mark.parametrize("model", ["phasing", "lambert"])
@pytest.mark.parametrize("periods", [0.9, 1.7, 2.6, 9, 400])
def test_no_trip_burns_less_than_its_rate_times_its_inverse_time(model, periods):
    """Against the rocket equation, with tanks and exhaust speeds from one extreme to the other."""
    draw, count = np.random.default_rng(1), 4000
    bodies = [(10, 1000, 10), (70, 30, 300), (3000, 900, 5000), (70, 5, 80)]
    fleet = [cep2p.Satellite(f"s{n}", 90 * n, dry, kg, 4, kg, isp) for n, (dry, kg, isp) in enumerate(bodies)]
    scenario = cep2p.Scenario(35786, periods, fleet, transfer_model=model)
    problem = PairProblem(scenario)
    transfers, pair = problem.transfers, draw.integers(0, 4, (2, count))
    ahead = np.exp(draw.uniform(np.log(1e-5), np.log(0.5), (4, count))) * draw.choice([1, -1], (4, count)) % 1
    time = periods * draw.random((4, count)) ** 0.3
    price = transfers._transfers.delta_v(ahead, time) * scenario.speed_m_s
    dry, kg, isp = np.array(bodies)[pair].transpose(2, 0, 1)
    out, back = np.minimum(price / np.tile(oracle.G0 * isp, (2, 1)), 500).reshape(2, 2, count)
    burned = np.vstack([(dry + kg) * -np.expm1(-out), (dry + 4) * np.expm1(back)])
    most_kg = burned[:2].max(axis=0) * draw.choice([1, 1.5], count)
    rates = splitting.fuel_rates(problem, pair, transfers.phasing_term(ahead), most_kg)
    bound = rates * transfers.inverse_time(ahead, time)
    affordable = np.isfinite(price) & (out.max(axis=0) < 20)
    assert (bound <= burned * (1 + 1e-7))[affordable].all()
    assert (bound / burned)[affordable].max() > 0.94
