"""Dual values of the master's rows, reduced costs, and the Lagrangian bound that every proof rests on.

With a dual π_r for each row r and σ_S ≥ 0 for each cut S, the reduced cost of a column c is

    reduced_c = fuel_c − Σ_r π_r·(c's coefficient in r) − Σ_S σ_S·(c's coefficient in S)

The duals of the ≤ rows are never positive. So for *any* duals, optimal or not, a plan P burns at least

    Σ_r π_r·h_r + Σ_S σ_S·h_S + Σ_{c in P} reduced_c

where h is a right-hand side, and the last sum includes the donors that idle. No two columns of a plan have
one owner, so that sum is at least Σ_owners min(0, the least reduced cost among the owner's columns). This is
the Lagrangian bound.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.master.columns import NO_ROW, Columns
from cep2p.search.master.rows import Rows

_BITS_OF_BYTES = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).astype(float)


class _PackedCuts(NamedTuple):
    """The cuts that have a dual, one bit each, so that one exclusive or finds a column's parity in 64."""

    row: Floats  # [row]: its dual, less those of the cuts in which using this slot has a coefficient of −1
    membership: NDArray[np.uint64]  # [row, word]: a bit for each cut that holds the row
    byte_duals: Floats  # [byte, its value]: the sum of the duals of the cuts whose bits are set


@dataclass(frozen=True)
class Duals:
    rows: Rows
    row: Floats  # [row], with a last zero for `NO_ROW`
    fuel_supply: Floats  # [satellite of the fleet], with a last zero for `NO_TANKER`
    call_supply: Floats  # the same
    cut: Floats  # [cut]

    @classmethod
    def zero(cls, rows: Rows) -> "Duals":
        supply = np.zeros(len(rows.problem.fleet) + 1)
        return cls(rows, np.zeros(rows.count + 1), supply, supply, np.zeros(len(rows.cuts)))

    @property
    def satellite(self) -> Floats:
        return self.row[: self.rows.first_final]

    @property
    def final(self) -> Floats:
        return self.row[self.rows.first_final : self.rows.first_meeting]

    @property
    def meeting(self) -> Floats:
        return self.row[self.rows.first_meeting : NO_ROW]

    def reduced(self, columns: Columns) -> Floats:
        reduced = columns.fuel - self.earned(columns.rows)
        if self.rows.supplies:
            reduced -= self.fuel_supply[columns.tanker] * columns.drawn + self.call_supply[columns.tanker]
        return reduced

    def earned(self, covered: Sequence[Ints] | Ints) -> Floats:
        """Σ π + Σ σ for columns that cover these rows [entry, ...]. The entries broadcast."""
        if not self.cut.any():
            return sum((self.row[entry] for entry in covered), np.zeros(()))
        packed = self._packed
        earned, is_odd = np.zeros(()), np.zeros((), np.uint64)
        for entry in covered:
            earned = earned + packed.row[entry]
            is_odd = is_odd ^ packed.membership.take(entry, axis=0)
        for byte, duals in enumerate(packed.byte_duals):
            earned += duals[is_odd.view(np.uint8)[..., byte]]
        return earned

    @cached_property
    def idling(self) -> Floats:
        """[donor]: the reduced cost of its idling."""
        return -self.earned(self.rows.of_idling)

    @cached_property
    def objective(self) -> float:
        """Σ π·h + Σ σ·h"""
        total = self.row.sum() + self.rows.cut_limits @ self.cut
        for tanker, supply in self.rows.supplies.items():
            total += self.fuel_supply[tanker] * supply.fuel_kg + self.call_supply[tanker] * supply.calls
        return float(total)

    def lagrangian_bound(self, columns: Columns, floor: Floats | float) -> float:
        """No plan burns less, provided that every column is either among these or has a reduced cost of at
        least its owner's `floor`."""
        least = np.minimum(floor, np.zeros(len(self.rows.problem.fleet)))
        np.minimum.at(least, columns.owner, self.reduced(columns))
        return self.objective + float(least.sum() + np.minimum(self.idling, 0).sum())

    def gain_kg(self, columns: Columns) -> float:
        """The most by which these columns could lower the LP's fuel: their part of the Lagrangian bound."""
        return self.lagrangian_bound(Columns.none(), 0) - self.lagrangian_bound(columns, 0)

    def toward(self, older: "Duals", share: float) -> "Duals":
        """This share of the way to other duals, which may be from before the last cuts were added."""
        older_cut = np.zeros(len(self.cut))
        older_cut[: len(older.cut)] = older.cut
        return Duals(
            self.rows,
            self.row + share * (older.row - self.row),
            self.fuel_supply + share * (older.fuel_supply - self.fuel_supply),
            self.call_supply + share * (older.call_supply - self.call_supply),
            self.cut + share * (older_cut - self.cut),
        )

    def lowered(self, rows: Flags, by_kg: float) -> "Duals":
        """So that pricing avoids these rows."""
        return replace(self, row=np.where(rows, self.row - by_kg, self.row))

    @cached_property
    def _packed(self) -> _PackedCuts:
        cuts, duals = self.rows.cuts[self.cut > 0], self.cut[self.cut > 0]
        row = self.row.copy()
        row[self.rows.first_meeting : NO_ROW] -= duals @ cuts[:, self.rows.first_meeting :]

        words, bytes_used = -(-len(cuts) // 64), -(-len(cuts) // 8)  # rounded up
        bits = np.zeros((len(row), 64 * words), bool)
        bits[:NO_ROW, : len(cuts)] = cuts.T
        bit_duals = np.zeros(8 * bytes_used)
        bit_duals[: len(cuts)] = duals
        membership = np.packbits(bits, axis=1).view(np.uint64)
        return _PackedCuts(row, membership, bit_duals.reshape(-1, 8) @ _BITS_OF_BYTES.T)
