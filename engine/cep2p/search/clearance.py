"""Keeping strangers apart by flying the same maneuvers slightly differently."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cep2p.flight.approaches import Meetings, is_dip, refine, sample_times, screen
from cep2p.flight.paths import Paths, State, distance
from cep2p.flight.timeline import timelines
from cep2p.model.plan import CloseApproach, Plan
from cep2p.physics.conics import solve_arc
from cep2p.physics.transfers import TIME_SLACK
from cep2p.search.itinerary import TRIPS, Itinerary

_SLANTS = np.geomspace(0.002, 1.2, 36)  # radians off the apse; ΔV grows by about twice the square
_SHIFTS = (0.0, 0.01, 0.05, 0.2, 0.5, 1.0)  # shares of the time to spare
_FEWER_REVOLUTIONS = 3
_MOST_TRIED = 400
_MARGIN = 1.001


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
            change = _cheapest_change(
                itinerary, replace(plan, maneuvers=itinerary.maneuvers()), approach, pulse
            )
            if change is None:
                continue
            index, changed = change
            itinerary = itinerary.take(np.arange(itinerary.columns.size))
            for array, row in zip(itinerary.arrays, changed.arrays, strict=True):
                array[index] = row[0]
            settled.update(approach.satellites)
        if not settled:
            return itinerary, plan


def _cheapest_change(
    itinerary: Itinerary, plan: Plan, approach: CloseApproach, pulse: Callable[[], None]
) -> tuple[int, Itinerary] | None:
    best: tuple[int, Itinerary] | None = None
    least_extra, fuel = np.inf, itinerary.fuel()[2]
    moves, traffic = itinerary.ahead != 0, Paths.of(plan)
    for (index, leg), satellite in np.ndenumerate(itinerary.satellite):
        name, maneuver = itinerary.problem.satellites[satellite].name, plan.maneuvers[index]
        span = (
            (0, maneuver.exchange_start_s) if leg < 2 else (maneuver.exchange_end_s, plan.scenario.duration_s)
        )
        if not (moves[index, leg] and name in approach.satellites and span[0] <= approach.time_s <= span[1]):
            continue
        variants = _variants(itinerary, index, leg)
        extra = variants.fuel()[2] - fuel[index]
        order = np.argsort(extra, kind="stable")[:_MOST_TRIED]
        order = order[extra[order] < least_extra]
        lookout = _Lookout(plan, traffic, name, TRIPS[leg], span)
        for start in range(0, len(order), 16):
            pulse()
            some = order[start : start + 16]
            clear = some[lookout.is_clear(variants.take(some))]
            if len(clear):
                best, least_extra = (index, variants.take(clear[:1])), extra[clear[0]]
                break
    return best


def _variants(itinerary: Itinerary, index: int, leg: int) -> Itinerary:
    """Copies of a maneuver with one leg slanted, shortened, turned the other way or shifted in time."""
    ahead, allowed = itinerary.ahead[index, leg], itinerary.allowed_time[index, leg]
    offsets = np.concatenate([[0], _SLANTS, -_SLANTS, -np.linspace(1.25, 3.1, 38)])
    grids = np.meshgrid([ahead, ahead - 1], np.arange(-1, _FEWER_REVOLUTIONS + 1), offsets)
    lead, fewer, offset = (grid.ravel() for grid in grids)
    revolutions = np.floor(allowed + lead + TIME_SLACK) - fewer
    sensible = (revolutions == 1) | ((revolutions > 1) & (offset > -1.25))
    arc = solve_arc(lead[sensible], revolutions[sensible], offset[sensible])
    table = np.array([arc.radial, arc.along, arc.flight_time])
    # Nothing cheaper than the transfer model's own choice is taken, so that its bounds stay true.
    usable = (arc.flight_time <= allowed + TIME_SLACK) & (arc.perigee >= itinerary.problem.transfers.floor)
    usable &= arc.delta_v >= itinerary.delta_v[index, leg]
    table = np.column_stack([[each[index, leg] for each in itinerary.arrays[:3]], table[:, usable]])
    shares = np.concatenate([np.zeros(table.shape[1]), _SHIFTS[1:]])
    table = np.hstack([table, np.repeat(table[:, :1], len(_SHIFTS) - 1, axis=1)])
    variants = itinerary.take(np.full(table.shape[1], index))
    for array, values in zip(
        variants.arrays, [*table, shares * np.maximum(allowed - table[2], 0)], strict=True
    ):
        array[:, leg] = values
    return variants


class _Lookout:
    """Tests other ways to fly one satellite's trip against everyone else's paths."""

    def __init__(self, plan: Plan, traffic: Paths, name: str, trip: str, span: tuple[float, float]) -> None:
        self._scenario, self._traffic, self._name, self._trip = plan.scenario, traffic, name, trip
        number = plan.scenario.satellites.index(plan.scenario.satellite(name))
        others, middle = np.delete(np.arange(traffic.count), number), np.array(sum(span) / 2)
        self._strangers = others[~Meetings(timelines(plan)).excuse(np.array(number), others, middle, 0)]
        self._times = sample_times(plan.scenario, *span)

    def is_clear(self, variants: Itinerary) -> NDArray[np.bool_]:
        scenario, times = self._scenario, self._times
        legs = [leg for each in variants.maneuvers() for leg in each.legs if leg.trip == self._trip]
        legs = [leg for leg in legs if leg.satellite == self._name]
        paths = Paths(scenario, [leg.from_deg for leg in legs], [leg.burns for leg in legs])
        limit, step = _MARGIN * scenario.keep_out_km / scenario.radius_km, times[2] - times[1]
        reach = limit + (paths.top_speeds.max() + self._traffic.top_speeds.max()) * step / 2
        clear = np.ones(len(legs), bool)
        rows = max(8, 50_000 // len(self._strangers))
        for start in range(0, len(times) - 2, rows):
            block = times[start : start + rows + 2, None]
            mine, theirs = paths.at(block), self._traffic.at(block, self._strangers)
            # Only strangers near the bundle of variants are measured.
            spread = distance(mine, State(*(field[:, :1] for field in mine))).max(axis=1, keepdims=True)
            row, other = np.nonzero(
                (distance(State(*(field[:, :1] for field in mine)), theirs) < reach + spread)[1:-1]
            )
            before, now, after = (
                distance(
                    State(*(f[row + shift] for f in mine)),
                    State(*(f[row + shift, other, None] for f in theirs)),
                )
                for shift in (0, 1, 2)
            )
            clear &= (now >= limit).all(axis=0)
            hit, variant = np.nonzero(
                is_dip(before, now, after, block[row] == block[row + 1]) & (now < reach) & clear
            )
            near = block[row[hit] + 1, 0]
            span = np.maximum(near - step, times[0]), np.minimum(near + step, times[-1])
            _, gap = refine((paths, variant), (self._traffic, self._strangers[other[hit]]), *span)
            clear[variant[gap < limit]] = False
        return clear
