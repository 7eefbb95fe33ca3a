"""Candidate maneuvers as arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints


class PairColumns(NamedTuple):
    """Candidate maneuvers, one per element. `split` is the time allowed for the forward trips."""

    donor: Ints
    receiver: Ints
    slot: Ints
    donor_end: Ints
    receiver_end: Ints
    split: Floats
    fuel: Floats

    @classmethod
    def none(cls) -> "PairColumns":
        whole, real = np.zeros(0, np.intp), np.zeros(0)
        return cls(whole, whole, whole, whole, whole, real, real)

    @classmethod
    def join(cls, parts: "list[PairColumns]") -> "PairColumns":
        return cls(*(np.concatenate(field) for field in zip(cls.none(), *parts, strict=True)))

    @property
    def size(self) -> int:
        return len(self.fuel)

    @property
    def key(self) -> NDArray[np.int64]:
        """One number for the five indices, each of which fits in twelve bits."""
        key = np.zeros(self.fuel.shape, np.int64)
        for field in self[:5]:
            key = key << 12 | field
        return key

    def take(self, index: Ints | NDArray[np.bool_] | slice) -> "PairColumns":
        if isinstance(index, np.ndarray) and index.dtype == bool:
            index = np.flatnonzero(index)
        return PairColumns._make(field[index] for field in self)

    def distinct(self) -> "PairColumns":
        """Each maneuver once, with its cheapest split."""
        key = self.key
        order = np.argsort(key)
        group = np.empty(self.size, np.intp)
        group[order] = np.cumsum(np.diff(key[order], prepend=-1) != 0)
        return self.take(cheapest_of_each(group, self.fuel))


def cheapest_of_each(group: Ints, cost: Floats) -> Ints:
    """The index of each group's cheapest member, in order of group."""
    groups = group.max(initial=-1) + 1
    least, index = np.full(groups, np.inf), np.full(groups, len(group))
    np.minimum.at(least, group, cost)
    tied = np.flatnonzero(cost == least[group])
    np.minimum.at(index, group[tied], tied)
    return index[index < len(group)]
