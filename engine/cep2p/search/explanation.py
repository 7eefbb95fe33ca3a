"""The last stage: what the keep-out and the rules cost or, without a plan, what is to blame and would help.

The cost of a restriction is z − z₀, where z is the least fuel with it and z₀ the least fuel without it. A
side search finds z₀. Each search has a plan of fuel U and a lower bound L, so

    L − U₀  ≤  z − z₀  ≤  U − L₀.

The cost is given as U − U₀, together with a range if a search is not proven.
"""

import logging
import math
from dataclasses import replace

from cep2p.model.plan import Plan
from cep2p.model.request import Request
from cep2p.model.rules import Rule, rules_of, with_rules
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import STRATEGIES
from cep2p.search.conjunctions import keep_out
from cep2p.search.failure import contradictions, diagnosis
from cep2p.search.failure.blame import to_drop
from cep2p.search.job import Job
from cep2p.search.life import Life
from cep2p.search.progress import Progress
from cep2p.search.remedies.changes import remedies
from cep2p.search.stages import best_plan, best_plan_without_keep_out, first_plan
from cep2p.search.verdict import is_proven

_log = logging.getLogger(__name__)

_SAME_FUEL = 1e-6  # the gap at which a search stops, and so the share by which two optima may differ


def explain(plan: Plan, job: Job, life: Life, progress: Progress) -> Plan:
    """Restate the plan as an answer to what was asked, and add what side searches can tell. Raises Stop."""
    if job.ran_out_of_effort(plan):
        plan = replace(plan, out_of_effort=True, checkpoint=job.search.checkpoint())
    plan = _with_keep_out_cost(plan, job)
    plan = life.restate(plan)
    if plan.found:
        return _with_rules_cost(plan, life.asked, progress)
    blamed = _blamed_rules(plan, life, progress)
    plan = _with_blame(plan, blamed, job.request)
    if too_weak := _blamed_thrust(plan, life, progress):
        reason = f"{too_weak.reason} {plan.reason}" if blamed else too_weak.reason
        plan = replace(plan, reason=reason, at_fault=too_weak.at_fault)
    return _with_remedies(plan, blamed, life.asked, progress)


def _begin_side_searches(plan: Plan, progress: Progress) -> None:
    """The plan is the answer if they are stopped."""
    progress.report(plan)
    progress.check_stop()


def _with_keep_out_cost(plan: Plan, job: Job) -> Plan:
    """Only for a search that paid for the keep-out itself. Otherwise keeping apart has given the cost."""
    if not plan.scenario.keep_out_km or not job.prices_keep_out:
        return plan
    if plan.fuel_used_kg is None or job.searched_kg is None:
        return plan
    _begin_side_searches(plan, job.progress)
    free = best_plan_without_keep_out(job)
    most_kg = plan.fuel_used_kg - (free.lower_bound_kg or 0.0)
    plan = keep_out.with_cost_over(plan, min(free.fuel_used_kg or math.inf, job.searched_kg))
    _log.info("Explain: the keep-out distance costs %.6g kg", plan.keep_out_cost_kg)
    if is_proven(free):
        return plan
    return replace(plan, keep_out_cost_range_kg=(plan.keep_out_cost_kg or 0.0, most_kg))


def _with_rules_cost(plan: Plan, request: Request, progress: Progress) -> Plan:
    scenario = request.scenario.at_life(plan.life_years)
    rules = rules_of(scenario)
    if not plan.maneuvers or not rules:
        return plan
    _begin_side_searches(plan, progress)
    free = best_plan(replace(request, scenario=with_rules(scenario, rules, hold=False)), progress)
    if plan.fuel_used_kg is None or free.fuel_used_kg is None:
        return plan
    cost_kg = 0.0
    if plan.fuel_used_kg > free.fuel_used_kg * (1 + _SAME_FUEL):
        cost_kg = plan.fuel_used_kg - free.fuel_used_kg
    _log.info("Explain: the rules cost %.6g kg", cost_kg)
    if is_proven(plan) and is_proven(free):
        return replace(plan, rules_cost_kg=cost_kg)
    least_kg = max((plan.lower_bound_kg or 0.0) - free.fuel_used_kg, 0.0)  # L − U₀
    most_kg = max(plan.fuel_used_kg - (free.lower_bound_kg or 0.0), 0.0)  # U − L₀
    return replace(plan, rules_cost_kg=cost_kg, rules_cost_range_kg=(least_kg, most_kg))


def _blamed_rules(plan: Plan, life: Life, progress: Progress) -> list[list[Rule]]:
    """The sets of rules without which there is a plan."""
    request = life.fixed_request()
    if life.too_long or not rules_of(request.scenario):
        return []
    _begin_side_searches(plan, progress)

    def has_plan(scenario: Scenario) -> bool:
        return first_plan(replace(request, scenario=scenario), progress).found

    blamed = to_drop(request.scenario, has_plan, suspects=set(plan.at_fault))
    _log.info("Explain: %d sets of rules are to blame", len(blamed))
    return blamed


def _blamed_thrust(plan: Plan, life: Life, progress: Progress) -> diagnosis.Diagnosis | None:
    """If there is a plan once every burn is an impulse."""
    request = life.fixed_request()
    scenario = request.scenario
    if life.too_long or not (scenario.is_oblate and scenario.has_thrusts):
        return None
    _begin_side_searches(plan, progress)
    with_impulses = first_plan(replace(request, scenario=scenario.with_impulses()), progress)
    _log.info("Explain: with impulses the status is %s", with_impulses.status)
    return diagnosis.of_thrust(scenario, with_impulses, proven=plan.status == "infeasible")


def _with_blame(plan: Plan, blamed: list[list[Rule]], request: Request) -> Plan:
    """Rules that contradict each other already have a more exact reason, which stays."""
    if not blamed or contradictions.of_rules(request.scenario, STRATEGIES[request.strategy]):
        return plan
    failure = diagnosis.of_blame(blamed, proven=plan.status == "infeasible")
    return replace(plan, reason=failure.reason, at_fault=failure.at_fault)


def _with_remedies(plan: Plan, blamed: list[list[Rule]], request: Request, progress: Progress) -> Plan:
    if not request.remedies:
        return plan
    _begin_side_searches(plan, progress)
    for remedy in remedies(request, blamed, progress):
        _log.info("Explain: a remedy is “%s”", remedy.text)
        plan = replace(plan, remedies=(*plan.remedies, remedy))
        progress.report(plan)
    return plan
