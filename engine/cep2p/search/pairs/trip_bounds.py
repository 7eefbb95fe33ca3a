"""Tables of lower bounds on what trips burn, at a few *stages* that stand for all the allowed splits.

Where the splits are listed, each is a stage. Otherwise a trip's ΔV is at least its effort times its *pace*,
which is 1 ÷ its time. The two paces of a split, (1/t, 1/(T − t)), lie on a convex curve. The stages are the
corners of a polygon of tangents under that curve, so a maneuver costs no less than at one of them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats, Singles
from cep2p.physics.fuel import Bodies
from cep2p.physics.legs import Flags, TransferModel

NEVER = 1e15  # stands for infinity where 0 × ∞ would otherwise appear
_CORNERS, _FEWEST_CORNERS = 21, 9  # a maneuver is at most (π/2 ÷ corners)² cheaper at its best corner
_TABLE_CELLS = 32_000_000  # stages × slots × satellites; this is what bounds the memory
_CELLS = 32_768  # elements worked on at once, so that they stay in cache
_SHADE = 1 - 2e-6  # for the rounding of single precision


class TripBounds(NamedTuple):
    """A *venue* is a slot at a stage, numbered stage × slots + slot."""

    splits: Floats  # [stage]: the split that it is nearest to
    forward: Singles  # [venue, satellite]: the fuel for the trip from home
    stretch: Singles  # [venue, home slot]: for the trip back, at most c·(e^(ΔV/c) − 1) for any of the engines

    @classmethod
    def of_listed(
        cls, splits: Floats, forward_kg: Floats, return_delta_v: Floats, bodies: Bodies
    ) -> "TripBounds":
        fastest, (forward, stretch) = bodies.exhaust.max(), np.empty((2, *forward_kg.shape), np.float32)
        for first in range(0, len(forward), step := max(1, _CELLS // forward.shape[1])):
            some = slice(first, first + step)
            forward[some] = np.minimum(forward_kg[some], NEVER) * _SHADE
            back = fastest * np.expm1(np.minimum(return_delta_v[some] / fastest, 30))
            stretch[some] = np.minimum(back, NEVER) * _SHADE
        return cls(splits, forward, stretch)

    @classmethod
    def at_corners(
        cls, transfers: TransferModel, bodies: Bodies, fixed: Flags, slots: int, time: float
    ) -> "TripBounds":
        """`time` is for both trips, and satellites that are `fixed` never move."""
        size = len(fixed)
        count = int(np.clip(_TABLE_CELLS // (slots * size), _FEWEST_CORNERS, _CORNERS))
        start_kg, dry_kg, _, _, exhaust = (each.astype(np.float32) for each in bodies)
        tank_kg, home = start_kg * (1 + 1e-6) - dry_kg, np.arange(size)
        forward, stretch = np.empty((2, count, slots, size), np.float32)
        for first in range(0, slots, step := max(1, _CELLS // size)):
            some = slice(first, first + step)
            slot = np.arange(slots)[some, None]
            outward, homeward = transfers.interval_bounds(home, slot), transfers.interval_bounds(slot, home)
            for stage, (paces, earliest, latest) in enumerate(_corners(count, time)):
                there, at_leisure = outward(paces[0], earliest, latest)
                barred = np.expm1(at_leisure / -exhaust) < tank_kg / -start_kg
                if fixed.any():
                    barred |= fixed & (slot != home)
                forward[stage, some] = np.expm1(there / -exhaust) * (-_SHADE * start_kg)
                forward[stage, some][barred] = NEVER
                back, at_leisure = homeward(paces[1], time - latest, time - earliest)
                back += at_leisure * at_leisure / (2 * exhaust.max())
                np.minimum(back * _SHADE, NEVER, out=stretch[stage, some])
        splits = time * np.sin(np.pi / 2 * (np.arange(count) + 0.5) / count) ** 2
        return cls(splits, forward.reshape(-1, size), stretch.reshape(-1, size))


def _corners(count: int, time: float) -> Iterator[tuple[tuple[float, float], float, float]]:
    """Each one's paces, and the earliest and latest split that is bounded with its help."""
    touch = (time * np.sin(np.pi / 2 * np.arange(count + 1) / count) ** 2).tolist()
    for stage in range(count):
        one, other = touch[stage : stage + 2]
        cross = one * (time - other) + other * (time - one)
        paces = (2 * time - one - other) / cross, (one + other) / cross
        yield paces, touch[max(stage - 1, 0)], touch[min(stage + 2, count)]
