"""The paths of satellites that start in slots and make impulsive burns."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cep2p.flight.motion.base import Floats, Ints, Motion, Place
from cep2p.flight.motion.oblate import Oblate
from cep2p.flight.motion.two_body import TwoBody
from cep2p.flight.timeline import Timeline, timelines
from cep2p.model.plan import Burn, Plan
from cep2p.model.scenario import Scenario

__all__ = ["Floats", "Hop", "Ints", "Paths", "Place", "distance"]

Hop = tuple[float, Sequence[Burn]]  # a leg: the slot that it is for, and its burns

_FEW_BURNS = 8  # on a path with more, an arc is found by bisection


class Paths:
    """Each path is a chain of arcs, one more than its burns.

    Under J2 a leg ends a little off its slot, and docking takes that up: the next arc is the slot's own.
    Paths that are `unbroken` go on from wherever the burns leave them, as two-body paths always do.
    """

    def __init__(
        self,
        scenario: Scenario,
        phases_deg: Sequence[float],
        hops: Sequence[Sequence[Hop]],
        *,
        unbroken: bool = False,
    ) -> None:
        self.rate, self.count = 2 * np.pi / scenario.period_s, len(phases_deg)
        self.motion: Motion = Oblate(scenario) if scenario.is_oblate else TwoBody(scenario)
        docks = scenario.is_oblate and not unbroken
        rows = []  # path, arc, burns since it was last parked, the slot that it docks in, and the burn
        for path, own in enumerate(hops):
            made = [(n, burn, slot, len(burns)) for slot, burns in own for n, burn in enumerate(burns, 1)]
            rows += [
                (path, arc, n if docks else arc, slot if docks and n == last else np.nan, *_numbers(burn))
                for arc, (n, burn, slot, last) in enumerate(made, 1)
            ]
        table = np.array(rows).reshape(-1, 8).T
        (path, arc, depth), slot_deg, time_s = table[:3].astype(np.intp), table[3], table[4]
        self.starts_s = np.full((self.count, 1 + arc.max(initial=0)), np.inf)
        self.starts_s[:, 0], self.starts_s[path, arc] = 0, time_s
        self._long = np.flatnonzero(np.isfinite(self.starts_s).sum(axis=1) > 1 + _FEW_BURNS)
        docked = np.isfinite(slot_deg)
        slots = [*phases_deg, *slot_deg[docked].tolist()]
        parked = self.motion.parked(slots, np.append(np.zeros(self.count), time_s[docked] * self.rate))
        self._arcs = parked[:, : self.count, None].repeat(self.starts_s.shape[1], axis=2)
        self._arcs[:, path[docked], arc[docked]] = parked[:, self.count :]
        self._flown = self._arcs.copy()  # with each leg's last arc as its burns leave it
        for step in range(1, 1 + depth.max(initial=0)):
            now = np.flatnonzero(depth == step)
            elapsed = (time_s[now] - self.starts_s[path[now], arc[now] - 1]) * self.rate
            before, impulse = self._arcs[:, path[now], arc[now] - 1], table[5:, now] / scenario.speed_m_s
            self._flown[:, path[now], arc[now]] = self.motion.burned(before, elapsed, impulse)
            now = now[~docked[now]]
            self._arcs[:, path[now], arc[now]] = self._flown[:, path[now], arc[now]]
        if scenario.is_oblate:
            self._unwrap()

    @classmethod
    def of(cls, plan: Plan, *, unbroken: bool = False) -> "Paths":
        """One path per satellite, in the scenario's order."""
        return cls.along(plan.scenario, timelines(plan), unbroken=unbroken)

    @classmethod
    def along(cls, scenario: Scenario, lines: Sequence[Timeline], *, unbroken: bool = False) -> "Paths":
        hops = [[(leg.to_deg, leg.burns) for _, leg in line.travels] for line in lines]
        return cls(scenario, [each.satellite.phase_deg for each in lines], hops, unbroken=unbroken)

    @property
    def apsides(self) -> Floats:
        """[perigee or apogee, path, arc], in ring radii."""
        axis, cosine, sine = self._arcs[1:4]
        return np.array([axis * (1 + sign * np.hypot(cosine, sine)) for sign in (-1, 1)])

    @cached_property
    def top_speeds(self) -> Floats:
        """[path]: an upper bound on the speed in the turning frame, in ring radii per second."""
        return np.asarray(self.motion.top_speeds(self._arcs).max(axis=1) * self.rate)

    @cached_property
    def innermost(self) -> float:
        """A bound on how near any path comes to the ring's axis."""
        return float(
            (self.apsides[0] * np.sqrt(1 - np.minimum(self.motion.tilts(self._arcs), 0.99) ** 2)).min()
        )

    def phase_reach(self, span_s: float) -> Floats:
        """[path]: an upper bound on how far its phase moves in this time, of up to about a period."""
        rate, stray = (np.abs(each).max(axis=1) for each in self.motion.phase_rates(self._arcs))
        return np.minimum(self.top_speeds * span_s / self.innermost, rate * self.rate * span_s + 3 * stray)

    def at(self, time_s: ArrayLike, path: ArrayLike | None = None) -> Place:
        """Broadcast over times and paths; every path along the last axis by default."""
        times = np.asarray(time_s, float)
        paths = np.arange(self.count) if path is None else np.asarray(path)
        cell = paths * self.starts_s.shape[1] + self._arc_at(times, paths)
        cell, elapsed = np.broadcast_arrays(cell, (times - self.starts_s.take(cell)) * self.rate)
        place = self.motion.place(self._arcs.reshape(len(self._arcs), -1), cell.ravel(), elapsed.ravel())
        return Place(*(field.reshape(cell.shape) for field in place))

    def states(self, path: int, arc: int, times_s: Floats) -> Floats:
        """As `Motion.states`, on a given arc, even at the instant of a burn."""
        start_s, arcs = self.starts_s[path, arc], self._arcs[:, path, np.full(len(times_s), arc)]
        return self.motion.states(arcs, start_s * self.rate, (times_s - start_s) * self.rate)

    def misses(self, path: Ints, arc: Ints, time_s: Floats, slots_deg: Floats) -> tuple[Floats, Floats]:
        """As `Motion.misses`, for arcs as the burns leave them."""
        start_s = self.starts_s[path, arc]
        slots = self.motion.parked(slots_deg.tolist(), start_s * self.rate)
        return self.motion.misses(self._flown[:, path, arc], slots, (time_s - start_s) * self.rate)

    def _arc_at(self, times: Floats, paths: Ints) -> Ints:
        arc = np.asarray(sum(starts[paths] <= times for starts in self.starts_s.T[1 : 1 + _FEW_BURNS]))
        for each in self._long:
            own = np.broadcast_to(paths == each, arc.shape)
            arc[own] = np.searchsorted(
                self.starts_s[each, 1:], np.broadcast_to(times, arc.shape)[own], "right"
            )
        return arc

    def _unwrap(self) -> None:
        """Add whole turns to each arc's phase, so that it goes on from where the last one ended."""
        phase, real = self._arcs[0], np.isfinite(self.starts_s[:, 1:])
        elapsed = np.diff(np.nan_to_num(self.starts_s, posinf=0), axis=1) * self.rate
        ended = phase[:, :-1] + self.motion.phase_rates(self._arcs)[0][:, :-1] * elapsed
        turns = np.where(real, np.rint((ended - phase[:, 1:]) / (2 * np.pi)), 0)
        phase[:, 1:] += 2 * np.pi * turns.cumsum(axis=1)


def _numbers(burn: Burn) -> tuple[float, float, float, float]:
    return burn.time_s, burn.radial_m_s, burn.along_track_m_s, burn.cross_track_m_s


def distance(first: Place, second: Place) -> Floats:
    """In ring radii."""
    square = (2 * np.sin((first.phase - second.phase) / 2)) ** 2
    if first.height.any() or second.height.any():
        one, other = np.sqrt(1 - first.height**2), np.sqrt(1 - second.height**2)
        square = one * other * square + (first.height - second.height) ** 2 + (one - other) ** 2
    return np.sqrt((first.radius - second.radius) ** 2 + first.radius * second.radius * square)
