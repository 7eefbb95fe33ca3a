import math
from dataclasses import replace

import numpy as np
import pytest

import cep2p
from cep2p.flight.approaches import screen
from cep2p.search.itinerary import Itinerary, Meeting
from cep2p.search.pairs.problem import PairProblem
from support import oracle, tour_oracle
from support.fleets import PLAIN_TOURS, drained, fleet, tanker_ring, tour_case, tour_fleet, with_satellite


def needy(seed):
    return with_satellite(tour_fleet(seed, 3, 1, donors_per_receiver=3), 3, min_fuel_kg=30, capacity_kg=45)


SMALL = [
    *((tour_fleet(seed, 1, 3, receivers_per_donor=3), "p2p") for seed in (0, 6, 12, 18)),
    *((tour_fleet(seed, 1, 2, receivers_per_donor=2), "ce") for seed in range(4)),
    *((tour_fleet(seed, 2, 3, receivers_per_donor=2, time_split="equal"), "c") for seed in (1, 7)),
    *((needy(seed), strategy) for seed, strategy in ((2, "p2p"), (8, "c"), (14, "p2p"), (20, "e"))),
    *((tour_fleet(seed, 0, 3, {"keeps_slot": seed % 2 == 0}), "tanker") for seed in (3, 4, 9, 10)),
    *((tour_fleet(seed, 1, 2, {"stays_put": True}), x) for seed in (4, 40) for x in ("tanker", "mixed")),
    *((tour_fleet(seed, 0, 2, {}), "mixed") for seed in range(5)),
]


@pytest.mark.parametrize(("scenario", "strategy"), SMALL)
def test_small_cases_equal_brute_force_and_no_bound_is_above_it(scenario, strategy):
    plan = cep2p.solve(scenario, strategy)
    fuel = plan.fuel_used_kg or math.inf
    expected = tour_oracle.least_fuel(scenario, strategy, below=1.01 * fuel)
    assert fuel == pytest.approx(expected, rel=1e-4)
    if plan.found:
        assert 0 < plan.lower_bound_kg <= expected * (1 + 1e-9)


@pytest.mark.parametrize(("name", "key"), [(name, key) for name in PLAIN_TOURS for key in PLAIN_TOURS[name]])
def test_plain_plans_are_matched_or_beaten(name, key):
    plan = cep2p.solve(tour_case(name), key.removesuffix("_at_most"))
    assert round(plan.fuel_used_kg, 4) <= PLAIN_TOURS[name][key]
    assert plan.gap_percent < 3


@pytest.mark.parametrize("name", ["c1", "c2", "c3", "c4", "c6", "c7"])
def test_a_drained_donor_is_made_up_for_by_groups_where_the_fuel_allows(name):
    plan = cep2p.solve(drained(name, receivers_per_donor=3, time_split="best"))
    assert plan.status == ("infeasible" if name in ("c4", "c7") else "optimal")


