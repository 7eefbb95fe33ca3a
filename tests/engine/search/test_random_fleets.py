import math
import random
from dataclasses import replace

import pytest

import cep2p
from cep2p.search.master import driver
from support import oracle
from support.fleets import random_fleet
from support.solving import solved_here


def fuels(scenario):
    return {
        name: plan.fuel_used_kg if plan.found else math.inf for name, plan in cep2p.compare(scenario).items()
    }


@pytest.mark.parametrize("seed", range(40))
def test_exact_equals_brute_force(seed):
    scenario = random_fleet(seed, 4, time_split="best") if seed % 5 == 0 else random_fleet(seed)
    for strategy, plan in cep2p.compare(scenario).items():
        expected = oracle.least_fuel(scenario, strategy)
        assert plan.status == ("optimal" if expected < math.inf else "infeasible")
        assert (plan.fuel_used_kg or math.inf) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_flow_finds_a_plan_exactly_when_there_is_one(seed):
    scenario = random_fleet(seed)
    for strategy, plan in cep2p.compare(scenario, method="flow").items():
        assert (plan.fuel_used_kg or math.inf) >= oracle.least_fuel(scenario, strategy) * (1 - 1e-9)
        assert plan.found == (oracle.least_fuel(scenario, strategy) < math.inf)


@pytest.mark.parametrize("seed", range(12))
def test_more_freedom_never_costs_more_and_labels_do_not_matter(seed):
    settings = {
        "transfer_model": ("phasing", "lambert")[seed % 2],
        "time_split": ("equal", "best")[seed % 3 == 0],
    }
    scenario = random_fleet(seed, 10, duration_periods=26, **settings)
    fuel, slack = fuels(scenario), 1 + 1e-4
    assert cep2p.solve(scenario).assignment_bound_kg <= fuel["ce"] * slack
    assert fuel["ce"] <= min(fuel["e"], fuel["c"]) * slack
    assert max(fuel["e"], fuel["c"]) <= fuel["p2p"] * slack

    turned = [replace(each, phase_deg=each.phase_deg + 123.4) for each in scenario.satellites]
    random.Random(seed).shuffle(turned)
    slots = [each + 123.4 for each in scenario.empty_slots_deg]
    assert fuels(replace(scenario, satellites=turned, empty_slots_deg=slots)) == pytest.approx(fuel, rel=1e-4)


@pytest.mark.parametrize("seed", [2, 27, 71, 75, 95, 116])
def test_fractional_relaxations_are_closed_with_cuts_and_without(seed, monkeypatch):
    scenario = random_fleet(seed, 8, duration_periods=16, altitude_km=8000)
    expected = oracle.least_fuel_by_milp(scenario)
    assert oracle.least_fuel_by_milp(scenario, whole=False) < expected * (1 - 2e-4)
    with_cuts = cep2p.solve(scenario)
    monkeypatch.setattr(driver, "CUTS", replace(driver.CUTS, most_rounds=0))
    without = solved_here(scenario)
    for plan in (with_cuts, without):
        assert plan.status == "optimal"
        assert plan.fuel_used_kg == pytest.approx(expected, rel=1e-4)
        assert plan.lower_bound_kg <= expected * (1 + 1e-9)
