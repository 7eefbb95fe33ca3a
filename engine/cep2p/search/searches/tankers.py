"""The search when tankers give: parked plans, plans with routes, and a bound on the routes not tried."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.search.choice import Choice
from cep2p.search.routes import annealing, bounds
from cep2p.search.routes.estimates import RouteEstimator, Routes
from cep2p.search.searches.group_master import GroupMaster
from cep2p.search.searches.state import SearchState
from cep2p.search.settings.searches import TANKER_SEARCH
from cep2p.search.timing.groups import Group


def search_with_tankers(state: SearchState, meanwhile: Callable[[], None]) -> None:
    """`meanwhile` is called after the first parked plan, and before the long work."""
    ring, options = state.ring, state.options
    # While one tanker tours, any other may still host.
    other_hosts = options.hosts() if len(ring.mobile) > 1 else options.hosts(ring.mobile)
    fewest_visits = max(1, options.fewest_visits(other_hosts))
    each_route_kg = bounds.each_route_kg(ring, fewest_visits)
    routes_kg = bounds.all_routes_kg(ring, each_route_kg, fewest_visits)
    state.bound_touring(routes_kg.min())

    parked = None
    if options.fewest_visits(options.hosts()):
        state.bound_parked(np.inf)
    else:
        parked = state.start_parked()
        parked.find_first_plan()
    meanwhile()

    trials = _RouteTrials(state)
    if state.touring_bound_kg < state.incumbent.fuel_kg:
        trials.try_promising(each_route_kg)

    # Whichever branch has the better plan is improved first, in case the search is cut short.
    is_parked_first = state.least_kg(None) <= state.incumbent.fuel_kg * TANKER_SEARCH.worth_improving
    if parked and is_parked_first:
        parked.solve()
    trials.improve_best()
    if parked and not is_parked_first:
        parked.solve()

    is_weakest = state.touring_bound_kg < min(state.parked_bound_kg, state.incumbent.fuel_kg)
    if is_weakest and fewest_visits < len(ring.receivers):
        _bound_touring(state, routes_kg, other_hosts)


class _RouteTrials:
    """Plans for the most promising routes.

    Where nobody relays, routes are columns of one master problem. A relay's cost depends on when its tanker
    comes, so where satellites may relay, each set of routes is fixed in a master problem of its own."""

    def __init__(self, state: SearchState) -> None:
        self._state, self._ring = state, state.ring
        self._masters: dict[Routes, GroupMaster | None] = {}
        # Whether anyone but a touring tanker can serve a receiver.
        self._may_skip = state.strategy.peers_give or len(self._ring.mobile) < len(self._ring.tankers)

    def try_promising(self, each_route_kg: Mapping[int, Floats]) -> None:
        state, ring = self._state, self._ring
        sweeps = annealing.sweeps(state.estimator, may_skip=self._may_skip)
        first = [each for each in sweeps if len(each.visited) == len(ring.receivers)][:2] + sweeps[:1]
        for routes in first:
            if state.strategy.peers_give or state.incumbent.best is None:  # otherwise it is timed as a column
                self._try(routes)
        if not state.strategy.peers_give:
            promising, others = self._annealed(sweeps, homeward=1.0)
            if state.incumbent.best is None:
                promising += others
            # This master covers every plan of the strategy, parked or not.
            options = state.options.with_routes(first + promising, each_route_kg)
            state.master(options, on_bound=state.bound_all).solve()
            return
        for homeward in TANKER_SEARCH.homeward:
            promising, others = self._annealed(sweeps, homeward)
            for routes in promising:
                self._try(routes)
        for routes in others:  # when fuel or time is very short, the estimates can rule out the few that work
            if state.incumbent.best is None:
                self._masters.pop(routes, None)
                self._try(routes, TANKER_SEARCH.hopeful_fuel_share)

    def improve_best(self) -> None:
        state = self._state
        masters = {routes: master for routes, master in self._masters.items() if master}
        most = 1 + TANKER_SEARCH.improved_satellites // self._ring.size
        for routes in sorted(masters, key=state.least_kg)[:most]:
            if state.least_kg(routes) <= state.incumbent.fuel_kg * TANKER_SEARCH.worth_improving:
                masters[routes].improve()
        best = min(masters, key=state.least_kg, default=None)
        if best is not None and state.least_kg(best) <= state.incumbent.fuel_kg * TANKER_SEARCH.near_best:
            masters[best].generation.prove()  # for the plans that only exact pricing finds

    def _annealed(self, sweeps: list[Routes], homeward: float) -> tuple[list[Routes], list[Routes]]:
        """Those whose estimates are near the best, and those to fall back on."""
        if not sweeps:
            return [], []
        size, estimator = self._ring.size, RouteEstimator(self._ring, self._state.strategy, homeward)
        found = annealing.annealed(estimator, sweeps[0], self._state.watch.pulse, may_skip=self._may_skip)
        near_kg = min(found.values(), default=0) * (TANKER_SEARCH.near_best + 1 / size)
        allowed = (
            TANKER_SEARCH.tried_satellites
            if self._state.strategy.peers_give
            else TANKER_SEARCH.timed_satellites
        )
        promising = [each for each in list(found)[: 1 + allowed // size] if found[each] <= near_kg]
        return promising, list(found)[: TANKER_SEARCH.fallback_satellites // size]

    def _try(self, routes: Routes, fuel_share: float = 1.0) -> None:
        state, ring = self._state, self._ring
        if routes in self._masters:
            return
        if len(routes.visited) == len(ring.receivers):  # nothing is left to choose
            self._masters[routes] = None
            by_tanker = zip(ring.mobile, routes.visits, strict=True)
            visits = (
                Group("relays", each, (), (each,), tanker, 0.0)
                for tanker, route in by_tanker
                for each in route
            )
            state.offer(Choice(groups=tuple(visits)), routes)
            return
        master = self._masters[routes] = state.master(
            state.options.along(state.estimator, routes, fuel_share), routes
        )
        master.find_first_plan()
        if (
            master.incumbent.best is None
            and routes.tail < TANKER_SEARCH.long_tail
            and ring.size <= TANKER_SEARCH.few_satellites
        ):
            longer = routes._replace(tail=TANKER_SEARCH.long_tail)  # its relays may only have lacked time
            if fuel_share < 1:
                self._masters.pop(longer, None)
            self._try(longer, fuel_share)


def _bound_touring(state: SearchState, routes_kg: Floats, hosts: list[int]) -> None:
    """A Lagrangian relaxation of the link between the routes and the relays.

    Charge each visit a cost c in place of its route, and let L(c) bound that master problem. Then in a plan
    with s visits, all but the routes burn at least L(c) − c·s. So every touring plan burns at least

        min over s of   routes_kg[s] + max over c of (L(c) − c·s)
    """
    visits, possible = np.arange(len(routes_kg)), np.flatnonzero(np.isfinite(routes_kg))
    rest_kg, plan_kg = np.zeros(len(visits)), state.incumbent.fuel_kg

    def prove(visit_kg: float, bound_kg: float) -> None:
        np.maximum(rest_kg, bound_kg - visit_kg * visits, out=rest_kg)
        state.bound_touring((routes_kg + rest_kg).min())

    # The best c is between what one more visit costs and what it may save. A route's fuel goes as the square
    # of its legs, so the first is twice the mean for each leg.
    routes = state.source.routes if state.source else None
    likely = int(np.clip(len(routes.visited) if routes else 0, possible[0], possible[-1]))
    costs_kg = 2 * routes_kg[likely] / (likely + 1)
    saves_kg = TANKER_SEARCH.visit_saving * plan_kg / visits[-1]
    are_apart = saves_kg > TANKER_SEARCH.visit_saving * costs_kg and state.incumbent.best is not None
    for visit_kg in [costs_kg, saves_kg] if are_apart else [costs_kg]:
        paid, ceiling_kg = state.options.with_paid_visits(hosts, visit_kg), plan_kg + visit_kg * visits[-1]
        generation = GroupMaster(
            state.context, paid, ceiling_kg, on_bound=partial(prove, visit_kg)
        ).generation
        generation.generate_heuristically()
        generation.solve_relaxation()
