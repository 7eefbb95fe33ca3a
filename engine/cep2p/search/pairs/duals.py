"""What a maneuver earns in the dual of the model."""

from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats, Singles
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.problem import PairProblem


class AdjustedDuals:
    """RowDuals that may differ with the rendezvous. No maneuver earns more than the sum of its four:
    `satellite` [slot, satellite], each with half the slot's price, and `end` [slot, home slot]."""

    def __init__(self, satellite: Floats, end: Floats, slot: Floats) -> None:
        # Sums in single precision may be off by this much.
        self.rounding = 2e-6 * sum(float(np.abs(each).max()) for each in (satellite, end, slot))
        self.satellite: Singles = satellite.astype(np.float32) + (slot / 2).astype(np.float32)[:, None]
        self.end: Singles = np.broadcast_to(end, self.satellite.shape).astype(np.float32, order="C")


class RowDuals(NamedTuple):
    """Dual values: for taking part, for ending in a home slot and for meeting in a slot."""

    satellite: Floats
    end: Floats
    slot: Floats

    @classmethod
    def zero(cls, problem: PairProblem) -> "RowDuals":
        return cls(np.zeros(problem.size), np.zeros(problem.size), np.zeros(problem.slots))

    @property
    def adjusted(self) -> AdjustedDuals:
        return AdjustedDuals(*self)

    def reduced(self, columns: PairColumns) -> Floats:
        taking_part = self.satellite[columns.donor] + self.satellite[columns.receiver]
        ending = self.end[columns.donor_end] + self.end[columns.receiver_end]
        return columns.fuel - taking_part - ending - self.slot[columns.slot]
