"""The most years of life that any plan reaches.

Between two of the years at which some satellite becomes a receiver, the roles are fixed, so a plan for more
years will do for fewer. Those spans are tried from the top, and the first that has a plan is bisected.
A plan that is found often has fuel for more years than were asked, which cuts that short.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cep2p.model.life import most_years, years_left
from cep2p.model.plan import Plan
from cep2p.model.scenario import Scenario
from cep2p.physics.amounts import Handover, best_amounts
from cep2p.physics.fuel import Bodies

STEPS_A_YEAR = 10_000
_MOST_SPANS_SEARCHED = 24  # after so many without a plan, the rest are taken in ever longer strides


class Longest(NamedTuple):
    years: float
    proven: bool


def longest(
    scenario: Scenario, hopeless: Callable[[float], bool], solved: Callable[[float], Plan]
) -> Longest:
    """For so many years: `hopeless` is a quick test, and `solved` searches for a first plan. If none is
    found for any years, the answer is 0 years, and it is proven only if each of those searches was."""
    top = math.floor(most_years(scenario) * STEPS_A_YEAR + 1e-7)
    turns = (years_left(each, each.fuel_kg) * STEPS_A_YEAR for each in scenario.constellation)
    starts = sorted({0, *(math.floor(each + 1e-7) + 1 for each in turns if each + 1 <= top)}, reverse=True)
    high, proven, searched, skip = top + 1, True, 0, 0

    def reached(steps: int, end: int) -> int | None:
        """How far, short of `end`, a plan for so many steps will do."""
        nonlocal proven
        if hopeless(steps / STEPS_A_YEAR):
            return None
        plan = solved(steps / STEPS_A_YEAR)
        proven &= plan.status != "unknown"
        return _stretched(scenario, plan, steps, end) if plan.found else None

    for start, end in zip(starts, [high, *starts], strict=False):
        if hopeless(start / STEPS_A_YEAR):
            high = start if not skip else high
        elif skip and start:
            skip, proven = skip - 1, False
        elif (low := reached(start, end)) is not None:
            stretched = just_over = False
            while high - low > 1:  # every other try is whether a stretched plan is the best
                just_over = stretched and not just_over
                asked = low + 1 if just_over else (low + high) // 2
                if (more := reached(asked, end)) is None:
                    high = asked
                else:
                    low, stretched = more, more > asked
            return Longest(low / STEPS_A_YEAR, proven)
        else:
            high, searched = start, searched + 1
            skip = 2 ** max(0, searched - _MOST_SPANS_SEARCHED) - 1
    return Longest(0.0, proven)


def _stretched(scenario: Scenario, plan: Plan, low: int, high: int) -> int:
    """The most steps under `high` for which other amounts would do. Only the exact search over pairs is sure
    to find such a plan again, so any other is taken at its word."""
    if scenario.allows_groups or scenario.tankers or plan.method != "exact":
        return low
    fleet, number = scenario.satellites, {each.name: index for index, each in enumerate(scenario.satellites)}
    bodies, usage = Bodies.of(fleet, 1), np.array([each.usage_kg_per_year for each in fleet])
    keeps = {trip: dict.fromkeys(range(len(fleet)), 1.0) for trip in ("forward", "return")}
    for leg in (leg for each in plan.maneuvers for leg in each.legs):
        who = number[leg.satellite]
        keeps[leg.trip][who] = math.exp(-leg.delta_v_m_s / bodies.exhaust[who])
    pairs = ((number[each.donor], number[each.receiver]) for each in plan.maneuvers)
    handovers = [Handover(*pair, *map(keeps["forward"].__getitem__, pair)) for pair in pairs]
    while high - low > 1:
        middle = (low + high) // 2
        least_kg = np.minimum(bodies.least_kg + usage * middle / STEPS_A_YEAR + 1e-8, bodies.full_kg)
        amounts = best_amounts(bodies._replace(least_kg=least_kg), handovers, keeps["return"])
        low, high = (low, middle) if amounts is None else (middle, high)
    return low
