from dataclasses import replace

import pytest

import cep2p
from support.fleets import (
    BELTS,
    belt,
    drained,
    fleet,
    ruled,
    tanker_ring,
    tilted,
    with_satellite,
    with_tanker,
)


@pytest.mark.parametrize("effort", [1e-6, 0.0005, 0.001, 0.002])
def test_a_plan_that_ran_out_of_effort_is_repeatable_and_its_bound_true(effort):
    plan = cep2p.solve(fleet("belt64-0"), effort=effort)
    cep2p.solve(fleet("c1"))
    assert plan == cep2p.solve(fleet("belt64-0"), effort=effort)
    assert plan.out_of_effort == (plan.status == "feasible")
    assert plan.out_of_effort or effort > 0.001
    assert 0 < plan.lower_bound_kg <= BELTS["belt64-0"]["best_known"] + 1e-4 <= plan.fuel_used_kg + 2e-4
    assert plan.close_approaches is not None


@pytest.mark.parametrize(
    ("scenario", "strategy"),
    [
        (drained("block32", receivers_per_donor=3, time_split="best"), "ce"),
        (tanker_ring(8, 40), "mixed"),
    ],
)
def test_groups_and_tankers_stop_at_their_effort(scenario, strategy):
    cut_short, whole = (cep2p.solve(scenario, strategy, effort=each) for each in (0.003, 1))
    assert (cut_short.out_of_effort, whole.out_of_effort) == (True, False)
    assert cut_short.lower_bound_kg <= whole.fuel_used_kg <= cut_short.fuel_used_kg
    assert cut_short == cep2p.solve(scenario, strategy, effort=0.003)


def test_running_out_is_never_taken_for_proof_that_there_is_no_plan():
    plan = cep2p.solve(drained("block32", receivers_per_donor=3), effort=1e-6)
    assert (plan.status, plan.out_of_effort) == ("unknown", True)
    assert "effort" in plan.reason


EDITS = {
    "moved": lambda each: with_satellite(each, 5, phase_deg=each.satellites[5].phase_deg + 40.003),
    "drained": lambda each: with_satellite(
        each, [x.is_donor for x in each.satellites].index(True), fuel_kg=9
    ),
    "removed": lambda each: replace(each, satellites=each.satellites[3:], empty_slots_deg=()),
    "renamed": lambda each: replace(
        each, satellites=[replace(x, name=x.name + "'") for x in each.satellites]
    ),
    "hurried": lambda each: replace(each, duration_periods=12, time_split="equal", exchange_periods=1),
    "tilted": lambda each: tilted(each, 0, 0.05, 0),
    "ruled": lambda each: ruled(each, 1, 6),
    "given a tanker": with_tanker,
    "another fleet": lambda _: fleet("block32"),
}


@pytest.mark.parametrize("strategy", ["ce", "c", "e", "p2p"])
@pytest.mark.parametrize("edit", EDITS)
def test_a_start_never_changes_a_proven_plan(edit, strategy):
    """Every plan on the way has passed the replay, or `solve` would have raised."""
    before = belt(32, 7)
    after = EDITS[edit](before)
    plan = cep2p.solve(after, strategy, start=cep2p.solve(before))
    assert plan.status == "optimal"
    assert plan == cep2p.solve(after, strategy)


def test_a_start_gives_a_good_plan_with_no_effort_at_all():
    before = fleet("belt64-2")
    after = with_satellite(before, 11, phase_deg=before.satellites[11].phase_deg - 9)
    cold, warm = (cep2p.solve(after, effort=1e-6, start=each) for each in (None, cep2p.solve(before)))
    assert warm.fuel_used_kg < 1.005 * cep2p.solve(after).fuel_used_kg < cold.fuel_used_kg


def test_a_start_must_be_a_plan():
    with pytest.raises(cep2p.InputError, match="start must be a Plan"):
        cep2p.solve(fleet("c1"), start=fleet("c1"))
