"""Other ways to fly a drift leg in its window, among which conjunction avoidance chooses.

A variant is the same leg in a narrower window, in one direction or the other. A quicker leg drifts farther
from the ring, and a later one passes each satellite at another time.
"""

import numpy as np

from cep2p.physics.legs import Flags, Legs

# Their times are these shares of the leg's own, and then fall by equal ratios from the next share to a time
# that holds two transfers and a wait, or to half of its own if that is less.
_NEAR_SHARES = np.array([1, 0.99, 0.97, 0.94, 0.9])
_NEXT_SHARE = 0.85
_SHORT_TIME = 1.6
_SHORTER_TIMES = 30
_SHIFTS = np.array([0, 1, 0.5, 0.1])  # shares of the time that a variant then has to spare


def narrower_windows(leg: Legs, own_time: float) -> tuple[Legs, Flags]:
    """Copies of one leg on a grid of directions, times and shifts, and whether each goes backward."""
    shorter = np.geomspace(_NEXT_SHARE * own_time, min(_SHORT_TIME, own_time / 2), _SHORTER_TIMES)
    times = np.append(own_time * _NEAR_SHARES, shorter)
    backward, time, shift = (each.ravel() for each in np.meshgrid([False, True], times, _SHIFTS))

    spare = leg.time - time
    share_before = np.where(leg.late, 1 - shift, shift)
    opens = leg.opens + share_before * spare
    closes = leg.closes - (1 - share_before) * spare
    copies = leg.take(np.zeros(len(time), np.intp))
    return copies._replace(opens=opens, closes=closes), backward
