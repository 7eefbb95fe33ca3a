"""The paper's lower bound (Eq. 25-31): match donors to receivers as if no two pairs wanted one slot."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.search.costs.estimates import Prices
from cep2p.search.costs.pricing import Pricer
from cep2p.search.costs.problem import Columns, Ints, cheapest_of_each


@dataclass(frozen=True)
class Matching:
    """The cheapest matching, each pair with its cheapest maneuver; `unserved` receivers have no donor."""

    columns: Columns
    unserved: Ints
    reachable: Ints  # receivers that at least one donor could serve

    @property
    def fuel_kg(self) -> float:
        return float(self.columns.fuel.sum())


def cheapest_matching(pricer: Pricer) -> Matching:
    """Guess each pair's cost, match, then price only what could improve on the matching's duals."""
    problem = pricer.problem
    prices = Prices.zero(problem)
    table = pricer.pair_table(prices, pricer.focus(prices, Columns.none()))
    known = pricer.guess(prices, table, np.ones(table.lowest.shape, bool))
    impossible = 2 * (problem.most_fuel_kg + problem.receivers * float(problem.spare_kg.max()))
    while True:
        cost = np.full(table.lowest.shape, impossible)
        cost[known.donor, known.receiver - problem.donors] = known.fuel
        receiver, donor = linear_sum_assignment(cost.T)
        prices = prices._replace(satellite=_duals(cost, donor))
        better, found = known, 0
        for part in pricer.all_below(prices, -1e-9 * float(cost[donor, receiver].min())):
            part = part.take(part.fuel < cost[part.donor, part.receiver - problem.donors] * (1 - 1e-12))
            better, found = _best_per_pair(Columns.join([better, part])), found + part.size
            if found > 200_000:
                break
        if not found:
            break
        known = better
    matched = known.take(donor[known.receiver - problem.donors] == known.donor)
    everyone = np.arange(problem.donors, problem.size)
    return Matching(matched, np.setdiff1d(everyone, matched.receiver), np.unique(known.receiver))


def _best_per_pair(columns: Columns) -> Columns:
    return columns.take(cheapest_of_each(columns.donor << 12 | columns.receiver, columns.fuel))


def _duals(cost: Floats, donor_of: Ints) -> Floats:
    """Prices under which every matched pair breaks even and no other gains (Bellman-Ford)."""
    matched = cost[donor_of, np.arange(len(donor_of))]
    donors = np.zeros(len(cost))
    for _ in range(len(donor_of) + 1):
        lowered = np.minimum(donors, (cost - (matched - donors[donor_of])).min(axis=1))
        if (donors - lowered).max() <= 1e-12 * matched.max():
            break
        donors = lowered
    return np.concatenate([donors, matched - donors[donor_of]])
