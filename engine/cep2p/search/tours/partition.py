"""Choosing the pairs and groups that serve everyone for the least fuel: column generation, then CBC."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.model.plan import OPTIMALITY_GAP
from cep2p.physics.conics import Floats
from cep2p.search.costs.estimates import Prices
from cep2p.search.costs.pricing import Pricer
from cep2p.search.costs.problem import Columns, cheapest_of_each
from cep2p.search.exact.master import NoSolution
from cep2p.search.record import Watch
from cep2p.search.tours.labelling import Family, Lister
from cep2p.search.tours.master import Choice, Group, GroupRelaxation, Supply, WholeGroupModel
from cep2p.search.tours.rehoming import gone_home, rehomed
from cep2p.search.tours.ring import Ring
from cep2p.search.tours.stars import Stars, costs_of

# Effort is capped by counts and never by the clock, so that one input always gives one plan.
_WIDTH, _WIDEST = 150, 12_000
_ROUNDS_TIMES_SATELLITES = 8000
_MOST_PAIRS_EXAMINED = 2_000_000
_WHOLE_COLUMNS = (600, 5000)
_MOST_NODES = 300
_MOST_FOR_CBC = 100  # satellites, beyond which an integer solve takes too long
_MOST_ROUNDINGS = 40
_MANY = 24  # satellites, beyond which the first choice need not be a good one
_BOX = 0.1  # half-width of the dual box, as a share of a typical receiver's fuel


@dataclass(frozen=True)
class Menu:
    """The columns to choose from. `pricers` are for pairs that go home, and for those of the strategy."""

    families: Sequence[Family]
    goes_home: bool
    pricers: tuple[Pricer, Pricer] | None = None
    supplies: Mapping[int, Supply] = field(default_factory=dict)


class _Priced(NamedTuple):
    """Columns under a limit. None of a satellite's columns that are left out costs less than `floor`."""

    pairs: Columns
    groups: list[Group]
    reduced: Floats  # of the pairs, then of the groups
    floor: Floats

    @property
    def owners(self) -> list[int]:
        return [*self.pairs.receiver.tolist(), *(each.hub for each in self.groups)]


