"""Which columns a master problem may choose from, given the strategy and what the tankers do."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cep2p.model.strategies import Rules
from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints, Legs
from cep2p.search.groups.labelling import Pattern
from cep2p.search.master.columns import NO_TANKER
from cep2p.search.master.rows import Supply
from cep2p.search.routes.bounds import without_routes_kg
from cep2p.search.routes.estimates import RouteEstimator, Routes
from cep2p.search.settings.routes import ESTIMATES
from cep2p.search.timing.groups import Form
from cep2p.search.timing.ring import Ring


@dataclass(frozen=True)
class Options:
    """The columns of one master problem, besides the strategy's pairs."""

    patterns: Sequence[Pattern]
    supplies: Mapping[int, Supply]
    visit_kg: float = 0.0  # the cost of each relay's being filled, where no tanker's route pays for that
    promising_routes: Sequence[Routes] | None = None  # given if routes are columns too
    each_route_kg: Mapping[int, Floats] = field(default_factory=dict)  # their bounds, by tanker


class OptionsMaker:
    """Makes the options of each master problem that a search needs."""

    def __init__(self, ring: Ring, strategy: Rules) -> None:
        self._ring, self._strategy, scenario = ring, strategy, ring.problem.scenario
        # The most receivers that one satellite of the constellation may fill, and donors that it may take
        # from.
        self.most_served = (
            min(scenario.receivers_per_donor, len(ring.receivers)) if strategy.peers_give else 0
        )
        self._most_donors = min(scenario.donors_per_receiver, len(ring.donors)) if strategy.peers_give else 0

    def hosts(self, touring: Sequence[int] = ()) -> list[int]:
        """The tankers to which satellites may come."""
        ring = self._ring
        if not self._strategy.tankers_give:
            return []
        parked = (
            ring.tankers if self._strategy.peers_give else [x for x in ring.tankers if x not in ring.mobile]
        )
        return [each for each in parked if each not in touring and ring.spare_kg[each] > 0]

    def fewest_visits(self, hosts: Sequence[int]) -> int:
        """That touring tankers must make, going by how many receivers all others could serve."""
        ring, fetchers = self._ring, np.unique(self._fetchers(hosts)[0])
        calls = min(len(fetchers), int(len(hosts) * (ring.duration / ring.headway + 1)))
        fill_themselves = min(calls, int((fetchers >= len(ring.donors)).sum()))
        givers = min(calls + len(ring.donors), len(np.union1d(fetchers, ring.donors)))
        left = len(ring.receivers) - fill_themselves - self.most_served * givers
        return max(0, math.ceil(left / (1 + self.most_served)))

    def parked_bound_kg(self, hosts: Sequence[int]) -> float:
        """A quick bound on the plans of `parked`."""
        donors = self._ring.donors.tolist() if self.most_served else []
        in_one_group = self.most_served + (1 if hosts else 0)
        return without_routes_kg(self._ring, [*donors, *hosts], max(1, in_one_group))

    def parked(self, hosts: Sequence[int], most_guests: float = np.inf) -> Options:
        """With no tanker touring. Each host has as many guests as its time allows, but at most
        `most_guests`."""
        ring, patterns = self._ring, []
        donors, receivers = ring.donors[ring.spare_kg[ring.donors] > 0], ring.receivers
        forms: list[tuple[Form, Ints, Ints, int]] = [
            ("gives", donors, receivers, self.most_served),
            ("hosts", donors, receivers, self.most_served),
            ("collects", receivers, donors, self._most_donors),
            ("hosts", receivers, donors, self._most_donors),
        ]
        for form, hubs, pool, most in forms:
            if len(donors) and min(most, len(pool)) > 1:  # with one partner it would be a pair
                patterns.append(self._pattern(form, hubs, np.full(len(hubs), NO_TANKER), pool, 2, most))
        hubs, tankers = self._fetchers(hosts)
        if len(hubs):
            patterns.append(self._pattern("fetches", hubs, tankers, receivers, 0, self.most_served))
        in_time = (ring.duration - ring.docked) / ring.headway + 1  # the last guest needs no turnaround
        calls = max(1, int(min(in_time + 1e-9, most_guests, ring.size)))
        return Options(patterns, {each: Supply(ring.spare_kg[each], calls) for each in hosts})

    def with_routes(self, promising: Sequence[Routes], each_route_kg: Mapping[int, Floats]) -> Options:
        """With a route as a column for each mobile tanker. Nobody then passes its fuel on."""
        ring, parked = self._ring, self.parked(self.hosts(self._ring.mobile))
        one_route_each = {each: Supply(max(ring.spare_kg[each], 0), 1) for each in ring.mobile}
        return Options(parked.patterns, {**parked.supplies, **one_route_each}, 0.0, promising, each_route_kg)

    def along(self, estimator: RouteEstimator, routes: Routes, fuel_share: float = 1.0) -> Options:
        """With the tankers on these routes at their estimated times, each burning this share of its estimate.
        Those whom they visit may relay."""
        ring = self._ring
        touring = {tanker: route for tanker, route in zip(ring.mobile, routes.visits, strict=True) if route}
        estimates = {
            each: estimator.of_route(each, np.array(route), routes.tail) for each, route in touring.items()
        }
        tankers = np.repeat(list(touring), [len(route) for route in touring.values()])
        ready = np.concatenate([each.times for each in estimates.values()]) + ring.docked
        relays = self._pattern(
            "relays", np.array(routes.visited), tankers, ring.receivers, 0, self.most_served
        )
        supplies = {
            tanker: Supply(max(ring.spare_kg[tanker] - fuel_share * estimate.fuel_kg, 0), ring.size)
            for tanker, estimate in estimates.items()
        }
        parked = self.parked(self.hosts(list(touring)), ESTIMATES.host_booking * ring.duration / ring.headway)
        return Options([*parked.patterns, relays._replace(ready=ready)], {**parked.supplies, **supplies})

    def with_paid_visits(self, hosts: Sequence[int], visit_kg: float) -> Options:
        """A relaxation: any receiver may be filled where it stands, at the very start, for a fixed cost."""
        ring, parked = self._ring, self.parked(hosts)
        no_tanker = np.full(len(ring.receivers), NO_TANKER)
        relays = self._pattern("relays", ring.receivers, no_tanker, ring.receivers, 0, self.most_served)
        relays = relays._replace(ready=relays.ready + ring.docked, visit_kg=visit_kg)
        return replace(parked, patterns=[*parked.patterns, relays], visit_kg=visit_kg)

    def _pattern(self, form: Form, hubs: Ints, tankers: Ints, pool: Ints, fewest: int, most: int) -> Pattern:
        """With no more partners than the time, or the fullest tank, has room for."""
        ring, most = self._ring, min(most, len(pool))
        time_each = ring.headway if form == "hosts" else ring.docked + ring.transfers.quickest
        if time_each:
            most = min(most, int(ring.duration / time_each) + 1)
        least_need_kg = np.sort(-ring.spare_kg[pool]).cumsum()
        if least_need_kg[0] > 0:
            means_kg = (
                ring.spare_kg if form in ("gives", "hosts") else ring.bodies.full_kg - ring.bodies.least_kg
            )
            most = min(most, int((least_need_kg <= means_kg[hubs].max()).sum()))
        return Pattern(form, hubs, tankers, np.zeros(len(hubs)), pool, fewest, most)

    def _fetchers(self, hosts: Sequence[int]) -> tuple[Ints, Ints]:
        """Satellites, each with a host that its own fuel could take it to. A donor may fetch only to
        relay."""
        ring, bodies, host = self._ring, self._ring.bodies, np.array(hosts, np.intp)
        who = np.arange(0 if self.most_served else len(ring.donors), ring.size)[:, None]
        to_host = Legs.of(who, who, ring.problem.home[host], 0.0, ring.duration - ring.docked)
        delta_v = ring.transfers.least_delta_v(to_host)
        can_reach = bodies.start_kg[who] * np.exp(-delta_v / bodies.exhaust[who]) >= bodies.dry_kg[who]
        row, column = np.nonzero(can_reach & ring.rules.alone[host, who] & ~ring.rules.fixed[who])
        return who[row, 0], host[column]
