"""What a hub and its partners burn, at their best times and amounts, for many such stars at once."""

from collections.abc import Callable
from functools import cache
from itertools import permutations, product
from typing import Literal, NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.search.costs.problem import Ints
from cep2p.search.tours.ring import UNFLYABLE, Ring

# What the hub does. It tours its partners, but for `hosts`. `gives` is a donor and `collects` a receiver.
# One that `relays` has been filled by a tanker, and one that `fetches` first goes to the tanker itself.
Form = Literal["gives", "collects", "hosts", "relays", "fetches"]

_ROUNDING_KG = 1e-11
_FAILING = 1e7  # more than any star burns
_MOST_REORDERED = 3  # guests whose every order is tried
_LEAST_EXCHANGE_KG = 1e-6
_CELLS = 200_000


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
        return Stars(self.form, *(each[index] for each in self[1:]))  # type: ignore[arg-type]


class Costs(NamedTuple):
    """`score` is the fuel, plus a penalty for a star that cannot be flown."""

    fuel: Floats
    score: Floats
    floor: Floats  # what it would burn in its best order, at least, where not every order was tried
    drawn: Floats  # from the tanker
    times: Floats  # [star, exchange]: when each starts; for `fetches`, the one with the tanker is first


class _Outcome(NamedTuple):
    """[star, timing]. A star is `pointless` if one of its exchanges moves no fuel."""

    fuel: Floats
    short_kg: Floats
    drawn: Floats
    pointless: Floats


def penalty(short_kg: Floats) -> Floats:
    """Puts any times that work before any that do not, and leads from the second kind to the first."""
    return np.where(short_kg > _ROUNDING_KG, _FAILING * (1 + short_kg / 10), 0)


