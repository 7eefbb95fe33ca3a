"""A start from the plan that an edit has outdated."""

import numpy as np

from cep2p.model.plan import Plan
from cep2p.search.costs.columns import Columns
from cep2p.search.costs.pricing import Pricer
from cep2p.search.primal.polish import Polisher
from cep2p.search.primal.rounding import rounded


def carried_over(pricer: Pricer, earlier: Plan) -> Columns | None:
    """A draft that keeps what it can of the earlier plan. Satellites are known by name and take their slots
    with them. None if no pair is left."""
    problem, before = pricer.problem, earlier.scenario
    number = {each.name: index for index, each in enumerate(problem.satellites)}
    moved = {each.phase_deg: number[each.name] for each in before.constellation if each.name in number}
    rows, shares = [], []
    for each in earlier.maneuvers:
        donor, receiver = number.get(each.donor, problem.size), number.get(each.receiver, -1)
        if donor < problem.donors <= receiver:
            apart = np.abs((problem.slot_deg[: problem.slots] - each.rendezvous_deg + 180) % 360 - 180)
            rows.append((donor, receiver, moved.get(each.rendezvous_deg, apart.argmin()), donor, receiver))
            shares.append(
                each.exchange_start_s / before.period_s / (before.duration_periods - before.exchange_periods)
            )
    if not rows:
        return None
    split = np.clip(shares, 0, 1) * problem.travel_time
    hints = Columns._make([*np.array(rows).T, split, np.zeros(len(rows))])
    return Polisher(pricer).polished(rounded(pricer, hints, np.ones(hints.size)))
