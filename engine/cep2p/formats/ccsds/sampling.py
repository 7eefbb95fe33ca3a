"""The instants at which an ephemeris gives states, chosen so that interpolation is good to a metre.

A polynomial cannot follow a jump in velocity or in acceleration, so each arc of a path is a segment of its
own. Within one, Lagrange interpolation errs in proportion to the next difference of the positions, and the
step is shortened until that is small enough.

Some readers interpolate straight across segments. With a step h, they err by about ΔV·h at an impulse, and by
under f·h² where an acceleration f starts or stops. So steps start short there, and grow.
"""

from math import ceil
from typing import NamedTuple

import numpy as np

from cep2p.flight.paths import Floats, Ints
from cep2p.formats.ccsds.frames import Flight

DEGREE = 7
FEWEST_STEPS_A_PERIOD = 48

_PARKED_PERIODS = 0.1  # before the mission and after it, since burns fall on its first and last instants
_SHORTEST_S = 0.0008  # of a segment, so that two impulses at one instant still show as two
_ALLOWED_KM = 0.00025
# Lagrange interpolation of degree 7 errs most in a segment's first and last steps: by this share of
# the positions' eighth difference.
_ERROR_SHARE = 0.016
_GROWTH = 1.4  # of each step over the one before, away from a burn
_EXTRA_STEPS = 1.05  # over the number that should just do, so that one more trial is usually the last
_ARCS_AT_ONCE = 200  # this bounds the memory that trials take


class Segment(NamedTuple):
    """One arc of a path. Its steps grow from `first_step_s` to `step_s`, then shrink to `last_step_s`."""

    arc: int
    start_s: float
    stop_s: float
    step_s: float
    first_step_s: float
    last_step_s: float

    def times_s(self) -> Floats:
        """Whole microseconds, as they are written. The end with the shorter step always takes the next."""
        rising = [self.start_s]
        falling = [self.stop_s]
        rising_step = self.first_step_s
        falling_step = self.last_step_s
        # Room for three steps is kept, so that those which fill the middle are not much shorter.
        while (step := min(rising_step, falling_step)) < self.step_s and falling[-1] - rising[-1] > 3 * step:
            if rising_step <= falling_step:
                rising.append(rising[-1] + step)
                rising_step *= _GROWTH
            else:
                falling.append(falling[-1] - step)
                falling_step *= _GROWTH
        count = ceil((falling[-1] - rising[-1]) / min(step, self.step_s))
        between = np.linspace(rising[-1], falling[-1], count + 1)
        return np.concatenate([rising[:-1], between, falling[-2::-1]]).round(6)


def segments(flight: Flight, satellite: int) -> list[Segment]:
    """A parked segment, one for each coast and each piece of a finite burn, and a parked segment."""
    arcs = _arcs_shown(flight, satellite)
    edges_s = _edges_s(flight, arcs)
    starts_s = edges_s[:-1]
    stops_s = edges_s[1:]
    batches = [slice(first, first + _ARCS_AT_ONCE) for first in range(0, len(arcs), _ARCS_AT_ONCE)]
    steps_s = np.concatenate([_steps_s(flight, arcs[x], starts_s[x], stops_s[x]) for x in batches])

    at_joints_s = np.min([_steps_at_joints_s(flight, arcs, stops_s[:-1]), steps_s[:-1], steps_s[1:]], axis=0)
    first_steps_s = np.append(steps_s[0], at_joints_s)
    last_steps_s = np.append(at_joints_s, steps_s[-1])
    columns = arcs, starts_s, stops_s, steps_s, first_steps_s, last_steps_s
    return [Segment(*row) for row in zip(*(each.tolist() for each in columns), strict=True)]


