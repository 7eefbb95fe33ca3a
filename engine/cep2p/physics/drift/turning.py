"""Where a drift leg turns its plane: a combined plane change, split between its two Hohmann transfers.

A burn turns the plane about the line to the Earth's centre, so a transfer can make a given turn only if it
waits for that turn's *line of nodes*, up to half a period. Two transfers on different lines can make any turn
between them with no wait, but pay for the angle between the lines. So there are four options:

    both    each transfer waits for its line, and makes half of the turn
    first   the first transfer waits, and makes all of it
    last    the last transfer does
    skewed  each turns about the line that it is on anyway, and the two turns partly cancel

The cheapest is taken. To first order, a leg that gains θ turns in t periods, waits w periods in all, and
turns by c₁ and c₂ radians needs a ΔV, in ring speeds, of

    √(D² + c₁²) + √(D² + c₂²),   D = ⅓·|θ| ÷ (t − w − ½ + θ/3)

where D is what each transfer costs along the track.
"""

from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.drift.geometry import TAU, length, sin_cos, wrapped

# Periods left free at a window's end, for the aiming to move a burn in. It is an odd number, so that no round
# phase sits on its edge.
AIMING_MARGIN = 0.0107
_LONG_LEVERAGE = 0.25  # beyond this a leg lasts so long that waiting costs it under 3%, and both wait
_NEGLIGIBLE = 1e-4  # a turn of this share of D is not made
_MOST_SKEWED = 0.12  # radians of turn on two lines, beyond which they no longer add as vectors
# The least and the most periods by which a wait parts two lines. At a quarter of a period they are square.
_LEAST_PARTING = 0.02
_MOST_PARTING = 0.2
# These keep quotients finite where an option is hopeless.
_LEAST_DIVISOR = 1e-9
_LEAST_SQUARED_DELTA_V = 1e-30


class NeededTurn(NamedTuple):
    """The turn that the burns must make, once J2 has moved the node during the drift."""

    x: Floats  # this and the next are as in `Turn`
    y: Floats
    inclination_offset: Floats  # of the drift orbit, above the slots' mean; `y` is for this offset
    leverage: Floats  # each radian more of that offset takes this much off `y`
    start_angle: Floats  # of the first slot from the x axis, when the window opens
    end_angle: Floats  # of the second, when it closes


class Turning(NamedTuple):
    """When a leg burns, and how it turns. A turn is positive if the transfer's first burn is toward the
    orbit's normal."""

    leaves: Floats  # the time of the first burn
    arrives: Floats  # the time of the last
    first: Floats  # c₁
    last: Floats  # c₂
    first_waits: Floats  # 1 if the first transfer waits, and otherwise 0
    last_waits: Floats


class _Option(NamedTuple):
    """One way to make the turn. Each transfer's turn is as seen at the slot that it leaves or reaches."""

    wait_before: Floats
    wait_after: Floats
    first: Floats
    last: Floats


def cheapest_turning(
    needed: NeededTurn, lead: Floats, opens: Floats, time: Floats, soonest: Floats
) -> Turning:
    """For legs that have `time` and need at least `soonest`. The first turn is inf where no option fits."""
    third = np.abs(lead) / 3
    gaining_time = time - 0.5 + lead / 3
    options = _options(needed, third / gaining_time, gaining_time)  # [option, ...]

    waits = options.wait_before + options.wait_after
    along = third / np.maximum(gaining_time - waits, _LEAST_DIVISOR)  # D
    costs = length(along, options.first) + length(along, options.last)
    costs = np.where(waits <= time - soonest, costs, np.inf)
    costs[1:] += np.where(needed.leverage < _LONG_LEVERAGE, 0, np.inf)  # every option but `both`
    cheapest = costs.argmin(axis=0)[None]
    wait_before, wait_after, first, last, cost = (
        np.take_along_axis(each, cheapest, axis=0)[0] for each in (*options, costs)
    )

    first = np.where(cost < np.inf, first, np.inf)
    last = -last  # the last transfer's first burn is half a revolution before the slot
    is_made = length(needed.x, needed.y) > _NEGLIGIBLE * third / gaining_time
    wait_before, wait_after, first, last = (
        np.where(is_made, each, 0) for each in (wait_before, wait_after, first, last)
    )
    leaves = opens + wait_before
    arrives = opens + time - wait_after
    return Turning(leaves, arrives, first, last, np.sign(wait_before), np.sign(wait_after))


