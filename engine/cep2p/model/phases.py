"""Phases on the ring: how far apart they are, which are near each other, and the slots between them."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Degrees = TypeVar("Degrees", float, NDArray[np.float64])

SAME_SLOT_DEG = 1e-6  # phases closer than this are one slot
# A gap gets new slots only if they would be this far apart, so that rounding cannot merge two of them.
_LEAST_SPACING_DEG = 4 * SAME_SLOT_DEG


def separation_deg(first: Degrees, second: Degrees | float) -> Degrees:
    """The angle between two phases, or arrays of them, the short way round."""
    return abs((first - second + 180) % 360 - 180)


def chord(first_deg: float, second_deg: float) -> float:
    """The straight distance between two phases in one plane, in ring radii."""
    return 2 * math.sin(math.radians(separation_deg(first_deg, second_deg)) / 2)


def pairs_within(phases_deg: Sequence[float], reach_deg: float) -> Iterator[tuple[int, int]]:
    """The indices of each two phases that are at most `reach_deg` apart, with the lower index first."""
    ring = sorted(range(len(phases_deg)), key=phases_deg.__getitem__)
    for place, one in enumerate(ring):
        for onward in chain(range(place + 1, len(ring)), range(place)):
            other = ring[onward]
            if (phases_deg[other] - phases_deg[one]) % 360 > min(reach_deg, 180):
                break
            yield min(one, other), max(one, other)


def slots_between(phases_deg: list[float], count: int = 1) -> tuple[float, ...]:
    """`count` evenly spaced slots in each gap between neighbouring phases."""
    ordered = sorted(phases_deg)
    slots: list[float] = []
    for before, after in zip(ordered, ordered[1:] + ordered[:1], strict=True):
        gap = (after - before) % 360 or 360  # a lone satellite has the whole ring ahead of it
        if gap > (count + 1) * _LEAST_SPACING_DEG:
            slots += [round(before + gap * step / (count + 1), 9) % 360 for step in range(1, count + 1)]
    return tuple(sorted(slots))
