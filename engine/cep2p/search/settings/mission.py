"""Settings for the stages after a search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Publishing:
    """See `search/progress.py`."""

    every_s: float = 0.08
    """The least time between two routine reports of progress. Each costs a replay of the plan, and a dozen a
    second are enough to watch."""


@dataclass(frozen=True)
class Avoidance:
    """See `search/conjunctions/`."""

    detours: int = 6
    """How many other plans are tried when the best one cannot be cleared cheaply. Each takes a search."""
    cheap_share: float = 0.002
    """Clearing that adds no more than this share of the fuel is accepted, since a detour could save no more
    than that."""
    cheap_share_if_priced: float = 0.5
    """The same where the transfer model prices the keep-out. Clearing there makes slow drifts quick, which
    any other plan would need too."""
    batch_ends: tuple[int, ...] = (16, 48, 112, 176, 240, 304)
    """Where the list of a leg's variants is cut into batches for screening. The list is in order of cost and
    the first clear variant ends the work, so the early batches are small."""
    cells: int = 400_000
    """The most combinations of a block of time, a variant and a satellite that are screened at once, which
    limits the memory."""


@dataclass(frozen=True)
class LongestLife:
    """See `search/longest.py`."""

    spans_searched: int = 24
    """After so many spans of years without a plan, the rest are taken in ever longer strides. A fleet has up
    to one span for each satellite, and each takes a search."""


@dataclass(frozen=True)
class Blame:
    """See `search/failure/blame.py`."""

    tried_singly: int = 16
    """The most rules that are dropped one at a time, at one search each, before halving takes over."""
    most_offered: int = 3
    """The most single rules that are named as alternatives, so that the reason stays one sentence."""


@dataclass(frozen=True)
class Remedies:
    """See `search/remedies/`."""

    effort: float = 0.025
    """The effort for each trial of a change. Finding remedies takes dozens of trials while the user waits.
    On fleets of 32 satellites, twice as much took longer and found the same remedies."""
    satellites_per_effort: int = 64
    """A trial gets as much effort again for every so many satellites."""
    steps_apart: int = 100
    """The most steps that a trial spends on keeping satellites apart, which is not charged to its effort.
    A step took from 2 ms in a mission of 12 periods to 26 ms in one of 450."""
    close_enough: float = 1.2
    """A remedy's time, thrust or fuel is within this factor of an amount that did not work."""
    most_partners: int = 8
    """The last limit on partners that is tried, after the lowest two that could work."""
    receivers_with_more_time: int = 4
    """How many receivers a donor may serve when more partners are tried together with more time."""
    least_need_kg: float = 0.1
    """Amounts of fuel are tried in multiples of the receivers' need, which is taken as at least this."""
    least_tanker_share: float = 1 / 16
    """The share of the receivers' need from which the fuel for a tanker is grown. Peers may give the rest."""
    most_tanker_multiple: float = 4
    """A tanker's fuel is grown to at most this multiple of its usual load or, for a tanker that is already
    there, of the receivers' need and its own least mass together."""
    tanker_multiple_with_more_time: float = 3
    """The multiple of the receivers' need that a new tanker carries when it is tried with more time."""
    tanker_behind_deg: float = 10
    """The farthest that a new tanker starts behind the neediest receiver, so that its first leg is short."""


PUBLISHING = Publishing()
AVOIDANCE = Avoidance()
LONGEST_LIFE = LongestLife()
BLAME = Blame()
REMEDIES = Remedies()
