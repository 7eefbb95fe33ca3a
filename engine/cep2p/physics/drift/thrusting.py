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
from cep2p.physics.drift.geometry import length
from cep2p.physics.legs import Legs

WIDEST = 0.49  # at 0.5 the arcs would touch, and the aiming could not lengthen one
MOST_REVOLUTIONS = 1000  # of one transfer, so that a leg has at most 4,000 burns
_NARROWEST = 0.05  # η is then 0.996, so narrower arcs are not worth more burns
_TRIED = np.linspace(0, 1, 5)[:, None]  # five values of n, which are then at most 1.8 times apart
_REVOLUTION_STEP = 0.05  # n is a multiple of this, so that no burn is absurdly short
_NEWTON_STEPS = 4  # these find the fewest revolutions to 0.2%, unless the leg thrusts over 80% of its time
_WIDTH_STEPS = 3  # each leaves under half of the error, and never too little width
_WORST_EFFICIENCY = 0.63  # η at the widest is 0.649
# The demand is raised by these factors, for what it leaves out. That is far more if there is anything to do
# besides phasing, because the two transfers then differ.
_PHASING_MARGIN = 1.003
_GENERAL_MARGIN = 1.06
# A leg that is hurried past other satellites may always take this many times its least time, and so many
# periods more for its waits and its whole revolutions.
_OVER_QUICKEST = 1.25
_WAITS = 4.0
_LEAST = 1e-30  # keeps quotients finite


def efficiency(width: Floats) -> Floats:
    """η, by a series that is right to 10⁻⁴ up to the widest arc."""
    square = (np.pi * width) ** 2
    return 1 - square * (1 / 6 - square * (1 / 120 - square / 5040))


class Accelerations(NamedTuple):
    """[vehicle]: F, which is inf without a thrust. `ANY_VEHICLE` is the last, and has the greatest."""

    first: Floats  # on a leg that opens with the mission, before any exchange
    later: Floats

    @classmethod
    def of(cls, scenario: Scenario, vehicles: Sequence[Satellite]) -> "Accelerations":
        thrust = (
            np.array([each.thrust_n or np.inf for each in vehicles]) * scenario.period_s / scenario.speed_m_s
        )
        first = thrust / [each.dry_mass_kg + each.fuel_kg for each in vehicles]
        later = thrust / [scenario.heaviest_kg(each) for each in vehicles]
        return cls(*(np.append(each, each.max() if len(each) else np.inf) for each in (first, later)))

    @property
    def are_limited(self) -> bool:
        return bool(np.isfinite(self.first).any())

    def on(self, legs: Legs) -> Floats:
        return np.where(legs.opens == 0, self.first[legs.vehicle], self.later[legs.vehicle])


class Demand(NamedTuple):
    """What the busier transfer of each leg must do, to first order and before its lines are chosen."""

    third: Floats  # a third of the turns to gain, so that D is this ÷ the time
    time: Floats  # in which to gain them, if there is no delay
    tilt: Floats  # this and the next are half of the x and y of the leg's `Turn`
    node: Floats
    leverage_rate: Floats  # the leverage of `NeededTurn`, for each period of drift
    stretch: Floats  # a quarter of the change of eccentricity, which is what each transfer pays for it
    most_revolutions: Floats  # that fit the window

    def along(self, delay: Floats | float) -> Floats:
        """D"""
        return self.third / np.maximum(self.time - delay, _LEAST)

    def across(self, delay: Floats | float) -> Floats:
        """c, at the best inclination to drift at. To change the eccentricity as well costs at most as much
        again as the smaller of the two."""
        leverage = self.leverage_rate * (self.time - delay)
        offset = 2 * leverage * self.node / (4 + leverage * leverage)
        turn = length(self.tilt + offset, self.node - leverage * offset / 2)
        return turn + np.minimum(turn, self.stretch)

    @property
    def margin(self) -> Floats:
        return np.where(self.tilt + self.node + self.stretch > 0, _GENERAL_MARGIN, _PHASING_MARGIN)


