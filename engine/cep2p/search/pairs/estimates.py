"""Lower bounds on reduced costs that are a donor's term plus a receiver's term.

A *path* is one partner's part of a maneuver: satellite i flies to the meeting point p, in slot s, and on to
the end e. With the tables and the factors k of `trip_bounds`, and with `AdjustedDuals`, its value is

    value(p, i, e) = (forward[p, i] − satellite[s, i]) + (k[i]·returning[p, e] − end[s, e]).

By inequality (1) of `trip_bounds`, every maneuver (d, r, s, e, f) has a point p in its slot with

    reduced cost ≥ value(p, d, e) + value(p, r, f).                                               (2)

Minimising each term over its end would send both partners to one end, which they cannot share. So each point
has a *preferred end*, the most attractive one. Let any_end[p, i] be at most the value of every path of i, and
other_end[p, i] at most that of every path to another end. One partner at least takes another end, so

    reduced cost ≥ min(any_end[p, d] + other_end[p, r], other_end[p, d] + any_end[p, r]).         (3)

That holds whichever end is preferred, and the choice only makes it tight. Rules and strategies remove paths:

- A satellite that must go home has one path, and both of its estimates are that path's value.
- If one partner must stay put, the preferred end is the slot itself. Then `any_end` stands for staying, and
  is NEVER for all but the slot's owner. `other_end` stands for travelling, and is NEVER for the owner.
"""

from typing import NamedTuple

import numpy as np

from cep2p.model.strategies import STRATEGIES, Strategy
from cep2p.physics.conics import Singles
from cep2p.physics.fuel import Docked, exchange
from cep2p.physics.legs import Ints
from cep2p.search.arrays import blocks
from cep2p.search.pairs.arrays import NEVER
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import AdjustedDuals
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.settings.pairs import BATCHES, ESTIMATES

_NO_END = -1
_LARGEST_GROWTH = 1e9  # keeps the share of its mass that a satellite burns under 1


class Estimates(NamedTuple):
    """The terms of inequality (3) at some meeting points."""

    any_end: Singles  # [point, satellite]
    other_end: Singles  # [point, satellite]
    preferred_end: Ints  # [point]

    def lowest(self, donors: int) -> Singles:
        """[point]: the bound for the best pair."""
        donor_any, receiver_any = least_by_role(self.any_end, donors).T
        donor_other, receiver_other = least_by_role(self.other_end, donors).T
        return np.minimum(donor_any + receiver_other, donor_other + receiver_any)


def least_by_role(values: Singles, donors: int) -> Singles:
    """[point, (donors, receivers)]: the least of `values` [point, satellite] among each."""
    return np.minimum.reduceat(values, [0, donors], axis=1)


