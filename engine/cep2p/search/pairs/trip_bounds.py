"""Tables of lower bounds on what trips burn, at a few *breakpoints* that stand for all the allowed splits.

A *meeting point* p is a slot at a breakpoint. The tables guarantee that for every maneuver (d, r, s, e, f),
at any allowed split, there is a meeting point p in slot s with

    fuel ≥ forward[p, d] + k[d]·returning[p, e] + forward[p, r] + k[r]·returning[p, f].          (1)

Here k = m ÷ c for each satellite, where m is its dry mass plus its minimum fuel, and c its exhaust speed.

**Return trips.** A satellite ends with at least the mass m, whatever is exchanged. So a return trip burns at
least m·(e^(ΔV/c) − 1) = k·c·(e^(ΔV/c) − 1). The factor after k falls as c grows. With the greatest exhaust
speed C of the fleet, `returning` ≤ C·(e^(ΔV/C) − 1) therefore serves every satellite.

**Listed splits.** Each split is a breakpoint, so (1) holds at the maneuver's own.

**Other splits** are covered by an outer approximation with tangents. The transfer model bounds a leg's ΔV by
a rising, concave function of its inverse time. So the four trips burn at least F(x, y), where x = 1/t and
y = 1/(T − t) for the split t and the travel time T, and F is rising and concave too. The points (x, y) lie on
a convex curve. Tangents to it form a polygon below it, whose corners are the breakpoints. Each point of the
curve lies above an edge, and on an edge a concave F is least at one end. So (1) holds at one of those two
corners, though it need not hold for each trip by itself.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats, Singles
from cep2p.physics.fuel import Bodies
from cep2p.physics.legs import Flags, TransferModel
from cep2p.search.arrays import blocks
from cep2p.search.pairs.arrays import NEVER, SINGLE_ROUNDING
from cep2p.search.settings.pairs import BATCHES, TRIP_BOUNDS

_ROUNDED_DOWN = 1 - SINGLE_ROUNDING
_LARGEST_EXPONENT = 30  # keeps e^(ΔV/C) finite; a smaller exponent only weakens the bound


class TripBounds(NamedTuple):
    """Meeting points are numbered breakpoint × slots + slot. A trip that cannot be flown has NEVER."""

    splits: Floats  # [breakpoint]: the split that it stands for best
    forward: Singles  # [point, satellite]: the fuel for the trip from home
    returning: Singles  # [point, end]: a speed which, times k, is the fuel for the trip to that end


def at_listed_splits(
    splits: Floats, forward_kg: Floats, return_delta_v: Floats, bodies: Bodies
) -> TripBounds:
    """From the tables of the trips at these splits."""
    fastest = bodies.exhaust.max()
    forward, returning = np.empty((2, *forward_kg.shape), np.float32)
    for rows in blocks(len(forward), forward.shape[1], BATCHES.cached_cells):
        forward[rows] = np.minimum(forward_kg[rows], NEVER) * _ROUNDED_DOWN
        exponent = np.minimum(return_delta_v[rows] / fastest, _LARGEST_EXPONENT)
        returning[rows] = np.minimum(fastest * np.expm1(exponent), NEVER) * _ROUNDED_DOWN
    return TripBounds(splits, forward, returning)


def at_corners(transfers: TransferModel, bodies: Bodies, fixed: Flags, slots: int, time: float) -> TripBounds:
    """At the corners of the polygon. `time` is T, and the satellites that are `fixed` never move."""
    size = len(fixed)
    affordable = TRIP_BOUNDS.most_cells // (slots * size)
    count = int(np.clip(affordable, TRIP_BOUNDS.fewest_corners, TRIP_BOUNDS.most_corners))

    start_kg = bodies.start_kg.astype(np.float32)
    exhaust = bodies.exhaust.astype(np.float32)
    tank_kg = start_kg * (1 + SINGLE_ROUNDING / 2) - bodies.dry_kg.astype(np.float32)  # rounded up
    home = np.arange(size)

    forward, returning = np.empty((2, count, slots, size), np.float32)
    for rows in blocks(slots, size, BATCHES.cached_cells):
        slot = np.arange(slots)[rows, None]
        outward_bounds = transfers.interval_bounds(home, slot)
        homeward_bounds = transfers.interval_bounds(slot, home)
        for number, corner in enumerate(_corners(count, time)):
            # `delta_v` is the concave bound at the corner. `least` holds at every split that it serves.
            delta_v, least = outward_bounds(corner.x, corner.earliest, corner.latest)
            barred = np.expm1(least / -exhaust) < tank_kg / -start_kg  # the tank would run dry
            if fixed.any():
                barred |= fixed & (slot != home)
            forward[number, rows] = np.expm1(delta_v / -exhaust) * (-_ROUNDED_DOWN * start_kg)
            forward[number, rows][barred] = NEVER

            # C·(e^(ΔV/C) − 1) ≥ ΔV + ΔV²/(2C). The square is not concave, so it takes the constant bound.
            delta_v, least = homeward_bounds(corner.y, time - corner.latest, time - corner.earliest)
            delta_v += least * least / (2 * exhaust.max())
            np.minimum(delta_v * _ROUNDED_DOWN, NEVER, out=returning[number, rows])

    splits = time * np.sin(np.pi / 2 * (np.arange(count) + 0.5) / count) ** 2
    return TripBounds(splits, forward.reshape(-1, size), returning.reshape(-1, size))


class _Corner(NamedTuple):
    """A corner (x, y) of the polygon, and the range of splits that lie above its two edges."""

    x: float
    y: float
    earliest: float
    latest: float


def _corners(count: int, time: float) -> Iterator[_Corner]:
    """The tangent at the split a is a²·x + (T − a)²·y = T. It meets the tangent at b where

        x = (2T − a − b) ÷ D,   y = (a + b) ÷ D,   D = a·(T − b) + b·(T − a).

    The tangents touch at T·sin²(π/2·j/count), for j from 0 to `count`.
    """
    touching = (time * np.sin(np.pi / 2 * np.arange(count + 1) / count) ** 2).tolist()
    for number in range(count):
        a = touching[number]
        b = touching[number + 1]
        divisor = a * (time - b) + b * (time - a)
        yield _Corner(
            x=(2 * time - a - b) / divisor,
            y=(a + b) / divisor,
            earliest=touching[max(number - 1, 0)],
            latest=touching[min(number + 2, count)],
        )
