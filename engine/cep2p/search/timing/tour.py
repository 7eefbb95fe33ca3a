"""A hub that travels from stop to stop, as a sequence to be timed. `sequences.py` explains the fuel U."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints, Legs
from cep2p.search.timing.amounts import Outcome, outcome_of, poured_in_order
from cep2p.search.timing.groups import Groups
from cep2p.search.timing.ring import Exponent, Ring
from cep2p.search.timing.sequences import Step, grown, nearest_whole_laps, whole_laps_in
from cep2p.search.timing.trellis import PROHIBITIVE, Trellis


class Errands(Protocol):
    """What the partners of one tanker go on to do with its fuel."""

    @property
    def passed_on_kg(self) -> Floats:
        """[stop]: what each gives to others."""

    def burned_kg(self, starts: Floats) -> Floats:
        """[stop, option]: what each burns on the way, if it is filled at these times."""


@dataclass(frozen=True)
class Tour:
    """Hubs that travel: donors, receivers, relays or tankers. Only a single tour may have `errands`."""

    ring: Ring
    groups: Groups
    errands: Errands | None = None

    def take(self, index: Ints) -> "Tour":
        return replace(self, groups=self.groups.take(index))

    @cached_property
    def _path(self) -> Ints:
        return self.groups.path(self.ring)

    @cached_property
    def _ahead(self) -> Floats:
        """[sequence, leg], in turns"""
        return self.ring.transfers.ahead(self._path[:, :-1], self._path[:, 1:])

    @property
    def soonest(self) -> Floats:
        """[sequence, stop]: its time if no leg took any."""
        return self.groups.ready[:, None] + self.ring.docked * np.arange(self.groups.exchanges)

    @property
    def travel_time(self) -> Floats:
        """[sequence]: that its legs share."""
        return self.ring.duration - self.groups.ready - self.ring.docked * self.groups.exchanges

    @property
    def most_fuel_kg(self) -> Floats:
        """[sequence]: that its tanks could pay for."""
        ring, groups = self.ring, self.groups
        if groups.form in ("gives", "collects"):
            return groups.spare_kg(ring)
        hub = ring.bodies.take(groups.hub)
        on_the_way_there = hub.start_kg - hub.dry_kg if groups.form == "fetches" else 0
        return groups.spare_kg(ring) + ring.room_kg[groups.hub] + on_the_way_there

    def first_times(self) -> Floats:
        """By the square-root rule of `ring.py`, with the masses that it would have if it burned evenly."""
        sqrt_phasing, _ = self.ring.terms_between(self._path[:, :-1], self._path[:, 1:])
        hub, flown = self.ring.bodies.take(self.groups.hub), sqrt_phasing.cumsum(axis=1)
        exponent = flown[:, -1] ** 2 / (hub.exhaust * np.maximum(self.travel_time, 1e-9))
        fuel_kg = np.minimum(-hub.start_kg * np.expm1(-exponent), self.most_fuel_kg)
        start_kg, handed_kg, _ = self._amounts(fuel_kg, np.zeros(self.groups.partners.shape))
        mass_kg = start_kg[:, None] - fuel_kg[:, None] * flown / flown[:, -1:]
        mass_kg[:, 1:] -= handed_kg.cumsum(axis=1)
        weight = np.sqrt(np.maximum(mass_kg, hub.dry_kg[:, None])) * sqrt_phasing
        travelled = self.ring.split_times(self.groups.hub, self._path, weight, self.travel_time)
        return self.on_whole_laps(self.soonest + travelled)

    def on_whole_laps(self, wanted: Floats) -> Floats:
        """The nearest times at which each leg has just finished a whole number of revolutions."""
        return nearest_whole_laps(self.ring, wanted, self.soonest, self._ahead)

    def whole_laps_within(self, earliest: Floats, latest: Floats) -> Floats:
        """Times at which each leg makes as many whole revolutions as a path of intervals allows it."""
        leaves = np.column_stack([self.groups.ready, earliest[:, :-1] + self.ring.docked])
        return self.soonest + whole_laps_in(latest - leaves, self._ahead[:, :-1]).cumsum(axis=1)

    def options(self, times: Floats, step: Step) -> Floats:
        return times[:, :, None] + step.shifts

    def outcome(self, times: Floats, exponent: Exponent) -> Outcome:
        ring, groups, path = self.ring, self.groups, self._path
        leaves = np.column_stack([groups.ready, times + ring.docked])
        arrives = np.column_stack([times, np.full(groups.size, ring.duration)])
        is_last = np.arange(groups.exchanges + 1) == groups.exchanges
        exponents = exponent(Legs(groups.hub[:, None], path[:, :-1], path[:, 1:], leaves, arrives, is_last))
        if self.errands is None:
            return outcome_of(ring, groups, exponents)
        burned_kg = self.errands.burned_kg(times.T)[:, 0]
        outcome = outcome_of(ring, groups, exponents, burned_kg + self.errands.passed_on_kg)
        return outcome._replace(fuel_kg=outcome.fuel_kg + burned_kg.sum())

    def trellis(self, earliest: Floats, latest: Floats, fuel_kg: Floats, exponent: Exponent) -> Trellis:
        hub, growth = self.ring.bodies.take(self.groups.hub), self._growth(earliest, latest, exponent)
        errands_kg = (
            np.zeros(earliest.shape) if self.errands is None else self.errands.burned_kg(earliest[0])[None]
        )
        start_kg, handed_kg, end_kg = self._amounts(
            np.minimum(fuel_kg, self.most_fuel_kg), errands_kg[:, :, 0]
        )
        handed_kg = handed_kg[:, :, None] + (errands_kg - errands_kg[:, :, :1])
        first_arrival_kg = start_kg[:, None] / growth[0][:, 0]
        handed_kg[:, 0] += PROHIBITIVE * np.maximum(hub.dry_kg[:, None] - first_arrival_kg, 0)
        return Trellis(start_kg, growth, handed_kg, end_kg, hub.dry_kg, hub.full_kg)

    def _amounts(self, fuel_kg: Floats, errands_kg: Floats) -> tuple[Floats, Floats, Floats]:
        """If it burns `fuel_kg`: its mass at the start, what it hands over at each stop, and its final
        mass."""
        ring, groups, hub = self.ring, self.groups, self.ring.bodies.take(self.groups.hub)
        need_kg, surplus_kg = -ring.spare_kg[groups.partners], groups.spare_kg(ring) - fuel_kg
        if groups.form == "relays":  # it sets out with just enough
            return hub.start_kg - surplus_kg, need_kg, hub.least_kg
        if groups.form == "fetches":  # it takes just enough from the tanker
            return hub.start_kg, np.column_stack([surplus_kg, need_kg]), hub.least_kg
        if groups.form == "collects":  # what it lacks and burns comes from the last donors that have it
            taken_kg = poured_in_order(fuel_kg - ring.spare_kg[groups.hub], -need_kg[:, ::-1])[:, ::-1]
            return hub.start_kg, -taken_kg, hub.least_kg
        # It gives, and what it does not burn goes to the first partners that have room for it.
        if self.errands is not None:
            need_kg = need_kg + errands_kg + self.errands.passed_on_kg
            surplus_kg = np.maximum(surplus_kg - self.errands.passed_on_kg.sum(), 0)
        shed_kg = poured_in_order(surplus_kg, np.maximum(ring.room_kg[groups.partners] - need_kg, 0))
        return hub.start_kg, need_kg + shed_kg, hub.least_kg + surplus_kg - shed_kg.sum(axis=1)

    def _growth(self, earliest: Floats, latest: Floats, exponent: Exponent) -> list[Floats]:
        """The first leg, those between stops and the last are asked for apart, as their shapes differ."""
        hub, path = self.groups.hub[:, None, None, None], self._path[:, :, None, None]
        leaves, arrives = earliest[:, :, :, None] + self.ring.docked, latest[:, :, None, :]
        ready = self.groups.ready[:, None, None, None]
        parts = [Legs.of(hub, path[:, :1], path[:, 1:2], ready, arrives[:, :1])]
        if self.groups.exchanges > 1:
            parts.append(Legs.of(hub, path[:, 1:-2], path[:, 2:-1], leaves[:, :-1], arrives[:, 1:]))
        parts.append(Legs.of(hub, path[:, -2:-1], path[:, -1:], leaves[:, -1:], self.ring.duration, True))
        return [leg for legs in parts for leg in grown(exponent(legs)).swapaxes(0, 1)]
