"""What a drift leg costs, in closed form, by the first-order secular theory of J2.

A leg is a Hohmann transfer to a circular *drift orbit*, a coast on it, and a Hohmann transfer back. Times are
in periods, lengths in ring radii and speeds in the ring's speed. The symbols are:

    k  1.5·J2·(R/r)², for the Earth's radius R and the ring's r
    i  the two slots' mean inclination
    f  k·(3cos²i − 1): the share by which J2 speeds an orbit along its track
    Ω̇  the slots' mean rate of node, about −k·cos i
    θ  the `lead`: the turns to gain, which are negative for a leg that falls behind
    t  the time from the first burn to the last
    ρ  the drift orbit's radius

The mean motion goes as ρ^−1.5 and the rates due to J2 as ρ^−3.5, which is where each 7/3 below comes from.
A gap of ℓ turns along the track is closed by the two-body lead θ = ℓ ÷ (1 + 7/3·f). The two transfers make
one revolution between them, and the drift makes the other t + θ − 1, so ρ solves

    t = ((1 + ρ)/2)^1.5 + (t + θ − 1)·ρ^1.5

Meanwhile the node moves, against the slots', by

    ΔΩ = 7/3·Ω̇·2π·θ·(1 + ⅔·θ/(t − ½))

The burns must make the rest of the turn between the slots' planes, and `turning.py` chooses where. A transfer
that costs D along the track and turns by c costs about √(D² + c²), and the leg costs two of those.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cep2p.model.orbits import SlotOrbits
from cep2p.physics.conics import Floats
from cep2p.physics.drift.geometry import TAU, SlotPairs, length, sin_cos, wrapped
from cep2p.physics.drift.turning import NeededTurn, Turning, cheapest_turning
from cep2p.physics.legs import Flags, Legs

FORWARD, BACKWARD = 0, 1  # the places on an axis of directions

MOST_TURN = np.radians(35)  # two slots at the limit of tilt are 30° apart
DEEPEST = 0.5  # no drift orbit is lower, in ring radii
QUICKEST = 0.6  # two Hohmann transfers, to `DEEPEST` and back, take 0.75^1.5 = 0.65 periods
_SPARE_TIME = 0.03  # over the least that a leg needs, for its aiming
_KEEP_OUT_MARGIN = 1.02  # a drift orbit clears the keep-out distance by 2%
# Under a keep-out a leg may always take this many periods, less its lead: one for its two transfers, and a
# little over a half to wait for a line of nodes.
_TRANSFERS_AND_WAIT = 1.55
# A long drift magnifies every error of inclination into one of the node. So the node's whole motion in a
# leg, k·2π·t radians, is limited: times the turn, and times k·sin²i, which sizes a burn's unmodelled effect.
_MOST_MOTION_TIMES_TURN = 0.1
_MOST_MOTION_TIMES_RIPPLE = 0.012
# These keep powers and quotients finite, and change no leg that can be flown.
_LEAST_HEIGHT = 1e-14
_LEAST_RADIUS = 1e-3
_LEAST_TIME = 1e-9
_LEAST_RATE = 1e-30


class PricedLegs(NamedTuple):
    """Legs as they are priced, from which `aiming.py` starts."""

    delta_v: Floats  # inf for a leg that cannot be flown
    lead: Floats  # θ
    radius: Floats  # ρ
    turning: Turning


class Directions(NamedTuple):
    """[forward or backward, ...]: the two ways round the ring, to first order."""

    lead: Floats  # θ
    node_shift: Floats  # 7/3·Ω̇·2π·θ
    turn_squared: Floats  # the square of the turn that is then left


@dataclass(frozen=True)
class Pricing:
    """What the price depends on, besides the leg."""

    k: float
    lowest: float  # no drift orbit has a smaller radius
    keep_out: float  # nor is it nearer than this to a satellite that it passes
    flat: bool  # every slot is on the equator, so that no leg turns

    def priced(
        self, pairs: SlotPairs, legs: Legs, passes: Flags | None, backward: Flags | None = None
    ) -> PricedLegs:
        """Each leg in the direction given, or else in the one that is cheaper to first order.

        `passes` is [forward or backward, ...]: whether it passes a satellite. It is None without a keep-out.
        """
        window = legs.time
        directions = self.directions(pairs, (legs.opens + legs.closes) / 2)
        soonest = self.soonest(directions.lead)
        longest = self.longest(pairs, directions, passes)
        if backward is None:
            rough = rough_delta_v(
                directions.lead, directions.turn_squared, np.minimum(window, longest), soonest
            )
            backward = rough[BACKWARD] < rough[FORWARD]
        lead, node_shift, soonest, longest = (
            np.where(backward, each[BACKWARD], each[FORWARD])
            for each in (directions.lead, directions.node_shift, soonest, longest)
        )

        time = np.minimum(window, longest)
        opens = np.where(legs.late & (time < window), legs.closes - time, legs.opens)
        planes_part_by = TAU * np.abs(pairs.parting_rate) * window * pairs.sin_mean
        fits = (time >= soonest) & (planes_part_by < MOST_TURN)
        time = np.maximum(time, np.maximum(1 - lead, QUICKEST))  # changes only legs that do not fit

        if self.flat:
            none = np.zeros(time.shape)
            turning = Turning(opens, opens + time, none, none, none, none)
        else:
            needed = self._needed_turn(pairs, lead, node_shift, opens, time)
            turning = cheapest_turning(needed, lead, opens, time, soonest)
        with np.errstate(invalid="ignore"):  # a turn that cannot be made is inf
            radius = drift_radius(lead, np.maximum(turning.arrives - turning.leaves, 1 - lead))
            delta_v = self._delta_v(pairs, radius, turning)
            fits &= np.abs(turning.first) + np.abs(turning.last) <= MOST_TURN
        return PricedLegs(np.where(fits, delta_v, np.inf), lead, radius, turning)

    def directions(self, pairs: SlotPairs, time: Floats) -> Directions:
        """As the slots lie at this time in the mission."""
        nodes_apart = pairs.nodes_apart(time)
        gap = (pairs.latitudes_apart(time) + pairs.turn(nodes_apart).twist) / TAU
        ahead = gap - np.floor(gap)  # ℓ
        lead = np.stack([ahead, ahead - 1]) / (1 + 7 / 3 * self._speed_up(pairs))
        node_shift = 7 / 6 * TAU * (pairs.start.node_rate + pairs.end.node_rate) * lead  # their sum is 2Ω̇
        return Directions(lead, node_shift, pairs.small_turn_squared(nodes_apart - node_shift))

    def soonest(self, lead: Floats) -> Floats:
        """The least time for a leg: two Hohmann transfers with no drift, or a drift at the lowest radius."""
        if self.lowest >= 1:  # there is no room to go forward
            return np.where(lead > 0, np.inf, 1 + _SPARE_TIME - lead)
        # The equation for ρ, solved for t.
        period = self.lowest**1.5
        transfers_time = ((1 + self.lowest) / 2) ** 1.5
        at_lowest = (transfers_time + (lead - 1) * period) / (1 - period)
        return np.maximum(1 - lead, at_lowest) + _SPARE_TIME

    def longest(self, pairs: SlotPairs, directions: Directions, passes: Flags | None) -> Floats:
        """The most time for a leg: to be aimed well, and to clear the satellites that it `passes`."""
        for_turn = np.sqrt(directions.turn_squared) / _MOST_MOTION_TIMES_TURN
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
        return np.maximum(time, _TRANSFERS_AND_WAIT + _SPARE_TIME - lead)

    def _speed_up(self, pairs: SlotPairs) -> Floats:
        """f"""
        return self.k * (3 * pairs.cos_mean**2 - 1)

    def _needed_turn(
        self, pairs: SlotPairs, lead: Floats, node_shift: Floats, opens: Floats, time: Floats
    ) -> NeededTurn:
        """The turn that is left once the drift has moved the node, at the best inclination to drift at."""
        start, end, sin_mean = pairs.start, pairs.end, pairs.sin_mean
        nodes_left = pairs.nodes_apart(opens + time / 2) - node_shift * (1 + 2 / 3 * lead / (time - 0.5))
        # The drift's plane is midway through a turn B. The cosine of its inclination is a share B²/8 above
        # the slots' mean, and so is its rate of node: that adds Ω̇·2π·t·B²/8.
        turn_squared = np.minimum(pairs.small_turn_squared(nodes_left), MOST_TURN**2)
        nodes_left -= (start.node_rate + end.node_rate) * (TAU / 16) * time * turn_squared
        nodes_left = wrapped(nodes_left)

        # A drift that is δ above the mean inclination moves the node by k·2π·t·sin i·δ more, and so takes L·δ
        # off the turn's y. The sum of the squares of the transfers' turns, 2δ² + (y − L·δ)²/2 and a constant,
        # is least at δ = L·y ÷ (4 + L²). The drift stays between the slots' inclinations.
        node_per_inclination = self.k * TAU * time * sin_mean
        leverage = node_per_inclination * sin_mean  # L
        best_offset = leverage * sin_mean * nodes_left / (4 + leverage * leverage)
        most_offset = np.abs(pairs.sin_half_change)
        offset = np.clip(best_offset, -most_offset, most_offset)

        turn = pairs.turn(nodes_left - node_per_inclination * offset)
        start_angle = start.latitude + start.rate * (TAU * opens) - turn.twist / 2
        end_angle = end.latitude + end.rate * (TAU * (opens + time)) + turn.twist / 2
        return NeededTurn(turn.x, turn.y, offset, leverage, start_angle, end_angle)

    def _delta_v(self, pairs: SlotPairs, radius: Floats, turning: Turning) -> Floats:
        """The ΔV of both Hohmann transfers, with their turns."""
        drift_speed = 1 / np.sqrt(radius)
        speed_at_ring = np.sqrt(2 * radius / (1 + radius))  # this and the next are on the transfer ellipse
        speed_at_drift = speed_at_ring / radius
        along = np.abs(speed_at_ring - 1) + np.abs(drift_speed - speed_at_drift)  # D
        # J2 makes a change of height dearer by a share f/2, which is taken as the mean over the two radii.
        along *= 1 + self._speed_up(pairs) / 4 * (1 + 1 / radius**2)
        if self.flat:
            return 2 * along

        # A burn from the speed v₁ to v₂ that turns by c/2 costs 2·√(v₁·v₂)·sin(c/4) across the track.
        turning_speeds = np.sqrt(speed_at_ring) + np.sqrt(drift_speed * speed_at_drift)
        # At the argument of latitude u, J2 adds a *ripple* to the true speed: a share k/3·sin²i·cos 2u.
        # A burn for the same change of energy is smaller by that share.
        ripple = self.k / 3 * pairs.sin_mean**2

        def transfer(slots: SlotOrbits, time: Floats, turn: Floats) -> Floats:
            _, cos_2u = sin_cos(2 * (slots.latitude + slots.rate * (TAU * time)))
            across = turning_speeds * turn / 2 * (1 - turn * turn / 96)  # by the series for 2·sin(c/4)
            return length(along * (1 - ripple * cos_2u), across)

        first = transfer(pairs.start, turning.leaves, turning.first)
        last = transfer(pairs.end, turning.arrives, turning.last)
        return first + last


def rough_delta_v(lead: Floats, turn_squared: Floats, time: Floats, soonest: Floats) -> Floats:
    """The ΔV to first order, as if the turn B could be made anywhere: √((⅔·θ ÷ (t − ½ + θ/3))² + B²)."""
    along = 2 / 3 * lead / np.maximum(time - 0.5 + lead / 3, _LEAST_TIME)
    return np.where(time >= soonest, np.sqrt(along * along + turn_squared), np.inf)


def drift_radius(lead: Floats, time: Floats) -> Floats:
    """ρ, by one Newton step in the drift's period P = ρ^1.5.

    The step starts from the equation's linear form, in which the two transfers take (1 + P)/2.
    """
    revolutions = time + lead - 1
    period = (time - 0.5) / (revolutions + 0.5)
    radius = np.cbrt(period) ** 2
    transfer_axis = (1 + radius) / 2
    error = transfer_axis * np.sqrt(transfer_axis) + revolutions * period - time
    slope = revolutions + np.sqrt(transfer_axis / radius) / 2
    return np.cbrt(period - error / slope) ** 2
