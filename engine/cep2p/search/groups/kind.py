"""Groups as a kind of column.

A group's column covers the rows of its hub and its partners, and its owner is the hub. Both pricings are
labelling: the heuristic keeps only a narrow beam of labels, and the exact one widens the beam until nothing
is dropped. If even the widest drops some, their lowest bound goes into the floor, so proofs stay true.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from cep2p.search.arrays import cheapest_of_each
from cep2p.search.groups.hosting import hosted_groups
from cep2p.search.groups.labelling import Beam, Pattern, permitted
from cep2p.search.groups.pricing import Candidates
from cep2p.search.groups.table import GroupTable
from cep2p.search.groups.touring import toured_groups
from cep2p.search.master.columns import Columns
from cep2p.search.master.duals import Duals
from cep2p.search.master.kinds import Found, Listed
from cep2p.search.settings.groups import PRICING
from cep2p.search.timing.groups import Groups
from cep2p.search.timing.optimiser import TOLERANCE


class GroupKind:
    """Groups of these `patterns`. With `goes_home`, whoever travels ends in its own slot."""

    prices_cuts = False
    tolerance = TOLERANCE

    def __init__(
        self, table: GroupTable, patterns: Sequence[Pattern], goes_home: bool, pulse: Callable[[], None]
    ) -> None:
        self._table, self._ring, self._patterns = table, table.ring, patterns
        self._goes_home, self._pulse = goes_home, pulse

    def price_heuristically(self, duals: Duals, below_kg: float) -> Found:
        """Only those that improve. Near misses would fill the beam, and each would have to be timed."""
        candidates, _ = self._labelled(duals, min(below_kg, 0), PRICING.narrow_beam)
        columns = candidates.columns()
        return Found(self._best(columns, duals), duals.gain_kg(columns))

    def price_exactly(self, duals: Duals, below_kg: float, most: int) -> Listed:
        """Searching times and widening the beam are slow, so they wait until no column is improving."""
        width = PRICING.narrow_beam
        widest = min(PRICING.labels_a_column * most, PRICING.widest_beam)
        while True:
            width = min(PRICING.widening * width, PRICING.widest_beam)
            candidates, beam = self._labelled(duals, below_kg, width)
            if candidates.are_improving():
                break
            if beam.floor.min() >= below_kg or width >= widest:
                candidates.search_times(self._pulse)
                break
        return Listed(
            candidates.columns(), np.minimum(beam.floor, candidates.floor()), float(beam.floor.min())
        )

    def sweeps(self) -> Columns:
        """Large groups, which labelling is slow to find: each donor with its share of the receivers, those
        next ahead of it or next behind."""
        ring, parts = self._ring, []
        for pattern in self._patterns:
            count = min(pattern.most, -(-len(pattern.pool) // len(pattern.hub)))
            if pattern.form not in ("gives", "hosts") or count <= PRICING.few_partners:
                continue
            ahead = ring.ahead[pattern.hub[:, None], pattern.pool]
            for turns in (ahead, -ahead):
                partners = pattern.pool[turns.argsort(axis=1)[:, :count]]
                ends = partners if pattern.form == "hosts" else pattern.hub[:, None]
                groups = permitted(ring, pattern.groups(np.arange(len(pattern.hub)), partners, ends))
                numbers = self._table.numbers(groups)
                parts.append(self._table.columns(groups, numbers, self._table.timed(numbers).fuel_kg))
        columns = Columns.join(parts)
        return columns.take(columns.fuel < np.inf)

    def _labelled(self, duals: Duals, below_kg: float, width: int) -> tuple[Candidates, Beam]:
        width += PRICING.labels_a_satellite * self._ring.size
        beam = Beam(self._ring, duals, self._goes_home, below_kg, width)
        return Candidates(self._table, self._listed(beam), duals, below_kg), beam

    def _listed(self, beam: Beam) -> Iterator[Groups]:
        for pattern in self._patterns:
            label = hosted_groups if pattern.form == "hosts" else toured_groups
            for groups in label(beam, pattern):
                self._pulse()
                yield permitted(self._ring, groups)

    def _best(self, columns: Columns, duals: Duals) -> Columns:
        """Each owner's best, and the best of all."""
        reduced = duals.reduced(columns)
        most = PRICING.least_added + PRICING.added_a_satellite * self._ring.size
        best = np.argsort(reduced, kind="stable")[:most]
        return columns.take(np.union1d(best, cheapest_of_each(columns.owner, reduced)))
