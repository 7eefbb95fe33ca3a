"""The paper's lower bound (Eq. 25-31): match donors to receivers as if no two pairs wanted one slot."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.pairs.columns import PairColumns, cheapest_of_each
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.pairs.pricing import PairPricer

_MARGIN = 0.03  # in hops between neighbours: how far past a gain to look, which often saves a second pass
_MOST_AT_ONCE = 200_000


@dataclass(frozen=True)
class Matching:
    """The cheapest matching, each pair with its cheapest maneuver; `unserved` receivers have no donor."""

    columns: PairColumns
    unserved: Ints
    reachable: Ints  # receivers that at least one donor could serve

    @property
    def fuel_kg(self) -> float:
        return float(self.columns.fuel.sum())


def cheapest_matching(pricer: PairPricer) -> Matching:
    """Guess each pair's cost, match, then price only what could improve on the matching's duals."""
    problem = pricer.problem
    prices = RowDuals.zero(problem)
    table = pricer.pair_table(prices.adjusted, pricer.focus(prices.adjusted))
    pairs = np.ones(table.lowest.shape, bool)
    known = problem.in_window(pricer.guess(prices.adjusted, table, pairs, prices.reduced))
    known = known.take(np.isfinite(known.fuel))
    unserved_kg = 2 * (problem.most_fuel_kg + problem.receivers * problem.spare_kg.max())
    cost = np.full(pairs.shape, unserved_kg)
    cost[known.donor, known.receiver - problem.donors] = known.fuel
    margin_kg = _MARGIN * problem.hop_kg(360 / problem.size)
    for attempt in itertools.count():
        donor_of, fuel_kg = _matched(cost)
        # While a receiver is unserved, nearly everything gains on its price, and the first finds may do.
        most = min(4**attempt - 1, _MOST_AT_ONCE) if fuel_kg >= unserved_kg else _MOST_AT_ONCE
        prices = prices._replace(satellite=matching_prices(cost, donor_of))
        better, count = [known], 0
        for part in pricer.all_below(prices, margin_kg, cost):
            better.append(_best_per_pair(part, problem.size))
            cost[better[-1].donor, better[-1].receiver - problem.donors] = better[-1].fuel
            if (count := count + better[-1].size) > most:
                break
        known = _best_per_pair(PairColumns.join(better), problem.size)
        unlisted = prices.satellite[: problem.donors, None] + prices.satellite[problem.donors :] + margin_kg
        donor_of, fuel_kg = _matched(cost)
        if not count or (count <= most and fuel_kg <= _matched(np.minimum(cost, unlisted))[1] * (1 + 1e-12)):
            break
    matched = known.take(donor_of[known.receiver - problem.donors] == known.donor)
    everyone = np.arange(problem.donors, problem.size)
    return Matching(matched, np.setdiff1d(everyone, matched.receiver), np.unique(known.receiver))


def _matched(cost: Floats) -> tuple[Ints, float]:
    """Each receiver's donor, and the total."""
    receiver, donor = linear_sum_assignment(cost.T)
    return donor, float(cost[donor, receiver].sum())


def _best_per_pair(columns: PairColumns, size: int) -> PairColumns:
    return columns.take(cheapest_of_each(columns.donor * size + columns.receiver, columns.fuel))


def matching_prices(cost: Floats, donor_of: Ints) -> Floats:
    """RowDuals under which every matched pair breaks even and no other gains (Bellman-Ford)."""
    matched = cost[donor_of, np.arange(len(donor_of))]
    donors = np.zeros(len(cost))
    for _ in range(len(donor_of) + 1):
        lowered = np.minimum(donors, (cost - (matched - donors[donor_of])).min(axis=1))
        if (donors - lowered).max() <= 1e-12 * matched.max():
            break
        donors = lowered
    return np.concatenate([donors, matched - donors[donor_of]])
