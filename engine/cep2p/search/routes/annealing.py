"""Choosing whom each tanker visits, and in what order: sweeps round the ring, then simulated annealing."""

import math
import random
from collections.abc import Callable, Iterator

import numpy as np

from cep2p.search.routes.estimates import Estimator, Routes
from cep2p.search.timing.ring import Ring

_TAILS = (0.0, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)


def sweeps(estimator: Estimator, *, partial: bool) -> list[Routes]:
    """Plain routes, best first. With `partial`, also those that leave some receivers to others."""
    ring = estimator.ring
    found = {Routes(visits) for visits in _whole_sweeps(ring) if any(visits)}
    for visits, _ in list(found) if partial else ():
        for stride in range(2, 3 + min(3, ring.problem.scenario.receivers_per_donor)):
            for tail in (0.0, 0.15):
                found.add(Routes(tuple(each[::stride] for each in visits), tail))
                found.add(Routes(tuple(each[: -(-len(each) // stride)] for each in visits), tail))
    return sorted(sorted(found), key=estimator.cost)


def _whole_sweeps(ring: Ring) -> Iterator[tuple[tuple[int, ...], ...]]:
    """Each receiver goes to the nearest tanker, to the one behind or ahead of it, or all go to one.

    One that a tanker may not serve goes to the nearest that may, if any.
    """
    ahead = ring.ahead[np.array(ring.mobile)[:, None], ring.receivers]
    may = ring.rules.alone[np.array(ring.mobile)[:, None], ring.receivers]
    instead = np.where(may.any(axis=0), (np.minimum(ahead, 1 - ahead) - may).argmin(axis=0), -1)
    owners = [each.argmin(axis=0) for each in (np.minimum(ahead, 1 - ahead), ahead, 1 - ahead)]
    owners += [np.full(len(ring.receivers), each) for each in range(min(len(ahead), 4))]
    for owner in (np.where(may[each, np.arange(len(each))], each, instead) for each in owners):
        for turns in (ahead, 1 - ahead, (ahead + 0.5) % 1, (0.5 - ahead) % 1):
            orders = (np.argsort(each) for each in turns)
            yield tuple(tuple(ring.receivers[o[owner[o] == n]].tolist()) for n, o in enumerate(orders))


def annealed(
    estimator: Estimator, start: Routes, steps: int, pulse: Callable[[], None], *, partial: bool
) -> dict[Routes, float]:
    """The routes met, each with its best tail and its cost, best first. The random numbers are seeded."""
    draw, ring = random.Random(0), estimator.ring
    now, cost = start, estimator.cost(start)
    known, least = {now: cost}, cost
    for step in range(steps):
        pulse()
        other = _neighbour(ring, now, draw, partial)
        if other not in known:
            known[other] = estimator.cost(other) if other.visited else math.inf
        heat = 0.4 * least / len(ring.receivers) * 0.02 ** (step / steps)
        if known[other] < cost - heat * math.log(1 - draw.random()):
            now, cost = other, known[other]
            least = min(least, cost)
    best: dict[object, Routes] = {}
    for each in sorted((each for each in known if known[each] < math.inf), key=known.__getitem__):
        best.setdefault(each.visits, each)
    return {each: known[each] for each in best.values()}


def _neighbour(ring: Ring, routes: Routes, draw: random.Random, partial: bool) -> Routes:
    visits = [list(each) for each in routes.visits]
    route, kind = draw.choice([each for each in visits if each]), draw.randrange(8 if partial else 3)
    first = draw.randrange(len(route))
    run = slice(first, first + draw.choice([1, 1, 2, 3, draw.randint(1, len(route))]))
    if kind == 0:
        run = slice(0, len(route)) if draw.random() < 0.2 else slice(first, run.stop + 1)
        route[run] = route[run][::-1]
    elif kind == 1:
        moved, target = route[run], draw.choice(visits)
        del route[run]
        place = draw.choice([0, len(target), draw.randint(0, len(target))])
        target[place:place] = moved[:: draw.choice([1, -1])]
    elif kind == 2:
        moved, number = route[run][:4], draw.randrange(len(visits))
        del route[first : first + len(moved)]
        for each in moved:
            _insert(ring, ring.mobile[number], visits[number], each)
    elif kind == 3:
        return routes._replace(tail=draw.choice(_TAILS))
    else:  # drop a visit, add one, or both: the one added is anywhere, or near the one dropped
        dropped, others = route[first], sorted(set(ring.receivers.tolist()).difference(routes.visited))
        if kind != 4:
            del route[first]
        if kind != 5 and others:
            near = sorted(others, key=ring.span[dropped].__getitem__)[:3] if kind == 6 else others
            number = visits.index(route) if kind == 6 else draw.randrange(len(visits))
            _insert(ring, ring.mobile[number], visits[number], draw.choice(near))
    return routes._replace(visits=tuple(map(tuple, visits)))


def _insert(ring: Ring, tanker: int, route: list[int], receiver: int) -> None:
    """Where it is the least out of the way."""
    path = np.array([tanker, *route, tanker])
    detour = ring.span[path[:-1], receiver] + ring.span[receiver, path[1:]] - ring.span[path[:-1], path[1:]]
    if not ring.problem.fleet[tanker].keeps_slot:
        detour[-1] = ring.span[path[-2], receiver]
    route.insert(int(detour.argmin()), receiver)
