"""Kepler arcs in the ring's plane, which is fixed in the stars."""

from collections.abc import Sequence

import numpy as np

from cep2p.flight.motion.base import (
    Floats,
    Ints,
    Motion,
    Place,
    Polar,
    axes_of,
    kepler,
    shape_of,
    state_of,
    wrapped,
)
from cep2p.model.scenario import Scenario


class TwoBody(Motion):
    def __init__(self, scenario: Scenario) -> None:
        self._plane = np.radians([scenario.ring_plane.inclination_deg, scenario.ring_plane.raan_deg])
        self._zero = np.radians(scenario.phase_zero_deg)

    def parked(self, slots_deg: Sequence[float], start: Floats) -> Floats:
        return np.array([np.radians(slots_deg), 1 + 0 * start, 0 * start, 0 * start])

    def burned(self, arcs: Floats, elapsed: Floats, impulse: Floats) -> Floats:
        """A burn out of the plane gives NaN."""
        before = _polar(arcs, np.arange(len(elapsed)), elapsed)
        along = np.where(impulse[2] == 0, before.along + impulse[1], np.nan)
        return np.array([before.angle, *shape_of(before.radius, before.radial + impulse[0], along)])

    def place(self, arcs: Floats, arc: Ints, elapsed: Floats) -> Place:
        return Place(*_polar(arcs, arc, elapsed)[:2], np.zeros(len(arc)))

    def states(self, arcs: Floats, start: Floats, elapsed: Floats) -> Floats:
        polar = _polar(arcs, np.arange(len(elapsed)), elapsed)
        latitude = self._zero + polar.angle + start + elapsed
        return state_of(polar, axes_of(self._plane[0], self._plane[1], latitude))

    def misses(self, arcs: Floats, slots: Floats, elapsed: Floats) -> tuple[Floats, Floats]:
        radius, phase, radial, along = _polar(arcs, np.arange(len(elapsed)), elapsed)
        return np.abs(wrapped(phase - slots[0])), np.abs([radius - 1, radial, along - 1]).max(axis=0)


def _polar(arcs: Floats, arc: Ints, elapsed: Floats) -> Polar:
    """The angle is the phase."""
    phase, axis, cosine, sine = arcs
    polar = Polar(axis[arc], phase[arc], np.zeros(len(arc)), np.ones(len(arc)))
    few = arc if len(arc) < len(axis) else slice(None)
    parked = np.abs(axis[few] - 1) + np.hypot(cosine[few], sine[few]) < 1e-12
    moving = np.flatnonzero(~(parked if few is arc else parked[arc]))
    arc = arc[moving]
    radius, gain, radial, along = kepler(axis[arc], cosine[arc], sine[arc], elapsed[moving])
    polar.radius[moving], polar.radial[moving], polar.along[moving] = radius, radial, along
    polar.angle[moving] += gain
    return polar
