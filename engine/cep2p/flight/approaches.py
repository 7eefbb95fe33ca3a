"""Close approaches between satellites that are not partners.

The mission is cut into blocks of time. Two satellites can be close in a block only if

    |φ₁ − φ₂| ≤ ρ₁ + ρ₂ + α

where φ is the phase at the middle of the block, ρ is the most that it moves in half a block, and α is the
widest angle that the listed distance can span. Sorting round the ring finds those pairs, which is the method
of sweep and prune. `dips.py` then samples their distances and refines the minima.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.flight.dips import Blocks, angle_of, dips, refined
from cep2p.flight.paths import Floats, Ints, Paths
from cep2p.flight.timeline import Timeline, timelines
from cep2p.model.plan import CloseApproach, Plan
from cep2p.model.scenario import Scenario

LISTED_WITHIN_KM = 10.0
_OFFERED_KM = (1.0, LISTED_WITHIN_KM)
_CELLS = 1_000_000  # samples of all paths between two pulses
_ENCOUNTER_PERIODS = 1.5


class _Minima(NamedTuple):
    """[minimum]: of the distance between two paths, in ring radii. `first` is the lower in number."""

    first: Ints
    second: Ints
    time_s: Floats
    gap: Floats


def screen(plan: Plan, pulse: Callable[[], None] = lambda: None) -> tuple[CloseApproach, ...]:
    """Approaches nearer than 10 km or the keep-out distance, in time order.

    Minima of one pair that follow each other within a period and a half are one encounter, and only
    the nearest of them is listed. So are all those of a pair that starts inside the keep-out distance.
    """
    scenario = plan.scenario
    lines = timelines(plan)
    paths = Paths.along(scenario, lines)
    if paths.count < 2:
        return ()
    limit = max(LISTED_WITHIN_KM, scenario.keep_out_km) / scenario.radius_km
    meetings = Meetings(lines)
    blocks = Blocks.over(0, scenario.duration_s, paths)
    every_block = np.arange(len(blocks.times))
    at_once = max(1, _CELLS // (paths.count * blocks.times.shape[1]))
    found = []
    for start in range(0, len(every_block), at_once):
        pulse()
        found.append(_minima(paths, meetings, blocks, every_block[start : start + at_once], limit))
    return _encounters(scenario, _Minima._make(map(np.concatenate, zip(*found, strict=True))))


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


def _minima(paths: Paths, meetings: Meetings, blocks: Blocks, some: Ints, limit: float) -> _Minima:
    """Those under the limit in some of the blocks, except between partners as they meet."""
    middles_s = blocks.middles[some]
    reach = paths.phase_reach_from(middles_s, blocks.half_s) + angle_of(limit, paths) / 2
    row, first, second = _neighbours(paths.at(middles_s[:, None]).phase, reach)
    block = some[row]

    ends_s = np.array([blocks.times[block, 0], blocks.times[block, -1]])
    are_strangers = ~meetings.excuse(first, second, ends_s, 0).all(axis=0)
    block, first, second = block[are_strangers], first[are_strangers], second[are_strangers]
    sampled = dips(blocks, block, (paths, first), (paths, second), np.full(len(block), limit))

    are_strangers = ~meetings.excuse(first[sampled.pair], second[sampled.pair], sampled.near_s, blocks.step_s)
    first = first[sampled.pair[are_strangers]]
    second = second[sampled.pair[are_strangers]]
    near_s = sampled.near_s[are_strangers]
    time_s, gap = refined(blocks, (paths, first), (paths, second), near_s, np.full(len(first), limit))
    return _Minima._make(each[gap < limit] for each in (first, second, time_s, gap))


def _neighbours(phase: Floats, reach: Floats) -> Ints:
    """The row, the lower path and the higher path of each two that are within the sum of their reaches.

    `phase` and `reach` are [row, path]. Each row is sorted round the ring. Each path is then compared with
    the next one ahead, then with the one after that, and so on until all are out of reach.
    """
    phase = phase % (2 * np.pi)
    order = np.argsort(phase, axis=1)
    phase = np.take_along_axis(phase, order, axis=1)
    reach = np.take_along_axis(reach, order, axis=1)
    farthest = np.minimum(reach + reach.max(axis=1, keepdims=True), np.pi)
    count = phase.shape[1]
    found = [np.zeros((3, 0), np.intp)]
    for apart in range(1, count):
        ahead = np.roll(phase, -apart, axis=1) - phase
        ahead[:, -apart:] += 2 * np.pi
        row, place = np.nonzero(ahead <= farthest)
        if not len(row):
            break
        onward = (place + apart) % count
        is_near = ahead[row, place] <= reach[row, place] + reach[row, onward]
        one = order[row, place]
        other = order[row, onward]
        found.append(np.array([row, np.minimum(one, other), np.maximum(one, other)])[:, is_near])
    return np.hstack(found)


def _encounters(scenario: Scenario, minima: _Minima) -> tuple[CloseApproach, ...]:
    nearest: list[CloseApproach] = []
    last_s = 0.0
    for index in np.lexsort((minima.time_s, minima.second, minima.first)):
        names = scenario.satellites[minima.first[index]].name, scenario.satellites[minima.second[index]].name
        distance_km = float(minima.gap[index] * scenario.radius_km)
        approach = CloseApproach(names, float(minima.time_s[index]), distance_km)
        is_same_pair = bool(nearest) and nearest[-1].satellites == names
        follows = approach.time_s - last_s < _ENCOUNTER_PERIODS * scenario.period_s
        if not (is_same_pair and (follows or names in scenario.crowded_pairs)):
            nearest.append(approach)
        elif approach.distance_km < nearest[-1].distance_km:
            nearest[-1] = approach
        last_s = approach.time_s
    return tuple(sorted(nearest, key=lambda each: each.time_s))
