"""Which pairs and groups a strategy may choose from, given what the tankers do."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cep2p.model.strategies import STRATEGIES, Strategy
from cep2p.physics.legs import Ints
from cep2p.search.groups.labelling import Family
from cep2p.search.groups.master import Supply
from cep2p.search.groups.pricing import Menu
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.routes.bounds import untoured_kg
from cep2p.search.routes.estimates import Estimator, Routes
from cep2p.search.timing.ring import Ring
from cep2p.search.timing.stars import Form


class Menus:
    def __init__(self, ring: Ring, strategy: Strategy, pulse: Callable[[], None]) -> None:
        self._ring, self._rules, scenario = ring, STRATEGIES[strategy], ring.problem.scenario
        self._served = min(scenario.receivers_per_donor, len(ring.receivers)) * self._rules.peers_give
        self._filled_by = min(scenario.donors_per_receiver, len(ring.donors)) * self._rules.peers_give
        self._strategy, self._pulse = strategy, pulse
        self._pricers: tuple[PairPricer, PairPricer] | None = None

    def hosts(self, touring: Sequence[int] = ()) -> list[int]:
        """The tankers to which receivers may come."""
        ring, rules = self._ring, self._rules
        able = (each for each in ring.tankers if rules.peers_give or each not in ring.mobile)
        return [
            each for each in able if rules.tankers_give and each not in touring and ring.spare_kg[each] > 0
        ]

    def fewest_visits(self, hosts: Sequence[int]) -> int:
        """That tankers must make, going by how many all others could serve."""
        ring, fetchers = self._ring, np.unique(self._fetchers(hosts)[0])
        calls = min(len(fetchers), int(len(hosts) * (ring.duration / ring.pitch + 1)))
        others = min(calls, int((fetchers >= len(ring.donors)).sum()))
        others += self._served * min(calls + len(ring.donors), len(np.union1d(fetchers, ring.donors)))
        return max(0, -((others - len(ring.receivers)) // (1 + self._served)))

    def quick_bound_kg(self, hosts: Sequence[int]) -> float:
        """On the choices of `unvisited`."""
        donors = self._ring.donors.tolist() if self._served else []
        return untoured_kg(self._ring, [*donors, *hosts], max(1, self._served + bool(hosts)))

    def unvisited(self, hosts: Sequence[int], crowding: float = 1.0) -> Menu:
        """With no tanker touring. `crowding` is the share of its time for which a host may be booked."""
        ring, families = self._ring, []
        donors, receivers = ring.donors[ring.spare_kg[ring.donors] > 0], ring.receivers
        forms: tuple[tuple[Form, Ints, Ints, int], ...] = (
            ("gives", donors, receivers, self._served),
            ("hosts", donors, receivers, self._served),
            ("collects", receivers, donors, self._filled_by),
            ("hosts", receivers, donors, self._filled_by),
        )
        for form, hubs, pool, most in forms:
            if len(donors) and min(most, len(pool)) > 1:
                families.append(self._family(form, hubs, np.full(len(hubs), -1), pool, 2, most))
        hubs, tankers = self._fetchers(hosts)
        if len(hubs):
            families.append(self._family("fetches", hubs, tankers, receivers, 0, self._served))
        calls = max(1, int(crowding * ring.duration / ring.pitch + 1e-9))
        supplies = {each: Supply(ring.spare_kg[each], min(calls, ring.size)) for each in hosts}
        return Menu(families, self._rules.goes_home, self._pairs(), supplies)

    def along(self, estimator: Estimator, routes: Routes, *, hopeful: bool = False) -> Menu:
        """With the tankers on these routes, at their estimated times, and for half the fuel if `hopeful`."""
        ring = self._ring
        touring = {t: np.array(route) for t, route in zip(ring.mobile, routes.visits, strict=True) if route}
        sketches = {tanker: estimator.sketch(tanker, route, routes.tail) for tanker, route in touring.items()}
        hubs = np.array(routes.visited)
        tankers = np.repeat(list(touring), [len(each) for each in touring.values()])
        relays = self._family("relays", hubs, tankers, ring.receivers, 0, self._served)
        relays = relays._replace(
            ready=np.concatenate([each.times for each in sketches.values()]) + ring.docked
        )
        supplies = {
            t: Supply(max(ring.spare_kg[t] - each.fuel_kg / (1 + hopeful), 0), ring.size)
            for t, each in sketches.items()
        }
        return _with(self.unvisited(self.hosts(list(touring)), 0.8), relays, supplies)

    def tolled(self, hosts: Sequence[int], toll_kg: float) -> Menu:
        """As if any receiver could be filled where it stands, at the very start, for a toll."""
        ring = self._ring
        relays = self._family(
            "relays", ring.receivers, np.full(len(ring.receivers), -1), ring.receivers, 0, self._served
        )
        return _with(
            self.unvisited(hosts), relays._replace(ready=relays.ready + ring.docked, toll_kg=toll_kg), {}
        )

    def _family(self, form: Form, hubs: Ints, tankers: Ints, pool: Ints, fewest: int, most: int) -> Family:
        """With no more partners than the time, or the fullest tank, has room for."""
        ring = self._ring
        each = ring.pitch if form == "hosts" else ring.docked + ring.transfers.quickest
        most = min(most, len(pool), int(ring.duration / each) + 1 if each else most)
        if (need := np.sort(-ring.spare_kg[pool]).cumsum())[0] > 0:
            room = ring.spare_kg if form in ("gives", "hosts") else ring.bodies.full_kg - ring.bodies.least_kg
            most = min(most, int((need <= room[hubs].max()).sum()))
        return Family(form, hubs, tankers, np.zeros(len(hubs)), pool, fewest, most)

    def _fetchers(self, hosts: Sequence[int]) -> tuple[Ints, Ints]:
        """Satellites, each with a host that its own fuel could take it to."""
        ring, bodies = self._ring, self._ring.bodies
        who = np.arange(0 if self._served else len(ring.donors), ring.size)[:, None]
        slots, time = ring.problem.home[np.array(hosts, np.intp)], np.array(ring.duration - ring.docked)
        exponent = ring.transfers.least_delta_v(who, slots, time) / bodies.exhaust[who]
        may = ring.rules.alone[np.array(hosts, np.intp), who] & ~ring.rules.fixed[who]
        hub, host = np.nonzero(may & (bodies.start_kg[who] * np.exp(-exponent) >= bodies.dry_kg[who]))
        return who[hub, 0], np.array(hosts, np.intp)[host]

    def _pairs(self) -> tuple[PairPricer, PairPricer] | None:
        if self._pricers is None and self._served and len(self._ring.donors):
            problem = self._ring.problem
            own = PairPricer(problem, self._strategy, self._pulse)
            homing: Strategy = "p2p" if self._rules.one_stays else "c"
            self._pricers = own if self._rules.goes_home else PairPricer(problem, homing, self._pulse), own
        return self._pricers


def _with(menu: Menu, family: Family, supplies: Mapping[int, Supply]) -> Menu:
    return replace(menu, families=[*menu.families, family], supplies={**menu.supplies, **supplies})
