"""Legs under `drift`."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cep2p.model.orbits import Oblateness, Slots
from cep2p.model.plan import Burn
from cep2p.model.scenario import Scenario
from cep2p.physics.conics import Floats
from cep2p.physics.drift.aiming import aimed, is_priced
from cep2p.physics.drift.geometry import TAU, Pairs, length, wrapped
from cep2p.physics.drift.price import Pricing, Sketch, rough_delta_v
from cep2p.physics.drift.turning import GUARD
from cep2p.physics.legs import Flags, Flown, Ints, Least, Legs, TransferModel

_BLOCK = 8192  # legs priced at once, so that temporaries stay in cache
_MOST_TABULATED = 400  # slots
_USUAL_WAIT = 0.4  # periods
_DEEPEST = 0.5  # no drift orbit is lower, in ring radii
_SHORTER = np.array([1, 0.99, 0.97, 0.94, 0.9])  # a variant's time, and then by like steps to the least
_PLACES = np.array([0, 1, 0.5, 0.1])  # in the time that it then has to spare
_MOST_VARIANTS = 240


class DriftModel(TransferModel):
    """A flight is its ΔV, whether it goes backward, and the part of the leg's window that it may use."""

    whole_laps = False
    quickest = 0.6
    overhead = 0.3  # a Hohmann transfer gains at half the drift's rate

    def __init__(self, scenario: Scenario, slots_deg: Sequence[float]) -> None:
        super().__init__(scenario, slots_deg)
        self._earth, self._slots = Oblateness.at(scenario.radius_km), Slots.of(scenario, slots_deg)
        slots, k = self._slots, 1.5 * self._earth.j
        # J2 pulls a satellite this far below its mean orbit, at most, and a tilted slot may lie lower.
        dip = k * max(0.0, float((4 / 3 * np.cos(slots.inclination) ** 2 - 1 / 3).max(initial=0)))
        lowest = 1 - 0.98 * (1 - self.floor) + dip / self.floor + 1 - float(slots.axis.min(initial=1))
        flat = bool((np.abs(np.sin(slots.inclination)) < 1e-12).all())
        self._pricing = Pricing(k, max(lowest, _DEEPEST), scenario.keep_out_km / scenario.radius_km, flat)
        self.longest_wait = 0.0 if flat else 0.5 + 2 * GUARD
        homes = np.sort([each.phase_deg for each in scenario.satellites])
        self._homes_before, self._homes_to = (np.searchsorted(homes, slots_deg, x) for x in ("left", "right"))
        self._aimed: dict[object, tuple[float, tuple[Burn, ...]]] = {}

    @property
    def lowest_period(self) -> float:
        return min(self._pricing.lowest, 1) ** 1.5

    @cached_property
    def prices_keep_out(self) -> bool:
        if not self._pricing.keep_out or len(self.slots_deg) < 3:
            return False
        slots = np.sort(self.slots_deg)
        lead = 0.9 * ((np.roll(slots, -2) - slots) % 360).min() / 360  # of a leg that passes one
        return self._pricing.clearing_time(np.array([lead, -lead])).min() < self.scenario.duration_periods

    def delta_v(self, legs: Legs) -> Floats:
        fields = np.broadcast_arrays(*legs)
        row = Legs._make(each.ravel() for each in fields)
        delta_v, moving = np.zeros(len(row.origin)), np.flatnonzero(row.origin != row.target)
        for start in range(0, len(moving), _BLOCK):
            some = moving[start : start + _BLOCK]
            delta_v[some] = self._sketch(row.take(some)).delta_v
        return delta_v.reshape(fields[0].shape)

    def roughly(self, legs: Legs) -> Floats:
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

    def least(self, origin: Ints, target: Ints, time: float) -> Least:
        """The ΔV is at least √((A/t)² + B²), and so at least its tangent at this time."""
        origin, target = np.broadcast_arrays(origin, target)
        pairs, duration = Pairs.of(self._slots, origin, target), self.scenario.duration_periods
        middle = np.array(duration / 2)
        ways = self._pricing.ways(pairs, middle)
        effort = 2 / 3 * np.abs(ways.lead).min(axis=0)
        parting = TAU * duration * np.abs(pairs.end.node_rate - pairs.start.node_rate) / 2
        nodes = np.maximum(np.abs(wrapped(pairs.nodes_apart(middle) - ways.shift)).min(axis=0) - parting, 0)
        turn = length(*pairs.turn(nodes)[:2])
        whole = np.maximum(length(effort / time, turn), 1e-300)
        # The rest is for a turn made far out, where it is cheaper, and for terms of higher order.
        share = (
            (origin != target)
            * (0.9999 if self._pricing.flat else 0.99 - 0.05 * np.minimum(whole, 1))
            / whole
        )
        return Least(np.maximum(share * effort**2 / time, 1e-18 * (origin != target)), share * turn**2)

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
