"""Good times by local search: dynamic programming over a few options round each present time.

Each pass builds the trellis for the fuel that a sequence burns now, and takes its best path if that truly
burns less. Steps go from many periods down to one, because a leg is cheapest just as a whole number of
revolutions ends, and then to parts of a period where those can help. The fuel has a local minimum at every
number of revolutions, so this proves nothing. `bounding.py` says how good the result is.
"""

from collections.abc import Sequence

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.search.settings.timing import DESCENT
from cep2p.search.timing.amounts import ROUNDING_KG
from cep2p.search.timing.queues import Guests, clash, spaced
from cep2p.search.timing.ring import Exponent, Ring
from cep2p.search.timing.sequences import Step, Stops
from cep2p.search.timing.trellis import along

_ROUNDING = 1e-12  # a share of the score that is no gain


def descend(stops: Stops, times: Floats, steps: Sequence[Step], exponent: Exponent) -> tuple[Floats, Floats]:
    """Better times, and their scores."""
    times, outcome = times.copy(), stops.outcome(times, exponent)
    fuel_kg, score = outcome.fuel_kg, outcome.score
    for step in steps if times.size else ():
        moving = np.arange(len(times))
        for _ in range(DESCENT.most_passes):
            some = stops.take(moving)
            options = some.options(times[moving], step)
            trellis = some.trellis(options, options, fuel_kg[moving], exponent)
            tried = along(options, trellis.best_path(trellis.needs()))
            has_moved = (tried != times[moving]).any(axis=1)
            moving, tried = moving[has_moved], tried[has_moved]
            if not len(moving):
                break
            outcome = stops.take(moving).outcome(tried, exponent)
            is_better = outcome.score < score[moving] * (1 - _ROUNDING)
            moving = moving[is_better]
            times[moving] = tried[is_better]
            fuel_kg[moving], score[moving] = outcome.fuel_kg[is_better], outcome.score[is_better]
            if not len(moving):
                break
    return times, score


def descend_in_turn(guests: Guests, times: Floats, steps: Sequence[Step], exponent: Exponent) -> Floats:
    """For a host: each guest's own best time or, where those clash, a queue in the order of those times.

    Other orders are left to `optimiser.proven`."""
    headway = guests.ring.headway
    times, _ = descend(guests, times, steps, exponent)
    can_fly = guests.outcome(times, exponent).short_kg <= ROUNDING_KG
    waiting = np.flatnonzero(clash(times, headway) & can_fly)
    if len(waiting):
        order = times[waiting].argsort(axis=1)
        wanted = np.take_along_axis(times[waiting], order, 1)
        # A queue grows at its far end, so it starts earlier by half its length, in whole periods.
        earlier = np.floor(headway * (times.shape[1] - 1) / 2)
        start = spaced(np.maximum(wanted - earlier, wanted % 1), headway)
        queued, _ = descend(guests.take(waiting).queued(order, headway, wanted), start, steps, exponent)
        times[waiting] = np.take_along_axis(queued, order.argsort(axis=1), 1)
    return times


def coarse_steps(ring: Ring, legs: int) -> list[Step]:
    """Whole periods, halving down to one. Legs of only a few periods get the `fine_steps` too."""
    each = ring.duration / legs
    halvings = max(1, int(np.log2(max(each * DESCENT.first_step_share, 1))))
    whole = [Step(2.0**power) for power in range(halvings, -1, -1)]
    return whole + fine_steps(ring) if each < DESCENT.short_leg else whole


def fine_steps(ring: Ring) -> list[Step]:
    return [] if ring.transfers.stepwise else [Step(each) for each in DESCENT.fine_steps]


def polishing_steps(ring: Ring) -> list[Step]:
    """For the true leg costs. Where a leg waits for a line of nodes, its cost has a dip every half period,
    which no estimate shows. So a whole grid of times is then tried at once."""
    if not ring.transfers.longest_wait:
        # A revolution that is cut short can make room for a whole one elsewhere.
        return [*fine_steps(ring), Step(1, 2), *fine_steps(ring)]
    return [Step(DESCENT.grid_step, DESCENT.grid_reach), *(Step(each, 4) for each in DESCENT.grid_finer)]
