"""A search that ran out of effort is resumed, not repeated."""

import itertools

import pytest

import cep2p
from support.fleets import BELTS, PLAIN_TOURS, fleet, tour_case

CASES = {
    "pairs": (fleet("belt64-0"), "ce", 0.001, BELTS["belt64-0"]["best_known"]),
    "groups": (tour_case("c5-short"), "ce", 0.005, PLAIN_TOURS["c5-short"]["ce_at_most"]),
    "a tanker": (tour_case("figure1"), "mixed", 0.002, PLAIN_TOURS["figure1"]["mixed_at_most"]),
}


@pytest.mark.parametrize("name", CASES)
def test_small_efforts_add_up_to_a_proof_that_none_of_them_reaches(name):
    scenario, strategy, effort, at_most_kg = CASES[name]
    plans = [cep2p.solve(scenario, strategy, effort=effort)]
    while plans[-1].out_of_effort and len(plans) < 12:
        plans.append(cep2p.solve(scenario, strategy, effort=effort, start=plans[-1]))
    assert (plans[0].status, plans[-1].status) == ("feasible", "optimal")
    assert round(plans[-1].fuel_used_kg, 4) <= at_most_kg * (1 + 1e-4)
    for earlier, later in itertools.pairwise(plans):
        assert earlier.lower_bound_kg <= later.lower_bound_kg <= plans[-1].fuel_used_kg * (1 + 1e-9)
        assert later.fuel_used_kg <= earlier.fuel_used_kg * (1 + 1e-9)


@pytest.mark.parametrize("name", CASES)
def test_going_on_is_repeatable_and_with_no_effort_loses_nothing(name):
    scenario, strategy, effort, _ = CASES[name]
    stopped = cep2p.solve(scenario, strategy, effort=effort)
    first, second, idle = (
        cep2p.solve(scenario, strategy, effort=x, start=stopped) for x in (effort, effort, 1e-6)
    )
    assert first == second
    assert idle.lower_bound_kg >= stopped.lower_bound_kg
    assert idle.fuel_used_kg <= stopped.fuel_used_kg * (1 + 1e-9)
