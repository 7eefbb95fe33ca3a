"""Columns in their own kinds' terms, as the searches schedule, improve and save them."""

from dataclasses import dataclass, field

from cep2p.search.pairs.columns import PairColumns
from cep2p.search.timing.groups import Group


@dataclass(frozen=True)
class Choice:
    """A field for each number in `kind_numbers.py`. Change one with `dataclasses.replace`, which keeps the
    rest."""

    pairs: PairColumns = field(default_factory=PairColumns.none)
    groups: tuple[Group, ...] = ()  # and routes