@pytest.mark.parametrize("strategy", ["p2p", "c", "e", "ce"])
def test_more_partners_never_cost_fuel(strategy):
    fuels = [
        cep2p.solve(
            fleet("c1", receivers_per_donor=served, donors_per_receiver=filled), strategy
        ).fuel_used_kg
        for served, filled in ((1, 1), (2, 1), (3, 2))
    ]
    assert fuels[0] > fuels[1] >= fuels[2] * (1 - 1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_mixed_never_burns_more_than_tanker_or_ce_and_is_the_default(seed):
    scenario = tour_fleet(
        seed, 3, 3, {}, duration_periods=30, transfer_model=("phasing", "lambert")[seed % 2]
    )
    plans = cep2p.compare(scenario)
    assert list(plans) == ["p2p", "c", "e", "ce", "tanker", "mixed"]
    assert (
        plans["mixed"].fuel_used_kg
        <= min(plans[x].fuel_used_kg or math.inf for x in ("ce", "tanker")) * 1.0001
    )
    assert cep2p.solve(scenario) == plans["mixed"]
    assert "t" not in plans["ce"].active
    assert {each.donor for each in plans["tanker"].maneuvers} == {"t"}


def test_a_parked_tanker_changes_nothing_for_the_four():
    c1 = fleet("c1")
    tanker = cep2p.Satellite("t", 9, 500, 500, 0, 500, 310, tanker=True)
    assert (
        cep2p.solve(replace(c1, satellites=[*c1.satellites, tanker]), "ce").maneuvers
        == cep2p.solve(c1).maneuvers
    )


def test_in_figure_1b_the_tanker_fills_six_and_each_passes_fuel_on_without_waiting():
    plan = cep2p.solve(fleet("figure1"))
    filled = {each.receiver: each for each in plan.maneuvers if each.donor == "tanker"}
    relayed = [each for each in plan.maneuvers if each.donor != "tanker"]
    assert (len(filled), {each.donor for each in relayed}) == (6, set(filled))
    assert min(x.legs[0].burns[0].time_s for x in relayed) < max(x.exchange_start_s for x in filled.values())


def test_two_tankers_share_the_ring():
    one, two = (cep2p.solve(tanker_ring(8, 60, tankers=count), "tanker") for count in (1, 2))
    assert {each.donor for each in two.maneuvers} == {"t1", "t2"}
    assert two.fuel_used_kg < one.lower_bound_kg


def test_a_depot_that_is_too_small_leaves_the_rest_to_a_tanker():
    scenario = with_satellite(tanker_ring(8, 80, 6, tankers=2), 8, stays_put=True, fuel_kg=45)
    donors = [each.donor for each in cep2p.solve(scenario, "tanker").maneuvers]
    assert 0 < donors.count("t1") <= 3  # 35 kg to spare, and 9 kg each before any trip


def test_a_depots_last_guest_needs_no_turnaround():
    """Two exchanges of a period and one turnaround of 0.01 leave 0.009 periods for the two short trips."""
    guests = [
        cep2p.Satellite(name, phase, 100, 5, 10, 30, 300) for name, phase in (("a", 10.002), ("b", 9.998))
    ]
    depot = cep2p.Satellite("t", 10, 500, 200, 5, 200, 300, tanker=True, stays_put=True)
    assert cep2p.solve(cep2p.Scenario(35786, 2.019, [*guests, depot], exchange_periods=1), "tanker").found


def test_one_donor_can_serve_many():
    scenario = with_satellite(tanker_ring(9, 60, receivers_per_donor=9), 9, tanker=False, keeps_slot=False)
    as_tanker = cep2p.solve(tanker_ring(9, 60), "tanker")
    assert cep2p.solve(scenario, "p2p").fuel_used_kg == pytest.approx(as_tanker.fuel_used_kg, rel=1e-3)


@pytest.mark.parametrize(
    "scenario",
    [
        fleet("figure1", duration_periods=40, transfer_model="lambert"),
        tour_case("two-donors"),
        fleet("depot"),
    ],
)
def test_tours_fly_under_numerical_integration(scenario):
    plan = cep2p.solve(scenario)
    for name in plan.active:
        own = [each for each in plan.maneuvers if name in (each.donor, each.receiver)]
        times = np.array([*(each.exchange_start_s for each in own), scenario.duration_s])
        slots = np.radians([*(each.rendezvous_deg for each in own), own[-1].final_deg(name)])
        flown = oracle.integrated(
            scenario, scenario.satellite(name).phase_deg, oracle.burns_of(plan, name), times
        )
        expected = scenario.radius_km * np.exp(1j * (slots + 2 * np.pi * times / scenario.period_s))
        assert flown[:, :2] @ [1, 1j] == pytest.approx(expected, abs=0.01)


def test_a_relay_is_kept_away_from_those_it_passes():
    free, apart = (cep2p.solve(fleet("figure1", keep_out_km=km)) for km in (0, 1))
    assert min(each.distance_km for each in free.close_approaches) < 0.01
    assert (apart.keep_out_violations, apart.reason) == ((), None)
    assert apart.keep_out_cost_kg == pytest.approx(apart.fuel_used_kg - free.fuel_used_kg)


def test_a_tanker_passing_one_that_it_serves_later_is_a_close_approach():
    """Two revolutions to the slot 60° on, with the first ending on the satellite at 30°."""
    scenario = replace(tanker_ring(12, 30), altitude_km=35786)
    scenario = replace(
        scenario, satellites=[*scenario.satellites[1:3], replace(scenario.satellites[12], phase_deg=0)]
    )
    problem = PairProblem(scenario)
    meetings = [Meeting(2, 1, 1, 2 - 1 / 6), Meeting(2, 0, 0, 15)]
    maneuvers = Itinerary.of(problem, meetings, {2: problem.slots}).maneuvers()
    first, *_ = screen(cep2p.Plan(scenario, "tanker", "exact", "feasible", maneuvers))
    assert (first.satellites, first.time_s / scenario.period_s) == (("s2", "t1"), pytest.approx(1 - 1 / 12))
    assert first.distance_km < 0.001


def test_sweeps_take_the_strategies_that_the_fleet_can_follow():
    points = cep2p.sweep(fleet("depot"), "duration_periods", [40, 80])
    fuel = {(each.value, each.plan.strategy): each.plan.fuel_used_kg for each in points}
    assert len(fuel) == 12
    assert fuel[80, "mixed"] < fuel[80, "tanker"] < fuel[40, "tanker"]


@pytest.mark.parametrize(
    ("scenario", "strategy"), [(fleet("depot"), "mixed"), (fleet("short-of-donors"), "ce")]
)
def test_the_flow_method_says_that_it_knows_only_pairs(scenario, strategy):
    plan = cep2p.solve(scenario, strategy, "flow")
    assert (plan.status, "only one-for-one pairs" in plan.reason) == ("unknown", True)
