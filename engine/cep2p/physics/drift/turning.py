"""Where a drift leg turns its plane: in its first Hohmann transfer, in its last, or in both.

A burn turns the plane about the line to the Earth's centre, so a transfer can make any given turn only
if it waits for the right line, up to half a period. Two transfers on different lines can make any turn
between them with no wait, but pay for the angle between the lines. The cheapest of four ways is taken.
"""

from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.drift.geometry import TAU, length, sin_cos, wrapped

GUARD = 0.0107  # periods left free at a window's end for the aiming; odd, so no round phase sits on its edge
_LONG_REACH = 0.25  # beyond this a leg lasts so long that waiting costs it under 3%
_NEGLIGIBLE = 1e-4  # a turn of this share of the ΔV is not made
_MOST_SKEWED = 0.12  # radians of turn on two lines, beyond which they no longer add as vectors


class Gap(NamedTuple):
    """The turn to make, as in `Turn`, if the drift's inclination is `lean` above the slots' mean.

    Each radian more of lean takes `reach` off `y`. `leaves` and `arrives` are the slots' angles from the
    x axis, when the window opens and when it closes.
    """

    x: Floats
    y: Floats
    lean: Floats
    reach: Floats
    leaves: Floats
    arrives: Floats


class Turning(NamedTuple):
    """The times of the first and last burns, each transfer's turn, and whether (1) or not (0) it waited.

    A turn is positive if the transfer's first burn is toward the orbit's normal.
    """

    leaves: Floats
    arrives: Floats
    first: Floats
    last: Floats
    first_waits: Floats
    last_waits: Floats


def cheapest_turning(gap: Gap, lead: Floats, opens: Floats, time: Floats, soonest: Floats) -> Turning:
    """Its turns are inf where no way fits."""
    none, third = np.zeros(time.shape), np.abs(lead) / 3
    spare, free = time - soonest, time - 0.5 + lead / 3
    early, late = gap.y + gap.reach * (gap.lean - gap.x / 2), gap.y + gap.reach * (gap.lean + gap.x / 2)
    before, first = _on_line(
        np.stack([gap.x / 2 + gap.lean, gap.x]), np.stack([gap.y / 2, early]), gap.leaves, 1
    )
    after, last = _on_line(
        np.stack([gap.x / 2 - gap.lean, gap.x]), np.stack([gap.y / 2, late]), gap.arrives, -1
    )
    skewed = _on_two_lines(gap, late, third / free, free)
    # [way]: both wait, the first alone turns, the last alone turns, neither is on the line.
    before, first = np.stack([*before, none, skewed[0]]), np.stack([*first, none, skewed[1]])
    after, last = np.stack([after[0], none, after[1], none]), -np.stack([last[0], none, last[1], skewed[2]])
    waits = before + after
    along = third / np.maximum(free - waits, 1e-9)
    cost = np.where(waits <= spare, length(along, first) + length(along, last), np.inf)
    cost[1:] += np.where(gap.reach < _LONG_REACH, 0, np.inf)
    way = cost.argmin(axis=0)[None]
    before, after, first, last, cost = (
        np.take_along_axis(each, way, axis=0)[0] for each in (before, after, first, last, cost)
    )
    turns = length(gap.x, gap.y) > _NEGLIGIBLE * third / free
    first = np.where(turns, np.where(cost < np.inf, first, np.inf), 0)
    before, after, last = (np.where(turns, each, 0) for each in (before, after, last))
    return Turning(opens + before, opens + time - after, first, last, np.sign(before), np.sign(after))


def _on_line(x: Floats, y: Floats, latitude: Floats, onward: int) -> tuple[Floats, Floats]:
    """The periods from this latitude, `onward` or back, to the line of a turn; and its signed size there."""
    halves = onward * (np.arctan2(y, x) - latitude) / np.pi - 2 * GUARD
    passed = np.floor(halves)
    return GUARD + (halves - passed) / 2, length(x, y) * (1 - 2 * np.abs(wrapped(passed, 2)))


def _on_two_lines(gap: Gap, y: Floats, along: Floats, time: Floats) -> tuple[Floats, Floats, Floats]:
    """A wait that parts lines too nearly alike, and the two turns. `y` is for no lean in the first."""
    square = (gap.x**2 + y**2) / np.maximum(along * along, 1e-30)
    wanted = np.clip(np.cbrt(square * time) / TAU ** (2 / 3), 0.02, 0.2)
    apart = wrapped((gap.arrives - gap.leaves) / TAU, 0.5)
    wait = np.where((apart > -wanted) & (apart < wanted / 2), apart + wanted, 0)
    (sine, cosine), (last_sine, last_cosine) = sin_cos(gap.leaves + TAU * wait), sin_cos(gap.arrives)
    sine += gap.reach * cosine
    skew = cosine * last_sine - sine * last_cosine
    skew = np.where(np.abs(skew) < 1e-9, 1e-9, skew)
    first, last = (gap.x * last_sine - y * last_cosine) / skew, (y * cosine - gap.x * sine) / skew
    return wait, np.where(np.abs(first) + np.abs(last) < _MOST_SKEWED, first, np.inf), last
