"""Column generation: solves the linear relaxation over all maneuvers while holding only a few."""

import contextlib

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.search.costs.estimates import Prices
from cep2p.search.costs.pricing import Pricer
from cep2p.search.costs.problem import Columns, cheapest_of_each
from cep2p.search.exact.master import NoSolution, Relaxation
from cep2p.search.exact.quick import rehomed
from cep2p.search.exact.rows import Duals
from cep2p.search.record import Record

_BOX = 0.05  # half-width of the dual box, as a share of a typical maneuver's fuel
_RESERVE = 0.02  # reduced cost, in the same unit, up to which a complete search keeps maneuvers in hand
_DEEP_RESERVE = 0.2
_MOST_IN_RESERVE = 200_000
_MOST_EXAMINED = 20_000_000
_WORTH_A_DIVE = 1.1
_KEPT = 5  # columns per satellite that survive thinning
_PARTNERS = 2  # promising partners priced for each satellite in each round


class Generation:
    """After `converge`, no maneuver has a negative reduced cost to speak of under `duals`, and no plan
    burns less than `bound_kg` plus the reduced cost of any one of its maneuvers."""

    def __init__(self, pricer: Pricer, record: Record[Columns], matching: Columns) -> None:
        self.pricer, self.record, self.problem = pricer, record, pricer.problem
        self.unit_kg = float(matching.fuel.mean())
        self.relaxation = Relaxation(self.problem, self.unit_kg)
        self.bound_kg = 0.0
        self._width_kg = _BOX * self.unit_kg
        self._reserve, self._reserve_kg = Columns.none(), _RESERVE * self.unit_kg
        self._centre, self._centre_value = Prices.zero(self.problem), -np.inf
        self._focus = pricer.focus(self._centre, matching)
        self._rounds = 0
        self.relaxation.set_box(self._centre, self._width_kg)
        self.relaxation.add(
            Columns.join([matching, self._guess(self._centre), record.best or Columns.none()])
        )
        self.duals: Duals = self.relaxation.solve()

    def approach(self) -> None:
        """Add guessed maneuvers for as long as guessing finds any."""
        while not self.record.settled:
            self._rounds += 1
            if self._rounds % 6 == 0:
                self._refocus(self._centre)
                self._offer_solution()
            smoothed = self.duals.prices.blend(self._centre, 0.5)
            if not (self._improve(self._guess(smoothed)) or self._improve(self._guess(self.duals.prices))):
                if not self.relaxation.leans_on_box or self._width_kg > self.unit_kg:
                    break
                self._move_box(2)
            self._thin_out()
            self.duals = self.relaxation.solve()

    def converge(self) -> None:
        """Add maneuvers from complete searches until the relaxation is solved."""
        while not self.record.settled:
            self.pricer.pulse()
            if not self._draw_on_reserve():
                self._offer_solution()
                self._search()
                leaning = self.relaxation.leans_on_box
                solved = self.relaxation.fuel_kg <= self.bound_kg * (1 + 5e-7)
                if solved or not self._draw_on_reserve():
                    if not leaning:
                        break
                    self._move_box(4)
                elif leaning:
                    self._move_box(1)
            self.duals = self.relaxation.solve()

    def tighten(self, rounds: int) -> None:
        """Cut off fractional solutions, pricing from a deeper reserve alone, and then converge again."""
        self._reserve = self.within(_DEEP_RESERVE * self.unit_kg, 150 * self.problem.receivers)[0]
        if self.record.fuel_kg > _WORTH_A_DIVE * self.record.bound_kg:
            self._dive()
        for _ in range(0 if self.record.settled else rounds):
            self.pricer.pulse()
            if not self.relaxation.tighten(10 + self.problem.receivers // 2):
                break
            self._solve_with_reserve()
            if self.relaxation.leans_on_box:
                self._move_box(1.5)
                self.duals = self.relaxation.solve()
        self.converge()

    def within(self, reduced_kg: float, most: int) -> tuple[Columns, float]:
        """The maneuvers of reduced cost under a limit, and the limit: lowered to keep to `most` of them."""
        columns, count, asked_kg = Columns.none(), 0, reduced_kg
        for part in self.pricer.all_below(self.duals.prices, asked_kg):
            count += part.size
            if count > _MOST_EXAMINED or reduced_kg < asked_kg / 4:  # start again, looking at fewer
                narrower = asked_kg > 1e-7 * self.unit_kg
                return self.within(min(reduced_kg, asked_kg / 3), most) if narrower else (columns, 0.0)
            columns = Columns.join([columns, part.take(self.duals.reduced(part) < reduced_kg)])
            if columns.size > 4 * most:
                columns, reduced_kg = self._best(columns, reduced_kg, most)
        return self._best(columns, reduced_kg, most)

    def _best(self, columns: Columns, reduced_kg: float, most: int) -> tuple[Columns, float]:
        columns = columns.distinct()
        if columns.size <= most:
            return columns, reduced_kg
        reduced = self.duals.reduced(columns)
        reduced_kg = float(np.partition(reduced, most)[most])
        return columns.take(reduced < reduced_kg), reduced_kg

    def _solve_with_reserve(self) -> None:
        self.duals = self.relaxation.solve()
        while self._draw_on_reserve():
            self.duals = self.relaxation.solve()

    def _dive(self) -> None:
        """Look for a plan by forcing in the most used fractional maneuver, again and again."""
        held: list[int] = []
        box = self._centre, self._width_kg
        with contextlib.suppress(NoSolution):  # the forced maneuvers may leave a donor with nothing it can do
            for _ in range(self.problem.receivers):
                self.pricer.pulse()
                values = self.relaxation.values()
                values[values > 1 - 1e-6] = 0
                if values.max() < 1e-6:
                    break
                held.append(int(values.argmax()))
                self.relaxation.hold(held[-1:], 1)
                self._solve_with_reserve()
                while self.relaxation.leans_on_box and self._width_kg < self.unit_kg:
                    self._move_box(2)
                    self._solve_with_reserve()
            self._offer_solution()
        self._centre, self._width_kg = box
        self.relaxation.set_box(*box)
        self.relaxation.hold(held, 0)
        self.duals = self.relaxation.solve()

    def _guess(self, prices: Prices) -> Columns:
        """Match on estimates under these prices. Their value ranks the prices, and may bound the fuel."""
        problem = self.problem
        table = self.pricer.pair_table(prices, self._focus)
        idle = -(prices.satellite + prices.end + prices.slot[: problem.size])[: problem.donors]
        cost = table.lowest - idle[:, None]
        matched = linear_sum_assignment(cost)
        value = float(sum(each.sum() for each in prices) + idle.sum() + cost[matched].sum())
        if self._focus is self.pricer.estimator:
            self.record.prove(value * (1 - 2e-6) - problem.receivers * table.rounding)
        if value > self._centre_value:
            self._centre, self._centre_value = prices, value
            self.relaxation.set_box(prices, self._width_kg)
        pairs = np.zeros(cost.shape, bool)
        pairs[matched] = True
        count = min(_PARTNERS, problem.receivers - 1)
        for axis in (0, 1):  # ranked net of the partner's best offer, so that not all pick one partner
            net = table.lowest - np.minimum(table.lowest.min(axis=1 - axis, keepdims=True), 0)
            np.put_along_axis(pairs, np.argpartition(net, count, axis).take(range(count), axis), True, axis)
        return self.pricer.guess(prices, table, pairs)

    def _thin_out(self) -> None:
        """A pivot takes time in proportion to the columns, so the least promising go once there are many."""
        columns, keep = self.relaxation.columns, _KEPT * self.problem.size
        if columns.size > 2 * keep + 500:
            reduced = self.duals.reduced(columns)
            unwanted = reduced > max(np.partition(reduced, keep)[keep], 1e-4 * self.unit_kg)
            unwanted[: self.problem.receivers] = False  # the first matching
            self.relaxation.drop(unwanted)

    def _refocus(self, prices: Prices) -> None:
        if self._focus is not self.pricer.estimator:
            self._focus = self.pricer.focus(
                prices, self.relaxation.columns.take(self.relaxation.values() > 0)
            )
            self._centre_value = -np.inf

    def _improve(self, columns: Columns) -> int:
        return self.relaxation.add(columns.take(self.duals.reduced(columns) < -1e-6 * self.unit_kg))

    def _move_box(self, growth: float) -> None:
        self._centre, self._width_kg = self.duals.prices, self._width_kg * growth
        self.relaxation.set_box(self._centre, self._width_kg)

    def _draw_on_reserve(self) -> int:
        """Add the best maneuver in hand for each satellite and each slot."""
        reduced = self.duals.reduced(self._reserve)
        gaining, reduced = self._reserve.take(reduced < 0), reduced[reduced < 0]
        best = np.unique(np.concatenate([cheapest_of_each(group, reduced) for group in gaining[:5]]))
        return self._improve(gaining.take(best))

    def _search(self) -> None:
        """Refill the reserve. If the search runs to its end, it proves a bound."""
        parts, count = [], 0
        shortfall: Floats = np.zeros(self.problem.size)
        for part in self.pricer.all_below(self.duals.prices, self._reserve_kg):
            reduced = self.duals.reduced(part)
            np.minimum.at(shortfall, part.receiver, reduced)
            parts.append(part.take(reduced < self._reserve_kg))
            count += parts[-1].size
            if count > _MOST_IN_RESERVE:
                self._reserve_kg /= 4
                if shortfall.min() < -1e-3 * self.unit_kg:
                    self.bound_kg = 0.0
                    break
                kept = Columns.join(parts)
                parts, count = [kept.take(np.argsort(self.duals.reduced(kept))[: _MOST_IN_RESERVE // 2])], 0
        else:
            self.bound_kg = self.duals.total + float(shortfall.sum())
            self.record.prove(self.bound_kg)
        self._reserve = Columns.join(parts)

    def _offer_solution(self) -> None:
        """Offer the relaxation's solution if it is whole, and otherwise a plan that keeps its pairs."""
        problem, values = self.problem, self.relaxation.values()
        whole = self.relaxation.columns.take(values > 0.5)
        if self.relaxation.rows.is_plan(whole):
            self.record.offer(whole)
        elif not self.pricer.estimator.goes_home:
            known = self.relaxation.columns  # holds the first matching, so every receiver has a partner
            weight = np.full((problem.donors, problem.size), -float(problem.size))
            weight[known.donor, known.receiver] = 0
            np.add.at(weight, (known.donor, known.receiver), values)
            donor_of = linear_sum_assignment(weight[:, problem.donors :].T, maximize=True)[1]
            matched = np.flatnonzero(donor_of[known.receiver - problem.donors] == known.donor)
            pairs = known.take(matched[cheapest_of_each(known.receiver[matched], -values[matched])])
            self.record.offer(rehomed(problem, pairs))
