"""Quick estimates of a drift leg's ΔV, for choosing among times. No proof rests on them.

An estimate is first-order and smooth in time. It takes the slots as they lie in mid-mission, so what it needs
of each pair of slots is tabulated once.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.drift.course import (
    BACKWARD,
    FORWARD,
    DriftRing,
    Outline,
    time_with_thrust,
    with_limited_thrust,
)
from cep2p.physics.drift.geometry import SlotPairs
from cep2p.physics.drift.thrusting import demand_of, trains_for
from cep2p.physics.drift.turning import LONGEST_WAIT
from cep2p.physics.legs import Flags, Ints, Legs

_MOST_TABULATED = 400  # slots; the table has up to 16 numbers for each pair, so it is then 20 MB
_USUAL_WAIT = 0.4  # periods in all; two waits average 0.5, and some legs need only one or none


class _Terms(NamedTuple):
    """[forward or backward, ...]"""

    outline: Outline
    soonest: Floats
    longest: Floats

    def mapped(self, change: Callable[[Floats], Floats]) -> "_Terms":
        """Terms that are zero for every leg stay as they are."""
        outline = Outline._make(each if isinstance(each, float) else change(each) for each in self.outline)
        return _Terms(outline, change(self.soonest), change(self.longest))


class Estimator:
    """`orbits` is as in `SlotPairs.of`. `passes` is as in `DriftRing.course`, for any origins and targets."""

    def __init__(
        self,
        ring: DriftRing,
        orbits: Floats,
        duration: float,
        passes: Callable[[Ints, Ints], Flags | None],
    ) -> None:
        self._ring, self._orbits, self._passes = ring, orbits, passes
        self._middle = np.array(duration / 2)
        self._count = orbits.shape[1]

    def delta_v(self, legs: Legs, acceleration: Floats | None) -> Floats:
        """`acceleration` is F of `thrusting.py`, or None if all burns are impulses."""
        if acceleration is not None:
            legs = Legs._make(np.broadcast_arrays(*legs))
        terms = self._between(legs.origin, legs.target)
        wait = _USUAL_WAIT if self._ring.has_lines else 0.0
        time = np.minimum(legs.time - wait, terms.longest)
        with_impulses = terms.outline.rough_delta_v(time, terms.soonest)
        if acceleration is None:
            return with_impulses.min(axis=0)
        backward = with_impulses[BACKWARD] < with_impulses[FORWARD]
        chosen = terms.mapped(lambda each: np.where(backward, each[BACKWARD], each[FORWARD]).ravel())
        each_own = np.broadcast_to(acceleration, backward.shape).ravel()
        delta_v = self._with_thrust(chosen, legs.time.ravel(), each_own).reshape(backward.shape)
        return np.where(legs.origin == legs.target, 0, delta_v)

    def least_time(self, origin: Ints, target: Ints, acceleration: Floats) -> Floats:
        """With the longest waits, and a margin for limited thrust. It is 0 for a leg that goes nowhere."""
        origin, target, acceleration = np.broadcast_arrays(origin, target, acceleration)
        terms = self._between(origin, target)
        waits = 2 * LONGEST_WAIT if self._ring.has_lines else 0.0
        time = np.maximum(terms.soonest + waits, time_with_thrust(terms.outline, acceleration))
        return np.where(origin == target, 0, time.min(axis=0))

    def _between(self, origin: Ints, target: Ints) -> _Terms:
        if self._count > _MOST_TABULATED:
            return self._terms(*np.broadcast_arrays(origin, target))
        pair = origin * self._count + target
        return self._table.mapped(lambda each: each.take(pair, axis=1))

    def _with_thrust(self, terms: _Terms, window: Floats, acceleration: Floats) -> Floats:
        """By the same cautious demand from which the price sizes its trains, so that a leg which seems to fit
        its window nearly always does."""
        time = np.minimum(window, with_limited_thrust(terms.longest, terms.outline, acceleration))
        demand = demand_of(self._ring, terms.outline, time, acceleration)
        trains = trains_for(demand)
        return np.where(time - trains.delay >= terms.soonest, trains.rough_delta_v(demand), np.inf)

    @cached_property
    def _table(self) -> _Terms:
        """[forward or backward, origin × slots + target]"""
        return self._terms(*np.divmod(np.arange(self._count**2), self._count))

    def _terms(self, origin: Ints, target: Ints) -> _Terms:
        ring, pairs = self._ring, SlotPairs.of(self._orbits, origin, target)
        directions = ring.directions(pairs, self._middle)
        outline = ring.outline(pairs, self._middle, directions.lead, directions.node_shift)
        soonest = np.where(origin == target, -np.inf, ring.soonest(pairs, directions.lead))
        terms = _Terms(outline, soonest, ring.longest(pairs, directions, self._passes(origin, target)))
        return terms.mapped(lambda each: np.broadcast_to(each, soonest.shape).copy())
