"""The last step of pricing groups or routes: which of some candidates truly have a low reduced cost.

A group that burns f and draws on a tanker takes f − spare from it, where `spare` is what its members have
above their minimums. With μ ≤ 0 the dual of that tanker's fuel, its reduced cost is

    reduced(f) = reduced(0) + (1 − μ)·f

So a limit on the reduced cost is a limit on f. Most candidates fail it by the quick bound, and the rest are
timed. For a proof, any whose bound is still under the limit has its times searched in full. One that is then
still in doubt lowers its owner's floor to the reduced cost that it would have at its bound.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.arrays import blocks
from cep2p.search.groups.table import GroupTable
from cep2p.search.master.columns import Columns
from cep2p.search.master.duals import Duals
from cep2p.search.settings.groups import PRICING
from cep2p.search.settings.rates import RATES
from cep2p.search.timing.groups import Groups
from cep2p.search.timing.optimiser import TOLERANCE
from cep2p.search.timing.quick_bound import quick_bound_kg


class _Batch(NamedTuple):
    groups: Groups
    numbers: Ints  # in the table
    limit_kg: Floats  # the fuel under which each one's reduced cost is low enough
    bound_kg: Floats  # the quick bound


class Candidates:
    """Those that might have a reduced cost under `below_kg`, timed. Of each batch only the `most` with the
    lowest bounds are, and the rest count toward the floor."""

    def __init__(
        self,
        table: GroupTable,
        batches: Iterable[Groups],
        duals: Duals,
        below_kg: float,
        most: int | None = None,
    ) -> None:
        self._table, self._duals = table, duals
        self._batches: list[_Batch] = []
        self._untimed_floor = np.full(len(table.ring.problem.fleet), np.inf)
        for groups in batches:
            if groups.size:
                self._add(groups, below_kg, most or groups.size)

    def _add(self, groups: Groups, below_kg: float, most: int) -> None:
        table, duals = self._table, self._duals
        if_free_kg = duals.reduced(
            table.columns(groups, np.zeros(groups.size, np.intp), np.zeros(groups.size))
        )
        slope = 1 - duals.fuel_supply[groups.tanker]
        limit_kg = (below_kg - if_free_kg) / slope
        bound_kg = quick_bound_kg(table.ring, groups, limit_kg)
        table.ring.budget.spend(RATES.label * groups.partners.size)

        hopeful = np.flatnonzero(bound_kg < limit_kg)
        if len(hopeful) > most:
            least_reduced_kg = if_free_kg + slope * bound_kg
            hopeful, untimed = np.split(hopeful[np.argsort(least_reduced_kg[hopeful], kind="stable")], [most])
            np.minimum.at(self._untimed_floor, groups.hub[untimed], least_reduced_kg[untimed])
        if len(hopeful):
            groups = groups.take(hopeful)
            self._batches.append(_Batch(groups, table.numbers(groups), limit_kg[hopeful], bound_kg[hopeful]))

    def columns(self) -> Columns:
        """Those that are under the limit at the times that they have."""
        parts = []
        for batch in self._batches:
            fuel_kg = self._table.timed(batch.numbers).fuel_kg
            is_under = fuel_kg < batch.limit_kg
            if is_under.any():
                parts.append(
                    self._table.columns(
                        batch.groups.take(is_under), batch.numbers[is_under], fuel_kg[is_under]
                    )
                )
        return Columns.join(parts)

    def search_times(self, pulse: Callable[[], None]) -> None:
        """Until the effort is spent. Any that are left stay in doubt."""
        for batch in self._batches:
            for some in blocks(batch.groups.size, 1, PRICING.proven_at_once):
                pulse()
                if self._table.ring.budget.left <= 0:
                    return
                self._table.prove(batch.groups.take(some), batch.numbers[some], batch.limit_kg[some])

    def floor(self) -> Floats:
        """[owner]: the least reduced cost that any of those in doubt could have at other times."""
        floor = self._untimed_floor.copy()
        for batch in self._batches:
            timed = self._table.timed(batch.numbers)
            bound_kg = np.maximum(timed.bound_kg, batch.bound_kg)
            in_doubt = bound_kg < np.minimum(batch.limit_kg, timed.fuel_kg * (1 - TOLERANCE))
            if in_doubt.any():
                at_bound = self._table.columns(
                    batch.groups.take(in_doubt), batch.numbers[in_doubt], bound_kg[in_doubt]
                )
                np.minimum.at(floor, at_bound.owner, self._duals.reduced(at_bound))
        return floor

    def are_improving(self) -> bool:
        """Whether some have a clearly negative reduced cost, so that the duals are about to change."""
        columns = self.columns()
        return bool((self._duals.reduced(columns) < -TOLERANCE * columns.fuel - 1e-9).any())
