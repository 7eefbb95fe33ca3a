"""Lower bounds on reduced costs that separate by satellite, so that most maneuvers are never priced.

A return trip burns at least (dry mass + minimum fuel)·(e^(ΔV/c) − 1), whatever is exchanged. Each
venue has a *pivot*, its most attractive return slot. The partners cannot both take it, so a meeting
costs at least min(free[donor] + other[receiver], other[donor] + free[receiver]), where `free` lets a
satellite return anywhere and `other` anywhere but the pivot. One that is pinned returns home in both.
"""

from typing import NamedTuple

import numpy as np

from cep2p.model.strategies import STRATEGIES, Strategy
from cep2p.physics.conics import Floats, Singles
from cep2p.physics.fuel import Docked, exchange
from cep2p.physics.legs import Ints
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import AdjustedDuals
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.pairs.trip_bounds import NEVER

_CELLS = 32_768  # elements worked on at once, so that they stay in cache
_SHARES = 1024  # steps in which a split is matched to its stage


class Estimates(NamedTuple):
    """[venue, satellite] bounds, with the satellite's own price and half the slot's taken off."""

    free: Singles
    other: Singles
    pivot: Ints

    def partners(self, donors: int) -> tuple[Singles, Singles]:
        """[venue, (for a donor, for a receiver)]: the lowest `free` and `other` that a partner has."""
        free, other = (np.minimum.reduceat(each, [0, donors], axis=1)[:, ::-1] for each in self[:2])
        return free, other

    def lowest(self, donors: int) -> Singles:
        """[venue]: the bound for the best pair."""
        free, other = self.partners(donors)
        return np.minimum(free[:, 0] + other[:, 1], other[:, 0] + free[:, 1])

    def with_best_partner(self, donors: int) -> Singles:
        """[venue, satellite]: the bound if each could have any partner."""
        sizes = [donors, self.free.shape[1] - donors]
        their_free, their_other = (each.repeat(sizes, axis=1) for each in self.partners(donors))
        their_other += self.free
        their_free += self.other
        return np.minimum(their_other, their_free, out=their_free)


