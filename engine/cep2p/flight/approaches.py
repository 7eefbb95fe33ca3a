"""Close approaches between satellites that are not partners."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cep2p.flight.dips import Blocks, angle_of, dips, refined
from cep2p.flight.paths import Floats, Ints, Paths
from cep2p.flight.timeline import Timeline, timelines
from cep2p.model.plan import CloseApproach, Plan
from cep2p.model.scenario import Scenario

LISTED_WITHIN_KM = 10.0
_OFFERED_KM = (1.0, LISTED_WITHIN_KM)
_CELLS = 1_000_000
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
    meetings, blocks = Meetings(lines), Blocks.over(0, scenario.duration_s, paths)
    reach = paths.phase_reach(blocks.half_s) + angle_of(limit, paths) / 2
    found, rows = [], max(1, _CELLS // (paths.count * blocks.times.shape[1]))
    for start in range(0, len(blocks.times), rows):
        pulse()
        block, first, second = _neighbours(paths.at(blocks.middles[start : start + rows, None]).phase, reach)
        block += start
        strangers = ~meetings.excuse(first, second, blocks.times[block][:, [0, -1]].T, 0).all(axis=0)
        block, first, second = block[strangers], first[strangers], second[strangers]
        pair, near_s, _ = dips(blocks, block, (paths, first), (paths, second), np.full(len(block), limit))
        keep = ~meetings.excuse(first[pair], second[pair], near_s, blocks.step_s)
        first, second, near_s = first[pair][keep], second[pair][keep], near_s[keep]
        when, gap = refined(blocks, (paths, first), (paths, second), near_s, np.full(len(first), limit))
        found.append([each[gap < limit] for each in (first, second, when, gap)])
    return _encounters(scenario, *map(np.concatenate, zip(*found, strict=True)))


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


def _neighbours(phase: Floats, reach: Floats) -> Ints:
    """[row, lower path, higher path] for those within reach in phase, found by sorting round the ring."""
    phase = phase % (2 * np.pi)
    order = np.argsort(phase, axis=1)
    phase, count, found = np.take_along_axis(phase, order, axis=1), phase.shape[1], []
    own = reach[order]
    for apart in range(1, count):
        ahead = np.roll(phase, -apart, axis=1) - phase
        ahead[:, -apart:] += 2 * np.pi
        row, place = np.nonzero(ahead <= np.minimum(own + reach.max(), np.pi))
        if not len(row):
            break
        first, second = order[row, place], order[row, (place + apart) % count]
        near = ahead[row, place] <= reach[first] + reach[second]
        found.append(np.array([row, np.minimum(first, second), np.maximum(first, second)])[:, near])
    return np.hstack([np.zeros((3, 0), np.intp), *found])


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
