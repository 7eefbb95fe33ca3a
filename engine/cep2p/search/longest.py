"""The most years of life that any plan reaches.

Between two of the years at which some satellite becomes a receiver, the roles are fixed, so a plan for more
years will do for fewer. Those spans are tried from the top, and the first that has a plan is bisected.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from cep2p.model.life import most_years, years_left
from cep2p.model.scenario import Scenario

STEPS_A_YEAR = 10_000
_MOST_SPANS_SEARCHED = 24  # after so many without a plan, the rest are taken in ever longer strides


class Longest(NamedTuple):
    years: float
    proven: bool


def longest(
    scenario: Scenario, hopeless: Callable[[float], bool], reaches: Callable[[float], bool | None]
) -> Longest | None:
    """`hopeless` is a quick test of some years. `reaches` searches, and gives None if it cannot tell."""
    top = math.floor(most_years(scenario) * STEPS_A_YEAR + 1e-7)
    turns = (years_left(each, each.fuel_kg) * STEPS_A_YEAR for each in scenario.constellation)
    starts = sorted({0, *(math.floor(each + 1e-7) + 1 for each in turns if each + 1 <= top)}, reverse=True)
    high, proven, searched, skip = top + 1, True, 0, 0

    def works(steps: int) -> bool:
        nonlocal proven
        answer = not hopeless(steps / STEPS_A_YEAR) and reaches(steps / STEPS_A_YEAR)
        proven &= answer is not None
        return bool(answer)

    for low in starts:
        if hopeless(low / STEPS_A_YEAR):
            high = low if not skip else high
        elif skip and low:
            skip, proven = skip - 1, False
        elif works(low):
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if works(middle) else (low, middle)
            return Longest(low / STEPS_A_YEAR, proven)
        else:
            high, searched = low, searched + 1
            skip = 2 ** max(0, searched - _MOST_SPANS_SEARCHED) - 1
    return None
