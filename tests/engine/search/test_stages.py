"""What holds across the stages: the clock decides nothing, and a stopped search can be resumed."""

import itertools
import json
import time
from dataclasses import replace

import pytest

import cep2p
from cep2p.search import job
from cep2p.search.conjunctions.screening import LegScreen
from cep2p.search.remedies import trials
from support.fleets import FIXTURES, drained, fleet, with_satellite
from support.solving import solved_here

BELT = fleet("belt64-0")
WITH_USAGES = replace(BELT, satellites=[replace(each, usage_kg_per_year=0.01) for each in BELT.satellites])
FOUR_YEARS = cep2p.load(FIXTURES / "rules" / "four-years.json")
TINY_EFFORT = 1e-6


def test_remedies_are_the_same_on_a_machine_of_any_speed(monkeypatch):
    scenario, plans = fleet("c7", duration_periods=11), []
    for tick_s in (0, 3600):
        with monkeypatch.context() as patch:
            for clock in ("monotonic", "perf_counter", "process_time", "time"):
                patch.setattr(time, clock, itertools.count(0, tick_s).__next__)
            plans.append(solved_here(scenario, "p2p", remedies=True))
    assert [each.text.split()[0] for each in plans[0].remedies] == ["Use", "Allow"]
    assert plans[0] == plans[1]


@pytest.fixture
def searches(monkeypatch):
    """The request and the budget of each search that is started. Its checkpoint is its place in this list."""
    started, search_for = [], job.search_for

    def recorded(request, bench, watch, budget):
        search = search_for(replace(request, start=None), bench, watch, budget)
        checkpoint = f"state {len(started)}".encode()
        search.checkpoint = lambda: checkpoint
        started.append((request, budget))
        return search

    monkeypatch.setattr(job, "search_for", recorded)
    return started


def test_the_trials_of_remedies_are_limited_although_the_request_is_not(searches):
    assert solved_here(fleet("c1", duration_periods=1), remedies=True).remedies
    main, *trials = (budget.allowance for _, budget in searches)
    assert main == float("inf")
    assert 0 < max(trials) < 2  # counted seconds


def test_keeping_a_remedys_plan_apart_is_limited_too(monkeypatch):
    screenings, shown, is_clear = [], [], LegScreen.is_clear

    def has_remedy():
        return any(each.remedies for each in shown)

    monkeypatch.setattr(LegScreen, "is_clear", lambda *given: screenings.append(1) or is_clear(*given))
    monkeypatch.setattr(trials, "REMEDIES", replace(trials.REMEDIES, steps_apart=5))
    scenario = fleet("o3b-like", duration_periods=60, keep_out_km=50)
    plan = solved_here(scenario, "tanker", remedies=True, on_progress=shown.append, should_stop=has_remedy)
    assert [each.text for each in plan.remedies] == ["Use the CE-P2P strategy"]
    assert 0 < len(screenings) <= 5  # without a limit there are hundreds


@pytest.mark.parametrize(
    "scenario",
    [
        BELT,
        with_satellite(BELT, 0, keeps_slot=True),
        replace(WITH_USAGES, life_years=1),
        replace(FOUR_YEARS, life_years="longest"),
        fleet("c1", keep_out_km=1),
        drained("block32", receivers_per_donor=3),
    ],
    ids=["plain", "rules", "years", "longest", "keep-out", "no plan yet"],
)
def test_a_checkpoint_goes_from_the_main_search_to_the_next_main_search_only(scenario, searches):
    stopped = solved_here(scenario, effort=TINY_EFFORT)
    assert stopped.out_of_effort
    first, _ = searches[int(stopped.checkpoint.split()[1])]
    assert first.scenario == scenario.at_life(stopped.life_years)

    searches.clear()
    solved_here(scenario, effort=TINY_EFFORT, start=stopped)
    (resumed,) = (request for request, _ in searches if request.start)
    assert resumed.start.checkpoint == stopped.checkpoint
    assert resumed.start.scenario == resumed.scenario == first.scenario


@pytest.mark.parametrize(
    ("scenario", "strategy"), [(replace(BELT, duration_periods=33), "ce"), (BELT, "e")], ids=["edit", "e"]
)
def test_a_start_for_another_request_keeps_its_maneuvers_and_loses_its_checkpoint(
    scenario, strategy, searches
):
    stopped = solved_here(BELT, effort=TINY_EFFORT)
    solved_here(scenario, strategy, effort=TINY_EFFORT, start=stopped)
    request, _ = searches[-1]
    assert (request.start.maneuvers, request.start.checkpoint) == (stopped.maneuvers, None)


def test_a_checkpoint_is_never_shown_and_a_finished_plan_has_none(searches):
    stopped = solved_here(BELT, effort=TINY_EFFORT)
    assert stopped.checkpoint == b"state 0"
    assert stopped == replace(stopped, checkpoint=None)
    assert "state 0" not in repr(stopped) + cep2p.describe(stopped) + json.dumps(cep2p.to_dict(stopped))
    assert solved_here(fleet("c1")).checkpoint is None


@pytest.mark.parametrize(
    ("scenario", "strategy"),
    [
        (with_satellite(fleet("c1", keep_out_km=1), 0, keeps_slot=True), "e"),
        (replace(FOUR_YEARS, life_years="longest"), "ce"),
    ],
)
def test_wherever_the_work_is_stopped_the_answer_is_complete(scenario, strategy):
    polls = itertools.count()
    solved_here(scenario, strategy, should_stop=lambda: next(polls) < 0)
    total = next(polls)
    for last in range(0, total, max(1, total // 12)):
        polls = itertools.count()
        plan = solved_here(scenario, strategy, should_stop=lambda n=polls, last=last: next(n) >= last)
        assert plan.scenario == scenario
        if plan.found:
            assert plan.close_approaches is not None
            assert not (plan.status == "optimal" and plan.keep_out_violations)
        else:
            assert (plan.status, plan.maneuvers) == ("unknown", ())
