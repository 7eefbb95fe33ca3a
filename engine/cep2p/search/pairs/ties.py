"""Breaking the tie between the two ways in which a pair can share its final slots.

The partner with the longer return trip leaves as light as it may, and the other keeps the rest of the fuel.
If the two are alike, it makes no difference to the fuel burned which of them that is. But a donor that
makes the longer trip first pumps out all that it can, so the donor is given the nearer slot.
"""

import numpy as np

from cep2p.model.phases import separation_deg
from cep2p.model.strategies import Rules
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.problem import PairProblem

_ROUNDING = 1e-12  # two fuels that differ by a smaller share are tied


def with_donors_nearer(problem: PairProblem, pairs: PairColumns, strategy: Rules) -> PairColumns:
    """The same maneuvers, with the final slots swapped wherever that is allowed and burns the same."""
    swapped = problem.at_splits(
        pairs._replace(donor_end=pairs.receiver_end, receiver_end=pairs.donor_end), pairs.split
    )
    ends_deg, meeting_deg = problem.slot_deg[np.array(pairs.ends)], problem.slot_deg[pairs.slot]
    donor_deg, receiver_deg = separation_deg(ends_deg, meeting_deg)
    is_tied = np.isclose(swapped.fuel, pairs.fuel, rtol=_ROUNDING, atol=0)
    swaps = (donor_deg > receiver_deg) & is_tied & problem.allows(swapped, strategy)
    return PairColumns._make(np.where(swaps, new, old) for new, old in zip(swapped, pairs, strict=True))
