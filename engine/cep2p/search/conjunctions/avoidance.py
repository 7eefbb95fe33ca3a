"""Keeping strangers apart by flying the same maneuvers slightly differently."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cep2p.flight.approaches import screen
from cep2p.model.plan import CloseApproach, Plan
from cep2p.search.conjunctions.screening import LegScreen
from cep2p.search.itinerary import Itinerary, legs_of

_BATCHES = (16, 48, 112, 176, 240, 304)  # where the variants are split


def cleared(itinerary: Itinerary, blank: Plan, pulse: Callable[[], None]) -> tuple[Itinerary, Plan]:
    """Change one leg at a time, by the cheapest change that removes an approach and adds none.

    `blank` is the plan without its maneuvers. The plan returned is screened, and may still hold approaches.
    """
    tried: set[tuple[tuple[str, str], float]] = set()
    while True:
        plan = replace(blank, maneuvers=itinerary.maneuvers())
        plan = replace(plan, close_approaches=screen(plan, pulse))
        settled: set[str] = set()
        for approach in plan.avoidable_violations:
            mark = approach.satellites, round(approach.time_s)
            if mark in tried or settled.intersection(approach.satellites):
                continue
            tried.add(mark)
            leg_screen = LegScreen(replace(plan, maneuvers=itinerary.maneuvers()))
            if changed := _cheapest_change(itinerary, leg_screen, approach, pulse):
                itinerary = changed
                settled.update(approach.satellites)
        if not settled:
            return itinerary, plan


def _cheapest_change(
    itinerary: Itinerary, leg_screen: LegScreen, approach: CloseApproach, pulse: Callable[[], None]
) -> Itinerary | None:
    problem, best, least_kg = itinerary.problem, None, np.inf
    for number, trip in enumerate(itinerary.trips):
        name = problem.fleet[trip.satellite].name
        span = trip.opens * problem.scenario.period_s, trip.closes * problem.scenario.period_s
        if name not in approach.satellites or not span[0] <= approach.time_s <= span[1]:
            continue
        variants = problem.transfers.variants(legs_of([trip]), itinerary.flights[number])
        for some in np.split(variants, [each for each in _BATCHES if each < len(variants)]):
            pulse()
            if not itinerary.with_flight(number, some[0]).fuel.sum() < least_kg:
                break
            burns = problem.transfers.flown(legs_of([trip] * len(some)), some).burns
            clear = some[
                leg_screen.is_clear(name, problem.slot_deg[[trip.origin, trip.target]].tolist(), span, burns)
            ]
            if len(clear):
                changed = itinerary.with_flight(number, clear[0])
                if changed.fuel.sum() < least_kg:
                    best, least_kg = changed, changed.fuel.sum()
                break
    return best
