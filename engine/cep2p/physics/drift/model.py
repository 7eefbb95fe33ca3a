"""Legs under `drift`, as the search sees them.

A leg is a transfer to a drift orbit, a coast, and a transfer back, with the changes of plane and of shape
folded into their burns. `price.py` gives its cost, `bounds.py` bounds that, and `aiming.py` flies it. This
module holds what they need to know of the scenario, and hands them legs in blocks.

Each slot moves on the mean orbit of its own phase, plane and shape. A vehicle with a thrust is taken to be as
heavy as it can be on the leg, so that a leg's cost does not depend on the amounts that are exchanged.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cep2p.model.orbits import Oblateness, Slot, SlotOrbits
from cep2p.model.plan import Burn
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.physics.conics import Floats
from cep2p.physics.drift import price
from cep2p.physics.drift.aiming import Window, aimed, is_priced
from cep2p.physics.drift.bounds import DriftBound, overhead_of
from cep2p.physics.drift.course import DEEPEST, QUICKEST, DriftRing
from cep2p.physics.drift.estimates import Estimator
from cep2p.physics.drift.geometry import SlotPairs
from cep2p.physics.drift.price import PricedLegs
from cep2p.physics.drift.thrusting import WIDEST_EDGE, Accelerations
from cep2p.physics.drift.turning import AIMING_MARGIN
from cep2p.physics.drift.variants import narrower_windows
from cep2p.physics.legs import ANY_VEHICLE, BoundTerms, Flags, Flown, Ints, Legs, TransferModel

_BLOCK = 8192  # legs priced at once, so that temporaries stay in cache
_AIMED_REVOLUTIONS = 2000  # of the legs that are aimed at once, which then take about 50 MB
# These are as measured in timing groups, over both prices and estimates.
_WORK_WITH_THRUST = 12.0
_WORK_IF_ECCENTRIC = 4.0
_LINE_WAIT = 0.5  # periods; a line of nodes is crossed twice a revolution
_DEPTH_USED = 0.98  # of the height above the perigee floor; the rest is for aiming
_EQUATORIAL = 1e-12  # a sine of inclination under this is rounding error
_LEAST_LEAD_SHARE = 0.9  # a tilt of 15° changes a lead by under a tenth

_TIME_DECIMALS = 6  # variants whose burns agree in time to so many decimals are one
_MOST_VARIANTS = 240


class _Flights(NamedTuple):
    """The fields of a flight, each for many flights."""

    delta_v: Floats
    backward: Floats  # 1 if it falls behind, and 0 if it gains
    opens: Floats  # this and the next are the part of the leg's window that it may use
    closes: Floats
    acceleration: Floats  # of its vehicle on that leg
    revolutions: Floats  # of each transfer


# A price on the equator has sines in single precision, so more time can cost a ten-millionth more.
_SHARE_OF_FLAT_PRICE = 1 - 1e-6


class DriftModel(TransferModel):
    whole_laps = False
    quickest = QUICKEST

    def __init__(self, scenario: Scenario, slots: Sequence[Slot], vehicles: Sequence[Satellite]) -> None:
        super().__init__(scenario, slots, vehicles)
        self._earth = Oblateness.at(scenario.radius_km)
        self._orbits = SlotOrbits.of(scenario, slots)
        self._fields = np.array(self._orbits)  # [field, slot]
        self._ring = self._new_ring()
        self._accelerations = Accelerations.of(scenario, vehicles)
        self._has_thrust = self._accelerations.are_limited
        # With thrust, each vehicle would need its own table of return trips. And with either, a price takes
        # several times as long, so it is quicker to price only the legs that the bounds leave in question.
        self.tabulates_bounds = self._has_thrust or self._ring.eccentric
        if self.tabulates_bounds:
            self.work = _WORK_WITH_THRUST if self._has_thrust else _WORK_IF_ECCENTRIC
        self.overhead = overhead_of(self._ring)
        self.longest_wait = self._longest_wait()
        self._estimator = Estimator(self._ring, self._fields, scenario.duration_periods, self._passes)

        # [slot]: how many satellites start at a lower phase, and how many at a phase that is no higher.
        homes_deg = np.sort([each.phase_deg for each in scenario.satellites])
        self._homes_before = np.searchsorted(homes_deg, self.slots_deg, "left")
        self._homes_up_to = np.searchsorted(homes_deg, self.slots_deg, "right")
        # The ΔV and the burns of each flight that has been aimed, by its leg and direction.
        self._aimed: dict[object, tuple[float, tuple[Burn, ...]]] = {}

    def _new_ring(self) -> DriftRing:
        k = 1.5 * self._earth.j
        # The ring's own plane always counts, so that adding an empty slot changes no leg.
        ring_inclination = np.radians(self.scenario.ring_plane.inclination_deg)
        inclinations = np.append(self._orbits.inclination, ring_inclination)
        flat = bool((np.abs(np.sin(inclinations)) < _EQUATORIAL).all())

        # J2 pulls a satellite at most k·(4/3·cos²i − ⅓) ÷ its radius below its mean orbit, and a tilted slot
        # may lie lower than the ring. The lowest drift orbit leaves room for both.
        dip = k * max(0.0, float((4 / 3 * np.cos(inclinations) ** 2 - 1 / 3).max()))
        lowest_slot = float(self._orbits.axis.min(initial=1))
        lowest = 1 - _DEPTH_USED * (1 - self.floor) + dip / self.floor + 1 - lowest_slot
        keep_out = self.scenario.keep_out_km / self.scenario.radius_km
        return DriftRing(k, max(lowest, DEEPEST), keep_out, flat, bool(self._orbits.eccentricity.any()))

    def _longest_wait(self) -> float:
        """For a line, and for the edges of a window, of which a leg may use little."""
        for_line = _LINE_WAIT + 2 * AIMING_MARGIN if self._ring.has_lines else 0.0
        for_swing = float(self._orbits.eccentricity.max(initial=0))  # over twice `swing_time`
        return for_line + for_swing + (WIDEST_EDGE if self._has_thrust else 0.0)

    @property
    def lowest_period(self) -> float:
        return min(self._ring.lowest, 1) ** 1.5

    @cached_property
    def prices_keep_out(self) -> bool:
        """Whether it cuts short the shortest leg that passes a slot, which is the first that it would."""
        if not self._ring.keep_out or len(self.slots_deg) < 3:
            return False
        phases_deg = np.sort(self.slots_deg)
        to_next_but_one_deg = (np.roll(phases_deg, -2) - phases_deg) % 360
        lead = _LEAST_LEAD_SHARE * to_next_but_one_deg.min() / 360
        return self._ring.clearing_time(np.array([lead, -lead])).min() < self.scenario.duration_periods

    # Cost

    def delta_v(self, legs: Legs) -> Floats:
        fields = np.broadcast_arrays(*legs)
        row = Legs._make(each.ravel() for each in fields)
        delta_v = np.zeros(len(row.origin))
        moving = np.flatnonzero(row.origin != row.target)
        for start in range(0, len(moving), _BLOCK):
            block = moving[start : start + _BLOCK]
            some = row.take(block)
            delta_v[block] = self._priced(some, self._acceleration_on(some)).delta_v
        return delta_v.reshape(fields[0].shape)

    def tables(self, *grids: Legs) -> list[Floats]:
        return list(map(self._table, grids))

    def _table(self, grid: Legs) -> Floats:
        """How the slots of a block lie is the same in every window, so it is worked out once."""
        shape = np.broadcast(*grid).shape
        fields = grid.vehicle, grid.origin, grid.target
        vehicle, origin, target = (np.broadcast_to(each, shape[1:]).ravel() for each in fields)
        opens, closes = (each.ravel() for each in np.broadcast_arrays(grid.opens, grid.closes))
        table = np.zeros((shape[0], len(origin)))
        moving = np.flatnonzero(origin != target)
        for start in range(0, len(moving), _BLOCK):
            block = moving[start : start + _BLOCK]
            cost_of = self._tabulated(origin[block], target[block])
            legs = Legs.of(vehicle[block], origin[block], target[block], 0.0, 0.0, grid.late)
            for row in range(len(table)):
                table[row, block] = cost_of(legs._replace(opens=opens[row], closes=closes[row]))
        return table.reshape(shape)

    def _tabulated(self, origin: Ints, target: Ints) -> Callable[[Legs], Floats]:
        """What a table holds for legs between these slots."""
        if self.tabulates_bounds:
            bound = self._bound(origin, target)
            return lambda legs: bound.at(legs.time, self._acceleration_on(legs))
        pairs = SlotPairs.of(self._fields, origin, target)
        passes = self._passes(origin, target)
        ring = self._ring
        return lambda legs: price.priced(ring, pairs, ring.course(pairs, legs, passes), None).delta_v

    def estimated_delta_v(self, legs: Legs) -> Floats:
        return self._estimator.delta_v(legs, self._acceleration_on(legs))

    def time_to_allow(self, vehicle: Ints | int, origin: Ints, target: Ints) -> Floats:
        """Thrust takes time. And a leg whose change of shape outweighs its phasing gains nothing from time,
        so it would be given too little even for its waits."""
        if not (self._has_thrust or self._ring.eccentric):
            return super().time_to_allow(vehicle, origin, target)
        return self._estimator.least_time(origin, target, self._accelerations.later[vehicle])

    def _acceleration_on(self, legs: Legs) -> Floats | None:
        return self._accelerations.on(legs) if self._has_thrust else None

    def _priced(self, legs: Legs, acceleration: Floats | None, backward: Flags | None = None) -> PricedLegs:
        pairs = SlotPairs.of(self._fields, legs.origin, legs.target)
        limited = acceleration if self._has_thrust else None
        course = self._ring.course(pairs, legs, self._passes(legs.origin, legs.target), limited, backward)
        return price.priced(self._ring, pairs, course, limited)

    def _passes(self, origin: Ints, target: Ints) -> Flags | None:
        """[forward or backward, ...]: whether a satellite starts in between. None without a keep-out."""
        if not self._ring.keep_out:
            return None
        return np.array([self._homes_between(origin, target), self._homes_between(target, origin)]) > 0

    def _homes_between(self, start: Ints, end: Ints) -> Ints:
        """How many satellites start on the way forward from one slot to another, not counting either."""
        count = self._homes_before[end] - self._homes_up_to[start]
        crosses_zero = self.slots_deg[end] < self.slots_deg[start]
        return np.where(crosses_zero, count + len(self.scenario.satellites), count)

    # Lower bounds

    def bound_terms(self, origin: Ints, target: Ints, time: float) -> BoundTerms:
        return self._bound(origin, target).tangent(time)

    def least_delta_v(self, legs: Legs) -> Floats:
        if self._ring.has_lines:
            return self._bound(legs.origin, legs.target).at(legs.time, self._acceleration_on(legs))
        with_impulses = self._least_if_flat(legs)
        if not self._has_thrust:
            return with_impulses
        bound = self._bound(legs.origin, legs.target)
        return np.maximum(with_impulses, bound.at(legs.time, self._acceleration_on(legs)))

    def _least_if_flat(self, legs: Legs) -> Floats:
        """Between circles on the equator, the price of impulses depends only on the window's length, and
        falls with it either way round. Limited thrust only shortens the window."""
        legs = Legs._make(
            np.broadcast_arrays(*Legs.of(ANY_VEHICLE, legs.origin, legs.target, 0.0, legs.time))
        )
        pairs = SlotPairs.of(self._fields, legs.origin, legs.target)
        # A keep-out hurries a leg less if its thrust is limited.
        passes = None if self._has_thrust else self._passes(legs.origin, legs.target)
        both_ways = np.array([False, True]).reshape(2, *[1] * legs.origin.ndim)
        course = self._ring.course(pairs, legs, passes, backward=both_ways)
        cheaper = price.priced(self._ring, pairs, course, None).delta_v.min(axis=0)
        return np.where(legs.origin == legs.target, 0, _SHARE_OF_FLAT_PRICE * cheaper)

    def _bound(self, origin: Ints, target: Ints) -> DriftBound:
        pairs = SlotPairs.of(self._fields, *np.broadcast_arrays(origin, target))
        return DriftBound.of(self._ring, pairs, origin != target, self.scenario.duration_periods)

    # Flying

    def flights(self, legs: Legs) -> Floats:
        acceleration = self._accelerations.on(legs)
        return _flights_of(legs, acceleration, self._priced(legs, acceleration))

    def variants(self, leg: Legs, flight: Floats) -> Floats:
        """Quicker, and so farther from the ring; earlier or later; or the other way round."""
        leaves, arrives = self._priced(leg, self._accelerations.on(leg)).anchors[:, 0]
        own_time = min(float(leg.time[0]), float(arrives - leaves) + _LINE_WAIT)
        legs, backward = narrower_windows(leg, own_time)
        acceleration = np.full(len(backward), _Flights(*flight).acceleration)
        priced = self._priced(legs, acceleration, backward)
        marks = np.column_stack([backward, *priced.anchors])
        _, first_of_each = np.unique(marks.round(_TIME_DECIMALS), axis=0, return_index=True)
        distinct = np.sort(first_of_each)

        delta_v = priced.delta_v[distinct]
        usable = distinct[(delta_v >= _Flights(*flight).delta_v) & (delta_v < np.inf)]
        flights = np.vstack([flight, _flights_of(legs, acceleration, priced)[usable]])
        cheapest_first = np.argsort(_Flights(*flights.T).delta_v, kind="stable")
        return flights[cheapest_first[:_MOST_VARIANTS]]

    def flown(self, legs: Legs, flights: Floats) -> Flown:
        """Aiming is slow, so each flight is aimed once and remembered."""
        given = _Flights(*flights.T)
        legs = legs._replace(opens=given.opens, closes=given.closes)
        backward = given.backward > 0
        keys = list(zip(*(each.tolist() for each in (*legs, backward, given.acceleration)), strict=True))
        new = np.array([number for number, key in enumerate(keys) if key not in self._aimed], np.intp)
        for batch in _batches(given.revolutions[new], given.acceleration[new]):
            some = new[batch]
            aimed_now = self._aim(legs.take(some), backward[some], given.acceleration[some])
            for number, delta_v, burns in zip(some, aimed_now.delta_v.tolist(), aimed_now.burns, strict=True):
                self._aimed[keys[number]] = delta_v, burns
        found = [self._aimed[key] for key in keys]
        return Flown(np.array([delta_v for delta_v, _ in found]), [burns for _, burns in found])

    def _aim(self, legs: Legs, backward: Flags, acceleration: Floats) -> Flown:
        """A leg whose burns could not be trimmed to its price costs what they take."""
        pairs = SlotPairs.of(self._fields, legs.origin, legs.target)
        priced = self._priced(legs, acceleration, backward)
        window = Window(legs.opens, legs.closes, acceleration)
        burns = aimed(self._earth, self._ring, pairs, priced, window)
        delta_v = np.where(is_priced(burns.delta_v, priced.delta_v), priced.delta_v, burns.delta_v)

        period_s, speed_m_s = self.scenario.period_s, self.scenario.speed_m_s
        # Adding 0.0 turns −0.0 into 0.0, which is how it should be printed.
        speeds_m_s = np.array([burns.radial, burns.along, burns.cross]) * speed_m_s + 0.0
        table = np.array([burns.start * period_s, *speeds_m_s, burns.duration * period_s])
        flown = []
        for (first, last), (made, _) in zip(table.transpose(3, 2, 1, 0), burns.made.T, strict=True):
            rows = np.vstack([first[made], last[made][::-1]])  # [burn, field], in the order of time
            flown.append(tuple(Burn(*fields) for fields in rows.tolist()))
        return Flown(delta_v, flown)


def _flights_of(legs: Legs, acceleration: Floats, priced: PricedLegs) -> Floats:
    backward = (priced.lead < 0).astype(float)
    fields = _Flights(priced.delta_v, backward, legs.opens, legs.closes, acceleration, priced.revolutions)
    return np.column_stack(fields)


def _batches(revolutions: Floats, acceleration: Floats) -> Iterator[Ints]:
    """Legs to aim together. All are padded to the longest, so they should have about as many burns."""
    size_class = np.where(np.isinf(acceleration), -1, np.ceil(np.log2(revolutions)))
    for each in np.unique(size_class):
        alike = np.flatnonzero(size_class == each)
        yield from np.array_split(alike, np.ceil(revolutions[alike].sum() / _AIMED_REVOLUTIONS))
