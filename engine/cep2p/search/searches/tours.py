"""The search when groups or tankers are allowed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from cep2p.model.request import Request
from cep2p.model.strategies import STRATEGIES
from cep2p.physics.legs import Flags
from cep2p.search.choice import Choice
from cep2p.search.effort import Budget
from cep2p.search.failure import diagnosis
from cep2p.search.incumbent import Incumbent, Watch, ceiling_for
from cep2p.search.itinerary import Itinerary
from cep2p.search.routes.bounds import any_plan_kg
from cep2p.search.routes.estimates import RouteEstimator
from cep2p.search.searches.checkpoint import Checkpoint
from cep2p.search.searches.pairs import PairSearch
from cep2p.search.searches.state import SearchState, Settled, Source
from cep2p.search.searches.tankers import search_with_tankers
from cep2p.search.searches.timetable import scheduled
from cep2p.search.searches.workbench import Workbench
from cep2p.search.settings.searches import GROUP_SEARCH, TIMETABLE
from cep2p.search.timing.ring import Ring


def search_for(
    request: Request, bench: Workbench, watch: Watch, budget: Budget, checkpoint: Checkpoint | None = None
) -> "PairSearch | TourSearch":
    """Without a `checkpoint` to share, it has the one that the request starts from."""
    checkpoint = checkpoint or Checkpoint.of(request)
    if request.scenario.allows_groups or STRATEGIES[request.strategy].tankers_give:
        return TourSearch(request, bench, watch, budget, checkpoint)
    return PairSearch(request, bench, watch, budget, checkpoint)


def narrower(request: Request) -> list[Request]:
    """The requests whose plans this one allows too, and so must not burn more than."""
    strategy = STRATEGIES[request.strategy]
    if strategy.tankers_give and strategy.peers_give:
        return [replace(request, strategy="tanker"), replace(request, strategy="ce")]
    if request.scenario.allows_groups and not strategy.tankers_give:
        return [replace(request, scenario=request.scenario.in_pairs())]
    return []


class TourSearch:
    """See `job.Search` for what the stages ask of it."""

    assignment_bound_kg = None  # the paper's bound holds for pairs only
    state: SearchState

    def __init__(
        self, request: Request, bench: Workbench, watch: Watch, budget: Budget, checkpoint: Checkpoint
    ) -> None:
        self._request, self._bench, self._watch, self._checkpoint = request, bench, watch, checkpoint
        self._strategy = STRATEGIES[request.strategy]
        self._problem = bench.problem_for(request.scenario)
        spare_kg = sum(each.spare_kg for each in diagnosis.taking_part(request.scenario, self._strategy))
        self.incumbent = Incumbent[Itinerary](ceiling_for(spare_kg), request.gap_percent / 100, budget=budget)
        self._turnarounds = iter(TIMETABLE.wide_turnarounds)

    def run(self) -> diagnosis.Diagnosis | None:
        """Fill the incumbent, and say why there is no plan if that is proven."""
        if failure := diagnosis.by_counting(self._request.scenario, self._strategy):
            return failure
        self.state = state = SearchState(
            self._request, self._problem, self.incumbent, self._watch, self._checkpoint
        )
        self.incumbent.prove(any_plan_kg(state.ring))
        try:
            state.resume()
            if self._strategy.tankers_give:
                self._with_tankers()
            else:
                self._with_groups()
        except Settled as settled:
            if settled.incumbent is not self.incumbent:
                raise
        if self.incumbent.best is not None or not self.incumbent.proven:
            return None
        short = state.parked_master.generation.lp.unserved().tolist() if state.parked_master else []
        unserved = [self._problem.fleet[each] for each in short or state.ring.receivers]
        return diagnosis.of_tours(self._request.scenario, self._strategy, unserved)

    def itinerary(self) -> Itinerary:
        assert self.incumbent.best is not None
        return self.incumbent.best

    def detour(self, blamed: Flags, below_kg: float) -> Itinerary | None:
        """The same plan with longer gaps between a host's guests, whichever maneuvers are blamed."""
        assert self.state.source is not None
        for turnaround in self._turnarounds:
            ring = Ring(self._problem, self.incumbent.budget.aside(), turnaround)
            other = scheduled(RouteEstimator(ring, self._strategy), *self.state.source)
            differs = other.meetings != self.itinerary().meetings
            if differs and other.fuel.sum() < below_kg and self.state.fits(other):
                return other
        return None

    def checkpoint(self) -> bytes:
        return self._checkpoint.to_bytes()

    def _with_groups(self) -> None:
        """Pairs alone go first, to start from, and last, so that allowing groups never costs fuel."""
        state = self.state
        state.bound_touring(np.inf)
        master = state.start_parked()
        self._adopt(PairSearch, replace(self._request, gap_percent=GROUP_SEARCH.first_pairs_gap_percent))
        if state.source:
            master.include(state.source.choice)
        else:
            master.find_first_plan()
        master.solve()
        self._adopt(PairSearch, self._request)

    def _with_tankers(self) -> None:
        def pairs_first() -> None:
            """So that a search which is cut short has done about as well as pairs would have."""
            if self._strategy.peers_give and self._problem.size > GROUP_SEARCH.pairs_first_from:
                gap_percent = GROUP_SEARCH.pairs_first_gap_percent
                self._adopt(PairSearch, replace(self._request, strategy="ce", gap_percent=gap_percent))

        search_with_tankers(self.state, pairs_first)
        for request in narrower(self._request):
            self._adopt(search_for, request)

    def _adopt(
        self,
        make: Callable[[Request, Workbench, Watch, Budget, Checkpoint], "PairSearch | TourSearch"],
        request: Request,
    ) -> None:
        """Run a narrower search for as long as it could do better, and take its plans as they come."""
        taken: object = None

        def take_news(then: Callable[[], None]) -> None:
            nonlocal taken
            if other.incumbent.best is not taken:
                taken = other.incumbent.best
                source = (
                    other.state.source
                    if isinstance(other, TourSearch)
                    else Source(Choice(other.pairs()), None)
                )
                self.state.take(other.itinerary(), source)
            then()
            if other.incumbent.bound_kg >= self.incumbent.fuel_kg:
                raise Settled(other.incumbent)

        watch = Watch._make(partial(take_news, each) for each in self._watch)
        other = make(
            replace(request, start=None), self._bench, watch, self.incumbent.budget.aside(), self._checkpoint
        )
        try:
            other.run()
            take_news(self._watch.check_stop)
        except Settled as settled:
            if settled.incumbent is not other.incumbent:
                raise
