"""A transfer with limited thrust: a train of burns on short arcs, two in each revolution.

The two impulses of a Hohmann transfer become arcs about the same two points, and are repeated for n
revolutions. The symbols are:

    F  the vehicle's acceleration, in ring speeds a period
    w  the *width* of an arc, as a share of a revolution
    n  the revolutions. If it is not whole, the arcs of the odd revolution are narrower in proportion.

Thrust along the track changes the orbit's size as well at any point of an arc. But a turn of the plane, or a
change of eccentricity, has its full effect only at the middle. Over the arc its *efficiency* is

    η = sin(πw) ÷ πw

A transfer that costs D along the track and turns by c therefore needs √(D² + (c/η)²), and its 2n arcs can
give 2n·w·F. More revolutions allow narrower arcs, which turn for less. But the transfer then acts, on
average, (n − 1)/2 periods later than its first revolution does. The two transfers together thus take a
*delay* of n − 1 periods off the drift, which raises D. With no turn the widest arcs are best, and the leg is
the familiar thrust, coast and thrust.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.physics.conics import Floats
from cep2p.physics.drift.course import SPARE_TIME, DriftRing, Outline
from cep2p.physics.drift.geometry import length
from cep2p.physics.drift.shaping import swing_time
from cep2p.physics.drift.turning import LONGEST_WAIT
from cep2p.physics.legs import Flags, Legs

WIDEST = 0.49  # at 0.5 the arcs would touch, and the aiming could not lengthen one
_ROOM = 1.03  # times an arc's width is left free for it, for the same reason
WIDEST_EDGE = _ROOM * WIDEST / 2
_MOST_REVOLUTIONS = 1000  # of one transfer, so that a leg has at most 4,000 burns
_NARROWEST = 0.05  # η is then 0.996, so narrower arcs are not worth more burns
_TRIED = np.linspace(0, 1, 5)[:, None]  # five values of n, which are then at most 1.8 times apart
_REVOLUTION_STEP = 0.05  # n is a multiple of this, so that no burn is absurdly short
_NEWTON_STEPS = 4  # these find the fewest revolutions to 0.2%, unless the leg thrusts over 80% of its time
_WIDTH_STEPS = 3  # each takes off part of the excess, and most of it for a narrow arc
# The demand is raised by one of these factors, for what it leaves out. That is far more if there is anything
# to do besides phasing, because the two transfers then differ.
_PHASING_MARGIN = 1.003
_GENERAL_MARGIN = 1.06
_DELAY_GROWTH = 5 / 3  # of D, which the delay at most doubles; the gaps between the arcs take up the rest
# These keep quotients finite, and change no leg that can be flown.
_LEAST = 1e-30
_LEAST_GAINING_TIME = 0.3


def efficiency(width: Floats | float) -> Floats:
    """η, by a series that is right to 10⁻⁴. An arc that is too wide is given the η of the widest."""
    square = (np.pi * np.minimum(width, WIDEST)) ** 2
    return 1 - square * (1 / 6 - square * (1 / 120 - square / 5040))


_WORST_EFFICIENCY = float(efficiency(WIDEST))


class Accelerations(NamedTuple):
    """[vehicle]: F, which is inf without a thrust. `ANY_VEHICLE` is the last, and has the greatest."""

    first: Floats  # on a leg whose window opens with the mission, before any exchange
    later: Floats  # on any other, when it is as heavy as it can be

    @classmethod
    def of(cls, scenario: Scenario, vehicles: Sequence[Satellite]) -> "Accelerations":
        thrust_n = np.array([each.thrust_n or np.inf for each in vehicles])
        thrust = thrust_n * scenario.period_s / scenario.speed_m_s
        first = thrust / [each.dry_mass_kg + each.fuel_kg for each in vehicles]
        later = thrust / [scenario.heaviest_kg(each) for each in vehicles]
        return cls._make(np.append(each, max(each, default=np.inf)) for each in (first, later))

    @property
    def are_limited(self) -> bool:
        return bool(np.isfinite(self.first).any())

    def on(self, legs: Legs) -> Floats:
        return np.where(legs.opens == 0, self.first[legs.vehicle], self.later[legs.vehicle])


class Demand(NamedTuple):
    """[leg]: what its busier transfer must do, to first order and before its lines are chosen."""

    phasing: Floats  # |θ|/3, so that D is this ÷ the time
    time: Floats  # in which to gain them, if there is no delay
    tilt: Floats  # this and the next are half of the x and y of the leg's `Turn`
    node: Floats
    leverage_rate: Floats
    stretch: Floats  # a quarter of the change of eccentricity
    most_revolutions: Floats  # that fit the window
    acceleration: Floats  # the F that it can count on

    def along(self, delay: Floats | float) -> Floats:
        """D"""
        return self.phasing / np.maximum(self.time - delay, _LEAST)

    def across(self, delay: Floats | float) -> Floats:
        """c, at the best inclination to drift at. To change the eccentricity as well costs at most as much
        again as the smaller of the two."""
        leverage = self.leverage_rate * (self.time - delay)
        offset = 2 * leverage * self.node / (4 + leverage * leverage)  # as in `turning.py`
        turn = length(self.tilt + offset, self.node - leverage * offset / 2)
        return turn + np.minimum(turn, self.stretch)

    @property
    def only_phases(self) -> Flags:
        return self.tilt + self.node + self.stretch == 0


def demand_of(ring: DriftRing, outline: Outline, time: Floats, acceleration: Floats) -> Demand:
    """For a row of legs that have so much time, with the longest waits and with room for the widest arcs."""
    lead, tilt, node, leverage_rate, reshaping, eccentricity = np.broadcast_arrays(*outline)
    waits = 2 * LONGEST_WAIT if ring.has_lines else 0.0
    time = time - waits - 2 * (WIDEST_EDGE + swing_time(eccentricity))
    gaining_time = np.maximum(time - 0.5 + lead / 3, _LEAST_GAINING_TIME)
    phasing = np.abs(lead) / 3
    most_revolutions = np.floor((time + lead + 1 - WIDEST - SPARE_TIME) / 2)  # see `Trains.least_turns`
    # An arc passes more quickly by a share 2e at a perigee, and by 3D on a lower drift orbit.
    quickening = 2 * eccentricity + 3 * _DELAY_GROWTH * phasing / gaining_time
    return Demand(
        phasing=phasing,
        time=gaining_time,
        tilt=tilt / 2,
        node=node / 2,
        leverage_rate=leverage_rate,
        stretch=reshaping / 2,
        most_revolutions=np.clip(most_revolutions, 1, _MOST_REVOLUTIONS),
        acceleration=acceleration / (1 + quickening),
    )


class Trains(NamedTuple):
    """How the two transfers of each leg are spread. An impulse has an infinite F, and so no width."""

    acceleration: Floats  # F
    revolutions: Floats  # n
    widest: Floats | float = WIDEST  # the leg leaves room for arcs of this width

    @property
    def edge(self) -> Floats | float:
        """The time left free at each end of the leg's window, for half of an arc."""
        return _ROOM * self.widest / 2

    @property
    def delay(self) -> Floats:
        """Twice the mean, by ΔV, of the revolutions' numbers 0, 1, 2, … For m whole revolutions and an odd
        share p, that is (m·(m − 1) + 2·p·m) ÷ n, which equals n − 1 + p·(1 − p)/n."""
        odd = self.revolutions - np.floor(self.revolutions)
        return self.revolutions - 1 + odd * (1 - odd) / self.revolutions

    @property
    def least_turns(self) -> Floats:
        """The revolutions from the leg's first burn to its last, if there is no coast between the trains."""
        return 2 * np.ceil(self.revolutions) - 1 + self.widest

    def efficiency(self, width: Floats) -> Floats:
        """The mean η of a train."""
        whole = np.floor(self.revolutions)
        odd = self.revolutions - whole
        return (whole * efficiency(width) + odd * efficiency(odd * width)) / self.revolutions

    def width(self, along: Floats, stretch: Floats, across: Floats) -> Floats:
        """The w at which 2n·w·F = √((along + stretch/η)² + (across/η)²). It is over `widest` if none fits.

        It is found by fixed-point iteration from above, so it is never too small.
        """
        for_unit_width = 2 * self.revolutions * self.acceleration
        width = length(along + stretch, across) / (for_unit_width * _WORST_EFFICIENCY)
        for _ in range(_WIDTH_STEPS):
            share = efficiency(np.minimum(width, self.widest))
            width = length(along + stretch / share, across / share) / for_unit_width
        return width

    def rough_delta_v(self, demand: Demand) -> Floats:
        """Of both transfers, or inf if their arcs would be too wide."""
        along, across = demand.along(self.delay), demand.across(self.delay)
        width = self.width(along, demand.stretch, across)
        share = efficiency(width)
        delta_v = 2 * length(np.maximum(along, demand.stretch / share), across / share)
        return np.where(width <= WIDEST, delta_v, np.inf)


