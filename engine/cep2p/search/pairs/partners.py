"""Completion bounds: the least that a partner can add to a satellite's estimate at a meeting point.

For satellite i at the point p, let any_end′[p, i] and other_end′[p, i] be at most the estimates of each
satellite that may pair with i. By inequality (3) of `estimates`, a maneuver of i that is bounded at p has

    reduced cost ≥ min(any_end[p, i] + other_end′[p, i], other_end[p, i] + any_end′[p, i]).       (4)

The least estimate in the whole of the other role will do for those bounds, and is quick to find. It is weak
if some satellite is hard to serve, because its dual is then high and it seems to gain with anyone. Such
satellites may be named as *restricted*, and then count only for the partners that they may have.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Singles
from cep2p.physics.legs import Ints
from cep2p.search.pairs.arrays import NEVER
from cep2p.search.pairs.estimates import Estimates, least_by_role
from cep2p.search.pairs.problem import PairProblem


class PartnerBounds(NamedTuple):
    """[point, satellite]: any_end′ and other_end′."""

    any_end: Singles
    other_end: Singles

    def added_to(self, estimates: Estimates) -> Singles:
        """[point, satellite]: the right side of inequality (4)."""
        bound = estimates.any_end + self.other_end
        return np.minimum(bound, estimates.other_end + self.any_end, out=bound)


class Partners:
    """Computes `PartnerBounds`. They are true whichever satellites are named as `restricted`."""

    def __init__(self, problem: PairProblem, restricted: Sequence[int] = ()) -> None:
        self._problem = problem
        self._restricted = list(restricted)
        self._their_partners = [_allowed_partners(problem, each) for each in restricted]

    def bounds(self, estimates: Estimates) -> PartnerBounds:
        return PartnerBounds(self._least(estimates.any_end), self._least(estimates.other_end))

    def _least(self, values: Singles) -> Singles:
        """[point, satellite]: at most the value of each of its partners."""
        if not self._restricted:
            return self._least_in_other_role(values)
        unrestricted = values.copy()
        unrestricted[:, self._restricted] = NEVER
        least = self._least_in_other_role(unrestricted)
        least[:, self._restricted] = NEVER
        for satellite, partners in zip(self._restricted, self._their_partners, strict=True):
            least[:, satellite] = values[:, partners].min(axis=1, initial=NEVER)
            least[:, partners] = np.minimum(least[:, partners], values[:, satellite, None])
        return least

    def _least_in_other_role(self, values: Singles) -> Singles:
        problem = self._problem
        receivers_then_donors = least_by_role(values, problem.donors)[:, ::-1]
        return receivers_then_donors.repeat([problem.donors, problem.receivers], axis=1)


def _allowed_partners(problem: PairProblem, satellite: int) -> Ints:
    if satellite < problem.donors:
        return problem.donors + np.flatnonzero(problem.may_pair[satellite, problem.donors :])
    return np.flatnonzero(problem.may_pair[: problem.donors, satellite])
