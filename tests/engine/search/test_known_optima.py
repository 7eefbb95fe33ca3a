"""Against the paper, and against optima found by enumerating every maneuver."""

import numpy as np
import pytest

import cep2p
from cep2p.search.pairs.problem import PairProblem
from support.fleets import BELTS, BRACKETS, OPTIMA, fleet


@pytest.mark.parametrize("model", ["phasing", "lambert"])
@pytest.mark.parametrize("name", OPTIMA)
def test_every_strategy_and_the_bound(name, model):
    expected = OPTIMA[name][model]
    for strategy, plan in cep2p.compare(fleet(name, transfer_model=model)).items():
        assert plan.status == "optimal"
        assert plan.fuel_used_kg == pytest.approx(expected[strategy], rel=2e-4)
        assert plan.fuel_used_kg * (1 - 1e-4) <= plan.lower_bound_kg <= plan.fuel_used_kg
        assert plan.assignment_bound_kg == pytest.approx(expected["assignment_bound"], rel=2e-4)
        assert plan.eta_percent == pytest.approx(
            100 * (expected[strategy] / expected["assignment_bound"] - 1), abs=0.05
        )


@pytest.mark.parametrize("name", OPTIMA)
def test_the_best_split_beats_a_quarter_period_grid(name):
    phasing, lambert = (
        cep2p.solve(fleet(name, time_split="best", transfer_model=m)) for m in ("phasing", "lambert")
    )
    assert phasing.status == lambert.status == "optimal"
    assert phasing.fuel_used_kg < OPTIMA[name]["phasing"]["ce_best_split_at_most"]
    assert lambert.fuel_used_kg <= phasing.fuel_used_kg


@pytest.mark.parametrize(("name", "bracket"), {**BRACKETS, **BELTS}.items())
def test_large_fleets_are_proven_within_their_brackets(name, bracket):
    plan = cep2p.solve(fleet(name))
    assert plan.status == "optimal"
    assert bracket["at_least"] - 1e-4 <= plan.fuel_used_kg <= bracket["best_known"] + 1e-4


@pytest.mark.parametrize(
    ("name", "delta_v"),
    [
        ("c1", 648.73),
        ("c2", 823.99),
        ("c3", 323.68),
        ("c4", 323.68),
        ("c5", 641.03),
        ("c6", 633.48),
        ("c7", 747.12),
    ],
)
def test_the_flow_method_finds_the_least_delta_v(name, delta_v):
    plan = cep2p.solve(fleet(name), method="flow")
    assert plan.delta_v_m_s == pytest.approx(delta_v, abs=0.006)
    assert (plan.status == "optimal") == (
        plan.fuel_used_kg < OPTIMA[name]["phasing"]["assignment_bound"] * 1.0001
    )


def test_the_flow_method_cuts_off_plans_that_cannot_be_flown():
    plan = cep2p.solve(fleet("mixed32"), method="flow")
    assert plan.status == "feasible"
    assert plan.fuel_used_kg >= BRACKETS["mixed32"]["at_least"]


def test_the_papers_printed_plan_and_bound_for_c1(printed_plan):
    assert round(printed_plan.fuel_used_kg, 2) == 19.11
    assert round(cep2p.solve(fleet("c1")).assignment_bound_kg, 2) == 17.05


@pytest.mark.parametrize(("model", "fuel_kg"), [("phasing", 18.945), ("lambert", 18.576)])
def test_the_papers_printed_ce_plan_costs_what_the_validation_page_says(model, fuel_kg):
    """The paper prints 18.65. Rows are donor, receiver, rendezvous slot and the owners of the final slots."""
    problem = PairProblem(fleet("c1", transfer_model=model))
    slot_of = {round(phase / 18) + 1: index for index, phase in enumerate(problem.slot_deg)}
    printed = [(1, 3, 4, 2, 3), (2, 4, 7, 5, 4), (8, 5, 12, 7, 6), (9, 6, 16, 9, 8), (10, 7, 19, 10, 1)]
    rows = [[slot_of[n if place == 2 else 2 * n - 1] for place, n in enumerate(row)] for row in printed]
    donor, receiver, slot, *ends = np.array(rows).T
    assert problem.at_best_split(donor, receiver, slot, ends).fuel.sum() == pytest.approx(fuel_kg, abs=1e-3)


def test_long_missions_keep_the_equal_split_among_their_windows():
    problem = PairProblem(fleet("c1", duration_periods=9999, time_split="best"))
    assert 4999.5 in problem.opens
    assert np.all(problem.closes - problem.opens <= 1)


@pytest.mark.parametrize("partners", [1, 2])
@pytest.mark.parametrize("name", ["c1", "c5", "c6"])
def test_of_two_partners_that_are_alike_the_donor_ends_nearer(name, partners):
    plan = cep2p.solve(fleet(name, receivers_per_donor=partners))
    names = [name for each in plan.maneuvers for name in (each.donor, each.receiver)]
    pairs = [each for each in plan.maneuvers if names.count(each.donor) == names.count(each.receiver) == 1]
    assert pairs
    for pair in pairs:
        donor_deg, receiver_deg = (
            abs((pair.final_deg(each) - pair.rendezvous_deg + 180) % 360 - 180)
            for each in (pair.donor, pair.receiver)
        )
        assert donor_deg <= receiver_deg
