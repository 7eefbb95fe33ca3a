"""The cheapest of a leg's options for its two transfers, to first order.

An option of `turning.py` fixes each transfer's line and its turn c. `shaping.py` then gives its stretch s and
its radial part r, and `thrusting.py` the width and the efficiency η of its arcs. The transfer costs about

    √(max(|D|, |s|/η)² + (c/η)² + (r/η)²)
"""

from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.drift import shaping
from cep2p.physics.drift.geometry import length
from cep2p.physics.drift.shaping import NeededShape
from cep2p.physics.drift.thrusting import Trains
from cep2p.physics.drift.turning import Option

_LEAST_TIME = 1e-9  # keeps quotients finite where an option is hopeless


class Transfers(NamedTuple):
    """[first or last transfer, ...]: what each burns. The turn is inf for a leg that no option fits.

    The turn, the stretch and the radial part are as they are burned, so they include the loss on the arcs.
    """

    wait: Floats
    turn: Floats
    stretch: Floats
    radial: Floats
    imbalance: Floats  # m of `shaping.imbalance`
    width: Floats  # of its arcs; 0 for impulses


def cheapest(
    options: list[Option],
    lead: Floats,
    gaining_time: Floats,
    spare_time: Floats,
    shape: NeededShape | None,
    trains: Trains | None,
) -> Transfers:
    """`gaining_time` is t − ½ + θ/3 with no wait, and `spare_time` is the most that the leg can wait.

    `shape` is None if all the slots are circles, and `trains` if all the burns are impulses.
    """
    if len(options) == 1 and trains is None:  # impulses between circles on the equator have no choice
        none = options[0].wait
        return Transfers(none, np.where(spare_time >= 0, none, np.inf), none, none, none, none)

    wait, turn = (np.stack(field, axis=1) for field in zip(*options, strict=True))  # [transfer, option, ...]
    waits = wait.sum(axis=0)
    time = np.maximum(gaining_time - waits, _LEAST_TIME)
    along = np.abs(lead) / (3 * time)  # |D|

    stretch = radial = share = width = np.zeros(turn.shape)
    if shape is not None:
        stretch, radial = shaping.stretch_and_radial(shape, wait, along)
        drift_lead = shaping.drift_lead(lead, stretch)
        along = np.abs(drift_lead) / (3 * time)
        # A long train keeps its burns alike, because the bigger of the two sets the width of both.
        evened = 0.0 if trains is None else np.where(trains.revolutions > 1, length(turn, radial), 0)
        share = shaping.imbalance(np.array([-along, along]) * np.sign(drift_lead), stretch, evened)
    if trains is not None:
        width = trains.width(along, np.abs(stretch), (1 + np.abs(share)) * length(turn, radial))
        efficiency = trains.efficiency(width)
        turn = np.where(width <= trains.widest, turn / efficiency, np.inf)
        stretch, radial = stretch / efficiency, radial / efficiency

    if shape is None:
        costs = length(along, turn).sum(axis=0)
    else:
        costs = shaping.cost(along, np.abs(stretch), length(turn, radial), np.abs(share))
    costs = np.where((waits <= spare_time) & (costs < np.inf), costs, np.inf)  # which turns NaN to inf too
    best = costs.argmin(axis=0) * lead.size + np.arange(lead.size).reshape(lead.shape)  # as a flat index

    def chosen(field: Floats) -> Floats:
        return field.reshape(2, -1).take(best, axis=1)

    fits = costs.take(best) < np.inf
    none = np.zeros(turn[:, 0].shape)
    found = Transfers(chosen(wait), np.where(fits, chosen(turn), np.inf), none, none, none, none)
    if shape is not None:
        found = found._replace(stretch=chosen(stretch), radial=chosen(radial), imbalance=chosen(share))
    return found if trains is None else found._replace(width=chosen(width))
