"""The stages that make a plan: search, replay, screen and keep apart. `mission.answer` calls them in turn.

Each takes a plan and its job, and returns a plan. A stage that has nothing to do returns the plan that it was
given, and one that is told to stop returns the best that it has.

The side searches at the end of this module run the same stages on a changed request.
"""

import logging
import math
from dataclasses import replace

from cep2p.model.plan import Plan
from cep2p.model.request import Request
from cep2p.model.strategies import STRATEGIES
from cep2p.search.conjunctions import keep_out
from cep2p.search.failure import contradictions, diagnosis
from cep2p.search.incumbent import Stop
from cep2p.search.job import Enough, Job, SideJob
from cep2p.search.master.cbc import Unsolved
from cep2p.search.pairs.flow import OutOfReach
from cep2p.search.progress import Progress
from cep2p.search.searches.tours import narrower
from cep2p.search.verdict import judged, refused, replayed, screened

_log = logging.getLogger(__name__)


def search(plan: Plan, job: Job) -> Plan:
    """Find the maneuvers of least fuel and a lower bound on the fuel, or the reason why there are none."""
    if plain_answer := _without_searching(plan, job.request):
        _log.log(job.log_level, "Search: none is needed")
        return plain_answer
    plan = _searched(job)
    _log.log(
        job.log_level,
        "Search: %d maneuvers and a bound of %.6g kg, for %.3g s of counted work",
        len(plan.maneuvers),
        job.search.incumbent.bound_kg,
        job.search.incumbent.budget.spent,
    )
    return plan


def replay(plan: Plan, job: Job) -> Plan:
    """Fly the maneuvers with code that shares nothing with the search. Raises SolverError if they fail."""
    plan = replayed(plan)
    if plan.found:
        _log.log(job.log_level, "Replay: passed, burning %.6g kg", plan.fuel_used_kg)
    return plan


def screen(plan: Plan, job: Job) -> Plan:
    """List the close approaches. This runs to its end, because every answer must have them."""
    if not plan.found:
        return plan
    job.progress.report(plan)
    plan = judged(screened(plan))
    _log.log(
        job.log_level,
        "Screen: close approaches %d, inside the keep-out distance %d",
        len(plan.close_approaches or ()),
        len(plan.keep_out_violations),
    )
    return plan


def keep_apart(plan: Plan, job: Job) -> Plan:
    """Change the plan, for as little fuel as can be found, until it respects the keep-out distance."""
    if not plan.scenario.keep_out_km or job.searched_kg is None:
        return plan
    if not plan.avoidable_violations:
        return keep_out.with_clearing_cost(plan, job)
    job.progress.report(plan)
    try:
        job.progress.check_stop()
        plan = keep_out.cleared_or_detoured(plan, job)
        for request in narrower(job.request):
            plan = _with_narrower_plan_if_better(plan, request, job)
        plan = keep_out.with_clearing_cost(plan, job)
    except (Stop, Unsolved):
        plan = job.progress.latest
    _log.log(
        job.log_level,
        "Keep apart: %d approaches remain inside the keep-out distance, burning %.6g kg",
        len(plan.keep_out_violations),
        plan.fuel_used_kg,
    )
    return plan


def _without_searching(plan: Plan, request: Request) -> Plan | None:
    """The answer, if it is plain from the request."""
    if plan.status == "infeasible":
        return plan
    scenario = request.scenario
    strategy = STRATEGIES[request.strategy]
    if failure := diagnosis.of_tankers(scenario, strategy) or contradictions.of_rules(scenario, strategy):
        return refused(plan, failure)
    if all(each.is_donor for each in scenario.constellation):
        return replace(
            plan,
            status="optimal",
            reason=None,
            lower_bound_kg=0.0,
            assignment_bound_kg=0.0,
            keep_out_cost_kg=0.0 if scenario.keep_out_km else None,
        )
    if request.method == "flow" and (scenario.allows_groups or strategy.tankers_give):
        reason = "The flow method knows only one-for-one pairs, not groups or tankers. Use the exact method."
        return replace(plan, reason=reason)
    return None


def _searched(job: Job) -> Plan:
    """Run the search. However it ends, what it has found and proven by then still holds."""
    try:
        if failure := job.search.run():
            return _despite_keep_out(job) or refused(job.best_so_far(), failure)
        more = "effort" if job.search.incumbent.budget.ran_out else "time"
        reason = (
            "The search reached its limits with neither a plan nor proof that there is none. "
            f"Allow more {more}, or add fuel."
        )
    except Stop:
        return job.best_so_far()
    except Unsolved as error:
        _log.warning("CBC failed, and the search ends with what it has", exc_info=True)
        reason = f"The search ended early, because {error}."
    except OutOfReach as error:
        reason = f"The flow method gave up: {error}. Use the exact method."
    plan = job.best_so_far()
    return plan if plan.maneuvers else replace(plan, reason=reason)


def _despite_keep_out(job: Job) -> Plan | None:
    """If only the price of the keep-out rules out every plan, the best plan that ignores it."""
    if not job.prices_keep_out:
        return None
    free = best_plan_without_keep_out(job)
    if not free.found:
        return None
    return replace(free, scenario=job.request.scenario)


def _with_narrower_plan_if_better(plan: Plan, request: Request, job: Job) -> Plan:
    """The plan of a narrower request, such as pairs alone, can be the cheaper once both have been cleared."""
    to_beat = keep_out.merit(plan)
    other = best_plan(
        request,
        job.progress,
        enough=lambda incumbent: not to_beat.violations and incumbent.bound_kg >= to_beat.fuel_kg,
    )
    if other.close_approaches is None:
        return plan
    candidate = replace(plan, maneuvers=other.maneuvers, close_approaches=other.close_approaches)
    return keep_out.better_of(plan, candidate, job)


def first_plan(request: Request, parent: Progress) -> Plan:
    """A side search for whether there is any plan. It ends at its first, which is not screened.

    Raises Stop if the `parent` is told to stop."""
    job = SideJob(request, parent, enough=lambda incumbent: incumbent.best is not None)
    plan = search(request.unanswered(), job)
    plan = replay(plan, job)
    parent.check_stop()
    return replace(plan, out_of_effort=plan.out_of_effort or job.ran_out_of_effort(plan))


def best_plan(
    request: Request, parent: Progress, enough: Enough = lambda _: False, steps_apart: float = math.inf
) -> Plan:
    """A side search for the least fuel. Its plan is screened only if there is a keep-out distance,
    and is then kept apart for at most `steps_apart` steps.

    Raises Stop if the `parent` is told to stop."""
    job = SideJob(request, parent, enough)
    plan = search(request.unanswered(), job)
    plan = replay(plan, job)
    if request.scenario.keep_out_km and not job.progress.should_stop():
        plan = screen(plan, job)
        job.stop_after(steps_apart)
        plan = keep_apart(plan, job)
    parent.check_stop()
    return replace(plan, out_of_effort=plan.out_of_effort or job.ran_out_of_effort(plan))


def best_plan_without_keep_out(job: Job) -> Plan:
    scenario = replace(job.request.scenario, keep_out_km=0)
    return best_plan(replace(job.request, scenario=scenario), job.progress)
