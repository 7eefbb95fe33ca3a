"""A figure that rests on a second search is exact only if that search was proven."""

from dataclasses import replace

import pytest

import cep2p
from cep2p.search.longest import longest
from support.fleets import FIXTURES, fleet, tour_case, visit, with_satellite

DOUBT = "A longer life was not found, but is not ruled out."
LONGEST = replace(cep2p.load(FIXTURES / "rules" / "four-years.json"), life_years="longest")


@pytest.mark.parametrize(("status", "proven"), [("unknown", False), ("infeasible", True)])
def test_a_life_for_which_no_search_found_a_plan_is_proven_only_if_each_search_was(status, proven):
    nothing = cep2p.Plan(LONGEST, "ce", "exact", status)
    assert longest(LONGEST, lambda _: False, lambda _: nothing) == (0, proven)


@pytest.mark.parametrize("effort", [1e-6, 1e-5, 1e-4, 1e-3])
@pytest.mark.parametrize("changes", [{}, {"receivers_per_donor": 2}, {"keep_out_km": 3000}])
def test_a_shorter_life_than_enumeration_gives_keeps_its_doubt(effort, changes):
    plan = cep2p.solve(replace(LONGEST, **changes), effort=effort)
    if plan.life_years_after < 4.922:
        assert (plan.status, plan.out_of_effort, DOUBT in plan.reason) == ("feasible", True, True)
        assert "No plan gives" not in cep2p.describe(plan)
    else:
        assert plan.life_years_after == pytest.approx(4.922, abs=1e-3) or changes


def test_rules_priced_by_an_unproven_search_get_a_range_that_holds_their_cost():
    scenario = fleet("belt64-0")
    for index in range(0, 64, 3):
        scenario = with_satellite(scenario, index, keeps_slot=True)
    exact, hasty = cep2p.solve(scenario), cep2p.solve(scenario, effort=0.001)
    assert exact.rules_cost_range_kg is None
    least, most = cep2p.to_dict(hasty)["rules_cost_range_kg"]
    assert least <= exact.fuel_used_kg - 24.5089 <= most
    assert "rules cost at " in cep2p.describe(hasty)


def test_rules_on_a_tankers_tour_are_never_priced_as_a_fact():
    scenario = tour_case("figure1")
    plan = cep2p.solve(with_satellite(scenario, 0, stays_put=True), "tanker")
    assert (plan.status, plan.rules_cost_range_kg[0]) == ("feasible", 0)
    assert "The rule costs at most " in cep2p.describe(plan)


def test_a_keep_out_priced_by_an_unproven_search_gets_a_range():
    # Off the equator the bounds on drift legs leave a gap.
    scenario = with_satellite(visit(8000, (30, 0), 4, 40, keep_out_km=8), 0, tanker=True, keeps_slot=True)
    scenario = replace(
        scenario, satellites=(*scenario.satellites, cep2p.Satellite("b", 19, 10, 1, 1, 2, 300))
    )
    plan, free = (cep2p.solve(replace(scenario, keep_out_km=km), "tanker") for km in (8, 0))
    assert free.status == "feasible"
    expected = [plan.fuel_used_kg - each for each in (free.fuel_used_kg, free.lower_bound_kg)]
    assert plan.keep_out_cost_range_kg == pytest.approx(expected)
    assert "km apart, for at least " in cep2p.describe(plan)
