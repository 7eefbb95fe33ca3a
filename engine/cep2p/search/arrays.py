"""Small operations on arrays that several parts of the search share."""

from collections.abc import Iterator

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints


def blocks(rows: int, width: int, cells: int) -> Iterator[slice]:
    """Slices that cut `rows` rows of `width` elements into blocks of at most `cells`, or of one row."""
    step = max(1, cells // width)
    for first in range(0, rows, step):
        yield slice(first, first + step)


def cheapest_of_each(group: Ints, cost: Floats) -> Ints:
    """The index of each group's cheapest member, in order of group. Groups are numbered from 0."""
    groups = group.max(initial=-1) + 1
    least = np.full(groups, np.inf)
    np.minimum.at(least, group, cost)
    tied = np.flatnonzero(cost == least[group])
    first = np.full(groups, len(group))
    np.minimum.at(first, group[tied], tied)
    return first[first < len(group)]


def cheapest_of_each_key(key: Ints, cost: Floats) -> Ints:
    """The same for keys of any size."""
    order = np.argsort(key)
    group = np.empty(len(key), np.intp)
    group[order] = np.cumsum(np.diff(key[order], prepend=-1) != 0)
    return cheapest_of_each(group, cost)
