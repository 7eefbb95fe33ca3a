"""An operator's whole question: the years to plan for, the plan, what the rules cost, and what would help."""

import contextlib
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from cep2p.model.life import LIFE_IN_DOUBT
from cep2p.model.plan import Plan
from cep2p.model.request import Request
from cep2p.model.rules import Rule, rules_of, with_rules
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import STRATEGIES
from cep2p.search.failure import contradictions, diagnosis
from cep2p.search.failure.blame import to_drop
from cep2p.search.failure.remedies import remedies
from cep2p.search.incumbent import Incumbent, Stop
from cep2p.search.longest import longest
from cep2p.search.planner import Planner, trial
from cep2p.search.searches.pairs import Workbench
from cep2p.search.verdict import is_proven, judged, screened

__all__ = ["Workbench", "answer"]

_ATTEMPT_S = 1.5  # for each trial of a remedy, and as much again for every 64 satellites


def answer(
    request: Request, bench: Workbench, publish: Callable[[Plan], None], should_stop: Callable[[], bool]
) -> Plan:
    return Mission(request, bench, publish, should_stop).run()


class Mission:
    """`publish` gets each better answer on the way; `should_stop` is polled throughout."""

    def __init__(
        self,
        request: Request,
        bench: Workbench,
        publish: Callable[[Plan], None],
        should_stop: Callable[[], bool],
    ) -> None:
        self._request, self._bench, self._publish, self._should_stop = request, bench, publish, should_stop
        self._plan, self._years = request.unanswered(), request.scenario.years_asked
        # Whether a longer life is not ruled out, and whether more effort might settle that.
        self._doubt = self._doubt_for_effort = False

    def run(self) -> Plan:
        scenario = self._request.scenario
        with contextlib.suppress(Stop):
            if scenario.life_years == "longest" and scenario.has_usages:
                self._seek_longest()
            self._solve()
            if self._should_stop():
                raise Stop
            if self._plan.found:
                self._price_rules()
            else:
                self._seek_help()
        return screened(self._plan) if self._plan.close_approaches is None else self._plan

    def _seek_longest(self) -> None:
        scenario, rules = self._request.scenario, STRATEGIES[self._request.strategy]
        self._doubt = True

        @cache
        def hopeless(years: float) -> bool:
            aimed = scenario.at_life(years)
            failure = diagnosis.of_tankers(aimed, rules) or contradictions.of_rules(aimed, rules)
            return bool(failure or diagnosis.by_counting(aimed, rules))

        def solved(years: float) -> Plan:
            plan = self._trial(scenario.at_life(years), _has_plan)
            self._doubt_for_effort |= plan.out_of_effort and not plan.found
            if plan.found:
                self._years = years
                self._show(judged(replace(plan, close_approaches=None)))
            return plan

        found = longest(scenario, hopeless, solved)
        self._years, self._doubt = found.years, not found.proven

    def _solve(self) -> None:
        scenario = self._request.scenario
        if failure := contradictions.of_life(scenario, self._years or 0):
            self._keep(replace(self._plan, status="infeasible", reason=failure[0], at_fault=failure[1]))
            return
        request = replace(self._request, scenario=scenario.at_life(self._years))
        self._keep(Planner(request, self._bench, self._show, self._should_stop).run())

    def _price_rules(self) -> None:
        """The true cost is the least fuel with the rules, less the least without. Each of those lies between
        a search's bound and its plan."""
        plan = self._plan
        aimed = self._request.scenario.at_life(plan.life_years)
        if not (plan.maneuvers and (rules := rules_of(aimed))):
            return
        self._publish(plan)
        free = self._trial(with_rules(aimed, rules, hold=False), lambda _: False)
        if (free_kg := free.fuel_used_kg) is None or (fuel_kg := plan.fuel_used_kg) is None:
            return
        self._plan = replace(plan, rules_cost_kg=fuel_kg - free_kg if fuel_kg > free_kg * (1 + 1e-6) else 0.0)
        if not (is_proven(plan) and is_proven(free)):
            least_kg, most_kg = (plan.lower_bound_kg or 0.0) - free_kg, fuel_kg - (free.lower_bound_kg or 0.0)
            self._plan = replace(self._plan, rules_cost_range_kg=(max(least_kg, 0.0), max(most_kg, 0.0)))

    def _seek_help(self) -> None:
        request, scenario = self._request, self._request.scenario
        if not (request.remedies or rules_of(scenario)):
            return
        self._publish(self._plan)
        blamed: list[list[Rule]] = []
        if not contradictions.of_life(scenario, self._years or 0):
            aimed, suspects = scenario.at_life(self._years), set(self._plan.at_fault)
            blamed = to_drop(aimed, lambda fewer: self._trial(fewer, _has_plan).found, suspects)
            if blamed and not contradictions.of_rules(aimed, STRATEGIES[request.strategy]):
                reason, at_fault = diagnosis.of_blame(blamed, proven=self._plan.status == "infeasible")
                self._plan = replace(self._plan, reason=reason, at_fault=at_fault)
                self._publish(self._plan)
        for remedy in (
            remedies(replace(request, remedies=False), blamed, self._attempt) if request.remedies else ()
        ):
            self._plan = replace(self._plan, remedies=(*self._plan.remedies, remedy))
            self._publish(self._plan)

    def _attempt(self, request: Request, thorough: bool) -> float | None:
        """The fuel of a plan that passes the replay, if one is found soon."""
        scenario = request.scenario
        give_up_at = time.monotonic() + _ATTEMPT_S * (1 + len(scenario.satellites) / 64)

        def enough(incumbent: Incumbent[Any]) -> bool:
            return (not thorough and _has_plan(incumbent)) or time.monotonic() > give_up_at

        if contradictions.of_life(scenario, scenario.years_asked or 0):
            return None
        return trial(replace(request, scenario=scenario.aimed), self._should_stop, enough).fuel_used_kg

    def _trial(self, scenario: Scenario, enough: Callable[[Incumbent[Any]], bool]) -> Plan:
        return trial(replace(self._request, scenario=scenario), self._should_stop, enough)

    def _keep(self, plan: Plan) -> None:
        """As an answer to the question that was asked, unless that would lose a plan."""
        if self._plan.found and not plan.found:
            self._plan = replace(self._plan, out_of_effort=plan.out_of_effort or self._doubt_for_effort)
            return
        self._plan = replace(plan, scenario=self._request.scenario, life_years=self._years)
        if self._doubt:
            self._plan = replace(
                self._plan,
                status="feasible" if plan.found else "unknown",
                reason=" ".join(filter(None, [plan.reason, LIFE_IN_DOUBT])),
                out_of_effort=plan.out_of_effort or self._doubt_for_effort,
            )

    def _show(self, plan: Plan) -> None:
        self._keep(plan)
        self._publish(self._plan)


def _has_plan(incumbent: Incumbent[Any]) -> bool:
    return incumbent.best is not None
