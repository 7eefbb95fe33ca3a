"""The search when only pairs are allowed: quick plans, the paper's bound, and then the master problem.

The `flow` method runs the paper's network in place of the master problem.
"""

import contextlib
from functools import partial

import numpy as np

from cep2p.model.request import Request
from cep2p.model.strategies import STRATEGIES
from cep2p.physics.legs import Flags
from cep2p.search.effort import Budget
from cep2p.search.failure import diagnosis
from cep2p.search.incumbent import Incumbent, Watch, ceiling_for
from cep2p.search.itinerary import Itinerary
from cep2p.search.master.columns import Columns
from cep2p.search.pairs.assignment import Matching, cheapest_matching
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.flow import OutOfReach, least_delta_v
from cep2p.search.pairs.kind import as_columns, pairs_among
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.pairs.ties import with_donors_nearer
from cep2p.search.pairs.visits import visits
from cep2p.search.pairs.warm_start import warm_starts
from cep2p.search.searches.checkpoint import Checkpoint
from cep2p.search.searches.pair_master import PairMaster
from cep2p.search.searches.workbench import Workbench
from cep2p.search.settings.rates import RATES
from cep2p.search.settings.searches import PAIR_SEARCH


class PairSearch:
    """See `job.Search` for what the stages ask of it."""

    def __init__(
        self, request: Request, bench: Workbench, watch: Watch, budget: Budget, checkpoint: Checkpoint
    ) -> None:
        self._request, self._bench, self._watch, self._checkpoint = request, bench, watch, checkpoint
        self._problem = bench.problem_for(request.scenario)
        self.incumbent = self._new_incumbent(budget)
        self.assignment_bound_kg: float | None = None
        self._last_detour: PairColumns | None = None

    def run(self) -> diagnosis.Diagnosis | None:
        """Fill the incumbent, and say why there is no plan if that is proven. Raises OutOfReach."""
        problem, incumbent, strategy = self._problem, self.incumbent, self._request.strategy
        if failure := diagnosis.by_counting(problem.scenario.in_pairs(), STRATEGIES[strategy]):
            return failure
        is_exact = self._request.method == "exact"
        if is_exact:
            self._find_quick_plans()
            if incumbent.best is not None and incumbent.budget.left <= 0 and self._has_slow_splits:
                return None

        pricer = self._pricer(problem)
        known = incumbent.best
        if known is None or problem.size < PAIR_SEARCH.worth_a_preview:
            self._papers_bound(pricer)
        if known is None:  # the cheapest matching serves everyone if anything can
            matching = self._papers_bound(pricer) if strategy == "ce" else cheapest_matching(pricer)
            if len(matching.unserved):
                return diagnosis.of_matching(pricer, matching, strategy)
            incumbent.prove(matching.fuel_kg)
            known = as_columns(problem, matching.columns)

        if is_exact:
            master = PairMaster(pricer, incumbent, known, self._watch)
            self._checkpoint.resume(("pairs", strategy), master)
            master.solve(partial(self._show_with_papers_bound, pricer))
            self._papers_bound(pricer)
        else:
            self._solve_flow(problem, incumbent)
            if incumbent.best is None and not problem.equal_split:
                raise OutOfReach(
                    "it chooses trips at equal halves of the time, and no such plan can be flown"
                )
        if incumbent.best is None and (incumbent.proven or not is_exact):
            return diagnosis.of_slots(problem.scenario, strategy)
        return None

    def pairs(self) -> PairColumns:
        """Of the plan to show."""
        assert self.incumbent.leader is not None
        return self._pairs_of(self.incumbent.leader)

    def itinerary(self) -> Itinerary:
        return Itinerary.of_pairs(self._problem, self.pairs())

    def checkpoint(self) -> bytes:
        return self._checkpoint.to_bytes()

    def detour(self, blamed: Flags, below_kg: float) -> Itinerary | None:
        """The best plan without these maneuvers of the last one, nor any that were blamed before."""
        last = self._last_detour or self.pairs()
        problem = self._problem = self._problem.without(last.take(np.argsort(last.donor)).take(blamed))
        incumbent, check_stop = self._new_incumbent(self.incumbent.budget.aside()), self._watch.check_stop
        pricer = PairPricer(problem, self._request.strategy, check_stop)
        matching = cheapest_matching(pricer)
        if len(matching.unserved):
            return None
        incumbent.prove(matching.fuel_kg)
        quiet = Watch.quiet(check_stop)
        if self._request.method == "exact":
            PairMaster(pricer, incumbent, as_columns(problem, matching.columns), quiet).solve()
        else:
            with contextlib.suppress(OutOfReach):
                self._solve_flow(problem, incumbent, quiet)
        if incumbent.best is None:
            return None
        self._last_detour = self._pairs_of(incumbent.best)
        return Itinerary.of_pairs(problem, self._last_detour) if incumbent.fuel_kg < below_kg else None

    def _pairs_of(self, plan: Columns) -> PairColumns:
        pairs = pairs_among(self._problem, plan)
        return with_donors_nearer(self._problem, pairs, STRATEGIES[self._request.strategy])

    @property
    def _has_slow_splits(self) -> bool:
        problem = self._problem
        return problem.listed and not problem.equal_split and problem.table_cells > PAIR_SEARCH.slow_splits

    def _find_quick_plans(self) -> None:
        """To show while the tables of trips are built."""
        if not self._has_slow_splits:
            self._offer_plain_plans(self._problem, self.incumbent)
            return
        # A search over some of the splits gives a good plan sooner. Its bounds are for those splits alone, so
        # they stay in an incumbent of its own.
        problem, budget = PairProblem(self._request.scenario, PAIR_SEARCH.split_stride), self.incumbent.budget
        rough = self._new_incumbent(budget)
        rough.gap, rough.on_plan = max(rough.gap, PAIR_SEARCH.rough_gap), self.incumbent.offer
        self._offer_plain_plans(problem, rough)
        budget.spend(RATES.cell * problem.table_cells)
        pricer, known = self._pricer(problem), rough.best
        if known is None and not len((matching := cheapest_matching(pricer)).unserved):
            known = as_columns(problem, matching.columns)
        if known is not None:
            master = PairMaster(pricer, rough, known, self._watch)
            self._checkpoint.resume(("some splits", self._request.strategy), master)
            master.solve()
        self._watch.show()
        budget.spend(RATES.cell * self._problem.table_cells)

    def _offer_plain_plans(self, problem: PairProblem, incumbent: Incumbent[Columns]) -> None:
        """Those that need no search: visits and, as a stand-in, what is left of an earlier plan."""
        if (plan := visits(problem)) is not None:
            incumbent.offer(as_columns(problem, plan))
        start, to_beat_kg = self._request.start, incumbent.fuel_kg
        if start is not None and problem.size >= PAIR_SEARCH.worth_a_preview:
            for plan in warm_starts(
                PairPricer(problem, self._request.strategy, self._watch.check_stop), start
            ):
                if plan.fuel.sum() < to_beat_kg:
                    self.incumbent.stand_in = as_columns(problem, plan)
                    to_beat_kg = plan.fuel.sum() * (1 - PAIR_SEARCH.worth_showing)
                    self._watch.show()
        if problem.size * problem.slots > PAIR_SEARCH.slow_tables:
            self._watch.show()

    def _solve_flow(
        self, problem: PairProblem, incumbent: Incumbent[Columns], watch: Watch | None = None
    ) -> None:
        plan = least_delta_v(problem, STRATEGIES[self._request.strategy], (watch or self._watch).before_cbc)
        if plan is not None:
            incumbent.offer(as_columns(problem, plan))

    def _show_with_papers_bound(self, pricer: PairPricer) -> None:
        if self._problem.size >= PAIR_SEARCH.worth_a_preview:
            self._watch.show()
        self._papers_bound(pricer)

    def _papers_bound(self, pricer: PairPricer) -> Matching:
        """It is for the freest strategy, and so holds for all four."""
        if self._bench.papers_bound is None:
            is_freest = self._request.strategy == "ce"
            freest = pricer if is_freest else PairPricer(self._problem, "ce", self._watch.pulse)
            self._bench.papers_bound = cheapest_matching(freest)
        matching = self._bench.papers_bound
        if not len(matching.unserved):
            self.assignment_bound_kg = matching.fuel_kg
            self.incumbent.prove(matching.fuel_kg)
        return matching

    def _pricer(self, problem: PairProblem) -> PairPricer:
        return PairPricer(problem, self._request.strategy, self._watch.pulse)

    def _new_incumbent(self, budget: Budget) -> Incumbent[Columns]:
        return Incumbent(
            ceiling_for(self._problem.most_fuel_kg), self._request.gap_percent / 100, budget=budget
        )
