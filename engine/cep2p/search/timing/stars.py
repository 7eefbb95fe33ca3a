"""What a hub and its partners burn at given times, with the best amounts, for many such stars at once."""

from typing import Literal, NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints, Legs
from cep2p.search.timing.ring import UNFLYABLE, Ring

# What the hub does. It tours its partners, but for `hosts`. `gives` is a donor and `collects` a receiver.
# One that `relays` has been filled by a tanker, and one that `fetches` first goes to the tanker itself.
Form = Literal["gives", "collects", "hosts", "relays", "fetches"]

ROUNDING_KG = 1e-11
_LEAST_EXCHANGE_KG = 1e-6


class Stars(NamedTuple):
    """Stars of one form and size. Satellites are the ring's numbers, and so are slots."""

    form: Form
    hub: Ints
    partners: Ints  # [star, partner], in the order of a tour
    ends: Ints  # [star, 1] for the hub of a tour; [star, partner] for guests
    tanker: Ints  # that fills the hub; -1 for none
    origin: Ints  # where the hub of a tour sets out from,
    ready: Floats  # and when

    def take(self, index: Ints | slice) -> "Stars":
        return Stars._make((self.form, *(each[index] for each in self[1:])))


class Outcome(NamedTuple):
    """[star, timing]. A star is `pointless` if one of its exchanges moves no fuel."""

    fuel: Floats
    short_kg: Floats
    drawn: Floats
    pointless: Floats


def permitted(ring: Ring, stars: Stars) -> Flags:
    """Whether each keeps the operator's rules."""
    rules, hub, partners = ring.rules, stars.hub[:, None], stars.partners
    movers = partners if stars.form == "hosts" else hub
    stays = stars.form == "relays" and not partners.shape[1]
    keeps = (rules.may_end(movers, stars.ends) & (stays | ~rules.fixed[movers])).all(axis=1)
    keeps &= (stars.tanker < 0) | rules.alone[stars.tanker, stars.hub]
    if partners.size and partners[0, 0] < len(ring.donors):
        wanted = rules.required[partners, hub].sum(axis=1) == rules.required.sum(axis=0)[stars.hub]
        return keeps & wanted & rules.allowed[partners, hub].all(axis=1)
    return keeps & rules.alone[hub, partners].all(axis=1)


def legs_of(stars: Stars) -> tuple[Ints, Ints]:
    source = [stars.tanker[:, None]] * (stars.form == "fetches")
    slots = np.hstack([stars.origin[:, None], *source, stars.partners, stars.ends])
    return slots[:, :-1], slots[:, 1:]


def toured(ring: Ring, stars: Stars, times: Floats) -> Outcome:
    edge = np.ones((*times.shape[:2], 1))
    leaves = np.concatenate([edge * stars.ready[:, None, None], times + ring.docked], axis=2)
    arrives = np.concatenate([times, edge * ring.duration], axis=2)
    origin, target = (ring.problem.home[each][:, None] for each in legs_of(stars))
    late = np.arange(origin.shape[2]) == origin.shape[2] - 1
    exponent = ring.exponent(Legs(stars.hub[:, None, None], origin, target, leaves, arrives, late))
    return _with_unflyable(poured(ring, stars, exponent), exponent)


def hosted(ring: Ring, stars: Stars, times: Floats) -> Outcome:
    hub, guest = stars.hub[:, None, None], stars.partners[:, None]
    first, last = (times == each(times, axis=2, keepdims=True) for each in (np.min, np.max))
    out = ring.exponent(Legs.of(guest, guest, hub, 0.0, times, ~first))
    back = ring.exponent(Legs.of(guest, hub, stars.ends[:, None], times + ring.docked, ring.duration, last))
    exponent = np.concatenate([out, back], axis=2)
    return _with_unflyable(poured(ring, stars, exponent), exponent)


def poured(ring: Ring, stars: Stars, exponent: Floats) -> Outcome:
    """From each leg's ΔV ÷ exhaust speed, [star, timing, leg]. Guests' legs out come before those back."""
    pour = {"gives": _giving, "collects": _collecting, "hosts": _hosting}.get(stars.form, _relaying)
    return pour(ring, stars, np.minimum(exponent, UNFLYABLE))


def _with_unflyable(outcome: Outcome, exponent: Floats) -> Outcome:
    return outcome._replace(
        short_kg=outcome.short_kg + 100 * (exponent * (exponent >= UNFLYABLE)).sum(axis=2)
    )


