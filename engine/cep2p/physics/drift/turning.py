"""Where a drift leg turns its plane: a combined plane change, split between its two transfers.

A burn turns the plane about the line to the Earth's centre, so a transfer can make a given turn only if it
waits for that turn's *line of nodes*, up to half a period. Two transfers on different lines can make any turn
between them with no wait, but pay for the angle between the lines. So there are four options:

    both    each transfer waits for its line, and makes half of the turn
    first   the first transfer waits, and makes all of it
    last    the last transfer does
    skewed  each turns about the line that it is on anyway, and the two turns partly cancel

A leg that changes its eccentricity has a fifth, since that is best done on the *line of apsides*:

    splayed each waits for a line between that and the line of nodes, one on either side

`choosing.py` takes the cheapest. To first order, a leg that gains θ turns in t periods, waits w periods in
all, and turns by c₁ and c₂ radians needs a ΔV, in ring speeds, of

    √(D² + c₁²) + √(D² + c₂²),   D = ⅓·|θ| ÷ (t − w − ½ + θ/3)

where D is what each transfer costs along the track.
"""

from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.drift.course import MOST_TURN, Course, DriftRing
from cep2p.physics.drift.geometry import TAU, Complexes, SlotPairs, length, sin_cos, unit, wrapped
from cep2p.physics.drift.shaping import NeededShape

# Periods left free at a window's end, for the aiming to move a burn in. Its last digits are arbitrary, so
# that no round phase sits on its edge.
AIMING_MARGIN = 0.0107
LONGEST_WAIT = 0.5 + AIMING_MARGIN  # a line is crossed twice a revolution
_LONG_LEVERAGE = 0.25  # beyond this a leg lasts so long that waiting costs it under 3%, and both wait
_NEGLIGIBLE = 1e-4  # a turn of this share of D is not made
_MOST_SKEWED = 0.12  # radians of turn on two lines, beyond which they no longer add as vectors
# The least and the most periods by which a wait parts two lines. At a quarter of a period they are square.
_LEAST_PARTING = 0.02
_MOST_PARTING = 0.2
# These keep quotients finite where an option is hopeless.
_LEAST_DIVISOR = 1e-9
_LEAST_SIZE = 1e-30


class NeededTurn(NamedTuple):
    """The turn that the burns must make, once J2 has moved the node during the drift."""

    x: Floats  # this and the next are as in `Turn`
    y: Floats
    inclination_offset: Floats  # of the drift orbit, above the slots' mean; `y` is for this offset
    leverage: Floats  # each radian more of that offset takes this much off `y`
    start_angle: Floats  # of the first slot from the x axis, when the window opens
    end_angle: Floats  # of the second, when it closes

    @property
    def y_if_last(self) -> Floats:
        """`y` for a drift in the first slot's plane, which is an offset of −x/2."""
        return self.y + self.leverage * (self.inclination_offset + self.x / 2)


class Option(NamedTuple):
    """[first or last transfer, ...]: one way to make the turn.

    A turn is positive if the transfer's burn next to its slot is toward the orbit's normal. It is inf where
    the option cannot be used.
    """

    wait: Floats  # after the window opens for the first, and before it closes for the last
    turn: Floats


def needed_turn(
    ring: DriftRing, pairs: SlotPairs, course: Course, delay: Floats | float, along: Floats
) -> NeededTurn:
    """`delay` is that of `thrusting.py`, and is 0 for impulses. `along` is D with no wait."""
    start, end, sin_mean = pairs.start, pairs.end, pairs.sin_mean
    opens, time = course.opens, course.time
    drift_time = time - delay
    node_shift = course.node_shift * (1 + 2 / 3 * course.lead / (drift_time - 0.5))
    nodes_left = pairs.nodes_apart(opens + time / 2) - node_shift
    # The drift's plane is midway through a turn B. The cosine of its inclination is a share B²/8 above
    # the slots' mean, and so is its rate of node: that adds Ω̇·2π·t·B²/8.
    turn_squared = np.minimum(pairs.small_turn_squared(nodes_left), MOST_TURN**2)
    nodes_left -= (start.node_rate + end.node_rate) * (TAU / 16) * drift_time * turn_squared
    nodes_left = wrapped(nodes_left)

    node_per_inclination = ring.k * TAU * drift_time * sin_mean
    leverage = node_per_inclination * sin_mean
    offset = _best_offset(pairs.sin_half_change, sin_mean * nodes_left, leverage, along, drift_time)

    turn = pairs.turn(nodes_left - node_per_inclination * offset)
    start_angle = start.latitude + start.rate * (TAU * opens) - turn.twist / 2
    end_angle = end.latitude + end.rate * (TAU * (opens + time)) + turn.twist / 2
    return NeededTurn(turn.x, turn.y, offset, leverage, start_angle, end_angle)


