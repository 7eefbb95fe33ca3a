"""Finding maneuvers of low reduced cost: a quick guess, and a complete search."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.model.strategies import Strategy
from cep2p.search.costs.completion import Completions
from cep2p.search.costs.estimates import NEVER, Estimator, Prices, Singles
from cep2p.search.costs.problem import Columns, Ints, Problem, cheapest_of_each

_CELLS = 100_000  # elements in the largest temporary array
_GUESSED_ENDS = 3


class PairTable(NamedTuple):
    """[donor, receiver]: the lowest estimate over an estimator's venues, and the row that gives it."""

    lowest: Singles
    row: Ints
    rounding: float
    estimator: Estimator


class Pricer:
    """Prices one strategy's maneuvers. `pulse` is called often, and raises when it is time to stop."""

    def __init__(self, problem: Problem, strategy: Strategy, pulse: Callable[[], None]) -> None:
        self.problem = problem
        self.estimator = Estimator(problem, strategy)
        self.pulse = pulse
        spare = problem.spare_kg
        self._poor_pair = spare[: problem.donors, None] + spare[problem.donors :] <= 0
        self._poor_pair |= ~problem.permissions.alone[: problem.donors, problem.donors : problem.size]
        # No pair can leave a venue for less fuel than this.
        nearest = np.partition(self.estimator.stretch, 1, axis=1)[:, :2]
        self._least_return = self.estimator.lightest * nearest.sum(axis=1)

    def focus(self, prices: Prices, in_use: Columns) -> Estimator:
        """The venues worth guessing at: all of them, or with many windows the best few for each slot."""
        problem, estimator = self.problem, self.estimator
        windows = len(problem.opens)
        if windows == 1:
            return estimator
        estimates = estimator.at(prices)
        per_slot = estimates.lowest(problem.donors).reshape(windows, -1)
        chosen = np.zeros(per_slot.shape, bool)
        chosen[per_slot.argmin(axis=0), np.arange(per_slot.shape[1])] = True
        chosen[np.searchsorted(problem.opens, in_use.split, side="right") - 1, in_use.slot] = True
        chosen.flat[estimates.with_best_partner(problem.donors, slice(None)).argmin(axis=0)] = True
        return estimator.only(np.flatnonzero(chosen))

    def pair_table(self, prices: Prices, estimator: Estimator) -> PairTable:
        donors = self.problem.donors
        estimates = estimator.at(prices)
        free, other = estimates.free.T.copy(), estimates.other.T.copy()
        lowest = np.empty(self._poor_pair.shape, np.float32)
        row = np.empty(self._poor_pair.shape, np.intp)
        step = max(1, _CELLS // free[donors:].size)
        for start in range(0, donors, step):
            self.pulse()
            some = slice(start, min(start + step, donors))
            value = free[some, None] + other[donors:]
            np.minimum(value, other[some, None] + free[donors:], out=value)
            row[some] = value.argmin(axis=2)
            lowest[some] = np.take_along_axis(value, row[some, :, None], axis=2)[..., 0]
        lowest[self._poor_pair] = NEVER
        return PairTable(lowest, row, estimates.rounding, estimator)

    def guess(self, prices: Prices, table: PairTable, pairs: NDArray[np.bool_]) -> Columns:
        """For each marked pair, the best of a few ways to finish its most promising meeting."""
        donor, receiver = np.nonzero(pairs & (table.lowest < NEVER / 10))
        meetings = donor, receiver + self.problem.donors, table.row[donor, receiver]
        found = Completions(table.estimator, prices, self.pulse).of(meetings, np.inf, _GUESSED_ENDS)
        columns = Columns.join([part.take(self.problem.permits(part)) for part in found])
        pair = columns.donor * self.problem.size + columns.receiver
        return columns.take(cheapest_of_each(pair, prices.reduced(columns)))

    def all_below(self, prices: Prices, below: float) -> Iterator[Columns]:
        """Every maneuver whose reduced cost is under `below`, in batches, the more promising first."""
        problem, estimator = self.problem, self.estimator
        estimates = estimator.at(prices)
        cut = below + estimates.rounding + 2e-6 * abs(below)
        lowest = estimates.lowest(problem.donors)
        rows = np.flatnonzero(lowest < cut)
        rows = rows[np.argsort(lowest[rows], kind="stable")]
        donors_in, receivers_in = np.hsplit(
            estimates.with_best_partner(problem.donors, rows) < cut, [problem.donors]
        )
        completions = Completions(estimator, prices, self.pulse)
        for batch in _batches(donors_in.sum(axis=1) * receivers_in.sum(axis=1)):
            self.pulse()
            which, donor = np.nonzero(donors_in[batch])
            pair, receiver = np.nonzero(receivers_in[batch][which])
            row, donor, receiver = rows[batch][which[pair]], donor[pair], receiver + problem.donors
            estimate = np.minimum(
                estimates.free[row, donor] + estimates.other[row, receiver],
                estimates.other[row, donor] + estimates.free[row, receiver],
            )
            hopeful = (estimate < cut) & problem.permissions.alone[donor, receiver]
            row, donor, receiver = row[hopeful], donor[hopeful], receiver[hopeful]
            fuel = estimator.forward[row, donor] + estimator.forward[row, receiver] + self._least_return[row]
            affordable = fuel * (1 - 1e-6) <= problem.spare_kg[donor] + problem.spare_kg[receiver]
            meetings = donor[affordable], receiver[affordable], row[affordable]
            for part in completions.of(meetings, below, problem.size):
                yield part.take(self.problem.permits(part))


def _batches(sizes: Ints) -> Iterator[slice]:
    """Consecutive runs whose sizes add up to about `_CELLS`, starting smaller."""
    total, start, room = np.cumsum(sizes), 0, _CELLS // 8
    while start < len(sizes):
        stop = max(start + 1, int(np.searchsorted(total, total[start] - sizes[start] + room)))
        yield slice(start, stop)
        start, room = stop, min(_CELLS, 2 * room)
