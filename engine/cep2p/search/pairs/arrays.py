"""Array idioms and numerical conventions that the pricing of pairs shares."""

import numpy as np

from cep2p.physics.legs import Ints

# Stands for infinity in tables of bounds, where a true infinity would give 0 × ∞ or ∞ − ∞.
NEVER = 1e15

# Bounds are kept in single precision, which halves the memory that pricing must read. One operation is off by
# a share of at most 2⁻²⁴ = 6·10⁻⁸, so this share covers 33 of them. No bound takes so many.
SINGLE_ROUNDING = 2e-6


def ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Each range first[i], first[i] + 1, ... of count[i] numbers, end to end, as (i, number)."""
    owner = np.arange(len(count)).repeat(count)
    position_of_first = count.cumsum() - count
    return owner, np.arange(len(owner)) + (first - position_of_first)[owner]
