"""Zero-half cuts: an odd set of rows, each covered once, cannot be covered two at a time."""

import numpy as np
from numpy.typing import NDArray

from cep2p.physics.conics import Floats

Flags = NDArray[np.bool_]


def odd_row_sets(covers: Flags, weight: Floats, most: int) -> Flags:
    """[cut, row]: odd sets of rows that a fractional solution covers almost only in pairs.

    `covers` [row, column] holds the columns in use, slacks included, and `weight` their values. In a
    whole solution some column covers an odd set an odd number of times, so such columns must weigh at
    least 1. Elimination modulo 2, heaviest column first, finds sets for which they weigh less.
    """
    touched = np.flatnonzero(covers.any(axis=1))
    columns = len(weight)
    table = np.hstack([covers[touched], np.eye(len(touched), dtype=bool)])
    unused = np.ones(len(touched), bool)
    found: dict[bytes, tuple[float, int]] = {}
    for column in np.argsort(-weight, kind="stable"):
        rows = np.flatnonzero(table[:, column] & unused)
        if len(rows) < 2:
            unused[rows] = False
            continue
        pivot = rows[table[rows].sum(axis=1).argmin()]
        unused[pivot] = False
        rows = rows[rows != pivot]
        table[rows] ^= table[pivot]
        size, odd_weight = table[rows, columns:].sum(axis=1), table[rows, :columns] @ weight
        for index in np.flatnonzero((size % 2 == 1) & (odd_weight < 0.85)):
            found[table[rows[index], columns:].tobytes()] = (round(odd_weight[index], 2), size[index])
    chosen = sorted(found, key=lambda members: found[members][0] + 0.02 * found[members][1])[:most]
    sets = np.zeros((len(chosen), len(covers)), bool)
    for cut, members in enumerate(chosen):
        sets[cut, touched] = np.frombuffer(members, bool)
    return sets
