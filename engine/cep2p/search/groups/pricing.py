"""The pairs and groups of low reduced cost under the master's present prices."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.search.exact.reserve import Reserve
from cep2p.search.exact.rows import Duals, Rows
from cep2p.search.groups.hosting import hostings
from cep2p.search.groups.labelling import Family, Lister
from cep2p.search.groups.master import Group, Supply
from cep2p.search.groups.timings import Timing, first_timings, retime
from cep2p.search.groups.touring import tours
from cep2p.search.pairs.columns import PairColumns, cheapest_of_each
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.pairs.pricing import PairPricer, promising
from cep2p.search.settings.rates import RATES
from cep2p.search.timing.ring import Ring
from cep2p.search.timing.stars import Stars, permitted

_MOST_PAIRS = 10_000
_FEW_PARTNERS = 3


@dataclass(frozen=True)
class Menu:
    """The columns to choose from. `pricers` are for pairs that go home, and for those of the strategy."""

    families: Sequence[Family]
    goes_home: bool
    pricers: tuple[PairPricer, PairPricer] | None = None
    supplies: Mapping[int, Supply] = field(default_factory=dict)


class Priced(NamedTuple):
    """Columns under a limit. None of a satellite's columns that are left out costs less than `floor`, with
    the stars at the times that were found for them. At other times, none of its stars costs less than
    `doubt`."""

    pairs: PairColumns
    groups: list[Group]
    reduced: Floats  # of the pairs, then of the groups
    floor: Floats = np.zeros(0)
    doubt: Floats = np.zeros(0)

    @property
    def owners(self) -> list[int]:
        return [*self.pairs.receiver.tolist(), *(each.hub for each in self.groups)]

    def cheapest(self, most: int, *, by_owner: bool = False) -> tuple[PairColumns, list[Group], float]:
        """At most so many columns, and the least reduced cost among the rest."""
        order = np.argsort(self.reduced, kind="stable")
        if by_owner and len(order):  # each owner's best go first
            firsts = cheapest_of_each(np.array(self.owners), self.reduced)
            firsts = firsts[self.reduced[firsts] <= self.reduced[order[max(most - 1, 0)]] / 100]
            order = np.concatenate([firsts, order[~np.isin(order, firsts)]])
        kept, rest = np.split(order, [most])
        groups = [self.groups[each - self.pairs.size] for each in kept.tolist() if each >= self.pairs.size]
        return (
            self.pairs.take(kept[kept < self.pairs.size]),
            groups,
            float(self.reduced[rest].min(initial=np.inf)),
        )


class MenuPricer:
    """`prices` and `supply_prices` are set from the master after each solve."""

    def __init__(self, ring: Ring, menu: Menu, pulse: Callable[[], None]) -> None:
        self._ring, self._menu, self._pulse = ring, menu, pulse
        self.prices, self.supply_prices = RowDuals.zero(ring.problem), np.zeros((0, 2))
        self._timings: dict[object, Timing] = {}

    def of(self, pairs: PairColumns, groups: list[Group]) -> Priced:
        return Priced(pairs, groups, np.concatenate([self.prices.reduced(pairs), self.reduced(groups)]))

    def plain_groups(self) -> list[Group]:
        """Large stars that are slow to find by their prices: each donor with its share of the receivers,
        those next ahead or next behind."""
        groups = []
        for family in self._menu.families:
            count = min(family.most, -(-len(family.pool) // len(family.hub)))
            if family.form in ("gives", "hosts") and count > _FEW_PARTNERS:
                hub, ahead = family.hub, self._ring.ahead[family.hub[:, None], family.pool]
                for turns in (ahead, -ahead):
                    partners = family.pool[turns.argsort(axis=1)[:, :count]]
                    ends = partners if family.form == "hosts" else hub[:, None]
                    stars = Stars(family.form, hub, partners, ends, family.tanker, hub, family.ready)
                    groups += [each.group for each in self._timed(self._permitted(stars), 0)]
        return [each for each in groups if each.fuel < np.inf]

    def price(
        self, below: float, width: int, goes_home: bool, *, complete: bool, retime: bool = False
    ) -> Priced:
        """Unless it is `complete`, pairs are only guessed at, and the floor does not hold for them. To
        `retime` is to search the times of every star that might be under the limit at other times."""
        lister = Lister(self._ring, self.prices, goes_home, below, width)
        groups, doubt = list[Group](), np.full(self._ring.size, np.inf)
        for family in self._menu.families:
            for labels in (hostings if family.form == "hosts" else tours)(lister, family):
                self._pulse()
                stars = self._permitted(family.stars(labels))
                timings = self._timed(stars, family.toll_kg)
                floors = self.reduced([each.at_floor for each in timings])
                if retime:
                    self._retime(stars, timings, below - floors, family.toll_kg)
                    floors = self.reduced([each.at_floor for each in timings])
                hopeful = [each for each, floor in zip(timings, floors, strict=True) if floor < below]
                flyable = [each.group for each in hopeful if each.group.fuel < np.inf]
                groups += compress(flyable, self.reduced(flyable) < below)
                unsure = [each.is_unsure for each in timings]
                np.minimum.at(doubt, stars.hub[unsure], floors[unsure])
        pairs = PairColumns.none()
        if self._menu.pricers:
            pricer = self._menu.pricers[not goes_home]
            pairs = (
                self._all_pairs(pricer, below, lister.floor) if complete else self._some_pairs(pricer, below)
            )
        return self.of(pairs, groups)._replace(floor=lister.floor, doubt=doubt)

    def _permitted(self, stars: Stars) -> Stars:
        return stars.take(np.flatnonzero(permitted(self._ring, stars))) if self._ring.rules.any else stars

    def _timed(self, stars: Stars, toll_kg: float) -> list[Timing]:
        keys = [
            (stars.form, hub, tuple(partners), tuple(ends), tanker)
            for hub, partners, ends, tanker in zip(*(each.tolist() for each in stars[1:5]), strict=True)
        ]
        self._ring.spend(RATES.group * len(keys))
        if new := [number for number, key in enumerate(keys) if key not in self._timings]:
            timings = first_timings(self._ring, stars.take(np.array(new)), toll_kg)
            self._timings.update((each.group[:5], each) for each in timings)
        return [self._timings[key] for key in keys]

    def _retime(self, stars: Stars, timings: list[Timing], room_kg: Floats, toll_kg: float) -> None:
        """`room_kg` is how far under the limit each one's reduced cost is, at its floor."""
        unsure = np.array([each.is_unsure and not each.given_up for each in timings], bool)
        which = np.flatnonzero(unsure & (room_kg > 0))
        if len(which):
            dearer = 1 - self.supply_prices[stars.tanker[which], 0]  # what it burns, it also draws
            some = [timings[each] for each in which]
            retime(self._ring, stars.take(which), some, room_kg[which] / dearer, toll_kg)

    def reduced(self, groups: Sequence[Group]) -> Floats:
        prices, supply = np.concatenate(self.prices).tolist(), self.supply_prices.tolist()
        return np.array(
            [
                each.fuel
                - sum(map(prices.__getitem__, each.rows(self._ring.size)))
                - (supply[each.tanker][0] * each.drawn + supply[each.tanker][1])
                for each in groups
            ]
        )

    def _some_pairs(self, pricer: PairPricer, below: float) -> PairColumns:
        adjusted = self.prices.adjusted
        self._ring.spend(RATES.estimate * pricer.estimator.forward.size)
        table = pricer.pair_table(adjusted, pricer.focus(adjusted))
        marked = promising(table.lowest, 4)
        marked[linear_sum_assignment(np.minimum(table.lowest, below))] = True
        pairs = pricer.problem.in_window(
            pricer.guess(adjusted, table, marked & (table.lowest < below), self.prices.reduced)
        )
        return pairs.take(self.prices.reduced(pairs) < below)

    def _all_pairs(self, pricer: PairPricer, below: float, floor: Floats) -> PairColumns:
        duals = Duals(self.prices, Rows.uncut(pricer.problem), np.zeros(0))
        reserve, receivers = Reserve(pricer, self._ring.spend), self._ring.receivers
        floor[receivers] = np.minimum(floor[receivers], reserve.refill(duals, below, _MOST_PAIRS, -np.inf))
        return reserve.columns
