"""Whether the satellites' thrusters could make the impulses of an ideal model's plan.

A burn of ΔV takes m·ΔV ÷ F at a thrust F, where m is the satellite's mean mass during it. It counts as an
impulse if that is at most a tenth of a period, and if it would end before the satellite's next burn.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from cep2p.flight.ledger import Entry, entries_of
from cep2p.flight.timeline import Timeline, timelines
from cep2p.model.plan import Leg, Plan
from cep2p.model.satellite import Satellite

# An arc of ±α does the work of an impulse with efficiency sin α ÷ α, which over this many periods is 98%.
_LONGEST_IMPULSE_PERIODS = 0.1
# An arrival and a departure at one instant stand for a docking that takes no time, and are no overlap.
_SAME_INSTANT_S = 1e-3


class LongBurns(NamedTuple):
    """The longest burn that is no impulse, and the number of `legs` that have such a burn."""

    satellite: str
    duration_s: float
    legs: int


def long_burns(plan: Plan) -> LongBurns | None:
    """None if every burn is an impulse, and under `drift`, which plans for thrust."""
    scenario = plan.scenario
    if scenario.is_oblate or not scenario.has_thrusts:
        return None
    found = [each for line in timelines(plan) for each in _too_long(line, scenario.period_s)]
    if not found:
        return None
    worst, duration_s = max(found, key=lambda each: each[1])
    return LongBurns(worst.satellite, duration_s, legs=len({leg for leg, _ in found}))


def total_impulse_n_s(body: Satellite, entry: Entry) -> float:
    """m·ΔV, for one of this satellite's entries in the ledger."""
    mean_mass_kg = body.dry_mass_kg + (entry.before_kg + entry.after_kg) / 2
    return mean_mass_kg * entry.burn.delta_v_m_s if entry.burn else 0.0


def _too_long(line: Timeline, period_s: float) -> Iterator[tuple[Leg, float]]:
    """The leg and the duration of each of one satellite's burns that is no impulse."""
    body = line.satellite
    if body.thrust_n is None:
        return
    starts_s = [*(each.time_s for each in line.burns), math.inf]
    for entry in entries_of(line):
        if entry.leg and entry.burn:
            duration_s = total_impulse_n_s(body, entry) / body.thrust_n
            next_s = starts_s[bisect_right(starts_s, entry.start_s + _SAME_INSTANT_S)]
            if duration_s > min(_LONGEST_IMPULSE_PERIODS * period_s, next_s - entry.start_s):
                yield entry.leg, duration_s
