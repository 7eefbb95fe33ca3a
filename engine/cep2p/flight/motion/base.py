"""What the two kinds of motion share. Lengths are in ring radii, speeds in the ring's two-body speed, and
times in radians of the ring's two-body motion."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Complexes = NDArray[np.complex128]

COASTING = -1


class Place(NamedTuple):
    """In the frame that turns with the ring. `phase` is in radians and is not wrapped, so it shows which
    way a satellite went. `height` is the sine of its angle from the ring's plane."""

    radius: Floats
    phase: Floats
    height: Floats


class Arcs(NamedTuple):
    """An *arc* is a stretch of a path in which a satellite either coasts or thrusts steadily.

    One that thrusts is the coast that it would have been, plus a Chebyshev series in time for what the thrust
    has added to each of its elements.
    """

    start: Floats  # [arc]
    orbits: Floats  # [field, arc]: at its start. Each kind of motion has its own fields.
    piece: Ints  # [arc]: which piece of a finite burn it is, or COASTING
    spans: Floats  # [piece]: how long it lasts
    series: Floats  # [term, element, piece]


class Bounds(NamedTuple):
    """[arc]: what holds throughout each arc, in the frame that turns with the ring."""

    speed: Floats  # the most
    innermost: Floats  # the least distance from the ring's axis
    phase_rate: Floats  # the size of the phase's mean rate, at most
    stray: Floats  # the most that the phase is ahead of its mean, or behind it


class Miss(NamedTuple):
    """How far an orbit is from a slot's."""

    phase: Floats
    orbit: Floats  # in size, shape and plane


class Motion(ABC):
    """A law of motion. Its `orbits` are [field, orbit], and `elapsed` counts from when each is given."""

    noise = 1e-12  # of a distance

    @abstractmethod
    def parked(self, slots_deg: Sequence[float], start: Floats) -> Floats:
        """The orbits of some slots, each at its own time."""

    @abstractmethod
    def burned(self, orbits: Floats, elapsed: Floats, impulse: Floats) -> Floats:
        """The orbits just after an `impulse`, which is [radial, along-track or cross-track, orbit]."""

    @abstractmethod
    def place(self, arcs: Arcs, arc: Ints, elapsed: Floats) -> Place: ...

    @abstractmethod
    def states(self, arcs: Arcs, arc: Ints, elapsed: Floats) -> Floats:
        """[position or velocity, axis, sample], osculating, in the frame of the scenario's planes."""

    @abstractmethod
    def misses(self, orbits: Floats, slots: Floats, elapsed: Floats) -> Miss: ...

    @abstractmethod
    def ellipses(self, orbits: Floats) -> tuple[Floats, Floats]:
        """The semi-major axes and the eccentricities."""

    @abstractmethod
    def bounds(self, arcs: Arcs) -> Bounds: ...

    def apsides(self, orbits: Floats) -> Floats:
        """[perigee or apogee, orbit]"""
        axis, eccentricity = self.ellipses(orbits)
        return np.array([axis * (1 - eccentricity), axis * (1 + eccentricity)])


def top_speed(axis: Floats, eccentricity: Floats) -> Floats:
    """An upper bound on the speed, in the turning frame, of an ellipse in the ring's plane.

    With h = √(a·(1 − e²)), the radial speed is at most e/h. The speed along the track is h/r − r, which is
    largest in size at the perigee or the apogee.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        momentum = np.sqrt(axis * (1 - eccentricity**2))
        perigee = axis * (1 - eccentricity)
        apogee = axis * (1 + eccentricity)
        along = np.maximum(np.abs(momentum / perigee - perigee), np.abs(momentum / apogee - apogee))
        return np.hypot(along, eccentricity / momentum)


def most_centre(eccentricity: Floats) -> Floats:
    """A bound on the equation of the centre, which is the true anomaly less the mean one."""
    return np.minimum(2 * eccentricity * (1 + eccentricity), np.pi)


class Polar(NamedTuple):
    radius: Floats
    angle: Floats
    radial: Floats
    along: Floats


def kepler(axis: Floats, cosine: Floats, sine: Floats, elapsed: Floats) -> Polar:
    """Kepler's equation in differences, which stays regular on a circle. The angle is the gain in phase."""
    with np.errstate(invalid="ignore"):
        root, squeeze = np.sqrt(axis), np.sqrt(1 - cosine**2 - sine**2)
    mean = elapsed / (axis * root)
    turns = 2 * np.pi * np.round(mean / (2 * np.pi))
    mean -= turns
    anomaly = mean.copy()
    for _ in range(60):
        cos, sin = np.cos(anomaly), np.sin(anomaly)
        e_cos, e_sin = cosine * cos - sine * sin, sine * cos + cosine * sin
        step = (anomaly - e_sin + sine - mean) / (1 - e_cos)
        if not (np.abs(step) > 1e-13).any():
            break
        anomaly -= np.clip(step, -1, 1)
    centre = np.arctan2(e_sin, 1 + squeeze - e_cos) - np.arctan2(sine, 1 + squeeze - cosine)
    radius = axis * (1 - e_cos)
    return Polar(
        radius, (turns - elapsed) + anomaly + 2 * centre, root * e_sin / radius, root * squeeze / radius
    )


def shape_of(radius: Floats, radial: Floats, along: Floats) -> tuple[Floats, Floats, Floats]:
    """The semi-major axis, e·cos E and e·sin E. Escape speed gives NaN, which no check passes."""
    with np.errstate(invalid="ignore"):
        axis = 1 / (2 / radius - radial**2 - along**2)
        return axis, 1 - radius / axis, radius * radial / np.sqrt(axis)


def equation_of_centre(e_cos: Floats, e_sin: Floats, roundness: Floats) -> Floats:
    """The true anomaly f less the mean one, from e·cos f, e·sin f and √(1 − e²)."""
    true_less_eccentric = 2 * np.arctan2(e_sin, 1 + roundness + e_cos)
    eccentric_less_mean = roundness * e_sin / (1 + e_cos)
    return true_less_eccentric + eccentric_less_mean


def axes_of(inclination: Floats, node: Floats, latitude: Floats) -> Floats:
    """[radial, along-track or cross-track, axis, ...]"""
    inclination, node, latitude = np.broadcast_arrays(inclination, node, latitude)
    sine, cosine, across, along = np.sin(inclination), np.cos(inclination), np.sin(node), np.cos(node)
    ascending = np.array([along, across, 0 * node])
    onward = np.array([-across * cosine, along * cosine, sine])
    up, on = np.cos(latitude), np.sin(latitude)
    return np.array(
        [up * ascending + on * onward, up * onward - on * ascending, [across * sine, -along * sine, cosine]]
    )


def state_of(polar: Polar, axes: Floats) -> Floats:
    return np.array([polar.radius * axes[0], polar.radial * axes[0] + polar.along * axes[1]])


def wrapped(angle: Floats) -> Floats:
    return angle - 2 * np.pi * np.rint(angle / (2 * np.pi))
