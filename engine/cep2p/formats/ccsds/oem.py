"""Orbit ephemeris messages: one for each satellite, with a segment between each two burns."""

from collections.abc import Iterator
from itertools import chain, pairwise
from math import ceil
from pathlib import Path
from threading import Event
from typing import NamedTuple

import numpy as np

from cep2p.formats.ccsds.folder import fill
from cep2p.formats.ccsds.frames import Flight, utc
from cep2p.formats.ccsds.messages import file_stem, header, metadata
from cep2p.formats.files import PathLike
from cep2p.formats.tables import require_found
from cep2p.model import checks
from cep2p.model.errors import InputError
from cep2p.model.plan import Plan

OEM_VERSIONS = ("3.0", "2.0", "1.0")

_PARKED_PERIODS = 0.1  # before the mission and after it, since burns fall on its first and last instants
_SHORTEST_S = 0.0007  # of a segment, so that two burns at one instant still show as two
_FEWEST_STEPS_A_PERIOD = 48
_MOST_STATES = 10_000_000
_DEGREE = 7
# Lagrange interpolation of degree 7 errs most in a segment's first and last steps: by this share of
# the positions' eighth difference.
_ERROR_SHARE = 0.016
_ALLOWED_KM = 0.00025  # a quarter of the metre that is promised
_STATES_AT_ONCE = 2000


class _Segment(NamedTuple):
    arc: int
    start_s: float
    stop_s: float
    steps: int


def export_oem(
    plan: Plan, folder: PathLike, *, version: str = OEM_VERSIONS[0], cancel: Event | None = None
) -> list[Path]:
    """Write one ephemeris per satellite, in place of an earlier plan's. Returns the files.

    If `cancel` is set before the last is written, the folder is left as it was and the list is empty.
    """
    require_found(plan)
    top = header(plan, "OEM", checks.choice("version", version, OEM_VERSIONS))
    scenario, flight, files, states = plan.scenario, Flight(plan), {}, 0
    _check_size(len(scenario.satellites) * scenario.duration_periods * _FEWEST_STEPS_A_PERIOD)
    for number in range(len(scenario.satellites)):
        if cancel is not None and cancel.is_set():
            return []
        segments = _segments(flight, number)
        _check_size(states := states + sum(each.steps for each in segments))
        files[f"{file_stem(scenario, number)}.oem"] = chain(top, _lines(flight, number, segments))
    return fill(folder, plan, ".oem", files, cancel)


def _check_size(states: float) -> None:
    if states > _MOST_STATES:
        raise InputError(
            f"the ephemerides would hold over {_MOST_STATES:,} states; export OPM maneuvers instead"
        )


def _segments(flight: Flight, number: int) -> list[_Segment]:
    scenario, starts = flight.scenario, flight.paths.starts_s[number, 1:]
    parked_s = _PARKED_PERIODS * scenario.period_s
    edges = [-parked_s, *starts[np.isfinite(starts)].tolist(), scenario.duration_s + parked_s]
    for arc in range(len(edges) - 1):
        if (lack_s := _SHORTEST_S - (edges[arc + 1] - edges[arc])) > 0:
            edges[arc : arc + 2] = edges[arc] - lack_s / 2, edges[arc + 1] + lack_s / 2
    return [
        _Segment(arc, *span, _steps(flight, number, arc, *span)) for arc, span in enumerate(pairwise(edges))
    ]


def _steps(flight: Flight, number: int, arc: int, start_s: float, stop_s: float) -> int:
    """Enough equal steps for the interpolation, judged on the arc's first revolution, as all are alike."""
    period_s, span_s = flight.scenario.period_s, stop_s - start_s
    revolution_s = period_s * flight.paths.apsides[:, number, arc].mean() ** 1.5
    steps = max(_DEGREE + 1, ceil(_FEWEST_STEPS_A_PERIOD * span_s / period_s))
    while True:
        step_s = span_s / steps
        times = start_s + step_s * np.arange(1 + min(steps, ceil(revolution_s / step_s) + _DEGREE + 1))
        differences = np.diff(flight.states(number, arc, times)[:, :3], _DEGREE + 1, axis=0)
        excess = _ERROR_SHARE * np.linalg.norm(differences, axis=1).max() / _ALLOWED_KM
        if excess <= 1:
            return steps
        _check_size(steps := ceil(1.05 * steps * excess ** (1 / (_DEGREE + 1))))


def _lines(flight: Flight, number: int, segments: list[_Segment]) -> Iterator[str]:
    scenario = flight.scenario
    for arc, start_s, stop_s, steps in segments:
        times = np.linspace(start_s, stop_s, steps + 1).round(6)
        first, last = utc(scenario, times[[0, -1]])
        yield from (
            "",
            "META_START",
            *metadata(scenario, number),
            f"START_TIME = {first}",
            f"STOP_TIME = {last}",
        )
        yield from ("INTERPOLATION = LAGRANGE", f"INTERPOLATION_DEGREE = {_DEGREE}", "META_STOP", "")
        for some in np.split(times, range(_STATES_AT_ONCE, len(times), _STATES_AT_ONCE)):
            for moment, state in zip(
                utc(scenario, some), flight.states(number, arc, some).tolist(), strict=True
            ):
                yield "{} {:.7f} {:.7f} {:.7f} {:.10f} {:.10f} {:.10f}".format(moment, *state)
