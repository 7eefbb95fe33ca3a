"""The pricing problem for pairs: find maneuvers of low reduced cost under one strategy.

`PairPricer` offers exact pricing, on which bounds rest, and heuristic pricing, which is quicker and proves
nothing. The package's docstring gives the reduced cost, and the steps of exact pricing.
"""

from collections.abc import Callable, Iterator

import numpy as np

from cep2p.model.strategies import STRATEGIES, Strategy
from cep2p.physics.conics import Floats, Singles
from cep2p.physics.legs import Flags
from cep2p.search.arrays import blocks
from cep2p.search.pairs.approximation import Approximator
from cep2p.search.pairs.arrays import NEVER
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import AdjustedDuals, RowDuals
from cep2p.search.pairs.enumeration import Enumeration
from cep2p.search.pairs.estimates import Estimator
from cep2p.search.pairs.heuristic_pricing import HeuristicPricer
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.pairs.splitting import cheapest_under
from cep2p.search.settings.pairs import BATCHES

_STRICTLY_LESS = 1 - 1e-12  # so that rounding never lets a maneuver beat itself


class PairPricer:
    """Prices one strategy's maneuvers. `pulse` is called often, and raises when it is time to stop."""

    def __init__(self, problem: PairProblem, strategy: Strategy, pulse: Callable[[], None]) -> None:
        self.problem = problem
        self.pulse = pulse
        self.estimator = Estimator(problem, strategy)
        self.approximator = Approximator(self.estimator)
        self._strategy = STRATEGIES[strategy]
        self.heuristic = HeuristicPricer(self.estimator, self.approximator, self._strategy, pulse)

    def allows(self, columns: PairColumns) -> Flags:
        """Whether the strategy and the operator's rules allow each maneuver."""
        return self.problem.allows(columns, self._strategy)

    def all_below(
        self, duals: RowDuals, below: float, to_beat: Floats | None = None
    ) -> Iterator[PairColumns]:
        """Every maneuver whose reduced cost is under `below`, with its true fuel, in batches. Some come more
        than once. With `to_beat` [donor, receiver], only those that burn less than that are given."""
        for bounded in Enumeration(self.estimator, duals.adjusted, below, self.pulse):
            limit_kg = below + bounded.fuel - duals.reduced(bounded)  # the fuel that has the cost `below`
            if to_beat is not None:
                best_kg = to_beat[bounded.donor, bounded.receiver - self.problem.donors]
                limit_kg = np.minimum(limit_kg, best_kg * _STRICTLY_LESS)
            hopeful = bounded.fuel < limit_kg
            yield cheapest_under(self.problem, bounded.take(hopeful), limit_kg[hopeful])

    def lowest_for_pairs(self, adjusted: AdjustedDuals, at_most: float = NEVER) -> Singles:
        """[donor, receiver]: a lower bound on the reduced cost of each pair's maneuvers, to within rounding.

        It is the least of inequality (3) of `estimates` over all meeting points, or `at_most` if that is
        lower. A pair that is not allowed has NEVER.
        """
        donors = self.problem.donors
        lowest = np.full((donors, self.problem.receivers), at_most, np.float32)
        for points in self.estimator.batches(self.estimator.points):
            self.pulse()
            estimates = self.estimator.at(adjusted, points)
            useful = estimates.lowest(donors) < at_most
            any_end = estimates.any_end[useful]
            other_end = estimates.other_end[useful]
            # Each point has two rows, one for each side of the minimum in (3).
            donor_terms = np.vstack([any_end, other_end])[:, :donors, None]
            receiver_terms = np.vstack([other_end, any_end])[:, None, donors:]
            for rows in blocks(len(donor_terms), lowest.size, BATCHES.temporary_cells):
                sums = donor_terms[rows] + receiver_terms[rows]
                np.minimum(lowest, sums.min(axis=0) if len(sums) > 1 else sums[0], out=lowest)
        return np.where(self.problem.may_pair[:donors, donors:], lowest, np.float32(NEVER))
