"""What is known of each star's timing: the best times found, and a floor under all others."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.search.groups.master import Group
from cep2p.search.timing.bounding import TOLERANCE, quick_floors_kg, searched
from cep2p.search.timing.descent import costs_of
from cep2p.search.timing.ring import Ring
from cep2p.search.timing.stars import Stars


@dataclass
class Timing:
    """The `group` burns inf if no times that work have been found. `at_floor` is the same star as it would
    be if it burned only what is proven."""

    group: Group
    at_floor: Group
    given_up: bool = False

    @property
    def is_unsure(self) -> bool:
        return self.at_floor.fuel < self.group.fuel * (1 - TOLERANCE)


def first_timings(ring: Ring, stars: Stars, toll_kg: float) -> list[Timing]:
    """By descent, with quick floors. The toll is added to each one's fuel."""
    costs = costs_of(ring, stars)
    timed = _groups(ring, stars, costs.times, costs.fuel, toll_kg)
    at_floor = _groups(ring, stars, costs.times, quick_floors_kg(ring, stars, costs.fuel), toll_kg)
    return list(map(Timing, timed, at_floor))


def retime(ring: Ring, stars: Stars, timings: Sequence[Timing], rise_kg: Floats, toll_kg: float) -> None:
    """Try to raise each floor by so much, and keep any better times that turn up."""
    fuel_kg, floor_kg = np.array([(each.group.fuel, each.at_floor.fuel) for each in timings]).T - toll_kg
    enough_kg = np.minimum(fuel_kg, (floor_kg + rise_kg) * (1 + TOLERANCE))
    found = searched(ring, stars, floor_kg, enough_kg)
    at_floor = _groups(ring, stars, found.times, np.minimum(found.floor_kg, fuel_kg), toll_kg)
    for timing, group, given_up in zip(timings, at_floor, found.given_up.tolist(), strict=True):
        timing.at_floor, timing.given_up = group, given_up
    if len(promising := np.flatnonzero(found.promise_kg < enough_kg * (1 - TOLERANCE / 2))):
        some = stars.take(promising)
        costs = costs_of(ring, some, found.times[promising])
        for number, group in zip(
            promising.tolist(), _groups(ring, some, costs.times, costs.fuel, toll_kg), strict=True
        ):
            timings[number].given_up = True  # its floor is as near its promise as the search can bring it
            if group.fuel < timings[number].group.fuel:
                timings[number].group = group


def _groups(ring: Ring, stars: Stars, times: Floats, fuel_kg: Floats, toll_kg: float) -> list[Group]:
    """A tanker gives a star what it burns and what its members lack."""
    spare_kg = ring.bodies.start_kg - ring.bodies.least_kg
    drawn_kg = fuel_kg - spare_kg[stars.hub] - spare_kg[stars.partners].sum(axis=1)
    drawn_kg = np.where((stars.tanker >= 0) & (fuel_kg < np.inf), drawn_kg, 0)
    fields = (each.tolist() for each in (*stars[1:5], times, fuel_kg + toll_kg, drawn_kg))
    return [
        Group(stars.form, hub, tuple(partners), tuple(ends), tanker, tuple(starts), fuel, drawn)
        for hub, partners, ends, tanker, starts, fuel, drawn in zip(*fields, strict=True)
    ]
