"""Choosing the pairs and groups that serve everyone for the least fuel: column generation, then CBC."""

import contextlib
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from cep2p.model.plan import OPTIMALITY_GAP
from cep2p.physics.conics import Floats
from cep2p.search.effort import Budget
from cep2p.search.groups.final_slots import gone_home, with_best_final_slots
from cep2p.search.groups.master import Choice, Group, GroupRelaxation, WholeGroupModel
from cep2p.search.groups.pricing import Menu, MenuPricer, Priced
from cep2p.search.incumbent import Watch
from cep2p.search.master.cbc import Infeasible
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.timing.bounding import TOLERANCE
from cep2p.search.timing.ring import Ring

# Effort is capped by counts and never by the clock, so that one input always gives one plan.
_WIDTH, _WIDEST = 150, 12_000
_ROUNDS_TIMES_SATELLITES = 8000
_WHOLE_COLUMNS = (600, 5000)
_MOST_NODES = 300
_MOST_FOR_CBC = 100  # satellites, beyond which an integer solve takes too long
_MOST_ROUNDINGS = 40
_ROUNDS_A_DIVE = 9  # so that a large fleet gets better plans on the way
_MANY = 24  # satellites, beyond which the first choice need not be a good one
_SETTLED = 0.9 * OPTIMALITY_GAP - TOLERANCE  # so that a settled choice is proven, if its times are
_BOX = 0.1  # half-width of the dual box, as a share of a typical receiver's fuel


