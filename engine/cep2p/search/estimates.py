"""Lower bounds on reduced costs that separate by satellite, so that most maneuvers are never priced.

A return trip burns at least (dry mass + minimum fuel)·(e^(ΔV/c) − 1), whatever is exchanged. Each
venue has a *pivot*, its most attractive return slot. The partners cannot both take it, so a meeting
costs at least min(free[donor] + other[receiver], other[donor] + free[receiver]), where `free` lets a
satellite return anywhere and `other` anywhere but the pivot.
"""

import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.model.plan import Strategy
from cep2p.physics.conics import Floats
from cep2p.search.problem import Columns, Ints, Problem

Singles = NDArray[np.float32]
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

    def with_best_partner(self, donors: int) -> tuple[Singles, Singles]:
        """[venue, donor] and [venue, receiver]: the bound if each could have any partner."""
        sides = [(self.free[:, side], self.other[:, side]) for side in (np.s_[:donors], np.s_[donors:])]
        first, second = (
            np.minimum(free + their_other.min(axis=1)[:, None], other + their_free.min(axis=1)[:, None])
            for (free, other), (their_free, their_other) in (sides, sides[::-1])
        )
        return first, second


class Estimator:
    """The parts of the bounds that do not depend on prices, for one strategy."""

    def __init__(self, problem: Problem, strategy: Strategy) -> None:
        self.problem = problem
        self.goes_home = strategy in ("p2p", "c")
        self.one_stays = strategy in ("p2p", "e")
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
        self.lightest = np.float32(self.weight.min())
        self._grid, self._shares = _weight_grid(self.weight)

    def only(self, rows: Ints) -> "Estimator":
        """The same estimator for some of its venues."""
        part = copy.copy(self)
        part.venue, part.slot = self.venue[rows], self.slot[rows]
        part.forward, part.stretch = self.forward[rows], self.stretch[rows]
        return part

    def at(self, prices: Prices) -> Estimates:
        end, rows = _single(prices.end), np.arange(len(self.venue))
        if self.goes_home:
            other = self.forward + _single(self.weight) * self.stretch - end
            free = other.copy()
        else:
            # The best return is concave in the weight, so interpolating it errs on the low side.
            grid, shares = self._grid, self._shares
            pivot = (
                self.slot if self.one_stays else (grid[len(grid) // 2] * self.stretch - end).argmin(axis=1)
            )
            runner_up = np.empty((len(rows), len(grid)), np.float32)
            for index, weight in enumerate(grid):
                value = weight * self.stretch
                value -= end
                value[rows, pivot] = NEVER
                runner_up[:, index] = value.min(axis=1)
            other = runner_up @ shares
            free = np.outer(self.stretch[rows, pivot], _single(self.weight))
            free -= end[pivot, None]
            np.minimum(free, other, out=free)
            other += self.forward
            free += self.forward
        if self.one_stays:
            free.fill(NEVER)
            free[rows, self.slot] = -end[self.slot]
            other[rows, self.slot] = NEVER
        for bound in (free, other):
            bound -= _single(prices.satellite)
            bound -= _single(prices.slot / 2)[self.slot, None]
        return Estimates(free, other, 2e-6 * sum(float(np.abs(each).max()) for each in prices))


def _weight_grid(weight: Floats) -> tuple[Singles, Singles]:
    """A few weights, and how each satellite's weight is interpolated between them."""
    low, high = weight.min(), weight.max()
    count = 1 if high < low * 1.0001 else min(8, 2 + int(2 * np.log(high / low)))
    grid = low * (high / low) ** np.linspace(0, 1, count)
    return _single(grid), _single(np.array([np.interp(weight, grid, row) for row in np.eye(count)]))


def _single(values: Floats) -> Singles:
    return np.minimum(values, NEVER).astype(np.float32)
