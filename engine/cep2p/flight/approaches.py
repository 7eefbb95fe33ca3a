"""Close approaches between satellites that are not partners."""

from collections.abc import Callable, Iterator
from math import ceil

import numpy as np
from numpy.typing import NDArray

from cep2p.flight.paths import Floats, Ints, Paths, Place, distance
from cep2p.flight.timeline import Timeline, timelines
from cep2p.model.plan import CloseApproach, Plan
from cep2p.model.scenario import Scenario

LISTED_WITHIN_KM = 10.0
_OFFERED_KM = (1.0, LISTED_WITHIN_KM)
_CELLS = 200_000
_ENCOUNTER_PERIODS = 1.5


def screen(plan: Plan, pulse: Callable[[], None] = lambda: None) -> tuple[CloseApproach, ...]:
    """Approaches nearer than 10 km or the keep-out distance, in time order.

    Minima of one pair that follow each other within a period and a half are one encounter, and only
    the nearest of them is listed. So are all those of a pair that starts inside the keep-out distance.
    """
    scenario, lines = plan.scenario, timelines(plan)
    paths = Paths.along(scenario, lines)
    if paths.count < 2:
        return ()
    limit = max(LISTED_WITHIN_KM, scenario.keep_out_km) / scenario.radius_km
    meetings, times = Meetings(lines), sample_times(scenario, 0, scenario.duration_s)
    step = times[2] - times[1]
    reach = paths.top_speeds * step / 2
    found = []
    rows = max(8, _CELLS // paths.count)
    for start in range(0, len(times) - 2, rows):
        pulse()
        block = times[start : start + rows + 2]
        state = paths.at(block[:, None])
        for row, first, second in _neighbours(state, limit + 2 * reach.max()):
            before, now, after = (
                distance(*(_pick(state, row + shift, each) for each in (first, second)))
                for shift in (-1, 0, 1)
            )
            keep = is_dip(before, now, after, block[row - 1] == block[row], paths.motion.noise)
            keep &= now < limit + reach[first] + reach[second]
            keep[keep] = ~meetings.excuse(first[keep], second[keep], block[row[keep]], step)
            pairs = np.sort([first[keep], second[keep]], axis=0)
            found.append(np.vstack([pairs, block[row[keep]]]))
    if not found:
        return ()
    first, second, near = np.hstack(found)
    first, second = first.astype(np.intp), second.astype(np.intp)
    span = np.maximum(near - step, 0), np.minimum(near + step, scenario.duration_s)
    when, gap = refine((paths, first), (paths, second), *span)
    close = gap < limit
    return _encounters(scenario, first[close], second[close], when[close], gap[close])


def advisable_keep_out_km(plan: Plan) -> float | None:
    """A keep-out distance worth offering: some approach is inside it, and no listed pair starts so."""
    scenario, approaches = plan.scenario, plan.close_approaches
    if scenario.keep_out_km or not approaches:
        return None
    nearest_km = min(each.distance_km for each in approaches)
    start_km = min(scenario.starting_distance_km(*each.satellites) for each in approaches)
    return next((each for each in _OFFERED_KM if nearest_km < each < start_km), None)


class Meetings:
    """When two satellites are meant to be close: from the time that the first is free to set out for
    their exchange, until the last has reached its next engagement. For a pair that is the whole mission."""

    def __init__(self, lines: list[Timeline]) -> None:
        number = {line.satellite.name: index for index, line in enumerate(lines)}
        self._since, self._until = np.full((2, len(lines), len(lines)), np.nan)
        for index, line in enumerate(lines):
            own = [(stay, each) for stay in line.stays for each in stay.exchanges]
            for place, (stay, each) in enumerate(own):
                before, after = own[place - 1 : place], own[place + 1 : place + 2]
                since = next((x.end_s if s is not stay else each.start_s for s, x in before), 0.0)
                until = next((x.start_s if s is not stay else each.end_s for s, x in after), np.inf)
                if len(own) == 1 and not line.travels:  # it only waits, so the other's comings decide
                    since, until = each.start_s, each.end_s
                self._since[index, number[each.partner]] = since
                self._until[index, number[each.partner]] = until
        self._since, self._until = np.fmin(self._since, self._since.T), np.fmax(self._until, self._until.T)

    def excuse(self, first: Ints, second: Ints, time_s: Floats, step_s: float) -> NDArray[np.bool_]:
        """Whether these samples, `step_s` apart, belong to the two satellites' own meeting."""
        return (self._since[first, second] - step_s <= time_s) & (
            time_s <= self._until[first, second] + step_s
        )


def sample_times(scenario: Scenario, start_s: float, end_s: float) -> Floats:
    """Evenly spaced times, with both ends doubled so that every true sample has two neighbours."""
    count = max(200, ceil(40 * (end_s - start_s) / scenario.period_s))
    return np.pad(np.linspace(start_s, end_s, count + 1), 1, mode="edge")


def is_dip(
    before: Floats, now: Floats, after: Floats, is_first: NDArray[np.bool_], noise: float
) -> NDArray[np.bool_]:
    """Local minima among samples. A constant distance counts once, where it begins."""
    return ((now < before - noise) | is_first) & (now <= after + noise)


def refine(
    one: tuple[Paths, Ints], other: tuple[Paths, Ints], low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """The time and distance of each pair's minimum between `low` and `high`, by shrinking a grid."""
    rows, grid = np.arange(len(low)), np.linspace(0, 1, 13)
    for _ in range(8):
        times = low[:, None] + (high - low)[:, None] * grid
        gaps = distance(*(paths.at(times, path[:, None]) for paths, path in (one, other)))
        best = gaps.argmin(axis=1)
        low, high = times[rows, np.maximum(best - 1, 0)], times[rows, np.minimum(best + 1, len(grid) - 1)]
    return times[rows, best], gaps[rows, best]


def _pick(state: Place, row: Ints, path: Ints) -> Place:
    return Place(*(field[row, path] for field in state))


def _neighbours(state: Place, within: float) -> Iterator[tuple[Ints, Ints, Ints]]:
    """(row, path, path) for satellites near in phase, found by sorting each inner row round the ring."""
    phase = state.phase[1:-1] % (2 * np.pi)
    order = np.argsort(phase, axis=1)
    phase, count = np.take_along_axis(phase, order, axis=1), phase.shape[1]
    angle = 2 * np.arcsin(
        min(1, within / (2 * state.radius.min() * np.sqrt(1 - np.abs(state.height).max() ** 2)))
    )
    for apart in range(1, count):
        ahead = np.roll(phase, -apart, axis=1) - phase
        ahead[:, -apart:] += 2 * np.pi
        row, place = np.nonzero(ahead <= angle)
        if not len(row):
            return
        yield row + 1, order[row, place], order[row, (place + apart) % count]


def _encounters(
    scenario: Scenario, first: Ints, second: Ints, when: Floats, gap: Floats
) -> tuple[CloseApproach, ...]:
    nearest: list[CloseApproach] = []
    last_s = 0.0
    for index in np.lexsort((when, second, first)):
        names = scenario.satellites[first[index]].name, scenario.satellites[second[index]].name
        approach = CloseApproach(names, float(when[index]), float(gap[index] * scenario.radius_km))
        follows = approach.time_s - last_s < _ENCOUNTER_PERIODS * scenario.period_s
        if not (nearest and nearest[-1].satellites == names and (follows or names in scenario.crowded_pairs)):
            nearest.append(approach)
        elif approach.distance_km < nearest[-1].distance_km:
            nearest[-1] = approach
        last_s = approach.time_s
    return tuple(sorted(nearest, key=lambda each: each.time_s))
