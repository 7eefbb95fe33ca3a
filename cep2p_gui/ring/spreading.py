"""Keeping things on a circle out of each other's way."""

import numpy as np

from cep2p.facade.flight import Floats

TURN = 2 * np.pi


def spread(angles: Floats, spacing: float) -> Floats:
    """The nearest angles, in the same order round the circle, that are at least `spacing` apart."""
    count = len(angles)
    if count < 2:
        return angles
    spacing = min(spacing, TURN / count)
    order = np.argsort(angles % TURN, kind="stable")
    # Less the spacing they need, the angles must only not decrease: pool neighbours that do.
    lowered = angles[order] % TURN - spacing * np.arange(count)
    pools: list[list[float]] = []  # [sum, size]
    for value in lowered.tolist():
        _pool(pools, [value, 1])
    slack, start = TURN - spacing * count, 0
    while len(pools) > 1 and pools[0][0] / pools[0][1] + slack < pools[-1][0] / pools[-1][1]:
        total, size = pools.pop(0)  # the last pool runs into the first, across zero
        start += int(size)
        _pool(pools, [total + size * slack, size])
    places = np.arange(start, start + count)
    result = np.empty(count)
    result[order[places % count]] = (
        np.repeat([t / n for t, n in pools], [int(n) for _, n in pools]) + spacing * places
    )
    return result


def _pool(pools: list[list[float]], new: list[float]) -> None:
    while pools and pools[-1][0] / pools[-1][1] > new[0] / new[1]:
        total, size = pools.pop()
        new = [new[0] + total, new[1] + size]
    pools.append(new)
