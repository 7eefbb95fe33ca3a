"""Column generation: solves the linear relaxation over all maneuvers while holding only a few."""

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.search.exact.cuts import broken_cuts
from cep2p.search.exact.diving import dived
from cep2p.search.exact.guessing import Guess, guessed, levelled, matching_bound_kg
from cep2p.search.exact.master import ZERO, Relaxation
from cep2p.search.exact.reserve import Reserve
from cep2p.search.exact.rows import Duals, Rows
from cep2p.search.incumbent import Incumbent
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.pairs.local_search import LocalSearch
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.rounding import rounded
from cep2p.search.settings.rates import RATES

# In units of a typical maneuver's fuel: the dual box at first and around a complete search, and the reduced
# cost under which a guess is taken.
_BOX, _NARROW_BOX, _NEAR = 0.15, 0.05, 0.1
_CLOSE = 0.012  # the reduced cost up to which a close bound lists, in the same unit
_SMOOTHING = 0.3  # how far toward the centre of the box the duals are moved for a guess
_LITTLE = 0.01  # a share of the fuel: guessing ends when a round could gain no more
_KEPT = 5  # columns per satellite that survive thinning
_LARGE = 200  # satellites, from which plans and bounds are worth making on the way


class Generation:
    """The steps that `method.py` takes. Each leaves the relaxation solved, and is charged for its work."""

    def __init__(self, pricer: PairPricer, incumbent: Incumbent[PairColumns], known: PairColumns) -> None:
        """`known` serves every receiver, though its slots may clash."""
        self._pricer, self._incumbent, problem = pricer, incumbent, pricer.problem
        self._problem, self.is_large = problem, problem.size >= _LARGE
        self._centre = Duals(RowDuals.zero(problem), Rows.uncut(problem), np.zeros(0))
        self._focus, self._rounds = pricer.focus(self._centre.adjusted), 0
        columns, matched, self._centre_kg = self._guess(self._centre)
        columns = problem.in_window(columns)
        first = columns.take(matched & (columns.fuel < np.inf))
        self.unit_kg = float((first if first.size else known).fuel.mean())
        self.relaxation, self.reserve = (
            Relaxation(problem, self.unit_kg),
            Reserve(pricer, incumbent.budget.spend),
        )
        # Where trips pass many slots, many plans nearly tie and the duals need a closer hold.
        self._width_kg = _BOX * min(self.unit_kg, 3 * problem.hop_kg(360 / problem.size))
        self._gaining_kg = -1e-6 * self.unit_kg
        self.has_ties = False  # many columns are a sign of them; they make searches dear and cuts weak
        self._set_box()
        self.relaxation.add(PairColumns.join([known, columns.take(columns.fuel < np.inf)]))
        if self.is_large:
            self._offer(first, np.ones(first.size))
        self._solve()

    def approach(self) -> None:
        """Add guessed maneuvers for as long as they promise much."""
        relaxation = self.relaxation
        while not self._incumbent.settled:
            self._rounds += 1
            if self._rounds % (12 if self.has_ties else 6) == 6 * self.has_ties:
                self._refocus()
            if self.is_large and self._rounds % 12 == 6 and (self.has_ties or self._rounds == 6):
                if self._rounds > 6 and self._incumbent.fuel_kg > 1.015 * relaxation.fuel_kg:
                    self.round()
                self.estimate_bound(closely=self._rounds > 6)
            self.has_ties |= relaxation.columns.size > (_KEPT + 1) * self._problem.size
            boxed = relaxation.leans_on_box and self._width_kg < _BOX * self.unit_kg
            little = _LITTLE / ((3 if boxed else 10) if self.has_ties else 1)
            enough = self._add_guesses() <= little * abs(relaxation.fuel_kg)
            self._thin_out()
            self._solve()
            if enough:
                if not relaxation.leans_on_box or self._width_kg > self.unit_kg:
                    return
                self._widen_box()

    def estimate_bound(self, *, closely: bool = False) -> None:
        """Prove what the estimates can. Or, `closely`, list the few maneuvers that they rate best, which the
        true prices mostly put well above them."""
        duals = levelled(self._pricer, self._centre, self._focus)
        if closely and not self._problem.listed:
            self.reserve.refill(duals, _CLOSE * self.unit_kg, 300 * self._problem.receivers, -np.inf)
            self._incumbent.prove(self.reserve.proven_kg)
        else:
            self._incumbent.prove(matching_bound_kg(self._pricer, duals))
            self._incumbent.budget.spend(
                RATES.pair * self._pricer.estimator.forward.size * self._problem.size
            )

    def search(self, below_kg: float, most: int) -> float:
        """Refill the reserve, which proves a bound. Returns the reduced cost up to which it is whole."""
        reach_kg = self.reserve.refill(self.duals, below_kg, most, 1000 * self._gaining_kg)
        bound_kg = self.reserve.proven_kg
        if bound_kg >= self._incumbent.bound_kg:
            self._centre = self.duals
        self._incumbent.prove(bound_kg)
        self._width_kg = min(self._width_kg, _NARROW_BOX * self.unit_kg)
        self._set_box()
        return reach_kg

    def draw(self) -> None:
        """Solve the relaxation over the reserve. The box gives way only if the reserve can be trusted."""
        relaxation, before = self.relaxation, self.duals
        while not self._incumbent.settled:
            if self._add_from_reserve():
                self._thin_out()
                self._solve()
            elif not relaxation.leans_on_box or relaxation.fuel_kg > 1.001 * self._incumbent.fuel_kg:
                break
            elif self._width_kg > _BOX * self.unit_kg and self._add_crossings():
                self._solve()
            elif self.reserve.is_deep or self.duals is before:
                self._widen_box()
            else:
                break
        self._incumbent.prove(self.reserve.bound_kg(self.duals))

    def cut(self) -> bool:
        """Cut off a fractional solution, if that can be done."""
        if self._incumbent.settled or not self.relaxation.is_fractional:
            return False
        cuts = broken_cuts(self.relaxation, self.duals, self.reserve.columns)
        self._incumbent.budget.spend(RATES.cut * self._problem.size**1.5)
        if len(cuts):
            self.relaxation.add_cuts(cuts)
            self._solve()
        return bool(len(cuts))

    def drop_cuts(self, *, priced_too: bool) -> None:
        """Those with no price, now or at the centre, slow every solve; the rest blunt the estimates."""
        centre = self.duals.blend(self._centre, 1).cut_prices
        unwanted = (self.duals.cut_prices + centre == 0) | priced_too
        if unwanted.any():
            self.relaxation.drop_cuts(unwanted)
            self._centre = Duals(self._centre.prices, self.relaxation.rows, centre[~unwanted])
            self._solve()

    def round(self) -> None:
        """Make a plan from the present solution, and improve it by local search."""
        values = self.relaxation.values()
        self._offer(self.relaxation.columns.take(values > ZERO), values[values > ZERO])

    def dive(self) -> None:
        def more(duals: Duals) -> PairColumns:
            guesses = self._guess(duals).columns if self.has_ties else PairColumns.none()
            guesses = self._problem.in_window(guesses.take(duals.reduced(guesses) < 0))
            return PairColumns.join([guesses, self.reserve.gaining(duals, self._gaining_kg)])

        if not self._incumbent.settled and (
            ending := dived(self.relaxation, self.duals, self._incumbent.fuel_kg, more, self._solved)
        ):
            if self.relaxation.rows.is_plan(ending[0]):
                self._incumbent.offer(ending[0])
                self.relaxation.add(ending[0])
            else:
                self._offer(*ending)

    def _add_guesses(self) -> float:
        smoothed = self.duals.blend(self._centre, _SMOOTHING)
        columns, _, value_kg = self._guess(smoothed)
        if value_kg > self._centre_kg:
            self._centre, self._centre_kg = smoothed, value_kg
            self._set_box()
        return self._add_near(columns)

    def _add_crossings(self) -> bool:
        """A wide box lets the duals reward long trips, such as between bunches, that the reserve lacks."""
        return self._add_near(self._guess(self.duals).columns) > _NEAR * self.unit_kg

    def _guess(self, duals: Duals) -> Guess:
        size = self._problem.size
        self._incumbent.budget.spend(RATES.guess * (len(self._focus) + 20 * size) * size)
        return guessed(self._pricer, duals, self._focus)

    def _add_near(self, columns: PairColumns) -> float:
        """Returns the most that they could gain."""
        near_kg = _NEAR * self.unit_kg
        columns = columns.take(self.duals.reduced(columns) < near_kg)
        columns = self._problem.in_window(columns.take(self.relaxation.lacks(columns)))
        reduced, least = self.duals.reduced(columns), np.zeros(self._problem.size)
        self.relaxation.add(columns.take(reduced < near_kg))
        np.minimum.at(least, columns.receiver, reduced)
        return -float(least.sum())

    def _refocus(self) -> None:
        if len(self._pricer.estimator.splits) > 1:
            self._focus = self._pricer.focus(self._centre.adjusted)
            self._incumbent.budget.spend(RATES.estimate * self._pricer.estimator.forward.size)
            if self.has_ties:  # it was rated without the venues that suit it least
                self._centre_kg = self._guess(self._centre).value_kg

    def _add_from_reserve(self) -> int:
        return self.relaxation.add(self.reserve.gaining(self.duals, self._gaining_kg))

    def _offer(self, hints: PairColumns, weight: Floats) -> None:
        draft = LocalSearch(self._pricer).improved(rounded(self._pricer, hints, weight))
        self._incumbent.budget.spend(RATES.polish * self._problem.size**2)
        self._incumbent.offer(draft)
        self.relaxation.add(draft.take(draft.fuel < np.inf))

    def _solve(self) -> None:
        relaxation = self.relaxation
        self.duals: Duals = self._solved(relaxation)
        whole = relaxation.columns.take(relaxation.values() > 0.5)
        if whole.size == self._problem.receivers and relaxation.rows.is_plan(whole):
            self._incumbent.offer(whole)

    def _solved(self, relaxation: Relaxation) -> Duals:
        self._pricer.pulse()
        duals = relaxation.solve()
        self._incumbent.budget.spend(relaxation.last_work)
        return duals

    def _thin_out(self) -> None:
        """A pivot takes time in proportion to the columns, so the least promising go once there are many."""
        columns, keep, best = self.relaxation.columns, _KEPT * self._problem.size, self._incumbent.best
        if columns.size > 2 * keep + 500:
            reduced = np.minimum(self.duals.reduced(columns), self._centre.reduced(columns))
            unwanted = reduced > max(np.partition(reduced, keep)[keep], 1e-4 * self.unit_kg)
            unwanted[: self._problem.receivers] = False  # those known at the start
            unwanted &= ~np.isin(columns.key, (best or PairColumns.none()).key)
            self.reserve.keep(columns.take(unwanted))
            self.relaxation.drop(unwanted)

    def _widen_box(self) -> None:
        self._centre, self._width_kg = self.duals, (4 if self.has_ties else 2) * self._width_kg
        self._set_box()
        self._solve()

    def _set_box(self) -> None:
        self.relaxation.set_box(self._centre.prices, self._width_kg)
