"""One solve from start to finish: quick plan, bound, search, replay, screening."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cep2p.model.plan import OPTIMALITY_GAP, CloseApproach, Plan
from cep2p.model.request import Request
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import STRATEGIES
from cep2p.search import diagnosis
from cep2p.search.assignment import Matching, cheapest_matching
from cep2p.search.clearance import cleared
from cep2p.search.exact import least_fuel
from cep2p.search.flow import OutOfReach, least_delta_v
from cep2p.search.itinerary import Itinerary
from cep2p.search.pricing import Pricer
from cep2p.search.problem import Columns, Problem
from cep2p.search.quick import rehomed, visits
from cep2p.search.record import Record, Stop
from cep2p.search.verdict import checked, judged, screened

_PUBLISH_EVERY_S = 0.08
_OTHER_PLANS_TRIED = 6
_CHEAP_CLEARANCE = 0.002  # a share of the fuel that is not worth looking for other maneuvers to save


@dataclass
class Workbench:
    """What the last scenario's strategies share, kept so that comparing them computes it once."""

    problem: Problem | None = None
    bound: Matching | None = None

    def problem_for(self, scenario: Scenario) -> Problem:
        if self.problem is None or self.problem.scenario != scenario:
            self.problem = self.bound = None  # free the old tables before building new ones
            self.problem = Problem(scenario)
        return self.problem


