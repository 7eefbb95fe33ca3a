import numpy as np
import pytest

import cep2p
from cep2p.search.itinerary import Itinerary
from cep2p.search.pairs.problem import PairProblem
from support.fleets import fleet


@pytest.fixture(scope="session")
def printed_plan():
    """The paper's E-P2P plan for C1, as (traveller, host, the satellite in whose slot the traveller ends)."""
    problem = PairProblem(fleet("c1"))
    number = {int(each.name[1:]): index for index, each in enumerate(problem.satellites)}
    rows = []
    for trip in [(1, 3, 2), (2, 4, 5), (5, 8, 9), (7, 10, 1), (9, 6, 7)]:
        traveller, host, end = (number[each] for each in trip)
        rows.append(
            (traveller, host, host, end, host)
            if traveller < problem.donors
            else (host, traveller, host, host, end)
        )
    donor, receiver, slot, *ends = np.array(rows).T
    maneuvers = Itinerary.of_pairs(problem, problem.at_best_split(donor, receiver, slot, ends)).maneuvers()
    return cep2p.Plan(problem.scenario, "e", "exact", "feasible", maneuvers)
