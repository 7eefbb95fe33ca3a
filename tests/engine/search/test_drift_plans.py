import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import cep2p
from cep2p.physics.drift.model import DriftModel
from cep2p.physics.legs import ANY_VEHICLE, BoundTerms, Legs
from cep2p.search.conjunctions import keep_out
from support import j2, oracle
from support.fleets import (
    fleet,
    random_fleet,
    tilted,
    tour_case,
    tour_fleet,
    transfers_of,
    visit,
    with_satellite,
)
from support.solving import solved_here


@pytest.mark.parametrize("seed", range(10))
def test_exact_equals_brute_force_over_the_same_legs(seed, monkeypatch):
    scenario = random_fleet(seed, 4, duration_periods=30, time_split=("equal", "best")[seed % 2])
    scenario = tilted(scenario, seed, 0.1)
    model, slots = transfers_of(scenario), np.arange(len(scenario.slots_deg))
    travel, number = 30 - scenario.exchange_periods, scenario.slots_deg.index
    turned = np.pi / 32 * np.arange(-15, 16) if scenario.time_split == "best" else [0]

    @cache
    def table(opens, closes):
        return (
            model.delta_v(Legs.of(ANY_VEHICLE, slots[:, None], slots, opens, closes, opens > 0))
            * scenario.speed_m_s
        )

    def maneuver_fuel(_, pair, slot, ends):
        return min(
            oracle.pair_fuel(
                pair,
                [table(0.0, split)[number(each.phase_deg), number(slot)] for each in pair],
                [table(30 - travel + split, 30.0)[number(slot), number(each)] for each in ends],
            )
            for split in travel / 2 * (1 + np.sin(turned))
        )

    monkeypatch.setattr(oracle, "maneuver_fuel", maneuver_fuel)
    for strategy, plan in cep2p.compare(scenario).items():
        expected = oracle.least_fuel(scenario, strategy)
        assert plan.status == ("optimal" if expected < math.inf else "infeasible")
        assert (plan.fuel_used_kg or math.inf) == pytest.approx(expected, rel=1e-4)


def test_the_flow_method_finds_a_plan_no_better_than_the_exact_one():
    scenario = fleet("low-orbit", keep_out_km=0)
    exact, flow = (cep2p.solve(scenario, method=each).fuel_used_kg for each in ("exact", "flow"))
    assert exact <= flow * (1 + 1e-4) < 1.1 * exact


@pytest.mark.parametrize(
    ("seed", "strategy", "tanker"),
    [(0, "ce", None), (1, "p2p", None), (7, "e", None), (4, "mixed", {"stays_put": True})],
)
def test_the_bounds_on_legs_rule_out_no_better_group(seed, strategy, tanker, monkeypatch):
    scenario = tilted(tour_fleet(seed, 2, 3, tanker, receivers_per_donor=3, duration_periods=60), seed, 0.3)
    plan, least = solved_here(scenario, strategy), DriftModel.bound_terms
    monkeypatch.setattr(
        DriftModel, "bound_terms", lambda *given: BoundTerms(*(0.01 * x for x in least(*given)))
    )
    unpruned = solved_here(scenario, strategy)
    assert plan.lower_bound_kg <= unpruned.fuel_used_kg * (1 + 1e-4)
    assert plan.fuel_used_kg == pytest.approx(unpruned.fuel_used_kg, rel=2e-3)


def test_a_depots_guests_leave_room_for_each_others_waits():
    plan = cep2p.solve(tilted(tour_case("depot"), 0, 0, 53), "tanker")
    assert len(plan.maneuvers) == 6
    assert plan.gap_percent < 4  # off the equator, the bound on each leg is about 3% under its price


def test_a_leg_that_passes_a_satellite_drifts_outside_the_keep_out_and_says_what_that_costs():
    free = visit(8000, None, 4, 40)
    free = replace(free, satellites=(*free.satellites, cep2p.Satellite("b", 19, 10, 1, 1, 2, 300)))
    loose, plan = (cep2p.solve(replace(free, keep_out_km=km), "p2p") for km in (0, 8))
    assert min(each.distance_km for each in loose.close_approaches) < 3
    assert plan.status == "optimal"
    assert plan.keep_out_cost_kg == pytest.approx(plan.fuel_used_kg - loose.fuel_used_kg)
    # Two Hohmann transfers over a height h cost v·h/r, and there are two legs.
    assert plan.delta_v_m_s == pytest.approx(2 * free.speed_m_s * 8 / free.radius_km, rel=0.03)
    tracks, times = j2.tracks(plan, j2.ephemerides(plan)), np.linspace(0, free.duration_s, 20_000)
    assert 8 < np.linalg.norm(tracks["d"].positions(times) - tracks["b"].positions(times), axis=1).min() < 8.4


@pytest.mark.parametrize(("km", "most_kg"), [(1, 1.7), (5, 3.0)])
def test_a_long_mission_is_cleared_cheaply(km, most_kg):
    plan = cep2p.solve(fleet("o3b-like", duration_periods=450, transfer_model="drift", keep_out_km=km))
    assert (plan.keep_out_violations, plan.reason) == ((), None)
    assert plan.fuel_used_kg < most_kg


def test_a_keep_out_that_no_tank_can_pay_for_gives_the_plan_without_it_and_says_so():
    scenario = with_satellite(visit(8000, None, 4, 400), 0, fuel_kg=2.002, capacity_kg=3)
    bystander = cep2p.Satellite("b", 19, 10, 1, 1, 2, 300)
    plan = cep2p.solve(replace(scenario, satellites=(*scenario.satellites, bystander), keep_out_km=5), "p2p")
    assert plan.status == "feasible"
    assert "d and b still pass within" in plan.reason


@pytest.mark.parametrize("model", ["drift", "lambert"])
def test_a_pair_that_starts_too_close_is_said_once_from_the_first_plan_and_not_searched_over(
    model, monkeypatch
):
    scenario = visit(35786, None, 40, 10, transfer_model=model, keep_out_km=5)
    twins = (cep2p.Satellite(f"t{n}", 200 + 0.004 * n, 10, 1, 1, 2, 300) for n in (1, 2))
    scenario, shown = replace(scenario, satellites=(*scenario.satellites, *twins)), []
    monkeypatch.delattr(keep_out, "cleared")
    plan = solved_here(scenario, on_progress=shown.append)
    said = f"t1 and t2 start {math.radians(0.004) * scenario.radius_km:.3f} km apart"
    assert said in next(each for each in shown if each.found).reason
    assert (plan.status, plan.at_fault, len(plan.close_approaches)) == ("feasible", ("t1", "t2"), 1)
    assert cep2p.describe(plan).count("t1 and t2") == cep2p.describe(plan).count(said) == 1


def test_no_plan_names_the_price_of_turning():
    plan = cep2p.solve(with_satellite(visit(550, (53, 0), 30, 100, (63, 0)), 0, fuel_kg=5))
    assert "Turning a plane costs 132 m/s a degree" in plan.reason
