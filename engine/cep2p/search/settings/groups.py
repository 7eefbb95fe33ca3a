"""Settings for pricing groups."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pricing:
    """The labelling in `groups/`."""

    narrow_beam: int = 150
    """The groups of each size that heuristic pricing lists. About this many fill one round of the LP."""
    labels_a_satellite: int = 3
    """Added to every beam, so that each hub of a large fleet still gets a few."""
    widening: int = 8
    """The factor between one beam of exact pricing and the next, which makes two steps to the widest."""
    widest_beam: int = 12_000
    """Timing so many groups of each size takes about a second."""
    labels_a_column: int = 4
    """The beam is not widened past so many for each column that is asked for. Most labels fail once timed."""
    usual_partners: float = 3.5
    """With more partners than this, the groups that are listed fall as the cube, as their timing slows."""
    fewest_listed: int = 4
    """However large the groups are: enough for both ways round, with two ends each."""
    most_extensions: int = 1_600_000
    """Labels times the ways to extend them, which keeps each temporary array to 13 MB."""
    labels_an_option: int = 8
    """A host considers one option, which is a guest with an end, for so many labels of the beam."""
    fewest_options: int = 24
    """For a host in the narrow beam. It allows a few ends for each of its nearest guests."""
    most_options: int = 600
    """For a host in the widest beam. Their combinations already outnumber the labels by far."""
    time_multipliers: int = 13
    """The values of p at which the completion bound is tabulated. It loses under 0.2% of the most fuel."""
    least_added: int = 60
    """Heuristic pricing hands over so many columns, which a small LP takes at almost no cost."""
    added_a_satellite: int = 3
    """And so many more for each satellite, which is one for each of its rows."""
    few_partners: int = 3
    """The narrow beam finds groups of this size by itself. Larger ones are also started from sweeps."""
    proven_at_once: int = 500
    """The groups whose times are searched between two checks for a cancel, which keeps those frequent."""


@dataclass(frozen=True)
class FinalSlots:
    """The local search in `groups/final_slots.py`."""

    attempts: int = 4
    """Assignments that are tried. Each pins those who could not afford the last, so few are needed."""


PRICING = Pricing()
FINAL_SLOTS = FinalSlots()
