"""Kepler arcs in the ring's plane, which is fixed in the stars. Every burn is an impulse."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cep2p.flight.motion.base import (
    Arcs,
    Bounds,
    Floats,
    Ints,
    Miss,
    Motion,
    Place,
    Polar,
    axes_of,
    kepler,
    most_centre,
    shape_of,
    state_of,
    top_speed,
    wrapped,
)
from cep2p.model.scenario import Scenario

_ROUNDING = 1e-12  # an orbit this near to the ring is the ring


class _Orbits(NamedTuple):
    phase: Floats
    axis: Floats
    cosine: Floats  # e·cos E, for the eccentric anomaly E
    sine: Floats  # e·sin E


class TwoBody(Motion):
    def __init__(self, scenario: Scenario) -> None:
        self._inclination = np.radians(scenario.ring_plane.inclination_deg)
        self._node = np.radians(scenario.ring_plane.raan_deg)
        self._zero = np.radians(scenario.phase_zero_deg)

    def parked(self, slots_deg: Sequence[float], start: Floats) -> Floats:
        zeros = np.zeros(len(start))
        return np.array(_Orbits(np.radians(slots_deg), zeros + 1, zeros, zeros))

    def burned(self, orbits: Floats, elapsed: Floats, impulse: Floats) -> Floats:
        """A burn out of the plane gives NaN."""
        radial, along, cross = impulse
        before = _polar(orbits, np.arange(len(elapsed)), elapsed)
        along = np.where(cross == 0, before.along + along, np.nan)
        return np.array([before.angle, *shape_of(before.radius, before.radial + radial, along)])

    def place(self, arcs: Arcs, arc: Ints, elapsed: Floats) -> Place:
        polar = _polar(arcs.orbits, arc, elapsed)
        return Place(polar.radius, polar.angle, np.zeros(len(arc)))

    def states(self, arcs: Arcs, arc: Ints, elapsed: Floats) -> Floats:
        polar = _polar(arcs.orbits, arc, elapsed)
        latitude = self._zero + polar.angle + arcs.start[arc] + elapsed
        return state_of(polar, axes_of(self._inclination, self._node, latitude))

    def misses(self, orbits: Floats, slots: Floats, elapsed: Floats) -> Miss:
        radius, phase, radial, along = _polar(orbits, np.arange(len(elapsed)), elapsed)
        off_the_ring = np.abs([radius - 1, radial, along - 1]).max(axis=0)
        return Miss(np.abs(wrapped(phase - _Orbits(*slots).phase)), off_the_ring)

    def ellipses(self, orbits: Floats) -> tuple[Floats, Floats]:
        own = _Orbits(*orbits)
        return own.axis, np.hypot(own.cosine, own.sine)

    def bounds(self, arcs: Arcs) -> Bounds:
        axis, eccentricity = self.ellipses(arcs.orbits)
        return Bounds(
            speed=top_speed(axis, eccentricity),
            innermost=axis * (1 - eccentricity),
            phase_rate=np.abs(axis**-1.5 - 1),
            stray=most_centre(eccentricity),
        )


def _polar(orbits: Floats, which: Ints, elapsed: Floats) -> Polar:
    """The angle is the phase. Most samples are of parked satellites, which skip Kepler's equation."""
    phase, axis, cosine, sine = orbits
    polar = Polar(axis[which], phase[which], np.zeros(len(which)), np.ones(len(which)))
    is_parked = np.abs(axis - 1) + np.abs(cosine) + np.abs(sine) < _ROUNDING
    moving = np.flatnonzero(~is_parked[which])
    which = which[moving]
    later = kepler(axis[which], cosine[which], sine[which], elapsed[moving])
    polar.radius[moving] = later.radius
    polar.angle[moving] += later.angle
    polar.radial[moving] = later.radial
    polar.along[moving] = later.along
    return polar
