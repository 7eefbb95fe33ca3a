"""The model's rows, and their dual values.

Rows, each with right-hand side 1: a satellite takes part or (a donor) idles; a home slot gets one
arrival or its donor idles; a slot hosts at most one rendezvous, and none if its donor idles.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.search.costs.estimates import Prices
from cep2p.search.costs.problem import Columns, Ints, Problem
from cep2p.search.exact.cuts import Flags


@dataclass(frozen=True)
class Rows:
    """Which rows a maneuver covers, and the cuts [cut, row] found so far."""

    problem: Problem
    cuts: Flags

    @classmethod
    def uncut(cls, problem: Problem) -> "Rows":
        return cls(problem, np.zeros((0, 2 * problem.size + problem.slots), bool))

    def of(self, columns: Columns) -> Ints:
        size = self.problem.size
        ends = columns.donor_end + size, columns.receiver_end + size
        return np.stack([columns.donor, columns.receiver, *ends, columns.slot + 2 * size], axis=1)

    @property
    def of_idle_donors(self) -> Ints:
        return np.arange(self.problem.donors)[:, None] + self.problem.size * np.arange(3)

    @property
    def cut_limits(self) -> Ints:
        return np.asarray(self.cuts.sum(axis=1) // 2)

    def in_cuts(self, covered: Ints) -> Ints:
        """[column, cut]: half the rows of the cut that the column covers, rounded down."""
        members = np.ascontiguousarray(self.cuts.T, np.uint8)
        return np.asarray(sum(members[rows] for rows in covered.T)) // 2

    def is_plan(self, columns: Columns) -> bool:
        idle = np.delete(self.of_idle_donors, columns.donor, axis=0)
        return self.are_met(np.concatenate([self.of(columns).ravel(), idle.ravel()]))

    def are_met(self, covered: Ints, *, any_ends: bool = False) -> bool:
        """Whether covering these rows makes a plan; with `any_ends`, whatever the final slots."""
        size, count = self.problem.size, np.bincount(covered, minlength=self.cuts.shape[1])
        if any_ends:
            count[size : 2 * size] = 1
        return bool(count.max() == 1 and count[: 2 * size].all())


class Duals(NamedTuple):
    prices: Prices
    rows: Rows  # with only the cuts that have a price
    cut_prices: Floats

    @property
    def total(self) -> float:
        """The dual objective, less whatever rounding has left on the idle donors."""
        idle = self.rows.of_idle_donors
        gain = np.concatenate(self.prices)[idle].sum(axis=1) + self.rows.in_cuts(idle) @ self.cut_prices
        rows = sum(each.sum() for each in self.prices) + self.rows.cut_limits @ self.cut_prices
        return float(rows - np.maximum(gain, 0).sum())

    def reduced(self, columns: Columns) -> Floats:
        """Never less than `prices.reduced`, since cuts only penalise."""
        reduced = self.prices.reduced(columns)
        if len(self.cut_prices):
            reduced -= self.rows.in_cuts(self.rows.of(columns)) @ self.cut_prices
        return reduced
