"""One problem posed in two ways: no plan for the narrower may beat the bound of the wider."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

import cep2p
from cep2p.physics.legs import Legs
from cep2p.search.searches import pairs
from support import oracle
from support.fleets import fleet, random_fleet, ruled, tilted, tour_fleet, transfers_of, with_satellite
from support.solving import solved_here

MODELS = ("lambert", "drift", "phasing")


def assert_bound_holds(wider, narrower):
    """Every plan of the `narrower` problem is one of the `wider` too."""
    if narrower.found:
        assert wider.status != "infeasible"
        assert (wider.lower_bound_kg or 0) <= narrower.fuel_used_kg * (1 + 1e-6)


def one_round(fuel_kg, model, phases=(245, 250), periods=4.5, altitude_km=35786):
    donor = cep2p.Satellite("d", 0, 100, fuel_kg, 5, 80, 300, keeps_slot=True)
    empty = [cep2p.Satellite(f"r{at}", at, 70, 0, 5, 30, 300, stays_put=True) for at in phases]
    settings = {"transfer_model": model, "time_split": "best", "receivers_per_donor": len(phases)}
    return cep2p.Scenario(altitude_km, periods, [donor, *empty], **settings)


def on_a_grid(scenario):
    """The least fuel of a round of two, with the times on a grid and the amounts worked out here."""
    model, end = transfers_of(scenario), scenario.duration_periods
    first, second = (each.ravel() for each in np.meshgrid(*[np.linspace(0.1, end - 0.1, 173)] * 2))
    first, second = first[first < second], second[first < second]
    donor, least = scenario.satellites[0], math.inf
    for one, other in ((1, 2), (2, 1)):
        legs = (0, one, 0.0, first), (one, other, first, second), (other, 0, second, end)
        delta_v = np.array([model.delta_v(Legs.of(0, *each)) for each in legs]) * scenario.speed_m_s
        out, between, back = np.exp(-np.minimum(delta_v / (oracle.G0 * 300), 50))
        start_kg, needed_kg = 100 + donor.fuel_kg, 105 / back
        given = np.minimum(start_kg * out - (needed_kg + 5) / between, 30)
        then = np.minimum((start_kg * out - given) * between - needed_kg, 30)
        burned = start_kg - given - then - ((start_kg * out - given) * between - then) * back
        least = min(least, burned[given >= 5].min(initial=math.inf))
    return least


@pytest.mark.parametrize(("fuel_kg", "model"), [(80, "lambert"), (50, "lambert"), (80, "drift")])
def test_a_round_whose_best_times_descent_misses_is_found_and_truly_bounded(fuel_kg, model):
    scenario = one_round(fuel_kg, model)
    plan, expected = cep2p.solve(scenario, "p2p"), on_a_grid(scenario)
    assert 0.98 * expected < plan.lower_bound_kg <= expected
    assert plan.fuel_used_kg < 1.002 * expected


def hub_and_tanker(seed):
    draw = random.Random(seed)
    phases = sorted(draw.sample(range(2, 358), draw.choice([2, 2, 3])))
    periods, altitude_km = round(draw.uniform(3.5, 11), 2), draw.choice([8000, 35786])
    scenario = one_round(draw.uniform(45, 80), MODELS[seed % 3], phases, periods, altitude_km)
    scenario = with_satellite(scenario, 0, isp_s=draw.choice([300, 600, 1500]))
    scenario = replace(scenario, exchange_periods=draw.choice([0, 0.2]))
    scenario = tilted(scenario, seed, 0.5) if seed % 6 == 1 else scenario
    return cep2p.solve(scenario, "p2p"), cep2p.solve(with_satellite(scenario, 0, tanker=True), "tanker")


@pytest.mark.parametrize("seed", range(12))
def test_a_donor_and_a_tanker_flying_one_round_burn_the_same(seed):
    hub, tanker = hub_and_tanker(seed)
    assert_bound_holds(hub, tanker)
    assert_bound_holds(tanker, hub)
    assert (hub.fuel_used_kg or math.inf) == pytest.approx(tanker.fuel_used_kg or math.inf, rel=2e-3)
    if not hub.scenario.own_planes:
        assert hub.status == tanker.status != "feasible"


def small_fleet(seed):
    """With pairs, groups or a tanker, and a mission short enough for the timing to matter."""
    draw, model = random.Random(seed), MODELS[seed % 3]
    settings = {"transfer_model": model, "time_split": "best", "altitude_km": 35786}
    settings["duration_periods"] = round(draw.uniform(5, 16), 2)
    kind = seed // 3 % 3
    if kind == 0:
        return random_fleet(seed, 6, **settings)
    if kind == 1:
        return tour_fleet(seed, 2, 3, receivers_per_donor=2, donors_per_receiver=2, **settings)
    return tour_fleet(seed, 1, 3, {"stays_put": draw.random() < 0.5}, **settings)


@pytest.mark.parametrize("seed", range(9))
def test_loosening_a_scenario_removes_no_plan(seed):
    scenario, draw = small_fleet(seed), random.Random(seed)
    plans = cep2p.compare(scenario)
    freest = plans[max(plans, key=list(plans).index)]
    for wider, narrower in (("c", "p2p"), ("e", "p2p"), ("ce", "c"), ("ce", "e")):
        assert_bound_holds(plans[wider], plans[narrower])
    for each in plans.values():
        assert_bound_holds(freest, each)
    assert_bound_holds(freest, cep2p.solve(ruled(scenario, seed, 2)))
    slots = [*scenario.empty_slots_deg, *(draw.uniform(0, 360) for _ in range(300))]
    assert_bound_holds(cep2p.solve(replace(scenario, empty_slots_deg=slots), effort=0.1), freest)
    assert_bound_holds(cep2p.solve(replace(scenario, receivers_per_donor=3), effort=0.1), freest)


@pytest.mark.parametrize("seed", range(9, 18))
def test_turning_and_renaming_the_ring_changes_no_claim(seed):
    scenario, draw = small_fleet(seed), random.Random(seed)
    turn = draw.uniform(0, 360)
    turned = [replace(x, phase_deg=x.phase_deg + turn, name=f"{draw.random()}") for x in scenario.satellites]
    slots = [each + turn for each in scenario.empty_slots_deg]
    other = replace(scenario, satellites=draw.sample(turned, len(turned)), empty_slots_deg=slots)
    first, second = cep2p.solve(scenario), cep2p.solve(other)
    assert_bound_holds(first, second)
    assert_bound_holds(second, first)


def test_more_slots_do_not_shorten_the_list_of_splits():
    scenario = fleet("c1", transfer_model="drift", time_split="best")
    slots = [*scenario.empty_slots_deg, *(0.013 + 0.6 * step for step in range(600))]
    few, many = (cep2p.solve(each, "e") for each in (scenario, replace(scenario, empty_slots_deg=slots)))
    assert (few.status, many.status) == ("optimal", "optimal")
    assert many.fuel_used_kg == pytest.approx(few.fuel_used_kg, rel=1e-9)  # `e` meets in no empty slot


@pytest.mark.parametrize(("effort", "status"), [(None, "optimal"), (1e-4, "feasible")])
def test_a_search_over_some_of_the_splits_proves_nothing(effort, status, monkeypatch):
    scenario, shown = fleet("c1", transfer_model="drift", time_split="best"), []
    whole = cep2p.solve(scenario, "e")
    monkeypatch.setattr(pairs, "PAIR_SEARCH", replace(pairs.PAIR_SEARCH, slow_splits=0))
    plan = solved_here(scenario, "e", effort=effort, on_progress=shown.append)
    assert (plan.status, plan.out_of_effort) == (status, effort is not None)
    assert shown[0].fuel_used_kg > 1.005 * whole.fuel_used_kg
    for each in (*shown, plan):
        assert_bound_holds(each, whole)
