"""A plan as it is flown: timelines, paths and tanks."""

from cep2p.flight.approaches import advisable_keep_out_km
from cep2p.flight.ledger import Entry, entries_of, rank
from cep2p.flight.paths import Floats, Ints, Paths
from cep2p.flight.timeline import Timeline, timelines
from cep2p.formats.mean_paths import MeanPaths
from cep2p.formats.trains import Stage, Train, has_finite_burns, stages, trains

__all__ = [
    "Entry",
    "Floats",
    "Ints",
    "MeanPaths",
    "Paths",
    "Stage",
    "Timeline",
    "Train",
    "advisable_keep_out_km",
    "entries_of",
    "has_finite_burns",
    "rank",
    "stages",
    "timelines",
    "trains",
]
