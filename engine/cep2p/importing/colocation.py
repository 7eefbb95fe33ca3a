"""Giving a slot each to satellites that share a place, as geostationary ones often do."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from cep2p.model.phases import SAME_SLOT_DEG, separation_deg
from cep2p.model.satellite import Satellite

# 15 km in the geostationary belt: beyond the distance at which close approaches are listed, and a
# fifth of a station-keeping box.
STEP_DEG = 0.02
# Satellites whose eccentricity vectors differ by Δe circle each other on an ellipse that is a·Δe high and
# twice as long, for the ring's radius a. A whole step could put one on the other's path, so they move by
# just enough to have a slot each: 74 m in that belt.
SMALL_STEP_DEG = 0.0001
_LEAST_OFFSET = 1e-5  # of Δe: the ellipse then reaches over ten small steps to either side


def spread(satellites: Sequence[Satellite]) -> tuple[list[Satellite], list[str]]:
    """The first satellite in a place keeps it. Each other goes the fewest whole steps, ahead or behind,
    that leave it a step clear of all, and keeps its perigee. Returns them, and notes on the moves."""
    phases, placed = np.array([each.phase_deg for each in satellites]), list(satellites)
    moves: dict[float, list[str]] = {}  # by step

    def apart(phase_deg: float) -> np.ndarray:
        return np.abs((phases - phase_deg + 180) % 360 - 180)

    for index, each in enumerate(satellites):
        sharers = np.flatnonzero(apart(each.phase_deg)[:index] < SAME_SLOT_DEG)
        if len(sharers):
            step = SMALL_STEP_DEG if _is_kept_apart(each, satellites[:index]) else STEP_DEG
            offsets = (sign * steps * step for steps in count(1) for sign in (1, -1))
            offset = next(x for x in offsets if apart(each.phase_deg + x).min() > step - SAME_SLOT_DEG)
            phases[index] = round((each.phase_deg + offset) % 360, 9) % 360
            placed[index] = replace(each, phase_deg=phases[index], assumed=(*each.assumed, "phase_deg"))
            digits = 2 if step == STEP_DEG else 4
            move = f"{each.name} {offset:+.{digits}f}° from {satellites[sharers[0]].name}"
            moves.setdefault(step, []).append(move)
    notes = [
        f"Co-located satellites were spread in steps of {step:g}°: {'; '.join(made)}."
        for step, made in moves.items()
    ]
    return placed, notes


def _is_kept_apart(satellite: Satellite, others: Sequence[Satellite]) -> bool:
    """Whether its eccentricity vector differs from that of each other satellite in its place."""
    sharers = (x for x in others if separation_deg(x.phase_deg, satellite.phase_deg) < SAME_SLOT_DEG)
    offsets = [abs(_vector(satellite) - _vector(each)) for each in sharers]
    return min(offsets, default=0) >= _LEAST_OFFSET


def _vector(satellite: Satellite) -> complex:
    return cmath.rect(satellite.eccentricity, math.radians(satellite.perigee_deg))
