"""A plan as it is flown: timelines, paths and tanks."""

from cep2p.flight.approaches import advisable_keep_out_km
from cep2p.flight.ledger import Entry, entries_of, ledger
from cep2p.flight.paths import Floats, Ints, Paths
from cep2p.flight.timeline import Timeline, timelines

__all__ = [
    "Entry",
    "Floats",
    "Ints",
    "Paths",
    "Timeline",
    "advisable_keep_out_km",
    "entries_of",
    "ledger",
    "timelines",
]
