"""One round of quick pricing: match partners on estimates, and finish the likeliest meetings."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Singles
from cep2p.physics.legs import Flags, Ints
from cep2p.search.exact.rows import Duals
from cep2p.search.pairs.assignment import matching_prices
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.pricing import PairPricer, promising

_PARTNERS = 2  # promising partners tried for each satellite


class Guess(NamedTuple):
    columns: PairColumns  # with about their fuel
    matched: Flags  # [column]: whether its partners are in the matching
    value_kg: float  # the higher, the better the duals


def guessed(pricer: PairPricer, duals: Duals, focus: Ints) -> Guess:
    table = pricer.pair_table(duals.adjusted, focus)
    matched, value_kg = _matching(table.lowest, duals)
    columns = pricer.guess(duals.adjusted, table, matched | promising(table.lowest, _PARTNERS), duals.reduced)
    return Guess(columns, matched[columns.donor, columns.receiver - pricer.problem.donors], value_kg)


def levelled(pricer: PairPricer, duals: Duals, focus: Ints) -> Duals:
    """With the satellites priced so that no pair gains by the estimates in the focus."""
    cost = np.minimum(
        pricer.pair_table(duals.adjusted, focus).lowest - duals.idle[:, None], pricer.problem.most_fuel_kg
    )
    change = matching_prices(cost, linear_sum_assignment(cost.T)[1])
    change[: len(cost)] += duals.idle
    return replace(duals, prices=duals.prices._replace(satellite=duals.prices.satellite + change))


def matching_bound_kg(pricer: PairPricer, duals: Duals) -> float:
    """The value of these duals over all venues, which no plan burns less than. Quick if they are level."""
    value_kg = _matching(pricer.lowest_for_pairs(duals.adjusted, 0), duals)[1]
    return value_kg - 2e-6 * abs(value_kg) - pricer.problem.receivers * duals.adjusted.rounding


def _matching(lowest: Singles, duals: Duals) -> tuple[Flags, float]:
    cost, matched = lowest - duals.idle[:, None], np.zeros(lowest.shape, bool)
    matched[linear_sum_assignment(cost)] = True
    return matched, float(duals.objective + duals.idle.sum() + cost[matched].sum())
