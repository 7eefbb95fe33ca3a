"""Routing the diagram's arrows inside the ring, each the way that its satellite really goes."""

import numpy as np
from numpy.typing import NDArray

from cep2p.facade.flight import Floats
from cep2p_gui.ring.geometry import Geometry, Points, outward
from cep2p_gui.ring.spreading import TURN


def bows(geometry: Geometry, starts: Floats, sweeps: Floats) -> tuple[list[Points], float]:
    """An arc of a circle for each trip, and the gap between lanes.

    A longer trip dips deeper, and trips that overlap get different lanes, so the bows nest.
    """
    lane, start, sweep = np.array(_lanes(starts, sweeps))[:, None], starts[:, None], sweeps[:, None]
    edge = geometry.radius - geometry.marker * 1.4 - 1
    by_length = 0.45 * edge * np.minimum(np.abs(sweep) / np.pi, 1) + min(6, 0.04 * edge)
    gap = min(float(((0.88 * edge - by_length) / (lane + 1)).min()), max(1.5 * geometry.marker, 8))
    # Arrows that share a slot fan out from it, the deep ones nearest to its centre.
    aside = np.minimum(geometry.marker * np.maximum(1.4 - 0.55 * lane, 0.3) / edge, np.abs(sweep) / 6)
    first, last = (
        edge * outward(at) for at in (start + np.sign(sweep) * aside, start + sweep - np.sign(sweep) * aside)
    )
    middle = (edge - by_length - gap * (lane + 0.7)) * outward(start + sweep / 2)
    points = geometry.centre + _arcs(first, middle, last, np.abs(sweep) < np.pi / 2)
    lengths = np.abs(np.diff(points)).sum(axis=1)
    strides = np.select([lengths < limit for limit in (30, 80, 400)], [4, 3, 2], 1)
    return [line[::stride] for line, stride in zip(points, strides, strict=True)], gap


def _arcs(first: Points, middle: Points, last: Points, short: NDArray[np.bool_]) -> Points:
    """Arcs of circles through three points. A short one is stretched rather than bulge past its ends."""
    centre, half = (first + last) / 2, (last - first) / 2
    half = np.where(np.abs(half) < 1e-6, 1e-6, half)
    rise = ((middle - centre) / half).imag
    angle = np.maximum(2 * np.arctan(np.where(short, np.minimum(np.abs(rise), 0.9), np.abs(rise))), 1e-3)
    turn = angle * np.linspace(-1, 1, 49)
    height = (np.cos(turn) - np.cos(angle)) / (1 - np.cos(angle))
    return centre + half * (np.sin(turn) / np.sin(angle) + 1j * rise * height)


def _lanes(starts: Floats, sweeps: Floats) -> list[int]:
    """A lane for each arc, so that arcs in one lane never overlap. Short arcs get the first lanes."""
    cells, taken, result = 1440, [], [0] * len(starts)
    first = (np.minimum(starts, starts + sweeps) % TURN / TURN * cells + 0.75).astype(int).tolist()
    width = np.clip(np.abs(sweeps) / TURN * cells - 1, 1, cells).astype(int).tolist()
    for index in sorted(range(len(starts)), key=width.__getitem__):
        mask = ((1 << width[index]) - 1) << first[index]
        mask = (mask | mask >> cells) & ((1 << cells) - 1)
        taken.append(0)
        result[index] = next(lane for lane, used in enumerate(taken) if not used & mask)
        taken[result[index]] |= mask
    return result
