"""A lower bound on a sequence's fuel that holds at any times: branch and bound, with a trellis for the bound.

The time of each stop is cut into *cells*. A leg from one cell to another is given the most time that they
allow, and the least exponent that any leg of so much time can have. That is optimistic, so if no path through
a cell works in the trellis for a fuel U, then no true times in that cell burn U or less. `sequences.py` says
why that covers less than U too.

    1. Take U a little under the best fuel known, or as the bound that was asked for if that is lower.
    2. Drop every cell that no working path takes. If none is left, U is a lower bound.
    3. Try the times of the best path, which may lower the best fuel known.
    4. Halve the cells that are left, which makes the trellis less optimistic, and go back to 1.

If the cells grow too many, U is lowered instead of halving them. So it always ends with a true bound.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints, Legs
from cep2p.search.arrays import blocks
from cep2p.search.settings.rates import RATES
from cep2p.search.settings.timing import BOUNDING
from cep2p.search.timing.amounts import ROUNDING_KG
from cep2p.search.timing.queues import Guests
from cep2p.search.timing.ring import Ring
from cep2p.search.timing.tour import Tour
from cep2p.search.timing.trellis import Trellis, along

_NARROWEST_CELL = 1e-8  # periods; times are rounded at about a thousandth of this


class Bounds(NamedTuple):
    """[group]"""

    bound_kg: Floats
    promise_kg: Floats  # the least fuel met at true times, though with the least exponents; inf if none
    times: Floats  # [group, stop]: those times
    sequence: Ints  # the sequence that they are for


class _Cells(NamedTuple):
    """The first axis is that of `sequence`. Cell k of a stop runs from k to k + 1 widths after its soonest
    time. A stop that has fewer cells than others repeats one."""

    sequence: Ints
    number: Ints  # [sequence, stop, cell]
    width: Floats
    tolerance: Floats  # the share by which U is under the best fuel known

    def take(self, index: Ints | Flags | slice) -> "_Cells":
        return _Cells._make(each[index] for each in self)

    def edges(self, stops: Tour | Guests) -> tuple[Floats, Floats]:
        """When each starts and ends. `stops` are these sequences."""
        width = self.width[:, None, None]
        earliest = stops.soonest[:, :, None] + self.number * width
        return earliest, earliest + width


def bounded(stops: Tour | Guests, group: Ints, enough_kg: Floats, tolerance: float) -> Bounds:
    """A bound near the least fuel of each group, or near `enough_kg` [group] if that is lower.

    `group` [sequence] numbers the group that each sequence is one way of flying."""
    count, stop_count = len(enough_kg), stops.groups.exchanges
    found = Bounds(
        np.full(count, np.inf),
        np.full(count, np.inf),
        np.zeros((count, stop_count)),
        np.zeros(count, np.intp),
    )
    first = np.tile(np.arange(BOUNDING.first_cells), (len(group), stop_count, 1))
    width = np.maximum(stops.travel_time, 0) / BOUNDING.first_cells
    waiting = _in_batches(_Cells(np.arange(len(group)), first, width, np.full(len(group), tolerance)), stops)

    while waiting:
        cells = waiting.pop()
        some, own = stops.take(cells.sequence), group[cells.sequence]
        # U starts just over what its tanks can pay, so that closing there shows that it cannot be flown.
        beyond_means_kg = np.maximum(some.most_fuel_kg, 0) * (1 + 2 * tolerance)
        known_kg = np.minimum(np.minimum(enough_kg, found.promise_kg)[own], beyond_means_kg)
        target_kg = np.maximum(known_kg * (1 - cells.tolerance), 0)  # U

        earliest, latest = cells.edges(some)
        trellis = _trellis(some, earliest, latest, target_kg, cells.width)
        needs = trellis.needs()
        viable = trellis.viable(needs)
        is_open = np.all(viable.any(axis=2), axis=1) & (target_kg > 0)
        # If even all that its tanks can pay is too little, it cannot be flown at all.
        proven_kg = np.where(target_kg >= some.most_fuel_kg, np.inf, target_kg)
        np.minimum.at(found.bound_kg, own[~is_open], proven_kg[~is_open])
        if not is_open.any():
            continue

        left = _packed(cells.take(is_open), viable[is_open])
        if stops.ring.transfers.stepwise:
            path = trellis.best_path(needs)
            times = some.whole_laps_within(along(earliest, path), along(latest, path))[is_open]
        else:
            times = _best_middles(stops.take(left.sequence), left, target_kg[is_open])
        _try_times(stops, left.sequence, times, group, found)
        waiting += _refined(left, stops)
    return found


def _trellis(
    stops: Tour | Guests, earliest: Floats, latest: Floats, fuel_kg: Floats, width: Floats
) -> Trellis:
    trellis = stops.trellis(earliest, latest, fuel_kg, partial(_least_exponents, stops.ring, width))
    stops.ring.budget.spend(RATES.edge * sum(each.size for each in trellis.growth))
    return trellis


def _packed(cells: _Cells, viable: Flags) -> _Cells:
    """Only the viable ones, each once, and then the last repeated."""
    viable = viable & (np.diff(cells.number, axis=2, prepend=-1) != 0)
    counts = viable.sum(axis=2, keepdims=True)
    viable_first = np.take_along_axis(cells.number, np.argsort(~viable, axis=2, kind="stable"), 2)
    return cells._replace(
        number=np.take_along_axis(viable_first, np.minimum(np.arange(counts.max()), counts - 1), 2)
    )


def _best_middles(stops: Tour | Guests, cells: _Cells, fuel_kg: Floats) -> Floats:
    """The best path through the middles of the cells. The optimistic path itself may lie just past a
    cliff."""
    earliest, latest = cells.edges(stops)
    middles = (earliest + latest) / 2
    trellis = _trellis(stops, middles, middles, fuel_kg, cells.width)
    return along(middles, trellis.best_path(trellis.needs()))


def _try_times(stops: Tour | Guests, sequence: Ints, times: Floats, group: Ints, found: Bounds) -> None:
    outcome, own = stops.take(sequence).outcome(times, stops.ring.least_exponent), group[sequence]
    # A tour's trellis lets an exchange move no fuel, so U must come down to such times as well.
    counts = outcome.short_kg <= ROUNDING_KG if isinstance(stops, Tour) else outcome.flyable_kg < np.inf
    fuel_kg = np.where(counts, outcome.fuel_kg, np.inf)
    is_better = fuel_kg < found.promise_kg[own]
    np.minimum.at(found.promise_kg, own, fuel_kg)
    is_best = is_better & (fuel_kg == found.promise_kg[own])
    found.times[own[is_best]] = times[is_best]
    found.sequence[own[is_best]] = sequence[is_best]


def _refined(cells: _Cells, stops: Tour | Guests) -> list[_Cells]:
    """Halved where there is room, and otherwise as they are, with a lower U."""
    most = (np.diff(cells.number, axis=2, prepend=-1) != 0).sum(axis=2).max(axis=1)  # at any one stop
    has_room = (_edges(stops, 2 * most) <= BOUNDING.most_edges) & (cells.width > _NARROWEST_CELL)
    has_room &= stops.ring.budget.left > 0
    # Padding to the longest wastes work, so sequences go on with those that have about as many cells.
    size_class = np.log2(np.maximum(most, BOUNDING.first_cells)).astype(int)
    batches = []
    for is_halved in (True, False):
        for each in np.unique(size_class[has_room == is_halved]):
            alike = (size_class == each) & (has_room == is_halved)
            some = cells.take(alike)
            number = some.number[:, :, : most[alike].max()]
            if is_halved:
                halves = np.sort(np.dstack([2 * number, 2 * number + 1]), axis=2)
                some = some._replace(number=halves, width=some.width / 2)
            else:
                some = some._replace(number=number, tolerance=some.tolerance * BOUNDING.retreat)
            batches += _in_batches(some, stops)
    return batches


def _edges(stops: Tour | Guests, cells: Ints) -> Ints:
    """In the trellis of one sequence with so many cells at each stop."""
    count = stops.groups.exchanges
    are_linked = isinstance(stops, Tour) or stops.headway is not None
    return 2 * BOUNDING.leg_edges * count * cells + ((count - 1) * cells**2 if are_linked else 0)


def _in_batches(cells: _Cells, stops: Tour | Guests) -> list[_Cells]:
    edges_each = int(_edges(stops, np.array(cells.number.shape[2])))
    return [cells.take(each) for each in blocks(len(cells.width), edges_each, BOUNDING.batch_edges)]


def _least_exponents(ring: Ring, width: Floats, legs: Legs) -> Floats:
    """A leg between two stops lasts a whole number of widths, so N cells at each end give it only about 2N
    different times. Each of those is asked for once."""
    time = legs.time
    joins_two_stops = time.ndim == 4 and 1 not in time.shape[2:]  # [sequence, leg, cell before, cell after]
    if not joins_two_stops:
        return ring.least_exponent(legs)
    width = np.maximum(width, _NARROWEST_CELL / 4)[:, None, None, None]
    widths = np.maximum(np.rint(time / width).astype(np.intp), -1)
    fewest = widths.min(axis=(2, 3), keepdims=True)
    widths -= fewest
    count = int(widths.max()) + 1
    if count > widths[0, 0].size:  # the cells are far apart
        return ring.least_exponent(legs)
    table = ring.least_exponent(legs._replace(opens=np.zeros(()), closes=(fewest + np.arange(count)) * width))
    first = count * np.arange(table.size // count).reshape(fewest.shape)
    return table.take(widths + first)
