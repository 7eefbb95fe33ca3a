import math
import random
from dataclasses import replace
from threading import Event

import pytest

import cep2p
from cep2p.flight.replay import faults
from support import oracle
from support.fleets import FIXTURES, fleet, random_fleet, ruled, tour_case

FOUR_YEARS = cep2p.load(FIXTURES / "rules" / "four-years.json")
LONGEST = replace(FOUR_YEARS, life_years="longest")


def using(scenario, seed):
    draw = random.Random(seed)
    fleet = [replace(x, usage_kg_per_year=draw.uniform(0.5, 3) * (not x.tanker)) for x in scenario.satellites]
    return replace(scenario, satellites=fleet, life_years="longest")


def oracle_fuel(scenario, years, strategy):
    least = [each.min_fuel_kg + years * each.usage_kg_per_year for each in scenario.satellites]
    if any(kg > each.capacity_kg + 1e-9 for kg, each in zip(least, scenario.satellites, strict=True)):
        return math.inf
    fleet = [
        replace(x, min_fuel_kg=min(kg, x.capacity_kg))
        for kg, x in zip(least, scenario.satellites, strict=True)
    ]
    return oracle.least_fuel(replace(scenario, satellites=fleet), strategy)


def test_four_years_cost_what_enumeration_says():
    plan = cep2p.solve(FOUR_YEARS)
    result = cep2p.to_dict(plan)
    assert (plan.scenario, plan.status, round(plan.fuel_used_kg, 4)) == (FOUR_YEARS, "optimal", 17.5964)
    assert (result["life_years_before"], result["life_years_after"]) == pytest.approx((5.3 / 5.9, 4))
    assert "Life 0.9 → 4.0 years" in cep2p.describe(plan)
    assert any("ends below its minimum" in each for each in faults(replace(plan, life_years=4.01)))


def test_the_longest_life_is_what_enumeration_says():
    plan = cep2p.solve(LONGEST)
    assert (plan.status, round(plan.life_years_after, 3)) == ("optimal", 4.922)


@pytest.mark.parametrize("seed", range(12))
def test_no_longer_life_has_a_plan_by_brute_force(seed):
    scenario, strategy = random_fleet(seed, 5, duration_periods=30), ("ce", "p2p")[seed % 2]
    scenario = replace(ruled(using(scenario, seed), seed, seed % 3), required_pairs=())
    plan = cep2p.solve(scenario, strategy)
    years = plan.life_years if plan.found else -2e-4
    assert plan.status in ("optimal", "infeasible")
    if plan.found:
        assert plan.fuel_used_kg == pytest.approx(oracle_fuel(scenario, years, strategy), rel=1e-6)
    assert all(oracle_fuel(scenario, years + more, strategy) == math.inf for more in (2e-4, 0.3, 1))


def test_a_tanker_fills_every_tank_for_the_longest_life():
    scenario = using(tour_case("depot"), 0)
    full = min((x.capacity_kg - x.min_fuel_kg) / x.usage_kg_per_year for x in scenario.constellation)
    plan = cep2p.solve(scenario)
    assert 0.85 * full < plan.life_years_after <= full


def test_a_search_for_the_longest_life_that_is_stopped_claims_nothing():
    cancel = Event()
    plan = cep2p.solve(using(fleet("mixed64"), 1), on_progress=lambda _: cancel.set(), cancel=cancel)
    assert (plan.status, plan.reason) == ("feasible", "A longer life was not found, but is not ruled out.")
    assert not faults(plan)


def test_too_many_years_are_refused_with_those_that_would_work():
    plan = cep2p.solve(replace(FOUR_YEARS, life_years=9), remedies=True)
    assert plan.reason.startswith(f"A full tank lasts s4 only {50 / 5.9:.2f} years")
    assert [each.scenario.life_years for each in plan.remedies] == [4.92]


@pytest.mark.parametrize("nearly_empty", [{}, {"e": 12.001, "f": 12.001}])
def test_a_life_that_ends_for_want_of_donors_says_so(nearly_empty):
    fuels = {"a": 60, "b": 11, "c": 12, "d": 12, **nearly_empty}
    fleet = [
        cep2p.Satellite(x, 5 * n, 70, kg, 10, 60, 300, usage_kg_per_year=1)
        for n, (x, kg) in enumerate(fuels.items())
    ]
    scenario = cep2p.Scenario(35786, 90, fleet, life_years="longest")
    pairs, group = (cep2p.solve(replace(scenario, receivers_per_donor=most)) for most in (1, 5))
    assert (pairs.life_years_after, "Try --receivers-per-donor 3" in cep2p.describe(pairs)) == (2, True)
    shared_evenly = sum(fuels.values()) / len(fuels) - 10
    assert 0.97 * shared_evenly < group.life_years_after < shared_evenly
    assert "Try" not in cep2p.describe(group)


def test_without_usages_there_is_no_life():
    result = cep2p.to_dict(plan := cep2p.solve(fleet("c1", life_years="longest")))
    assert (result["life_years_before"], result["life_years_after"]) == (None, None)
    assert "no satellite has a usage" in cep2p.describe(plan)
    with pytest.raises(cep2p.InputError, match='a number or "longest"'):
        fleet("c1", life_years="forever")


def test_a_sweep_of_years_and_a_saved_file_keep_the_question(tmp_path):
    points = cep2p.sweep(LONGEST, "life_years", [0.5, 4, 5], ["ce"])
    assert [each.plan.fuel_used_kg for each in points] == [0, pytest.approx(17.5964, abs=1e-4), None]
    cep2p.save(
        scenario := ruled(replace(LONGEST.at_life(4), life_years="longest"), 1, 8), tmp_path / "a.json"
    )
    assert cep2p.load(tmp_path / "a.json") == scenario
