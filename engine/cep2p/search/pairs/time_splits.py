"""The splits that a maneuver may choose from. A split t gives the forward trips t of the travel time T.

The allowed splits lie in *windows*, each of which is a range [opens, closes] of t. There are three cases.

- With an equal split there is one window, which holds only T/2.
- If the transfer model has no whole revolutions to fit, there are 31 windows of one split each:
  t = T/2·(1 + sin(π/2·k/16)), for k from −15 to 15.
- Otherwise each window is up to a period wide, and offers the splits that `candidates` gives.

In the first two cases the splits are said to be *listed*. The numbers here define the family of plans that a
proof covers, so they are the same for every fleet and are not tuning settings.
"""

from math import ceil
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints

_LISTED_STEPS = 16  # from the equal split to either end of the mission
_FEWEST_WINDOWS = 8
_MOST_WINDOWS = 64


class Windows(NamedTuple):
    opens: Floats
    closes: Floats


def equal_split(travel_time: float) -> Windows:
    half = np.array([travel_time / 2])
    return Windows(half, half)


def listed_splits(travel_time: float, stride: int) -> Windows:
    """Every `stride`-th one. They lie closer together near the ends, where a period counts for more."""
    steps = np.arange(stride - _LISTED_STEPS, _LISTED_STEPS, stride)
    splits = travel_time / 2 * (1 + np.sin(np.pi / 2 * steps / _LISTED_STEPS))
    return Windows(splits, splits)


def period_windows(travel_time: float) -> Windows:
    """Evenly spread windows, at most a period wide. They tile the mission if there can be enough of them.

    Their number is even, so that one opens at the equal split.
    """
    count = int(np.clip(2 * ceil(travel_time / 2), _FEWEST_WINDOWS, _MOST_WINDOWS))
    edges = travel_time * (np.arange(count + 1) / count)
    opens = edges[:-1]
    return Windows(opens, np.minimum(edges[1:], opens + 1))


def candidates(ahead: Floats, opens: Floats, closes: Floats) -> tuple[Ints, Floats]:
    """The splits that each meeting's window offers, as (index of the meeting, split).

    `ahead` [partner, meeting] is θ, the turns from each partner's home to the rendezvous. A phasing orbit
    arrives after m − θ periods for a whole number m, and its cost changes only where one more revolution
    fits. Time left over after the later arrival is wasted. So a window offers its start, and the instant in
    it at which each partner could arrive.
    """
    meetings = len(opens)
    wait = -ahead - opens
    arrival = opens + (wait - np.floor(wait))  # the first m − θ that is not before the window
    useful = (arrival > opens) & (arrival <= closes) & (ahead != 0)

    splits = np.concatenate([opens, arrival.ravel()])
    offered = np.flatnonzero(np.concatenate([np.ones(meetings, bool), useful.ravel()]))
    return offered % max(meetings, 1), splits[offered]
