"""The search when groups or tankers are allowed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from cep2p.flight.replay import crowded_slots
from cep2p.flight.timeline import timelines
from cep2p.model.plan import OPTIMALITY_GAP
from cep2p.model.request import Request
from cep2p.model.strategies import STRATEGIES, Strategy
from cep2p.search.costs.problem import Columns
from cep2p.search.failure import diagnosis
from cep2p.search.itinerary import Itinerary
from cep2p.search.pairs import PairSearch, Workbench
from cep2p.search.record import Record, Watch
from cep2p.search.tours import annealing, bounds
from cep2p.search.tours.master import Choice, Group
from cep2p.search.tours.menus import Menus
from cep2p.search.tours.partition import Menu, Partition
from cep2p.search.tours.ring import Ring
from cep2p.search.tours.routes import Estimator, Routes
from cep2p.search.tours.timetable import scheduled

_ROUGH_GAP_PERCENT = 2.0  # to which pairs alone are solved before groups are tried
_WIDE_TURNAROUNDS = (0.1, 0.3, 0.6)
_NEAR_BEST = 1.04  # routes' estimates are no better than this, so such routes get an exact look
_WORTH_IMPROVING = 1.35  # swapping final slots saves less than this


class _Done(Exception):
    """Ends the search that is named, which has nothing more to gain."""


def search_for(request: Request, bench: Workbench, watch: Watch) -> "PairSearch | TourSearch":
    tours = request.scenario.allows_groups or STRATEGIES[request.strategy].tankers_give
    return (TourSearch if tours else PairSearch)(request, bench, watch)


class TourSearch:
    """Either no tanker tours, and one `Partition` covers every plan, or routes are tried with one each."""

    assignment_bound_kg = None  # the paper's bound holds for pairs only

    def __init__(self, request: Request, bench: Workbench, watch: Watch) -> None:
        self._request, self._bench, self._watch = request, bench, watch
        self._rules, self._problem = STRATEGIES[request.strategy], bench.problem_for(request.scenario)
        spare_kg = sum(each.spare_kg for each in diagnosis.taking_part(request.scenario, self._rules))
        self._ceiling_kg = spare_kg * (1 + 10 * OPTIMALITY_GAP)
        self.record = Record[Itinerary](self._ceiling_kg, request.gap_percent / 100)
        self._source: tuple[Choice, Routes | None] | None = None
        self._turnarounds = iter(_WIDE_TURNAROUNDS)
        self._reached: dict[Routes | None, float] = {}
        self._parked_kg = self._touring_kg = 0.0  # bounds on plans without a tanker's tour, and with one
        self._unserved: list[int] = []

    def itinerary(self) -> Itinerary:
        assert self.record.best is not None
        return self.record.best

    def run(self) -> diagnosis.Diagnosis | None:
        """Fill the record, and say why there is no plan if that is proven."""
        if failure := diagnosis.by_counting(self._request.scenario, self._rules):
            return failure
        self._ring = ring = Ring(self._problem)
        self._estimator = Estimator(ring, self._rules)
        self._menus = Menus(ring, self._request.strategy, self._watch.pulse)
        self.record.prove(bounds.any_plan_kg(ring))
        try:
            self._with_tankers() if self._rules.tankers_give else self._with_groups()
        except _Done as done:
            if done.args[0] is not self:
                raise
        if self.record.best is None and self.record.proven:
            unserved = [self._problem.fleet[each] for each in self._unserved or ring.receivers]
            return diagnosis.of_tours(self._request.scenario, self._rules, unserved)
        return None

    def detour(self, blamed: NDArray[np.bool_], below_kg: float) -> Itinerary | None:
        """The same plan with longer gaps between a host's guests."""
        for turnaround in self._turnarounds if self._source else ():
            assert self._source is not None
            other = scheduled(Estimator(Ring(self._problem, turnaround), self._rules), *self._source)
            if (
                other.meetings != self.itinerary().meetings
                and other.fuel.sum() < below_kg
                and self._fits(other)
            ):
                return other
        return None

    def _with_groups(self) -> None:
        self._touring_kg = np.inf
        self._bound_parked(self._menus.quick_bound_kg([]))
        pairs = self._adopt(self._request.strategy, _ROUGH_GAP_PERCENT, pairs_only=True)
        partition = self._partition(self._menus.unvisited([]), None, self._bound_parked)
        if isinstance(pairs, Columns):
            partition.include(pairs)
        else:
            partition.start()
        self._finish_parked(partition)
        if pairs is not None:
            self._adopt(self._request.strategy, self._request.gap_percent, pairs_only=True)

    def _with_tankers(self) -> None:
        ring, menus = self._ring, self._menus
        hosts = menus.hosts()
        others = hosts if len(ring.mobile) > 1 else menus.hosts(ring.mobile)  # while a tanker tours
        fewest = max(1, menus.fewest_visits(others))
        tours_kg = bounds.tours_kg(ring, fewest)
        tours_kg[:fewest] = self._parked_kg = np.inf
        self._touring_kg, parked = tours_kg.min(), None
        if not menus.fewest_visits(hosts):
            self._parked_kg = 0.0
            self._bound_parked(menus.quick_bound_kg(hosts))
            parked = self._partition(menus.unvisited(hosts), None, self._bound_parked)
            parked.start()
        self._bound_parked(self._parked_kg)
        tried = self._try_routes() if self._touring_kg < self.record.fuel_kg else {}
        parked_first = self._reached.get(None, np.inf) <= self.record.fuel_kg * _WORTH_IMPROVING
        if parked and parked_first:
            self._finish_parked(parked)
        for routes in sorted(tried, key=lambda each: self._reached.get(each, np.inf))[: 1 + 48 // ring.size]:
            if self._reached.get(routes, np.inf) <= self.record.fuel_kg * _WORTH_IMPROVING:
                tried[routes].relax(widely=False)
                tried[routes].improve()
        if parked and not parked_first:
            self._finish_parked(parked)
        if self._touring_kg < min(self._parked_kg, self.record.fuel_kg) and fewest < len(ring.receivers):
            self._bound_touring(tours_kg, others)
        if self._rules.peers_give:  # so that this strategy never burns more than those that it includes
            self._adopt("tanker", self._request.gap_percent)
            self._adopt("ce", self._request.gap_percent)

    def _finish_parked(self, partition: Partition) -> None:
        partition.relax(widely=False)
        partition.improve()
        partition.relax()
        self._unserved = partition.unserved
        partition.close()
        hosts, queued_kg = self._menus.hosts(), self._reached.get(None, np.inf)
        if partition.best and queued_kg > 1.05 * partition.fuel_kg and (hosts[1:] or self._rules.peers_give):
            calls = max(sum(each.tanker == host for each in partition.best.groups) for host in hosts or [-2])
            for share in (0.85, 0.7, 0.55) if calls else ():  # the queue is dear, so send fewer to it
                crowding = share * calls * self._ring.pitch / self._ring.duration
                fewer = self._partition(self._menus.unvisited(hosts, crowding), None)
                fewer.start()
                fewer.relax(widely=False)
                fewer.improve()
                if fewer.best is None or fewer.fuel_kg > self.record.fuel_kg:
                    return

    def _try_routes(self) -> dict[Routes, Partition]:
        """Offers a plan for each promising set of routes. Returns those that leave more to be chosen."""
        ring, tried = self._ring, dict[Routes, Partition | None]()
        some = self._rules.peers_give or len(ring.mobile) < len(ring.tankers)

        def attempt(routes: Routes, *, hopeful: bool = False) -> None:
            if routes in tried and not hopeful:
                return
            tried[routes] = None
            if len(routes.visited) == len(ring.receivers):
                owners = [
                    (t, each) for t, route in zip(ring.mobile, routes.visits, strict=True) for each in route
                ]
                calls = (Group("relays", each, (), (each,), tanker, (), 0, 0) for tanker, each in owners)
                self._offer(routes, Choice(Columns.none(), tuple(calls)))
            else:
                tried[routes] = partition = self._partition(
                    self._menus.along(self._estimator, routes, hopeful=hopeful), routes
                )
                partition.start()

        seeds = annealing.sweeps(self._estimator, partial=some)
        whole = [each for each in seeds if len(each.visited) == len(ring.receivers)]
        for routes in [*whole[:2], seeds[0]]:
            attempt(routes)
        steps = min(300 * len(ring.receivers), 5000, 400_000 // len(ring.receivers))
        for homeward in (1.0, 0.5) if self._rules.peers_give else (1.0,):
            estimator = Estimator(ring, self._rules, homeward)
            found = annealing.annealed(estimator, seeds[0], steps, self._watch.pulse, partial=some)
            least = min(found.values())
            for routes in list(found)[: 1 + (48 if some else 400) // ring.size]:
                if found[routes] <= least * _NEAR_BEST:
                    attempt(routes)
        # When fuel or time is very short, the estimates can rule out the few routes that work.
        for routes in list(found)[: 120 // ring.size]:
            if self.record.best is None:
                attempt(routes, hopeful=True)
        return {routes: each for routes, each in tried.items() if each}

    def _bound_touring(self, tours_kg: NDArray[np.float64], hosts: list[int]) -> None:
        """With a toll on each visit in place of the tour, the rest has a bound linear in the visits."""
        visits, possible = np.arange(len(tours_kg)), np.flatnonzero(np.isfinite(tours_kg))
        routes = self._source[1] if self._source else None
        likely = int(np.clip(len(routes.visited) if routes else 0, possible[0], possible[-1]))
        toll_kg = 2 * tours_kg[likely] / (likely + 1)  # a tour's fuel goes as the square of its legs

        def prove(bound_kg: float) -> None:
            self._touring_kg = (tours_kg + np.maximum(bound_kg - toll_kg * visits, 0)).min()
            self._bound_parked(self._parked_kg)

        ceiling_kg = self.record.fuel_kg + toll_kg * visits[-1]
        Partition(
            self._ring, self._menus.tolled(hosts, toll_kg), self._watch, ceiling_kg, prove=prove
        ).relax()

    def _partition(
        self, menu: Menu, routes: Routes | None, prove: Callable[[float], None] = lambda _: None
    ) -> Partition:
        return Partition(self._ring, menu, self._watch, self._ceiling_kg, partial(self._offer, routes), prove)

    def _bound_parked(self, bound_kg: float) -> None:
        self._parked_kg = max(self._parked_kg, bound_kg)
        self.record.prove(min(self._parked_kg, self._touring_kg))
        self._stop_if_settled()

    def _offer(self, routes: Routes | None, choice: Choice) -> None:
        itinerary = scheduled(self._estimator, choice, routes)
        self._reached[routes] = min(self._reached.get(routes, np.inf), itinerary.fuel.sum())
        self._take(itinerary, (choice, routes))

    def _take(self, itinerary: Itinerary, source: tuple[Choice, Routes | None] | None) -> None:
        if itinerary.fuel.sum() < self.record.fuel_kg and self._fits(itinerary):
            first, self._source = self.record.best is None, source
            self.record.offer(itinerary)
            if first:
                self._watch.show()
            self._stop_if_settled()

    def _fits(self, itinerary: Itinerary) -> bool:
        """A guest leaves home late and reaches its last slot early, where, rarely, another still is."""
        plan = replace(self._request.unanswered(), maneuvers=itinerary.maneuvers())
        return not any(crowded_slots(timelines(plan)))

    def _stop_if_settled(self) -> None:
        if self.record.settled or self.record.proven:
            raise _Done(self)

    def _adopt(self, strategy: Strategy, gap_percent: float, *, pairs_only: bool = False) -> object:
        """Run a narrower search for as long as it could do better, and take its plans. Returns its best."""
        seen: object = None

        def look(then: Callable[[], None]) -> None:
            nonlocal seen
            if other.record.best is not seen:
                seen = other.record.best
                source = (
                    (Choice(seen, ()), None) if isinstance(seen, Columns) else getattr(other, "_source", None)
                )
                self._take(other.itinerary(), source)
            then()
            if other.record.bound_kg >= self.record.fuel_kg:
                raise _Done(other)

        request = replace(self._request, strategy=strategy, gap_percent=gap_percent)
        watch = Watch(*(partial(look, each) for each in self._watch))
        other = (PairSearch if pairs_only else search_for)(request, self._bench, watch)
        try:
            other.run()
            look(self._watch.check_stop)
        except _Done as done:
            if done.args[0] is not other:
                raise
        return other.record.best
