"""Finding cuts: odd sets of rows that a fractional solution covers almost only in pairs.

Many sets cut off one solution. One that no cheap maneuver covers oddly cannot be got round cheaply, and is
worth dozens of the rest.
"""

from collections import defaultdict

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags
from cep2p.search.exact.master import ZERO, Relaxation
from cep2p.search.exact.rows import Duals
from cep2p.search.pairs.columns import PairColumns

_CHEAP = 12  # unused maneuvers for each satellite that a cut should not be crossed by
_BROKEN = 0.85  # a cut is taken if its odd covers weigh less than this, where they should weigh 1


def broken_cuts(relaxation: Relaxation, duals: Duals, others: PairColumns) -> Flags:
    """[cut, row] for the present solution. `others` are maneuvers that the relaxation may be given later."""
    rows, values, idling = relaxation.rows, relaxation.values(), relaxation.idling()
    problem, size, in_use = rows.problem, rows.problem.size, values > ZERO
    unused = PairColumns.join([relaxation.columns.take(~in_use), others])
    reduced = duals.reduced(unused)
    cheap = np.argsort(reduced, kind="stable")[: _CHEAP * size]
    used, idle = rows.of(relaxation.columns.take(in_use)), rows.of_idle_donors
    taken = np.bincount(np.r_[used[:, -1], idle[:, -1]], np.r_[values[in_use], idling], rows.cuts.shape[1])
    slots = np.flatnonzero(taken > ZERO)
    kinds = (
        (used, values[in_use], np.zeros(len(used))),
        (idle, idling, duals.idle),
        (slots[:, None], 1 - taken[slots], -duals.prices.slot[slots - 2 * size]),
        (rows.of(unused.take(cheap)), np.zeros(len(cheap)), reduced[cheap]),
    )
    covered, weights, costs = zip(*kinds, strict=True)
    weight = np.concatenate(weights).round(6)
    order = np.lexsort((np.concatenate(costs), -weight))
    covers, places = np.zeros((len(taken), len(weight)), bool), np.argsort(order)
    for block in covered:
        covers[block.T.astype(np.intp), places[: len(block)]], places = True, places[len(block) :]
    covers[2 * size :][taken[2 * size :] <= ZERO] = False
    weight, most = weight[order][: np.count_nonzero(weight > 0)], 10 + problem.receivers // 4
    arcs = odd_arcs(covers[size : 2 * size, : len(weight)], weight, problem.slot_deg[:size], most)
    return np.vstack([np.pad(arcs, ((0, 0), (size, problem.slots))), deep_sets(covers, weight, most)])


def odd_arcs(covers: Flags, weight: Floats, phase_deg: Floats, most: int) -> Flags:
    """[cut, home slot]: runs of an odd number of neighbours, those between wide gaps first.

    `covers` [home slot, column] holds the columns in use, and `weight` their values. Partners end close
    together, so an odd bunch of slots cannot be filled without parting a pair.
    """
    order = np.argsort(phase_deg, kind="stable")
    before = np.vstack([np.zeros(len(weight), bool), np.logical_xor.accumulate(covers[order])])
    alone = before @ weight
    odd_weight = alone[:, None] + alone - 2 * (before * weight) @ before.T.astype(float)
    start, stop = np.nonzero(np.triu(odd_weight < _BROKEN))
    start, stop = (each[(stop - start) % 2 == 1] for each in (start, stop))
    gap = np.diff(phase_deg[order], prepend=phase_deg.max() - 360, append=phase_deg.min() + 360)
    merit = (1 - odd_weight[start, stop]) * np.sqrt(np.minimum(gap[start], gap[stop]))
    best = np.argsort(-merit.round(9), kind="stable")[: 50 * most]
    crossed = np.packbits(before[start[best]] ^ before[stop[best]], axis=1)
    firsts = {each.tobytes(): index for each, index in zip(crossed[::-1], best[::-1], strict=True)}
    chosen = best[np.isin(best, list(firsts.values()))][:most]
    rank = np.argsort(order)
    return (rank >= start[chosen, None]) & (rank < stop[chosen, None])


def deep_sets(covers: Flags, weight: Floats, most: int) -> Flags:
    """[cut, row]: odd sets that are covered evenly by as many of the first columns as can be.

    `covers` [row, column] has the columns in use, heaviest first, and then the cheapest of the rest. `weight`
    has the values of the former. This is elimination modulo 2. Each set is an integer whose high bits are the
    columns that cover it oddly, and whose low bits are its rows.
    """
    rows = len(covers)
    packed, low = np.packbits(covers, axis=1), 8 * -(-rows // 8)
    members, waiting = (1 << low) - 1, defaultdict(list)
    for row in np.flatnonzero(covers.any(axis=1)).tolist():
        each = int.from_bytes(packed[row].tobytes()) << low | 1 << (low - 1 - row)
        waiting[each.bit_length()].append(each)
    odd = []
    for first in range(low + 8 * packed.shape[1], low, -1):
        if not (sets := waiting.pop(first, None)):
            continue
        sizes = [(each & members).bit_count() for each in sets]
        place = min(range(len(sets)), key=lambda index: sizes[index] + rows * (sizes[index] % 2))
        pivot = sets.pop(place)
        if sizes[place] % 2:
            odd.append(pivot)
        for each in sets:
            each ^= pivot
            waiting[each.bit_length()].append(each)
    odd += [each for sets in waiting.values() for each in sets if each.bit_count() % 2]
    length = low // 8 + packed.shape[1]
    bits = np.frombuffer(b"".join(each.to_bytes(length) for each in reversed(odd)), np.uint8).reshape(
        -1, length
    )
    broken = np.unpackbits(bits, axis=1, count=len(weight)) @ weight < _BROKEN
    return np.unpackbits(bits[broken][:most, packed.shape[1] :], axis=1, count=rows).view(bool)
