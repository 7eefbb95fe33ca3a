"""Partners, travellers and times follow from each vehicle's own prices, and the bounds hold."""

import math
from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pytest

import cep2p
from cep2p.physics.legs import Legs
from cep2p.search.pairs import enumeration
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.searches.group_master import GroupMaster
from cep2p.search.settings.pairs import EXACT_PRICING
from support import oracle
from support.fleets import powered_visit, random_fleet, real, tilted, tour_fleet, transfers_of, with_satellite
from support.solving import solved_here


@pytest.mark.parametrize("seed", range(8))
def test_pairs_equal_brute_force_over_each_vehicles_own_legs(seed, monkeypatch):
    scenario = random_fleet(seed, 4, altitude_km=20200, duration_periods=30)
    scenario = replace(scenario, time_split=("equal", "best")[seed % 2])
    scenario = real(tilted(scenario, seed, 0.1 * (seed % 3)), seed, (0.004, 0.05), 0.002 * (seed // 4))
    model, slots = transfers_of(scenario), np.arange(len(scenario.slots_deg))
    travel, number = 30 - scenario.exchange_periods, scenario.slots_deg.index
    turned = np.pi / 32 * np.arange(-15, 16) if scenario.time_split == "best" else [0]

    @cache
    def table(who, opens, closes):
        legs = Legs.of(scenario.satellites.index(who), slots[:, None], slots, opens, closes, opens > 0)
        return model.delta_v(legs) * scenario.speed_m_s

    def maneuver_fuel(_, pair, slot, ends):
        def fuel(split):
            outward = [table(who, 0.0, split)[number(who.phase_deg), number(slot)] for who in pair]
            tables = [table(who, 30 - travel + split, 30.0) for who in pair]
            back = [own[number(slot), number(end)] for own, end in zip(tables, ends, strict=True)]
            return oracle.pair_fuel(pair, outward, back)

        return min(map(fuel, travel / 2 * (1 + np.sin(turned))))

    monkeypatch.setattr(oracle, "maneuver_fuel", maneuver_fuel)
    for strategy, plan in cep2p.compare(scenario).items():
        expected = oracle.least_fuel(scenario, strategy)
        assert plan.status == ("optimal" if expected < math.inf else "infeasible")
        assert (plan.fuel_used_kg or math.inf) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("strategy", ["e", "ce"])
@pytest.mark.parametrize("seed", range(3))
def test_sharpening_loses_no_maneuver_under_the_limit(seed, strategy, monkeypatch):
    scenario = random_fleet(seed, 6, altitude_km=20200, duration_periods=30, time_split="best")
    problem = PairProblem(real(tilted(scenario, seed, 0.1), seed, (0.004, 0.05), 0.002))
    pricer = PairPricer(problem, strategy, lambda: None)
    duals = RowDuals.zero(problem)._replace(satellite=np.full(6, 2.0))

    def listed(formed_before_sharpening):
        settings = replace(EXACT_PRICING, formed_before_sharpening=formed_before_sharpening)
        monkeypatch.setattr(enumeration, "EXACT_PRICING", settings)
        every = enumeration.Enumeration(pricer.estimator, duals.adjusted, 0.0, lambda: None)
        found = problem.in_window(PairColumns.join(list(every)))
        found = found.take(duals.reduced(found) < 0)
        return set(zip(found.key.tolist(), found.split.tolist(), strict=True)), every.formed

    (plain, formed), (sharp, fewer_formed) = listed(math.inf), listed(0)
    assert len(plain) > 20
    assert sharp == plain
    assert fewer_formed < 0.9 * formed


def test_the_heavier_partner_travels_if_the_lighter_has_too_little_thrust():
    donor = cep2p.Satellite("heavy", 0, 2000, 300, 10, 300, 300, thrust_n=20)
    receiver = cep2p.Satellite("light", 30, 200, 5, 10, 12, 300)
    scenario = cep2p.Scenario(35786, 60, [donor, receiver], transfer_model="drift")
    assert cep2p.solve(scenario, "p2p").active == {"light"}
    assert cep2p.solve(with_satellite(scenario, 1, thrust_n=0.0005), "p2p").active == {"heavy"}


def test_a_donor_farther_away_serves_if_the_near_one_has_too_little_thrust():
    near = cep2p.Satellite("near", 10, 1000, 100, 10, 100, 300)
    far = replace(near, name="far", phase_deg=-40)
    receiver = cep2p.Satellite("r", 0, 1000, 0, 10, 12, 300, stays_put=True)
    scenario = cep2p.Scenario(35786, 60, [near, far, receiver], transfer_model="drift")
    assert cep2p.solve(scenario).maneuvers[0].donor == "near"
    assert cep2p.solve(with_satellite(scenario, 0, thrust_n=0.001)).maneuvers[0].donor == "far"


def least_round_kg(scenario, steps=90):
    """Of the first satellite's round of the other two, in either order, on a grid of times. Each receiver's
    tank holds just its need, so the amounts are fixed."""
    model, (hub, *receivers) = transfers_of(scenario), scenario.satellites
    first, second = np.meshgrid(*[np.linspace(0, scenario.duration_periods, steps)[1:-1]] * 2)
    times = [0.0, first[first < second], second[first < second], scenario.duration_periods]
    least_kg = math.inf
    for order in permutations(receivers):
        path = [scenario.slots_deg.index(each.phase_deg) for each in (hub, *order, hub)]
        mass_kg = hub.dry_mass_kg + hub.fuel_kg
        for leg, given_kg in enumerate([*(each.capacity_kg for each in order), 0]):
            delta_v = model.delta_v(Legs.of(0, *path[leg : leg + 2], *times[leg : leg + 2], leg == 2))
            mass_kg = mass_kg * np.exp(-delta_v * scenario.speed_m_s / (oracle.G0 * hub.isp_s)) - given_kg
        burned_kg = hub.dry_mass_kg + hub.fuel_kg - sum(each.capacity_kg for each in order) - mass_kg.max()
        least_kg = min(least_kg, burned_kg)
    return least_kg


def round_of_two(seed, tanker, thrust_n):
    phases = np.random.default_rng(seed).uniform(0, 70, 3).tolist()
    hub = cep2p.Satellite("hub", phases[0], 1000, 400, 1, 400, 1500, tanker=tanker, keeps_slot=True)
    receivers = [cep2p.Satellite(f"r{n}", phases[n], 500, 0, 50, 50, 300, stays_put=True) for n in (1, 2)]
    scenario = cep2p.Scenario(35786, 90, [hub, *receivers], receivers_per_donor=2)
    return real(tilted(scenario, seed, 0.1 * (seed % 2), 0), seed, (thrust_n, thrust_n), 0.001 * (seed % 3))


@pytest.mark.parametrize(("strategy", "tanker"), [("p2p", False), ("tanker", True)])
@pytest.mark.parametrize("seed", range(4))
def test_a_round_is_as_good_as_any_on_a_grid_of_times_and_its_bound_is_under_them_all(seed, strategy, tanker):
    scenario = round_of_two(seed, tanker, 0.02)
    plan, least_kg = cep2p.solve(scenario, strategy), least_round_kg(scenario)
    assert least_kg > 1.02 * least_round_kg(scenario.with_impulses()), "the thrust should matter"
    assert 0.75 * least_kg < plan.lower_bound_kg <= least_kg
    assert plan.fuel_used_kg < 1.01 * least_kg


def test_too_little_thrust_is_named_with_the_time_or_the_thrust_that_would_do():
    """By first-order theory this leg needs 0.0088 N in 30 periods, or 36.3 periods at 0.006 N."""
    plan = cep2p.solve(powered_visit(35786, None, 30, 30, 2000, 0.006), "p2p", remedies=True)
    assert (plan.status, plan.at_fault) == ("infeasible", ("d",))
    assert plan.reason.startswith("The thrust is too low")
    longer, stronger, *_ = plan.remedies
    assert 36.3 < longer.scenario.duration_periods / 2 < 1.25 * 36.3
    assert 0.0088 < stronger.scenario.satellites[0].thrust_n < 1.25 * 0.0088
    assert stronger.text == f"Give d a thrust of {stronger.scenario.satellites[0].thrust_n:g} N"
    assert all(cep2p.solve(each.scenario, each.strategy).found for each in (longer, stronger))


def test_thrust_is_not_blamed_where_impulses_would_not_help():
    scenario = with_satellite(powered_visit(35786, None, 30, 30, 2000, 0.006), 0, fuel_kg=2.01)
    plan = cep2p.solve(scenario, "p2p", remedies=True)
    assert plan.status == "infeasible"
    assert "thrust" not in " ".join([plan.reason, *(each.text for each in plan.remedies)])


def test_a_leg_with_limited_thrust_is_hurried_past_a_satellite_outside_the_keep_out():
    free = powered_visit(8000, None, 4, 40, 200, 0.05)
    free = replace(free, satellites=(*free.satellites, cep2p.Satellite("b", 19, 10, 1, 1, 2, 300)))
    loose, plan = (cep2p.solve(replace(free, keep_out_km=km), "p2p") for km in (0, 8))
    assert min(each.distance_km for each in loose.close_approaches) < 3
    assert (plan.status, plan.keep_out_violations) == ("optimal", ())
    assert plan.delta_v_m_s == pytest.approx(2 * free.speed_m_s * 8 / free.radius_km, rel=0.05)


def test_a_group_that_just_lacks_the_thrust_does_not_spoil_the_bound(monkeypatch):
    scenario = real(tour_fleet(6, 2, 3, receivers_per_donor=3, duration_periods=40), 6, (0.02, 0.2), 0.002)
    assert solved_here(scenario, "p2p").gap_percent < 12
    monkeypatch.setattr(GroupMaster, "_bound_by_relaxation", lambda _: None)
    assert solved_here(scenario, "p2p").gap_percent > 50
