"""What a drift leg costs, in closed form. `docs/methods.md` has the equations.

Times are in periods, a `lead` in turns, lengths in ring radii and speeds in the ring's speed.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.drift.geometry import TAU, Pairs, length, sin_cos, wrapped
from cep2p.physics.drift.turning import Gap, Turning, cheapest_turning
from cep2p.physics.legs import Flags, Legs

MOST_TURN = np.radians(35)  # two slots at the limit of tilt are 30° apart
_SPARE_TIME = 0.03  # over the least that a leg needs, for its aiming
_ABOVE_KEEP_OUT = 1.02
# A long drift magnifies every error of inclination into one of the node. So the node's whole motion in a
# leg, in radians, is limited: times the turn, and times k·sin²i, which sizes a burn's unmodelled effect.
_MOST_CARRIED = 0.1
_MOST_MAGNIFIED = 0.012


class Sketch(NamedTuple):
    """A leg as it is priced. `lead` is what it gains on the ring, and `radius` is the drift orbit's."""

    delta_v: Floats
    lead: Floats
    radius: Floats
    turning: Turning


class Ways(NamedTuple):
    """[forward or backward, ...]. To first order, `shift` is how far that way moves the node, and `turn`
    is the square of the turn that is then left."""

    lead: Floats
    shift: Floats
    turn: Floats


