"""A first plan, in which one partner of each pair visits the other and goes home, at the equal split.

Such maneuvers never compete for a slot, so the best plan of them is the solution of one assignment problem.
Every strategy allows it.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.problem import PairProblem


def visits(problem: PairProblem) -> PairColumns | None:
    """The best such plan, or None if they cannot serve every receiver."""
    shape = 2, problem.donors, problem.receivers  # [(the donor hosts, the receiver hosts), donor, receiver]
    host, donor, receiver = np.indices(shape).reshape(3, -1)
    receiver += problem.donors
    slot = np.where(host == 0, donor, receiver)
    split = np.full(len(slot), problem.travel_time / 2)
    tried = problem.priced(donor, receiver, slot, (donor, receiver), split)
    fuel = np.where(problem.permits(tried), tried.fuel, np.inf).reshape(shape)

    try:
        rows, columns = linear_sum_assignment(fuel.min(axis=0))
    except ValueError:  # every assignment has an infinite cost
        return None
    better_host = fuel.argmin(axis=0)[rows, columns]
    return tried.take(np.asarray(np.ravel_multi_index((better_host, rows, columns), shape)))
