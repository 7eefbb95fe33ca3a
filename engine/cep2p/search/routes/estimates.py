"""Quick estimates of what tankers' routes cost, with the serving of everyone whom they pass by."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.model.strategies import Rules
from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.settings.rates import RATES
from cep2p.search.timing.ring import Ring

_MOST_COPIES = 4  # partners of one giver that the estimate counts on


class Routes(NamedTuple):
    """The receivers that each mobile tanker visits, in order. Its last leg has at least the share `tail`
    of the time, which its last relays need too."""

    visits: tuple[tuple[int, ...], ...]
    tail: float = 0.0

    @property
    def visited(self) -> list[int]:
        return [each for route in self.visits for each in route]


class Sketch(NamedTuple):
    """A route with its time shared out continuously."""

    fuel_kg: float
    short_kg: float
    times: Floats  # [visit]: when each exchange starts
    weights: Floats  # [leg]: kilograms for each unit of ΔV ÷ exhaust speed


class Estimator:
    """`homeward` is how much of the way home a relay is expected to fly: less, if it can swap slots."""

    def __init__(self, ring: Ring, rules: Rules, homeward: float = 1.0) -> None:
        self.ring, bodies, root = ring, ring.bodies, ring.sqrt_phasing
        self._parking = {each: ring.parking_roots(each) for each in ring.mobile}
        self._touring = ring.roots(ring.tour_time)
        # About the least time for each leg: a revolution, or as many as keep it above the floor.
        laps = np.ceil(ring.ahead / max(1 - ring.transfers.lowest_period, 1e-9))
        self._soonest = np.where(ring.ahead < 0.5, np.minimum(laps, ring.duration / 3), 2) - ring.ahead
        self._soonest = np.maximum(self._soonest, 0.5 if ring.transfers.whole_laps else 1.5)
        self._need = np.maximum(-ring.spare_kg, 0)
        self._copies = min(ring.problem.scenario.receivers_per_donor, _MOST_COPIES) * rules.peers_give
        self._peers_give = rules.peers_give
        weight = bodies.least_kg / bodies.exhaust
        laden = (bodies.least_kg[:, None] + self._need) / bodies.exhaust[:, None]
        self._errand = (np.sqrt(laden) + homeward * np.sqrt(weight)[:, None]) ** 2 * root**2  # × time
        self._errand_toll = laden * ring.turning + homeward * weight[:, None] * ring.turning.T
        travel = ring.duration - ring.docked
        farthest = bodies.exhaust * np.log(bodies.start_kg / bodies.dry_kg)
        reaches = root**2 / (0.75 * travel) + ring.turning < farthest[:, None]
        visit = 4 * weight[:, None] * root**2 / travel + weight[:, None] * (ring.turning + ring.turning.T)
        self._errand = np.where(ring.rules.alone & ~ring.rules.fixed[:, None], self._errand, np.inf)
        reaches &= ring.rules.alone.T & ~ring.rules.fixed[:, None]
        self._visit = np.where(reaches, visit, np.inf)  # [traveller, host]
        self._never_kg = float(np.maximum(ring.spare_kg, 0).sum())
        pair = np.minimum(self._errand / travel + self._errand_toll, self._visit.T)[ring.donors]
        self._by_donors = self._copied(pair, self._need, ring.spare_kg[ring.donors])

    def sketch(self, tanker: int, route: Ints, tail: float) -> Sketch:
        ring, count = self.ring, len(route)
        start_kg, exhaust, spare_kg = (
            ring.bodies.start_kg[tanker],
            ring.bodies.exhaust[tanker],
            ring.spare_kg[tanker],
        )
        legs = np.concatenate([[tanker], route[:-1]]), route
        root, toll = (
            np.concatenate([own[legs], last[route[-1:]]])
            for own, last in zip(self._touring, self._parking[tanker], strict=True)
        )
        travel, reached = max(ring.duration - count * ring.docked, 1e-3), root.cumsum()
        needed, room = self._need[route].cumsum(), ring.room_kg[route].cumsum()
        guess_kg = -0.8 * start_kg * np.expm1(-(reached[-1] ** 2) / (exhaust * travel) - toll.sum() / exhaust)
        shed = np.minimum(room, needed + max(spare_kg - guess_kg - needed[-1], 0))
        mass = start_kg - guess_kg / reached[-1] * (reached - root / 2)
        mass[1:] -= shed
        mass = np.maximum(mass, ring.bodies.least_kg[tanker])
        effort = mass * root**2 / exhaust
        soonest = np.concatenate([self._soonest[legs], [max(1.0, tail * travel)]])
        time = share = np.sqrt(effort)
        free = np.ones(count + 1, bool)
        for _ in range(4):
            time = np.where(free, share * (travel - soonest[~free].sum()) / share[free].sum(), soonest)
            if (time >= soonest).all() or not (free := time > soonest).any():
                break
        time = np.maximum(time, soonest)
        haste = time.sum() / travel
        time /= haste
        fuel_kg = float((effort / time).sum() * haste**3 + mass @ toll / exhaust)
        times = time[:-1].cumsum() + ring.docked * np.arange(count)
        return Sketch(fuel_kg, max(0.0, fuel_kg + needed[-1] - spare_kg), times, mass)

    def cost(self, routes: Routes) -> float:
        """Fuel, with penalties for receivers that nobody serves and for fuel that the tankers lack."""
        ring, total_kg, left_kg = self.ring, 0.0, 0.0
        ring.spend(RATES.route * (1 + (ring.size / 64) ** 2 * self._peers_give))
        ready, idle = [np.zeros(0)], [each for each in ring.tankers if each not in ring.mobile]
        for tanker, route in zip(ring.mobile, routes.visits, strict=True):
            if ring.rules.any and not ring.rules.alone[tanker, list(route)].all():
                return np.inf
            if route:
                sketch = self.sketch(tanker, np.array(route), routes.tail)
                total_kg += sketch.fuel_kg + 10 * sketch.short_kg
                left_kg += max(0.0, ring.spare_kg[tanker] - sketch.fuel_kg - self._need[list(route)].sum())
                ready.append(sketch.times)
            elif self._peers_give:
                idle.append(tanker)
        visited = np.array(routes.visited, np.intp)
        if len(visited) == len(ring.receivers):
            return total_kg
        waiting = np.ones(ring.size, bool)
        waiting[visited] = waiting[ring.donors] = False
        return total_kg + self._rest(visited, np.concatenate(ready), np.flatnonzero(waiting), idle, left_kg)

    def _rest(self, visited: Ints, ready: Floats, rest: Ints, hosts: list[int], left_kg: float) -> float:
        """Each of the rest fetches its own fuel from a host, or is matched to a relay or a donor."""
        ring = self.ring
        alone = self._visit[rest[:, None], np.array(hosts, np.intp)].min(axis=1, initial=self._never_kg)
        cost, drawn, fetching = alone.copy(), np.ones(len(rest), bool), np.ones(len(rest), bool)
        if self._copies:
            time = np.maximum(ring.duration - 2 * ring.docked - ready - 0.5, 1e-6)[:, None]
            cells = visited[:, None], rest
            errand = np.where(time > 1.5, self._errand[cells] / time + self._errand_toll[cells], np.inf)
            room_kg = (ring.bodies.full_kg - ring.bodies.least_kg)[visited]
            offers = np.vstack([self._by_donors[:, rest], self._copied(errand, self._need[rest], room_kg)])
            giver, taker = linear_sum_assignment(np.minimum(offers - alone, 0))
            giver, taker = (each[offers[giver, taker] < alone[taker]] for each in (giver, taker))
            cost[taker], fetching[taker] = offers[giver, taker], False
            drawn[taker[giver < len(self._by_donors)]] = False
        draw = np.where(cost < self._never_kg, cost, 0) + self._need[rest]
        short_kg = max(0.0, draw[drawn & ~fetching].sum() - left_kg)
        if hosts:
            short_kg += max(0.0, draw[fetching].sum() - ring.spare_kg[hosts].sum())
            short_kg += max(0.0, fetching.sum() - 0.8 * len(hosts) * ring.duration / ring.pitch) * draw.mean()
        return float(cost.sum() + 10 * short_kg)

    def _copied(self, cost: Floats, need: Floats, room_kg: Floats) -> Floats:
        """[giver's nth partner, receiver]. Each further partner shortens all the giver's legs.

        An errand that seems just beyond the giver's tank is only made dear, since it may not be.
        """
        nth = np.arange(1, self._copies + 1)[:, None, None]
        dearer = cost * (nth + 1) / 2
        lacking = np.maximum(nth * (dearer + need) - room_kg[:, None], 0)
        return np.where(nth * need <= room_kg[:, None], dearer + 10 * lacking, np.inf).reshape(
            -1, cost.shape[1]
        )
