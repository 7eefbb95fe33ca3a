"""What a kind of column provides to the driver: its pricing, heuristic and exact.

Pricing is the search for columns of low reduced cost under given duals. The kinds are in `pairs/kind.py`,
`groups/kind.py` and `routes/kind.py`.

A column is known by who meets whom and where, and it costs what it burns at the best times that its kind has
found. Those may not be the best there are. Say that a group burns 10.0 kg at its times and earns 9.9 kg from
the duals, but is only proven to burn at least 9.7 kg. Its reduced cost is then +0.1, and its owner's floor is
−0.2.
"""

from typing import NamedTuple, Protocol

from cep2p.physics.conics import Floats
from cep2p.search.master.columns import Columns
from cep2p.search.master.duals import Duals


class Found(NamedTuple):
    """The result of heuristic pricing, which proves nothing."""

    columns: Columns
    gain_kg: float
    """An estimate of how far this kind's columns put the Lagrangian bound under the dual objective."""


class Listed(NamedTuple):
    """The result of exact pricing."""

    columns: Columns
    floor: Floats
    """[satellite of `problem.fleet`]: the promise that proofs rest on. It is at most the reduced cost of each
    column that the satellite owns and that is not listed. It is also at most what any listed column's reduced
    cost could fall to at other times.

    So it is `below_kg` if nothing is in doubt, and lower otherwise. It may be inf for one that owns
    nothing."""
    reach: float
    """The reduced cost up to which the list is complete, at the times that its columns were given. It only
    steers the search."""


class Kind(Protocol):
    @property
    def prices_cuts(self) -> bool:
        """Whether its exact pricing allows for the duals of cuts. Cuts are used only if every kind's does."""

    @property
    def tolerance(self) -> float:
        """The share of its fuel that a column may save at other times without `Listed.floor` saying so."""

    def price_heuristically(self, duals: Duals, below_kg: float) -> Found:
        """Quickly find some columns with a reduced cost under `below_kg`."""

    def price_exactly(self, duals: Duals, below_kg: float, most: int) -> Listed:
        """List every column with a reduced cost under `below_kg`, or about the `most` best of them."""
