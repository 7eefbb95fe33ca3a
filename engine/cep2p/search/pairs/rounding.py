"""A rounding heuristic: from weighted maneuvers, which may clash or leave receivers out, to a plan near them.

The maneuvers are the *hints*, such as the columns of a fractional solution with their values. Three
assignment problems choose the partners, then the slots to meet in if those clash, and then the ends. The
result is a tentative plan, as `local_search` defines it.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.arrays import cheapest_of_each
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.pairs.local_search import LocalSearch
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.settings.pairs import ROUNDING


def rounded(pricer: PairPricer, hints: PairColumns, weight: Floats) -> PairColumns:
    """A tentative plan with the pairs on which the hints put the most weight, in order of receiver."""
    plan = _as_visits(pricer, _donors(pricer, hints, weight))
    _follow_hints(plan, hints, weight, pricer.problem.donors)
    if _slots_clash(plan, pricer.problem.donors):
        plan = LocalSearch(pricer).with_best_slots(plan)
    if not pricer.estimator.goes_home:
        plan = _with_best_ends(pricer, plan)
    plan = pricer.problem.in_window(plan)
    return plan._replace(fuel=np.where(pricer.allows(plan), plan.fuel, np.inf))


def _donors(pricer: PairPricer, hints: PairColumns, weight: Floats) -> Ints:
    """[receiver]: its donor, in the assignment of most weight. Among equals, near partners are preferred."""
    problem = pricer.problem
    donors = slice(problem.donors)
    receivers = slice(problem.donors, problem.size)
    trip_kg = pricer.approximator.slowest_forward  # [slot, satellite]
    visit_kg = np.minimum(trip_kg[donors, receivers], trip_kg[receivers, donors].T)
    penalty = ROUNDING.distance_weight * visit_kg / (visit_kg + np.median(visit_kg))

    forbidden = -problem.size  # outweighs all the hints, whose weights sum to at most 1 for each receiver
    merit = np.where(problem.may_pair[donors, receivers], -penalty, forbidden)
    np.add.at(merit, (hints.donor, hints.receiver - problem.donors), weight)
    _, donor = linear_sum_assignment(merit.T, maximize=True)
    return donor


def _as_visits(pricer: PairPricer, donor: Ints) -> PairColumns:
    """In each pair, the one with the cheaper trip visits the other and goes home. It is not yet priced."""
    problem = pricer.problem
    receiver = np.arange(problem.donors, problem.size)
    trip_kg = pricer.approximator.slowest_forward
    host = np.where(trip_kg[donor, receiver] < trip_kg[receiver, donor], donor, receiver)
    split = np.full(len(host), problem.travel_time / 2)
    fuel = np.full(len(host), np.inf)
    return PairColumns(donor, receiver, host, donor.copy(), receiver.copy(), split, fuel)


def _follow_hints(plan: PairColumns, hints: PairColumns, weight: Floats, donors: int) -> None:
    """Give each pair that has hints the slot, ends and split of its heaviest one, in place."""
    in_plan = np.flatnonzero(plan.donor[hints.receiver - donors] == hints.donor)
    heaviest = hints.take(in_plan[cheapest_of_each(hints.receiver[in_plan], -weight[in_plan])])
    maneuver = heaviest.receiver - donors
    plan.slot[maneuver] = heaviest.slot
    plan.donor_end[maneuver] = heaviest.donor_end
    plan.receiver_end[maneuver] = heaviest.receiver_end
    plan.split[maneuver] = heaviest.split


def _slots_clash(plan: PairColumns, donors: int) -> bool:
    """Whether two pairs meet in one slot, or a pair meets where an idle donor stays."""
    if len(set(plan.slot.tolist())) < plan.size:
        return True
    donor_homes = plan.slot[plan.slot < donors]
    return not np.isin(donor_homes, plan.donor).all()


def _with_best_ends(pricer: PairPricer, plan: PairColumns) -> PairColumns:
    """With the homes of all who take part assigned to them as ends, by the bounds on their return trips."""
    everyone = np.concatenate(plan.partners)
    point = np.tile(pricer.approximator.nearest_point(plan.slot, plan.split), 2)
    return_kg = pricer.estimator.return_values(RowDuals.zero(pricer.problem).adjusted, point, everyone)
    _, chosen = linear_sum_assignment(return_kg[:, everyone])
    donor_end, receiver_end = np.split(everyone[chosen], 2)
    return plan._replace(donor_end=donor_end, receiver_end=receiver_end)
