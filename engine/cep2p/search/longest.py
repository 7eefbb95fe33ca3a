"""The most years of life that any plan reaches, by bisection.

To live y years, a satellite with minimum m and usage u must end with at least m + u·y of fuel. If it starts
with f, it is a donor up to y = (f − m)/u, and a receiver beyond that. Those values of y cut the years into
spans in which every role is fixed. Within a span a plan for more years will do for fewer, so bisection holds
there, though not across spans. The spans are tried from the top, and the first that has a plan is bisected.

A plan often has fuel for more years than were asked. It is then stretched to the most years that other
amounts in the same maneuvers give, which takes no search.

Years are counted in whole steps.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cep2p.model.life import most_years, years_left
from cep2p.model.plan import Plan, Trip
from cep2p.model.scenario import Scenario
from cep2p.physics.amounts import Handover, best_amounts
from cep2p.physics.fuel import Bodies
from cep2p.search.settings.mission import LONGEST_LIFE

STEPS_A_YEAR = 10_000
_ROUNDING_STEPS = 1e-7  # so that a whole number of steps is not rounded down to the one before
_MARGIN_KG = 1e-8  # left over by a stretched plan, so that rounding cannot hide it from the next search


class Longest(NamedTuple):
    years: float
    proven: bool


class _Span(NamedTuple):
    """The steps from `start` up to but not including `end`."""

    start: int
    end: int


def longest(
    scenario: Scenario, is_hopeless: Callable[[float], bool], plan_for: Callable[[float], Plan]
) -> Longest:
    """For so many years, `is_hopeless` is a quick test and `plan_for` searches for a first plan.

    The answer is 0 years if no plan is found at all. It is proven only if no span was skipped, and every
    search that found no plan proved that there is none."""
    trials = _Trials(scenario, is_hopeless, plan_for)
    spans = _spans(scenario)
    too_many = spans[0].end  # the fewest steps from which no plan is sought
    failures = 0
    to_skip = 0
    for span in spans:
        if is_hopeless(span.start / STEPS_A_YEAR):
            if not to_skip:
                too_many = span.start
        elif to_skip and span.start > 0:
            to_skip -= 1
            trials.proven = False
        elif (reached := trials.reach(span.start, span)) is not None:
            steps = _bisect(trials, span, reached, too_many)
            return Longest(steps / STEPS_A_YEAR, trials.proven)
        else:
            too_many = span.start
            failures += 1
            to_skip = 2 ** max(0, failures - LONGEST_LIFE.spans_searched) - 1
    return Longest(0.0, trials.proven)


class _Trials:
    """Searches for a given life. `proven` holds while none of them has ended in doubt."""

    def __init__(
        self, scenario: Scenario, is_hopeless: Callable[[float], bool], plan_for: Callable[[float], Plan]
    ) -> None:
        self._scenario = scenario
        self._is_hopeless = is_hopeless
        self._plan_for = plan_for
        self.proven = True

    def reach(self, steps: int, span: _Span) -> int | None:
        """How far within the span a plan for so many steps can be stretched. None if no plan is found."""
        years = steps / STEPS_A_YEAR
        if self._is_hopeless(years):
            return None
        plan = self._plan_for(years)
        if plan.status == "unknown":
            self.proven = False
        return _stretched(self._scenario, plan, steps, span.end) if plan.found else None


def _spans(scenario: Scenario) -> list[_Span]:
    """From the longest life down."""
    most_steps = math.floor(most_years(scenario) * STEPS_A_YEAR + _ROUNDING_STEPS)
    starts = {0}
    for satellite in scenario.constellation:
        steps_as_donor = years_left(satellite, satellite.fuel_kg) * STEPS_A_YEAR  # (f − m)/u
        if steps_as_donor + 1 <= most_steps:
            starts.add(math.floor(steps_as_donor + _ROUNDING_STEPS) + 1)
    falling = sorted(starts, reverse=True)
    ends = [most_steps + 1, *falling[:-1]]
    return [_Span(start, end) for start, end in zip(falling, ends, strict=True)]


def _bisect(trials: _Trials, span: _Span, low: int, high: int) -> int:
    """The most steps with a plan, given one for `low` and none for `high`.

    A stretched plan is often the best there is. So after one, every other trial asks for just one step more,
    and ends the bisection if it fails."""
    was_stretched = False
    one_step_more = False
    while high - low > 1:
        one_step_more = was_stretched and not one_step_more
        asked = low + 1 if one_step_more else (low + high) // 2
        reached = trials.reach(asked, span)
        if reached is None:
            high = asked
        else:
            low = reached
            was_stretched = reached > asked
    return low


def _stretched(scenario: Scenario, plan: Plan, low: int, high: int) -> int:
    """The most steps under `high` for which other amounts in the plan's maneuvers would do.

    Only the exact search over pairs is sure to find such a plan again, so no other plan is stretched."""
    if scenario.allows_groups or scenario.tankers or plan.method != "exact":
        return low
    fleet = scenario.satellites
    bodies = Bodies.of(fleet, 1)  # with speeds in m/s
    usage = np.array([each.usage_kg_per_year for each in fleet])
    number = {each.name: index for index, each in enumerate(fleet)}
    kept_forward = _mass_kept(plan, "forward", number, bodies)
    kept_returning = _mass_kept(plan, "return", number, bodies)
    handovers = []
    for maneuver in plan.maneuvers:
        donor, receiver = number[maneuver.donor], number[maneuver.receiver]
        handovers.append(Handover(donor, receiver, kept_forward[donor], kept_forward[receiver]))

    while high - low > 1:
        middle = (low + high) // 2
        least_kg = bodies.least_kg + usage * middle / STEPS_A_YEAR + _MARGIN_KG  # m + u·y, with the dry mass
        raised = bodies._replace(least_kg=np.minimum(least_kg, bodies.full_kg))
        if best_amounts(raised, handovers, kept_returning) is None:
            high = middle
        else:
            low = middle
    return low


def _mass_kept(plan: Plan, trip: Trip, number: dict[str, int], bodies: Bodies) -> dict[int, float]:
    """By satellite: the share of its mass that is left after this trip.

    By the rocket equation that is exp(−ΔV/c), where c is the exhaust speed."""
    kept = dict.fromkeys(number.values(), 1.0)
    for maneuver in plan.maneuvers:
        for leg in maneuver.legs:
            if leg.trip == trip:
                satellite = number[leg.satellite]
                kept[satellite] = math.exp(-leg.delta_v_m_s / bodies.exhaust[satellite])
    return kept
