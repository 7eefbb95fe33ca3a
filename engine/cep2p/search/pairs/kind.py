"""Pairs as a kind of column.

A pair's column is one maneuver: a donor d and a receiver r meet in slot s, and end in the home slots e and f.
It covers five rows, and its owner is the receiver. Without cuts, its reduced cost is

    fuel(d, r, s, e, f) − π_satellite(d) − π_satellite(r) − π_final(e) − π_final(f) − π_meeting(s)

This module turns the master's questions into those that the rest of the package answers.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats, Singles
from cep2p.physics.legs import Flags, Ints
from cep2p.search.effort import Budget
from cep2p.search.kind_numbers import KindNumber
from cep2p.search.master.columns import NO_TANKER, Columns, key_for
from cep2p.search.master.duals import Duals
from cep2p.search.master.kinds import Found, Listed
from cep2p.search.pairs.arrays import SINGLE_ROUNDING
from cep2p.search.pairs.assignment import assignment_duals
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.cuts_in_duals import adjusted_duals
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.pairs.enumeration import Enumeration
from cep2p.search.pairs.heuristic_pricing import promising
from cep2p.search.pairs.local_search import LocalSearch
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.rounding import rounded
from cep2p.search.pairs.splitting import cheapest_under
from cep2p.search.problem import Problem
from cep2p.search.settings.pairs import PAIR_KIND
from cep2p.search.settings.rates import RATES


def as_columns(problem: Problem, pairs: PairColumns) -> Columns:
    rows = np.array(_rows_of(problem, pairs))
    no_tanker, nothing_drawn = np.full(pairs.size, NO_TANKER), np.zeros(pairs.size)
    return Columns(
        key_for(KindNumber.PAIR, pairs.key),
        pairs.fuel,
        rows,
        pairs.receiver,
        no_tanker,
        nothing_drawn,
        pairs.split,
    )


def pairs_among(problem: Problem, columns: Columns) -> PairColumns:
    own = columns.of_kind(KindNumber.PAIR)
    if not own.size:
        return PairColumns.none()
    donor, receiver, donor_final, receiver_final, meeting = own.rows[:5]
    size = problem.size
    return PairColumns(
        donor, receiver, meeting - 2 * size, donor_final - size, receiver_final - size, own.detail, own.fuel
    )


def _rows_of(problem: Problem, pairs: PairColumns) -> list[Ints]:
    size = problem.size
    return [
        pairs.donor,
        pairs.receiver,
        size + pairs.donor_end,
        size + pairs.receiver_end,
        2 * size + pairs.slot,
    ]


class PairKind:
    prices_cuts = True
    tolerance = 0.0

    def __init__(self, pricer: PairPricer, budget: Budget) -> None:
        self._pricer, self._problem, self._budget = pricer, pricer.problem, budget

    def price_heuristically(self, duals: Duals, below_kg: float) -> Found:
        """Match donors to receivers on estimates, and finish the meetings of those and a few other pairs."""
        problem, pricer = self._problem, self._pricer
        adjusted = adjusted_duals(problem, duals)
        self._budget.spend(
            RATES.guess * len(self._candidates) * problem.size + RATES.matching * problem.size**2
        )

        table = pricer.heuristic.pair_table(adjusted, self._candidates)
        matched, reduced_kg = _best_matching(table.lowest, duals)
        tried = matched | promising(table.lowest, PAIR_KIND.partners)
        guesses = pricer.heuristic.maneuvers(adjusted, table, tried, partial(self._reduced, duals))
        pairs = problem.in_window(guesses.take(self._reduced(duals, guesses) < below_kg))
        return Found(as_columns(problem, pairs.take(pairs.fuel < np.inf)), -reduced_kg)

    def price_exactly(self, duals: Duals, below_kg: float, most: int) -> Listed:
        """Compute the true fuel of every maneuver that the estimates cannot rule out. Whenever there are too
        many, the limit is lowered, which also shortens the rest of the enumeration."""
        problem, estimator = self._problem, self._pricer.estimator
        enumeration = Enumeration(estimator, adjusted_duals(problem, duals), below_kg, self._pricer.pulse)
        found, priced = PairColumns.none(), 0
        for hopeful in self._hopeful_batches(enumeration, duals):
            limit_kg = enumeration.below + duals.earned(_rows_of(problem, hopeful))
            found = PairColumns.join([found, cheapest_under(problem, hopeful, limit_kg)])
            priced += hopeful.size
            if found.size > 2 * most:
                found, enumeration.below = self._best(found, duals, enumeration.below, most)
        found, reach_kg = self._best(found, duals, enumeration.below, most)

        is_looked_up = problem.listed and not problem.transfers.tabulates_bounds
        priced_rate = RATES.looked_up if is_looked_up else RATES.priced
        priced += enumeration.sharpened
        self._budget.spend(
            RATES.estimate * estimator.forward.size + RATES.formed * enumeration.formed + priced_rate * priced
        )
        floor = np.full(len(problem.fleet), np.inf)
        floor[problem.donors : problem.size] = reach_kg
        return Listed(as_columns(problem, found), floor, reach_kg)

    def round(self, columns: Columns, values: Floats) -> Columns:
        """A plan near a solution of the LP, improved by local search. Maneuvers that fail burn inf."""
        draft = rounded(self._pricer, pairs_among(self._problem, columns), values)
        self._budget.spend(RATES.polish * self._problem.size**2)
        return as_columns(self._problem, LocalSearch(self._pricer).improved(draft))

    def matching_bound_kg(self, duals: Duals) -> float:
        """A Lagrangian bound from the estimates alone, in which the satellite rows are kept as a matching.

        It is quick only if few estimates are negative. The matching does not depend on the satellites' own
        duals, so those are first set to the matching's, by the heuristic's estimates."""
        problem = self._problem
        lowest = self._pricer.heuristic.pair_table(adjusted_duals(problem, duals), self._candidates).lowest
        cost = np.minimum(lowest - duals.idling[:, None], problem.most_fuel_kg)
        change = assignment_duals(cost, linear_sum_assignment(cost.T)[1])
        change[: problem.donors] += duals.idling
        duals = replace(duals, row=duals.row + np.pad(change, (0, len(duals.row) - problem.size)))

        adjusted = adjusted_duals(problem, duals)
        self._budget.spend(RATES.pair * self._pricer.estimator.forward.size * problem.size)
        bound_kg = duals.objective + _best_matching(self._pricer.lowest_for_pairs(adjusted, 0), duals)[1]
        return bound_kg - SINGLE_ROUNDING * abs(bound_kg) - problem.receivers * adjusted.rounding

    @cached_property
    def _candidates(self) -> Ints:
        """The meeting points that heuristic pricing looks at. Choosing them again for new duals gains
        nothing."""
        self._budget.spend(RATES.estimate * self._pricer.estimator.forward.size)
        return self._pricer.heuristic.candidate_points(RowDuals.zero(self._problem).adjusted)

    def _reduced(self, duals: Duals, pairs: PairColumns) -> Floats:
        return pairs.fuel - duals.earned(_rows_of(self._problem, pairs))

    def _hopeful_batches(self, enumeration: Enumeration, duals: Duals) -> Iterator[PairColumns]:
        """Those whose bound on fuel still passes once the cuts are priced exactly, gathered into batches."""
        waiting: list[PairColumns] = []
        formed = 0
        for part in enumeration:
            waiting.append(part.take(self._reduced(duals, part) < enumeration.below))
            is_full = sum(each.size for each in waiting) > PAIR_KIND.priced_at_once
            if is_full or enumeration.formed > formed + PAIR_KIND.formed_between_batches:
                yield PairColumns.join(waiting)
                waiting, formed = [], enumeration.formed
        yield PairColumns.join(waiting)

    def _best(
        self, pairs: PairColumns, duals: Duals, below_kg: float, most: int
    ) -> tuple[PairColumns, float]:
        """At most so many, and a reduced cost that none of the rest is under."""
        pairs = pairs.distinct()
        if pairs.size <= most:
            return pairs, below_kg
        reduced = self._reduced(duals, pairs)
        order = np.argsort(reduced, kind="stable")
        return pairs.take(order[:most]), min(below_kg, float(reduced[order[most]]))


def _best_matching(lowest: Singles, duals: Duals) -> tuple[Flags, float]:
    """From the least reduced cost of each [donor, receiver]: which are matched, and the sum of the reduced
    costs of those and of the donors that are left to idle."""
    instead_of_idling = lowest - duals.idling[:, None]
    matched = np.zeros(lowest.shape, bool)
    matched[linear_sum_assignment(instead_of_idling)] = True
    return matched, float(duals.idling.sum() + instead_of_idling[matched].sum())
