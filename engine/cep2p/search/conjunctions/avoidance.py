"""Conjunction avoidance: keeping satellites apart by flying the same maneuvers slightly differently.

Two satellites that are not partners must keep |rᵢ(t) − rⱼ(t)| ≥ d at all times t, where r is a position and d
is the keep-out distance. The method is a greedy local search. For each approach that breaks this, it takes
the legs that either satellite is flying then, and changes one of them to the cheapest of its variants that
is clear of everyone. A variant is another way to fly the leg in the same window, such as another flight time.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cep2p.flight.approaches import screen
from cep2p.model.plan import CloseApproach, Plan
from cep2p.search.conjunctions.screening import LegScreen
from cep2p.search.itinerary import Itinerary, legs_of
from cep2p.search.settings.mission import AVOIDANCE


def cleared(itinerary: Itinerary, template: Plan, pulse: Callable[[], None]) -> tuple[Itinerary, Plan]:
    """Change one leg at a time, by the cheapest change that removes an approach and adds none.

    Returns the changed itinerary, and `template` with its maneuvers. That plan is screened, and may still
    hold approaches."""
    tried: set[tuple[tuple[str, str], int]] = set()  # each approach, by its pair and its second
    while True:
        plan = replace(template, maneuvers=itinerary.maneuvers())
        plan = replace(plan, close_approaches=screen(plan, pulse))
        outdated: set[str] = set()  # satellites whose approaches may have changed since that screening
        for approach in plan.avoidable_violations:
            key = approach.satellites, round(approach.time_s)
            if key in tried or outdated.intersection(approach.satellites):
                continue
            tried.add(key)
            leg_screen = LegScreen(replace(plan, maneuvers=itinerary.maneuvers()))
            if changed := _cheapest_change(itinerary, approach, leg_screen, pulse):
                itinerary = changed
                outdated.update(approach.satellites)
        if not outdated:
            return itinerary, plan


def _cheapest_change(
    itinerary: Itinerary, approach: CloseApproach, leg_screen: LegScreen, pulse: Callable[[], None]
) -> Itinerary | None:
    best = None
    least_kg = math.inf
    for number, trip in enumerate(itinerary.trips):
        name = itinerary.problem.fleet[trip.satellite].name
        opens_s, closes_s = _window_s(itinerary, number)
        if name not in approach.satellites or not opens_s <= approach.time_s <= closes_s:
            continue
        changed = _first_clear_variant(itinerary, number, least_kg, leg_screen, pulse)
        if changed is not None and changed.fuel.sum() < least_kg:
            best = changed
            least_kg = changed.fuel.sum()
    return best


def _first_clear_variant(
    itinerary: Itinerary, number: int, below_kg: float, leg_screen: LegScreen, pulse: Callable[[], None]
) -> Itinerary | None:
    """The itinerary with trip `number` flown in its cheapest clear way.

    The variants come in order of cost, so it gives up at a batch whose first is not under `below_kg`."""
    problem = itinerary.problem
    trip = itinerary.trips[number]
    name = problem.fleet[trip.satellite].name
    route_deg = float(problem.slot_deg[trip.origin]), float(problem.slot_deg[trip.target])
    variants = problem.transfers.variants(legs_of([trip]), itinerary.flights[number])  # [variant, field]
    batch_ends = [each for each in AVOIDANCE.batch_ends if each < len(variants)]
    for batch in np.split(variants, batch_ends):
        pulse()
        if not itinerary.with_flight(number, batch[0]).fuel.sum() < below_kg:
            return None
        burns = problem.transfers.flown(legs_of([trip] * len(batch)), batch).burns
        is_clear = leg_screen.is_clear(name, route_deg, _window_s(itinerary, number), burns)
        if is_clear.any():
            return itinerary.with_flight(number, batch[is_clear][0])
    return None


def _window_s(itinerary: Itinerary, number: int) -> tuple[float, float]:
    trip = itinerary.trips[number]
    period_s = itinerary.problem.scenario.period_s
    return trip.opens * period_s, trip.closes * period_s