def _arcs_shown(flight: Flight, satellite: int) -> Ints:
    """All but the coasts that last no time and lie beside a finite burn."""
    arcs = flight.paths.arcs_of(satellite)
    chains = flight.paths.chains
    thrusts = chains.accelerations_m_s2[arcs] > 0
    inner = slice(1, -1)
    is_instant = np.diff(chains.starts_s[arcs])[1:] < _SHORTEST_S
    is_hidden = np.zeros(len(arcs), bool)
    is_hidden[inner] = is_instant & ~thrusts[inner] & (thrusts[:-2] | thrusts[2:])
    return arcs[~is_hidden]


def _edges_s(flight: Flight, arcs: Ints) -> Floats:
    """[arc + 1]: where the segments start and stop. One that is too short is widened at both ends."""
    scenario = flight.scenario
    parked_s = _PARKED_PERIODS * scenario.period_s
    edges_s = [-parked_s, *flight.paths.chains.starts_s[arcs[1:]].tolist(), scenario.duration_s + parked_s]
    for start in range(len(arcs)):
        lack_s = _SHORTEST_S - (edges_s[start + 1] - edges_s[start])
        if lack_s > 0:
            edges_s[start] -= lack_s / 2
            edges_s[start + 1] += lack_s / 2
    return np.array(edges_s)


def _steps_at_joints_s(flight: Flight, arcs: Ints, joints_s: Floats) -> Floats:
    """[arc − 1]: the longest step with which a reader may interpolate from each arc into the next."""
    before = flight.states(arcs[:-1], joints_s)[:, 3:]
    after = flight.states(arcs[1:], joints_s)[:, 3:]
    jump_km_s = np.linalg.norm(after - before, axis=1)
    accelerations_km_s2 = flight.paths.chains.accelerations_m_s2[arcs] / 1000
    jump_km_s2 = accelerations_km_s2[:-1] + accelerations_km_s2[1:]  # at most
    with np.errstate(divide="ignore"):
        return np.asarray(np.minimum(_ALLOWED_KM / jump_km_s, np.sqrt(_ALLOWED_KM / jump_km_s2)))


def _steps_s(flight: Flight, arcs: Ints, starts_s: Floats, stops_s: Floats) -> Floats:
    """[arc]: short enough for its sharpest bend, judged on its first revolution, since all are alike."""
    period_s = flight.scenario.period_s
    spans_s = stops_s - starts_s
    revolutions_s = period_s * flight.paths.apsides[:, arcs].mean(axis=0) ** 1.5
    counts = np.maximum(DEGREE + 1, np.ceil(FEWEST_STEPS_A_PERIOD * spans_s / period_s))
    trying = np.arange(len(arcs))
    while len(trying):
        steps_s = spans_s[trying] / counts[trying]
        judged = np.minimum(counts[trying], np.ceil(revolutions_s[trying] / steps_s) + DEGREE + 1)
        errors_km = _errors_km(flight, arcs[trying], starts_s[trying], steps_s, judged.astype(np.intp))
        is_coarse = errors_km > _ALLOWED_KM
        trying = trying[is_coarse]
        finer = (errors_km[is_coarse] / _ALLOWED_KM) ** (1 / (DEGREE + 1))
        counts[trying] = np.ceil(_EXTRA_STEPS * counts[trying] * finer)
    return np.asarray(spans_s / counts)


def _errors_km(flight: Flight, arcs: Ints, starts_s: Floats, steps_s: Floats, counts: Ints) -> Floats:
    """[arc]: the most that interpolation errs by in its first `counts` steps."""
    owner = np.repeat(np.arange(len(arcs)), counts + 1)  # [sample]
    step = np.arange(len(owner)) - np.searchsorted(owner, owner)
    positions = flight.states(arcs[owner], starts_s[owner] + step * steps_s[owner])[:, :3]
    differences = np.linalg.norm(np.diff(positions, DEGREE + 1, axis=0), axis=1)

    first_owner = owner[: len(differences)]
    is_in_one_arc = first_owner == owner[DEGREE + 1 :]
    largest = np.zeros(len(arcs))
    np.maximum.at(largest, first_owner[is_in_one_arc], differences[is_in_one_arc])
    return _ERROR_SHARE * largest
