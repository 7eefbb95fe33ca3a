"""From maneuvers that clash or leave receivers out, to a plan near them."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.search.pairs.columns import PairColumns, cheapest_of_each
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.pairs.local_search import LocalSearch
from cep2p.search.pairs.pricing import PairPricer


def rounded(pricer: PairPricer, hints: PairColumns, weight: Floats) -> PairColumns:
    """A draft for the `LocalSearch`, with the pairs on which the hints put the most weight."""
    problem, estimator = pricer.problem, pricer.estimator
    donors, size, last = problem.donors, problem.size, estimator.forward[-problem.slots :]
    visit = np.minimum(last[:donors, donors:size], last[donors:size, :donors].T)
    merit = np.where(problem.may_pair[:donors, donors:], -0.2 * visit / (visit + np.median(visit)), -size)
    np.add.at(merit, (hints.donor, hints.receiver - donors), weight)
    donor, receiver = linear_sum_assignment(merit.T, maximize=True)[1], np.arange(donors, size)
    host = np.where(last[donor, receiver] < last[receiver, donor], donor, receiver)
    half = np.full(len(host), problem.travel_time / 2)
    draft = PairColumns(
        donor, receiver, host, donor.copy(), receiver.copy(), half, np.full(len(host), np.inf)
    )
    matched = np.flatnonzero(donor[hints.receiver - donors] == hints.donor)
    kept = hints.take(matched[cheapest_of_each(hints.receiver[matched], -weight[matched])])
    for field, hinted in zip(draft[2:6], kept[2:6], strict=True):
        field[kept.receiver - donors] = hinted
    everyone = np.concatenate([donor, receiver])
    if (
        len(set(draft.slot.tolist())) < draft.size
        or not np.isin(draft.slot[draft.slot < donors], donor).all()
    ):
        draft = LocalSearch(pricer).reseated(draft)
    if not estimator.goes_home:
        venue = np.tile(estimator.venue(draft.slot, draft.split), 2)
        back = estimator.ways_back(RowDuals.zero(problem).adjusted, venue, everyone)[:, everyone]
        first, second = np.split(everyone[linear_sum_assignment(back)[1]], 2)
        draft = draft._replace(donor_end=first, receiver_end=second)
    draft = problem.in_window(draft)
    return draft._replace(fuel=np.where(pricer.allows(draft), draft.fuel, np.inf))
