"""Lower bounds on reduced costs that separate by satellite, so that most maneuvers are never priced.

A return trip burns at least (dry mass + minimum fuel)·(e^(ΔV/c) − 1), whatever is exchanged. Each
venue has a *pivot*, its most attractive return slot. The partners cannot both take it, so a meeting
costs at least min(free[donor] + other[receiver], other[donor] + free[receiver]), where `free` lets a
satellite return anywhere and `other` anywhere but the pivot. One that is pinned returns home in both.
"""

import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.model.strategies import STRATEGIES, Strategy
from cep2p.physics.conics import Floats
from cep2p.search.costs.problem import Columns, Ints, Problem

Singles = NDArray[np.float32]
_CELLS = 32_768  # elements worked on at once, so that they stay in cache
NEVER = 1e15  # stands for infinity where 0 × ∞ would otherwise appear


class Prices(NamedTuple):
    """Dual values: for taking part, for ending in a home slot and for meeting in a slot."""

    satellite: Floats
    end: Floats
    slot: Floats

    @classmethod
    def zero(cls, problem: Problem) -> "Prices":
        return cls(np.zeros(problem.size), np.zeros(problem.size), np.zeros(problem.slots))

    def reduced(self, columns: Columns) -> Floats:
        taking_part = self.satellite[columns.donor] + self.satellite[columns.receiver]
        ending = self.end[columns.donor_end] + self.end[columns.receiver_end]
        return columns.fuel - taking_part - ending - self.slot[columns.slot]

    def blend(self, other: "Prices", weight: float) -> "Prices":
        return Prices(*(mine + weight * (theirs - mine) for mine, theirs in zip(self, other, strict=True)))


@dataclass(frozen=True)
class Estimates:
    """[venue, satellite] bounds, with the satellite's own price and half the slot's taken off."""

    free: Singles
    other: Singles
    rounding: float  # single precision may be off by this much

    def lowest(self, donors: int) -> Singles:
        """[venue]: the bound for the best pair."""
        free, other = (np.minimum.reduceat(each, [0, donors], axis=1) for each in (self.free, self.other))
        return np.minimum(free[:, 0] + other[:, 1], other[:, 0] + free[:, 1])

    def with_best_partner(self, donors: int, rows: Ints | slice) -> Singles:
        """[venue, satellite], for these venues: the bound if each could have any partner."""
        free, other, sizes = self.free[rows], self.other[rows], [donors, self.free.shape[1] - donors]
        their_free, their_other = (
            np.minimum.reduceat(each, [0, donors], axis=1)[:, ::-1].repeat(sizes, axis=1)
            for each in (free, other)
        )
        their_other += free
        their_free += other
        return np.minimum(their_other, their_free, out=their_free)


class Estimator:
    """The parts of the bounds that do not depend on prices, for one strategy."""

    def __init__(self, problem: Problem, strategy: Strategy) -> None:
        self.problem = problem
        self.goes_home = STRATEGIES[strategy].goes_home
        self.one_stays = STRATEGIES[strategy].one_stays
        venues = np.arange(len(problem.opens) * problem.slots)
        self.venue: Ints = venues[venues % problem.slots < problem.size] if self.one_stays else venues
        self.slot: Ints = self.venue % problem.slots
        self.forward = _single(problem.forward_fuel[self.venue])
        # weight × stretch ≤ a return trip's fuel, with equality for the engine of highest exhaust speed.
        bodies, fastest = problem.bodies, problem.bodies.exhaust.max()
        self.weight = bodies.least_kg / bodies.exhaust
        exhaust = bodies.exhaust if self.goes_home else fastest
        self.stretch = _single(
            exhaust * np.expm1(np.minimum(problem.return_delta_v[self.venue] / exhaust, 40))
        )
        self._single_weight = _single(self.weight)
        self.lightest = np.float32(self.weight.min())
        self.pinned: Ints = np.flatnonzero(problem.permissions.pinned[: problem.size])
        self._grid, self._shares = _weight_grid(self.weight)

    def only(self, rows: Ints) -> "Estimator":
        """The same estimator for some of its venues."""
        part = copy.copy(self)
        part.venue, part.slot = self.venue[rows], self.slot[rows]
        part.forward, part.stretch = self.forward[rows], self.stretch[rows]
        return part

    def at(self, prices: Prices) -> Estimates:
        end, half_slot = _single(prices.end), _single(prices.slot / 2)[self.slot]
        free, other = np.empty((2, *self.forward.shape), np.float32)
        step = max(1, _CELLS // self.problem.size)
        for start in range(0, len(self.venue), step):
            some = slice(start, start + step)
            outward = self.forward[some] - _single(prices.satellite) - half_slot[some, None]
            for bound, back in zip((free, other), self._returns(some, end), strict=True):
                np.add(back, outward, out=bound[some])
        if self.one_stays:
            owner = np.arange(len(self.venue)), self.slot
            free.fill(NEVER)
            free[owner], other[owner] = -(end + prices.satellite)[self.slot] - half_slot, NEVER
        return Estimates(free, other, 2e-6 * sum(float(np.abs(each).max()) for each in prices))

    def _returns(self, venues: slice, end: Singles) -> tuple[Singles, Singles]:
        """The return trip's part of `free` and of `other`."""
        stretch, weight = self.stretch[venues], self._single_weight
        if self.goes_home:
            home = weight * stretch - end
            return home, home
        pinned, end = self.pinned, end.copy()
        home = weight[pinned] * stretch[:, pinned] - end[pinned]
        end[pinned] = -NEVER
        # The best return is concave in the weight, so interpolating it errs on the low side.
        values, rows = self._grid[:, None, None] * stretch - end, np.arange(len(stretch))
        pivot = self.slot[venues] if self.one_stays else values[len(values) // 2].argmin(axis=1)
        values[:, rows, pivot] = NEVER
        other = values.min(axis=2).T @ self._shares
        free = np.minimum(stretch[rows, pivot, None] * weight - end[pivot, None], other)
        free[:, pinned] = other[:, pinned] = home
        return free, other


def _weight_grid(weight: Floats) -> tuple[Singles, Singles]:
    """A few weights, and how each satellite's weight is interpolated between them."""
    low, high = weight.min(), weight.max()
    count = 1 if high < low * 1.0001 else min(8, 2 + int(2 * np.log(high / low)))
    grid = low * (high / low) ** np.linspace(0, 1, count)
    return _single(grid), _single(np.array([np.interp(weight, grid, row) for row in np.eye(count)]))


def _single(values: Floats) -> Singles:
    return np.minimum(values, NEVER).astype(np.float32)