class Trains(NamedTuple):
    """How the two transfers of each leg are spread. An impulse has an infinite F, and so no width."""

    acceleration: Floats  # F
    revolutions: Floats  # n
    widest: Floats  # the leg leaves room for arcs of this width

    @property
    def delay(self) -> Floats:
        """n − 1, and a little more if n is not whole: the odd revolution's arcs are not moved forward."""
        odd = self.revolutions - np.floor(self.revolutions)
        return self.revolutions - 1 + odd * (1 - odd) / self.revolutions

    @property
    def least_turns(self) -> Floats:
        """The revolutions from the leg's first burn to its last, if the two trains follow each other."""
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
        share = efficiency(np.minimum(width, WIDEST))
        delta_v = 2 * length(np.maximum(along, demand.stretch / share), across / share)
        return np.where(width <= WIDEST, delta_v, np.inf)


def trains_for(demand: Demand, acceleration: Floats, factor: float = 1.0) -> Trains:
    """The trains that meet `factor` times each demand for about the least ΔV. The arrays are rows of legs."""
    counted_on = acceleration / (factor * demand.margin)
    # One revolution may have to hold the whole turn, and the whole change of eccentricity by radial burns.
    along = demand.along(0.0) + 4 * demand.stretch
    across = 2 * length(demand.tilt, demand.node)
    one_arc = length(along, across) / (2 * counted_on)
    widest = np.minimum(one_arc / efficiency(np.minimum(one_arc, WIDEST)), WIDEST)

    revolutions = np.ones(len(widest))
    wide = np.flatnonzero(widest > _NARROWEST)
    if len(wide):
        some = Demand._make(each[wide] for each in demand)
        revolutions[wide] = _best_revolutions(some, counted_on[wide])
    return Trains(acceleration, revolutions, np.where(revolutions > 1, WIDEST, widest))


def time_with_thrust(time: Floats, third: Floats, turn: Floats, acceleration: Floats) -> Floats:
    """The time in which a leg drifts at least as far from the ring as it does with impulses in `time`.

    That is longer by the delay, which is at least D/F. But it is never too short for the leg to be flown.
    Thrusting for the whole of a time t gains ¾·F·t² turns, or turns the plane by 2/π·F·t.
    """
    along = third / np.maximum(time - 0.5, _LEAST)
    quickest = length(2 * np.sqrt(third / acceleration), np.pi / 2 * turn / acceleration)
    return np.maximum(
        time + along / acceleration, _OVER_QUICKEST * quickest + np.minimum(quickest, 1) * _WAITS
    )


def _best_revolutions(demand: Demand, acceleration: Floats) -> Floats:
    """The cheapest of a few values of n, from the fewest that can do the work to the most that are useful."""
    most = np.clip(demand.most_revolutions, 1, MOST_REVOLUTIONS)
    fewest = np.ceil(_fewest_revolutions(demand, acceleration) / _REVOLUTION_STEP) * _REVOLUTION_STEP
    fewest = np.clip(fewest, 1, most)
    if not (demand.tilt + demand.node + demand.stretch).any():
        return fewest
    at_narrowest = length(demand.along(0.0) + demand.stretch, demand.across(0.0)) / (
        2 * _NARROWEST * acceleration
    )
    useful = np.clip(at_narrowest, fewest, most)
    tried = np.minimum(np.ceil(fewest * (useful / fewest) ** _TRIED), most)  # [choice, leg]
    tried[0] = fewest
    costs = Trains(acceleration, tried, np.array(WIDEST)).rough_delta_v(demand)
    return np.take_along_axis(tried, costs.argmin(axis=0)[None], axis=0)[0]


def _fewest_revolutions(demand: Demand, acceleration: Floats) -> Floats:
    """With the widest arcs: the least n at which 2n·w·F is what is needed, by Newton's method from below."""
    each_revolution = 2 * WIDEST * acceleration
    share = efficiency(np.array(WIDEST))
    most = np.clip(demand.most_revolutions, 1, MOST_REVOLUTIONS)
    revolutions = np.ones(len(acceleration))
    for _ in range(_NEWTON_STEPS):
        delay = Trains(acceleration, revolutions, np.array(WIDEST)).delay
        along = demand.along(delay)
        total_along = along + demand.stretch / share
        needed = length(total_along, demand.across(delay) / share)
        growth = total_along * along / np.maximum(needed * (demand.time - delay), _LEAST)  # with n
        step = (needed - each_revolution * revolutions) / np.maximum(each_revolution - growth, _LEAST)
        revolutions = np.clip(revolutions + step, 1, most)
    return revolutions
