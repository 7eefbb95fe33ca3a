"""Maneuvers as arrays, with one element for each."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.arrays import cheapest_of_each_key

_INDEX_BITS = 12  # five indices must share one 64-bit integer, so each is under 4,096


class PairColumns(NamedTuple):
    """Candidate maneuvers. `split` is the time allowed for the forward trips, and `fuel` is inf for a
    maneuver that cannot be flown."""

    donor: Ints
    receiver: Ints
    slot: Ints
    donor_end: Ints
    receiver_end: Ints
    split: Floats
    fuel: Floats

    @classmethod
    def none(cls) -> "PairColumns":
        whole = np.zeros(0, np.intp)
        real = np.zeros(0)
        return cls(whole, whole, whole, whole, whole, real, real)

    @classmethod
    def join(cls, parts: "list[PairColumns]") -> "PairColumns":
        return cls(*(np.concatenate(field) for field in zip(cls.none(), *parts, strict=True)))

    @property
    def size(self) -> int:
        return len(self.fuel)

    @property
    def partners(self) -> tuple[Ints, Ints]:
        return self.donor, self.receiver

    @property
    def ends(self) -> tuple[Ints, Ints]:
        return self.donor_end, self.receiver_end

    @property
    def key(self) -> NDArray[np.int64]:
        """One number that identifies the maneuver, whatever its split."""
        return self._packed(self.donor, self.receiver, self.slot, self.donor_end, self.receiver_end)

    @property
    def meeting_key(self) -> NDArray[np.int64]:
        """One number that identifies who meets whom and where, whatever the ends."""
        return self._packed(self.donor, self.receiver, self.slot)

    def take(self, index: Ints | Flags | slice) -> "PairColumns":
        if isinstance(index, np.ndarray) and index.dtype == bool:
            index = np.flatnonzero(index)  # so that the mask is scanned once, and not for each field
        return PairColumns._make(field[index] for field in self)

    def distinct(self) -> "PairColumns":
        """Each maneuver once, with its cheapest split, in order of key."""
        return self.take(cheapest_of_each_key(self.key, self.fuel))

    def _packed(self, *indices: Ints) -> NDArray[np.int64]:
        key = np.zeros(self.fuel.shape, np.int64)
        for index in indices:
            key = key << _INDEX_BITS | index
        return key
