"""A lower bound on a group's fuel in closed form, which spares most groups from being timed at all.

It is the square-root rule of `ring.py`, with the least that each traveller can weigh at the end of each leg.
That is the greatest of three masses:

- its dry mass;
- its own minimum, with what it has yet to give;
- its starting mass, less all that it can have given and all that it can have burned.
"""

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.timing.groups import Groups
from cep2p.search.timing.ring import Ring


def quick_bound_kg(ring: Ring, groups: Groups, at_most_kg: Floats) -> Floats:
    """[group]. It assumes that the group burns no more than `at_most_kg`, and so never exceeds that."""
    if groups.form == "hosts":
        bound_kg = _of_guests(ring, groups, at_most_kg)
    else:
        bound_kg = _of_tour(ring, groups, at_most_kg)
    return np.minimum(np.maximum(bound_kg, _to_need_everyone_kg(ring, groups)), at_most_kg)


def _of_guests(ring: Ring, groups: Groups, at_most_kg: Floats) -> Floats:
    guests = ring.bodies.take(groups.partners)
    arrives_kg = np.maximum(guests.start_kg - at_most_kg[:, None], guests.dry_kg)
    weight = np.dstack([arrives_kg, guests.least_kg]) / guests.exhaust[:, :, None]
    hub = np.broadcast_to(groups.hub[:, None], groups.partners.shape)
    path = np.dstack([groups.partners, hub, groups.ends])
    return _square_root_rule(ring, path, weight, np.array(ring.duration - ring.docked)).sum(axis=1)


def _of_tour(ring: Ring, groups: Groups, at_most_kg: Floats) -> Floats:
    hub, nothing = ring.bodies.take(groups.hub[:, None]), np.zeros((groups.size, 1))
    need_kg, room_kg = -ring.spare_kg[groups.partners], ring.room_kg[groups.partners]
    if groups.form == "collects":
        room_kg = np.zeros(room_kg.shape)
    if groups.form == "fetches":  # it may reach the tanker with nothing
        need_kg, room_kg = np.hstack([nothing - np.inf, need_kg]), np.hstack([nothing, room_kg])
    yet_to_give_kg = np.hstack([need_kg, nothing])[:, ::-1].cumsum(axis=1)[:, ::-1]
    given_kg = np.hstack([nothing, room_kg]).cumsum(axis=1)

    mass_kg = np.maximum(hub.dry_kg, hub.least_kg + yet_to_give_kg)
    mass_kg = np.maximum(mass_kg, hub.start_kg - given_kg - at_most_kg[:, None])
    travel_time = ring.duration - groups.ready - groups.exchanges * ring.docked
    return _square_root_rule(ring, groups.path(ring), mass_kg / hub.exhaust, travel_time)


def _square_root_rule(ring: Ring, path: Ints, weight: Floats, travel_time: Floats) -> Floats:
    """(Σ √(w·A))² ÷ T + Σ w·B, over the last axis."""
    sqrt_phasing, turning = ring.terms_between(path[..., :-1], path[..., 1:])
    time = np.maximum(travel_time - weight.shape[-1] * ring.transfers.overhead, 1e-9)
    return (np.sqrt(weight) * sqrt_phasing).sum(axis=-1) ** 2 / time + (weight * turning).sum(axis=-1)


def _to_need_everyone_kg(ring: Ring, groups: Groups) -> Floats:
    """Every exchange of a group must move fuel. With rich givers, that is so only if it burns this much."""
    hub, spare_kg = ring.bodies.take(groups.hub), ring.spare_kg[groups.partners]
    if groups.form == "fetches":
        # It takes from the tanker what it burns beyond its members' spare fuel, which must be more than
        # nothing.
        return groups.spare_kg(ring)
    if groups.form == "collects":
        # It takes from the first donor only if it burns more than it and the later donors can spare, or if it
        # would otherwise run dry, and so burns all of its own fuel.
        return np.minimum(groups.spare_kg(ring) - spare_kg[:, 0], hub.start_kg - hub.dry_kg)
    if groups.form == "hosts":
        # The carrier gives only if the other guests, after what they burn, cannot fill the host's tank. They
        # have least to spare if the carrier is the richest.
        return spare_kg.sum(axis=1) - spare_kg.max(axis=1) - ring.room_kg[groups.hub]
    return np.zeros(groups.size)
