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
`shaping.py` adds the change of eccentricity, and `thrusting.py` what limited thrust costs.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.drift import turning
from cep2p.physics.drift.choosing import Transfers, cheapest
from cep2p.physics.drift.geometry import TAU, SlotPairs, length, sin_cos, unit, wrapped
from cep2p.physics.drift.shaping import NeededShape, burn_sizes, needed_shape
from cep2p.physics.drift.thrusting import WIDEST, Demand, Trains, time_with_thrust, trains_for
from cep2p.physics.drift.turning import NeededTurn
from cep2p.physics.legs import Flags, Ints, Legs

_Record = TypeVar("_Record", bound=tuple[Any, ...])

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
_ARC_ROOM = 1.03  # times an arc's width, since the aiming may lengthen it a little
_SECOND_TRY = 1.5  # times the demand; radial burns and unequal transfers seldom need more
_SWING_DIVISOR = 3.1  # π, less a margin for the terms in e²
_DIP_ALLOWED = 1e-4  # below a slot that is itself under the floor; J2 moves a satellite by ten times as much
# These keep powers and quotients finite, and change no leg that can be flown.
_LEAST_HEIGHT = 1e-14
_LEAST_RADIUS = 1e-3
_LEAST_TIME = 1e-9
_LEAST_RATE = 1e-30
_LEAST_GAINING_TIME = 0.3


class PricedLegs(NamedTuple):
    """Legs as they are priced, from which `aiming.py` starts."""

    delta_v: Floats  # inf for a leg that cannot be flown
    lead: Floats  # θ
    radius: Floats  # ρ
    anchors: Floats  # [first or last transfer, ...]: the middle of the leg's first burn, and of its last
    revolutions: Floats  # of each transfer
    transfers: Transfers