def costs_of(ring: Ring, stars: Stars) -> Costs:
    """Start from the square-root rule, in whole periods, and move times for as long as that helps."""
    count = stars.partners.shape[1] + (stars.form == "fetches")
    step = max(1, _CELLS // (len(_moves(count)) * (count + 1) + 1))
    parts = []
    for start in range(0, max(1, len(stars.hub)), step):
        some = stars.take(slice(start, start + step))
        if stars.form == "hosts":
            fly, (times, unqueued) = _hosted, _guests_times(ring, some)
        else:
            fly, times = _toured, _descend(ring, some, _toured, _first_calls(ring, some), _moves(count))[0]
        fuel, short_kg, drawn, pointless = (each[:, 0] for each in fly(ring, some, times[:, None]))
        flyable = np.where((short_kg <= _ROUNDING_KG) & (pointless == 0), fuel, np.inf)
        floor = unqueued if stars.form == "hosts" and count > _MOST_REORDERED else flyable
        parts.append(Costs(flyable, fuel + penalty(short_kg), floor, drawn, times))
    return Costs(*map(np.concatenate, zip(*parts, strict=True)))


def _descend(
    ring: Ring, stars: Stars, fly: Callable[[Ring, Stars, Floats], _Outcome], times: Floats, moves: Floats
) -> tuple[Floats, Floats]:
    """The times and their scores."""

    def score(which: Ints, tried: Floats) -> Floats:
        outcome = fly(ring, stars.take(which), tried)
        return outcome.fuel + penalty(outcome.short_kg)

    everyone = np.arange(len(times))
    best = score(everyone, times[:, None])[:, 0]
    for step in ring.steps(times.shape[1] + 1) if times.size else ():
        live = everyone
        while len(live):
            tried = times[live, None] + step * moves
            scores = score(live, tried)
            pick = np.arange(len(live)), scores.argmin(axis=1)
            better = scores[pick] < best[live] * (1 - 1e-12)
            live = live[better]
            times[live], best[live] = tried[pick][better], scores[pick][better]
    return times, best


@cache
def _moves(count: int) -> Floats:
    """Ways to move `count` times by a step: all of them for a few, and else any run of them together."""
    if count <= 3:
        return np.array([each for each in product((-1.0, 0.0, 1.0), repeat=count) if any(each)])
    first, last = np.triu_indices(count)
    runs = (first[:, None] <= np.arange(count)) & (np.arange(count) <= last[:, None])
    return np.vstack([runs, -1.0 * runs])


def on_the_period(ring: Ring, ahead: Floats, wanted: Floats, ready: Floats) -> Floats:
    """[tour, call]: times near `wanted` at which whole revolutions end, given each leg's `ahead`.

    Where the mission is too short for that and a transfer can take any time, they are left as wanted.
    """
    order = np.arange(wanted.shape[1])
    base = ready[:, None] + ring.docked * order - ahead[:, :-1].cumsum(axis=1)
    most = np.floor(ring.duration - ring.docked - base[:, -1:] + ahead[:, -1:] + 1e-11) - len(order) - 1
    further = np.maximum.accumulate(np.maximum(np.round(wanted - base) - order - 1, 0), axis=1)
    times = base + np.minimum(further, np.maximum(most, 0)) + order + 1
    return times if ring.transfers.stepwise else np.where(most < 1, wanted, times)


def _route(stars: Stars) -> tuple[Ints, Ints]:
    source = [stars.tanker[:, None]] * (stars.form == "fetches")
    slots = np.hstack([stars.origin[:, None], *source, stars.partners, stars.ends])
    return slots[:, :-1], slots[:, 1:]


def _first_calls(ring: Ring, stars: Stars) -> Floats:
    route = _route(stars)
    reached, count = ring.root[route].cumsum(axis=1), route[0].shape[1] - 1
    if not count:
        return np.zeros((len(stars.hub), 0))
    travel = (ring.duration - count * ring.docked - stars.ready)[:, None]
    wanted = (
        stars.ready[:, None] + travel * reached[:, :-1] / reached[:, -1:] + ring.docked * np.arange(count)
    )
    return on_the_period(ring, ring.ahead[route], wanted, stars.ready)


def _toured(ring: Ring, stars: Stars, times: Floats) -> _Outcome:
    edge = np.ones((*times.shape[:2], 1))
    leaves = np.concatenate([edge * stars.ready[:, None, None], times + ring.docked], axis=2)
    allowed = np.concatenate([times, edge * ring.duration], axis=2) - leaves
    exponent = ring.exponent(stars.hub[:, None, None], ring.ahead[_route(stars)][:, None], allowed)
    pour = {"gives": _giving, "collects": _collecting}.get(stars.form, _relaying)
    return _with_unflyable(pour(ring, stars, np.minimum(exponent, UNFLYABLE)), exponent)


def _with_unflyable(outcome: _Outcome, exponent: Floats) -> _Outcome:
    return outcome._replace(
        short_kg=outcome.short_kg + 100 * (exponent * (exponent >= UNFLYABLE)).sum(axis=2)
    )


def _giving(ring: Ring, stars: Stars, exponent: Floats) -> _Outcome:
    """The hub sheds what it will not need as early as its partners' tanks allow."""
    hub, worth = ring.bodies.take(stars.hub[:, None]), np.exp(exponent.cumsum(axis=2))  # in kg at the start
    need, room = -ring.spare_kg[stars.partners][:, None], ring.room_kg[stars.partners][:, None]
    surplus = hub.start_kg - (need * worth[..., :-1]).sum(axis=2) - hub.least_kg * worth[..., -1]
    shed = np.minimum(((room - need) * worth[..., :-1]).cumsum(axis=2), np.maximum(surplus, 0)[..., None])
    given = need + np.diff(shed, axis=2, prepend=0) / worth[..., :-1]
    fuel = hub.start_kg - given.sum(axis=2) - hub.least_kg - (surplus - shed[..., -1]) / worth[..., -1]
    return _Outcome(fuel, np.maximum(-surplus, 0), 0 * fuel, 0 * fuel)


def _relaying(ring: Ring, stars: Stars, exponent: Floats) -> _Outcome:
    """The hub takes from the tanker just what it and its partners need."""
    hub, fetches = ring.bodies.take(stars.hub[:, None]), stars.form == "fetches"
    arrives = hub.start_kg * np.exp(-exponent[..., 0] * fetches)
    worth, need = np.exp(exponent[..., fetches:].cumsum(axis=2)), -ring.spare_kg[stars.partners][:, None]
    loaded = (need * worth[..., :-1]).sum(axis=2) + hub.least_kg * worth[..., -1]
    fuel = hub.start_kg - arrives + loaded - need.sum(axis=2) - hub.least_kg
    short_kg = np.maximum(loaded - hub.full_kg, 0) + np.maximum(hub.dry_kg - arrives, 0)
    return _Outcome(fuel, short_kg, loaded - arrives, 1.0 * (loaded - arrives < _LEAST_EXCHANGE_KG))


def _collecting(ring: Ring, stars: Stars, exponent: Floats) -> _Outcome:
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
    return _Outcome(fuel + hub.start_kg - mass, np.asarray(short_kg), 0 * mass, np.asarray(1.0 * pointless))


def _first_arrivals(ring: Ring, stars: Stars) -> Floats:
    hub = stars.hub[:, None]
    out, back = ring.root[stars.partners, hub], ring.root[hub, stars.ends]
    ahead = np.stack([ring.ahead[stars.partners, hub], ring.ahead[hub, stars.ends]], axis=2).reshape(-1, 2)
    wanted = ((ring.duration - ring.docked) * out / (out + back)).reshape(-1, 1)
    return on_the_period(ring, ahead, wanted, np.zeros(len(ahead))).reshape(out.shape)


def _guests_times(ring: Ring, stars: Stars) -> tuple[Floats, Floats]:
    """Each guest's own best time or, where those clash, the best queue. Also the fuel with no queue."""
    count = stars.partners.shape[1]
    singly = np.vstack([np.eye(count), -np.eye(count)])
    times, scores = _descend(ring, stars, _hosted, _first_arrivals(ring, stars), singly)
    unqueued = np.where(scores < _FAILING, scores, np.inf)
    clash = np.flatnonzero((np.diff(np.sort(times)) < ring.pitch).any(axis=1))
    ranks, wanted, hopeless = times[clash].argsort(axis=1), times[clash], scores[clash] >= _FAILING
    best = np.full(len(clash), np.inf)
    for number, turn in enumerate(permutations(range(count)) if count <= _MOST_REORDERED else [range(count)]):
        which = np.flatnonzero(~hopeless | (number == 0))
        if not len(which):
            break
        own, order = stars.take(clash[which]), ranks[which][:, list(turn)]
        partners, ends = (np.take_along_axis(each, order, 1) for each in (own.partners, own.ends))
        arrivals = np.take_along_axis(wanted[which], order, 1)
        own = own._replace(partners=partners, ends=ends)
        # A queue grows at its far end, so it starts earlier by half its length.
        arrivals = np.maximum(arrivals - np.floor(ring.pitch * (count - 1) / 2), arrivals % 1)
        arrivals, scores = _descend(ring, own, _hosted_in_turn, arrivals, _moves(count))
        better = scores < best[which]
        best[which[better]] = scores[better]
        times[clash[which[better]]] = np.take_along_axis(_queued(ring, arrivals), order.argsort(axis=1), 1)[
            better
        ]
    return times, unqueued


def _queued(ring: Ring, arrivals: Floats) -> Floats:
    """Each guest docks when it can arrive, or else when the one before it has left."""
    waits = ring.pitch * np.arange(arrivals.shape[-1])
    return np.maximum(arrivals, np.maximum.accumulate(arrivals - waits, axis=-1) + waits)


def _hosted_in_turn(ring: Ring, stars: Stars, arrivals: Floats) -> _Outcome:
    return _hosted(ring, stars, _queued(ring, arrivals))


def _hosted(ring: Ring, stars: Stars, times: Floats) -> _Outcome:
    hub, guest = stars.hub[:, None, None], stars.partners[:, None]
    out = ring.exponent(guest, ring.ahead[guest, hub], times)
    back = ring.exponent(guest, ring.ahead[hub, stars.ends[:, None]], ring.duration - ring.docked - times)
    body, keeps = ring.bodies.take(guest), np.exp(-np.minimum(back, UNFLYABLE))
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
    return _with_unflyable(_Outcome(fuel, short_kg, 0 * fuel, pointless), np.concatenate([out, back], axis=2))
