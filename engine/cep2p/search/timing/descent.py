"""Good times for the exchanges of many stars at once, by descent. `bounding.py` says how good they are."""

from collections.abc import Callable
from functools import cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.timing.ring import Ring
from cep2p.search.timing.stars import ROUNDING_KG, Outcome, Stars, hosted, legs_of, toured

FAILING = 1e7  # more than any star burns
_MOST_REORDERED = 3  # guests whose every order is tried
_CELLS = 200_000
_FREE_QUEUE = 1 + 1e-6  # a queue that costs no more than this times none is left as it is


class Costs(NamedTuple):
    """`score` is the fuel, plus a penalty for a star that cannot be flown."""

    fuel: Floats
    score: Floats
    drawn: Floats  # from the tanker
    times: Floats  # [star, exchange]: when each starts; for `fetches`, the one with the tanker is first


def penalty(short_kg: Floats) -> Floats:
    """Puts any times that work before any that do not, and leads from the second kind to the first."""
    return np.where(short_kg > ROUNDING_KG, FAILING * (1 + short_kg / 10), 0)


def costs_of(ring: Ring, stars: Stars, start: Floats | None = None) -> Costs:
    """Start from the square-root rule, in whole periods, and move times for as long as that helps. From a
    given `start`, move them by parts of a period too, and at the true prices."""
    count, fine = stars.partners.shape[1] + (stars.form == "fetches"), start is not None
    step = max(1, _CELLS // (len(_moves(count)) * (count + 1) + 1))
    parts = []
    for first in range(0, max(1, len(stars.hub)), step):
        which = slice(first, first + step)
        some = stars.take(which)
        if stars.form == "hosts":
            times = _first_arrivals(ring, some) if start is None else start[which].copy()
            times = _guests_times(ring, some, times, fine)
        else:
            times = _first_calls(ring, some) if start is None else start[which].copy()
            times = _descend(ring, some, toured, times, _moves(count), fine)[0]
        parts.append(costs_at(ring, some, times))
    return Costs(*map(np.concatenate, zip(*parts, strict=True)))


def costs_at(ring: Ring, stars: Stars, times: Floats) -> Costs:
    fly = hosted if stars.form == "hosts" else toured
    fuel, short_kg, drawn, pointless = (each[:, 0] for each in fly(ring, stars, times[:, None]))
    if stars.form == "hosts":
        short_kg = short_kg + (np.diff(np.sort(times)) < ring.pitch - 1e-9).any(axis=1)
    flyable = np.where((short_kg <= ROUNDING_KG) & (pointless == 0), fuel, np.inf)
    return Costs(flyable, fuel + penalty(short_kg), drawn, times)


def _descend(
    ring: Ring,
    stars: Stars,
    fly: Callable[[Ring, Stars, Floats], Outcome],
    times: Floats,
    moves: Floats,
    fine: bool,
    enough: Floats | float = 0.0,
) -> tuple[Floats, Floats]:
    """The times and their scores. A star whose score is low `enough` is left alone."""

    def score(which: Ints, tried: Floats) -> Floats:
        outcome = fly(ring if fine else ring.rough, stars.take(which), tried)
        return outcome.fuel + penalty(outcome.short_kg)

    everyone = np.arange(len(times))
    best = score(everyone, times[:, None])[:, 0]
    for step in ring.steps(times.shape[1] + 1, fine=fine) if times.size else ():
        live = np.flatnonzero(best > enough)
        while len(live):
            tried = times[live, None] + step * moves
            scores = score(live, tried)
            pick = np.arange(len(live)), scores.argmin(axis=1)
            better = scores[pick] < best[live] * (1 - 1e-12)
            live = live[better]
            times[live], best[live] = tried[pick][better], scores[pick][better]
            live = live[(best > enough)[live]]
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

    They are left as wanted if laps do not matter, or the mission is too short and a leg can take any time.
    """
    if not ring.transfers.whole_laps:
        return wanted.copy()
    order = np.arange(wanted.shape[1])
    base = ready[:, None] + ring.docked * order - ahead[:, :-1].cumsum(axis=1)
    most = np.floor(ring.duration - ring.docked - base[:, -1:] + ahead[:, -1:] + 1e-11) - len(order) - 1
    further = np.maximum.accumulate(np.maximum(np.round(wanted - base) - order - 1, 0), axis=1)
    times = base + np.minimum(further, np.maximum(most, 0)) + order + 1
    return times if ring.transfers.stepwise else np.where(most < 1, wanted, times)


def _first_calls(ring: Ring, stars: Stars) -> Floats:
    route = legs_of(stars)
    reached, count = ring.sqrt_phasing[route].cumsum(axis=1), route[0].shape[1] - 1
    if not count:
        return np.zeros((len(stars.hub), 0))
    travel = (ring.duration - count * ring.docked - stars.ready)[:, None]
    wanted = (
        stars.ready[:, None] + travel * reached[:, :-1] / reached[:, -1:] + ring.docked * np.arange(count)
    )
    return on_the_period(ring, ring.ahead[route], wanted, stars.ready)


def _first_arrivals(ring: Ring, stars: Stars) -> Floats:
    hub = stars.hub[:, None]
    out, back = ring.sqrt_phasing[stars.partners, hub], ring.sqrt_phasing[hub, stars.ends]
    ahead = np.stack([ring.ahead[stars.partners, hub], ring.ahead[hub, stars.ends]], axis=2).reshape(-1, 2)
    wanted = ((ring.duration - ring.docked) * out / (out + back)).reshape(-1, 1)
    return on_the_period(ring, ahead, wanted, np.zeros(len(ahead))).reshape(out.shape)


def _guests_times(ring: Ring, stars: Stars, start: Floats, fine: bool) -> Floats:
    """Each guest's own best time or, where those clash, the best queue."""
    count = stars.partners.shape[1]
    singly = np.vstack([np.eye(count), -np.eye(count)])
    times, scores = _descend(ring, stars, hosted, start, singly, fine)
    clash = np.flatnonzero((np.diff(np.sort(times)) < ring.pitch).any(axis=1))
    ranks, wanted, hopeless = times[clash].argsort(axis=1), times[clash], scores[clash] >= FAILING
    best, enough = np.full(len(clash), np.inf), np.where(hopeless, FAILING, scores[clash] * _FREE_QUEUE)
    for number, turn in enumerate(permutations(range(count)) if count <= _MOST_REORDERED else [range(count)]):
        which = np.flatnonzero((~hopeless & (best > enough)) | (number == 0))
        if not len(which):
            break
        own, order = stars.take(clash[which]), ranks[which][:, list(turn)]
        partners, ends = (np.take_along_axis(each, order, 1) for each in (own.partners, own.ends))
        arrivals = np.take_along_axis(wanted[which], order, 1)
        own = own._replace(partners=partners, ends=ends)
        # A queue grows at its far end, so it starts earlier by half its length.
        arrivals = np.maximum(arrivals - np.floor(ring.pitch * (count - 1) / 2), arrivals % 1)
        arrivals, scores = _descend(ring, own, _hosted_in_turn, arrivals, _moves(count), fine, enough[which])
        better = scores < best[which]
        best[which[better]] = scores[better]
        times[clash[which[better]]] = np.take_along_axis(_queued(ring, arrivals), order.argsort(axis=1), 1)[
            better
        ]
    return times


def _queued(ring: Ring, arrivals: Floats) -> Floats:
    """Each guest docks when it can arrive, or else when the one before it has left."""
    waits = ring.pitch * np.arange(arrivals.shape[-1])
    return np.maximum(arrivals, np.maximum.accumulate(arrivals - waits, axis=-1) + waits)


def _hosted_in_turn(ring: Ring, stars: Stars, arrivals: Floats) -> Outcome:
    return hosted(ring, stars, _queued(ring, arrivals))
