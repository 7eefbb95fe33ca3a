"""One search from start to finish, for fixed minimums: quick plan, bound, search, replay, screening."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from cep2p.model.plan import Plan
from cep2p.model.request import LEAST_EFFORT, Request
from cep2p.model.strategies import STRATEGIES
from cep2p.search.conjunctions.avoidance import cleared
from cep2p.search.effort import ASIDE, Budget
from cep2p.search.failure import contradictions, diagnosis
from cep2p.search.incumbent import Incumbent, Stop, Watch
from cep2p.search.itinerary import Itinerary
from cep2p.search.master.cbc import Unsolved
from cep2p.search.pairs.flow import OutOfReach
from cep2p.search.searches.pairs import Workbench
from cep2p.search.searches.tours import TourSearch, narrower, search_for
from cep2p.search.verdict import checked, is_proven, judged, screened

_PUBLISH_EVERY_S = 0.08
_OTHER_PLANS_TRIED = 6
_CHEAP_CLEARANCE = 0.002  # a share of the fuel that is not worth looking for other maneuvers to save
_CHEAP_IF_PRICED = 0.5  # the same where clearing is slow drifts made quick, which others would need too


class Planner:
    """`publish` gets each better plan or bound on the way; `should_stop` is polled throughout."""

    def __init__(
        self,
        request: Request,
        bench: Workbench,
        publish: Callable[[Plan], None],
        should_stop: Callable[[], bool],
    ) -> None:
        self._request, self._publish, self._should_stop = request, publish, should_stop
        self._problem = bench.problem_for(request.scenario)
        self._plan = request.unanswered()
        watch = Watch(self._check_stop, self._pulse, self._show, self._before_cbc)
        self._search = search_for(request, bench, watch, Budget.of(request.effort))
        self._shown: object = None
        self._is_trial = False
        self._published, self._published_at = self._plan, time.monotonic()

    def run(self) -> Plan:
        plan = self._answer()
        unfinished = self._search.incumbent.budget.ran_out and plan.status in ("feasible", "unknown")
        if unfinished and not self._search.incumbent.proven:
            return replace(plan, out_of_effort=True, checkpoint=self._search.checkpoint())
        return plan

    def _answer(self) -> Plan:
        scenario, rules = self._request.scenario, STRATEGIES[self._request.strategy]
        if failure := diagnosis.of_tankers(scenario, rules) or contradictions.of_rules(scenario, rules):
            return self._without_plan(failure)
        if not self._problem.receivers:
            nothing = replace(
                self._plan, status="optimal", reason=None, lower_bound_kg=0.0, assignment_bound_kg=0.0
            )
            return judged(
                screened(replace(nothing, keep_out_cost_kg=0.0 if nothing.scenario.keep_out_km else None))
            )
        if self._request.method == "flow" and isinstance(self._search, TourSearch):
            reason = "The flow method knows only one-for-one pairs, not groups or tankers."
            return replace(self._plan, reason=f"{reason} Use the exact method.")
        try:
            failure = self._search.run()
            self._update()
            if failure:
                return self._regardless() or self._without_plan(failure)
            if not self._plan.found:
                reason = "The search reached its limits with neither a plan nor proof that there is none."
                more = "effort" if self._search.incumbent.budget.ran_out else "time"
                return replace(self._plan, reason=f"{reason} Allow more {more}, or add fuel.")
            self._send()
            if self._request.scenario.keep_out_km:
                self._keep_out()
            elif not self._is_trial:
                self._plan = judged(screened(self._plan, self._check_stop))
        except Stop:
            self._show()
        except Unsolved as error:  # what was found and proven before that still holds
            self._update()
            if not self._plan.found:
                return replace(self._plan, reason=f"The search ended early, because {error}.")
        except OutOfReach as error:
            self._update()
            return replace(self._plan, reason=f"The flow method gave up: {error}. Use the exact method.")
        return self._plan if self._is_trial else judged(screened(self._plan))

    def _without_plan(self, failure: diagnosis.Diagnosis) -> Plan:
        reason, at_fault = failure
        return replace(self._plan, status="infeasible", reason=reason, at_fault=at_fault, lower_bound_kg=None)

    def _keep_out(self) -> None:
        """Screen the plan, clear it, and find what the keep-out has cost."""
        self._plan = judged(screened(self._plan, self._check_stop))
        if self._plan.avoidable_violations:
            self._send()
            self._keep_apart()
            for request in narrower(self._request):
                self._consider_instead(request)
        if self._problem.transfers.prices_keep_out and not self._is_trial:
            self._send()
            free, fuel_kg = self._without_keep_out(), self._plan.fuel_used_kg or 0.0
            self._plan = self._costed(self._plan, min(free.fuel_used_kg or np.inf, self._plain_kg))
            if not is_proven(free):
                span = self._plan.keep_out_cost_kg or 0.0, fuel_kg - (free.lower_bound_kg or 0.0)
                self._plan = replace(self._plan, keep_out_cost_range_kg=span)
        else:
            self._plan = self._costed(self._plan)

    @property
    def _plain_kg(self) -> float:
        """Of the search's plan, before it is cleared."""
        leader = self._search.incumbent.leader
        return np.inf if leader is None else float(leader.fuel.sum())

    def _costed(self, plan: Plan, free_kg: float | None = None) -> Plan:
        """Where the keep-out is in the prices, its cost is not known until the search has run without it."""
        if free_kg is None and self._problem.transfers.prices_keep_out:
            return plan
        cost_kg = (plan.fuel_used_kg or 0.0) - (free_kg or self._plain_kg)
        return replace(plan, keep_out_cost_kg=cost_kg if cost_kg > 1e-9 * (plan.fuel_used_kg or 0.0) else 0.0)

    def _without_keep_out(self) -> Plan:
        scenario = replace(self._request.scenario, keep_out_km=0)
        return trial(replace(self._request, scenario=scenario), self._should_stop, lambda _: False)

    def _regardless(self) -> Plan | None:
        """If only the price of the keep-out rules out every plan, the best one without it, as it is."""
        if not self._problem.transfers.prices_keep_out or not (free := self._without_keep_out()).found:
            return None
        return judged(screened(replace(free, scenario=self._request.scenario)))

    def _keep_apart(self) -> None:
        """Clear the best plan; while that fails or is dear, ban the maneuvers to blame and solve again."""
        plain: Itinerary | None = self._search.itinerary()
        free_kg = self._plan.fuel_used_kg or 0.0
        cheap_share = _CHEAP_IF_PRICED if self._problem.transfers.prices_keep_out else _CHEAP_CLEARANCE
        for attempt in range(1 + _OTHER_PLANS_TRIED):
            if plain is None:
                return
            itinerary, plan = cleared(plain, self._plan, self._check_stop)
            plan = replace(plan, lower_bound_kg=min(plan.lower_bound_kg or 0.0, plan.fuel_used_kg or 0.0))
            if _merit(plan) < _merit(self._plan):
                self._plan = judged(checked(self._costed(plan)))
                self._send()
            stuck = {name for each in plan.avoidable_violations for name in each.satellites}
            blame = (itinerary.fuel - plain.fuel).round(12)
            if stuck:
                blame = np.array(
                    [any(leg.satellite in stuck for leg in each.legs) for each in plan.maneuvers]
                )
            violations, fuel_kg = _merit(self._plan)
            cheap = not stuck and fuel_kg <= free_kg * (1 + cheap_share)
            if cheap or not blame.any() or attempt == _OTHER_PLANS_TRIED:
                return
            plain = self._search.detour(blame >= blame.max(), np.inf if violations else fuel_kg)

    def _consider_instead(self, request: Request) -> None:
        """A narrower request's plan can be the cheaper once both have been cleared."""
        violations, fuel_kg = _merit(self._plan)
        plan = trial(
            request, self._should_stop, lambda incumbent: not violations and incumbent.bound_kg >= fuel_kg
        )
        if plan.found and plan.close_approaches is not None and _merit(plan) < (violations, fuel_kg):
            own = replace(self._plan, maneuvers=plan.maneuvers, close_approaches=plan.close_approaches)
            self._plan = judged(checked(self._costed(own)))
            self._send()

    def _check_stop(self) -> None:
        if self._should_stop():
            raise Stop

    def _pulse(self) -> None:
        self._check_stop()
        if time.monotonic() - self._published_at > _PUBLISH_EVERY_S:
            self._show()

    def _show(self) -> None:
        self._update()
        self._send()

    def _before_cbc(self) -> None:
        """The process may be killed inside CBC, so the supervisor must hold a complete answer first."""
        self._check_stop()
        if self._is_trial:
            return
        self._update()
        self._plan = judged(screened(self._plan, self._check_stop))
        self._send()

    def _update(self) -> None:
        incumbent = self._search.incumbent
        plan = replace(self._plan, assignment_bound_kg=self._search.assignment_bound_kg)
        if incumbent.leader is not None and incumbent.leader is not self._shown:
            self._shown = incumbent.leader
            maneuvers = self._search.itinerary().maneuvers()
            plan = checked(replace(plan, status="feasible", maneuvers=maneuvers, close_approaches=None))
        if incumbent.bound_kg or plan.found:
            plan = replace(plan, lower_bound_kg=min(incumbent.bound_kg, plan.fuel_used_kg or np.inf))
        self._plan = judged(plan)

    def _send(self) -> None:
        if self._plan != self._published:
            self._publish(self._plan)
        self._published, self._published_at = self._plan, time.monotonic()


def trial(
    request: Request, should_stop: Callable[[], bool], enough: Callable[[Incumbent[Any]], bool]
) -> Plan:
    """Solve in silence, until it has done `enough`. Only a keep-out is screened for. Raises Stop."""
    request = replace(
        request, start=None, effort=request.effort and max(request.effort * ASIDE, LEAST_EFFORT)
    )
    planner: Planner = Planner(
        request, Workbench(), lambda _: None, lambda: should_stop() or enough(planner._search.incumbent)
    )
    planner._is_trial = True
    plan = planner.run()
    if should_stop():
        raise Stop
    return plan


def _merit(plan: Plan) -> tuple[int, float]:
    return len(plan.avoidable_violations), plan.fuel_used_kg or 0.0
