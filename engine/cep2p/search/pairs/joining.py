"""Joins donors' paths to receivers' paths, forming only the pairs whose values sum to less than a limit.

This is the join of bidirectional labelling. At each meeting point the receivers' paths are sorted by value.
A donor's path of value a then joins a prefix of that list: the paths with a value under limit − a, which a
binary search finds.

Two partners cannot share an end. So each point has two lists: one for the donors that take its preferred end,
which leaves out the receivers that take it too, and one for the other donors. If one partner must stay put,
exactly one takes the preferred end, and the latter list has only the receivers that do.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Singles
from cep2p.physics.legs import Flags, Ints
from cep2p.search.pairs.arrays import ranges
from cep2p.search.settings.pairs import BATCHES

# All lists share one sorted array. A path's key is its list's number × span + (its value − the lowest value).
# The span is at least twice the range of the values, so a list fills at most the first half of its span.
# In spans from the start of a list, these lie in the gaps before and after it. Any values in those gaps would
# do.
_BEFORE_LIST = -0.25
_AFTER_LIST = 0.7
_KEY_ROUNDING = 1e-9  # in spans; double precision is finer than this for a million lists


class Paths(NamedTuple):
    """Paths as `estimates` defines them, one for each element. Those of one meeting point lie together."""

    point: Ints
    satellite: Ints
    end: Ints
    takes_preferred: Flags
    value: Singles

    @classmethod
    def concatenated(cls, parts: "list[Paths]") -> "Paths":
        return cls._make(np.concatenate(field) for field in zip(*parts, strict=True))

    @property
    def size(self) -> int:
        return len(self.value)

    def take(self, index: Flags) -> "Paths":
        return Paths._make(each[index] for each in self)


def joined(
    paths: Paths, donors: int, limit: Callable[[], float], *, one_stays: bool
) -> Iterator[tuple[Ints, Ints]]:
    """Batches of (a donor's path, a receiver's path), as indices into `paths`.

    `limit` is asked before each batch, because it may fall meanwhile.
    """
    if not paths.size:
        return
    is_donor = paths.satellite < donors
    value = paths.value.astype(float)
    lowest = value.min()
    span = 2 * (value.max() - lowest) + abs(lowest) + 1e-30  # above 0 even if all the values are equal

    # The lists of the n-th point are 2n, for donors that take another end, and 2n + 1, for the rest.
    first_list = 2 * np.cumsum(np.diff(paths.point, prepend=-1) != 0)
    in_first = ~is_donor & paths.takes_preferred if one_stays else ~is_donor
    in_second = ~is_donor & ~paths.takes_preferred
    which_list, receiver = np.nonzero([in_first, in_second])
    keys = (first_list[receiver] + which_list) * span + (value[receiver] - lowest)
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    receiver = receiver[order]

    donor = np.flatnonzero(is_donor)
    list_key = np.where(paths.takes_preferred, first_list + 1, first_list)[donor] * span
    list_start = np.searchsorted(keys, list_key + _BEFORE_LIST * span)

    done = 0
    while done < len(donor):
        room = np.clip(limit() - value[donor[done:]] - lowest, _BEFORE_LIST * span, _AFTER_LIST * span)
        prefix_end = np.searchsorted(keys, list_key[done:] + room + _KEY_ROUNDING * span)
        count = prefix_end - list_start[done:]
        count = count[: 1 + np.searchsorted(count.cumsum(), BATCHES.joined)]  # as many donors as fill a batch
        batch = slice(done, done + len(count))
        entry, position = ranges(list_start[batch], count)
        if len(entry):
            yield donor[batch][entry], receiver[position]
        done = batch.stop
