"""The search when tankers give: parked plans first, then routes, then a bound on the routes not tried."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.search.groups.master import Choice, Group
from cep2p.search.groups.partition import Partition
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.routes import annealing, bounds
from cep2p.search.routes.estimates import Estimator, Routes
from cep2p.search.searches.standing import Standing

_NEAR_BEST = 1.04  # estimates of routes are no better than this, and worse for a few satellites
_FEW = 8  # satellites, for which a route that fails is tried again with more time for its relays
_LONG_TAIL = 0.65
_WORTH_IMPROVING = 1.35  # swapping final slots saves less than this


def with_tankers(standing: Standing, meanwhile: Callable[[], None]) -> None:
    """`meanwhile` is called after the first parked plan, and before the long work."""
    ring, menus = standing.ring, standing.menus
    hosts = menus.hosts()
    others = hosts if len(ring.mobile) > 1 else menus.hosts(ring.mobile)  # while a tanker tours
    fewest = max(1, menus.fewest_visits(others))
    tours_kg = bounds.tours_kg(ring, fewest)
    tours_kg[:fewest] = np.inf
    standing.touring_kg, parked = tours_kg.min(), None
    if menus.fewest_visits(hosts):  # no plan is parked
        standing.bound_parked(np.inf)
    else:
        standing.bound_parked(menus.quick_bound_kg(hosts))
        parked = standing.partition(menus.unvisited(hosts), None, standing.bound_parked)
        parked.start()
    meanwhile()
    tried = _try_routes(standing) if standing.touring_kg < standing.incumbent.fuel_kg else {}
    parked_first = standing.reached.get(None, np.inf) <= standing.incumbent.fuel_kg * _WORTH_IMPROVING
    if parked and parked_first:
        standing.finish_parked(parked)
    for routes in sorted(tried, key=lambda each: standing.reached.get(each, np.inf))[: 1 + 48 // ring.size]:
        if standing.reached.get(routes, np.inf) <= standing.incumbent.fuel_kg * _WORTH_IMPROVING:
            tried[routes].relax(widely=False)
            tried[routes].improve()
    if parked and not parked_first:
        standing.finish_parked(parked)
    if standing.touring_kg < min(standing.parked_kg, standing.incumbent.fuel_kg) and fewest < len(
        ring.receivers
    ):
        _bound_touring(standing, tours_kg, others)


def _try_routes(standing: Standing) -> dict[Routes, Partition]:
    """Offers a plan for each promising set of routes. Returns those that leave more to be chosen."""
    ring, tried = standing.ring, dict[Routes, Partition | None]()
    some = standing.rules.peers_give or len(ring.mobile) < len(ring.tankers)

    def attempt(routes: Routes, *, hopeful: bool = False) -> None:
        if routes in tried and not hopeful:
            return
        tried[routes] = None
        if len(routes.visited) == len(ring.receivers):
            owners = [
                (t, each) for t, route in zip(ring.mobile, routes.visits, strict=True) for each in route
            ]
            calls = (Group("relays", each, (), (each,), tanker, (), 0, 0) for tanker, each in owners)
            standing.offer(routes, Choice(PairColumns.none(), tuple(calls)))
        else:
            tried[routes] = partition = standing.partition(
                standing.menus.along(standing.estimator, routes, hopeful=hopeful), routes
            )
            partition.start()
            if partition.best is None and routes.tail < _LONG_TAIL and ring.size <= _FEW:
                attempt(routes._replace(tail=_LONG_TAIL), hopeful=hopeful)

    seeds = annealing.sweeps(standing.estimator, partial=some)
    if not seeds:
        return {}
    whole = [each for each in seeds if len(each.visited) == len(ring.receivers)]
    for routes in [*whole[:2], seeds[0]]:
        attempt(routes)
    steps = min(300 * len(ring.receivers), 5000, 400_000 // len(ring.receivers))
    for homeward in (1.0, 0.5) if standing.rules.peers_give else (1.0,):
        estimator = Estimator(ring, standing.rules, homeward)
        found = annealing.annealed(estimator, seeds[0], steps, standing.watch.pulse, partial=some)
        least = min(found.values())
        for routes in list(found)[: 1 + (48 if some else 400) // ring.size]:
            if found[routes] <= least * (_NEAR_BEST + 1 / ring.size):
                attempt(routes)
    # When fuel or time is very short, the estimates can rule out the few routes that work.
    for routes in list(found)[: 120 // ring.size]:
        if standing.incumbent.best is None:
            attempt(routes, hopeful=True)
    return {routes: each for routes, each in tried.items() if each}


def _bound_touring(standing: Standing, tours_kg: Floats, hosts: list[int]) -> None:
    """With a toll on each visit in place of the tour, the rest has a bound linear in the visits."""
    visits, possible = np.arange(len(tours_kg)), np.flatnonzero(np.isfinite(tours_kg))
    routes = standing.source[1] if standing.source else None
    likely = int(np.clip(len(routes.visited) if routes else 0, possible[0], possible[-1]))
    rest_kg, plan_kg = np.zeros(len(visits)), standing.incumbent.fuel_kg

    def prove(toll_kg: float, bound_kg: float) -> None:
        np.maximum(rest_kg, bound_kg - toll_kg * visits, out=rest_kg)
        standing.touring_kg = (tours_kg + rest_kg).min()
        standing.bound_parked(standing.parked_kg)

    # What one more visit costs, since a tour's fuel goes as the square of its legs; and what one may save.
    costs_kg, saves_kg = 2 * tours_kg[likely] / (likely + 1), 1.5 * plan_kg / visits[-1]
    both = saves_kg > 1.5 * costs_kg and standing.incumbent.best is not None
    for toll_kg in (costs_kg, saves_kg) if both else (costs_kg,):
        menu, ceiling_kg = standing.menus.tolled(hosts, toll_kg), plan_kg + toll_kg * visits[-1]
        Partition(
            standing.ring,
            menu,
            standing.watch,
            standing.incumbent.budget,
            ceiling_kg,
            prove=partial(prove, toll_kg),
        ).relax()
