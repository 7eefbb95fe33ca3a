"""What the two labelling algorithms share: the patterns of groups to list, and the beam of labels to keep.

A *label* is a group with only some of its partners. Labelling extends each label by one partner at a time,
and drops it as soon as a bound shows that no way to finish it has a reduced cost under the limit. Where more
labels pass than the beam has room for, the lowest bound among those left out is noted as the hub's floor.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.master.duals import Duals
from cep2p.search.settings.groups import PRICING
from cep2p.search.settings.rates import RATES
from cep2p.search.timing.groups import Form, Groups
from cep2p.search.timing.ring import Ring

ROUNDING_KG = 1e-9


class Pattern(NamedTuple):
    """Groups of one form: the hubs that they may have, and how many of which partners.

    `hub`, `tanker` and `ready` are [start]: each *start* is one hub, with its tanker and its time."""

    form: Form
    hub: Ints
    tanker: Ints
    ready: Floats
    pool: Ints  # the satellites that may be partners: all donors, or all receivers
    fewest: int
    most: int
    visit_kg: float = 0.0  # added to each one's cost

    def may_meet(self, ring: Ring) -> Flags:
        """[start, partner of the pool], by the operator's rules."""
        rules, hub = ring.rules, self.hub[:, None]
        are_donors = self.pool[0] < len(ring.donors)
        may_give = rules.allowed[self.pool, hub] if are_donors else rules.alone[hub, self.pool]
        travellers = self.pool if self.form == "hosts" else hub
        return may_give & ~rules.fixed[travellers]

    def groups(self, start: Ints, partners: Ints, ends: Ints) -> Groups:
        hub = self.hub[start]
        return Groups(self.form, hub, partners, ends, self.tanker[start], self.ready[start], origin=hub)


def permitted(ring: Ring, groups: Groups) -> Groups:
    """Those that keep the operator's rules."""
    rules, hub, partners = ring.rules, groups.hub[:, None], groups.partners
    if not rules.any:
        return groups
    movers = partners if groups.form == "hosts" else hub
    may_move = ~rules.fixed[movers] | (groups.form == "relays" and not groups.exchanges)
    keeps = (rules.may_end(movers, groups.ends) & may_move).all(axis=1)
    keeps &= (groups.tanker < 0) | rules.alone[groups.tanker, groups.hub]
    if partners.size and partners[0, 0] < len(ring.donors):
        has_all_required = rules.required[partners, hub].sum(axis=1) == rules.required.sum(axis=0)[groups.hub]
        return groups.take(keeps & has_all_required & rules.allowed[partners, hub].all(axis=1))
    return groups.take(keeps & rules.alone[hub, partners].all(axis=1))


@dataclass
class Beam:
    """One run of labelling. `floor[hub]` bounds the reduced cost of that hub's groups that were not listed.

    The duals of tankers' supplies can only raise a reduced cost, so labelling leaves them out."""

    ring: Ring
    duals: Duals
    goes_home: bool
    below_kg: float
    width: int
    floor: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.floor = np.full(len(self.ring.problem.fleet), self.below_kg, float)

    @property
    def staying(self) -> Floats:
        """[satellite]: the duals of the three rows that it covers by staying at home."""
        return self.duals.satellite + self.duals.final + self.duals.meeting[: self.ring.size]

    def best_groups(self, hub: Ints, bound_kg: Floats, partners: int) -> tuple[Ints, Ints]:
        """Of finished groups. Large ones are slow to time, so fewer are listed."""
        share = min(1.0, PRICING.usual_partners / max(partners, 1)) ** 3
        return self._best(hub, bound_kg, max(PRICING.fewest_listed, int(self.width * share)))

    def best_labels(self, hub: Ints, bound_kg: Floats) -> tuple[Ints, Ints]:
        """Of labels that are still to be extended."""
        choices = max(bound_kg.shape[1], self.ring.size)
        return self._best(hub, bound_kg, min(2 * self.width, PRICING.most_extensions // choices))

    def _best(self, hub: Ints, bound_kg: Floats, most: int) -> tuple[Ints, Ints]:
        """The cells of `bound_kg` [label, choice] that are under the limit: at most so many, with every hub
        getting its best before any gets its second."""
        self.ring.budget.spend(RATES.label * bound_kg.size)
        is_under = bound_kg < self.below_kg
        if np.count_nonzero(is_under) > 4 * most:  # too many to sort, so each label keeps only its best few
            few = max(4 * most // len(bound_kg), most // len(np.unique(hub)))
            if few < bound_kg.shape[1] - 1:
                limit_kg = np.partition(bound_kg, few, axis=1)[:, few]
                np.minimum.at(self.floor, hub, limit_kg)
                is_under &= bound_kg <= limit_kg[:, None]
        label, choice = np.nonzero(is_under)
        if len(label) <= most:
            return label, choice

        value, owner = bound_kg[label, choice], hub[label]
        order = np.lexsort((value, owner))
        rank = np.arange(len(order)) - np.searchsorted(owner[order], owner[order])  # within its hub's
        kept, dropped = np.split(order[np.lexsort((value[order], rank))], [most])
        np.minimum.at(self.floor, owner[dropped], value[dropped])
        return label[kept], choice[kept]