class Estimator:
    """The parts of the bounds that do not depend on prices, for one strategy."""

    def __init__(self, problem: PairProblem, strategy: Strategy) -> None:
        self.problem = problem
        self.goes_home = STRATEGIES[strategy].goes_home
        self.one_stays = STRATEGIES[strategy].one_stays
        self.splits, self.forward, self.stretch = problem.floors
        venues = np.arange(len(self.forward))
        self.venues: Ints = venues[venues % problem.slots < problem.size] if self.one_stays else venues
        self.weight = (problem.bodies.least_kg / problem.bodies.exhaust).astype(np.float32)
        self.pinned: Ints = np.flatnonzero(problem.permissions.pinned[: problem.size])
        middles = self.splits / problem.travel_time
        self._stages = np.searchsorted((middles[1:] + middles[:-1]) / 2, np.arange(_SHARES + 1) / _SHARES)
        self._grid, self._shares = _weight_grid(self.weight)

    def batches(self, venues: Ints) -> list[Ints]:
        step = max(1, _CELLS // self.problem.size)
        return [venues[start : start + step] for start in range(0, len(venues), step)]

    def at(self, adjusted: AdjustedDuals, venues: Ints) -> Estimates:
        parts = [self._at(adjusted, each) for each in self.batches(venues)]
        return parts[0] if len(parts) == 1 else Estimates._make(map(np.concatenate, zip(*parts, strict=True)))

    def ways_back(self, adjusted: AdjustedDuals, venue: Ints, who: Ints) -> Singles:
        """[entry, home slot]: the bound on a satellite's return trip, less the slot's price."""
        slot, homes = venue % self.problem.slots, np.arange(self.problem.size)
        value = self.stretch.take(venue, axis=0)
        value *= self.weight[who, None]
        value -= adjusted.end.take(slot, axis=0)
        if self.one_stays:
            value[(who == slot)[:, None] != (homes == slot[:, None])] = NEVER
        if len(self.pinned):
            value[~self.problem.permissions.may_end(who[:, None], homes)] = NEVER
        return value

    def floored(self, donor: Ints, receiver: Ints, venue: Ints, ends: tuple[Ints, Ints]) -> PairColumns:
        """With about the fuel at the venue's stage, by the floors. The arguments broadcast."""
        problem, docked, spent = self.problem, [], 0.0
        (stage, slot), bodies, row = np.divmod(venue, problem.slots), problem.bodies, venue * problem.size
        for who, end in zip((donor, receiver), ends, strict=True):
            out = self.forward.take(row + who).astype(float)
            growth = np.minimum(self.stretch.take(row + end) / bodies.exhaust[who], 1e9)
            docked.append(Docked(bodies.start_kg[who] - out, bodies.least_kg[who], growth / (1 + growth)))
            spent = spent + out
        back = exchange(docked[0], docked[1], bodies.full_kg[receiver])[1]
        return PairColumns(donor, receiver, slot, *ends, self.splits[stage], spent + back)

    def sketch(
        self, donor: Ints, receiver: Ints, slot: Ints, ends: tuple[Ints, Ints]
    ) -> tuple[Singles, Singles]:
        """Roughly the fuel, and the share of the time that is best for the forward trips, if each trip's fuel
        is inverse to its time. The arguments broadcast."""
        row, slots = slot * self.problem.size, self.problem.slots
        forward, stretch = self.forward[-slots:], self.stretch[:slots]
        out = forward.take(row + donor) + forward.take(row + receiver)
        back = self.weight[donor] * stretch.take(row + ends[0]) + self.weight[receiver] * stretch.take(
            row + ends[1]
        )
        if self.problem.equal_split:
            return out + back, np.full(back.shape, 0.5, np.float32)
        out, back = np.sqrt(out), np.sqrt(back)
        return np.square(out + back), out / (out + back + 1e-30)

    def venue(self, slot: Ints, split: Floats) -> Ints:
        return (
            self._stages[(split * (_SHARES / self.problem.travel_time)).astype(np.intp)] * self.problem.slots
            + slot
        )

    def timed(
        self, donor: Ints, receiver: Ints, slot: Ints, ends: tuple[Ints, Ints], share: Singles
    ) -> PairColumns:
        """`floored`, with about this share of the time for the forward trips."""
        split = share.astype(float) * self.problem.travel_time
        columns = self.floored(donor, receiver, self.venue(slot, split), ends)
        return columns if self.problem.listed else columns._replace(split=split)

    def _at(self, adjusted: AdjustedDuals, venues: Ints) -> Estimates:
        slot = venues % self.problem.slots
        outward = self.forward.take(venues, axis=0)
        outward -= adjusted.satellite.take(slot, axis=0)
        free, other, pivot = self._returns(
            self.stretch.take(venues, axis=0), adjusted.end.take(slot, axis=0), slot
        )
        if self.one_stays:
            owner = np.arange(len(venues)), slot
            free = np.full(other.shape, NEVER, np.float32)
            free[owner], other[owner] = -adjusted.end[slot, slot], NEVER
        return Estimates(free + outward, np.add(other, outward, out=outward), pivot)

    def _returns(self, stretch: Singles, end: Singles, slot: Ints) -> Estimates:
        weight, pinned, rows = self.weight, self.pinned, np.arange(len(stretch))
        if self.goes_home:
            home = weight * stretch - end
            return Estimates(home, home, slot if self.one_stays else np.full(len(slot), -1))
        if len(pinned):
            home, end = weight[pinned] * stretch[:, pinned] - end[:, pinned], end.copy()
            end[:, pinned] = -NEVER
        # The best return is concave in the weight, so interpolating it errs on the low side.
        values = self._grid[:, None, None] * stretch
        values -= end
        pivot = slot if self.one_stays else values[len(values) // 2].argmin(axis=1)
        at_pivot = values[:, rows, pivot]
        values[:, rows, pivot] = NEVER
        best = values.reshape(-1, values.shape[2])
        elsewhere = best[np.arange(len(best)), best.argmin(axis=1)].reshape(at_pivot.shape)
        free, other = np.minimum(at_pivot, elsewhere).T @ self._shares, elsewhere.T @ self._shares
        if len(pinned):
            free[:, pinned] = other[:, pinned] = home
        return Estimates(free, other, pivot)


def _weight_grid(weight: Singles) -> tuple[Singles, Singles]:
    """A few weights, and how each satellite's weight is interpolated between them."""
    low, high = float(weight.min()), float(weight.max())
    count = 1 if high < low * 1.0001 else min(8, 2 + int(2 * np.log(high / low)))
    grid = low * (high / low) ** np.linspace(0, 1, count)
    shares = np.array([np.interp(weight, grid, row) for row in np.eye(count)])
    return grid.astype(np.float32), shares.astype(np.float32)
