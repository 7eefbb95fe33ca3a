"""Choosing whom each tanker visits, and in what order: sweeps round the ring, then simulated annealing.

Annealing makes one random change at a time, and keeps it if it adds less than −T·ln(u) to the estimated fuel,
where u is uniform on (0, 1] and the temperature T falls geometrically. The random numbers are seeded.
"""

import math
import random
from collections.abc import Callable, Iterator

import numpy as np

from cep2p.search.routes.estimates import RouteEstimator, Routes
from cep2p.search.settings.routes import ANNEALING
from cep2p.search.timing.ring import Ring

_REORDERINGS = ("reverse", "move", "reinsert")
_ALL_CHANGES = (*_REORDERINGS, "tail", "add", "drop", "swap near", "swap")


def sweeps(estimator: RouteEstimator, *, may_skip: bool) -> list[Routes]:
    """Plain routes, best first. If they `may_skip`, also those that leave some receivers to others: every
    second or third and so on, or only the first part."""
    ring = estimator.ring
    whole = {Routes(visits) for visits in _whole_sweeps(ring) if any(visits)}
    found = set(whole)
    most_stride = 2 + min(ANNEALING.most_relayed, ring.problem.scenario.receivers_per_donor)
    for visits, _ in whole if may_skip else ():
        for stride in range(2, most_stride + 1):
            for tail in ANNEALING.sweep_tails:
                found.add(Routes(tuple(each[::stride] for each in visits), tail))
                found.add(Routes(tuple(each[: math.ceil(len(each) / stride)] for each in visits), tail))
    return sorted(sorted(found), key=estimator.cost_kg)


def _whole_sweeps(ring: Ring) -> Iterator[tuple[tuple[int, ...], ...]]:
    """Each receiver goes to the nearest tanker, to the one behind or ahead of it, or all go to one. One that
    a tanker may not serve goes to the nearest that may, if any. Each tanker then sweeps one way round, from
    its own slot or from the far side."""
    cells = np.array(ring.mobile)[:, None], ring.receivers
    ahead, may_serve = ring.ahead[cells], ring.rules.alone[cells]
    apart, everyone = np.minimum(ahead, 1 - ahead), np.arange(len(ring.receivers))
    instead = np.where(may_serve.any(axis=0), np.where(may_serve, apart, np.inf).argmin(axis=0), -1)
    sharings = [each.argmin(axis=0) for each in (apart, ahead, 1 - ahead)]
    sharings += [np.full(len(everyone), each) for each in range(min(len(ahead), ANNEALING.most_sole_tankers))]
    for sharing in sharings:
        server = np.where(may_serve[sharing, everyone], sharing, instead)
        for turns in (ahead, 1 - ahead, (ahead + 0.5) % 1, (0.5 - ahead) % 1):
            orders = enumerate(np.argsort(turns, axis=1))
            yield tuple(
                tuple(ring.receivers[order[server[order] == tanker]].tolist()) for tanker, order in orders
            )


def annealed(
    estimator: RouteEstimator, start: Routes, pulse: Callable[[], None], *, may_skip: bool
) -> dict[Routes, float]:
    """The routes met, each with its best tail and its estimated cost, best first."""
    ring, draw = estimator.ring, random.Random(0)
    receivers = len(ring.receivers)
    steps = min(
        ANNEALING.steps_a_receiver * receivers, ANNEALING.most_steps, ANNEALING.most_visits // receivers
    )
    now, least_kg = start, estimator.cost_kg(start)
    cost_kg = {start: least_kg}
    for step in range(steps):
        pulse()
        other = _changed(ring, now, draw, _ALL_CHANGES if may_skip else _REORDERINGS)
        if other not in cost_kg:
            cost_kg[other] = estimator.cost_kg(other) if other.visited else math.inf
        temperature = ANNEALING.first_temperature * least_kg / receivers * ANNEALING.cooling ** (step / steps)
        if cost_kg[other] < cost_kg[now] - temperature * math.log(1 - draw.random()):
            now, least_kg = other, min(least_kg, cost_kg[other])

    best_by_visits: dict[object, Routes] = {}
    for each in sorted((each for each in cost_kg if cost_kg[each] < math.inf), key=cost_kg.__getitem__):
        best_by_visits.setdefault(each.visits, each)
    return {each: cost_kg[each] for each in best_by_visits.values()}


def _changed(ring: Ring, routes: Routes, draw: random.Random, changes: tuple[str, ...]) -> Routes:
    """Each change starts at a random visit of a random route, and most take a short run from there."""
    visits = [list(each) for each in routes.visits]
    route, change = draw.choice([each for each in visits if each]), draw.choice(changes)
    first = draw.randrange(len(route))
    run = slice(first, first + draw.choice([1, 1, 2, 3, draw.randint(1, len(route))]))
    if change == "tail":
        return routes._replace(tail=draw.choice(ANNEALING.tails))
    if change == "reverse":  # 2-opt
        run = slice(None) if draw.random() < ANNEALING.whole_reversals else slice(first, run.stop + 1)
        route[run] = route[run][::-1]
    elif change == "move":  # Or-opt: to either end of any route or to anywhere in it, either way round
        moved, target = route[run], draw.choice(visits)
        del route[run]
        place = draw.choice([0, len(target), draw.randint(0, len(target))])
        target[place:place] = moved[:: draw.choice([1, -1])]
    elif change == "reinsert":
        moved, number = route[run][: ANNEALING.most_reinserted], draw.randrange(len(visits))
        del route[first : first + len(moved)]
        for each in moved:
            _insert(ring, ring.mobile[number], visits[number], each)
    else:
        chosen, others = route[first], sorted(set(ring.receivers.tolist()).difference(routes.visited))
        if change != "add":
            del route[first]
        if change == "swap near" and others:
            near = sorted(others, key=ring.distance[chosen].__getitem__)[: ANNEALING.near_receivers]
            _insert(ring, ring.mobile[visits.index(route)], visits[visits.index(route)], draw.choice(near))
        elif change != "drop" and others:
            number = draw.randrange(len(visits))
            _insert(ring, ring.mobile[number], visits[number], draw.choice(others))
    return routes._replace(visits=tuple(map(tuple, visits)))


def _insert(ring: Ring, tanker: int, route: list[int], receiver: int) -> None:
    """Where it is the least out of the way."""
    before, after = np.array([tanker, *route]), np.array([*route, tanker])
    detour = ring.distance[before, receiver] + ring.distance[receiver, after] - ring.distance[before, after]
    if not ring.problem.fleet[tanker].keeps_slot:
        detour[-1] = ring.distance[before[-1], receiver]
    route.insert(int(detour.argmin()), receiver)
