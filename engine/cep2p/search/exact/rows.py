"""The model's rows, and their dual values.

Rows, each with right-hand side 1: a satellite takes part or (a donor) idles; a home slot gets one
arrival or its donor idles; a slot hosts at most one rendezvous, and none if its donor idles.

A *cut* is an odd set of rows. Whatever covers them in a plan, a slot left unused included, something must
cover an odd number of them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import AdjustedDuals, RowDuals
from cep2p.search.pairs.problem import PairProblem

_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).astype(float)


@dataclass(frozen=True)
class Rows:
    """Which rows a maneuver covers, and the cuts [cut, row] found so far."""

    problem: PairProblem
    cuts: Flags

    @classmethod
    def uncut(cls, problem: PairProblem) -> "Rows":
        return cls(problem, np.zeros((0, 2 * problem.size + problem.slots), bool))

    def of(self, columns: PairColumns) -> Ints:
        """[column, 5], with the rendezvous last."""
        size = self.problem.size
        ends = columns.donor_end + size, columns.receiver_end + size
        return np.stack([columns.donor, columns.receiver, *ends, columns.slot + 2 * size], axis=1)

    @property
    def of_idle_donors(self) -> Ints:
        return np.arange(self.problem.donors)[:, None] + self.problem.size * np.arange(3)

    @property
    def cut_limits(self) -> Floats:
        """What `in_cuts` must at least add up to."""
        return 1.0 - self.cuts[:, 2 * self.problem.size :].sum(axis=1)

    def in_cuts(self, covered: Ints) -> NDArray[np.int8]:
        """[column, cut]: 1 for an odd cover, less 1 for taking a slot that would have counted if unused."""
        members = np.ascontiguousarray(self.cuts.T).view(np.int8)[covered.T]
        return np.bitwise_xor.reduce(members, axis=0) - members[-1]

    def is_plan(self, columns: PairColumns) -> bool:
        idle = np.delete(self.of_idle_donors, columns.donor, axis=0)
        return self.are_met(np.concatenate([self.of(columns).ravel(), idle.ravel()]))

    def are_met(self, covered: Ints, *, any_ends: bool = False) -> bool:
        """Whether covering these rows makes a plan; with `any_ends`, whatever the final slots."""
        size, count = self.problem.size, np.bincount(covered, minlength=self.cuts.shape[1])
        if any_ends:
            count[size : 2 * size] = 1
        return bool(count.max() == 1 and count[: 2 * size].all())


@dataclass(frozen=True)
class Duals:
    prices: RowDuals
    rows: Rows
    cut_prices: Floats  # never below zero

    def blend(self, older: "Duals", weight: float) -> "Duals":
        """So far toward duals from before the last cuts were added."""
        prices = (
            mine + weight * (theirs - mine) for mine, theirs in zip(self.prices, older.prices, strict=True)
        )
        cut_prices = (1 - weight) * self.cut_prices
        cut_prices[: len(older.cut_prices)] += weight * older.cut_prices
        return Duals(RowDuals(*prices), self.rows, cut_prices)

    def without(self, taken: Flags, unit_kg: float) -> "Duals":
        """With these rows made too dear for any maneuver."""
        prices, size = np.concatenate(self.prices), self.rows.problem.size
        prices[taken] -= 100 * unit_kg
        return Duals(RowDuals(*np.split(prices, [size, 2 * size])), self.rows, self.cut_prices)

    @cached_property
    def idle(self) -> Floats:
        """The reduced cost of each donor's idling."""
        covered = self.rows.of_idle_donors
        earned = np.concatenate(self.prices)[covered].sum(axis=1)
        return -earned - (self.rows.in_cuts(covered) @ self.cut_prices if len(self.cut_prices) else 0)

    @cached_property
    def objective(self) -> float:
        return float(sum(each.sum() for each in self.prices) + self.rows.cut_limits @ self.cut_prices)

    @property
    def total(self) -> float:
        """The dual objective, less whatever rounding has left on the idle donors."""
        return self.objective + float(np.minimum(self.idle, 0).sum())

    def reduced(self, columns: PairColumns) -> Floats:
        if not self.cut_prices.any():
            return self.prices.reduced(columns)
        prices, (satellite, end, slot), worth = self._packed
        odd = end.take(columns.donor_end, axis=0) ^ end.take(columns.receiver_end, axis=0)
        odd ^= (
            satellite.take(columns.donor, axis=0)
            ^ satellite.take(columns.receiver, axis=0)
            ^ slot.take(columns.slot, axis=0)
        )
        reduced = prices.reduced(columns)
        for byte, table in enumerate(worth):
            reduced -= table[odd.view(np.uint8)[..., byte]]
        return reduced

    @cached_property
    def _packed(self) -> tuple[RowDuals, list[NDArray[np.uint64]], Floats]:
        """The cuts with a price as bits for each row, and what each value of each byte of them earns."""
        size, priced = self.rows.problem.size, self.cut_prices > 0
        cuts, count = self.rows.cuts[priced], int(priced.sum())
        bits, worth = np.zeros((cuts.shape[1], -count // 64 * -64), bool), np.zeros(-count // 8 * -8)
        bits[:, :count], worth[:count] = cuts.T, self.cut_prices[priced]
        words = np.packbits(bits, axis=1).view(np.uint64)
        prices = self.prices._replace(slot=self.prices.slot - worth[:count] @ cuts[:, 2 * size :])
        return (
            prices,
            [words[:size], words[size : 2 * size], words[2 * size :]],
            worth.reshape(-1, 8) @ _BITS.T,
        )

    @cached_property
    def adjusted(self) -> AdjustedDuals:
        """With each cut folded into the prices, slot by slot.

        If a maneuver of a slot's nearest donor, receiver and home covers a cut evenly, then another there
        covers it oddly at most once for each of its rows that is on the other side. If not, at most once.
        """
        if not self.cut_prices.any():
            return self.prices.adjusted
        problem, priced = self.rows.problem, self.cut_prices > 0
        donors, size, cuts = problem.donors, problem.size, self.rows.cuts[priced]
        price, in_slot = self.cut_prices[priced, None], cuts[:, 2 * size :]
        donor, receiver, home = (cuts[:, each] for each in problem.nearest + np.array([[0], [0], [size]]))
        odd = donor ^ receiver ^ in_slot
        stake = price * ~odd
        gains = [
            (stake * (1 - 2 * side)).T @ cuts[:, rows]
            for side, rows in (
                (donor, slice(donors)),
                (receiver, slice(donors, size)),
                (home, slice(size, 2 * size)),
            )
        ]
        fixed = (stake * (2 * home + donor + receiver) + price * (1 * odd - in_slot)).sum(axis=0)
        return AdjustedDuals(
            self.prices.satellite + np.hstack(gains[:2]), self.prices.end + gains[2], self.prices.slot + fixed
        )