class Partition:
    """`offer` gets each better choice, and `prove` each bound on all of them. No choice that burns
    `ceiling_kg` or more is looked for."""

    def __init__(
        self,
        ring: Ring,
        menu: Menu,
        watch: Watch,
        ceiling_kg: float,
        offer: Callable[[Choice], None] = lambda _: None,
        prove: Callable[[float], None] = lambda _: None,
    ) -> None:
        self._ring, self._menu, self._watch, self._offer, self._prove = ring, menu, watch, offer, prove
        self.best: Choice | None = None
        self.fuel_kg, self.bound_kg = ceiling_kg, 0.0
        self._ready = {
            hub: time
            for each in menu.families
            if each.form == "relays"
            for hub, time in zip(each.hub.tolist(), each.ready.tolist(), strict=True)
        }
        self._costed: dict[object, tuple[Group, float] | None] = {}  # at its floor, and its true fuel
        self._unit_kg = _typical_fuel(ring, menu)
        self._master = GroupRelaxation(ring.problem, self._unit_kg, menu.supplies)
        self._centre, self._box_kg = Prices.zero(ring.problem), _BOX * self._unit_kg
        self._master.set_box(self._centre, self._box_kg)
        self._solve()

    @property
    def settled(self) -> bool:
        return self.fuel_kg <= self.bound_kg * (1 + 0.9 * OPTIMALITY_GAP)

    @property
    def unserved(self) -> list[int]:
        """Receivers that even the relaxation leaves short."""
        return self._master.unserved()

    def start(self) -> None:
        """A first choice, in which everyone goes home."""
        for hasty in (True, False) if self._ring.size > _MANY else (False,):
            self._generate(goes_home=True, widest=_WIDTH, hasty=hasty)
            self._round(goes_home=True)
            if self.best is None and not hasty:
                self._solve_whole(self._master.columns, self._master.groups, 0.2)
            self._rehome(self.best)

    def include(self, pairs: Columns) -> None:
        """Take in a plan of pairs alone."""
        self._master.add(pairs)
        self._solve()
        self._consider(Choice(pairs, ()))

    def relax(self, *, widely: bool = True) -> None:
        """Solve the linear relaxation, which proves a bound."""
        self._generate(goes_home=self._menu.goes_home, widest=_WIDEST if widely else _WIDTH)

    def improve(self) -> None:
        """The best choice among the columns that the relaxation has met."""
        if not self.settled:
            self._round(goes_home=self._menu.goes_home)
        if not self.settled and self._ring.size <= _MOST_FOR_CBC:
            master = self._master
            reduced = np.concatenate([self._prices.reduced(master.columns), self._reduced(master.groups)])
            met = _Priced(master.columns, master.groups, reduced, np.zeros(0))
            self._solve_whole(*_cheapest(met, 12 * self._ring.size + 200)[:2])
        self._rehome(self.best)

    def close(self) -> None:
        """A better choice uses only columns whose reduced cost is within the gap, so solve over those."""
        for most in _WHOLE_COLUMNS:
            if self.settled or self._master.unserved() or self._ring.size * most > _MOST_FOR_CBC * 4000:
                return
            gap_kg = self.fuel_kg - self._dual_kg
            priced = self._price(gap_kg, min(4 * most, _WIDEST), self._menu.goes_home, complete=True)
            base_kg = self._lagrangian(priced)
            pairs, groups, reach_kg = _cheapest(priced, most)
            bound_kg = self._solve_whole(pairs, groups)
            self._raise_bound(min(bound_kg, base_kg + max(0.0, min(reach_kg, priced.floor.min()))))

    def _generate(self, *, goes_home: bool, widest: int, hasty: bool = False) -> None:
        """If `hasty`, only until everyone is served."""
        master, width, exact = self._master, _WIDTH, goes_home == self._menu.goes_home
        self._watch.before_cbc()
        for _ in range(int(np.clip(_ROUNDS_TIMES_SATELLITES // self._ring.size, 20, 80))):
            if self.settled or (hasty and not master.unserved()):
                return
            complete = exact and (width > _WIDTH or not self._menu.pricers)
            added, all_priced = self._add_gaining(width, goes_home, complete=complete)
            if not added:
                if master.leans_on_box and self._box_kg < 3 * self.fuel_kg:
                    self._centre, self._box_kg = self._prices, self._box_kg * 3
                    master.set_box(self._centre, self._box_kg)
                elif width < widest and not all_priced:
                    width = min(8 * width, widest)
                else:
                    return
            self._solve()

    def _add_gaining(self, width: int, goes_home: bool, *, complete: bool) -> tuple[int, bool]:
        """How many columns were added, and whether no other could have been."""
        priced = self._price(0.0, width + 3 * self._ring.size, goes_home, complete=complete)
        if complete:
            self._raise_bound(self._lagrangian(priced))
        gaining = int((priced.reduced < -1e-6 * self._unit_kg).sum())
        pairs, groups, _ = _cheapest(priced, min(gaining, 60 + 3 * self._ring.size), by_owner=True)
        added = self._master.add(pairs) + self._master.add_groups(groups)
        return added, complete and bool(priced.floor.min() >= 0)

    def _round(self, *, goes_home: bool) -> None:
        """Dive: force the likeliest columns in, again and again, and price more for any who are left out."""
        master, held = self._master, list[int]()
        if self.settled or master.unserved():
            return
        with contextlib.suppress(NoSolution):  # what is forced in may overdraw a tanker
            for _ in range(_MOST_ROUNDINGS):
                self._watch.pulse()
                if master.unserved():
                    self._prices.satellite[held] = -1e3 * self._unit_kg
                    if not self._add_gaining(0, goes_home, complete=False)[0]:
                        break
                elif not (held := master.hold_likeliest()):
                    if not master.whole_choice() and (choice := master.whole_choice(any_ends=True)):
                        self._rehome(gone_home(self._ring, choice, self._ready))
                    break
                self._solve()
        master.release()
        self._solve()

    def _solve(self) -> None:
        duals = self._master.solve()
        self._prices, self._supply_prices = duals.prices, self._master.supply_prices()
        limits = sum(self._supply_prices[tanker] @ supply for tanker, supply in self._menu.supplies.items())
        self._dual_kg = duals.total + float(limits)
        self._consider(self._master.whole_choice())

    def _solve_whole(self, pairs: Columns, groups: Sequence[Group], gap: float = 2e-5) -> float:
        """Returns a bound on choices among these columns."""
        if not pairs.size + len(groups):
            return self.fuel_kg
        if self.settled:
            return 0.0
        self._watch.before_cbc()
        model = WholeGroupModel(self._ring.problem, self._unit_kg, self._menu.supplies, pairs, groups)
        found, bound_kg = model.optimise(self.fuel_kg, _MOST_NODES, gap)
        choice = model.whole_choice() if found else None
        self._consider(choice)
        return 0.0 if found and choice is None else bound_kg

    def _rehome(self, choice: Choice | None) -> None:
        if choice is None or self.settled or self._menu.goes_home:
            return
        other = rehomed(self._ring, choice, self._ready)
        for tanker, supply in self._menu.supplies.items():
            if other and sum(each.drawn for each in other.groups if each.tanker == tanker) > supply.fuel_kg:
                return
        self._consider(other)

    def _consider(self, choice: Choice | None) -> None:
        if choice is not None and choice.fuel_kg < self.fuel_kg * (1 - 1e-9):
            self.best, self.fuel_kg = choice, choice.fuel_kg
            self._offer(choice)

    def _raise_bound(self, bound_kg: float) -> None:
        self.bound_kg = max(self.bound_kg, min(bound_kg, self.fuel_kg))
        self._prove(self.bound_kg)

    def _lagrangian(self, priced: _Priced) -> float:
        """No two columns of a choice have one owner, so each satellite can gain only once."""
        gain = np.minimum(priced.floor, 0)
        np.minimum.at(gain, np.array(priced.owners, np.intp), priced.reduced)
        return self._dual_kg + float(gain.sum())

    def _price(self, below: float, width: int, goes_home: bool, *, complete: bool) -> _Priced:
        """Unless it is `complete`, pairs are only guessed at, and the floor does not hold for them."""
        lister = Lister(self._ring, self._prices, goes_home, below, width)
        groups: list[Group] = []
        for family in self._menu.families:
            for stars in lister.stars(family):
                self._watch.pulse()
                groups += self._groups(stars, family.toll_kg, lister)
        pairs = Columns.none()
        if self._menu.pricers:
            pricer = self._menu.pricers[not goes_home]
            pairs = (
                self._all_pairs(pricer, below, lister.floor) if complete else self._some_pairs(pricer, below)
            )
        return _Priced(
            pairs, groups, np.concatenate([self._prices.reduced(pairs), self._reduced(groups)]), lister.floor
        )

    def _groups(self, stars: Stars, toll_kg: float, lister: Lister) -> list[Group]:
        keys = [
            (stars.form, hub, tuple(partners), tuple(ends), tanker)
            for hub, partners, ends, tanker in zip(*(each.tolist() for each in stars[1:5]), strict=True)
        ]
        if new := [number for number, key in enumerate(keys) if key not in self._costed]:
            costs = costs_of(self._ring, stars.take(np.array(new)))
            fields = costs.times, costs.fuel + toll_kg, costs.drawn, costs.floor + toll_kg
            for number, times, fuel, drawn, floor in zip(
                new, *(each.tolist() for each in fields), strict=True
            ):
                group = Group._make((*keys[number], tuple(times), floor, drawn))
                self._costed[keys[number]] = (group, fuel) if floor < np.inf else None
        known, groups = [each for key in keys if (each := self._costed[key])], []
        for (group, fuel), reduced in zip(known, self._reduced([each for each, _ in known]), strict=True):
            if fuel > group.fuel:
                lister.floor[group.hub] = min(lister.floor[group.hub], reduced)
            if reduced + fuel - group.fuel < lister.below:
                groups.append(group._replace(fuel=fuel))
        return groups

    def _reduced(self, groups: Sequence[Group]) -> Floats:
        prices, supply, size = (
            np.concatenate(self._prices).tolist(),
            self._supply_prices.tolist(),
            self._ring.size,
        )
        return np.array(
            [
                each.fuel
                - sum(prices[row] for row in each.rows(size))
                - (supply[each.tanker][0] * each.drawn + supply[each.tanker][1])
                for each in groups
            ]
        )

    def _some_pairs(self, pricer: Pricer, below: float) -> Columns:
        table = pricer.pair_table(self._prices, pricer.focus(self._prices, Columns.none()))
        marked = np.zeros(table.lowest.shape, bool)
        marked[linear_sum_assignment(np.minimum(table.lowest, below))] = True
        for axis in (0, 1):  # ranked net of the partner's best offer, so that not all pick one partner
            net = table.lowest - np.minimum(table.lowest.min(axis=1 - axis, keepdims=True), 0)
            best = np.argsort(net, axis=axis).take(range(min(4, marked.shape[axis])), axis)
            np.put_along_axis(marked, best, True, axis)
        pairs = pricer.guess(self._prices, table, marked & (table.lowest < below))
        return pairs.take(self._prices.reduced(pairs) < below)

    def _all_pairs(self, pricer: Pricer, below: float, floor: Floats) -> Columns:
        kept, count, most = Columns.none(), 0, _WHOLE_COLUMNS[-1]
        for part in pricer.all_below(self._prices, below):
            kept, count = Columns.join([kept, part]), count + part.size
            if kept.size > 4 * most:
                kept = kept.distinct()
                reduced = self._prices.reduced(kept)
                best, dropped = np.split(np.argsort(reduced, kind="stable"), [most])
                np.minimum.at(floor, kept.receiver[dropped], reduced[dropped])
                kept = kept.take(best)
            if count > _MOST_PAIRS_EXAMINED:
                floor.fill(-np.inf)
                break
        return kept.distinct()


def _cheapest(priced: _Priced, most: int, *, by_owner: bool = False) -> tuple[Columns, list[Group], float]:
    """At most so many columns, and the least reduced cost among the rest."""
    order = np.argsort(priced.reduced, kind="stable")
    if by_owner and len(order):  # each owner's best go first
        firsts = cheapest_of_each(np.array(priced.owners), priced.reduced)
        firsts = firsts[priced.reduced[firsts] <= priced.reduced[order[max(most - 1, 0)]] / 100]
        order = np.concatenate([firsts, order[~np.isin(order, firsts)]])
    kept, rest = np.split(order, [most])
    groups = [priced.groups[each - priced.pairs.size] for each in kept.tolist() if each >= priced.pairs.size]
    return (
        priced.pairs.take(kept[kept < priced.pairs.size]),
        groups,
        float(priced.reduced[rest].min(initial=np.inf)),
    )


def _typical_fuel(ring: Ring, menu: Menu) -> float:
    """For one receiver: there and back to the nearest satellite that could serve it."""
    givers = np.concatenate(
        [
            ring.donors,
            *(
                each.tanker if each.form == "fetches" else each.hub
                for each in menu.families
                if each.form in ("fetches", "relays")
            ),
        ]
    )
    roots = ring.root[ring.receivers[:, None], np.unique(givers)]
    nearest = np.where(roots > 0, roots, 0.5).min(axis=1, initial=0.5)
    weight = (ring.bodies.least_kg / ring.bodies.exhaust)[ring.receivers]
    return float((4 * weight * nearest**2).mean() / ring.duration)