class Partition:
    """`offer` gets each better choice, and `prove` each bound on all of them. No choice that burns
    `ceiling_kg` or more is looked for.

    There are two bounds. The one that is proven holds for every timing of every star. The search itself ends
    on a higher one, which holds only for the times that it has found, since it has no others to try.
    """

    def __init__(
        self,
        ring: Ring,
        menu: Menu,
        watch: Watch,
        budget: Budget,
        ceiling_kg: float,
        offer: Callable[[Choice], None] = lambda _: None,
        prove: Callable[[float], None] | None = None,
    ) -> None:
        self._ring, self._menu, self._watch, self._offer, self._prove = ring, menu, watch, offer, prove
        self._budget = budget
        self.best: Choice | None = None
        self.fuel_kg, self._as_timed_kg = ceiling_kg, 0.0
        self._ready = {
            hub: time
            for each in menu.families
            if each.form == "relays"
            for hub, time in zip(each.hub.tolist(), each.ready.tolist(), strict=True)
        }
        self._pricer = MenuPricer(ring, menu, watch.pulse)
        self._unit_kg = _typical_fuel(ring, menu)
        self._master = GroupRelaxation(ring.problem, self._unit_kg, menu.supplies)
        self._box_kg = _BOX * self._unit_kg
        self._master.set_box(RowDuals.zero(ring.problem), self._box_kg)
        self._solve()

    @property
    def settled(self) -> bool:
        return self._budget.left <= 0 or self.fuel_kg <= self._as_timed_kg * (1 + _SETTLED)

    @property
    def unserved(self) -> list[int]:
        """Receivers that even the relaxation leaves short."""
        return self._master.unserved()

    def start(self) -> None:
        """A first choice, in which everyone goes home."""
        if self._master.add_groups(self._pricer.plain_groups()):
            self._solve()
        for hasty in (True, False) if self._ring.size > _MANY else (False,):
            self._generate(goes_home=True, widest=_WIDTH, hasty=hasty)
            self._round(goes_home=True)
            if self.best is None and not hasty:
                self._solve_whole(self._master.columns, self._master.groups, 0.2)
            self._rehome(self.best)

    def include(self, pairs: PairColumns) -> None:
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
            met = self._pricer.of(self._master.columns, self._master.groups)
            self._solve_whole(*met.cheapest(12 * self._ring.size + 200)[:2])
        self._rehome(self.best)

    def close(self) -> None:
        """A better choice uses only columns whose reduced cost is within the gap, so solve over those."""
        for most in _WHOLE_COLUMNS:
            if self.settled or self._master.unserved() or self._ring.size * most > _MOST_FOR_CBC * 4000:
                return
            gap_kg = self.fuel_kg - self._dual_kg
            width = min(4 * most, _WIDEST)
            priced = self._pricer.price(gap_kg, width, self._menu.goes_home, complete=True, retime=True)
            floors = priced.floor, np.minimum(priced.floor, priced.doubt)
            pairs, groups, reach_kg = priced.cheapest(most)
            # Any other choice has a column that is not among these, and so costs at least this.
            beyond_kg = [self._lagrangian(priced, x) + max(0.0, min(reach_kg, x.min())) for x in floors]
            self._raise_bounds(*np.minimum(self._solve_whole(pairs, groups), beyond_kg).tolist())

    def _generate(self, *, goes_home: bool, widest: int, hasty: bool = False) -> None:
        """If `hasty`, only until everyone is served."""
        master, width, exact = self._master, _WIDTH, goes_home == self._menu.goes_home
        for number in range(int(np.clip(_ROUNDS_TIMES_SATELLITES // self._ring.size, 20, 80))):
            if self.settled or (hasty and not master.unserved()):
                return
            if (
                number % _ROUNDS_A_DIVE == _ROUNDS_A_DIVE - 1
                and self._ring.size > _MOST_FOR_CBC
                and widest == _WIDTH
            ):
                self._round(goes_home=goes_home)
                self._rehome(self.best)
            complete = exact and (width > _WIDTH or not self._menu.pricers)
            added, all_priced = self._add_gaining(width, goes_home, complete=complete)
            if not added:
                if master.leans_on_box and self._box_kg < 3 * self.fuel_kg:
                    self._box_kg *= 3
                    master.set_box(self._pricer.prices, self._box_kg)
                elif width < widest and not all_priced:
                    width = min(8 * width, widest)
                else:
                    return
            self._solve()

    def _add_gaining(self, width: int, goes_home: bool, *, complete: bool) -> tuple[int, bool]:
        """How many columns were added, and whether no other could have been."""
        price = partial(self._pricer.price, 0.0, width + 3 * self._ring.size, goes_home, complete=complete)
        priced = price()
        if complete:
            if self._prove and self._would_end(priced):
                priced = price(retime=True)
            floors = priced.floor, np.minimum(priced.floor, priced.doubt)
            self._raise_bounds(*(self._lagrangian(priced, each) for each in floors))
        pairs, groups, _ = priced.cheapest(
            min(self._gaining(priced), 60 + 3 * self._ring.size), by_owner=True
        )
        added = self._master.add(pairs) + self._master.add_groups(groups)
        return added, complete and bool(priced.floor.min() >= 0)

    def _gaining(self, priced: Priced) -> int:
        return int((priced.reduced < -1e-6 * self._unit_kg).sum())

    def _would_end(self, priced: Priced) -> bool:
        """Whether the relaxation is solved or the best choice settled, for the times that the stars have.
        Searching their times is slow, so it waits until then."""
        solved = not self._gaining(priced) and not self._master.leans_on_box
        return solved or self.fuel_kg <= self._lagrangian(priced, priced.floor) * (1 + _SETTLED)

    def _round(self, *, goes_home: bool) -> None:
        """Dive: force the likeliest columns in, again and again, and price more for any who are left out."""
        master, held = self._master, list[int]()
        if self.settled or master.unserved():
            return
        with contextlib.suppress(Infeasible):  # what is forced in may overdraw a tanker
            for _ in range(_MOST_ROUNDINGS):
                self._watch.pulse()
                if master.unserved():
                    self._pricer.prices.satellite[held] = -1e3 * self._unit_kg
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
        self._budget.spend(self._master.last_work)
        self._pricer.prices, self._pricer.supply_prices = duals.prices, self._master.supply_prices()
        limits = sum(
            self._pricer.supply_prices[tanker] @ supply for tanker, supply in self._menu.supplies.items()
        )
        self._dual_kg = duals.total + float(limits)
        self._consider(self._master.whole_choice())

    def _solve_whole(self, pairs: PairColumns, groups: Sequence[Group], gap: float = 2e-5) -> float:
        """Returns a bound on choices among these columns."""
        if not pairs.size + len(groups):
            return self.fuel_kg
        if self.settled:
            return 0.0
        self._watch.before_cbc()
        model = WholeGroupModel(self._ring.problem, self._unit_kg, self._menu.supplies, pairs, groups)
        found, bound_kg = model.optimise(self.fuel_kg, _MOST_NODES, self._budget, gap)
        choice = model.whole_choice() if found else None
        self._consider(choice)
        return 0.0 if found and choice is None else bound_kg

    def _rehome(self, choice: Choice | None) -> None:
        if choice is None or self.settled or self._menu.goes_home:
            return
        other = with_best_final_slots(self._ring, choice, self._ready)
        for tanker, supply in self._menu.supplies.items():
            if other and sum(each.drawn for each in other.groups if each.tanker == tanker) > supply.fuel_kg:
                return
        self._consider(other)

    def _consider(self, choice: Choice | None) -> None:
        if choice is not None and choice.fuel_kg < self.fuel_kg * (1 - 1e-9):
            self.best, self.fuel_kg = choice, choice.fuel_kg
            self._offer(choice)

    def _raise_bounds(self, as_timed_kg: float, proven_kg: float) -> None:
        self._as_timed_kg = max(self._as_timed_kg, min(as_timed_kg, self.fuel_kg))
        if self._prove:
            self._prove(min(proven_kg, self.fuel_kg) * (1 - TOLERANCE))

    def _lagrangian(self, priced: Priced, floor: Floats) -> float:
        """No two columns of a choice have one owner, so each satellite can gain only once."""
        gain = np.minimum(floor, 0)
        np.minimum.at(gain, np.array(priced.owners, np.intp), priced.reduced)
        return self._dual_kg + float(gain.sum())


def _typical_fuel(ring: Ring, menu: Menu) -> float:
    """For one receiver: there and back to the nearest satellite that could serve it."""
    supplied = [each.hub for each in menu.families if each.form == "relays"]
    givers = np.concatenate([ring.donors, np.array(list(menu.supplies), np.intp), *supplied])
    roots = ring.span[ring.receivers[:, None], np.unique(givers)]
    nearest = np.where(roots > 0, roots, 0.5).min(axis=1, initial=0.5)
    weight = (ring.bodies.least_kg / ring.bodies.exhaust)[ring.receivers]
    return float((4 * weight * nearest**2).mean() / ring.duration)
