"""Quick approximations of a maneuver's fuel and best split, for heuristics. No proof rests on them.

A trip's fuel is about inverse to its time. Suppose that the forward trips would burn A, and the return trips
B, if each had the whole travel time. With a share σ of that time for the forward trips, the maneuver burns

    A/σ + B/(1 − σ),   which is least at σ = √A ÷ (√A + √B), where it is (√A + √B)².
"""

from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats, Singles
from cep2p.physics.legs import Ints
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.estimates import Estimator
from cep2p.search.settings.pairs import ESTIMATES

_TINY = 1e-30  # avoids 0 ÷ 0 in single precision


class Balance(NamedTuple):
    """The least of the formula above, and the share σ that gives it."""

    fuel: Singles
    share: Singles


class Approximator:
    """Reads the tables of an `Estimator`. The arguments of its methods broadcast."""

    def __init__(self, estimator: Estimator) -> None:
        self._estimator = estimator
        self._problem = estimator.problem
        # Each kind of trip at the breakpoint that gives it the most time.
        self.slowest_forward = estimator.forward[-self._problem.slots :]  # [slot, satellite]
        self.slowest_return = estimator.returning[: self._problem.slots]  # [slot, end]

        shares = estimator.splits / self._problem.travel_time
        borders = (shares[1:] + shares[:-1]) / 2
        steps = np.arange(ESTIMATES.share_steps + 1) / ESTIMATES.share_steps
        self._nearest_breakpoint = np.searchsorted(borders, steps)

    def balanced(self, donor: Ints, receiver: Ints, slot: Ints, ends: tuple[Ints, Ints]) -> Balance:
        """The roughest and quickest approximation: the formula above, with no regard for the tanks."""
        row = slot * self._problem.size
        kg_per_delta_v = self._estimator.kg_per_delta_v
        forward_kg = self.slowest_forward.take(row + donor) + self.slowest_forward.take(row + receiver)
        donor_return_kg = kg_per_delta_v[donor] * self.slowest_return.take(row + ends[0])
        receiver_return_kg = kg_per_delta_v[receiver] * self.slowest_return.take(row + ends[1])
        return_kg = donor_return_kg + receiver_return_kg
        if self._problem.equal_split:
            return Balance(forward_kg + return_kg, np.full(return_kg.shape, 0.5, np.float32))

        forward_root = np.sqrt(forward_kg)
        both_roots = forward_root + np.sqrt(return_kg)
        return Balance(np.square(both_roots), forward_root / (both_roots + _TINY))

    def at_share(
        self, donor: Ints, receiver: Ints, slot: Ints, ends: tuple[Ints, Ints], share: Singles
    ) -> PairColumns:
        """These maneuvers with about this share σ, and their fuel by the tables at the nearest breakpoint."""
        split = share.astype(float) * self._problem.travel_time
        columns = self._estimator.with_exchange(donor, receiver, self.nearest_point(slot, split), ends)
        return columns if self._problem.listed else columns._replace(split=split)

    def nearest_point(self, slot: Ints, split: Floats) -> Ints:
        """The meeting point in each slot whose breakpoint is nearest to the split."""
        step = (split * (ESTIMATES.share_steps / self._problem.travel_time)).astype(np.intp)
        return self._nearest_breakpoint[step] * self._problem.slots + slot
