"""The rows of the master problem, which is a set-partitioning model.

    minimise   Σ_c fuel_c·x_c                     over columns c, with x_c ∈ {0, 1}

    satellite rows   Σ_c a_ic·x_c + y_i = 1       satellite i takes part once, or idles
    final rows       Σ_c b_ic·x_c + y_i = 1       one satellite ends in the home slot of i
    meeting rows     Σ_c m_jc·x_c + y_j ≤ 1       slot j holds at most one meeting
    supply rows      Σ_c drawn_c·x_c ≤ fuel of k  over the columns that draw on tanker k
                     Σ_c x_c ≤ calls of k          its guests, or its one route

a, b and m are 1 where a column covers the row. y_i is 1 if donor i *idles*: it stays at home and meets no
one, which fills its own final row and keeps meetings out of its slot. A receiver may not idle.

A *cut* is a set S of an odd number of satellite, final and meeting rows. Count an unused meeting slot as
covering its own row. Then a plan covers each row of S exactly once, which is an odd total, so something in
it covers an odd number of them:

    Σ_c odd_S(c)·x_c + Σ_i odd_S(i)·y_i + Σ_{slots j in S} (1 − Σ_c m_jc·x_c − y_j) ≥ 1

This is a zero-half cut: the Chvátal-Gomory cut with a multiplier of ½ on each row of S. `cuts.py` finds them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.master.columns import NO_ROW, Columns
from cep2p.search.problem import Problem

_SUPPLY_ROUNDING = 1 + 1e-9


class Supply(NamedTuple):
    """The most fuel that a tanker can give, and the most columns that may draw on it."""

    fuel_kg: float
    calls: float


@dataclass(frozen=True)
class Rows:
    """The satellite rows are numbered first, as the satellites are, then the final and the meeting rows."""

    problem: Problem
    supplies: Mapping[int, Supply]  # by tanker
    cuts: Flags  # [cut, row]: whether the row is in the cut's set

    @classmethod
    def of(cls, problem: Problem, supplies: Mapping[int, Supply] | None = None) -> "Rows":
        return cls(problem, supplies or {}, np.zeros((0, 2 * problem.size + problem.slots), bool))

    def with_cuts(self, cuts: Flags) -> "Rows":
        """With these in place of its own."""
        return replace(self, cuts=cuts)

    @property
    def count(self) -> int:
        """Of the satellite, final and meeting rows."""
        return self.cuts.shape[1]

    @property
    def first_final(self) -> int:
        return self.problem.size

    @property
    def first_meeting(self) -> int:
        return 2 * self.problem.size

    def of_staying(self, satellites: Ints) -> Ints:
        """[entry, ...]: the three rows that a satellite covers by staying at home."""
        return np.array([satellites, self.first_final + satellites, self.first_meeting + satellites])

    @cached_property
    def of_idling(self) -> Ints:
        """[entry, donor]"""
        return self.of_staying(np.arange(self.problem.donors))

    @property
    def cut_limits(self) -> Floats:
        """[cut]: the right-hand side, once the constants of the unused slots have been moved there."""
        return 1.0 - self.cuts[:, self.first_meeting :].sum(axis=1)

    def cut_coefficients(self, covered: Ints) -> NDArray[np.int8]:
        """[column, cut], from the rows [entry, column] that each column covers."""
        is_member = np.zeros((self.count + 1, len(self.cuts)), np.int8)
        is_member[:NO_ROW] = self.cuts.T
        is_odd = np.bitwise_xor.reduce(is_member[covered], axis=0)
        slots_used = np.where(covered >= self.first_meeting, covered, NO_ROW)
        slots_used = slots_used[(slots_used != NO_ROW).any(axis=1)]
        return is_odd - is_member[slots_used].sum(axis=0, dtype=np.int8)

    def is_plan(self, columns: Columns, *, any_final_slots: bool = False) -> bool:
        """Whether these columns meet every row, with the donors that are in none of them idling."""
        covers = np.bincount(columns.rows[columns.rows != NO_ROW], minlength=self.count)
        idlers = np.flatnonzero(covers[: self.problem.donors] == 0)
        covers[self.of_staying(idlers)] += 1
        if any_final_slots:
            covers[self.first_final : self.first_meeting] = 1
        if covers.max() > 1 or not covers[: self.first_meeting].all():
            return False
        for tanker, supply in self.supplies.items():
            drawn = columns.drawn[columns.tanker == tanker]
            if len(drawn) > supply.calls or drawn.sum() > supply.fuel_kg * _SUPPLY_ROUNDING:
                return False
        return True
