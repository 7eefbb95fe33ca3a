"""What groups burn on given legs, when each exchange moves the amount that burns least.

By the rocket equation a leg of exponent x turns a mass m into m·e^(−x). So fuel should be carried as little
as possible: a hub that gives sheds it as early as its partners' tanks allow, and one that takes does so as
late as it can. These are closed forms of `physics/amounts.py`, for many groups at once.

In every function `exponent` is [group, leg], and masses are those of whole satellites.
"""

from typing import NamedTuple, assert_never

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags
from cep2p.search.timing.groups import Groups
from cep2p.search.timing.ring import UNFLYABLE, Ring

ROUNDING_KG = 1e-11
_LEAST_EXCHANGE_KG = 1e-6
_FAILING_KG = 1e7  # more than any group can burn, since no satellite weighs more
_MOST_EXPONENT = 100  # of many legs together, which keeps e^x finite
_UNFLYABLE_SHORT_KG = 100  # for each unit of such a leg's exponent, so that it outweighs a small shortage


class Outcome(NamedTuple):
    """[group]"""

    fuel_kg: Floats
    short_kg: Floats  # by how much its tanks' limits are broken
    is_pointless: Flags  # one of its exchanges moves no fuel, so that a smaller group does the same

    @property
    def score(self) -> Floats:
        """Lower is better. Any times that work come before any that do not."""
        return self.fuel_kg + penalty(self.short_kg)

    @property
    def flyable_kg(self) -> Floats:
        """The fuel, or inf for a group that cannot be in a plan."""
        return np.where((self.short_kg > ROUNDING_KG) | self.is_pointless, np.inf, self.fuel_kg)


def penalty(short_kg: Floats) -> Floats:
    """It falls with the shortage, which leads a descent from times that fail to times that work."""
    return np.where(short_kg > ROUNDING_KG, _FAILING_KG * (1 + short_kg / 10), 0)


def poured_in_order(total_kg: Floats, room_kg: Floats) -> Floats:
    """[sequence, tank]: each one's part of the total, if they are filled or emptied in turn."""
    return np.diff(np.minimum(room_kg.cumsum(axis=1), total_kg[:, None]), axis=1, prepend=0)


def outcome_of(ring: Ring, groups: Groups, exponent: Floats, errands_kg: Floats | float = 0.0) -> Outcome:
    """A host's guests have all their legs out first, and then all their legs back. `errands_kg` [group,
    partner] is what each partner of a hub that gives needs on top of its own minimum."""
    capped = np.minimum(exponent, UNFLYABLE)
    if groups.form == "gives":
        outcome = _giving(ring, groups, capped, errands_kg)
    elif groups.form == "collects":
        outcome = _collecting(ring, groups, capped)
    elif groups.form == "hosts":
        outcome = _hosting(ring, groups, capped)
    elif groups.form == "relays" or groups.form == "fetches":
        outcome = _relaying(ring, groups, capped)
    else:
        assert_never(groups.form)
    unflyable = np.where(exponent >= UNFLYABLE, np.minimum(exponent, _FAILING_KG), 0).sum(axis=1)
    return outcome._replace(short_kg=outcome.short_kg + _UNFLYABLE_SHORT_KG * unflyable)


def _giving(ring: Ring, groups: Groups, exponent: Floats, errands_kg: Floats | float) -> Outcome:
    hub = ring.bodies.take(groups.hub)
    need = errands_kg - ring.spare_kg[groups.partners]
    extra_room = np.maximum(ring.room_kg[groups.partners] - need, 0)
    # A kilogram at the end of each leg takes this many at the start. `surplus` and `shed` are in those.
    growth = np.exp(np.minimum(exponent.cumsum(axis=1), _MOST_EXPONENT))
    at_stops, at_end = growth[:, :-1], growth[:, -1]
    surplus = hub.start_kg - (need * at_stops).sum(axis=1) - hub.least_kg * at_end
    shed = np.minimum((extra_room * at_stops).cumsum(axis=1), np.maximum(surplus, 0)[:, None])

    given = need + np.diff(shed, axis=1, prepend=0) / at_stops
    final_kg = hub.least_kg + (surplus - shed[:, -1]) / at_end
    fuel = hub.start_kg - given.sum(axis=1) - final_kg
    return Outcome(fuel, np.maximum(-surplus, 0), np.zeros(groups.size, bool))


