"""The search when groups or tankers are allowed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from cep2p.model.plan import OPTIMALITY_GAP
from cep2p.model.request import Request
from cep2p.model.strategies import STRATEGIES
from cep2p.search.effort import Budget
from cep2p.search.failure import diagnosis
from cep2p.search.groups.master import Choice
from cep2p.search.incumbent import Incumbent, Watch
from cep2p.search.itinerary import Itinerary
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.routes.bounds import any_plan_kg
from cep2p.search.routes.estimates import Estimator
from cep2p.search.routes.timetable import scheduled
from cep2p.search.searches.pairs import PairSearch, Workbench
from cep2p.search.searches.standing import Done, Source, Standing
from cep2p.search.searches.tankers import with_tankers
from cep2p.search.timing.ring import Ring

_ROUGH_GAP_PERCENT = 2.0  # to which pairs alone are solved before groups are tried
_QUICKLY_DONE = 32  # satellites
_WIDE_TURNAROUNDS = (0.1, 0.3, 0.6)


def search_for(request: Request, bench: Workbench, watch: Watch, budget: Budget) -> "PairSearch | TourSearch":
    tours = request.scenario.allows_groups or STRATEGIES[request.strategy].tankers_give
    return (TourSearch if tours else PairSearch)(request, bench, watch, budget)


def narrower(request: Request) -> list[Request]:
    """The requests whose plans this one allows too, and so must not burn more than."""
    scenario, rules = request.scenario, STRATEGIES[request.strategy]
    if rules.tankers_give:
        return (
            [replace(request, strategy="tanker"), replace(request, strategy="ce")] if rules.peers_give else []
        )
    return [replace(request, scenario=scenario.in_pairs())] if scenario.allows_groups else []


class TourSearch:
    """It answers to the planner as `PairSearch` does."""

    assignment_bound_kg = None  # the paper's bound holds for pairs only
    _standing: Standing

    def __init__(self, request: Request, bench: Workbench, watch: Watch, budget: Budget) -> None:
        self._request, self._bench, self._watch = request, bench, watch
        self._rules, self._problem = STRATEGIES[request.strategy], bench.problem_for(request.scenario)
        spare_kg = sum(each.spare_kg for each in diagnosis.taking_part(request.scenario, self._rules))
        self.incumbent = Incumbent[Itinerary](
            spare_kg * (1 + 10 * OPTIMALITY_GAP), request.gap_percent / 100, budget=budget
        )
        self._turnarounds = iter(_WIDE_TURNAROUNDS)

    def checkpoint(self) -> bytes | None:
        return None

    def itinerary(self) -> Itinerary:
        assert self.incumbent.best is not None
        return self.incumbent.best

    def run(self) -> diagnosis.Diagnosis | None:
        """Fill the incumbent, and say why there is no plan if that is proven."""
        if failure := diagnosis.by_counting(self._request.scenario, self._rules):
            return failure
        self._standing = standing = Standing(self._request, self._problem, self.incumbent, self._watch)
        self.incumbent.prove(any_plan_kg(standing.ring))
        try:
            if self._rules.tankers_give:
                self._with_tankers()
            else:
                self._with_groups()
        except Done as done:
            if done.args[0] is not self.incumbent:
                raise
        if self.incumbent.best is None and self.incumbent.proven:
            unserved = [self._problem.fleet[each] for each in standing.unserved or standing.ring.receivers]
            return diagnosis.of_tours(self._request.scenario, self._rules, unserved)
        return None

    def detour(self, blamed: NDArray[np.bool_], below_kg: float) -> Itinerary | None:
        """The same plan with longer gaps between a host's guests, whichever maneuvers are blamed."""
        assert self._standing.source is not None
        for turnaround in self._turnarounds:
            ring = Ring(self._problem, self.incumbent.budget.aside().spend, turnaround)
            other = scheduled(Estimator(ring, self._rules), *self._standing.source)
            differs = other.meetings != self.itinerary().meetings
            if differs and other.fuel.sum() < below_kg and self._standing.fits(other):
                return other
        return None

    def _with_groups(self) -> None:
        """Pairs alone go first, to start from, and last, so that allowing groups never costs fuel."""
        standing = self._standing
        standing.touring_kg = np.inf
        standing.bound_parked(standing.menus.quick_bound_kg([]))
        self._adopt(PairSearch, replace(self._request, gap_percent=_ROUGH_GAP_PERCENT))
        paired, partition = (
            standing.source,
            standing.partition(standing.menus.unvisited([]), None, standing.bound_parked),
        )
        if paired:
            partition.include(paired[0].pairs)
        else:
            partition.start()
        standing.finish_parked(partition)
        if paired:
            self._adopt(PairSearch, self._request)

    def _with_tankers(self) -> None:
        def pairs_first() -> None:
            """So that a search which is cut short has done about as well as pairs would have."""
            if self._rules.peers_give and self._problem.size > _QUICKLY_DONE:
                self._adopt(
                    PairSearch, replace(self._request, strategy="ce", gap_percent=_ROUGH_GAP_PERCENT / 4)
                )

        with_tankers(self._standing, pairs_first)
        for request in narrower(self._request):
            self._adopt(search_for, request)

    def _adopt(
        self, kind: Callable[[Request, Workbench, Watch, Budget], "PairSearch | TourSearch"], request: Request
    ) -> None:
        """Run a narrower search for as long as it could do better, and take its plans."""
        seen: object = None

        def look(then: Callable[[], None]) -> None:
            nonlocal seen
            if other.incumbent.best is not seen:
                seen = other.incumbent.best
                self._standing.take(other.itinerary(), _source(other))
            then()
            if other.incumbent.bound_kg >= self.incumbent.fuel_kg:
                raise Done(other.incumbent)

        watch = Watch(*(partial(look, each) for each in self._watch))
        other = kind(replace(request, start=None), self._bench, watch, self.incumbent.budget.aside())
        try:
            other.run()
            look(self._watch.check_stop)
        except Done as done:
            if done.args[0] is not other.incumbent:
                raise


def _source(search: PairSearch | TourSearch) -> Source | None:
    if isinstance(search, TourSearch):
        return search._standing.source
    return Choice(search.incumbent.best or PairColumns.none(), ()), None