def _best_offset(half_x: Floats, y: Floats, leverage: Floats, along: Floats, time: Floats) -> Floats:
    """How far above the slots' mean inclination to drift, so that J2 makes part of the turn (x, y).

    A drift that is δ above it moves the node by k·2π·t·sin i·δ more, and so takes L·δ off y. The sum of the
    squares of the transfers' turns, 2δ² + (y − L·δ)²/2 and a constant, is least at δ = L·y ÷ (4 + L²). A
    long leg drifts there even outside the slots' inclinations, if that pays for a period more of waiting.
    """
    free = leverage * y / (4 + leverage * leverage)
    between = np.clip(free, -np.abs(half_x), np.abs(half_x))
    is_long = leverage >= _LONG_LEVERAGE
    if not is_long.any():
        return between

    def cost(offset: Floats, along: Floats) -> Floats:
        rest = along * along + (y - leverage * offset) ** 2 / 4
        return np.sqrt(rest + (half_x + offset) ** 2) + np.sqrt(rest + (half_x - offset) ** 2)

    pays = cost(free, along * (1 + 2 * LONGEST_WAIT / time)) < cost(between, along)
    return np.where(is_long & pays, free, between)


def options(
    needed: NeededTurn | None, shape: NeededShape | None, along: Floats, gaining_time: Floats
) -> list[Option]:
    """`needed` is None on the equator, and `shape` if all slots are circles. `along` is D with no wait."""
    if needed is None:
        none = np.zeros((2, *along.shape))
        found = [Option(none, none)]
    else:
        found = _for_the_turn(needed, along, gaining_time)
    return found if shape is None else found + _splayed(needed, shape, along)


def _for_the_turn(needed: NeededTurn, along: Floats, gaining_time: Floats) -> list[Option]:
    """Both, first, last and skewed."""
    x, y, offset = needed.x, needed.y, needed.inclination_offset
    # If one transfer makes the whole turn, the drift is at a slot's inclination: an offset of ±x/2.
    y_if_first = y + needed.leverage * (offset - x / 2)

    # [its part of the turn or the whole turn, ...]
    before, first = _wait_for_line(
        np.array([x / 2 + offset, x]), np.array([y / 2, y_if_first]), needed.start_angle, onward=1
    )
    after, last = _wait_for_line(
        np.array([x / 2 - offset, x]), np.array([y / 2, needed.y_if_last]), needed.end_angle, onward=-1
    )
    part, whole = 0, 1
    none = np.zeros(along.shape)
    no_turn = np.where(needed.leverage < _LONG_LEVERAGE, 0, np.inf)  # inf bars an option from a long leg
    skewed = _skewed(needed, along, gaining_time)
    is_made = length(x, y) + np.abs(offset) > _NEGLIGIBLE * along
    return [
        Option(np.array([before[part], after[part]]), np.array([first[part], last[part]])),
        Option(np.array([before[whole], none]), np.array([first[whole], no_turn])),
        Option(np.array([none, after[whole]]), np.array([no_turn, last[whole]])),
        Option(np.where(is_made, skewed.wait, 0), np.where(is_made, skewed.turn + no_turn, 0)),
    ]


