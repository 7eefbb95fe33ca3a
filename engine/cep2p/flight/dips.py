"""Where the distance between two paths has a minimum that could be small.

Distances are sampled 40 times a period, but only in the blocks of time in which two are near in phase. If
their speeds add up to at most v and the samples are h apart, then the least distance d satisfies

    d ≥ (the least sample) − v·h/2

So a sampled minimum, or *dip*, is kept if that could be under the limit. It is then refined on a shrinking
grid, for as long as the same inequality lets it be under the limit.
"""

from math import ceil
from typing import NamedTuple

import numpy as np

from cep2p.flight.paths import Floats, Ints, Paths, Place, distance

Side = tuple[Paths, Ints]  # one of the two in each of some pairs: the paths that it is among, and which it is

_SAMPLES_A_PERIOD = 40
_FEWEST_SAMPLES = 200
_LEAST_BLOCK = 8  # in samples
_LONGEST_BLOCK = 60
_CELLS = 200_000  # samples at once, which bounds the memory
_NO_MOTION = 1e-9  # radians, so that paths which all stand still divide by something
# Each round keeps two of the grid's twelve steps, so eight find a minimum to about a millionth of a sample.
_GRID = np.linspace(0, 1, 13)
_ROUNDS = 8


class Blocks(NamedTuple):
    """`times` is [block, sample]. Blocks overlap, and a span's ends are doubled, so that each sample has two
    neighbours. The last block is filled out with the last time."""

    times: Floats
    step_s: float

    @classmethod
    def over(cls, start_s: float, end_s: float, *every: Paths) -> "Blocks":
        """Each so long that the paths move by about half of the gap between two."""
        periods = (end_s - start_s) * every[0].rate / (2 * np.pi)
        steps = max(_FEWEST_SAMPLES, ceil(_SAMPLES_A_PERIOD * periods))
        times = np.linspace(start_s, end_s, steps + 1)
        step_s = times[1] - times[0]

        half_gap = np.pi / sum(each.count for each in every)
        moved_in_longest = max(float(each.phase_reach(step_s * _LONGEST_BLOCK).mean()) for each in every)
        share = half_gap / (moved_in_longest + _NO_MOTION)
        size = int(np.clip(_LONGEST_BLOCK * share, _LEAST_BLOCK, _LONGEST_BLOCK))
        index = np.arange(0, steps + 1, size)[:, None] + np.arange(-1, size + 1)
        return cls(times[index.clip(0, steps)], step_s)

    @property
    def middles(self) -> Floats:
        return (self.times[:, 0] + self.times[:, -1]) / 2

    @property
    def half_s(self) -> float:
        return self.step_s * (self.times.shape[1] - 1) / 2


class Dips(NamedTuple):
    pair: Ints  # among those asked about
    near_s: Floats  # the sample nearest to the minimum,
    gap: Floats  # and the distance there


def dips(blocks: Blocks, block: Ints, one: Side, other: Side, limit: Floats) -> Dips:
    """Of pairs of paths, each in a block: the sampled minima that could be under their `limit`."""
    (one_paths, first), (other_paths, second) = one, other
    highest = limit + _closing_speeds(one, other) * blocks.step_s / 2
    noise = one_paths.motion.noise
    found = [Dips(np.zeros(0, np.intp), np.zeros(0), np.zeros(0))]
    at_once = _CELLS // blocks.times.shape[1]
    for start in range(0, len(block), at_once):
        some = slice(start, start + at_once)
        gap = _gaps(blocks, block[some], (one_paths, first[some]), (other_paths, second[some]))
        times = blocks.times[block[some], 1:-1]
        before = gap[:, :-2]
        now = gap[:, 1:-1]
        after = gap[:, 2:]
        # A constant distance counts once, where it begins.
        falls = (now < before - noise) | (times == blocks.times[0, 0])
        pair, sample = np.nonzero(falls & (now <= after + noise) & (now < highest[some, None]))
        found.append(Dips(start + pair, times[pair, sample], now[pair, sample]))
    return Dips._make(map(np.concatenate, zip(*found, strict=True)))


def refined(blocks: Blocks, one: Side, other: Side, near_s: Floats, limit: Floats) -> tuple[Floats, Floats]:
    """The time and distance of each minimum, by shrinking a grid while it could be under `limit`."""
    (one_paths, first), (other_paths, second) = one, other
    speed = _closing_speeds(one, other)
    when_s = near_s.copy()
    gap = np.zeros(len(near_s))

    live = np.arange(len(near_s))  # the minima that are still being refined
    low_s = np.maximum(near_s - blocks.step_s, blocks.times[0, 0])
    high_s = np.minimum(near_s + blocks.step_s, blocks.times[-1, -1])
    for _ in range(_ROUNDS):
        if not len(live):
            break
        times = low_s[:, None] + (high_s - low_s)[:, None] * _GRID
        gaps = distance(one_paths.at(times, first[live, None]), other_paths.at(times, second[live, None]))
        when_s[live] = times[np.arange(len(live)), gaps.argmin(axis=1)]
        gap[live] = gaps.min(axis=1)

        step_s = (high_s - low_s) * _GRID[1]
        could_be_under = gap[live] - speed[live] * step_s / 2 < limit[live]
        low_s = np.maximum(when_s[live] - step_s, low_s)[could_be_under]
        high_s = np.minimum(when_s[live] + step_s, high_s)[could_be_under]
        live = live[could_be_under]
    return when_s, gap


def angle_of(chord: float, *every: Paths) -> float:
    """The most that two places so far apart can differ in phase."""
    innermost = min(each.innermost for each in every)
    return float(2 * np.arcsin(min(1, chord / (2 * innermost))))


def _closing_speeds(one: Side, other: Side) -> Floats:
    (one_paths, first), (other_paths, second) = one, other
    return np.asarray(one_paths.top_speeds[first] + other_paths.top_speeds[second])


def _gaps(blocks: Blocks, block: Ints, one: Side, other: Side) -> Floats:
    """[pair, sample]: the distances throughout each pair's block."""
    (one_paths, first), (other_paths, second) = one, other
    if one_paths is other_paths:
        return distance(*_sampled(blocks, block, one_paths, first, second))
    return distance(*_sampled(blocks, block, one_paths, first), *_sampled(blocks, block, other_paths, second))


def _sampled(blocks: Blocks, block: Ints, paths: Paths, *sides: Ints) -> list[Place]:
    """[side][pair, sample]. A path is worked out once for a block, however many pairs it is in."""
    cells = np.concatenate([block * paths.count + path for path in sides])
    distinct, where = np.unique(cells, return_inverse=True)
    distinct_block, distinct_path = np.divmod(distinct, paths.count)
    place = paths.at(blocks.times[distinct_block], distinct_path[:, None])
    return [Place._make(field[own] for field in place) for own in np.split(where, len(sides))]