class _Course(NamedTuple):
    """A leg's way round the ring, and the part of its window that it uses."""

    lead: Floats  # this and the next are as in `Directions`
    node_shift: Floats
    soonest: Floats
    opens: Floats
    time: Floats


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
    eccentric: bool  # some slot is not a circle

    def priced(
        self,
        pairs: SlotPairs,
        legs: Legs,
        passes: Flags | None,
        acceleration: Floats | None = None,
        backward: Flags | None = None,
    ) -> PricedLegs:
        """Each leg in the direction given, or else in the one that is cheaper to first order.

        `passes` is [forward or backward, ...]: whether it passes a satellite. It is None without a keep-out.
        `acceleration` is F of `thrusting.py`, for a row of legs. It is None if all burns are impulses.
        """
        course = self._course(pairs, legs, passes, acceleration, backward)
        if acceleration is None:
            return self._priced_with(pairs, course, None)
        demand = self._demand(pairs, course)
        usable = self._usable(pairs, demand, acceleration)
        trains = trains_for(demand, usable)
        priced = self._priced_with(pairs, course, trains)

        # The demand is only an estimate. Where it was too low, the leg is tried again with longer trains.
        again = np.flatnonzero(np.isinf(priced.delta_v) & (trains.revolutions < demand.most_revolutions))
        if len(again):
            longer = trains_for(_rows(demand, again), usable[again], _SECOND_TRY)
            _put(priced, again, self._priced_with(_rows(pairs, again), _rows(course, again), longer))
        return priced

    def _priced_with(self, pairs: SlotPairs, course: _Course, trains: Trains | None) -> PricedLegs:
        lead, opens, time = course.lead, course.opens, course.time
        # From here on the window is that of the middles of the first and last burns, on a circle.
        edge = self._edge(pairs, trains)
        opens, time = opens + edge, time - 2 * edge
        delay = 0.0 if trains is None else trains.delay
        spare_time = time - delay - course.soonest
        if trains is not None:  # the two trains must not overlap
            spare_time = np.minimum(spare_time, time + lead - trains.least_turns - _SPARE_TIME)
        time = np.maximum(time, delay + np.maximum(1 - lead, QUICKEST))  # changes only legs that do not fit

        gaining_time = time - delay - 0.5 + lead / 3
        along = np.abs(lead) / (3 * gaining_time)  # D with no wait
        needed = None if self.flat else self._needed_turn(pairs, course, opens, time, delay, along)
        shape = self._needed_shape(pairs, lead, opens, time, delay) if self.eccentric else None
        with np.errstate(invalid="ignore", over="ignore"):  # a turn that cannot be made is inf
            options = turning.options(needed, shape, along, gaining_time)
            transfers = cheapest(options, lead, gaining_time, spare_time, shape, trains)
            anchors = np.stack([opens + transfers.wait[0], opens + time - transfers.wait[1]])
            drift_lead = transfers.drift_lead(lead)
            radius = drift_radius(drift_lead, np.maximum(anchors[1] - anchors[0] - delay, 1 - drift_lead))
            delta_v = self._delta_v(pairs, radius, anchors, transfers)

            fits = np.abs(transfers.turn).sum(axis=0) <= MOST_TURN
            if shape is not None:
                fits &= self._stays_above_floor(pairs, radius, shape, transfers)
        revolutions = np.ones(lead.shape) if trains is None else trains.revolutions
        return PricedLegs(np.where(fits, delta_v, np.inf), lead, radius, anchors, revolutions, transfers)

    def rough(self, pairs: SlotPairs, legs: Legs, passes: Flags | None, acceleration: Floats) -> Floats:
        """The ΔV of a row of legs to first order, wherever their lines may lie."""
        course = self._course(pairs, legs, passes, acceleration, None)
        demand = self._demand(pairs, course)
        trains = trains_for(demand, self._usable(pairs, demand, acceleration))
        return np.where(course.time - trains.delay >= course.soonest, trains.rough_delta_v(demand), np.inf)

    def _course(
        self,
        pairs: SlotPairs,
        legs: Legs,
        passes: Flags | None,
        acceleration: Floats | None,
        backward: Flags | None,
    ) -> _Course:
        window = legs.time
        directions = self.directions(pairs, (legs.opens + legs.closes) / 2)
        soonest = self.soonest(pairs, directions.lead)
        longest = self.longest(pairs, directions, passes, acceleration)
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
        return _Course(lead, node_shift, np.where(planes_part_by < MOST_TURN, soonest, np.inf), opens, time)

    def directions(self, pairs: SlotPairs, time: Floats) -> Directions:
        """As the slots lie at this time in the mission."""
        nodes_apart = pairs.nodes_apart(time)
        gap = (pairs.latitudes_apart(time) + pairs.turn(nodes_apart).twist) / TAU
        ahead = gap - np.floor(gap)  # ℓ
        lead = np.stack([ahead, ahead - 1]) / (1 + 7 / 3 * self._speed_up(pairs))
        node_shift = 7 / 6 * TAU * (pairs.start.node_rate + pairs.end.node_rate) * lead  # their sum is 2Ω̇
        return Directions(lead, node_shift, pairs.small_turn_squared(nodes_apart - node_shift))

    def soonest(self, pairs: SlotPairs, lead: Floats) -> Floats:
        """The least time for a leg: two Hohmann transfers with no drift, or a drift at the lowest radius."""
        lowest = self.lowest / (1 - pairs.most_eccentricity) if self.eccentric else self.lowest
        # The equation for ρ, solved for t. If the lowest radius is over 1, there is no room to go forward.
        period = lowest**1.5
        transfers_time = ((1 + lowest) / 2) ** 1.5
        at_lowest = (transfers_time + (lead - 1) * period) / np.maximum(1 - period, _LEAST_RATE)
        return np.where(lead > 0, np.maximum(1 - lead, at_lowest), 1 - lead) + _SPARE_TIME

    def longest(
        self,
        pairs: SlotPairs,
        directions: Directions,
        passes: Flags | None,
        acceleration: Floats | None = None,
    ) -> Floats:
        """The most time for a leg: to be aimed well, and to clear the satellites that it `passes`."""
        turn = np.sqrt(directions.turn_squared)
        for_turn = turn / _MOST_MOTION_TIMES_TURN
        for_ripple = self.k * pairs.sin_mean**2 / _MOST_MOTION_TIMES_RIPPLE
        longest = 1 / (self.k * TAU * np.maximum(for_turn, for_ripple) + _LEAST_RATE)
        if passes is None:
            return longest
        clearing = self.clearing_time(directions.lead)
        if acceleration is not None:
            clearing = time_with_thrust(clearing, np.abs(directions.lead) / 3, turn, acceleration)
        return np.where(passes, np.minimum(clearing, longest), longest)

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

    def _demand(self, pairs: SlotPairs, course: _Course) -> Demand:
        """With the longest waits, and with room for the widest arcs."""
        lead, none = course.lead, np.zeros(course.lead.shape)
        waits = 0.0 if self.flat and not self.eccentric else 2 * turning.LONGEST_WAIT
        time = course.time - waits - _ARC_ROOM * WIDEST - 2 * self._edge(pairs, None)
        tilt = node = stretch = none
        if not self.flat:
            turn = pairs.turn(pairs.nodes_apart(course.opens + course.time / 2) - course.node_shift)
            tilt, node = np.abs(turn.x) / 2, np.abs(turn.y) / 2
        if self.eccentric:
            stretch = np.abs(self._needed_shape(pairs, lead, course.opens, course.time, 0.0).change) / 2
        return Demand(
            third=np.abs(lead) / 3,
            time=np.maximum(time - 0.5 + lead / 3, _LEAST_GAINING_TIME),
            tilt=tilt,
            node=node,
            leverage_rate=self.k * TAU * pairs.sin_mean**2,
            stretch=stretch,
            most_revolutions=np.floor((time + lead + 1 - WIDEST - _SPARE_TIME) / 2),
        )

    def _usable(self, pairs: SlotPairs, demand: Demand, acceleration: Floats) -> Floats:
        """Less a share for arcs that pass quickly: by 2e at a perigee, and by 3D on a lower drift orbit. D may
        still double, as the trains take up the time."""
        return acceleration / (1 + 2 * pairs.most_eccentricity + 5 * demand.along(0.0))

    def _edge(self, pairs: SlotPairs, trains: Trains | None) -> Floats | float:
        """The time left free at each end of a window: for half of an arc, and for the e/π periods by which a
        satellite on an ellipse can be late or early at a given angle."""
        for_arc = 0.0 if trains is None else _ARC_ROOM * trains.widest / 2
        return for_arc + pairs.most_eccentricity / _SWING_DIVISOR if self.eccentric else for_arc

    def _needed_turn(
        self,
        pairs: SlotPairs,
        course: _Course,
        opens: Floats,
        time: Floats,
        delay: Floats | float,
        along: Floats,
    ) -> NeededTurn:
        """The turn that is left once the drift has moved the node, at the best inclination to drift at."""
        start, end, sin_mean = pairs.start, pairs.end, pairs.sin_mean
        drift_time = time - delay
        node_shift = course.node_shift * (1 + 2 / 3 * course.lead / (drift_time - 0.5))
        nodes_left = pairs.nodes_apart(opens + time / 2) - node_shift
        # The drift's plane is midway through a turn B. The cosine of its inclination is a share B²/8 above
        # the slots' mean, and so is its rate of node: that adds Ω̇·2π·t·B²/8.
        turn_squared = np.minimum(pairs.small_turn_squared(nodes_left), MOST_TURN**2)
        nodes_left -= (start.node_rate + end.node_rate) * (TAU / 16) * drift_time * turn_squared
        nodes_left = wrapped(nodes_left)

        node_per_inclination = self.k * TAU * drift_time * sin_mean
        leverage = node_per_inclination * sin_mean
        offset = turning.best_offset(
            pairs.sin_half_change, sin_mean * nodes_left, leverage, along, drift_time
        )

        turn = pairs.turn(nodes_left - node_per_inclination * offset)
        start_angle = start.latitude + start.rate * (TAU * opens) - turn.twist / 2
        end_angle = end.latitude + end.rate * (TAU * (opens + time)) + turn.twist / 2
        return NeededTurn(turn.x, turn.y, offset, leverage, start_angle, end_angle)

    def _needed_shape(
        self, pairs: SlotPairs, lead: Floats, opens: Floats, time: Floats, delay: Floats | float
    ) -> NeededShape:
        """Half of J2's share of the lead is in the mean anomaly, and the rest is in the perigee."""
        anomaly_lead = lead * (1 + 7 / 6 * self._speed_up(pairs))
        return needed_shape(
            pairs, anomaly_lead, opens, opens + time, self.perigee_rate(pairs) * np.pi * delay
        )

    def perigee_rate(self, pairs: SlotPairs) -> Floats:
        """ω̇ against a train's arcs. They keep to the node, except on the equator, where it means nothing."""
        return np.zeros(pairs.cos_mean.shape) if self.flat else self.k / 2 * (5 * pairs.cos_mean**2 - 1)

    def _stays_above_floor(
        self, pairs: SlotPairs, radius: Floats, shape: NeededShape, transfers: Transfers
    ) -> Flags:
        """Or above the lower slot's own perigee. The drift orbit may be more eccentric than either slot."""
        line = unit(shape.angle[0] + TAU * transfers.wait[0])
        drifting = np.abs(shape.origin + line * (2 * transfers.stretch[0] - 1j * transfers.radial[0]))
        perigee = np.minimum(radius * (1 - drifting), 1 - pairs.most_eccentricity)
        # Between two burns that push opposite ways, an orbit can dip lower than those before and after.
        excess = np.maximum(np.abs(transfers.stretch) - np.abs(1 - radius) / 2, 0)
        dip = (excess + np.abs(transfers.radial) / 2).max(axis=0)
        return perigee - dip >= np.minimum(self.lowest, 1 - pairs.most_eccentricity) - _DIP_ALLOWED

    def _delta_v(self, pairs: SlotPairs, radius: Floats, anchors: Floats, transfers: Transfers) -> Floats:
        """The ΔV of both transfers. A train of short arcs costs what one Hohmann transfer does."""
        speeds = Hohmann.to(radius)
        along = np.abs(speeds.outer) + np.abs(speeds.inner)  # |D|
        # J2 makes a change of height dearer by a share f/2, which is taken as the mean over the two radii.
        along = along * (1 + self._speed_up(pairs) / 4 * (1 + 1 / radius**2))
        across = transfers.turn
        if not self.flat:
            # At the argument of latitude u, J2 adds a *ripple* to the true speed: a share k/3·sin²i·cos 2u.
            # A burn for the same change of energy is smaller by that share, which averages out on a wide arc.
            slots = pairs.start, pairs.end
            latitude = np.stack(
                [x.latitude + x.rate * (TAU * t) for x, t in zip(slots, anchors, strict=True)]
            )
            ripple = self.k / 3 * pairs.sin_mean**2 * sin_cos(2 * latitude)[1]
            along = along * (1 - ripple * (1 - 2 * transfers.width))
            # A burn from the speed v₁ to v₂ that turns by c/2 costs 2·√(v₁·v₂)·sin(c/4) across the track.
            across = speeds.for_turning * across / 2 * (1 - across * across / 96)  # by the sine's series
        if not self.eccentric:
            return length(along, across).sum(axis=0)
        across = length(across, transfers.radial)
        signed = along * np.sign([radius - 1, 1 - radius])  # the first goes up to a higher drift orbit
        outer, inner = burn_sizes(signed, transfers.stretch, across, transfers.imbalance)
        return (outer + inner).sum(axis=0)


class Hohmann(NamedTuple):
    """The two burns along the track that lead from the ring to a circle of another radius."""

    outer: Floats
    inner: Floats
    for_turning: Floats  # the sum, over the two, of √(the speed before × the speed after)

    @classmethod
    def to(cls, radius: Floats) -> "Hohmann":
        drift_speed = 1 / np.sqrt(radius)
        speed_at_ring = np.sqrt(2 * radius / (1 + radius))  # this and the next are on the transfer ellipse
        speed_at_drift = speed_at_ring / radius
        for_turning = np.sqrt(speed_at_ring) + np.sqrt(drift_speed * speed_at_drift)
        return cls(speed_at_ring - 1, drift_speed - speed_at_drift, for_turning)


def _rows(record: _Record, index: Ints) -> _Record:
    """Some legs of a tuple whose fields are arrays [..., leg], or such tuples."""
    return type(record)(*(_rows(x, index) if isinstance(x, tuple) else x[..., index] for x in record))


def _put(record: _Record, index: Ints, rows: _Record) -> None:
    """The reverse of `_rows`."""
    for field, values in zip(record, rows, strict=True):
        if isinstance(field, tuple):
            _put(field, index, values)
        else:
            field[..., index] = values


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
