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
from cep2p.physics.drift.aiming import Window, aimed, is_priced
from cep2p.physics.drift.bounds import DriftBound, overhead_of
from cep2p.physics.drift.geometry import SlotPairs
from cep2p.physics.drift.price import DEEPEST, QUICKEST, PricedLegs, Pricing, rough_delta_v
from cep2p.physics.drift.thrusting import Accelerations
from cep2p.physics.drift.turning import AIMING_MARGIN
from cep2p.physics.legs import ANY_VEHICLE, BoundTerms, Flags, Flown, Ints, Legs, TransferModel

_BLOCK = 8192  # legs priced at once, so that temporaries stay in cache
_AIMED_REVOLUTIONS = 2000  # of the legs that are aimed at once, which then take about 50 MB
_MOST_TABULATED = 400  # slots; the table for estimates has 8 numbers for each pair, so it is then 10 MB
_LINE_WAIT = 0.5  # periods; a line of nodes is crossed twice a revolution
_ARC_WAIT = 0.26  # periods; a leg leaves room for half of the widest arc, and may use little of it
_USUAL_WAIT = 0.4  # periods in all; two waits average 0.5, and some legs need only one or none
_DEPTH_USED = 0.98  # of the height above the perigee floor; the rest is for aiming
_EQUATORIAL = 1e-12  # a sine of inclination under this is rounding error
_LEAST_LEAD_SHARE = 0.9  # a tilt of 15° changes a lead by under a tenth