def _options(needed: NeededTurn, along: Floats, gaining_time: Floats) -> _Option:
    """[option, ...]: both, first, last and skewed. `along` is D with no wait."""
    x, y, offset = needed.x, needed.y, needed.inclination_offset
    # If one transfer makes the whole turn, the drift is at a slot's inclination: an offset of ±x/2.
    y_if_first = y + needed.leverage * (offset - x / 2)
    y_if_last = y + needed.leverage * (offset + x / 2)

    # [its part of the turn or the whole turn, ...]
    before, first = _wait_for_line(
        np.stack([x / 2 + offset, x]), np.stack([y / 2, y_if_first]), needed.start_angle, onward=1
    )
    after, last = _wait_for_line(
        np.stack([x / 2 - offset, x]), np.stack([y / 2, y_if_last]), needed.end_angle, onward=-1
    )
    part, whole = 0, 1
    none = np.zeros(along.shape)
    options = (
        _Option(before[part], after[part], first[part], last[part]),
        _Option(before[whole], none, first[whole], none),
        _Option(none, after[whole], none, last[whole]),
        _skewed(needed, y_if_last, along, gaining_time),
    )
    return _Option._make(np.stack(field) for field in zip(*options, strict=True))


def _wait_for_line(x: Floats, y: Floats, angle: Floats, onward: int) -> tuple[Floats, Floats]:
    """The periods from this angle to the line of the turn (x, y), and the turn's signed size there.

    `onward` is 1 to look forward in time, and −1 to look back. The wait is at least `AIMING_MARGIN`. The line
    is crossed every half revolution, and the sign changes each time.
    """
    half_revolutions = onward * (np.arctan2(y, x) - angle) / np.pi - 2 * AIMING_MARGIN
    crossings = np.floor(half_revolutions)
    sign = 1 - 2 * np.abs(wrapped(crossings, 2))  # (−1)^crossings
    return AIMING_MARGIN + (half_revolutions - crossings) / 2, length(x, y) * sign


def _skewed(needed: NeededTurn, y: Floats, along: Floats, gaining_time: Floats) -> _Option:
    """Turns about the lines on which the leg starts and ends. `y` is for a drift in the first slot's plane.

    With those lines at the angles α and β, and L for the leverage, the turns solve

        c₁·(cos α, sin α + L·cos α) + c₂·(cos β, sin β) = (x, y)

    Lines that are nearly alike would need large turns, so the leg may wait a little to part them.
    """
    x = needed.x
    # Lines p periods apart need turns of about B ÷ 2πp, which add a share of about (B ÷ 2πpD)² to the ΔV.
    # A wait of p adds a share p/t. The two balance at p³ = t·(B/D)² ÷ (2π)².
    ratio_squared = (x**2 + y**2) / np.maximum(along * along, _LEAST_SQUARED_DELTA_V)
    parting = np.cbrt(ratio_squared * gaining_time) / TAU ** (2 / 3)
    parting = np.clip(parting, _LEAST_PARTING, _MOST_PARTING)
    apart = wrapped((needed.end_angle - needed.start_angle) / TAU, 0.5)  # in periods
    # A wait takes the first line past the second if that is ahead, so then it must be nearer to be worth it.
    are_too_alike = (apart > -parting) & (apart < parting / 2)
    wait = np.where(are_too_alike, apart + parting, 0)

    first_y, first_x = sin_cos(needed.start_angle + TAU * wait)
    first_y += needed.leverage * first_x
    last_y, last_x = sin_cos(needed.end_angle)
    determinant = first_x * last_y - first_y * last_x  # Cramer's rule
    determinant = np.where(np.abs(determinant) < _LEAST_DIVISOR, _LEAST_DIVISOR, determinant)
    first = (x * last_y - y * last_x) / determinant
    last = (y * first_x - x * first_y) / determinant
    first = np.where(np.abs(first) + np.abs(last) < _MOST_SKEWED, first, np.inf)
    return _Option(wait, np.zeros(wait.shape), first, last)
