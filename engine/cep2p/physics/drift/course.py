"""Which way round the ring a drift leg goes, and how much of its window it uses.

The units and the symbols are those of `price.py`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.drift.geometry import TAU, SlotPairs
from cep2p.physics.legs import Flags, Legs

FORWARD, BACKWARD = 0, 1  # the places on an axis of directions

MOST_TURN = np.radians(35)  # two slots at the limit of tilt are 30° apart
DEEPEST = 0.5  # no drift orbit is lower, in ring radii
QUICKEST = 0.6  # two Hohmann transfers, to `DEEPEST` and back, take 0.75^1.5 = 0.65 periods
SPARE_TIME = 0.03  # over the least that a leg needs, for its aiming
_KEEP_OUT_MARGIN = 1.02  # a drift orbit clears the keep-out distance by 2%
# Under a keep-out a leg may always take this many periods, less its lead: one for its two transfers, and a
# little over a half to wait for a line of nodes.
_TRANSFERS_AND_WAIT = 1.55
# With limited thrust it may always take this many times as long as if it never coasted, and up to so many
# periods more for its waits and its whole revolutions.
_OVER_QUICKEST = 1.25
_WAITS_WITH_THRUST = 4.0
_RESHAPING_WEIGHT = 1.5  # the two transfers share a change of eccentricity less evenly than a turn
# A long drift magnifies every error of inclination into one of the node. So the node's whole motion in a
# leg, k·2π·t radians, is limited: times the turn, and times k·sin²i, which sizes a burn's unmodelled effect.
_MOST_MOTION_TIMES_TURN = 0.1
_MOST_MOTION_TIMES_RIPPLE = 0.012
# These keep powers and quotients finite, and change no leg that can be flown.
_LEAST_HEIGHT = 1e-14
_LEAST_RADIUS = 1e-3
_LEAST_TIME = 1e-9
_LEAST_RATE = 1e-30


class Directions(NamedTuple):
    """[forward or backward, ...]: the two ways round the ring, to first order."""

    lead: Floats  # θ
    node_shift: Floats  # 7/3·Ω̇·2π·θ
    nodes_left: Floats  # ΔΩ between the slots, less that


class Outline(NamedTuple):
    """What a leg must do, to first order. A term is 0.0 if no leg of the ring has it."""

    lead: Floats  # θ
    tilt: Floats | float = 0.0  # this and the next are the sizes of x and y in its `Turn`
    node: Floats | float = 0.0
    leverage_rate: Floats | float = 0.0
    reshaping: Floats | float = 0.0  # the size of E in `shaping.py`
    eccentricity: Floats | float = 0.0  # the greater of its two slots'

    def rough_delta_v(self, time: Floats, soonest: Floats) -> Floats:
        """With impulses that could burn on any line, and the leverage L of `turning.py`:

        √(max(⅔·θ ÷ (t − ½ + θ/3), E)² + x² + y² ÷ (1 + L²/4))
        """
        along = 2 / 3 * self.lead / np.maximum(time - 0.5 + self.lead / 3, _LEAST_TIME)
        square = along * along
        if np.ndim(self.reshaping):
            square = np.maximum(square, self.reshaping**2)
        if np.ndim(self.node):
            square += self.tilt**2 + self.node**2 / (1 + (self.leverage_rate * time / 2) ** 2)
        return np.where(time >= soonest, np.sqrt(square), np.inf)


class Course(NamedTuple):
    """The way that each leg goes, and the part of its window that it uses."""

    lead: Floats  # this and the next are as in `Directions`
    node_shift: Floats
    soonest: Floats  # the least time in which it could be flown
    opens: Floats
    time: Floats


@dataclass(frozen=True)
class DriftRing:
    """What a leg's price depends on, besides the leg."""

    k: float
    lowest: float  # no drift orbit has a lower perigee
    keep_out: float  # nor is it nearer than this to a satellite that it passes
    flat: bool  # every slot is on the equator, so that no leg turns
    eccentric: bool  # some slot is not a circle

    @property
    def has_lines(self) -> bool:
        """Whether it matters where in the orbit a leg burns, so that it may have to wait."""
        return self.eccentric or not self.flat

    def course(
        self,
        pairs: SlotPairs,
        legs: Legs,
        passes: Flags | None,
        acceleration: Floats | None = None,
        backward: Flags | None = None,
    ) -> Course:
        """Each leg in the direction given, or else in the one that is cheaper to first order.

        `passes` is [forward or backward, ...]: whether it passes a satellite. It is None without a keep-out.
        `acceleration` is F of `thrusting.py`, or None if all burns are impulses.
        """
        window = legs.time
        middle = (legs.opens + legs.closes) / 2
        directions = self.directions(pairs, middle)
        soonest = self.soonest(pairs, directions.lead)
        longest = self.longest(pairs, directions, passes)
        if acceleration is not None and passes is not None:
            outline = self.outline(pairs, middle, directions.lead, directions.node_shift)
            slower = with_limited_thrust(longest, outline, acceleration)
            longest = np.minimum(slower, self.longest(pairs, directions, None))
        if backward is None:
            rough = self._small_outline(pairs, directions).rough_delta_v(np.minimum(window, longest), soonest)
            backward = rough[BACKWARD] < rough[FORWARD]
        lead, node_shift, soonest, longest = (
            np.where(backward, each[BACKWARD], each[FORWARD])
            for each in (directions.lead, directions.node_shift, soonest, longest)
        )
        time = np.minimum(window, longest)
        opens = np.where(legs.late & (time < window), legs.closes - time, legs.opens)
        planes_part_by = TAU * np.abs(pairs.parting_rate) * window * pairs.sin_mean
        return Course(lead, node_shift, np.where(planes_part_by < MOST_TURN, soonest, np.inf), opens, time)

    def directions(self, pairs: SlotPairs, time: Floats) -> Directions:
        """As the slots lie at this time in the mission."""
        nodes_apart = pairs.nodes_apart(time)
        gap = (pairs.latitudes_apart(time) + pairs.turn(nodes_apart).twist) / TAU
        ahead = gap - np.floor(gap)  # ℓ
        lead = np.array([ahead, ahead - 1]) / (1 + 7 / 3 * self.speed_up(pairs))
        node_shift = 7 / 6 * TAU * (pairs.start.node_rate + pairs.end.node_rate) * lead  # their sum is 2Ω̇
        return Directions(lead, node_shift, nodes_apart - node_shift)

    def outline(self, pairs: SlotPairs, time: Floats, lead: Floats, node_shift: Floats) -> Outline:
        """As the slots lie at this time in the mission."""
        outline = Outline(lead)
        if not self.flat:
            turn = pairs.turn(pairs.nodes_apart(time) - node_shift)
            outline = Outline(lead, np.abs(turn.x), np.abs(turn.y), self.leverage_rate(pairs))
        if self.eccentric:
            reshaping = pairs.reshaping(time, lead)
            outline = outline._replace(reshaping=reshaping, eccentricity=pairs.most_eccentricity)
        return outline

    def _small_outline(self, pairs: SlotPairs, directions: Directions) -> Outline:
        """Enough to tell the two directions apart: for a small ΔΩ, and without what is alike in both."""
        if self.flat:
            return Outline(directions.lead)
        node = pairs.sin_mean * directions.nodes_left
        return Outline(directions.lead, node=node, leverage_rate=self.leverage_rate(pairs))

    def soonest(self, pairs: SlotPairs, lead: Floats) -> Floats:
        """The least time for a leg: two Hohmann transfers with no drift, or a drift at the lowest radius."""
        lowest = self.lowest / (1 - pairs.most_eccentricity) if self.eccentric else self.lowest
        # The equation for ρ, solved for t. If the lowest radius is over 1, there is no room to go forward.
        period = lowest**1.5
        transfers_time = ((1 + lowest) / 2) ** 1.5
        at_lowest = (transfers_time + (lead - 1) * period) / np.maximum(1 - period, _LEAST_RATE)
        forward = np.where(period < 1, np.maximum(1 - lead, at_lowest), np.inf)
        return np.where(lead > 0, forward, 1 - lead) + SPARE_TIME

    def longest(self, pairs: SlotPairs, directions: Directions, passes: Flags | None) -> Floats:
        """The most time for a leg: to be aimed well, and to clear the satellites that it `passes`."""
        for_turn = np.sqrt(pairs.small_turn_squared(directions.nodes_left)) / _MOST_MOTION_TIMES_TURN
        for_ripple = self.k * pairs.sin_mean**2 / _MOST_MOTION_TIMES_RIPPLE
        longest = 1 / (self.k * TAU * np.maximum(for_turn, for_ripple) + _LEAST_RATE)
        if passes is None:
            return longest
        return np.where(passes, np.minimum(self.clearing_time(directions.lead), longest), longest)

    def clearing_time(self, lead: Floats) -> Floats:
        """The most that a leg can take with its drift orbit outside the keep-out distance.

        The drift gains ρ^−1.5 − 1 turns a period, and the transfers half as fast: t = ½ + θ ÷ (ρ^−1.5 − 1).
        """
        height = max(_KEEP_OUT_MARGIN * self.keep_out, _LEAST_HEIGHT)
        gain_below = max(1 - height, _LEAST_RADIUS) ** -1.5 - 1
        gain_above = (1 + height) ** -1.5 - 1
        time = 0.5 + lead / np.where(lead > 0, gain_below, gain_above)
        return np.maximum(time, _TRANSFERS_AND_WAIT + SPARE_TIME - lead)

    def speed_up(self, pairs: SlotPairs) -> Floats:
        """f"""
        return self.k * (3 * pairs.cos_mean**2 - 1)

    def leverage_rate(self, pairs: SlotPairs) -> Floats:
        """The leverage of `turning.NeededTurn`, for each period of drift."""
        return self.k * TAU * pairs.sin_mean**2

    def perigee_rate(self, pairs: SlotPairs) -> Floats:
        """ω̇ against a train of burns. Those keep to the node, except on the equator, where there is none."""
        return np.zeros(pairs.cos_mean.shape) if self.flat else self.k / 2 * (5 * pairs.cos_mean**2 - 1)


def with_limited_thrust(time: Floats, outline: Outline, acceleration: Floats) -> Floats:
    """The time in which a leg drifts at least as far from the ring as it does with impulses in `time`.

    That is longer by D/F, for which each transfer must thrust. But it is never too short to be flown.
    """
    along = np.abs(outline.lead) / 3 / np.maximum(time - 0.5, _LEAST_TIME)
    return np.maximum(time + along / acceleration, time_with_thrust(outline, acceleration))


def time_with_thrust(outline: Outline, acceleration: Floats) -> Floats:
    """A time in which the acceleration F is enough. Thrusting for the whole of a time t gains ¾·F·t² turns,
    or turns or reshapes by 2/π·F·t."""
    on_arcs = np.hypot(outline.tilt, outline.node) + _RESHAPING_WEIGHT * outline.reshaping
    quickest = 2 * np.sqrt(np.abs(outline.lead) / (3 * acceleration)) + np.pi / 2 * on_arcs / acceleration
    return _OVER_QUICKEST * quickest + _WAITS_WITH_THRUST * np.minimum(quickest, 1)
