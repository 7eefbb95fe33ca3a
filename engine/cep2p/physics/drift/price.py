"""What a drift leg costs, in closed form, by the first-order secular theory of J2.

A leg is a Hohmann transfer to a *drift orbit*, a coast on it, and a Hohmann transfer back. Times are in
periods, lengths in ring radii and speeds in the ring's speed. The symbols are:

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

from typing import Any, NamedTuple, TypeVar

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.drift import shaping, thrusting, turning
from cep2p.physics.drift.choosing import Transfers, cheapest
from cep2p.physics.drift.course import MOST_TURN, QUICKEST, SPARE_TIME, Course, DriftRing
from cep2p.physics.drift.geometry import TAU, SlotPairs, length, sin_cos, unit
from cep2p.physics.drift.shaping import NeededShape
from cep2p.physics.drift.thrusting import Trains
from cep2p.physics.legs import Flags, Ints

_Record = TypeVar("_Record", bound=tuple[Any, ...])

_DEARER_THAN_ESTIMATE = 1.02  # the estimate is cautious, so a leg is usually a little under it
_SECOND_TRY = 1.5  # times the demand; radial burns and unequal transfers seldom need more
_DIP_ALLOWED = 1e-4  # below a slot that is itself under the floor; J2 moves a satellite by ten times as much


class PricedLegs(NamedTuple):
    """Legs as they are priced, from which `aiming.py` starts."""

    delta_v: Floats  # inf for a leg that cannot be flown
    lead: Floats  # θ
    radius: Floats  # ρ
    anchors: Floats  # [first or last transfer, ...]: the middle of the leg's first burn, and of its last
    revolutions: Floats  # of each transfer
    transfers: Transfers


def priced(ring: DriftRing, pairs: SlotPairs, course: Course, acceleration: Floats | None) -> PricedLegs:
    """`acceleration` is F of `thrusting.py`, for a row of legs. It is None if all burns are impulses."""
    if acceleration is None:
        return _priced(ring, pairs, course, None)
    outline = ring.outline(pairs, course.opens + course.time / 2, course.lead, course.node_shift)
    demand = thrusting.demand_of(ring, outline, course.time, acceleration)
    trains = thrusting.trains_for(demand)
    found = _priced(ring, pairs, course, trains)

    # The demand is only an estimate. Where it was too low, the trains are too short for the leg's cheapest
    # option, or for any. So a leg that is much dearer than its estimate is tried with longer ones.
    is_dear = ~(found.delta_v < _DEARER_THAN_ESTIMATE * trains.rough_delta_v(demand))
    is_tight = np.isinf(found.delta_v) | (trains.widest == thrusting.WIDEST)
    again = np.flatnonzero(is_dear & is_tight & (trains.revolutions < demand.most_revolutions))
    if len(again):
        longer = thrusting.trains_for(_rows(demand, again), _SECOND_TRY)
        second = _priced(ring, _rows(pairs, again), _rows(course, again), longer)
        better = np.flatnonzero(second.delta_v < found.delta_v[again])
        _put(found, again[better], _rows(second, better))
    return found


def _priced(ring: DriftRing, pairs: SlotPairs, course: Course, trains: Trains | None) -> PricedLegs:
    """With trains, a leg is priced like one with impulses, in a window that is shorter by their delay."""
    lead = course.lead
    # The time left free at each end of the window.
    edge = shaping.swing_time(pairs.most_eccentricity) if ring.eccentric else 0.0
    delay: Floats | float = 0.0
    least_time = course.soonest
    if trains is not None:
        edge = edge + trains.edge
        delay = trains.delay
        least_time = np.maximum(least_time + delay, trains.least_turns - lead + SPARE_TIME)
    opens = course.opens + edge
    time = course.time - 2 * edge
    spare_time = time - least_time
    time = np.maximum(time, delay + np.maximum(1 - lead, QUICKEST))  # changes only legs that do not fit
    course = course._replace(opens=opens, time=time)

    gaining_time = time - delay - 0.5 + lead / 3
    along = np.abs(lead) / (3 * gaining_time)  # D with no wait
    turn = None if ring.flat else turning.needed_turn(ring, pairs, course, delay, along)
    shape = shaping.needed_shape(ring, pairs, course, delay) if ring.eccentric else None
    with np.errstate(invalid="ignore", over="ignore"):  # a turn that cannot be made is inf
        options = turning.options(turn, shape, along, gaining_time)
        transfers = cheapest(options, lead, gaining_time, spare_time, shape, trains)
        anchors = np.array([opens + transfers.wait[0], opens + time - transfers.wait[1]])
        drift_lead = lead if shape is None else shaping.drift_lead(lead, transfers.stretch)
        drift_time = anchors[1] - anchors[0] - delay
        if trains is not None:
            # The period is a convex function of the ΔV so far, by 6·D². So a gradual transfer is quicker than
            # the impulse that stands for it, by D² in each revolution.
            along = drift_lead / (3 * np.maximum(drift_time - 0.5, QUICKEST))
            drift_lead = drift_lead - along**2 * (2 * delay + np.minimum(transfers.width.mean(axis=0), 1))
        radius = drift_radius(drift_lead, np.maximum(drift_time, 1 - drift_lead))
        delta_v = _delta_v(ring, pairs, radius, anchors, transfers)

        fits = np.abs(transfers.turn).sum(axis=0) <= MOST_TURN
        if shape is not None:
            fits &= _stays_above_floor(ring, pairs, radius, shape, transfers)
    revolutions = np.ones(lead.shape) if trains is None else trains.revolutions
    return PricedLegs(np.where(fits, delta_v, np.inf), lead, radius, anchors, revolutions, transfers)


def _delta_v(
    ring: DriftRing, pairs: SlotPairs, radius: Floats, anchors: Floats, transfers: Transfers
) -> Floats:
    """The ΔV of both transfers. Along the track, a train of arcs costs what one Hohmann transfer does."""
    speeds = Hohmann.to(radius)
    along = np.abs(speeds.outer + speeds.inner)  # D
    # J2 makes a change of height dearer by a share f/2, which is taken as the mean over the two radii.
    along *= 1 + ring.speed_up(pairs) / 4 * (1 + 1 / radius**2)
    across = transfers.turn
    if not ring.flat:
        # At the argument of latitude u, J2 adds a *ripple* to the true speed: a share k/3·sin²i·cos 2u.
        # A burn for the same change of energy is smaller by that share, which averages out on a wide arc.
        leaving = pairs.start.latitude + pairs.start.rate * (TAU * anchors[0])
        arriving = pairs.end.latitude + pairs.end.rate * (TAU * anchors[1])
        _, cos_2u = sin_cos(2 * np.array([leaving, arriving]))
        along = along * (1 - ring.k / 3 * pairs.sin_mean**2 * cos_2u * (1 - 2 * transfers.width))
        # A burn from the speed v₁ to v₂ that turns by c/2 costs 2·√(v₁·v₂)·sin(c/4) across the track.
        across = speeds.for_turning * across / 2 * (1 - across * across / 96)  # by the sine's series
    if not ring.eccentric:
        return length(along, across).sum(axis=0)
    signed = along * np.sign([radius - 1, 1 - radius])  # the first goes up to a higher drift orbit
    return shaping.cost(signed, transfers.stretch, length(across, transfers.radial), transfers.imbalance)


def _stays_above_floor(
    ring: DriftRing, pairs: SlotPairs, radius: Floats, shape: NeededShape, transfers: Transfers
) -> Flags:
    """Or above the lower slot's own perigee. The drift orbit may be more eccentric than either slot."""
    line = unit(shape.angle[0] + TAU * transfers.wait[0])
    drifting = np.abs(shape.origin + line * (2 * transfers.stretch[0] - 1j * transfers.radial[0]))
    slots_perigee = 1 - pairs.most_eccentricity
    perigee = np.minimum(radius * (1 - drifting), slots_perigee)
    # Between two burns that push opposite ways, an orbit can dip lower than those before and after.
    excess = np.maximum(np.abs(transfers.stretch) - np.abs(1 - radius) / 2, 0)
    dip = (excess + np.abs(transfers.radial) / 2).max(axis=0)
    return perigee - dip >= np.minimum(ring.lowest, slots_perigee - _DIP_ALLOWED)


class Hohmann(NamedTuple):
    """The two burns along the track that lead from the ring to a circle of another radius."""

    outer: Floats  # the one at the ring, which is at the leg's outer end
    inner: Floats  # the one at the drift orbit
    for_turning: Floats  # the sum, over the two, of √(the speed before × the speed after)

    @classmethod
    def to(cls, radius: Floats) -> "Hohmann":
        drift_speed = 1 / np.sqrt(radius)
        speed_at_ring = np.sqrt(2 * radius / (1 + radius))  # this and the next are on the transfer ellipse
        speed_at_drift = speed_at_ring / radius
        for_turning = np.sqrt(speed_at_ring) + np.sqrt(drift_speed * speed_at_drift)
        return cls(speed_at_ring - 1, drift_speed - speed_at_drift, for_turning)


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
