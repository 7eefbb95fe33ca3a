"""How one slot lies from another at a given time. Angles are in radians, and times in periods."""

from typing import NamedTuple

import numpy as np

from cep2p.model.orbits import Slots
from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints

TAU = 2 * np.pi


def wrapped(values: Floats, cycle: float = TAU) -> Floats:
    """To within half a cycle of zero. This is many times quicker than `%`."""
    return values - cycle * np.rint(values / cycle)


def sin_cos(angle: Floats) -> tuple[Floats, Floats]:
    """In single precision, which is eight times as quick, and plenty for a price."""
    single = wrapped(angle).astype(np.float32)
    return np.sin(single).astype(float), np.cos(single).astype(float)


def length(x: Floats, y: Floats) -> Floats:
    return np.sqrt(x * x + y * y)


class Turn(NamedTuple):
    """The least rotation from one plane to another, by Delambre's analogies.

    As a vector it lies along their common line: `x` is toward the node of the plane midway between
    them, and changes the inclination; `y` moves the node. The argument of latitude of a point on that
    line is smaller by `twist` in the second plane.
    """

    x: Floats
    y: Floats
    twist: Floats


class Pairs(NamedTuple):
    """Ordered pairs of slots. `less` and `more` are half the difference and half the sum of inclinations."""

    start: Slots
    end: Slots
    sin_less: Floats
    cos_less: Floats
    sin_more: Floats
    cos_more: Floats

    @classmethod
    def of(cls, slots: Slots, origin: Ints, target: Ints) -> "Pairs":
        start, end = slots.take(origin), slots.take(target)
        less, more = (end.inclination - start.inclination) / 2, (end.inclination + start.inclination) / 2
        return cls(start, end, *sin_cos(less), *sin_cos(more))

    def nodes_apart(self, time: Floats) -> Floats:
        start, end = self.start, self.end
        return wrapped(end.node - start.node + (end.node_rate - start.node_rate) * (TAU * time))

    def latitudes_apart(self, time: Floats) -> Floats:
        start, end = self.start, self.end
        return end.latitude - start.latitude + (end.rate - start.rate) * (TAU * time)

    def most_slip(self, most_nodes_apart: Floats) -> Floats:
        """The most turns a period that one slot gains on the other, while their nodes are at most so far
        apart.

        The twist is 2·atan(c·tan(ΔΩ/2)), with c = cos(more) ÷ cos(less). Its slope is c at ΔΩ = 0, and moves
        steadily from there to 1/c at half a turn, so the extremes are at the two ends.
        """
        start, end = self.start, self.end
        c = np.cos((end.inclination + start.inclination) / 2) / np.cos(
            (end.inclination - start.inclination) / 2
        )
        half = np.minimum(most_nodes_apart, np.pi) / 2
        slopes = np.array([c, c / (np.cos(half) ** 2 + (c * np.sin(half)) ** 2)])
        return np.abs(end.rate - start.rate + slopes * (end.node_rate - start.node_rate)).max(axis=0)

    def turn(self, nodes_apart: Floats) -> Turn:
        sine, cosine = sin_cos(nodes_apart / 2)
        x, y = cosine * self.sin_less, sine * self.sin_more
        square = x * x + y * y
        scale = 2 + square * (1 / 3 + 0.15 * square)  # 2·asin(β) ÷ β
        # The twist is found as a small difference from ±`nodes_apart`, so it is exact on the equator.
        side = np.copysign(1.0, self.cos_more)
        rest = np.arctan2(
            sine * cosine * (self.cos_more - side * self.cos_less),
            cosine * cosine * self.cos_less + side * sine * sine * self.cos_more,
        )
        return Turn(scale * x, scale * y, side * nodes_apart + 2 * rest)
