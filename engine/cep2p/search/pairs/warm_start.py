"""A start from the plan that an edit has outdated."""

from collections.abc import Iterator

import numpy as np

from cep2p.model.plan import Plan
from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.local_search import LocalSearch
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.pairs.rounding import rounded

_NEIGHBOURS = 9  # pairs round a move that the second draft forgets
_QUICK = 128  # satellites, beyond which one draft takes long enough


def warm_starts(pricer: PairPricer, earlier: Plan) -> Iterator[PairColumns]:
    """Drafts that keep all of the earlier plan but the pairs that a move has touched, all but those near it,
    and all. Local search seldom mends the same draft in every one of these ways."""
    problem, hints = pricer.problem, _hints(pricer.problem, earlier)
    was = {each.name: each.phase_deg for each in earlier.scenario.constellation}
    now = {
        index: (each.phase_deg, was.get(each.name, each.phase_deg))
        for index, each in enumerate(problem.satellites)
    }
    moved = {index: phases for index, phases in now.items() if phases[0] != phases[1]}
    choices: list[Flags] = [np.ones(hints.size, bool)]
    if moved and hints.size > _NEIGHBOURS:
        apart = _apart(problem.slot_deg[hints.receiver, None], np.ravel(list(moved.values()))).min(axis=1)
        untouched = ~np.isin(hints.donor, list(moved)) & ~np.isin(hints.receiver, list(moved))
        choices[:0] = untouched, apart >= np.sort(apart)[_NEIGHBOURS]
    for kept in choices[: 3 if problem.size <= _QUICK else 1] if hints.size else ():
        yield LocalSearch(pricer).improved(rounded(pricer, hints.take(kept), np.ones(kept.sum())))


def _hints(problem: PairProblem, earlier: Plan) -> PairColumns:
    """Satellites are known by name, and take their slots with them."""
    before = earlier.scenario
    number = {each.name: index for index, each in enumerate(problem.satellites)}
    moved = {each.phase_deg: number[each.name] for each in before.constellation if each.name in number}
    rows, shares = [], []
    for each in earlier.maneuvers:
        donor, receiver = number.get(each.donor, problem.size), number.get(each.receiver, -1)
        if donor < problem.donors <= receiver:
            apart = _apart(problem.slot_deg[: problem.slots], each.rendezvous_deg)
            rows.append((donor, receiver, moved.get(each.rendezvous_deg, apart.argmin()), donor, receiver))
            shares.append(
                each.exchange_start_s / before.period_s / (before.duration_periods - before.exchange_periods)
            )
    if not rows:
        return PairColumns.none()
    split = np.clip(shares, 0, 1) * problem.travel_time
    return PairColumns._make([*np.array(rows).T, split, np.zeros(len(rows))])


def _apart(one_deg: Floats, other_deg: Floats | float) -> Floats:
    return np.abs((one_deg - other_deg + 180) % 360 - 180)
