"""The paper's lower bound (Eq. 25-31): an assignment problem, in which pairs do not compete for slots.

Let c[d, r] be the least fuel of any maneuver of donor d and receiver r. No plan burns less than

    min Σ c[d, r]·x[d, r],   where each receiver has one donor, and each donor at most one receiver.

To find every c[d, r] would take long, so the costs are generated as they are needed. Heuristic pricing gives
each pair an upper bound on its cost. The assignment is solved with those, which gives duals u. Exact pricing
then lowers the cost of every pair that has a maneuver under u[d] + u[r] + a margin, so that

    c[d, r] ≥ min(the known cost, u[d] + u[r] + margin).

If the assignment costs as much with these lower bounds as with the known costs, it is optimal.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.arrays import cheapest_of_each
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.settings.pairs import ASSIGNMENT

_ROUNDING = 1e-12  # the share by which two sums of the same costs may differ


@dataclass(frozen=True)
class Matching:
    """The optimal assignment."""

    columns: PairColumns  # the cheapest maneuver of each pair in it
    unserved: Ints  # receivers that it leaves without a donor
    reachable: Ints  # receivers that at least one donor could serve

    @property
    def fuel_kg(self) -> float:
        return float(self.columns.fuel.sum())


def cheapest_matching(pricer: PairPricer) -> Matching:
    """Solve the assignment problem over the maneuvers of the pricer's strategy."""
    problem = pricer.problem
    known = _KnownCosts(pricer)
    margin_kg = ASSIGNMENT.margin_hops * problem.hop_kg(360 / problem.size)
    for attempt in itertools.count():
        donor_of, fuel_kg = _assigned(known.cost)
        duals = assignment_duals(known.cost, donor_of)

        most = ASSIGNMENT.most_found
        if fuel_kg >= known.unserved_kg:
            # An unserved receiver's dual is so high that nearly every maneuver gains, and the first may do.
            most = min(ASSIGNMENT.growth**attempt - 1, most)
        found = known.lower(duals, margin_kg, most)
        if not found:
            break
        if found <= most:  # exact pricing ran to its end
            unlisted_kg = duals[: problem.donors, None] + duals[problem.donors :] + margin_kg
            _, bound_kg = _assigned(np.minimum(known.cost, unlisted_kg))
            donor_of, fuel_kg = _assigned(known.cost)
            if fuel_kg <= bound_kg * (1 + _ROUNDING):
                break

    columns = known.columns
    matched = columns.take(donor_of[columns.receiver - problem.donors] == columns.donor)
    receivers = np.arange(problem.donors, problem.size)
    return Matching(matched, np.setdiff1d(receivers, matched.receiver), np.unique(columns.receiver))


def assignment_duals(cost: Floats, donor_of: Ints) -> Floats:
    """[satellite]: optimal duals u, for the optimal assignment `donor_of` [receiver] of `cost`.

    They have u[d] + u[r] ≤ cost[d, r], with equality for the assigned pairs, and u[d] ≤ 0. Those are the
    conditions for shortest paths along alternating edges, so the Bellman-Ford algorithm finds them.
    """
    receivers = len(donor_of)
    assigned_cost = cost[donor_of, np.arange(receivers)]
    donor_duals = np.zeros(len(cost))
    for _ in range(receivers + 1):
        receiver_duals = assigned_cost - donor_duals[donor_of]
        lowered = np.minimum(donor_duals, (cost - receiver_duals).min(axis=1))
        if (donor_duals - lowered).max() <= _ROUNDING * assigned_cost.max():
            break
        donor_duals = lowered
    return np.concatenate([donor_duals, assigned_cost - donor_duals[donor_of]])


class _KnownCosts:
    """The cheapest maneuver so far of each pair, as `columns` and as `cost` [donor, receiver].

    A pair that has none costs `unserved_kg`, which is more than any assignment that serves everyone.
    """

    def __init__(self, pricer: PairPricer) -> None:
        self._pricer = pricer
        self._problem = problem = pricer.problem
        self.unserved_kg = 2 * (problem.most_fuel_kg + problem.receivers * problem.spare_kg.max())
        self.cost = np.full((problem.donors, problem.receivers), self.unserved_kg)

        zero = RowDuals.zero(problem)
        table = pricer.heuristic.pair_table(zero.adjusted, pricer.heuristic.candidate_points(zero.adjusted))
        every_pair = np.ones(self.cost.shape, bool)
        columns = problem.in_window(
            pricer.heuristic.maneuvers(zero.adjusted, table, every_pair, zero.reduced)
        )
        self.columns = columns.take(np.isfinite(columns.fuel))
        self._record(self.columns)

    def lower(self, satellite_duals: Floats, margin_kg: float, most: int) -> int:
        """Lower the costs by exact pricing, and count the changes. It stops early after more than `most`."""
        duals = RowDuals.zero(self._problem)._replace(satellite=satellite_duals)
        parts = [self.columns]
        found = 0
        for batch in self._pricer.all_below(duals, margin_kg, to_beat=self.cost):
            cheaper = self._cheapest_per_pair(batch)
            self._record(cheaper)  # which also tightens `to_beat` for the batches to come
            parts.append(cheaper)
            found += cheaper.size
            if found > most:
                break
        self.columns = self._cheapest_per_pair(PairColumns.join(parts))
        return found

    def _record(self, columns: PairColumns) -> None:
        self.cost[columns.donor, columns.receiver - self._problem.donors] = columns.fuel

    def _cheapest_per_pair(self, columns: PairColumns) -> PairColumns:
        pair = columns.donor * self._problem.size + columns.receiver
        return columns.take(cheapest_of_each(pair, columns.fuel))


def _assigned(cost: Floats) -> tuple[Ints, float]:
    """Each receiver's donor in the cheapest assignment, and its total."""
    receiver, donor = linear_sum_assignment(cost.T)
    return donor, float(cost[donor, receiver].sum())
