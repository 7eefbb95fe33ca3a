"""The search over one-for-one pairs, by either method."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from cep2p.model.plan import OPTIMALITY_GAP, Plan
from cep2p.model.request import Request
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import STRATEGIES
from cep2p.search.effort import Budget
from cep2p.search.exact.method import least_fuel
from cep2p.search.failure import diagnosis
from cep2p.search.incumbent import Incumbent, Watch
from cep2p.search.itinerary import Itinerary
from cep2p.search.pairs.assignment import Matching, cheapest_matching
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.flow import OutOfReach, least_delta_v
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.pairs.visits import visits
from cep2p.search.pairs.warm_start import warm_starts
from cep2p.search.settings.rates import RATES

_SLOW_TABLES = 50_000  # satellites × slots, from which a plan is shown before the tables are built
_SLOW_SPLITS = 2_000_000  # splits × slots × satellites, from which pricing them all takes over a second
_ROUGH_GAP = 0.001  # to which some of the splits are searched; all of them save a few times as much
_WORTH_SHOWING = 0.002  # the share of the fuel that one start must save on another
_WORTH_A_PREVIEW = 24  # satellites, under which the proof comes as soon as a first plan could be shown


@dataclass
class Workbench:
    """What the last scenario's strategies share, kept so that comparing them computes it once."""

    problem: PairProblem | None = None
    bound: Matching | None = None

    def problem_for(self, scenario: Scenario) -> PairProblem:
        if self.problem is None or self.problem.scenario != scenario:
            self.problem = self.bound = None  # free the old tables before building new ones
            self.problem = PairProblem(scenario)
        return self.problem


