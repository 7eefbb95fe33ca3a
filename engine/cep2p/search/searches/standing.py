"""Where a search for tours stands: its best plan and its bounds, and the steps that all strategies share."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from cep2p.flight.replay import crowded_slots
from cep2p.flight.timeline import timelines
from cep2p.model.request import Request
from cep2p.model.strategies import STRATEGIES
from cep2p.search.groups.master import Choice
from cep2p.search.groups.partition import Partition
from cep2p.search.groups.pricing import Menu
from cep2p.search.incumbent import Incumbent, Watch
from cep2p.search.itinerary import Itinerary
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.routes.estimates import Estimator, Routes
from cep2p.search.routes.timetable import scheduled
from cep2p.search.searches.menus import Menus
from cep2p.search.timing.ring import Ring

Source = tuple[Choice, Routes | None]  # what an itinerary was scheduled from

_DEAR_QUEUE = 1.05


class Done(Exception):
    """Ends the search whose incumbent it holds, which has nothing more to gain."""


class Standing:
    """Plans are of two kinds. In a *parked* one no tanker tours, and one `Partition` covers all of those."""

    def __init__(
        self, request: Request, problem: PairProblem, incumbent: Incumbent[Itinerary], watch: Watch
    ) -> None:
        self._request, self._ceiling_kg = request, incumbent.fuel_kg
        self.incumbent, self.watch, self.rules = incumbent, watch, STRATEGIES[request.strategy]
        self.ring = Ring(problem, incumbent.budget.spend)
        self.estimator, self.menus = (
            Estimator(self.ring, self.rules),
            Menus(self.ring, request.strategy, watch.pulse),
        )
        self.source: Source | None = None
        self.reached: dict[Routes | None, float] = {}  # the least fuel so far, by routes
        self.parked_kg = self.touring_kg = 0.0  # bounds on the two kinds
        self.unserved: list[int] = []

    def partition(
        self, menu: Menu, routes: Routes | None, prove: Callable[[float], None] | None = None
    ) -> Partition:
        return Partition(
            self.ring,
            menu,
            self.watch,
            self.incumbent.budget,
            self._ceiling_kg,
            partial(self.offer, routes),
            prove,
        )

    def bound_parked(self, bound_kg: float) -> None:
        self.parked_kg = max(self.parked_kg, bound_kg)
        self.incumbent.prove(min(self.parked_kg, self.touring_kg))
        self._stop_if_settled()

    def offer(self, routes: Routes | None, choice: Choice) -> None:
        itinerary = scheduled(self.estimator, choice, routes)
        self.reached[routes] = min(self.reached.get(routes, np.inf), itinerary.fuel.sum())
        self.take(itinerary, (choice, routes))

    def take(self, itinerary: Itinerary, source: Source | None) -> None:
        if itinerary.fuel.sum() < self.incumbent.fuel_kg and self.fits(itinerary):
            first, self.source = self.incumbent.best is None, source
            self.incumbent.offer(itinerary)
            if first:
                self.watch.show()
            self._stop_if_settled()

    def fits(self, itinerary: Itinerary) -> bool:
        """A guest leaves home late and reaches its last slot early, where, rarely, another still is."""
        plan = replace(self._request.unanswered(), maneuvers=itinerary.maneuvers())
        return not any(crowded_slots(timelines(plan)))

    def _stop_if_settled(self) -> None:
        if self.incumbent.settled or self.incumbent.proven:
            raise Done(self.incumbent)

    def finish_parked(self, partition: Partition) -> None:
        partition.relax(widely=False)
        partition.improve()
        partition.relax()
        self.unserved = partition.unserved
        partition.close()
        hosts, queued_kg = self.menus.hosts(), self.reached.get(None, np.inf)
        if (
            partition.best
            and queued_kg > _DEAR_QUEUE * partition.fuel_kg
            and (hosts[1:] or self.rules.peers_give)
        ):
            calls = max((sum(x.tanker == host for x in partition.best.groups) for host in hosts), default=0)
            for share in (0.85, 0.7, 0.55) if calls else ():  # the queue is dear, so send fewer to it
                crowding = share * calls * self.ring.pitch / self.ring.duration
                fewer = self.partition(self.menus.unvisited(hosts, crowding), None)
                fewer.start()
                fewer.relax(widely=False)
                fewer.improve()
                if fewer.best is None or fewer.fuel_kg > self.incumbent.fuel_kg:
                    return
