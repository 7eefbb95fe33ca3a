"""The duals of the master problem, as the pricing of pairs reads them.

A maneuver (d, r, s, e, f) covers five rows. With their duals u, v and w, its reduced cost is

    fuel − u[d] − u[r] − v[e] − v[f] − w[s].
"""

from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats, Singles
from cep2p.search.pairs.arrays import SINGLE_ROUNDING
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.problem import PairProblem


class AdjustedDuals:
    """Duals with one term for each partner and each end, which may differ from one slot to another.

    That freedom lets the duals of cuts be folded in. Whoever does so must see to it that every maneuver has

        reduced cost ≥ fuel − satellite[s, d] − satellite[s, r] − end[s, e] − end[s, f].

    The arguments `satellite` and `end` are [slot, satellite], or [satellite] if they are alike in every slot.
    The attributes are always [slot, satellite], and `satellite` includes half of the slot's own dual.
    A sum of them in single precision is off by at most `rounding`.
    """

    def __init__(self, satellite: Floats, end: Floats, slot: Floats) -> None:
        magnitude = sum(float(np.abs(each).max()) for each in (satellite, end, slot))
        self.rounding = SINGLE_ROUNDING * magnitude
        self.satellite: Singles = satellite.astype(np.float32) + (slot / 2).astype(np.float32)[:, None]
        self.end: Singles = np.broadcast_to(end, self.satellite.shape).astype(np.float32, order="C")


class RowDuals(NamedTuple):
    """The duals of the three kinds of row, without any cuts."""

    satellite: Floats  # u[satellite]: for taking part
    end: Floats  # v[home slot]: for ending there
    slot: Floats  # w[slot]: for meeting there

    @classmethod
    def zero(cls, problem: PairProblem) -> "RowDuals":
        return cls(np.zeros(problem.size), np.zeros(problem.size), np.zeros(problem.slots))

    @property
    def adjusted(self) -> AdjustedDuals:
        return AdjustedDuals(self.satellite, self.end, self.slot)

    def reduced(self, columns: PairColumns) -> Floats:
        """The reduced cost of each column."""
        taking_part = self.satellite[columns.donor] + self.satellite[columns.receiver]
        ending = self.end[columns.donor_end] + self.end[columns.receiver_end]
        return columns.fuel - taking_part - ending - self.slot[columns.slot]