class Estimator:
    """Computes the estimates under one strategy, for any duals.

    `splits`, `forward` and `returning` are those of `TripBounds`, and `kg_per_delta_v` is k. `points` are the
    meeting points that the strategy can use.
    """

    def __init__(self, problem: PairProblem, strategy: Strategy) -> None:
        self.problem = problem
        self.goes_home = STRATEGIES[strategy].goes_home
        self.one_stays = STRATEGIES[strategy].one_stays
        self.splits, self.forward, self.returning = problem.trip_bounds
        self.kg_per_delta_v = (problem.bodies.least_kg / problem.bodies.exhaust).astype(np.float32)

        self.points: Ints = np.arange(len(self.forward))
        if self.one_stays:  # then pairs meet only in home slots
            self.points = self.points[self.points % problem.slots < problem.size]
        self._pinned: Ints = np.flatnonzero(problem.permissions.pinned[: problem.size])
        self._grid, self._interpolation = _interpolation_grid(self.kg_per_delta_v)

    def batches(self, points: Ints) -> list[Ints]:
        """The points in batches whose estimates fit in the processor's cache."""
        return [points[rows] for rows in blocks(len(points), self.problem.size, BATCHES.cached_cells)]

    def at(self, duals: AdjustedDuals, points: Ints) -> Estimates:
        """The estimates at these meeting points."""
        parts = [self._at_batch(duals, batch) for batch in self.batches(points)]
        if len(parts) == 1:
            return parts[0]
        return Estimates._make(np.concatenate(field) for field in zip(*parts, strict=True))

    def return_values(self, duals: AdjustedDuals, point: Ints, satellite: Ints) -> Singles:
        """[entry, end]: k[i]·returning[p, e] − end[s, e], or NEVER where i may not end in e."""
        slot = point % self.problem.slots
        ends = np.arange(self.problem.size)
        value = self.returning.take(point, axis=0)
        value *= self.kg_per_delta_v[satellite, None]
        value -= duals.end.take(slot, axis=0)
        if self.one_stays:  # the slot's owner ends there, and no one else does
            is_owner = (satellite == slot)[:, None]
            value[is_owner != (ends == slot[:, None])] = NEVER
        if len(self._pinned):
            value[~self.problem.permissions.may_end(satellite[:, None], ends)] = NEVER
        return value

    def summed(self, donor: Ints, receiver: Ints, point: Ints, ends: tuple[Ints, Ints]) -> PairColumns:
        """These maneuvers, with the right side of inequality (1) for their fuel."""
        number, slot = np.divmod(point, self.problem.slots)
        row = point * self.problem.size  # in the flattened tables, which are quicker to index

        def path_kg(satellite: Ints, end: Ints) -> Singles:
            return_kg = self.kg_per_delta_v[satellite] * self.returning.take(row + end)
            return self.forward.take(row + satellite) + return_kg

        fuel = np.add(path_kg(donor, ends[0]), path_kg(receiver, ends[1]), dtype=float)
        return PairColumns(donor, receiver, slot, *ends, self.splits[number], fuel)

    def with_exchange(self, donor: Ints, receiver: Ints, point: Ints, ends: tuple[Ints, Ints]) -> PairColumns:
        """These maneuvers, with the fuel that they would burn if their trips cost what the tables say.

        Unlike `summed`, it counts the surplus fuel that one partner must carry home. At a listed split it is
        a lower bound, and otherwise an approximation. The arguments broadcast.
        """
        bodies = self.problem.bodies
        number, slot = np.divmod(point, self.problem.slots)
        row = point * self.problem.size

        def docked(satellite: Ints, forward_kg: Singles, end: Ints) -> Docked:
            growth = self.returning.take(row + end) / bodies.exhaust[satellite]  # at most e^(ΔV/c) − 1
            growth = np.minimum(growth, _LARGEST_GROWTH)
            mass_kg = bodies.start_kg[satellite] - forward_kg
            return Docked(mass_kg, bodies.least_kg[satellite], growth / (1 + growth))

        donor_kg = self.forward.take(row + donor).astype(float)
        receiver_kg = self.forward.take(row + receiver).astype(float)
        giver = docked(donor, donor_kg, ends[0])
        taker = docked(receiver, receiver_kg, ends[1])
        _, return_kg = exchange(giver, taker, bodies.full_kg[receiver])
        fuel = donor_kg + receiver_kg + return_kg
        return PairColumns(donor, receiver, slot, *ends, self.splits[number], fuel)

    def _at_batch(self, duals: AdjustedDuals, points: Ints) -> Estimates:
        slot = points % self.problem.slots
        outward = self.forward.take(points, axis=0)
        outward -= duals.satellite.take(slot, axis=0)

        returning = self.returning.take(points, axis=0)
        end_duals = duals.end.take(slot, axis=0)
        if self.goes_home:
            any_end, other_end, preferred_end = self._returns_home(returning, end_duals, slot)
        else:
            any_end, other_end, preferred_end = self._best_returns(returning, end_duals, slot)
        if self.one_stays:
            owner = np.arange(len(points)), slot
            any_end = np.full(other_end.shape, NEVER, np.float32)
            any_end[owner] = -duals.end[slot, slot]
            other_end[owner] = NEVER

        any_end = any_end + outward
        other_end = np.add(other_end, outward, out=outward)
        return Estimates(any_end, other_end, preferred_end)

    def _returns_home(self, returning: Singles, end_duals: Singles, slot: Ints) -> Estimates:
        """The return trips' part of the estimates, where everyone goes home."""
        home = self.kg_per_delta_v * returning - end_duals
        preferred_end = slot if self.one_stays else np.full(len(slot), _NO_END)
        return Estimates(home, home, preferred_end)

    def _best_returns(self, returning: Singles, end_duals: Singles, slot: Ints) -> Estimates:
        """The return trips' part of the estimates, where ends are free. It overwrites `end_duals`.

        The least of k·returning[p, e] − end[s, e] over e is a minimum of lines in k, and so is concave in k.
        It is computed at a few values of k, and a chord between those is a lower bound for each satellite.
        """
        pinned = self._pinned
        if len(pinned):
            home = self.kg_per_delta_v[pinned] * returning[:, pinned] - end_duals[:, pinned]
            end_duals[:, pinned] = -NEVER  # no one else may end there

        values = self._grid[:, None, None] * returning  # [k, point, end]
        values -= end_duals
        preferred_end = slot if self.one_stays else values[len(values) // 2].argmin(axis=1)

        point = np.arange(len(slot))
        at_preferred = values[:, point, preferred_end]
        values[:, point, preferred_end] = NEVER
        elsewhere = _row_minima(values.reshape(-1, values.shape[2])).reshape(at_preferred.shape)

        any_end = np.minimum(at_preferred, elsewhere).T @ self._interpolation
        other_end = elsewhere.T @ self._interpolation
        if len(pinned):
            any_end[:, pinned] = home
            other_end[:, pinned] = home
        return Estimates(any_end, other_end, preferred_end)


def _row_minima(values: Singles) -> Singles:
    """The same as `values.min(axis=1)`, which numpy computes more slowly on short rows."""
    return values[np.arange(len(values)), values.argmin(axis=1)]


def _interpolation_grid(kg_per_delta_v: Singles) -> tuple[Singles, Singles]:
    """A geometric grid over the fleet's values of k, and the weights [grid value, satellite] that interpolate
    linearly between them. A grid of one value has the least k, which can only lower a bound."""
    low = float(kg_per_delta_v.min())
    high = float(kg_per_delta_v.max())
    if high < low * ESTIMATES.alike_ratio:
        count = 1
    else:
        between = int(ESTIMATES.grid_density * np.log(high / low))
        count = min(ESTIMATES.largest_grid, 2 + between)
    grid = low * (high / low) ** np.linspace(0, 1, count)
    weights = np.array([np.interp(kg_per_delta_v, grid, unit) for unit in np.eye(count)])
    return grid.astype(np.float32), weights.astype(np.float32)
