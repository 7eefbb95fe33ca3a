"""Separation of zero-half cuts: finding odd sets of rows that the LP's solution covers only in pairs.

`rows.py` defines the cut of a set S. Call each column, each idling donor and each unused slot a *cover*, and
its value in the LP's solution its weight. The cut is violated if

    Σ weight of the covers that have an odd number of their rows in S  <  1

Such sets abound where satellites are bunched. Partners end close together, so the LP fills an odd bunch of
final slots with half-pairs, where a plan must part a pair. Two heuristics look for them: runs of neighbouring
slots, and Gaussian elimination modulo 2.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags
from cep2p.search.master.columns import NO_ROW, Columns
from cep2p.search.master.duals import Duals
from cep2p.search.master.restricted import ZERO, MasterLp
from cep2p.search.settings.master import CUTS


class _Covers(NamedTuple):
    """Those in use come first, heaviest first. The unused columns of least reduced cost follow."""

    matrix: Flags  # [row, cover]
    weight: Floats  # [cover in use]


def violated_cuts(lp: MasterLp, duals: Duals, pooled: Columns) -> Flags:
    """[cut, row]. The `pooled` columns are those that the LP may be given next."""
    rows, problem = lp.rows, lp.rows.problem
    covers = _covers(lp, duals, pooled)
    most = CUTS.least_a_round + problem.receivers // CUTS.receivers_a_cut

    finals = slice(rows.first_final, rows.first_meeting)
    in_use = covers.matrix[finals, : len(covers.weight)]
    runs = _odd_runs(in_use, covers.weight, problem.slot_deg[: problem.size], most)
    run_cuts = np.zeros((len(runs), rows.count), bool)
    run_cuts[:, finals] = runs
    return np.vstack([run_cuts, _by_elimination(covers, most)])


def _covers(lp: MasterLp, duals: Duals, pooled: Columns) -> _Covers:
    rows = lp.rows
    used, values = lp.in_use()
    unused = Columns.join([lp.columns.take(lp.values() <= ZERO), pooled])
    reduced = duals.reduced(unused)
    cheap = np.argsort(reduced, kind="stable")[: CUTS.unused_columns * rows.problem.size]

    usage = np.zeros(rows.count + 1)
    np.add.at(usage, used.rows.ravel(), np.tile(values, len(used.rows)))
    usage[rows.of_idling] += lp.idling()
    is_slot_used = usage[rows.first_meeting : NO_ROW] > ZERO
    slot_rows = rows.first_meeting + np.flatnonzero(is_slot_used)

    blocks = [  # each has the rows [entry, cover], the weights and the reduced costs
        (used.rows, values, np.zeros(used.size)),
        (rows.of_idling, lp.idling(), duals.idling),
        (slot_rows[None], 1 - usage[slot_rows], -duals.row[slot_rows]),
        (unused.rows[:, cheap], np.zeros(len(cheap)), reduced[cheap]),
    ]
    weight = np.concatenate([weights for _, weights, _ in blocks]).round(6)
    order = np.lexsort((np.concatenate([costs for _, _, costs in blocks]), -weight))
    place = np.argsort(order)

    matrix = np.zeros((rows.count + 1, len(weight)), bool)
    for covered, weights, _ in blocks:
        matrix[covered, place[: len(weights)]] = True
        place = place[len(weights) :]
    # A slot that is wholly unused is an odd cover of weight 1, so no violated cut holds its row.
    matrix[rows.first_meeting : NO_ROW][~is_slot_used] = False
    return _Covers(matrix[:NO_ROW], weight[order][: np.count_nonzero(weight > 0)])


def _odd_runs(covers: Flags, weight: Floats, phase_deg: Floats, most: int) -> Flags:
    """[cut, final row]: runs of an odd number of neighbouring slots. `covers` is [final row, cover]."""
    order = np.argsort(phase_deg, kind="stable")
    # [k, cover]: whether it covers an odd number of the first k slots round the ring.
    parity = np.vstack([np.zeros(len(weight), bool), np.logical_xor.accumulate(covers[order])])
    # A cover is odd on the run from j to k if its two parities p and q differ, and p xor q = p + q − 2pq.
    prefix_weight = parity @ weight
    odd_weight = prefix_weight[:, None] + prefix_weight - 2 * (parity * weight) @ parity.T.astype(float)
    start, stop = np.nonzero(np.triu(odd_weight < CUTS.violated_below))
    is_odd = (stop - start) % 2 == 1
    start, stop = start[is_odd], stop[is_odd]

    # A run between wide gaps is the dearest to get round, so it raises the bound most.
    gap_deg = np.diff(phase_deg[order], prepend=phase_deg.max() - 360, append=phase_deg.min() + 360)
    merit = (1 - odd_weight[start, stop]) * np.sqrt(np.minimum(gap_deg[start], gap_deg[stop]))
    best = np.argsort(-merit.round(9), kind="stable")[: CUTS.runs_compared * most]

    # Runs with the same odd covers cut off the same thing, so only the best of each is kept.
    best_by_covers: dict[bytes, int] = {}
    for run, odd_covers in zip(best.tolist(), parity[start[best]] ^ parity[stop[best]], strict=True):
        best_by_covers.setdefault(odd_covers.tobytes(), run)
    chosen = np.array(list(best_by_covers.values())[:most], np.intp)
    rank = np.argsort(order)
    return (rank >= start[chosen, None]) & (rank < stop[chosen, None])


def _by_elimination(covers: _Covers, most: int) -> Flags:
    """[cut, row]: odd sets that as many of the first covers as possible cover evenly.

    Adding two sets modulo 2 adds their parities, so Gaussian elimination can make one cover after another
    even. It goes on past the covers in use to the cheap unused columns, because a cut that no cheap column
    gets round is worth dozens of others.

    Each set is a Python integer. Its low bits are its rows, and its high bits the covers that are odd on it,
    with the first cover highest. So sets of one bit length have the same first odd cover.
    """
    row_count = len(covers.matrix)
    parities = np.packbits(covers.matrix, axis=1)
    parity_bytes, row_bytes = parities.shape[1], -(-row_count // 8)
    row_bits = 8 * row_bytes
    rows_mask = (1 << row_bits) - 1

    by_length: dict[int, list[int]] = defaultdict(list)
    for row in np.flatnonzero(covers.matrix.any(axis=1)).tolist():
        single = int.from_bytes(parities[row].tobytes()) << row_bits | 1 << (row_bits - 1 - row)
        by_length[single.bit_length()].append(single)

    odd_sets = []  # the later, the more covers are even on it
    for length in range(row_bits + 8 * parity_bytes, row_bits, -1):
        if not (sets := by_length.pop(length, None)):
            continue
        # The pivot drops out, so it is an even set if possible. A small one keeps the others small.
        sizes = [(each & rows_mask).bit_count() for each in sets]
        chosen = min(range(len(sets)), key=lambda index: (sizes[index] % 2, sizes[index]))
        pivot = sets.pop(chosen)
        if sizes[chosen] % 2:
            odd_sets.append(pivot)
        for each in sets:
            by_length[(each ^ pivot).bit_length()].append(each ^ pivot)
    odd_sets += [each for sets in by_length.values() for each in sets if each.bit_count() % 2]

    as_bytes = b"".join(each.to_bytes(parity_bytes + row_bytes) for each in reversed(odd_sets))
    packed = np.frombuffer(as_bytes, np.uint8).reshape(-1, parity_bytes + row_bytes)
    odd_weight = np.unpackbits(packed, axis=1, count=len(covers.weight)) @ covers.weight
    violated = packed[odd_weight < CUTS.violated_below][:most]
    return np.unpackbits(violated[:, parity_bytes:], axis=1, count=row_count).view(bool)