# The variants of a flight. Their times are these shares of its own, and then fall by equal ratios from the
# next share to a time that holds two transfers and a wait, or to half of its own if that is less.
_NEAR_SHARES = np.array([1, 0.99, 0.97, 0.94, 0.9])
_NEXT_SHARE = 0.85
_SHORT_TIME = 1.6
_SHORTER_TIMES = 30
_SHIFTS = np.array([0, 1, 0.5, 0.1])  # shares of the time that a variant then has to spare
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
        self._pricing = self._new_pricing()
        self._accelerations = Accelerations.of(scenario, vehicles)
        self.depends_on_vehicle = self._accelerations.are_limited
        self.overhead = overhead_of(self._pricing)
        self._waits = self._pricing.eccentric or not self._pricing.flat
        self.longest_wait = _LINE_WAIT + 2 * AIMING_MARGIN if self._waits else 0.0
        self.longest_wait += float(self._orbits.eccentricity.max(initial=0))  # over twice the e/π of an edge
        if self.depends_on_vehicle:
            self.longest_wait += _ARC_WAIT

        # [slot]: how many satellites start at a lower phase, and how many at a phase that is no higher.
        homes_deg = np.sort([each.phase_deg for each in scenario.satellites])
        self._homes_before = np.searchsorted(homes_deg, self.slots_deg, "left")
        self._homes_up_to = np.searchsorted(homes_deg, self.slots_deg, "right")
        # The ΔV and the burns of each flight that has been aimed, by its leg and direction.
        self._aimed: dict[object, tuple[float, tuple[Burn, ...]]] = {}

    def _new_pricing(self) -> Pricing:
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
        return Pricing(k, max(lowest, DEEPEST), keep_out, flat, bool(self._orbits.eccentricity.any()))

    @property
    def lowest_period(self) -> float:
        return min(self._pricing.lowest, 1) ** 1.5

    @cached_property
    def prices_keep_out(self) -> bool:
        """Whether it cuts short the shortest leg that passes a slot, which is the first that it would."""
        if not self._pricing.keep_out or len(self.slots_deg) < 3:
            return False
        phases_deg = np.sort(self.slots_deg)
        to_next_but_one_deg = (np.roll(phases_deg, -2) - phases_deg) % 360
        lead = _LEAST_LEAD_SHARE * to_next_but_one_deg.min() / 360
        return self._pricing.clearing_time(np.array([lead, -lead])).min() < self.scenario.duration_periods

    # Cost

    def delta_v(self, legs: Legs) -> Floats:
        if self.depends_on_vehicle and (legs.vehicle == ANY_VEHICLE).all():
            return self.least_delta_v(legs.origin, legs.target, legs.time)

        def exact(some: Legs) -> Floats:
            return self._priced(some, self._accelerations.on(some)).delta_v

        return self._in_blocks(legs, exact)

    def tables(self, *grids: Legs) -> list[Floats]:
        """A table of bounds is quick to make whole."""
        return [
            self.delta_v(grid)
            if self.depends_on_vehicle and (grid.vehicle == ANY_VEHICLE).all()
            else super(DriftModel, self).tables(grid)[0]
            for grid in grids
        ]

    def _in_blocks(self, legs: Legs, cost: Callable[[Legs], Floats]) -> Floats:
        """`cost` is given rows of the legs that move."""
        fields = np.broadcast_arrays(*legs)
        row = Legs._make(each.ravel() for each in fields)
        delta_v = np.zeros(len(row.origin))
        moving = np.flatnonzero(row.origin != row.target)
        for start in range(0, len(moving), _BLOCK):
            block = moving[start : start + _BLOCK]
            delta_v[block] = cost(row.take(block))
        return delta_v.reshape(fields[0].shape)

    def estimated_delta_v(self, legs: Legs) -> Floats:
        """To first order and smooth in time, with the usual wait for a line of nodes."""
        if self.depends_on_vehicle or self._pricing.eccentric:
            return self._in_blocks(legs, self._rough)
        count = len(self.slots_deg)
        if count > _MOST_TABULATED:
            terms = self._rough_terms(*np.broadcast_arrays(legs.origin, legs.target))
        else:
            terms = self._rough_table.take(legs.origin * count + legs.target, axis=2)
        lead, turn_squared, soonest, longest = terms
        wait = 0.0 if self._pricing.flat else _USUAL_WAIT
        time = np.minimum(legs.time - wait, longest)
        return rough_delta_v(lead, turn_squared, time, soonest).min(axis=0)

    def _rough(self, legs: Legs) -> Floats:
        pairs = SlotPairs.of(self._orbits, legs.origin, legs.target)
        passes = self._passes(legs.origin, legs.target)
        return self._pricing.rough(pairs, legs, passes, self._accelerations.on(legs))

    @cached_property
    def _rough_table(self) -> Floats:
        """[term, forward or backward, origin × slots + target]"""
        count = len(self.slots_deg)
        origin, target = np.divmod(np.arange(count**2), count)
        return self._rough_terms(origin, target)

    def _rough_terms(self, origin: Ints, target: Ints) -> Floats:
        """[term, forward or backward, ...]: what an estimate needs, as the slots lie in mid-mission."""
        pairs = SlotPairs.of(self._orbits, origin, target)
        directions = self._pricing.directions(pairs, np.array(self.scenario.duration_periods / 2))
        soonest = np.where(origin == target, -np.inf, self._pricing.soonest(pairs, directions.lead))
        longest = self._pricing.longest(pairs, directions, self._passes(origin, target))
        return np.array([directions.lead, directions.turn_squared, soonest, longest])

    def _priced(self, legs: Legs, acceleration: Floats | None, backward: Flags | None = None) -> PricedLegs:
        pairs = SlotPairs.of(self._orbits, legs.origin, legs.target)
        limited = acceleration if self.depends_on_vehicle else None
        return self._pricing.priced(pairs, legs, self._passes(legs.origin, legs.target), limited, backward)

    def _passes(self, origin: Ints, target: Ints) -> Flags | None:
        """[forward or backward, ...]: whether a satellite starts in between. None without a keep-out."""
        if not self._pricing.keep_out:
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

    def least_delta_v(
        self, origin: Ints, target: Ints, time: Floats, vehicle: Ints | int = ANY_VEHICLE
    ) -> Floats:
        acceleration = self._accelerations.first[vehicle] if self.depends_on_vehicle else None
        if self._waits:
            return self._bound(origin, target).at(time, acceleration)
        with_impulses = self._least_if_flat(origin, target, time)
        if acceleration is None:
            return with_impulses
        return np.maximum(with_impulses, self._bound(origin, target).at(time, acceleration))

    def _least_if_flat(self, origin: Ints, target: Ints, time: Floats) -> Floats:
        """Between circles on the equator, the price of impulses depends only on the window's length, and falls
        with it either way round. Limited thrust only shortens the window."""
        legs = Legs._make(np.broadcast_arrays(*Legs.of(ANY_VEHICLE, origin, target, 0.0, time)))
        pairs = SlotPairs.of(self._orbits, legs.origin, legs.target)
        # A keep-out hurries a leg less if its thrust is limited.
        passes = None if self.depends_on_vehicle else self._passes(legs.origin, legs.target)
        forward = self._pricing.priced(pairs, legs, passes, backward=np.array(False)).delta_v
        backward = self._pricing.priced(pairs, legs, passes, backward=np.array(True)).delta_v
        return np.where(origin == target, 0, _SHARE_OF_FLAT_PRICE * np.minimum(forward, backward))

    def _bound(self, origin: Ints, target: Ints) -> DriftBound:
        pairs = SlotPairs.of(self._orbits, *np.broadcast_arrays(origin, target))
        return DriftBound.of(self._pricing, pairs, origin != target, self.scenario.duration_periods)

    # Flying

    def flights(self, legs: Legs) -> Floats:
        acceleration = self._accelerations.on(legs)
        return _flights_of(legs, acceleration, self._priced(legs, acceleration))

    def variants(self, leg: Legs, flight: Floats) -> Floats:
        """Quicker, and so farther from the ring; earlier or later; or the other way round."""
        legs, backward = self._narrower_windows(leg)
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

    def _narrower_windows(self, leg: Legs) -> tuple[Legs, Flags]:
        """Copies of one leg on a grid of directions, times and shifts, and whether each goes backward."""
        leaves, arrives = self._priced(leg, self._accelerations.on(leg)).anchors[:, 0]
        own_time = min(float(leg.time[0]), float(arrives - leaves) + _LINE_WAIT)
        shorter = np.geomspace(_NEXT_SHARE * own_time, min(_SHORT_TIME, own_time / 2), _SHORTER_TIMES)
        times = np.append(own_time * _NEAR_SHARES, shorter)
        backward, time, shift = (each.ravel() for each in np.meshgrid([False, True], times, _SHIFTS))

        spare = leg.time - time
        share_before = np.where(leg.late, 1 - shift, shift)
        opens = leg.opens + share_before * spare
        closes = leg.closes - (1 - share_before) * spare
        copies = leg.take(np.zeros(len(time), np.intp))
        return copies._replace(opens=opens, closes=closes), backward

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
        pairs = SlotPairs.of(self._orbits, legs.origin, legs.target)
        priced = self._priced(legs, acceleration, backward)
        window = Window(legs.opens, legs.closes, acceleration)
        burns = aimed(self._earth, pairs, priced, window, self._pricing.perigee_rate(pairs))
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