def _splayed(needed: NeededTurn | None, shape: NeededShape, along: Floats) -> list[Option]:
    """The lines swing by ψ to either side of the line of nodes, toward the line of apsides. It matters which
    transfer takes which side, through the leverage, so both ways are options.

    Take the worst case, in which those two are square. For a turn B and the E of `shaping.py`, each transfer
    then turns by B ÷ 2·cos ψ, and has a stretch of |E| ÷ 2·sin ψ. The cheapest ψ has
    sin²ψ = |E| ÷ (|E| + B). Each line is found as a direction from where its transfer would burn at once.
    """
    apsides = shape.change * unit(-shape.angle)  # [transfer, ...]
    if needed is None:
        return [Option(_waits_for(apsides), np.zeros(apsides.shape))]

    x, y, offset = needed.x, needed.y, needed.inclination_offset
    first, last = x / 2 + offset + 0.5j * y, x / 2 - offset + 0.5j * y
    last = np.where((first * last.conj()).real < 0, -last, last)  # the same line, on the side of the first
    nodes = np.array([first * unit(-needed.start_angle), last * unit(-needed.end_angle)])

    change, turn = np.abs(shape.change), np.abs(first) + np.abs(last)
    share = change / np.maximum(change + turn, _LEAST_SIZE)  # sin²ψ
    swing = np.sqrt(share) * _direction(apsides)
    swing[1] *= -1
    centre = np.sqrt(1 - share) * _direction(nodes)
    is_made = turn > _NEGLIGIBLE * np.maximum(along, change)

    def option(lines: Complexes) -> Option:
        wait = _waits_for(lines)
        turns = _turns_about(needed, needed.start_angle + TAU * wait[0], needed.end_angle - TAU * wait[1])
        return Option(wait, np.where(is_made, turns, 0))

    return [option(centre + swing), option(centre - swing)]


def _direction(vector: Complexes) -> Complexes:
    return vector / np.maximum(np.abs(vector), _LEAST_SIZE)


def _waits_for(line: Complexes) -> Floats:
    """[first or last transfer, ...]"""
    before, _ = _wait_for_line(line[0].real, line[0].imag, 0.0, onward=1)
    after, _ = _wait_for_line(line[1].real, line[1].imag, 0.0, onward=-1)
    return np.array([before, after])


def _wait_for_line(x: Floats, y: Floats, angle: Floats | float, onward: int) -> tuple[Floats, Floats]:
    """The periods from this angle to the line of the turn (x, y), and the turn's signed size there.

    `onward` is 1 to look forward in time, and −1 to look back. The wait is at least `AIMING_MARGIN`. The line
    is crossed every half revolution, and the sign changes each time.
    """
    half_revolutions = onward * (np.arctan2(y, x) - angle) / np.pi - 2 * AIMING_MARGIN
    crossings = np.floor(half_revolutions)
    sign = 1 - 2 * np.abs(wrapped(crossings, 2))  # (−1)^crossings
    return AIMING_MARGIN + (half_revolutions - crossings) / 2, length(x, y) * sign


def _skewed(needed: NeededTurn, along: Floats, gaining_time: Floats) -> Option:
    """Turns about the lines on which the leg starts and ends.

    Lines that are nearly alike would need large turns, so the leg may wait a little to part them.
    """
    # Lines p periods apart need turns of about B ÷ 2πp, which add a share of about (B ÷ 2πpD)² to the ΔV.
    # A wait of p adds a share p/t. The two balance at p³ = t·(B/D)² ÷ (2π)².
    ratio_squared = (needed.x**2 + needed.y_if_last**2) / np.maximum(along * along, _LEAST_SIZE)
    parting = np.cbrt(ratio_squared * gaining_time) / TAU ** (2 / 3)
    parting = np.clip(parting, _LEAST_PARTING, _MOST_PARTING)
    apart = wrapped((needed.end_angle - needed.start_angle) / TAU, 0.5)  # in periods
    # A wait takes the first line past the second if that is ahead, so then it must be nearer to be worth it.
    are_too_alike = (apart > -parting) & (apart < parting / 2)
    wait = np.where(are_too_alike, apart + parting, 0)
    turns = _turns_about(needed, needed.start_angle + TAU * wait, needed.end_angle)
    return Option(np.array([wait, np.zeros(wait.shape)]), turns)


def _turns_about(needed: NeededTurn, first_angle: Floats, last_angle: Floats) -> Floats:
    """[first or last transfer, ...]: the turns about the lines at these angles α and β. They solve

        c₁·(cos α, sin α + L·cos α) + c₂·(cos β, sin β) = (x, y)

    where L is the leverage, and y is for a drift in the first slot's plane.
    """
    x, y = needed.x, needed.y_if_last
    first_y, first_x = sin_cos(first_angle)
    first_y += needed.leverage * first_x
    last_y, last_x = sin_cos(last_angle)
    determinant = first_x * last_y - first_y * last_x  # Cramer's rule
    determinant = np.where(np.abs(determinant) < _LEAST_DIVISOR, _LEAST_DIVISOR, determinant)
    turns = np.array([x * last_y - y * last_x, y * first_x - x * first_y]) / determinant
    return np.where(np.abs(turns).sum(axis=0) < _MOST_SKEWED, turns, np.inf)
