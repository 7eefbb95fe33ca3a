"""Warm starts: tentative plans for an edited scenario, made from the plan for the scenario before the edit.

The earlier maneuvers serve as hints for `rounding`, and `local_search` improves the result.
"""

from collections.abc import Iterator

import numpy as np

from cep2p.model.phases import separation_deg
from cep2p.model.plan import Plan
from cep2p.model.scenario import Scenario
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.local_search import LocalSearch
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.pairs.rounding import rounded
from cep2p.search.settings.pairs import WARM_START


def warm_starts(pricer: PairPricer, earlier: Plan) -> Iterator[PairColumns]:
    """One that forgets the pairs in which a satellite has been moved, and one that keeps every pair.

    The first is better after a few long moves, and the second after many short ones.
    """
    problem = pricer.problem
    hints = _hints(problem, earlier)
    if not hints.size:
        return
    moved = _moved(problem, earlier.scenario)
    untouched = hints.take(~np.isin(hints.donor, moved) & ~np.isin(hints.receiver, moved))
    if not 0 < untouched.size < hints.size:
        choices = [hints]
    elif problem.size <= WARM_START.largest_for_two:
        choices = [untouched, hints]
    else:
        choices = [untouched]
    for kept in choices:
        yield LocalSearch(pricer).improved(rounded(pricer, kept, np.ones(kept.size)))


def _moved(problem: PairProblem, before: Scenario) -> list[int]:
    """The satellites whose phase has changed. They are known by name."""
    was_deg = {each.name: each.phase_deg for each in before.constellation}
    return [
        number
        for number, each in enumerate(problem.satellites)
        if each.name in was_deg and was_deg[each.name] != each.phase_deg
    ]


def _hints(problem: PairProblem, earlier: Plan) -> PairColumns:
    """The earlier maneuvers whose partners are still a donor and a receiver, with both going home.

    A rendezvous in a satellite's home moves with that satellite, and any other goes to the nearest slot. The
    split keeps its share of the travel time.
    """
    before = earlier.scenario
    number = {each.name: index for index, each in enumerate(problem.satellites)}
    owner_at = {each.phase_deg: number[each.name] for each in before.constellation if each.name in number}
    travel_time = before.duration_periods - before.exchange_periods

    meetings = []
    shares = []
    for each in earlier.maneuvers:
        if each.donor not in number or each.receiver not in number:
            continue
        if not number[each.donor] < problem.donors <= number[each.receiver]:
            continue
        nearest_slot = separation_deg(problem.slot_deg[: problem.slots], each.rendezvous_deg).argmin()
        new_slot = owner_at.get(each.rendezvous_deg, nearest_slot)
        meetings.append((number[each.donor], number[each.receiver], new_slot))
        shares.append(each.exchange_start_s / before.period_s / travel_time)
    if not meetings:
        return PairColumns.none()

    donor, receiver, slot = np.array(meetings).T
    split = np.clip(shares, 0, 1) * problem.travel_time
    return PairColumns(donor, receiver, slot, donor, receiver, split, np.zeros(len(split)))
