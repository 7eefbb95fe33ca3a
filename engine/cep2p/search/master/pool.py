"""The column pool: what exact pricing has listed, kept so that the next rounds need not price again.

The pool also carries a proof from one set of duals to the next. Suppose that exact pricing gave the
Lagrangian bound L, and that no column outside the pool had a reduced cost under λ ≥ 0. A plan either

- has a column outside the pool, and then burns at least L + λ; or
- is made of the pool's columns, and then burns at least any bound that holds for those alone: their
  Lagrangian bound under any later duals, or the optimum of the integer model over them.

So the lesser of the two is a bound on all plans.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cep2p.search.arrays import cheapest_of_each
from cep2p.search.effort import Budget
from cep2p.search.master.columns import NO_ROW, Columns
from cep2p.search.master.duals import Duals
from cep2p.search.master.kinds import Listed
from cep2p.search.settings.rates import RATES


class Shortlist(NamedTuple):
    columns: Columns
    outside_kg: float  # no plan with any other column burns less
    reach_kg: float  # the reduced cost up to which it is complete


class Pool:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self.columns = Columns.none()
        self._reach_kg = -np.inf  # the reduced cost up to which the last exact pricing was complete
        self._lagrangian_kg = 0.0  # L
        self._outside_kg = 0.0  # L + λ: no plan with a column outside the pool burns less

    @property
    def is_complete(self) -> bool:
        """Whether it had every improving column when it was last filled."""
        return self._reach_kg > 0

    def refill(self, duals: Duals, lists: Sequence[Listed], most: int) -> float:
        """Take in what each kind has listed, and return the Lagrangian bound. Earlier columns stay, but only
        the `most` best of all are kept."""
        floor = np.min([each.floor for each in lists], axis=0)
        self._reach_kg = min(each.reach for each in lists)
        self.columns = Columns.join([self.columns, *(each.columns for each in lists)]).distinct()
        if self.columns.size > most:
            reduced = duals.reduced(self.columns)
            kept, dropped = np.split(np.argsort(reduced, kind="stable"), [most])
            np.minimum.at(floor, self.columns.owner[dropped], reduced[dropped])
            self._reach_kg = min(self._reach_kg, float(reduced[dropped[0]]))
            self.columns = self.columns.take(kept)
        self._lagrangian_kg = duals.lagrangian_bound(self.columns, floor)
        self._outside_kg = self._lagrangian_kg + max(float(floor.min()), 0)
        return self._lagrangian_kg

    def keep(self, columns: Columns) -> None:
        self.columns = Columns.join([self.columns, columns])

    def bound_kg(self, duals: Duals) -> float:
        """On all plans, from any duals."""
        return min(self._outside_kg, duals.lagrangian_bound(self.columns, 0))

    def shortlist(self, duals: Duals, below_kg: float, most: int) -> Shortlist:
        """The `most` best of those under `below_kg`, for the duals at which the pool has just been filled."""
        reduced = duals.reduced(self.columns)
        count = min(most, int(np.count_nonzero(reduced < below_kg)))
        listed, left_out = np.split(np.argsort(reduced, kind="stable"), [count])
        next_kg = float(reduced[left_out].min(initial=np.inf))
        outside_kg = min(self._outside_kg, self._lagrangian_kg + max(next_kg, 0))
        return Shortlist(self.columns.take(listed), outside_kg, min(self._reach_kg, next_kg))

    def best_for_each_row(self, duals: Duals, below_kg: float) -> Columns:
        """Of those with a reduced cost under `below_kg`. These few gain about as much as all would."""
        self._budget.spend(RATES.pool * self.columns.size)
        reduced = duals.reduced(self.columns)
        improving, reduced = self.columns.take(reduced < below_kg), reduced[reduced < below_kg]
        entry, column = np.nonzero(improving.rows != NO_ROW)
        best = cheapest_of_each(improving.rows[entry, column], reduced[column])
        return improving.take(np.unique(column[best]))