def _giving(ring: Ring, stars: Stars, exponent: Floats) -> Outcome:
    """The hub sheds what it will not need as early as its partners' tanks allow."""
    hub, worth = ring.bodies.take(stars.hub[:, None]), np.exp(exponent.cumsum(axis=2))  # in kg at the start
    need, room = -ring.spare_kg[stars.partners][:, None], ring.room_kg[stars.partners][:, None]
    surplus = hub.start_kg - (need * worth[..., :-1]).sum(axis=2) - hub.least_kg * worth[..., -1]
    shed = np.minimum(((room - need) * worth[..., :-1]).cumsum(axis=2), np.maximum(surplus, 0)[..., None])
    given = need + np.diff(shed, axis=2, prepend=0) / worth[..., :-1]
    fuel = hub.start_kg - given.sum(axis=2) - hub.least_kg - (surplus - shed[..., -1]) / worth[..., -1]
    return Outcome(fuel, np.maximum(-surplus, 0), 0 * fuel, 0 * fuel)


def _relaying(ring: Ring, stars: Stars, exponent: Floats) -> Outcome:
    """The hub takes from the tanker just what it and its partners need."""
    hub, fetches = ring.bodies.take(stars.hub[:, None]), stars.form == "fetches"
    arrives = hub.start_kg * np.exp(-exponent[..., 0] * fetches)
    worth, need = np.exp(exponent[..., fetches:].cumsum(axis=2)), -ring.spare_kg[stars.partners][:, None]
    loaded = (need * worth[..., :-1]).sum(axis=2) + hub.least_kg * worth[..., -1]
    fuel = hub.start_kg - arrives + loaded - need.sum(axis=2) - hub.least_kg
    short_kg = np.maximum(loaded - hub.full_kg, 0) + np.maximum(hub.dry_kg - arrives, 0)
    return Outcome(fuel, short_kg, loaded - arrives, 1.0 * (loaded - arrives < _LEAST_EXCHANGE_KG))


def _collecting(ring: Ring, stars: Stars, exponent: Floats) -> Outcome:
    """The hub takes no more than it needs, and as late as it can."""
    hub, growth = ring.bodies.take(stars.hub[:, None]), np.exp(exponent)
    mass, fuel, short_kg, pointless = hub.least_kg + 0 * growth[..., 0], 0.0, 0.0, False
    for call in reversed(range(stars.partners.shape[1])):
        leaves, spare = mass * growth[..., call + 1], ring.spare_kg[stars.partners[:, call, None]]
        fuel += leaves - mass
        mass = np.maximum(leaves - spare, hub.dry_kg) if call else hub.start_kg / growth[..., 0]
        short_kg += np.maximum(leaves - hub.full_kg, 0) + np.maximum(leaves - spare - mass, 0)
        pointless |= leaves - mass < _LEAST_EXCHANGE_KG
    short_kg += np.maximum(hub.dry_kg - mass, 0)
    return Outcome(fuel + hub.start_kg - mass, np.asarray(short_kg), 0 * mass, np.asarray(1.0 * pointless))


def _hosting(ring: Ring, stars: Stars, exponent: Floats) -> Outcome:
    """Receivers take just what they need. Donors leave as much as the host's tank holds."""
    hub, (out, back) = stars.hub[:, None, None], np.split(exponent, 2, axis=2)
    body, keeps = ring.bodies.take(stars.partners[:, None]), np.exp(-back)
    arrives, leaves = body.start_kg * np.exp(-out), body.least_kg / keeps
    short_kg = np.maximum(body.dry_kg - arrives, 0).sum(axis=2)
    short_kg += np.maximum((leaves - arrives).sum(axis=2) - ring.spare_kg[hub[..., 0]], 0)
    pointless = 0 * short_kg
    if (ring.spare_kg[stars.hub] >= 0).all():
        short_kg += np.maximum(leaves - body.full_kg, 0).sum(axis=2)
    else:  # the donors with the dearest way back leave the most behind
        short_kg += np.maximum(leaves - arrives, 0).sum(axis=2)
        order = keeps.argsort(axis=2)
        offered = np.take_along_axis(np.maximum(arrives - leaves, 0), order, 2)
        given = np.diff(np.minimum(offered.cumsum(axis=2), ring.room_kg[hub]), axis=2, prepend=0)
        leaves = arrives - np.take_along_axis(given, order.argsort(axis=2), 2)
        pointless = 1.0 * (given < _LEAST_EXCHANGE_KG).any(axis=2)
    fuel = (body.start_kg - arrives + leaves * (1 - keeps)).sum(axis=2)
    return Outcome(fuel, short_kg, 0 * fuel, pointless)
