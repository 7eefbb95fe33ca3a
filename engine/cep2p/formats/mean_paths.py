"""The paths of a drift plan averaged over each revolution, for drawing.

An eccentric orbit swings round its mean place once a revolution, by e radii up and down and 2e radians
along the ring. That can be far more than the height of a drift orbit, and hundreds of such loops hide
where a satellite is going. So the picture follows the mean place, or guiding centre.

A leg gains a phase G in a time T, and its two transfers take t₁ and t₂. The drift rate is taken to grow
evenly through the first and to fall evenly through the second, so that between them it is

    w = G ÷ (T − t₁/2 − t₂/2)

By Kepler's third law, the radius at a drift rate w is (1 + w/n)^(−2/3) ring radii, where n is the ring's
mean motion.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cep2p.flight.paths import Floats, Paths, Place
from cep2p.flight.timeline import Timeline
from cep2p.formats.trains import trains
from cep2p.model.scenario import Scenario


class _Knot(NamedTuple):
    """Between two knots the drift rate, in radians a second, changes evenly."""

    time_s: float
    phase: float
    rate: float = 0.0


class MeanPaths:
    """One for each timeline. The true `paths` say which way round each leg goes."""

    def __init__(self, scenario: Scenario, lines: Sequence[Timeline], paths: Paths) -> None:
        self._scenario, self._count = scenario, len(lines)
        # All the paths lie end to end on one axis of time, so that one search finds the knots of any.
        self._stride_s = 2 * scenario.duration_s
        knots = [
            knot._replace(time_s=knot.time_s + path * self._stride_s)
            for path, line in enumerate(lines)
            for knot in self._knots(line, paths, path)
        ]
        self._times_s, self._phases, self._rates = np.array(knots).T

    @property
    def greatest_height(self) -> float:
        """Above or below the ring, in ring radii."""
        return float(np.abs(self._radius(self._rates) - 1).max())

    def at(self, time_s: ArrayLike, path: ArrayLike | None = None) -> Place:
        """As `Paths.at`, in the ring's plane."""
        paths = np.arange(self._count) if path is None else np.asarray(path)
        times_s = np.clip(time_s, 0, self._scenario.duration_s) + paths * self._stride_s
        knot = np.searchsorted(self._times_s, times_s, "right") - 1
        rate = np.interp(times_s, self._times_s, self._rates)
        phase = self._phases[knot] + (self._rates[knot] + rate) / 2 * (times_s - self._times_s[knot])
        return Place(self._radius(rate), phase, np.zeros_like(phase))

    def _radius(self, rate: Floats) -> Floats:
        return (1 + rate * self._scenario.period_s / math.tau) ** (-2 / 3)

    def _knots(self, line: Timeline, paths: Paths, path: int) -> Iterator[_Knot]:
        phase = math.radians(line.satellite.phase_deg)
        yield _Knot(0.0, phase)
        for travel in line.travels:
            leg = travel.leg
            left, arrived = paths.at([travel.start_s, travel.end_s], path).phase
            gain = math.radians(leg.to_deg - leg.from_deg)
            gain += math.tau * round((arrived - left - gain) / math.tau)
            both = trains(leg, self._scenario.period_s)
            coast_start_s = both[0].end_s
            coast_end_s = max(coast_start_s, both[-1].start_s)
            first_s = coast_start_s - travel.start_s
            second_s = travel.end_s - coast_end_s
            rate = gain / (travel.end_s - travel.start_s - first_s / 2 - second_s / 2)
            yield _Knot(travel.start_s, phase)
            yield _Knot(coast_start_s, phase + rate * first_s / 2, rate)
            yield _Knot(coast_end_s, phase + gain - rate * second_s / 2, rate)
            phase += gain
            yield _Knot(travel.end_s, phase)
        yield _Knot(max(self._scenario.duration_s, line.stays[-1].start_s), phase)
