"""A tanker's route as a kind of column.

A route is a group whose hub is a tanker that gives, so it is timed and bounded just as a donor's round is. It
covers the rows of the receivers that it visits, its owner is the tanker, and it takes that tanker's one call.

Heuristic pricing offers the routes that annealing has found. Exact pricing lists every route while there are
few enough. Beyond that it lists no more, and its floor comes from `bounds.py`: a route of s visits burns at
least so much, and earns at most the s greatest duals.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import permutations

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.groups.pricing import Candidates
from cep2p.search.groups.table import GroupTable
from cep2p.search.master.columns import NO_TANKER
from cep2p.search.master.duals import Duals
from cep2p.search.master.kinds import Found, Listed
from cep2p.search.routes.estimates import Routes
from cep2p.search.settings.routes import ROUTE_PRICING
from cep2p.search.timing.groups import Group, Groups, in_batches
from cep2p.search.timing.optimiser import TOLERANCE
from cep2p.search.timing.ring import Ring


class RouteKind:
    """`promising` is what the annealing found, and `bound_kg` is from `bounds.each_route_kg`."""

    prices_cuts = False
    tolerance = TOLERANCE

    def __init__(
        self,
        table: GroupTable,
        promising: Sequence[Routes],
        bound_kg: Mapping[int, Floats],
        pulse: Callable[[], None],
    ) -> None:
        self._table, self._ring, self._bound_kg, self._pulse = table, table.ring, bound_kg, pulse
        self._promising = [batch for _, batch in in_batches(self._ring, _one_by_one(self._ring, promising))]
        for batch in self._promising:
            pulse()
            table.polish(batch)

    def price_heuristically(self, duals: Duals, below_kg: float) -> Found:
        columns = Candidates(self._table, self._promising, duals, below_kg).columns()
        return Found(columns, duals.gain_kg(columns))

    def price_exactly(self, duals: Duals, below_kg: float, most: int) -> Listed:
        ring = self._ring
        unlisted = [tanker for tanker in ring.mobile if self._count(tanker) > ROUTE_PRICING.most_listed]
        listed = (
            routes for tanker in ring.mobile if tanker not in unlisted for routes in self._every_route(tanker)
        )
        candidates = Candidates(
            self._table, [*self._promising, *listed], duals, below_kg, ROUTE_PRICING.most_timed
        )
        is_short = (
            max((each.exchanges for each in self._promising), default=0) <= ROUTE_PRICING.most_searched_visits
        )
        if is_short and not candidates.are_improving():
            candidates.search_times(self._pulse)
        floor = np.minimum(candidates.floor(), below_kg)
        staying = duals.earned(duals.rows.of_staying(ring.receivers))
        most_earned_kg = np.sort(staying)[::-1].cumsum()
        for tanker in unlisted:
            least_kg = (self._bound_kg[tanker][1:] - most_earned_kg).min() - duals.call_supply[tanker]
            floor[tanker] = min(least_kg, below_kg)
        return Listed(candidates.columns(), floor, below_kg)

    def _sizes(self, tanker: int) -> list[int]:
        """The numbers of visits that the bound leaves possible."""
        return [visits for visits, kg in enumerate(self._bound_kg[tanker]) if visits and kg < np.inf]

    def _count(self, tanker: int) -> int:
        orders = sum(math.perm(len(self._ring.receivers), visits) for visits in self._sizes(tanker))
        return orders * len(self._ring.parking(tanker))

    def _every_route(self, tanker: int) -> Iterator[Groups]:
        ring, ends = self._ring, self._ring.parking(tanker)
        allowed = ring.receivers[ring.rules.alone[tanker, ring.receivers]].tolist()
        for visits in self._sizes(tanker):
            orders = np.array(list(permutations(allowed, visits)), np.intp).reshape(-1, visits)
            yield routes_of(ring, tanker, orders.repeat(len(ends), axis=0), np.tile(ends, len(orders)))


def routes_of(ring: Ring, tanker: int, visits: Ints, ends: Ints) -> Groups:
    """From the receivers [route, visit] and the slot [route] in which each ends."""
    hub = np.full(len(ends), tanker)
    return Groups(
        "gives",
        hub,
        visits,
        ends[:, None],
        np.full(len(ends), NO_TANKER),
        np.zeros(len(ends)),
        ring.problem.home[hub],
    )


def nearest_parking(ring: Ring, tanker: int, last: int, taken: Sequence[int] = ()) -> list[int]:
    """A few of the free slots nearest to its last visit. Whole revolutions may fit a farther one better."""
    slots = np.setdiff1d(ring.parking(tanker), np.array(taken, np.intp))
    terms = ring.transfers.bound_terms(np.array(last), slots, ring.route_leg_time)
    distance = terms.phasing + terms.turning * ring.route_leg_time
    nearest = np.argsort(distance, kind="stable")[: ROUTE_PRICING.parking_slots]
    return slots[nearest[distance[nearest] <= ROUTE_PRICING.farther_parking * distance.min()]].tolist()


def _one_by_one(ring: Ring, promising: Sequence[Routes]) -> list[Group]:
    """Each tanker's route with each of its likely ends, once. Those that the rules forbid are left out."""
    found: dict[Group, None] = {}
    for routes in promising:
        taken: list[int] = []
        for tanker, visits in zip(ring.mobile, routes.visits, strict=True):
            if visits and ring.rules.alone[tanker, list(visits)].all():
                ends = nearest_parking(ring, tanker, visits[-1], taken)
                found.update(
                    dict.fromkeys(Group("gives", tanker, visits, (end,), NO_TANKER, 0.0) for end in ends)
                )
                taken.append(ends[0])
    return list(found)
