"""Orbit ephemeris messages: one for each satellite, with a segment for each coast and each burn."""

from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from threading import Event

import numpy as np

from cep2p.flight.paths import Floats, Ints
from cep2p.formats.ccsds.folder import fill
from cep2p.formats.ccsds.frames import Flight, utc
from cep2p.formats.ccsds.messages import file_stem, header, metadata
from cep2p.formats.ccsds.sampling import DEGREE, FEWEST_STEPS_A_PERIOD, Segment, segments
from cep2p.formats.files import PathLike
from cep2p.formats.tables import require_found
from cep2p.model import checks
from cep2p.model.errors import InputError
from cep2p.model.plan import Plan

OEM_VERSIONS = ("3.0", "2.0", "1.0")

_MOST_STATES = 10_000_000
_STATES_AT_ONCE = 2000


def export_oem(
    plan: Plan, folder: PathLike, *, version: str = OEM_VERSIONS[0], cancel: Event | None = None
) -> list[Path]:
    """Write one ephemeris per satellite, in place of an earlier plan's. Returns the files.

    If `cancel` is set before the last is written, the folder is left as it was and the list is empty.
    """
    require_found(plan)
    top = header(plan, "OEM", checks.choice("version", version, OEM_VERSIONS))
    scenario = plan.scenario
    _check_size(len(scenario.satellites) * scenario.duration_periods * FEWEST_STEPS_A_PERIOD)
    flight = Flight(plan)
    files = {}
    states = 0
    for number in range(len(scenario.satellites)):
        if cancel is not None and cancel.is_set():
            return []
        parts = segments(flight, number)
        states += sum(len(each.times_s()) for each in parts)
        _check_size(states)
        files[f"{file_stem(scenario, number)}.oem"] = chain(top, _lines(flight, number, parts))
    return fill(folder, plan, ".oem", files, cancel)


def _check_size(states: float) -> None:
    if states > _MOST_STATES:
        raise InputError(
            f"the ephemerides would hold over {_MOST_STATES:,} states; export OPM maneuvers instead"
        )


def _lines(flight: Flight, number: int, parts: list[Segment]) -> Iterator[str]:
    scenario = flight.scenario
    times_s = [each.times_s() for each in parts]
    counts = [len(each) for each in times_s]
    states = _state_lines(flight, np.repeat([each.arc for each in parts], counts), np.concatenate(times_s))
    starts = utc(scenario, [each[0] for each in times_s])
    stops = utc(scenario, [each[-1] for each in times_s])
    description = metadata(scenario, number)
    for start, stop, count in zip(starts, stops, counts, strict=True):
        yield from ("", "META_START", *description, f"START_TIME = {start}", f"STOP_TIME = {stop}")
        yield from ("INTERPOLATION = LAGRANGE", f"INTERPOLATION_DEGREE = {DEGREE}", "META_STOP", "")
        yield from islice(states, count)


def _state_lines(flight: Flight, arcs: Ints, times_s: Floats) -> Iterator[str]:
    for first in range(0, len(times_s), _STATES_AT_ONCE):
        some = slice(first, first + _STATES_AT_ONCE)
        states = flight.states(arcs[some], times_s[some]).tolist()
        for moment, state in zip(utc(flight.scenario, times_s[some]), states, strict=True):
            yield "{} {:.7f} {:.7f} {:.7f} {:.10f} {:.10f} {:.10f}".format(moment, *state)