class PairSearch:
    def __init__(self, request: Request, bench: Workbench, watch: Watch, budget: Budget) -> None:
        self._request, self._bench, self._watch = request, bench, watch
        self._problem = bench.problem_for(request.scenario)
        self.incumbent = self._new_record(budget)
        self.assignment_bound_kg: float | None = None
        self._last: PairColumns | None = None  # the plan that `detour` starts from, if not the best

    def checkpoint(self) -> bytes | None:
        return None

    def itinerary(self) -> Itinerary:
        assert self.incumbent.leader is not None
        return Itinerary.of_pairs(self._problem, self.incumbent.leader)

    def run(self) -> diagnosis.Diagnosis | None:
        """Fill the incumbent, and say why there is no plan if that is proven. Raises OutOfReach."""
        problem, incumbent, strategy = self._problem, self.incumbent, self._request.strategy
        if failure := diagnosis.by_counting(problem.scenario.in_pairs(), STRATEGIES[strategy]):
            return failure
        exact = self._request.method == "exact"
        start = self._request.start if exact and problem.size >= _WORTH_A_PREVIEW else None
        if exact and problem.listed and not problem.equal_split and problem.table_cells > _SLOW_SPLITS:
            self._search_some_splits(start)
            incumbent.budget.spend(RATES.cell * problem.table_cells)
            if incumbent.settled:
                return None
        elif exact:
            self._draft(problem, incumbent, start)
        pricer = PairPricer(problem, strategy, self._watch.pulse)
        if problem.size < _WORTH_A_PREVIEW:
            self._paper_bound(pricer)
        if incumbent.best is not None:
            least_fuel(pricer, incumbent, incumbent.best, partial(self._interlude, pricer))
            self._paper_bound(pricer)
            return None
        bound = self._paper_bound(pricer)
        matching = bound if strategy == "ce" else cheapest_matching(pricer)
        if len(matching.unserved):
            return diagnosis.of_matching(pricer, matching, strategy)
        self._solve(pricer, incumbent, matching)
        if incumbent.best is None and not exact and not problem.equal_split:
            raise OutOfReach("it chooses trips at equal halves of the time, and no such plan can be flown")
        if incumbent.best is None and (incumbent.proven or not exact):
            return diagnosis.of_slots(problem.scenario, strategy)
        return None

    def _draft(self, problem: PairProblem, incumbent: Incumbent[PairColumns], start: Plan | None) -> None:
        """Plans that need no search: visits, and what is left of an earlier plan."""
        incumbent.offer(visits(problem))
        self.incumbent.offer(incumbent.best)
        least_kg = incumbent.fuel_kg
        pricer = partial(PairPricer, problem, self._request.strategy, self._watch.check_stop)
        for draft in warm_starts(pricer(), start) if start else ():
            if draft.fuel.sum() < least_kg:
                self.incumbent.stand_in, least_kg = draft, draft.fuel.sum() * (1 - _WORTH_SHOWING)
                self._watch.show()
        if problem.size * problem.slots > _SLOW_TABLES:
            self._watch.show()

    def _search_some_splits(self, start: Plan | None) -> None:
        """A good plan from a quarter of the splits, while there is time to wait for all. Its bounds are for
        those splits alone, so they stay in a incumbent of its own."""
        problem = PairProblem(self._request.scenario, stride=4)
        incumbent = replace(self._new_record(self.incumbent.budget), gap=max(self.incumbent.gap, _ROUGH_GAP))

        def pulse() -> None:
            self.incumbent.offer(incumbent.best)
            self._watch.pulse()

        self._draft(problem, incumbent, start)
        incumbent.budget.spend(RATES.cell * problem.table_cells)
        pricer = PairPricer(problem, self._request.strategy, pulse)
        if incumbent.best is not None:
            least_fuel(pricer, incumbent, incumbent.best)
        elif not len((matching := cheapest_matching(pricer)).unserved):
            least_fuel(pricer, incumbent, matching.columns)
        self.incumbent.offer(incumbent.best)
        self._watch.show()

    def _interlude(self, pricer: PairPricer) -> None:
        if self._problem.size >= _WORTH_A_PREVIEW:
            self._watch.show()
        self._paper_bound(pricer)

    def _paper_bound(self, pricer: PairPricer) -> Matching:
        if self._bench.bound is None:
            anywhere = (
                pricer
                if self._request.strategy == "ce"
                else PairPricer(self._problem, "ce", self._watch.pulse)
            )
            self._bench.bound = cheapest_matching(anywhere)
        if not len(self._bench.bound.unserved):
            self.assignment_bound_kg = self._bench.bound.fuel_kg
            self.incumbent.prove(self.assignment_bound_kg)
        return self._bench.bound

    def detour(self, blamed: NDArray[np.bool_], below_kg: float) -> Itinerary | None:
        """The best plan without these maneuvers of the last one, nor any that were blamed before."""
        last = self._last or self.incumbent.leader
        assert last is not None
        problem = self._problem = self._problem.without(last.take(np.argsort(last.donor)).take(blamed))
        incumbent = replace(
            self._new_record(self.incumbent.budget.aside()), before_cbc=self._watch.check_stop
        )
        pricer = PairPricer(problem, self._request.strategy, self._watch.check_stop)
        matching = cheapest_matching(pricer)
        if not len(matching.unserved):
            try:
                self._solve(pricer, incumbent, matching)
            except OutOfReach:
                return None
        self._last = incumbent.best
        return (
            Itinerary.of_pairs(problem, incumbent.best)
            if incumbent.best and incumbent.fuel_kg < below_kg
            else None
        )

    def _solve(self, pricer: PairPricer, incumbent: Incumbent[PairColumns], matching: Matching) -> None:
        incumbent.prove(matching.fuel_kg)
        if self._request.method == "flow":
            incumbent.offer(
                least_delta_v(pricer.problem, STRATEGIES[self._request.strategy], incumbent.before_cbc)
            )
            return
        least_fuel(pricer, incumbent, matching.columns)

    def _new_record(self, budget: Budget) -> Incumbent[PairColumns]:
        ceiling_kg = self._problem.most_fuel_kg * (1 + 10 * OPTIMALITY_GAP)
        return Incumbent(
            ceiling_kg, self._request.gap_percent / 100, before_cbc=self._watch.before_cbc, budget=budget
        )
