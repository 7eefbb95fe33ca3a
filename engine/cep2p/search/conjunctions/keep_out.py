"""Choosing among plans that have been cleared of close approaches.

`avoidance.cleared` keeps a plan's maneuvers and flies their legs differently. If that fails or is dear, the
search is asked for a detour, which is a plan without the maneuvers to blame, and that is cleared in turn.
This is a heuristic, so the lower bound stays that of the search.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.model.plan import Plan
from cep2p.search.conjunctions.avoidance import cleared
from cep2p.search.itinerary import Itinerary
from cep2p.search.job import Job
from cep2p.search.settings.mission import AVOIDANCE
from cep2p.search.verdict import checked, judged

_ROUNDING = 1e-9  # the share of the fuel by which two sums over the same legs may differ
_DECIMALS_OF_KG = 12  # to which added fuel is rounded, so that rounding error blames no maneuver


class Merit(NamedTuple):
    """Less is better, and the violations of the keep-out distance count first."""

    violations: int
    fuel_kg: float


def merit(plan: Plan) -> Merit:
    return Merit(len(plan.avoidable_violations), plan.fuel_used_kg or 0.0)


def cleared_or_detoured(plan: Plan, job: Job) -> Plan:
    """The best of the search's plan and its detours, each cleared. Raises Stop."""
    cheap_share = AVOIDANCE.cheap_share_if_priced if job.prices_keep_out else AVOIDANCE.cheap_share
    cheap_kg = merit(plan).fuel_kg * (1 + cheap_share)
    detours_left = AVOIDANCE.detours
    itinerary: Itinerary | None = job.search.itinerary()
    while itinerary is not None:
        changed, candidate = cleared(itinerary, plan, job.progress.check_stop)
        bound_kg = min(candidate.lower_bound_kg or 0.0, merit(candidate).fuel_kg)
        plan = better_of(plan, replace(candidate, lower_bound_kg=bound_kg), job)
        best = merit(plan)

        if candidate.avoidable_violations:
            blamed = _still_too_close(candidate)
        elif best.fuel_kg > cheap_kg:
            blamed = _dearest_to_clear(itinerary, changed)
        else:
            break
        if not blamed.any() or not detours_left:
            break
        detours_left -= 1
        itinerary = job.search.detour(blamed, math.inf if best.violations else best.fuel_kg)
    return plan


def better_of(plan: Plan, candidate: Plan, job: Job) -> Plan:
    """Both have been screened. If the candidate is the better, it is replayed and reported."""
    if merit(candidate) >= merit(plan):
        return plan
    candidate = judged(checked(with_clearing_cost(candidate, job)))
    job.progress.report(candidate)
    return candidate


def with_clearing_cost(plan: Plan, job: Job) -> Plan:
    """The keep-out costs what clearing has added to the search's plan. If the search itself paid for the
    keep-out, its cost takes a side search, and is left to the last stage."""
    if job.prices_keep_out or job.searched_kg is None:
        return plan
    return with_cost_over(plan, job.searched_kg)


def with_cost_over(plan: Plan, free_kg: float) -> Plan:
    """`free_kg` is the fuel of the best plan that ignores the keep-out distance."""
    fuel_kg = plan.fuel_used_kg or 0.0
    cost_kg = fuel_kg - free_kg
    return replace(plan, keep_out_cost_kg=cost_kg if cost_kg > _ROUNDING * fuel_kg else 0.0)


def _still_too_close(plan: Plan) -> NDArray[np.bool_]:
    """[maneuver]: whether it moves a satellite that breaks the keep-out distance."""
    names = {name for each in plan.avoidable_violations for name in each.satellites}
    return np.array([any(leg.satellite in names for leg in each.legs) for each in plan.maneuvers])


def _dearest_to_clear(before: Itinerary, after: Itinerary) -> NDArray[np.bool_]:
    """[maneuver]: whether clearing added the most fuel to it. None is marked if no fuel changed."""
    added_kg = (after.fuel - before.fuel).round(_DECIMALS_OF_KG)
    if not added_kg.any():
        return np.zeros(len(added_kg), bool)
    return added_kg >= added_kg.max()
