import math
from dataclasses import replace

import pytest

import cep2p
from cep2p.flight.replay import faults
from support import oracle, tour_oracle
from support.fleets import (
    FIXTURES,
    OPTIMA,
    fleet,
    random_fleet,
    ruled,
    tilted,
    tour_fleet,
    with_satellite,
)

# From full enumeration, solved with HiGHS.
RULED = {"c1-flags": 20.9831, "c1-pairs": 20.5021, "mixed12-flags": 11.5361}


@pytest.mark.parametrize("name", RULED)
def test_known_optima_and_what_their_rules_cost(name):
    plan = cep2p.solve(cep2p.load(FIXTURES / "rules" / f"{name}.json"))
    assert (plan.status, round(plan.fuel_used_kg, 4)) == ("optimal", RULED[name])
    free_kg = OPTIMA[name.split("-")[0]]["phasing"]["ce"]
    assert plan.rules_cost_kg == pytest.approx(RULED[name] - free_kg, abs=1e-3)
    assert f"rules cost {plan.rules_cost_kg:.3f} kg" in cep2p.describe(plan)


@pytest.mark.parametrize("seed", range(24))
def test_pairs_equal_brute_force_and_flow_keeps_the_rules(seed):
    best = {"time_split": "best"} if seed % 6 == 0 else {}
    scenario = ruled(random_fleet(seed, 4 if best else 5 + seed % 2, duration_periods=24, **best), seed)
    for strategy, plan in cep2p.compare(scenario).items():
        expected = oracle.least_fuel(scenario, strategy)
        assert plan.status == ("optimal" if expected < math.inf else "infeasible")
        assert (plan.fuel_used_kg or math.inf) == pytest.approx(expected, rel=1e-7)
        if not best:
            assert cep2p.solve(scenario, strategy, "flow").found == plan.found


TOURS = [
    *((tour_fleet(seed, 2, 2, receivers_per_donor=2, time_split="equal"), "ce") for seed in range(5)),
    *((tour_fleet(seed, 1, 3, receivers_per_donor=3), "p2p") for seed in (0, 6, 12)),
    *((tour_fleet(seed, 1, 2, {"stays_put": True}), "mixed") for seed in (4, 40, 41)),
    *((tour_fleet(seed, 1, 2, {}), "mixed") for seed in range(4)),
    *((tour_fleet(seed, 0, 3, {}), "tanker") for seed in (3, 4)),
]


@pytest.mark.parametrize(("seed", "case"), list(enumerate(TOURS)))
def test_groups_and_tankers_equal_brute_force(seed, case):
    scenario, strategy = ruled(case[0], seed, 2), case[1]
    plan = cep2p.solve(scenario, strategy)
    fuel = plan.fuel_used_kg or math.inf
    assert fuel == pytest.approx(tour_oracle.least_fuel(scenario, strategy, below=1.01 * fuel), rel=1e-4)


@pytest.mark.parametrize(
    "pairs", [[("n0", "n3"), ("n1", "n3")], [("n1", "n3"), ("n2", "n3")], [("n2", "n3")]]
)
def test_required_donors_fill_one_receiver_together(pairs):
    scenario = tour_fleet(2, 3, 1, donors_per_receiver=3, duration_periods=14, required_pairs=pairs)
    scenario = with_satellite(scenario, 3, min_fuel_kg=30, capacity_kg=45)
    plan = cep2p.solve(scenario, "p2p")
    assert plan.fuel_used_kg == pytest.approx(
        tour_oracle.least_fuel(scenario, "p2p", 1.01 * plan.fuel_used_kg), rel=1e-4
    )


@pytest.mark.parametrize("model", ["lambert", "drift"])
def test_everyone_keeping_its_slot_is_going_home(model):
    scenario = replace(tilted(fleet("mixed12", time_split="best"), 0, 0.02), transfer_model=model)
    pinned = replace(scenario, satellites=[replace(each, keeps_slot=True) for each in scenario.satellites])
    for freer, homing in (("ce", "c"), ("e", "p2p")):
        expected = cep2p.solve(scenario, homing).fuel_used_kg
        assert cep2p.solve(pinned, freer).fuel_used_kg == pytest.approx(expected, rel=1e-4)


def flagged(scenario, **names):
    for key, index in ((key, int(name[1:]) - 1) for key, own in names.items() for name in own.split()):
        scenario = with_satellite(scenario, index, **{key: True})
    return scenario


PAIR = {"required_pairs": [("s1", "s3")]}


@pytest.mark.parametrize(
    ("scenario", "why"),
    [
        (fleet("c1", **PAIR, forbidden_pairs=[("s1", "s3")]), "another says that s1 must not serve s3"),
        (flagged(fleet("c1", **PAIR), keeps_fuel="s1"), "s1 keeps its fuel"),
        (flagged(fleet("c1", **PAIR), stays_put="s1 s3"), "both stay put"),
        (fleet("c1", required_pairs=[("s3", "s1")]), "s1 needs no fuel"),
        (fleet("c1", required_pairs=[("s4", "s3")]), "s4 needs fuel itself"),
        (fleet("c1", required_pairs=[("s1", "s3"), ("s1", "s4")]), "a donor serves at most 1"),
        (fleet("c1", required_pairs=[("s1", "s3"), ("s2", "s3")]), "a receiver takes from at most 1"),
        (flagged(fleet("c1"), keeps_fuel="s2", keeps_slot="s4"), "one without “s2 keeps its fuel”."),
        (
            flagged(fleet("c1"), keeps_fuel="s2 s8", keeps_slot="s4"),
            "“s2 keeps its fuel” and “s8 keeps its fuel”.",
        ),
    ],
)
def test_rules_that_leave_no_plan_are_named_and_dropping_them_is_offered(scenario, why):
    assert why in cep2p.solve(scenario).reason
    plan = cep2p.solve(scenario, remedies=True)
    assert (plan.status, plan.remedies[0].text[:13]) == ("infeasible", "Drop the rule")
    assert cep2p.solve(plan.remedies[0].scenario).fuel_used_kg <= plan.remedies[0].fuel_kg * (1 + 1e-9)
    assert "remove " in cep2p.describe(plan)


def test_rules_are_not_blamed_when_there_would_be_no_plan_without_them():
    plan = cep2p.solve(flagged(fleet("c1", duration_periods=1), keeps_slot="s1"))
    assert (plan.status, "rule" in plan.reason) == ("infeasible", False)


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda x: flagged(x, keeps_slot="s1"), "s1 does not keep its slot"),
        (lambda x: flagged(x, stays_put="s1"), "s1 moves, but must stay put"),
        (lambda x: flagged(x, keeps_fuel="s1"), "s1 does not keep its fuel"),
        (lambda x: replace(x, forbidden_pairs=[("s1", "s3")]), "s1 must not serve s3, and does"),
        (lambda x: replace(x, required_pairs=[("s2", "s3")]), "s2 must serve s3, and does not"),
    ],
)
def test_the_replay_checks_each_rule(spoil, fault):
    plan = cep2p.solve(fleet("c1"))
    assert faults(replace(plan, scenario=spoil(plan.scenario))) == [fault]


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([["s1", "s99"]], "names 's99', which is not one"),
        ([["s1", "s1"]], "with itself"),
        (["s1", "s3"], "a list of"),
        (3, "a list of"),
    ],
)
def test_bad_pairs_are_refused(pairs, message):
    with pytest.raises(cep2p.InputError, match=message):
        fleet("c1", forbidden_pairs=pairs)
