"""Routing the diagram's arrows inside the ring, each the way that its satellite really goes."""

import numpy as np

from cep2p.flight.paths import Floats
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
    # A Möbius map gives the circle through three points, and is not upset if they are in line.
    share = np.linspace(0, 1, 49)
    early, late = (1 - share) * (last - middle), share * (middle - first)
    points = geometry.centre + (early * first + late * last) / (early + late)
    strides = np.select([np.abs(sweeps) * edge < limit for limit in (40, 150, 500)], [6, 3, 2], 1)
    return [line[::stride] for line, stride in zip(points, strides, strict=True)], gap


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
