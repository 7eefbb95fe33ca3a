"""A plan found by matching alone, so that there is something to show at once."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.problem import PairProblem


def visits(problem: PairProblem) -> PairColumns | None:
    """The best plan in which one partner visits the other and goes home, at equal halves."""
    donor, receiver = np.divmod(np.tile(np.arange(problem.donors * problem.receivers), 2), problem.receivers)
    receiver += problem.donors
    slot = np.where(np.arange(len(donor)) < len(donor) // 2, donor, receiver)
    tried = problem.priced(
        donor, receiver, slot, (donor, receiver), np.full(len(slot), problem.travel_time / 2)
    )
    fuel = np.where(problem.permits(tried), tried.fuel, np.inf).reshape(2, -1)
    matched = _match(fuel.min(axis=0).reshape(problem.donors, problem.receivers))
    return None if matched is None else tried.take(matched + fuel.shape[1] * fuel.argmin(axis=0)[matched])


def _match(cost: Floats) -> Ints | None:
    """Flat indices of the cheapest assignment; None if it cannot avoid an infinite cost."""
    try:
        rows, columns = linear_sum_assignment(cost)
    except ValueError:
        return None
    return np.asarray(rows * cost.shape[1] + columns)