def _relaying(ring: Ring, groups: Groups, exponent: Floats) -> Outcome:
    """The hub takes from the tanker just what it and its partners need."""
    hub, need = ring.bodies.take(groups.hub), -ring.spare_kg[groups.partners]
    arrives_kg = hub.start_kg
    if groups.form == "fetches":
        arrives_kg, exponent = hub.start_kg * np.exp(-exponent[:, 0]), exponent[:, 1:]
    growth = np.exp(np.minimum(exponent.cumsum(axis=1), _MOST_EXPONENT))
    loaded_kg = (need * growth[:, :-1]).sum(axis=1) + hub.least_kg * growth[:, -1]

    fuel = (hub.start_kg - arrives_kg) + (loaded_kg - need.sum(axis=1) - hub.least_kg)
    short_kg = np.maximum(loaded_kg - hub.full_kg, 0) + np.maximum(hub.dry_kg - arrives_kg, 0)
    return Outcome(fuel, short_kg, loaded_kg - arrives_kg < _LEAST_EXCHANGE_KG)


def _collecting(ring: Ring, groups: Groups, exponent: Floats) -> Outcome:
    """Backward from the end: the hub must reach each donor with what that donor cannot give it."""
    hub, growth = ring.bodies.take(groups.hub), np.exp(exponent)
    fuel, short_kg, is_pointless = np.zeros(groups.size), np.zeros(groups.size), np.zeros(groups.size, bool)
    arrives_kg = hub.least_kg
    for stop in reversed(range(groups.exchanges)):
        leaves_kg = arrives_kg * growth[:, stop + 1]
        fuel += leaves_kg - arrives_kg
        needed_kg = leaves_kg - ring.spare_kg[groups.partners[:, stop]]
        arrives_kg = np.maximum(needed_kg, hub.dry_kg) if stop else hub.start_kg / growth[:, 0]
        short_kg += np.maximum(leaves_kg - hub.full_kg, 0) + np.maximum(needed_kg - arrives_kg, 0)
        is_pointless |= leaves_kg - arrives_kg < _LEAST_EXCHANGE_KG
    short_kg += np.maximum(hub.dry_kg - arrives_kg, 0)
    return Outcome(fuel + hub.start_kg - arrives_kg, short_kg, is_pointless)


def _hosting(ring: Ring, groups: Groups, exponent: Floats) -> Outcome:
    """Guests that are receivers take just what they need. Donors leave as much as the host's tank holds."""
    guests = ring.bodies.take(groups.partners)
    kept_out, kept_back = np.split(np.exp(-exponent), 2, axis=1)
    arrives_kg, leaves_kg = guests.start_kg * kept_out, guests.least_kg / kept_back
    short_kg = np.maximum(guests.dry_kg - arrives_kg, 0).sum(axis=1)
    short_kg += np.maximum((leaves_kg - arrives_kg).sum(axis=1) - ring.spare_kg[groups.hub], 0)
    is_pointless = np.zeros(groups.size, bool)

    if groups.have_donor_hubs(ring):
        short_kg += np.maximum(leaves_kg - guests.full_kg, 0).sum(axis=1)
    else:  # the donors with the dearest way back are the first to leave their spare fuel behind
        short_kg += np.maximum(leaves_kg - arrives_kg, 0).sum(axis=1)
        order = kept_back.argsort(axis=1)
        offered = np.take_along_axis(np.maximum(arrives_kg - leaves_kg, 0), order, 1)
        given = poured_in_order(ring.room_kg[groups.hub], offered)
        leaves_kg = arrives_kg - np.take_along_axis(given, order.argsort(axis=1), 1)
        is_pointless = np.asarray((given < _LEAST_EXCHANGE_KG).any(axis=1))
    fuel = (guests.start_kg - arrives_kg + leaves_kg * (1 - kept_back)).sum(axis=1)
    return Outcome(fuel, short_kg, is_pointless)
