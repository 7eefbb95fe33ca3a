"""Giving a slot each to satellites that share a place, as geostationary ones often do."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from cep2p.model.phases import SAME_SLOT_DEG
from cep2p.model.satellite import Satellite

# 15 km in the geostationary belt: beyond the distance at which close approaches are listed, and a
# fifth of a station-keeping box.
STEP_DEG = 0.02


def spread(satellites: Sequence[Satellite]) -> tuple[list[Satellite], list[str]]:
    """The first satellite in a place keeps it. Each other goes the fewest whole steps, ahead or behind,
    that leave it a step clear of all. Returns the satellites, and a note if any was moved."""
    phases, placed, moves = np.array([each.phase_deg for each in satellites]), list(satellites), []

    def apart(phase_deg: float) -> np.ndarray:
        return np.abs((phases - phase_deg + 180) % 360 - 180)

    for index, each in enumerate(satellites):
        sharers = np.flatnonzero(apart(each.phase_deg)[:index] < SAME_SLOT_DEG)
        if len(sharers):
            offsets = (sign * steps * STEP_DEG for steps in count(1) for sign in (1, -1))
            offset = next(x for x in offsets if apart(each.phase_deg + x).min() > STEP_DEG - SAME_SLOT_DEG)
            phases[index] = round((each.phase_deg + offset) % 360, 9) % 360
            placed[index] = replace(each, phase_deg=phases[index], assumed=(*each.assumed, "phase_deg"))
            moves.append(f"{each.name} {offset:+.2f}° from {satellites[sharers[0]].name}")
    note = f"Co-located satellites were spread in steps of {STEP_DEG:g}°: {'; '.join(moves)}."
    return placed, [note] if moves else []
