"""Quick estimates of what the tankers' routes cost, with the serving of everyone whom they pass by.

These steer the annealing, and prove nothing. A route's fuel is the square-root rule of `timing/ring.py`, with
time shared out continuously. Those who are passed by are matched to donors and relays by an assignment.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.model.strategies import Rules
from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.settings.rates import RATES
from cep2p.search.settings.routes import ESTIMATES
from cep2p.search.timing.ring import Ring


class Routes(NamedTuple):
    """The receivers that each mobile tanker visits, in order. Its last leg has at least the share `tail`
    of the time, which its last relays need too."""

    visits: tuple[tuple[int, ...], ...]
    tail: float = 0.0

    @property
    def visited(self) -> list[int]:
        return [each for route in self.visits for each in route]


class RouteEstimate(NamedTuple):
    fuel_kg: float
    short_kg: float  # that the tanker lacks
    times: Floats  # [visit]: when each exchange starts


class RouteEstimator:
    """`homeward` is how much of the way home a relay is expected to fly: less, if it can swap slots."""

    def __init__(self, ring: Ring, strategy: Rules, homeward: float = 1.0) -> None:
        self.ring, self._peers_give = ring, strategy.peers_give
        self._terms = ring.bound_terms(ring.route_leg_time)
        self._parking_terms = {each: ring.parking_terms(each) for each in ring.mobile}
        self._shortest = {each: _shortest_legs(ring, each) for each in ring.mobile}
        self._need_kg = np.maximum(-ring.spare_kg, 0)
        self._unserved_kg = float(np.maximum(ring.spare_kg, 0).sum())  # more than any plan burns
        served = min(ring.problem.scenario.receivers_per_donor, ESTIMATES.most_partners)
        self._partners = served if strategy.peers_give else 0

        # An *errand* [giver, receiver] carries the receiver's need out, and comes back light. It burns
        # `_errand_phasing` ÷ its time + `_errand_turning`.
        bodies, rules, time = ring.bodies, ring.rules, ring.duration - ring.docked
        light = (bodies.least_kg / bodies.exhaust)[:, None]
        laden = (bodies.least_kg[:, None] + self._need_kg) / bodies.exhaust[:, None]
        phasing = (np.sqrt(laden) + homeward * np.sqrt(light)) ** 2 * ring.sqrt_phasing**2
        self._errand_phasing = np.where(rules.alone & ~rules.fixed[:, None], phasing, np.inf)
        self._errand_turning = laden * ring.turning + homeward * light * ring.turning.T

        # [receiver, host]: it goes there and back by itself, if its own fuel takes it there.
        most_delta_v = bodies.exhaust * np.log(bodies.start_kg / bodies.dry_kg)
        reaches = (
            ring.sqrt_phasing**2 / (ESTIMATES.outward_share * time) + ring.turning < most_delta_v[:, None]
        )
        fetch_kg = 4 * light * ring.sqrt_phasing**2 / time + light * (ring.turning + ring.turning.T)
        self._fetch_kg = np.where(reaches & rules.alone.T & ~rules.fixed[:, None], fetch_kg, np.inf)

        pair_kg = np.minimum(self._errand_phasing / time + self._errand_turning, self._fetch_kg.T)
        self._by_donors = self._offers(pair_kg[ring.donors], self._need_kg, ring.spare_kg[ring.donors])

    def of_route(self, tanker: int, route: Ints, tail: float) -> RouteEstimate:
        ring, legs = self.ring, (np.concatenate([[tanker], route[:-1]]), route)
        sqrt_phasing, turning = (
            np.concatenate([between[legs], to_park[route[-1:]]])
            for between, to_park in zip(self._terms, self._parking_terms[tanker], strict=True)
        )
        travel_time = max(ring.duration - len(route) * ring.docked, 1e-3)
        mass_kg = self._masses(tanker, route, sqrt_phasing, turning, travel_time)
        phasing = mass_kg * sqrt_phasing**2 / ring.bodies.exhaust[tanker]

        shortest = np.append(self._shortest[tanker][legs], max(1.0, tail * travel_time))
        time = _shared_out(travel_time, np.sqrt(phasing), shortest)
        haste = time.sum() / travel_time  # over 1 if even the shortest legs do not fit
        time /= haste
        fuel_kg = float((phasing / time).sum() * haste**3 + mass_kg @ turning / ring.bodies.exhaust[tanker])
        short_kg = max(0.0, fuel_kg + self._need_kg[route].sum() - ring.spare_kg[tanker])
        return RouteEstimate(fuel_kg, short_kg, time[:-1].cumsum() + ring.docked * np.arange(len(route)))

    def cost_kg(self, routes: Routes) -> float:
        """Fuel, with penalties for receivers that nobody serves and for fuel that the tankers lack."""
        ring = self.ring
        ring.budget.spend(RATES.route + (RATES.passed_by * ring.size**2 if self._peers_give else 0))
        total_kg = left_kg = 0.0
        times = [np.zeros(0)]
        hosts = [each for each in ring.tankers if each not in ring.mobile]
        for tanker, route in zip(ring.mobile, routes.visits, strict=True):
            if ring.rules.any and not ring.rules.alone[tanker, list(route)].all():
                return np.inf
            if route:
                estimate = self.of_route(tanker, np.array(route), routes.tail)
                total_kg += estimate.fuel_kg + ESTIMATES.shortage_penalty * estimate.short_kg
                left_kg += max(
                    0.0, ring.spare_kg[tanker] - estimate.fuel_kg - self._need_kg[list(route)].sum()
                )
                times.append(estimate.times)
            elif self._peers_give:
                hosts.append(tanker)
        visited = np.array(routes.visited, np.intp)
        if len(visited) == len(ring.receivers):
            return total_kg
        return total_kg + self._cost_of_the_rest(visited, np.concatenate(times), hosts, left_kg)

    def _masses(self, tanker: int, route: Ints, sqrt_phasing: Floats, turning: Floats, time: float) -> Floats:
        """[leg]: about what the tanker weighs halfway along it, if it sheds its fuel as early as it can."""
        ring, body = self.ring, self.ring.bodies
        start_kg, exhaust, flown = body.start_kg[tanker], body.exhaust[tanker], sqrt_phasing.cumsum()
        exponent = flown[-1] ** 2 / (exhaust * time) + turning.sum() / exhaust
        burned_kg = -ESTIMATES.mean_mass_share * start_kg * np.expm1(-exponent)
        needed_kg, room_kg = self._need_kg[route].cumsum(), ring.room_kg[route].cumsum()
        surplus_kg = max(ring.spare_kg[tanker] - burned_kg - needed_kg[-1], 0)
        mass_kg = start_kg - burned_kg / flown[-1] * (flown - sqrt_phasing / 2)
        mass_kg[1:] -= np.minimum(room_kg, needed_kg + surplus_kg)
        return np.maximum(mass_kg, body.least_kg[tanker])

    def _cost_of_the_rest(self, visited: Ints, times: Floats, hosts: list[int], left_kg: float) -> float:
        """Each of the rest fetches its own fuel from a host, or is matched to a donor or a relay. `left_kg`
        is what the touring tankers still have for relays."""
        ring = self.ring
        is_waiting = np.ones(ring.size, bool)
        is_waiting[visited] = is_waiting[ring.donors] = False
        rest = np.flatnonzero(is_waiting)
        alone_kg = self._fetch_kg[rest[:, None], np.array(hosts, np.intp)].min(
            axis=1, initial=self._unserved_kg
        )
        cost_kg = alone_kg.copy()
        is_fetching, is_relayed = np.ones(len(rest), bool), np.zeros(len(rest), bool)
        if self._partners:
            offers = np.vstack([self._by_donors[:, rest], self._by_relays(visited, times, rest)])
            giver, taker = linear_sum_assignment(np.minimum(offers - alone_kg, 0))
            gains = offers[giver, taker] < alone_kg[taker]
            giver, taker = giver[gains], taker[gains]
            cost_kg[taker], is_fetching[taker] = offers[giver, taker], False
            is_relayed[taker] = giver >= len(self._by_donors)

        drawn_kg = np.where(cost_kg < self._unserved_kg, cost_kg, 0) + self._need_kg[rest]
        short_kg = max(0.0, drawn_kg[is_relayed].sum() - left_kg)
        if hosts:
            short_kg += max(0.0, drawn_kg[is_fetching].sum() - ring.spare_kg[hosts].sum())
            most_guests = ESTIMATES.host_booking * len(hosts) * ring.duration / ring.headway
            short_kg += max(0.0, is_fetching.sum() - most_guests) * drawn_kg.mean()
        return float(cost_kg.sum() + ESTIMATES.shortage_penalty * short_kg)

    def _by_relays(self, visited: Ints, times: Floats, rest: Ints) -> Floats:
        ring, errands = self.ring, (visited[:, None], rest)
        time = np.maximum(ring.duration - 2 * ring.docked - times - ESTIMATES.errand_wait, 1e-6)[:, None]
        errand_kg = self._errand_phasing[errands] / time + self._errand_turning[errands]
        errand_kg = np.where(time > ESTIMATES.shortest_errand, errand_kg, np.inf)
        return self._offers(
            errand_kg, self._need_kg[rest], (ring.bodies.full_kg - ring.bodies.least_kg)[visited]
        )

    def _offers(self, errand_kg: Floats, need_kg: Floats, means_kg: Floats) -> Floats:
        """[giver's nth partner, receiver]. Each further partner shortens all the giver's legs.

        An errand that seems just beyond the giver's means is only made dear, since it may not be."""
        nth = np.arange(1, self._partners + 1)[:, None, None]
        cost_kg = errand_kg * (nth + 1) / 2
        short_kg = np.maximum(nth * (cost_kg + need_kg) - means_kg[:, None], 0)
        offers = np.where(
            nth * need_kg <= means_kg[:, None], cost_kg + ESTIMATES.shortage_penalty * short_kg, np.inf
        )
        return offers.reshape(-1, errand_kg.shape[1])


def _shortest_legs(ring: Ring, tanker: int) -> Floats:
    """[from, to]: about the least time that a leg needs. Forward that is as many revolutions as keep it above
    the perigee floor, and backward it is one. Limited thrust needs more."""
    laps = np.ceil(ring.ahead / max(1 - ring.transfers.lowest_period, 1e-9))
    time = np.where(ring.ahead < 0.5, np.minimum(laps, ring.duration / 3), 2) - ring.ahead
    home = ring.problem.home
    time = np.maximum(time, ring.transfers.time_to_allow(tanker, home[:, None], home))
    return np.maximum(time, 0.5 if ring.transfers.whole_laps else 1.5)


def _shared_out(total: float, share: Floats, shortest: Floats) -> Floats:
    """Times in proportion to `share`, but none under its `shortest`. They may then add up to more."""
    time, is_free = shortest, np.ones(len(share), bool)
    for _ in range(ESTIMATES.sharing_rounds):
        time = np.where(is_free, share * (total - shortest[~is_free].sum()) / share[is_free].sum(), shortest)
        is_free = time > shortest
        if (time >= shortest).all() or not is_free.any():
            break
    return np.maximum(time, shortest)
