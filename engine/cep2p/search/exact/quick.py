"""Plans found by matching alone, so that there is something to show before the search has converged."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.search.costs.problem import Columns, Ints, Problem


def visits(problem: Problem) -> Columns | None:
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


def rehomed(problem: Problem, pairs: Columns) -> Columns | None:
    """These pairs, with one partner staying put and the travellers shared out over the vacated slots."""
    plan = _rehomed(problem, pairs._replace(split=np.full(pairs.size, problem.travel_time / 2)))
    if plan is None or problem.equal_split:
        return plan
    return problem.at_best_split(plan.donor, plan.receiver, plan.slot, (plan.donor_end, plan.receiver_end))


def _rehomed(problem: Problem, pairs: Columns) -> Columns | None:
    count = pairs.size
    donor_kg, receiver_kg = (
        problem.fuel_to(each, pairs.slot, pairs.split) for each in (pairs.donor, pairs.receiver)
    )
    can_travel = np.isfinite(problem.fuel_to(pairs.receiver, pairs.donor, pairs.split))
    donor_stays = (donor_kg < receiver_kg) & can_travel  # the one nearer to the rendezvous
    host = np.where(donor_stays, pairs.donor, pairs.receiver)
    vacated = np.where(donor_stays, pairs.receiver, pairs.donor)
    pair, choice = np.divmod(np.arange(count * count), count)
    ends = (np.where(stays[pair], host[pair], vacated[choice]) for stays in (donor_stays, ~donor_stays))
    tried = problem.priced(
        pairs.donor[pair], pairs.receiver[pair], host[pair], (next(ends), next(ends)), pairs.split[pair]
    )
    matched = _match(np.where(problem.permits(tried), tried.fuel, np.inf).reshape(count, count))
    return None if matched is None else tried.take(matched)


def _match(cost: Floats) -> Ints | None:
    """Flat indices of the cheapest assignment; None if it cannot avoid an infinite cost."""
    try:
        rows, columns = linear_sum_assignment(cost)
    except ValueError:
        return None
    return np.asarray(rows * cost.shape[1] + columns)
