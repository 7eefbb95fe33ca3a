"""Enumeration the stars whose reduced cost could be under a limit, by adding one partner at a time.

A part of a star is dropped as soon as a bound shows that no way to finish it is good enough. Where
there are too many to keep, the lowest bound among those dropped is noted, so that proofs stay true.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.settings.rates import RATES
from cep2p.search.timing.ring import Ring
from cep2p.search.timing.stars import Form, Stars

CELLS = 1_600_000  # elements in the largest temporary array


class Family(NamedTuple):
    """Stars of one form: the hubs that they may have, and how many of which partners."""

    form: Form
    hub: Ints
    tanker: Ints
    ready: Floats
    pool: Ints
    fewest: int
    most: int
    toll_kg: float = 0.0  # added to each one's fuel

    def may_meet(self, ring: Ring) -> Flags:
        """[hub, partner of the pool], by the operator's rules."""
        rules, hub = ring.rules, self.hub[:, None]
        gives = (
            rules.allowed[self.pool, hub] if self.pool[0] < len(ring.donors) else rules.alone[hub, self.pool]
        )
        return gives & ~rules.fixed[self.pool if self.form == "hosts" else hub]

    def stars(self, labels: "Labels") -> Stars:
        hub, tanker, ready = self.hub[labels.start], self.tanker[labels.start], self.ready[labels.start]
        return Stars(self.form, hub, labels.partners, labels.ends, tanker, hub, ready)


class Labels(NamedTuple):
    """Stars, or parts of them, of one size."""

    start: Ints  # the family's hub, by its place there
    partners: Ints
    ends: Ints
    spent: Floats  # on a tour, Σ √weight·root; for guests, their reduced cost
    prize: Floats  # less a tour's tolls
    load_kg: Floats  # what the partners need, negative for donors; and a tour's tolls
    last: Ints  # on a tour, the slot reached; for guests, the rank of the last one's option

    def take(self, index: Ints) -> "Labels":
        return Labels._make(each[index] for each in self)


@dataclass
class Lister:
    """`floor[hub]` is a bound on the reduced cost of that hub's stars which were not listed."""

    ring: Ring
    prices: RowDuals
    goes_home: bool
    below: float
    width: int  # how many to keep at each step
    floor: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.floor = np.full(self.ring.size, self.below)

    @property
    def staying_prize(self) -> Floats:
        """[satellite]: the price of all the rows that it covers by staying put."""
        return self.prices.satellite + self.prices.end + self.prices.slot[: self.ring.size]

    def width_for(self, partners: int) -> int:
        """How many finished stars to list. The work of timing one grows as the cube of its size."""
        return max(4, int(self.width * min(1.0, 3.5 / max(partners, 1)) ** 3))

    def best(self, hub: Ints, bound: Floats, most: int) -> tuple[Ints, Ints]:
        """Cells of [label, choice] that are under the limit: at most so many, shared among the hubs."""
        self.ring.spend(RATES.label * bound.size)
        label, choice = np.nonzero(bound < self.below)
        if len(label) > 4 * most:  # first, cheaply, no more from one label than its hub could keep
            share = min(bound.shape[1] - 1, max(4 * most // len(bound), most // len(np.unique(hub))))
            limit = np.partition(bound, share, axis=1)[:, share] if share < bound.shape[1] - 1 else np.inf
            np.minimum.at(self.floor, hub, limit)
            label, choice = np.nonzero(
                bound <= np.minimum(limit, np.nextafter(self.below, -np.inf))[..., None]
            )
        if len(label) <= most:
            return label, choice
        value, owner = bound[label, choice], hub[label]
        order = np.lexsort((value, owner))
        rank = np.arange(len(order)) - np.searchsorted(owner[order], owner[order])
        kept, dropped = np.split(order[np.lexsort((value[order], rank))], [most])
        np.minimum.at(self.floor, owner[dropped], value[dropped])
        return label[kept], choice[kept]
