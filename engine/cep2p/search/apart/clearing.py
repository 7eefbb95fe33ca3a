"""Keeping strangers apart by flying the same maneuvers slightly differently."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cep2p.flight.approaches import screen
from cep2p.model.plan import CloseApproach, Plan
from cep2p.physics.conics import Floats, solve_arc
from cep2p.physics.transfers import TIME_SLACK
from cep2p.search.apart.lookout import Lookout
from cep2p.search.itinerary import Itinerary

_SLANTS = np.geomspace(0.002, 1.2, 36)  # radians off the apse; ΔV grows by about twice the square
_SHIFTS = (0.0, 0.01, 0.05, 0.2, 0.5, 1.0)  # shares of the time to spare
_FEWER_REVOLUTIONS = 3
_MOST_TRIED = 400
_AT_ONCE = 16


def cleared(itinerary: Itinerary, blank: Plan, pulse: Callable[[], None]) -> tuple[Itinerary, Plan]:
    """Change one leg at a time, by the cheapest change that removes an approach and adds none.

    `blank` is the plan without its maneuvers. The plan returned is screened, and may still hold approaches.
    """
    tried: set[tuple[tuple[str, str], float]] = set()
    while True:
        plan = replace(blank, maneuvers=itinerary.maneuvers())
        plan = replace(plan, close_approaches=screen(plan, pulse))
        settled: set[str] = set()
        for approach in plan.keep_out_violations:
            mark = approach.satellites, round(approach.time_s)
            if mark in tried or settled.intersection(approach.satellites):
                continue
            tried.add(mark)
            lookout = Lookout(replace(plan, maneuvers=itinerary.maneuvers()))
            if changed := _cheapest_change(itinerary, lookout, approach, pulse):
                itinerary = changed
                settled.update(approach.satellites)
        if not settled:
            return itinerary, plan


def _cheapest_change(
    itinerary: Itinerary, lookout: Lookout, approach: CloseApproach, pulse: Callable[[], None]
) -> Itinerary | None:
    problem, best, least_kg = itinerary.problem, None, np.inf
    for number, trip in enumerate(itinerary.trips):
        name = problem.fleet[trip.satellite].name
        span = trip.opens * problem.scenario.period_s, trip.closes * problem.scenario.period_s
        if name not in approach.satellites or not span[0] <= approach.time_s <= span[1]:
            continue
        variants = _variants(itinerary, number)
        for some in np.split(variants, range(_AT_ONCE, len(variants), _AT_ONCE)):
            pulse()
            if not itinerary.with_flight(number, some[0]).fuel.sum() < least_kg:
                break
            burns = [itinerary.burns(trip, each) for each in some.tolist()]
            clear = some[lookout.is_clear(name, problem.slot_deg[trip.origin], span, burns)]
            if len(clear):
                changed = itinerary.with_flight(number, clear[0])
                if changed.fuel.sum() < least_kg:
                    best, least_kg = changed, changed.fuel.sum()
                break
    return best


def _variants(itinerary: Itinerary, number: int) -> Floats:
    """Flights for one trip, cheapest first: slanted, shortened, turned the other way or shifted in time."""
    problem, trip, own = itinerary.problem, itinerary.trips[number], itinerary.flights[number]
    ahead, allowed = problem.ahead(np.array(trip.origin), np.array(trip.target)), trip.closes - trip.opens
    offsets = np.concatenate([[0], _SLANTS, -_SLANTS, -np.linspace(1.25, 3.1, 38)])
    grids = np.meshgrid([ahead, ahead - 1], np.arange(-1, _FEWER_REVOLUTIONS + 1), offsets)
    lead, fewer, offset = (grid.ravel() for grid in grids)
    revolutions = np.floor(allowed + lead + TIME_SLACK) - fewer
    sensible = (revolutions == 1) | ((revolutions > 1) & (offset > -1.25))
    arc = solve_arc(lead[sensible], revolutions[sensible], offset[sensible])
    # Nothing cheaper than the transfer model's own choice is taken, so that its bounds stay true.
    usable = (arc.flight_time <= allowed + TIME_SLACK) & (arc.perigee >= problem.transfers.floor)
    usable &= arc.delta_v >= itinerary.delta_v[number]
    others = np.column_stack([*arc[:3], np.zeros(len(usable))])[usable]
    unshifted, *shifted = ([*own[:3], share * max(allowed - own[2], 0)] for share in _SHIFTS)
    flights = np.vstack([unshifted, others, *shifted])
    return flights[np.argsort(np.hypot(flights[:, 0], flights[:, 1]), kind="stable")[:_MOST_TRIED]]
