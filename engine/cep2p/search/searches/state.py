"""Where a search with groups or tankers stands: its best plan, and its bounds on the two kinds of plan.

The search branches once, on whether any tanker tours. A plan in which none does is *parked*, and one master
problem covers all of those. The bound on all plans is the lesser of the bounds on the two branches.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cep2p.flight.replay import crowded_slots
from cep2p.flight.timeline import timelines
from cep2p.model.request import Request
from cep2p.model.strategies import STRATEGIES
from cep2p.search.choice import Choice
from cep2p.search.incumbent import Incumbent, Watch
from cep2p.search.itinerary import Itinerary, Meeting
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.pairs.ties import with_donors_nearer
from cep2p.search.routes.estimates import RouteEstimator, Routes
from cep2p.search.searches.checkpoint import Checkpoint
from cep2p.search.searches.group_master import Context, GroupMaster
from cep2p.search.searches.options import Options, OptionsMaker
from cep2p.search.searches.timetable import scheduled
from cep2p.search.timing.ring import Ring


class Source(NamedTuple):
    """What an itinerary was scheduled from."""

    choice: Choice
    routes: Routes | None


class _Saved(NamedTuple):
    meetings: tuple[Meeting, ...]
    ends: dict[int, int]
    source: Source | None
    bound_kg: float


class Settled(Exception):
    """Ends the search that this incumbent belongs to, which has nothing more to gain."""

    def __init__(self, incumbent: object) -> None:
        self.incumbent = incumbent


class SearchState:
    def __init__(
        self,
        request: Request,
        problem: PairProblem,
        incumbent: Incumbent[Itinerary],
        watch: Watch,
        checkpoint: Checkpoint,
    ) -> None:
        self._request, self._ceiling_kg = request, incumbent.fuel_kg
        self.incumbent, self.watch, self._checkpoint = incumbent, watch, checkpoint
        self.strategy = STRATEGIES[request.strategy]
        self.ring = Ring(problem, incumbent.budget)
        self.context = Context(problem, self.ring, request.strategy, watch)
        self.estimator = RouteEstimator(self.ring, self.strategy)
        self.options = OptionsMaker(self.ring, self.strategy)

        self.source: Source | None = None  # of the incumbent
        self.parked_bound_kg = self.touring_bound_kg = 0.0
        self.parked_master: GroupMaster | None = None
        self._least_kg: dict[Routes | None, float] = {}

    def resume(self) -> None:
        """Take the plan and the bound of the search that this one goes on from, if there is one."""
        if saved := self._checkpoint.follow(("plan", self._request.strategy), self._saved):
            if saved.meetings:
                self.take(Itinerary.of(self.ring.problem, saved.meetings, saved.ends), saved.source)
            self.bound_all(saved.bound_kg)

    def _saved(self) -> _Saved:
        best = self.incumbent.best
        meetings, ends = ((), {}) if best is None else (best.meetings, best.ends)
        return _Saved(meetings, ends, self.source, self.incumbent.bound_kg)

    def master(
        self,
        options: Options,
        routes: Routes | None = None,
        on_bound: Callable[[float], None] = lambda _: None,
    ) -> GroupMaster:
        """One whose plans are scheduled, with the tankers on these `routes`, and offered to the incumbent."""
        return GroupMaster(
            self.context, options, self._ceiling_kg, partial(self.offer, routes=routes), on_bound
        )

    def start_parked(self) -> GroupMaster:
        hosts = self.options.hosts()
        self.bound_parked(self.options.parked_bound_kg(hosts))
        self.parked_master = self.master(self.options.parked(hosts), on_bound=self.bound_parked)
        self._checkpoint.resume(("parked", self._request.strategy), self.parked_master)
        return self.parked_master

    def least_kg(self, routes: Routes | None) -> float:
        """The least fuel found with the tankers on these routes."""
        return self._least_kg.get(routes, np.inf)

    def offer(self, choice: Choice, routes: Routes | None) -> None:
        pairs = with_donors_nearer(self.context.problem, choice.pairs, self.strategy)
        itinerary = scheduled(self.estimator, replace(choice, pairs=pairs), routes)
        self._least_kg[routes] = min(self.least_kg(routes), itinerary.fuel.sum())
        self.take(itinerary, Source(choice, routes))

    def take(self, itinerary: Itinerary, source: Source | None) -> None:
        if itinerary.fuel.sum() < self.incumbent.fuel_kg and self.fits(itinerary):
            is_first, self.source = self.incumbent.best is None, source
            self.incumbent.offer(itinerary)
            if is_first:
                self.watch.show()
            self._stop_if_settled()

    def fits(self, itinerary: Itinerary) -> bool:
        """A guest leaves home late and reaches its last slot early, where, rarely, another still is."""
        plan = replace(self._request.unanswered(), maneuvers=itinerary.maneuvers())
        return not any(crowded_slots(timelines(plan)))

    def bound_parked(self, bound_kg: float) -> None:
        self.parked_bound_kg = max(self.parked_bound_kg, bound_kg)
        self.bound_all(min(self.parked_bound_kg, self.touring_bound_kg))

    def bound_touring(self, bound_kg: float) -> None:
        self.touring_bound_kg = max(self.touring_bound_kg, bound_kg)
        self.bound_all(min(self.parked_bound_kg, self.touring_bound_kg))

    def bound_all(self, bound_kg: float) -> None:
        self.incumbent.prove(bound_kg)
        self._stop_if_settled()

    def _stop_if_settled(self) -> None:
        if self.incumbent.settled or self.incumbent.proven:
            raise Settled(self.incumbent)
