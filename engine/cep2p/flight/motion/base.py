"""What the two kinds of motion share. Lengths are in ring radii, speeds in the ring's two-body speed, and
times in radians of the ring's two-body motion."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]


class Place(NamedTuple):
    """In the frame that turns with the ring. `phase` is in radians and is not wrapped, so it shows which
    way a satellite went. `height` is the sine of its angle from the ring's plane."""

    radius: Floats
    phase: Floats
    height: Floats


class Motion(ABC):
    """An *arc* is a column of elements: the phase, the semi-major axis, e·cos E and e·sin E at its start,
    and then any that the kind of motion needs."""

    noise = 1e-12  # of a distance

    @abstractmethod
    def parked(self, slots_deg: Sequence[float], start: Floats) -> Floats: ...

    @abstractmethod
    def burned(self, arcs: Floats, elapsed: Floats, impulse: Floats) -> Floats:
        """The arcs that follow. `impulse` is [radial, along-track or cross-track, arc]."""

    @abstractmethod
    def place(self, arcs: Floats, arc: Ints, elapsed: Floats) -> Place: ...

    @abstractmethod
    def states(self, arcs: Floats, start: Floats, elapsed: Floats) -> Floats:
        """[position or velocity, axis, arc], osculating, in the frame of the scenario's planes."""

    @abstractmethod
    def misses(self, arcs: Floats, slots: Floats, elapsed: Floats) -> tuple[Floats, Floats]:
        """How far these arcs are from those of slots: in phase, and in the size, shape and plane of orbit."""

    def top_speeds(self, arcs: Floats) -> Floats:
        """An upper bound on the speed in the turning frame."""
        axis, e = arcs[1], np.hypot(arcs[2], arcs[3])
        scale = 1 / np.sqrt(axis * (1 - e * e))
        along = np.maximum(np.abs(scale * (1 + e) - axis * (1 - e)), np.abs(scale * (1 - e) - axis * (1 + e)))
        return np.hypot(along, scale * e)

    def tilts(self, arcs: Floats) -> Floats:
        """A bound on the chord between each one's normal and the ring's, to the end of the mission."""
        return np.zeros(arcs.shape[1:])

    def phase_rates(self, arcs: Floats) -> tuple[Floats, Floats]:
        """The mean rate of each arc's phase, and how far the phase strays from that line, at most."""
        return arcs[1] ** -1.5 - 1, 2 * np.pi * np.minimum(np.hypot(arcs[2], arcs[3]), 1)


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
