"""Labelling for groups whose hub travels, with a completion bound from a Lagrangian relaxation of time.

By the square-root rule of `timing/ring.py`, a tour with a time T for its legs burns at least S²/T + Σ w·B,
where S = Σ √(w·A). So a label holds the part of S that it has flown, and what it has *earned*: the duals of
its rows, less its part of Σ w·B.

The square ties the rest of a tour to its beginning. It is undone by S²/T ≥ 2·q·S − q²·T, which holds for any
q. Let w be the least weight that the hub can have, and put q = p/√w. Then every finished tour has a reduced
cost of at least

    2·p·S_so_far/√w − p²·T/w − earned + completion_p(last stop, stops still allowed)

where the completion is the least of Σ (2·p·√A + w·B − duals) over the ways onward. That is a shortest path,
which may visit a partner twice, and is tabulated once for each of several p. A label takes the best of them.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.groups.labelling import ROUNDING_KG, Beam, Pattern
from cep2p.search.settings.groups import PRICING
from cep2p.search.timing.groups import Groups


class _Labels(NamedTuple):
    start: Ints
    partners: Ints  # [label, partner]
    at: Ints  # the satellite in whose home it is
    flown: Floats  # its part of S
    earned_kg: Floats
    load_kg: Floats  # what its partners need, which is negative for donors, and its part of Σ w·B


def toured_groups(beam: Beam, pattern: Pattern) -> Iterator[Groups]:
    """A batch for each number of partners."""
    touring = _Touring(beam, pattern)
    if touring.most_fuel_kg < 0:
        return
    labels = touring.first_labels()
    for size in range(pattern.most + 1):
        if size >= pattern.fewest:
            yield touring.finished(labels)
        if size < pattern.most:
            labels = touring.extended(labels)
        if not len(labels.start):
            return


class _Touring:
    """Its arrays are [start], as those of the pattern are."""

    def __init__(self, beam: Beam, pattern: Pattern) -> None:
        ring, duals, hub = beam.ring, beam.duals, pattern.hub
        self._beam, self._ring, self._pattern = beam, ring, pattern
        self._body = body = ring.bodies.take(hub)
        self._may_meet = pattern.may_meet(ring)
        self._lightest_kg = body.dry_kg if pattern.form == "collects" else body.least_kg
        self._weight = self._lightest_kg / body.exhaust

        # What its load and its fuel may add up to. A hub that collects is checked only once it is finished.
        if pattern.form == "gives":
            self._means_kg = ring.spare_kg[hub]
        elif pattern.form == "collects":
            self._means_kg = np.full(len(hub), np.inf)
        else:
            self._means_kg = body.full_kg - body.least_kg
        # A hub that fetches has burned some of its fuel before it is filled, so fuel is not counted there.
        self._counts_fuel = pattern.form != "fetches"

        self._stop_time = ring.docked + ring.transfers.overhead
        self._travel_time = ring.duration - ring.transfers.overhead - pattern.ready
        if pattern.form == "fetches":
            self._travel_time -= self._stop_time

        self._own_kg = duals.satellite[hub] - pattern.visit_kg
        if pattern.form == "relays":
            self._own_kg += duals.meeting[hub]
        self._stop_kg = beam.staying[pattern.pool]
        best_stops_kg = np.maximum(np.sort(self._stop_kg)[::-1][: pattern.most], 0).sum()
        # No group that burns more than this has a reduced cost under the limit.
        self.most_fuel_kg = float(beam.below_kg + self._own_kg.max() + duals.final.max() + best_stops_kg)

    def first_labels(self) -> _Labels:
        ring, pattern, count = self._ring, self._pattern, len(self._pattern.hub)
        nobody, zero = np.zeros((count, 0), np.intp), np.zeros(count)
        if pattern.form != "fetches":
            return _Labels(np.arange(count), nobody, pattern.hub, zero, self._own_kg, zero)
        weight, leg = self._first_weight(pattern.hub, self._body.dry_kg), (pattern.hub, pattern.tanker)
        flown, earned_kg = np.sqrt(weight) * ring.sqrt_phasing[leg], self._own_kg - weight * ring.turning[leg]
        return _Labels(np.arange(count), nobody, pattern.tanker, flown, earned_kg, zero)

    def extended(self, labels: _Labels) -> _Labels:
        """By one partner each. The arrays here are [label, partner of the pool]."""
        ring, pattern, start = self._ring, self._pattern, labels.start
        size, hub, need_kg = labels.partners.shape[1] + 1, pattern.hub[start], -ring.spare_kg[pattern.pool]
        time = self._time(start, size)[:, None]

        arrives_kg = self._lightest_kg[start, None] + np.maximum(need_kg, 0)
        weight = arrives_kg / self._body.exhaust[start, None]
        if size == 1 and pattern.form in ("gives", "collects"):
            weight = self._first_weight(hub[:, None], arrives_kg)
        leg = labels.at[:, None], pattern.pool
        flown = labels.flown[:, None] + np.sqrt(weight) * ring.sqrt_phasing[leg]
        turning_kg = weight * ring.turning[leg]
        earned_kg = labels.earned_kg[:, None] + self._stop_kg - turning_kg
        load_kg = labels.load_kg[:, None] + need_kg + turning_kg

        left_kg = self._means_kg[start, None] - load_kg - (flown**2 / time if self._counts_fuel else 0)
        more = np.full(flown.shape, pattern.most - size)  # partners that may follow
        if need_kg.min() > 0:
            more = np.clip(left_kg // need_kg.min(), 0, more).astype(np.intp)
        has_met = (pattern.pool[:, None] == np.column_stack([hub, labels.partners])[:, None]).any(axis=2)
        is_open = self._may_meet[start] & ~has_met & (left_kg >= -ROUNDING_KG)
        bound_kg = np.where(
            is_open, self._least_fuel_less_duals(start, flown, time, more) - earned_kg, np.inf
        )

        kept = label, partner = self._beam.best_labels(hub, bound_kg)
        partners = np.column_stack([labels.partners[label], pattern.pool[partner]])
        return _Labels(
            start[label], partners, pattern.pool[partner], flown[kept], earned_kg[kept], load_kg[kept]
        )

    def finished(self, labels: _Labels) -> Groups:
        """With each end that it could afford. The arrays here are [label, end]."""
        ring, pattern, beam = self._ring, self._pattern, self._beam
        hub, size = pattern.hub[labels.start], labels.partners.shape[1]
        ends_at_home = beam.goes_home or (pattern.form == "relays" and not size)
        ends = hub[:, None] if ends_at_home else np.tile(np.arange(ring.size), (len(hub), 1))

        weight = (self._body.least_kg / self._body.exhaust)[labels.start, None]
        leg = labels.at[:, None], ends
        flown = labels.flown[:, None] + np.sqrt(weight) * ring.sqrt_phasing[leg]
        fuel_kg = flown**2 / self._time(labels.start, size)[:, None] + weight * ring.turning[leg]

        means_kg = ring.spare_kg[hub] if pattern.form == "collects" else self._means_kg[labels.start]
        counted_kg = fuel_kg if self._counts_fuel else np.zeros(fuel_kg.shape)
        is_open = counted_kg <= (means_kg - labels.load_kg)[:, None] + ROUNDING_KG
        if not ends_at_home:
            is_open &= ring.rules.may_end(hub[:, None], ends)
            np.put_along_axis(is_open, labels.partners, False, axis=1)  # they are still in their own slots
        bound_kg = np.where(is_open, fuel_kg - labels.earned_kg[:, None] - beam.duals.final[ends], np.inf)
        label, end = beam.best_groups(hub, bound_kg, size)
        return pattern.groups(labels.start[label], labels.partners[label], ends[label, end, None])

    def _time(self, start: Ints, partners: int) -> Floats:
        """T"""
        return np.maximum(self._travel_time[start] - partners * self._stop_time, 1e-9)

    def _first_weight(self, who: Ints, arrives_kg: Floats) -> Floats:
        """Of a leg that starts with the satellite's own tank, and ends with at least `arrives_kg`.

        It burns ΔV ÷ exhaust speed times the logarithmic mean of its two masses, which is at least their
        geometric mean."""
        start_kg = self._ring.bodies.start_kg[who]
        return (
            np.sqrt(start_kg * np.maximum(arrives_kg, start_kg - self.most_fuel_kg))
            / self._ring.bodies.exhaust[who]
        )

    def _least_fuel_less_duals(self, start: Ints, flown: Floats, time: Floats, more: Ints) -> Floats:
        """The bound at the top of this module, but for what has been earned."""
        weight, pool_size = self._weight[start, None], len(self._pattern.pool)
        _, _, homes, _ = self._completions.shape
        home = start[:, None] if self._beam.goes_home else 0
        cell = (more * homes + home) * pool_size + np.arange(pool_size)
        scaled, bound_kg = flown / np.sqrt(weight), np.full(flown.shape, -np.inf)
        for p, completion in zip(self._multipliers, self._completions, strict=True):
            np.maximum(bound_kg, 2 * p * scaled - p**2 * time / weight + completion.take(cell), out=bound_kg)
        return bound_kg

    @cached_property
    def _multipliers(self) -> Floats:
        """The best p for a tour that burns F is √(F·w/T)."""
        largest = np.sqrt(self.most_fuel_kg * self._weight.mean() / self._ring.duration)
        return np.linspace(0, 1, PRICING.time_multipliers) * largest

    @cached_property
    def _completions(self) -> Floats:
        """[p, most further stops, the start whose home it must end in or just one for any, last stop]"""
        ring, pool, beam = self._ring, self._pattern.pool, self._beam
        p, weight = self._multipliers[:, None, None], self._weight.min()

        def leg(origin: Ints, target: Ints) -> Floats:
            cost = 2 * p * ring.sqrt_phasing[origin, target] + weight * ring.turning[origin, target]
            return np.where(origin == target, np.inf, cost)

        ends = (self._pattern.hub if beam.goes_home else np.arange(ring.size))[:, None]
        to_end = leg(pool, ends) - beam.duals.final[ends]
        if not beam.goes_home:
            to_end = to_end.min(axis=1, keepdims=True)
        to_next = leg(pool[:, None], pool) - self._stop_kg  # [p, last stop, next stop]
        tables = [to_end]
        for _ in range(self._pattern.most - 1):
            by_next = [(to_next + onward[:, None]).min(axis=2) for onward in tables[-1].swapaxes(0, 1)]
            tables.append(np.minimum(to_end, np.stack(by_next, axis=1)))
        return np.stack(tables, axis=1)