class Planner:
    """`publish` gets each better plan or bound on the way; `should_stop` is polled throughout."""

    def __init__(
        self,
        request: Request,
        bench: Workbench,
        publish: Callable[[Plan], None],
        should_stop: Callable[[], bool],
    ) -> None:
        self._request, self._bench, self._publish, self._should_stop = request, bench, publish, should_stop
        self._problem = bench.problem_for(request.scenario)
        self._plan = request.unanswered()
        self._record = self._new_record()
        self._shown: Columns | None = None
        self._published, self._published_at = self._plan, time.monotonic()

    def run(self) -> Plan:
        scenario = self._request.scenario
        if not self._problem.receivers:
            nothing = replace(
                self._plan, status="optimal", reason=None, lower_bound_kg=0.0, assignment_bound_kg=0.0
            )
            return judged(screened(nothing))
        try:
            failure = diagnosis.by_counting(scenario) or self._search()
            if failure:
                reason, at_fault = failure
                return replace(
                    self._plan, status="infeasible", reason=reason, at_fault=at_fault, lower_bound_kg=None
                )
            self._update()
            if not self._plan.found:
                reason = "The search reached its limits with neither a plan nor proof that there is none."
                return replace(self._plan, reason=f"{reason} Allow more time, or add fuel.")
            self._send()
            self._plan = judged(screened(self._plan, self._check_stop))
            if self._plan.keep_out_violations:
                self._send()
                self._keep_apart()
        except Stop:
            self._update()
            self._send()
        except OutOfReach as error:
            return replace(self._plan, reason=f"The flow method gave up: {error}. Use the exact method.")
        return judged(screened(self._plan))

    def _search(self) -> diagnosis.Diagnosis | None:
        problem, record, strategy = self._problem, self._record, self._request.strategy
        exact = self._request.method == "exact"
        if exact:
            record.offer(visits(problem))
            if problem.size * problem.slots > 20_000:  # the tables take a while, so show this first
                self._update()
                self._send()
        pricer = Pricer(problem, strategy, self._pulse)
        if self._bench.bound is None:
            anywhere = pricer if strategy == "ce" else Pricer(problem, "ce", self._pulse)
            self._bench.bound = cheapest_matching(anywhere)
        bound = self._bench.bound
        if not len(bound.unserved):
            self._plan = replace(self._plan, assignment_bound_kg=bound.fuel_kg)
        matching = bound if strategy == "ce" else cheapest_matching(pricer)
        if len(matching.unserved):
            return diagnosis.of_matching(pricer, matching, strategy)
        self._solve(pricer, record, matching)
        if record.best is None and not exact and not problem.equal_split:
            raise OutOfReach("it chooses trips at equal halves of the time, and no such plan can be flown")
        if record.best is None and (record.proven or not exact):
            return diagnosis.of_slots(problem.scenario, strategy)
        return None

    def _solve(self, pricer: Pricer, record: Record, matching: Matching) -> None:
        record.prove(matching.fuel_kg)
        if self._request.method == "flow":
            record.offer(least_delta_v(pricer.problem, STRATEGIES[self._request.strategy], record.before_cbc))
            return
        if not pricer.estimator.goes_home:
            record.offer(rehomed(pricer.problem, matching.columns))
        least_fuel(pricer, record, matching.columns)

    def _keep_apart(self) -> None:
        """Clear the best plan; while that fails or is dear, ban the maneuvers to blame and solve again."""
        problem, columns, free_kg = self._problem, self._record.best, self._plan.fuel_used_kg or 0.0
        for attempt in range(1 + _OTHER_PLANS_TRIED):
            if columns is None:
                return
            plain = Itinerary.cheapest(problem, columns)
            itinerary, plan = cleared(plain, self._plan, self._check_stop)
            plan = replace(plan, keep_out_cost_kg=max(0.0, (plan.fuel_used_kg or 0.0) - free_kg))
            if _merit(plan) < _merit(self._plan):
                self._plan = judged(checked(plan))
                self._send()
            avoidable = (
                each for each in plan.keep_out_violations if not _start_too_close(plan.scenario, each)
            )
            stuck = {name for each in avoidable for name in each.satellites}
            blame = itinerary.fuel()[2] - plain.fuel()[2]
            if stuck:
                blame = np.array(
                    [any(leg.satellite in stuck for leg in each.legs) for each in plan.maneuvers]
                )
            violations, fuel_kg = _merit(self._plan)
            cheap = not stuck and fuel_kg <= free_kg * (1 + _CHEAP_CLEARANCE)
            if cheap or not blame.any() or attempt == _OTHER_PLANS_TRIED:
                return
            problem = problem.without(plain.columns.take(blame >= blame.max()))
            columns = self._next_best(problem, np.inf if violations else fuel_kg)

    def _next_best(self, problem: Problem, below_kg: float) -> Columns | None:
        record = replace(self._new_record(), before_cbc=self._check_stop)
        pricer = Pricer(problem, self._request.strategy, self._check_stop)
        matching = cheapest_matching(pricer)
        if not len(matching.unserved):
            try:
                self._solve(pricer, record, matching)
            except OutOfReach:
                return None
        return record.best if record.fuel_kg < below_kg else None

    def _new_record(self) -> Record:
        ceiling_kg = self._problem.most_fuel_kg * (1 + 10 * OPTIMALITY_GAP)
        return Record(ceiling_kg, self._request.gap_percent / 100, before_cbc=self._before_cbc)

    def _check_stop(self) -> None:
        if self._should_stop():
            raise Stop

    def _pulse(self) -> None:
        self._check_stop()
        if time.monotonic() - self._published_at > _PUBLISH_EVERY_S:
            self._update()
            self._send()

    def _before_cbc(self) -> None:
        """The process may be killed inside CBC, so the supervisor must hold a complete answer first."""
        self._check_stop()
        self._update()
        self._plan = judged(screened(self._plan, self._check_stop))
        self._send()

    def _update(self) -> None:
        record, plan = self._record, self._plan
        if record.best is not None and record.best is not self._shown:
            self._shown = record.best
            maneuvers = Itinerary.cheapest(self._problem, record.best).maneuvers()
            plan = checked(replace(plan, status="feasible", maneuvers=maneuvers, close_approaches=None))
        if record.bound_kg or plan.found:
            plan = replace(plan, lower_bound_kg=min(record.bound_kg, plan.fuel_used_kg or np.inf))
        self._plan = judged(plan)

    def _send(self) -> None:
        if self._plan != self._published:
            self._publish(self._plan)
        self._published, self._published_at = self._plan, time.monotonic()


def _start_too_close(scenario: Scenario, approach: CloseApproach) -> bool:
    return scenario.starting_distance_km(*approach.satellites) < scenario.keep_out_km


def _merit(plan: Plan) -> tuple[int, float]:
    return len(plan.keep_out_violations), plan.fuel_used_kg or 0.0
