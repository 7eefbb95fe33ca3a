"""Where the distance between two paths has a minimum that could be small.

Distances are sampled 40 times a period, but only in the blocks of time in which two are near in phase.
"""

from math import ceil
from typing import NamedTuple

import numpy as np

from cep2p.flight.paths import Floats, Ints, Paths, Place, distance

_SAMPLES_A_PERIOD = 40
_LEAST_BLOCK, _LONGEST_BLOCK = 8, 60  # in samples
_CELLS = 200_000


class Blocks(NamedTuple):
    """`times` is [block, sample]. Blocks overlap, and a span's ends are doubled, so that each sample has two
    neighbours. The last block is filled out with the last time."""

    times: Floats
    step_s: float

    @classmethod
    def over(cls, start_s: float, end_s: float, *every: Paths) -> "Blocks":
        """Each so long that the paths move by about half of the gap between two."""
        count = max(200, ceil(_SAMPLES_A_PERIOD * (end_s - start_s) * every[0].rate / (2 * np.pi)))
        times = np.linspace(start_s, end_s, count + 1)
        step_s, crowd = times[1] - times[0], sum(each.count for each in every)
        moved = max(float(each.phase_reach(step_s * _LONGEST_BLOCK).mean()) for each in every)
        size = int(np.clip(_LONGEST_BLOCK * np.pi / crowd / (moved + 1e-9), _LEAST_BLOCK, _LONGEST_BLOCK))
        index = np.arange(0, count + 1, size)[:, None] + np.arange(-1, size + 1)
        return cls(times[index.clip(0, count)], step_s)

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


def dips(
    blocks: Blocks, block: Ints, one: tuple[Paths, Ints], other: tuple[Paths, Ints], limit: Floats
) -> Dips:
    """Of pairs of paths, each in a block: the sampled minima that could be under their `limit`."""
    found, rows = [(np.zeros(0, np.intp), np.zeros(0), np.zeros(0))], _CELLS // blocks.times.shape[1]
    reach = sum(paths.top_speeds[path] for paths, path in (one, other)) * blocks.step_s / 2
    for start in range(0, len(block), rows):
        some = slice(start, start + rows)
        cells = [block[some] * paths.count + path[some] for paths, path in (one, other)]
        if one[0] is other[0]:
            first, second = _sampled(blocks, one[0], *cells)
        else:
            (first,), (second,) = _sampled(blocks, one[0], cells[0]), _sampled(blocks, other[0], cells[1])
        gap, times, noise = distance(first, second), blocks.times[block[some]], one[0].motion.noise
        before, now, after = gap[:, :-2], gap[:, 1:-1], gap[:, 2:]
        # A constant distance counts once, where it begins.
        falls = (now < before - noise) | (times[:, 1:-1] == blocks.times[0, 0])
        pair, sample = np.nonzero(falls & (now <= after + noise) & (now < (limit + reach)[some, None]))
        found.append((start + pair, times[pair, sample + 1], now[pair, sample]))
    return Dips._make(map(np.concatenate, zip(*found, strict=True)))


def refined(
    blocks: Blocks, one: tuple[Paths, Ints], other: tuple[Paths, Ints], near_s: Floats, limit: Floats
) -> tuple[Floats, Floats]:
    """The time and distance of each minimum, by shrinking a grid while it could be under `limit`."""
    low, high = (np.clip(near_s + each * blocks.step_s, *blocks.times[[0, -1], [0, -1]]) for each in (-1, 1))
    when, gap, live, grid = near_s.copy(), np.zeros(len(low)), np.arange(len(low)), np.linspace(0, 1, 13)
    speed = one[0].top_speeds[one[1]] + other[0].top_speeds[other[1]]
    for _ in range(8):
        if not len(live):
            break
        times = low[:, None] + (high - low)[:, None] * grid
        gaps = distance(*(paths.at(times, path[live, None]) for paths, path in (one, other)))
        rows, best = np.arange(len(live)), gaps.argmin(axis=1)
        when[live], gap[live] = times[rows, best], gaps[rows, best]
        going = gap[live] < limit[live] + speed[live] * (high - low) / 24
        low, high = (times[rows, (best + each).clip(0, len(grid) - 1)][going] for each in (-1, 1))
        live = live[going]
    return when, gap


def angle_of(chord: float, *every: Paths) -> float:
    """The most that two places so far apart can differ in phase."""
    return float(2 * np.arcsin(min(1, chord / (2 * min(each.innermost for each in every)))))


def _sampled(blocks: Blocks, paths: Paths, *cells: Ints) -> list[Place]:
    """A cell is block × paths + path, and each is worked out once."""
    distinct, where = np.unique(np.concatenate(cells), return_inverse=True)
    block, path = np.divmod(distinct, paths.count)
    place = paths.at(blocks.times[block], path[:, None])
    return [Place(*(field[own] for field in place)) for own in np.split(where, len(cells))]
