"""How one slot lies from another at a given time. Angles are in radians, and times in periods.

Two planes and the equator make a spherical triangle, which Delambre's analogies solve. Let the planes have
the mean inclination i, and differ by Δi in inclination and by ΔΩ in node. The angle B between them has

    sin(B/2) = √((cos(ΔΩ/2)·sin(Δi/2))² + (sin(ΔΩ/2)·sin i)²)

A point on their common line has an argument of latitude in each. Those differ by the *twist* w:

    tan(w/2) = tan(ΔΩ/2)·cos i ÷ cos(Δi/2)
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.model.orbits import SlotOrbits
from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints

Complexes = NDArray[np.complex128]

TAU = 2 * np.pi


def wrapped(values: Floats, cycle: float = TAU) -> Floats:
    """To within half a cycle of zero. This is many times quicker than `%`."""
    return values - cycle * np.rint(values / cycle)


def sin_cos(angle: Floats) -> tuple[Floats, Floats]:
    """In single precision, which is eight times as quick, and plenty for a price."""
    single = wrapped(angle).astype(np.float32)
    return np.sin(single).astype(float), np.cos(single).astype(float)


def unit(angle: Floats) -> Complexes:
    """exp(𝐢·angle). Its angle is in single precision, but its length is 1 in double."""
    sine, cosine = sin_cos(angle)
    return np.asarray((cosine + 1j * sine) / length(cosine, sine), complex)


def length(x: Floats, y: Floats | float) -> Floats:
    return np.sqrt(x * x + y * y)


class Turn(NamedTuple):
    """The least rotation from one plane to another. As a vector (x, y) it lies along their common line."""

    x: Floats  # toward the node of the plane midway between them: about Δi
    y: Floats  # a quarter of a revolution on from there: about ΔΩ·sin i
    twist: Floats  # w: the argument of latitude is smaller by this in the second plane

    @property
    def angle(self) -> Floats:
        """B"""
        return length(self.x, self.y)


class SlotPairs(NamedTuple):
    """Ordered pairs of slots, with the sines and cosines of Δi/2 and of their mean inclination i."""

    start: SlotOrbits
    end: SlotOrbits
    sin_half_change: Floats
    cos_half_change: Floats
    sin_mean: Floats
    cos_mean: Floats

    @classmethod
    def of(cls, orbits: Floats, origin: Ints, target: Ints) -> "SlotPairs":
        """`orbits` is a `SlotOrbits` as one array [field, slot], from which it is quicker to take."""
        start = SlotOrbits._make(orbits.take(origin, axis=1))
        end = SlotOrbits._make(orbits.take(target, axis=1))
        half_change = (end.inclination - start.inclination) / 2
        mean = (end.inclination + start.inclination) / 2
        return cls(start, end, *sin_cos(half_change), *sin_cos(mean))

    @property
    def most_eccentricity(self) -> Floats:
        return np.maximum(self.start.eccentricity, self.end.eccentricity)

    @property
    def parting_rate(self) -> Floats:
        """The rate of ΔΩ. J2 moves nodes at different rates if the inclinations differ."""
        return self.end.node_rate - self.start.node_rate

    def nodes_apart(self, time: Floats) -> Floats:
        """ΔΩ"""
        return wrapped(self.end.node - self.start.node + self.parting_rate * (TAU * time))

    def latitudes_apart(self, time: Floats) -> Floats:
        """The difference in argument of latitude. With the twist added, it is the gap along the track."""
        start, end = self.start, self.end
        return end.latitude - start.latitude + (end.rate - start.rate) * (TAU * time)

    def most_gap_rate(self, most_nodes_apart: Floats) -> Floats:
        """The most turns a period by which that gap changes, while |ΔΩ| is at most so much.

        The twist is w = 2·atan(c·tan(ΔΩ/2)), with c = cos i ÷ cos(Δi/2). Its slope is c at ΔΩ = 0, and moves
        steadily from there to 1/c at half a turn, so the extremes are at the two ends.
        """
        start, end = self.start, self.end
        cos_mean = np.cos((end.inclination + start.inclination) / 2)  # in double precision, for a bound
        c = cos_mean / np.cos((end.inclination - start.inclination) / 2)
        half = np.minimum(most_nodes_apart, np.pi) / 2
        slopes = np.array([c, c / (np.cos(half) ** 2 + (c * np.sin(half)) ** 2)])
        return np.abs(end.rate - start.rate + slopes * self.parting_rate).max(axis=0)

    def reshaping(self, time: Floats, lead: Floats, slack: Floats | float = 0.0) -> Floats:
        """Half of the change of eccentricity: ½·√((e₂ − e₁)² + 4·e₁·e₂·sin²(χ/2)).

        The angle χ between the two perigees is the difference in mean anomaly, less the turns that a leg
        gains. With a `slack`, χ is taken to be up to so many turns smaller.
        """
        start, end = self.start, self.end
        anomalies_apart = end.anomaly - start.anomaly + (end.anomaly_rate - start.anomaly_rate) * (TAU * time)
        apart = np.maximum(np.abs(wrapped(anomalies_apart - TAU * lead)) - TAU * slack, 0)
        sideways = 2 * np.sqrt(start.eccentricity * end.eccentricity) * np.sin(apart / 2)
        return length(end.eccentricity - start.eccentricity, sideways) / 2

    def small_turn_squared(self, nodes_apart: Floats) -> Floats:
        """B² for a small ΔΩ: about Δi² + (ΔΩ·sin i)²."""
        return 4 * self.sin_half_change**2 + (self.sin_mean * nodes_apart) ** 2

    def turn(self, nodes_apart: Floats) -> Turn:
        """The turn between the two planes, if their nodes are so far apart."""
        sine, cosine = sin_cos(nodes_apart / 2)
        x = cosine * self.sin_half_change
        y = sine * self.sin_mean
        square = x * x + y * y  # β², for β = sin(B/2)
        scale = 2 + square * (1 / 3 + 3 / 20 * square)  # B ÷ β, by the series for 2·asin(β) ÷ β

        # The twist is found as a small difference from ±ΔΩ, so that it is exact on the equator.
        side = np.copysign(1.0, self.cos_mean)  # −1 for a retrograde ring
        half_difference = np.arctan2(
            sine * cosine * (self.cos_mean - side * self.cos_half_change),
            cosine * cosine * self.cos_half_change + side * sine * sine * self.cos_mean,
        )
        return Turn(scale * x, scale * y, twist=side * nodes_apart + 2 * half_difference)
