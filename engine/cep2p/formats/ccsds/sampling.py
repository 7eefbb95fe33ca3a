"""The instants at which an ephemeris gives states, chosen so that interpolation is good to a metre."""

from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from cep2p.flight.paths import Floats
from cep2p.formats.ccsds.frames import Flight

DEGREE = 7
FEWEST_STEPS_A_PERIOD = 48

_PARKED_PERIODS = 0.1  # before the mission and after it, since burns fall on its first and last instants
_SHORTEST_S = 0.0008  # of a segment, so that two burns at one instant still show as two
_ALLOWED_KM = 0.00025
# Lagrange interpolation of degree 7 errs most in a segment's first and last steps: by this share of
# the positions' eighth difference.
_ERROR_SHARE = 0.016
# Some readers interpolate straight across segments, and err by about a burn's ΔV times the step there.
# So steps start short at a burn, and each is this much longer than the last.
_GROWTH = 1.4


class Segment(NamedTuple):
    """One arc of a path. Its steps grow from `first_step_s` to `step_s`, then shrink to `last_step_s`."""

    arc: int
    start_s: float
    stop_s: float
    step_s: float
    first_step_s: float
    last_step_s: float

    def times_s(self) -> Floats:
        """Whole microseconds, as they are written."""
        rising, falling, steps = [self.start_s], [self.stop_s], [self.first_step_s, self.last_step_s]
        while (step := min(steps)) < self.step_s and falling[-1] - rising[-1] > 3 * step:
            side = steps.index(step)
            steps[side] *= _GROWTH
            if side:
                falling.append(falling[-1] - step)
            else:
                rising.append(rising[-1] + step)
        count = ceil((falling[-1] - rising[-1]) / min(step, self.step_s))
        between = np.linspace(rising[-1], falling[-1], count + 1)
        return np.concatenate([rising[:-1], between, falling[-2::-1]]).round(6)


def segments(flight: Flight, satellite: int) -> list[Segment]:
    """A parked segment, one between each two burns, and a parked segment."""
    scenario, burns_s = flight.scenario, flight.paths.chains.starts_s[flight.paths.arcs_of(satellite)[1:]]
    first = int(flight.paths.arcs_of(satellite)[0])
    parked_s = _PARKED_PERIODS * scenario.period_s
    edges = [-parked_s, *burns_s[np.isfinite(burns_s)].tolist(), scenario.duration_s + parked_s]
    for arc in range(len(edges) - 1):
        if (lack_s := _SHORTEST_S - (edges[arc + 1] - edges[arc])) > 0:
            edges[arc : arc + 2] = edges[arc] - lack_s / 2, edges[arc + 1] + lack_s / 2
    spans = list(pairwise(edges))
    steps = [_step_s(flight, first + arc, *span) for arc, span in enumerate(spans)]
    at_edges = [steps[0]]
    for arc, time_s in enumerate(edges[1:-1]):
        before, after = flight.states(first + arc + np.arange(2), np.full(2, time_s))[:, 3:]
        jump_km_s = max(float(np.linalg.norm(after - before)), 1e-12)
        at_edges.append(min(_ALLOWED_KM / jump_km_s, *steps[arc : arc + 2]))
    at_edges.append(steps[-1])
    return [
        Segment(first + arc, *span, steps[arc], *at_edges[arc : arc + 2]) for arc, span in enumerate(spans)
    ]


def _step_s(flight: Flight, arc: int, start_s: float, stop_s: float) -> float:
    """Short enough for the arc's sharpest bend, judged on its first revolution, since all are alike."""
    period_s, span_s = flight.scenario.period_s, stop_s - start_s
    revolution_s = period_s * flight.paths.apsides[:, arc].mean() ** 1.5
    count = max(DEGREE + 1, ceil(FEWEST_STEPS_A_PERIOD * span_s / period_s))
    while True:
        step_s = span_s / count
        times = start_s + step_s * np.arange(1 + min(count, ceil(revolution_s / step_s) + DEGREE + 1))
        differences = np.diff(flight.states(np.full(len(times), arc), times)[:, :3], DEGREE + 1, axis=0)
        excess = _ERROR_SHARE * np.linalg.norm(differences, axis=1).max() / _ALLOWED_KM
        if excess <= 1:
            return step_s
        count = ceil(1.05 * count * excess ** (1 / (DEGREE + 1)))
