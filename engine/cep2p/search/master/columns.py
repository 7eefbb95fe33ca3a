"""Columns of any kind, as arrays.

A column is one candidate part of a plan: a pair's maneuver, a group or a tanker's route. The master problem
sees only what it burns and which rows it covers.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.arrays import cheapest_of_each_key

# Tables that are indexed by row or by tanker end with a zero, which these two pick.
NO_ROW = -1
NO_TANKER = -1

_KIND_SHIFT = 60  # a key's top bits hold the number of its kind
_NUMBER_MASK = (1 << _KIND_SHIFT) - 1


class Columns(NamedTuple):
    """The last axis of every field is the column."""

    key: Ints
    """Tells columns apart. Two with one key differ only in their times. See `key_for`."""
    fuel: Floats
    """The kilograms that it burns, which is its cost."""
    rows: Ints
    """[entry, column]: the rows in which it has a 1, padded with `NO_ROW`."""
    owner: Ints
    """A satellite of the column, chosen so that no plan has two columns with one owner."""
    tanker: Ints
    """The tanker whose supply rows it counts in, or `NO_TANKER`."""
    drawn: Floats
    """The kilograms that it takes from that tanker."""
    detail: Floats
    """For its kind's own use. A pair keeps the time of its exchange here."""

    @classmethod
    def none(cls) -> "Columns":
        whole, real = np.zeros(0, np.intp), np.zeros(0)
        return cls(whole, real, np.zeros((1, 0), np.intp), whole, whole, real, real)

    @classmethod
    def join(cls, parts: Sequence["Columns"]) -> "Columns":
        parts = [each for each in parts if each.size]
        if len(parts) < 2:
            return parts[0] if parts else cls.none()
        entries = max(len(each.rows) for each in parts)
        padded = [each._padded(entries) for each in parts]
        return cls._make(np.concatenate(field, axis=-1) for field in zip(*padded, strict=True))

    @property
    def size(self) -> int:
        return len(self.fuel)

    def take(self, index: Ints | Flags) -> "Columns":
        if index.dtype == bool:
            index = np.flatnonzero(index)
        return Columns._make(field.take(index, axis=-1) for field in self)

    def of_kind(self, kind: int) -> "Columns":
        return self.take((self.key >> _KIND_SHIFT) == kind)

    @property
    def number(self) -> Ints:
        """Within its kind, as given to `key_for`."""
        return self.key & _NUMBER_MASK

    def distinct(self) -> "Columns":
        """Each key once, at its cheapest times."""
        return self.take(cheapest_of_each_key(self.key, self.fuel))

    def _padded(self, entries: int) -> "Columns":
        if len(self.rows) == entries:
            return self
        padding = np.full((entries - len(self.rows), self.size), NO_ROW)
        return self._replace(rows=np.vstack([self.rows, padding]))


def key_for(kind: int, number: Ints) -> Ints:
    """From the number of a kind, up to 7, and each column's number within it, under 2⁶⁰."""
    return (kind << _KIND_SHIFT) | number
