"""Legs under `drift`.

Bounds on groups and tankers rest on one inequality. A leg that gains θ turns in t periods, and turns its
plane by B radians, needs a ΔV, in ring speeds, of

    ΔV ≥ s·√((A/(t − 0.3))² + B²),   A = ⅔·θ

Each of its two Hohmann transfers costs √(D² + c²), for D along the track and a turn c. The two turns add up
to at least B, so by the triangle inequality the leg costs at least √((2D)² + B²). The transfers take a period
between them and gain at half the drift's rate, so 2D = ⅔·θ/(t − ½ + θ/3) to first order. With θ at most ½,
that time is at most t − ⅓. The share s, a little under 1, is for the terms that this leaves out.

`tests/engine/physics/test_bounds.py` checks it over all altitudes, inclinations, tilts and durations.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cep2p.model.orbits import Oblateness, Slot, Slots
from cep2p.model.plan import Burn
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.physics.conics import Floats
from cep2p.physics.drift.aiming import aimed, is_priced
from cep2p.physics.drift.geometry import TAU, Pairs, length, wrapped
from cep2p.physics.drift.price import Pricing, Sketch, rough_delta_v
from cep2p.physics.drift.turning import GUARD
from cep2p.physics.legs import ANY_VEHICLE, BoundTerms, Flags, Flown, Ints, Legs, TransferModel

_BLOCK = 8192  # legs priced at once, so that temporaries stay in cache
_MOST_TABULATED = 400  # slots
_USUAL_WAIT = 0.4  # periods
_DEEPEST = 0.5  # no drift orbit is lower, in ring radii
_SHORTER = np.array([1, 0.99, 0.97, 0.94, 0.9])  # a variant's time, and then by like steps to the least
_PLACES = np.array([0, 1, 0.5, 0.1])  # in the time that it then has to spare
_MOST_VARIANTS = 240
# The share s. On the equator J2 only makes the burns dearer, so s covers just rounding. Elsewhere J2 can take
# k, under 0.2%, off them, and a turn c of up to 35° costs 4·sin(c/4), which is up to 0.4% less than c.
_SURE_IF_FLAT, _SURE_IF_TILTED = 0.9999, 0.99
# A leg that falls behind turns partly on a higher, slower orbit, which takes a share D/2 off the turn. Its D
# is also above the bound's, by a share of over 2.2·D. What is left is at most 0.042 for each ring speed of
# ΔV.
_LOST_FAR_OUT = 0.05
_DEPTH_USED = 0.98  # of the height above the perigee floor; the rest is for aiming


class DriftModel(TransferModel):
    """A flight is its ΔV, whether it goes backward, and the part of the leg's window that it may use."""

    whole_laps = False
    quickest = 0.6  # two Hohmann transfers, to `_DEEPEST` and back, take 0.75^1.5 = 0.65 periods
    overhead = 0.3  # under the ⅓ above

    def __init__(self, scenario: Scenario, slots: Sequence[Slot], vehicles: Sequence[Satellite]) -> None:
        super().__init__(scenario, slots, vehicles)
        self._earth, self._slots = (
            Oblateness.at(scenario.radius_km),
            Slots.of(scenario, self.slots_deg.tolist()),
        )
        k = 1.5 * self._earth.j
        # J2 pulls a satellite this far below its mean orbit, at most, and a tilted slot may lie lower.
        # The ring's own plane always counts, so that adding an empty slot changes no leg.
        inclinations = np.append(self._slots.inclination, np.radians(scenario.ring_plane.inclination_deg))
        dip = k * max(0.0, float((4 / 3 * np.cos(inclinations) ** 2 - 1 / 3).max()))
        lowest = (
            1 - _DEPTH_USED * (1 - self.floor) + dip / self.floor + 1 - float(self._slots.axis.min(initial=1))
        )
        flat = bool((np.abs(np.sin(inclinations)) < 1e-12).all())
        self._pricing = Pricing(k, max(lowest, _DEEPEST), scenario.keep_out_km / scenario.radius_km, flat)
        self.longest_wait = 0.0 if flat else 0.5 + 2 * GUARD
        homes = np.sort([each.phase_deg for each in scenario.satellites])
        self._homes_before, self._homes_to = (
            np.searchsorted(homes, self.slots_deg, x) for x in ("left", "right")
        )
        self._aimed: dict[object, tuple[float, tuple[Burn, ...]]] = {}

    @property
    def lowest_period(self) -> float:
        return min(self._pricing.lowest, 1) ** 1.5

    @cached_property
    def prices_keep_out(self) -> bool:
        if not self._pricing.keep_out or len(self.slots_deg) < 3:
            return False
        slots = np.sort(self.slots_deg)
        # Of the shortest leg that passes a slot. A tilt of 15° changes a lead by under a tenth.
        lead = 0.9 * ((np.roll(slots, -2) - slots) % 360).min() / 360
        return self._pricing.clearing_time(np.array([lead, -lead])).min() < self.scenario.duration_periods

    def delta_v(self, legs: Legs) -> Floats:
        fields = np.broadcast_arrays(*legs)
        row = Legs._make(each.ravel() for each in fields)
        delta_v, moving = np.zeros(len(row.origin)), np.flatnonzero(row.origin != row.target)
        for start in range(0, len(moving), _BLOCK):
            some = moving[start : start + _BLOCK]
            delta_v[some] = self._sketch(row.take(some)).delta_v
        return delta_v.reshape(fields[0].shape)

    def estimated_delta_v(self, legs: Legs) -> Floats:
        """Smooth in time, with the usual wait for a line to turn on."""
        if len(self.slots_deg) > _MOST_TABULATED:
            terms = self._rough_terms(*np.broadcast_arrays(legs.origin, legs.target))
        else:
            terms = self._rough_table.take(legs.origin * len(self.slots_deg) + legs.target, axis=2)
        lead, turn, soonest, longest = terms
        time = np.minimum(legs.time - _USUAL_WAIT * (not self._pricing.flat), longest)
        return rough_delta_v(lead, turn, time, soonest).min(axis=0)

    @cached_property
    def _rough_table(self) -> Floats:
        return self._rough_terms(*np.divmod(np.arange(len(self.slots_deg) ** 2), len(self.slots_deg)))

    def _rough_terms(self, origin: Ints, target: Ints) -> Floats:
        pricing, pairs = self._pricing, Pairs.of(self._slots, origin, target)
        ways = pricing.ways(pairs, np.array(self.scenario.duration_periods / 2))
        soonest = np.where(origin == target, -np.inf, pricing.soonest(ways.lead))
        return np.array(
            [ways.lead, ways.turn, soonest, pricing.longest(pairs, ways, self._passes(origin, target))]
        )

    def bound_terms(self, origin: Ints, target: Ints, time: float) -> BoundTerms:
        """√((A/t)² + B²) is convex in 1/t, so it is at least its tangent at this time."""
        effort, turn = self._least_terms(*np.broadcast_arrays(origin, target))
        whole = np.maximum(length(effort / time, turn), 1e-300)
        share = (origin != target) * self._sure_share(whole) / whole
        return BoundTerms(np.maximum(share * effort**2 / time, 1e-18 * (origin != target)), share * turn**2)

    def least_delta_v(self, origin: Ints, target: Ints, time: Floats) -> Floats:
        if self._pricing.flat:  # a price then depends on the time alone, and falls with it either way round
            legs = Legs._make(np.broadcast_arrays(*Legs.of(ANY_VEHICLE, origin, target, 0.0, time)))
            ways = [self._sketch(legs, np.array(backward)).delta_v for backward in (False, True)]
            return np.where(origin == target, 0, _SURE_IF_FLAT * np.minimum(*ways))
        effort, turn = self._least_terms(*np.broadcast_arrays(origin, target))
        whole = length(effort / np.maximum(time - self.overhead, 1e-9), turn)
        return np.where(
            origin == target, 0, np.where(time < self.quickest, np.inf, self._sure_share(whole) * whole)
        )

    def _sure_share(self, delta_v: Floats) -> Floats | float:
        if self._pricing.flat:
            return _SURE_IF_FLAT
        return _SURE_IF_TILTED - _LOST_FAR_OUT * np.minimum(delta_v, 1)

    def _least_terms(self, origin: Ints, target: Ints) -> tuple[Floats, Floats]:
        """A and B of the bound above: the least that they are at any time in the mission."""
        pairs, half = Pairs.of(self._slots, origin, target), np.array(self.scenario.duration_periods / 2)
        ways, nodes = self._pricing.ways(pairs, half), pairs.nodes_apart(half)
        parting = TAU * half * np.abs(pairs.end.node_rate - pairs.start.node_rate)
        lead, wander = np.abs(ways.lead).min(axis=0), 1.01 * half * pairs.most_slip(np.abs(nodes) + parting)
        # A leg's own drift moves its node in proportion to its lead, which jumps by a turn if the slots pass.
        parting += np.abs(ways.shift[0] - ways.shift[1]) * np.where(wander < lead, wander, 1)
        left = np.maximum(np.abs(wrapped(nodes - ways.shift)).min(axis=0) - parting, 0)
        return 2 / 3 * np.maximum(lead - wander, 0), length(*pairs.turn(left)[:2])

    def flights(self, legs: Legs) -> Floats:
        sketch = self._sketch(legs)
        return np.column_stack([sketch.delta_v, sketch.lead < 0, legs.opens, legs.closes])

    def variants(self, leg: Legs, flight: Floats) -> Floats:
        """Quicker, and so farther from the ring; earlier or later; or the other way round."""
        turning = self._sketch(leg).turning
        time = min(float(leg.time[0]), float(turning.arrives[0] - turning.leaves[0]) + 0.5)
        times = np.append(time * _SHORTER, np.geomspace(0.85 * time, min(1.6, 0.5 * time), 30))
        way, taken, place = (each.ravel() for each in np.meshgrid([False, True], times, _PLACES))
        spare = leg.time - taken
        place = np.where(leg.late, 1 - place, place)
        opens, closes = leg.opens + place * spare, leg.closes - (1 - place) * spare
        legs = leg.take(np.zeros(len(way), np.intp))._replace(opens=opens, closes=closes)
        sketch = self._sketch(legs, way)
        marks = np.column_stack([way, *sketch.turning[:2]]).round(6)
        distinct = np.sort(np.unique(marks, axis=0, return_index=True)[1])
        others = np.column_stack([sketch.delta_v, way, opens, closes])[distinct]
        flights = np.vstack([flight, others[(others[:, 0] >= flight[0]) & (others[:, 0] < np.inf)]])
        return flights[np.argsort(flights[:, 0], kind="stable")[:_MOST_VARIANTS]]

    def flown(self, legs: Legs, flights: Floats) -> Flown:
        legs = legs._replace(opens=flights[:, 2], closes=flights[:, 3])
        keys = list(zip(*(each.tolist() for each in (*legs, flights[:, 1])), strict=True))
        new = np.array([number for number, key in enumerate(keys) if key not in self._aimed], np.intp)
        if len(new):
            some, scenario = legs.take(new), self.scenario
            pairs, sketch = (
                Pairs.of(self._slots, some.origin, some.target),
                self._sketch(some, flights[new, 1] > 0),
            )
            burns = aimed(self._earth, pairs, sketch, some.opens, some.closes)
            delta_v = np.where(
                is_priced(burns.delta_v, sketch.delta_v), sketch.delta_v, burns.delta_v
            ).tolist()
            speeds = np.array([0 * burns.along, burns.along, burns.cross]) * scenario.speed_m_s + 0.0
            rows = np.array([burns.time * scenario.period_s, *speeds]).T.tolist()
            for number, total, four in zip(new, delta_v, rows, strict=True):
                self._aimed[keys[number]] = total, tuple(Burn(*each) for each in four)
        return Flown(np.array([self._aimed[key][0] for key in keys]), [self._aimed[key][1] for key in keys])

    def _sketch(self, legs: Legs, way: Flags | None = None) -> Sketch:
        pairs = Pairs.of(self._slots, legs.origin, legs.target)
        return self._pricing.sketch(pairs, legs, self._passes(legs.origin, legs.target), way)

    def _passes(self, origin: Ints, target: Ints) -> Flags | None:
        """[forward or backward, ...]: whether a satellite starts in between. None without a keep-out."""
        if not self._pricing.keep_out:
            return None
        count, slots_deg = len(self.scenario.satellites), self.slots_deg
        return np.array(
            [
                self._homes_before[end] - self._homes_to[start] + count * (slots_deg[end] < slots_deg[start])
                > 0
                for start, end in ((origin, target), (target, origin))
            ]
        )
