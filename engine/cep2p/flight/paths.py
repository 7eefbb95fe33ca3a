"""Where satellites are at any time, given the slots that they start in and their burns."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cep2p.flight.chains import Hop, chained
from cep2p.flight.motion.base import COASTING, Bounds, Complexes, Floats, Ints, Miss, Motion, Place
from cep2p.flight.motion.oblate import Oblate
from cep2p.flight.motion.two_body import TwoBody
from cep2p.flight.timeline import Timeline, timelines
from cep2p.model.plan import Plan
from cep2p.model.scenario import Scenario

__all__ = ["Floats", "Hop", "Ints", "Paths", "Place", "distance"]

# The phase's rate differs from its mean by about as much as the phase itself strays. So however burns move
# the perigee, the phase parts from its mean by at most 2π strays in a period. Half as much again is a margin.
_STRAYS_A_PERIOD = 3 * np.pi


class Paths:
    """Each path is a chain of arcs, in each of which it coasts or thrusts. `chains.py` flies them.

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
        self.rate = 2 * np.pi / scenario.period_s  # the ring's, in radians a second
        self.count = len(phases_deg)
        self.motion: Motion = Oblate(scenario) if scenario.is_oblate else TwoBody(scenario)
        docks = scenario.is_oblate and not unbroken
        self.chains = chained(scenario, self.motion, phases_deg, hops, docks=docks)
        # [path + 1]: a path's arcs run from its own entry to just before the next.
        self._first_arcs = np.searchsorted(self.chains.path, np.arange(self.count + 1))

    @classmethod
    def of(cls, plan: Plan, *, unbroken: bool = False) -> "Paths":
        """One path per satellite, in the scenario's order."""
        return cls.along(plan.scenario, timelines(plan), unbroken=unbroken)

    @classmethod
    def along(cls, scenario: Scenario, lines: Sequence[Timeline], *, unbroken: bool = False) -> "Paths":
        hops = [[(leg.to_deg, leg.burns) for _, leg in line.travels] for line in lines]
        return cls(scenario, [each.satellite.phase_deg for each in lines], hops, unbroken=unbroken)

    def at(self, time_s: ArrayLike, path: ArrayLike | None = None) -> Place:
        """Broadcast over times and paths; every path along the last axis by default."""
        times_s = np.asarray(time_s, float)
        paths = np.arange(self.count) if path is None else np.asarray(path)
        arc = self._arc_at(times_s, paths)
        elapsed = (times_s - self.chains.starts_s.take(arc)) * self.rate
        place = self.motion.place(self.chains.arcs, arc.ravel(), elapsed.ravel())
        return Place._make(field.reshape(arc.shape) for field in place)

    def arcs_of(self, path: int) -> Ints:
        return np.arange(self._first_arcs[path], self._first_arcs[path + 1])

    def states(self, arc: Ints, times_s: Floats) -> Floats:
        """As `Motion.states`. Each time has its arc, so it may be on either side of an impulse."""
        elapsed = (times_s - self.chains.starts_s[arc]) * self.rate
        return self.motion.states(self.chains.arcs, arc, elapsed)

    def misses(self, slots_deg: Sequence[float], times_s: Floats) -> Miss:
        """[leg]: how far the orbit that its burns leave is from that of its slot, at its time."""
        arrivals_s = self.chains.starts_s[self.chains.arrivals]
        slots = self.motion.parked(slots_deg, arrivals_s * self.rate)
        return self.motion.misses(self.chains.arrived, slots, (times_s - arrivals_s) * self.rate)

    @cached_property
    def apsides(self) -> Floats:
        """[perigee or apogee, arc], as each arc starts, in ring radii."""
        return self.motion.apsides(self.chains.arcs.orbits)

    @cached_property
    def top_speeds(self) -> Floats:
        """[path]: an upper bound on the speed in the turning frame, in ring radii per second."""
        return self._most_of_each_path(self._bounds.speed) * self.rate

    @cached_property
    def innermost(self) -> float:
        """A bound on how near any path comes to the ring's axis."""
        return float(self._bounds.innermost.min())

    def phase_reach(self, span_s: float) -> Floats:
        """[path]: an upper bound on how far its phase moves in this time, of up to about a period."""
        mean_rate = self._most_of_each_path(self._bounds.phase_rate) * self.rate
        stray = self._most_of_each_path(self._bounds.stray)
        at_top_speed = self.top_speeds * span_s / self.innermost
        return np.minimum(at_top_speed, mean_rate * span_s + _STRAYS_A_PERIOD * stray)

    def phase_reach_from(self, times_s: Floats, span_s: float) -> Floats:
        """[time, path]: as `phase_reach`, for the span before each time and the span after it.

        It is less for a path that coasts on one arc throughout. Its phase then moves at that arc's mean rate,
        and at worst goes from straying one way to straying the other.
        """
        paths = np.arange(self.count)
        arc = self._arc_at(times_s[:, None] - span_s, paths)
        is_one_arc = arc == self._arc_at(times_s[:, None] + span_s, paths)
        only_coasts = is_one_arc & (self.chains.arcs.piece[arc] == COASTING)
        coasting = self._bounds.phase_rate[arc] * self.rate * span_s + 2 * self._bounds.stray[arc]
        return np.minimum(self.phase_reach(span_s), np.where(only_coasts, coasting, np.inf))

    @cached_property
    def _bounds(self) -> Bounds:
        return self.motion.bounds(self.chains.arcs)

    def _most_of_each_path(self, of_arcs: Floats) -> Floats:
        return np.maximum.reduceat(of_arcs, self._first_arcs[:-1])

    @cached_property
    def _arc_keys(self) -> Complexes:
        """[arc]: path + j·start. NumPy orders complex numbers by the real part and then by the imaginary, so
        these are sorted. A path's first arc reaches back to before time 0."""
        keys = self.chains.path + 1j * self.chains.starts_s
        keys.imag[self._first_arcs[:-1]] = -np.inf
        return keys

    def _arc_at(self, times_s: Floats, paths: Ints) -> Ints:
        """The last arc of each path that has started by its time."""
        return np.asarray(np.searchsorted(self._arc_keys, paths + 1j * times_s, "right") - 1)


def distance(first: Place, second: Place) -> Floats:
    """In ring radii: d² = (r₁ − r₂)² + r₁·r₂·c², for radii r and the chord c between the two directions."""
    chord_squared = (2 * np.sin((first.phase - second.phase) / 2)) ** 2
    if first.height.any() or second.height.any():
        first_level = np.sqrt(1 - first.height**2)  # the cosine of its angle from the ring's plane
        second_level = np.sqrt(1 - second.height**2)
        across_squared = (first.height - second.height) ** 2 + (first_level - second_level) ** 2
        chord_squared = first_level * second_level * chord_squared + across_squared
    return np.sqrt((first.radius - second.radius) ** 2 + first.radius * second.radius * chord_squared)