@dataclass(frozen=True)
class Pricing:
    """`k` is 1.5·J2·(R/a)². No drift orbit is below `lowest`, nor within `keep_out` of a slot it passes."""

    k: float
    lowest: float
    keep_out: float
    flat: bool  # every slot is on the equator

    def ways(self, pairs: Pairs, time: Floats) -> Ways:
        """The lead is for two-body motion: J2 makes a given height gain a little more or less."""
        nodes = pairs.nodes_apart(time)
        apart = (pairs.latitudes_apart(time) + pairs.turn(nodes).twist) / TAU
        ahead = apart - np.floor(apart)
        lead = np.stack([ahead, ahead - 1]) / (1 + 7 / 3 * self._faster(pairs))
        shift = 7 / 6 * TAU * (pairs.start.node_rate + pairs.end.node_rate) * lead
        return Ways(lead, shift, 4 * pairs.sin_less**2 + (pairs.sin_more * (nodes - shift)) ** 2)

    def soonest(self, lead: Floats) -> Floats:
        """The least time: two Hohmann transfers with no drift, or a drift at the lowest radius."""
        if self.lowest >= 1:
            return np.where(lead > 0, np.inf, 1 + _SPARE_TIME - lead)
        period, transfers = self.lowest**1.5, ((1 + self.lowest) / 2) ** 1.5
        return np.maximum(1 - lead, (transfers + (lead - 1) * period) / (1 - period)) + _SPARE_TIME

    def longest(self, pairs: Pairs, ways: Ways, passes: Flags | None) -> Floats:
        """The most time: to be aimed well, and to clear the satellites that it `passes`."""
        strain = np.maximum(np.sqrt(ways.turn) / _MOST_CARRIED, self.k * pairs.sin_more**2 / _MOST_MAGNIFIED)
        longest = 1 / (self.k * TAU * strain + 1e-30)
        return (
            longest
            if passes is None
            else np.where(passes, np.minimum(self.clearing_time(ways.lead), longest), longest)
        )

    def clearing_time(self, lead: Floats) -> Floats:
        """The most that a leg can take with its drift orbit outside the keep-out distance."""
        height = max(_ABOVE_KEEP_OUT * self.keep_out, 1e-14)
        below, above = max(1 - height, 1e-3) ** -1.5 - 1, (1 + height) ** -1.5 - 1
        return np.maximum(0.5 + lead / np.where(lead > 0, below, above), 1.55 + _SPARE_TIME - lead)

    def sketch(self, pairs: Pairs, legs: Legs, passes: Flags | None, way: Flags | None = None) -> Sketch:
        """`passes` is [forward or backward, ...], under a keep-out. `way` is true to go backward."""
        ways = self.ways(pairs, (legs.opens + legs.closes) / 2)
        soonest, longest, time = self.soonest(ways.lead), self.longest(pairs, ways, passes), legs.time
        if way is None:
            rough = rough_delta_v(ways.lead, ways.turn, np.minimum(time, longest), soonest)
            way = rough[1] < rough[0]
        lead, shift, soonest, longest = (np.where(way, x[1], x[0]) for x in (*ways[:2], soonest, longest))
        time = np.minimum(time, longest)
        opens = np.where(legs.late & (time < legs.time), legs.closes - time, legs.opens)
        parting = TAU * np.abs(pairs.end.node_rate - pairs.start.node_rate) * legs.time * pairs.sin_more
        fits, time = (time >= soonest) & (parting < MOST_TURN), np.maximum(time, np.maximum(1 - lead, 0.6))
        if self.flat:
            none = np.zeros(time.shape)
            turning = Turning(opens, opens + time, none, none, none, none)
        else:
            turning = cheapest_turning(self._gap(pairs, lead, shift, opens, time), lead, opens, time, soonest)
        with np.errstate(invalid="ignore"):
            radius = drift_radius(lead, np.maximum(turning.arrives - turning.leaves, 1 - lead))
            delta_v = self._delta_v(pairs, radius, turning)
            fits &= np.abs(turning.first) + np.abs(turning.last) <= MOST_TURN
        return Sketch(np.where(fits, delta_v, np.inf), lead, radius, turning)

    def _faster(self, pairs: Pairs) -> Floats:
        """How much faster than a two-body orbit one of this inclination goes round."""
        return self.k * (3 * pairs.cos_more**2 - 1)

    def _gap(self, pairs: Pairs, lead: Floats, shift: Floats, opens: Floats, time: Floats) -> Gap:
        """The turn that is left once the drift has moved the node, at the best inclination to drift at."""
        start, end, sine = pairs.start, pairs.end, pairs.sin_more
        nodes = pairs.nodes_apart(opens + time / 2)
        moved = nodes - shift * (1 + 2 / 3 * lead / (time - 0.5))
        square = 4 * pairs.sin_less**2 + (sine * moved) ** 2
        moved -= (start.node_rate + end.node_rate) * (TAU / 16) * time * np.minimum(square, MOST_TURN**2)
        moved = wrapped(moved)
        steer = self.k * TAU * time * sine  # the node's motion for each radian of inclination
        reach, most = steer * sine, np.abs(pairs.sin_less)
        lean = np.clip(reach * sine * moved / (4 + reach * reach), -most, most)
        turn = pairs.turn(moved - steer * lean)
        leaves = start.latitude + start.rate * (TAU * opens) - turn.twist / 2
        arrives = end.latitude + end.rate * (TAU * (opens + time)) + turn.twist / 2
        return Gap(turn.x, turn.y, lean, reach, leaves, arrives)

    def _delta_v(self, pairs: Pairs, radius: Floats, turning: Turning) -> Floats:
        outer = 1 / np.sqrt(radius)
        away = np.sqrt(2 * radius / (1 + radius))
        there = away / radius
        along = np.abs(away - 1) + np.abs(outer - there)
        along *= 1 + self._faster(pairs) / 4 * (1 + 1 / radius**2)
        if self.flat:
            return 2 * along
        speed, ripple = np.sqrt(away) + np.sqrt(outer * there), self.k / 3 * pairs.sin_more**2
        total = np.zeros(along.shape)
        for slots, time, turn in (
            (pairs.start, turning.leaves, turning.first),
            (pairs.end, turning.arrives, turning.last),
        ):
            _, cosine = sin_cos(2 * (slots.latitude + slots.rate * (TAU * time)))
            total += length(along * (1 - ripple * cosine), speed * turn / 2 * (1 - turn * turn / 96))
        return total


def rough_delta_v(lead: Floats, turn: Floats, time: Floats, soonest: Floats) -> Floats:
    """[forward or backward, ...]: to first order, and as if the turn could be made anywhere."""
    along = 2 / 3 * lead / np.maximum(time - 0.5 + lead / 3, 1e-9)
    return np.where(time >= soonest, np.sqrt(along * along + turn), np.inf)


def drift_radius(lead: Floats, time: Floats) -> Floats:
    """Solves time = ((1 + r)/2)^1.5 + (time + lead − 1)·r^1.5, by one Newton step from its linear form."""
    laps = time + lead - 1
    period = (time - 0.5) / (laps + 0.5)
    radius = np.cbrt(period) ** 2
    axis = (1 + radius) / 2
    period -= (axis * np.sqrt(axis) + laps * period - time) / (laps + np.sqrt(axis / radius) / 2)
    return np.cbrt(period) ** 2