def trains_for(demand: Demand, factor: float = 1.0) -> Trains:
    """The trains that meet `factor` times each demand, for about the least ΔV."""
    margin = factor * np.where(demand.only_phases, _PHASING_MARGIN, _GENERAL_MARGIN)
    cautious = demand._replace(acceleration=demand.acceleration / margin)

    # If there is one revolution, one transfer may make the whole turn, and reshape by radial burns alone.
    most = length(demand.along(0.0) + 4 * demand.stretch, 2 * length(demand.tilt, demand.node))
    one_arc = most / (2 * cautious.acceleration)
    widest = np.minimum(one_arc / efficiency(one_arc), WIDEST)

    revolutions = np.ones(len(widest))
    wide = np.flatnonzero(widest > _NARROWEST)
    if len(wide):
        revolutions[wide] = _best_revolutions(Demand._make(each[wide] for each in cautious))
    return Trains(demand.acceleration, revolutions, np.where(revolutions > 1, WIDEST, widest))


def _best_revolutions(demand: Demand) -> Floats:
    """The cheapest of a few values of n, from the fewest that can do the work to the most that are useful."""
    most = demand.most_revolutions
    fewest = np.minimum(np.ceil(_fewest_revolutions(demand) / _REVOLUTION_STEP) * _REVOLUTION_STEP, most)
    if demand.only_phases.all():
        return fewest
    needed = length(demand.along(0.0) + demand.stretch, demand.across(0.0))
    useful = np.clip(needed / (2 * _NARROWEST * demand.acceleration), fewest, most)
    tried = np.minimum(np.ceil(fewest * (useful / fewest) ** _TRIED), most)  # [choice, leg]
    tried[0] = fewest
    costs = Trains(demand.acceleration, tried).rough_delta_v(demand)
    best = np.where(demand.only_phases, 0, costs.argmin(axis=0))
    return np.take_along_axis(tried, best[None], axis=0)[0]


def _fewest_revolutions(demand: Demand) -> Floats:
    """With the widest arcs: the least n at which 2n·w·F is what is needed, by Newton's method from below."""
    each_revolution = 2 * WIDEST * demand.acceleration
    revolutions = np.ones(len(each_revolution))
    for _ in range(_NEWTON_STEPS):
        delay = Trains(demand.acceleration, revolutions).delay
        along = demand.along(delay)
        total_along = along + demand.stretch / _WORST_EFFICIENCY
        needed = length(total_along, demand.across(delay) / _WORST_EFFICIENCY)
        growth = total_along * along / np.maximum(needed * (demand.time - delay), _LEAST)  # of that, with n
        step = (needed - each_revolution * revolutions) / np.maximum(each_revolution - growth, _LEAST)
        revolutions = np.clip(revolutions + step, 1, demand.most_revolutions)
    return revolutions
