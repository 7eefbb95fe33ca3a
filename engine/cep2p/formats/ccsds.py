"""CCSDS 502.0-B-3 messages in keyword form: OEM ephemerides and OPM maneuvers."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from math import ceil
from pathlib import Path

import numpy as np

from cep2p.flight.ledger import ledger
from cep2p.flight.paths import Floats, Paths
from cep2p.formats.files import PathLike, write_atomically
from cep2p.formats.tables import require_found
from cep2p.model.errors import InputError
from cep2p.model.plan import Plan
from cep2p.model.scenario import Plane, Scenario

DEFAULT_EPOCH = datetime(2000, 1, 1, 12, tzinfo=UTC)
DEFAULT_PLANE = Plane(0, 0)
_STATES_PER_PERIOD = 48
_MOST_STATES = 10_000_000
_DEGREE = 7


def export_oem(plan: Plan, folder: PathLike) -> list[Path]:
    """Write one ephemeris per satellite, with a new segment at each burn. Returns the files."""
    require_found(plan)
    scenario = plan.scenario
    if len(scenario.satellites) * scenario.duration_periods * _STATES_PER_PERIOD > _MOST_STATES:
        raise InputError(
            f"the ephemerides would hold over {_MOST_STATES:,} states; export OPM maneuvers instead"
        )
    paths = Paths.of(plan)
    return [
        _write(folder, f"{_file_stem(scenario, number)}.oem", _ephemeris(scenario, paths, number))
        for number in range(paths.count)
    ]


def export_opm(plan: Plan, folder: PathLike) -> list[Path]:
    """Write one file per leg, since an OPM cannot express receiving fuel. Returns the files."""
    require_found(plan)
    scenario, paths, files = plan.scenario, Paths.of(plan), []
    burns = [entry for entry in ledger(plan) if entry.leg]
    for number, body in enumerate(scenario.satellites):
        own = [entry for entry in burns if entry.satellite == body.name]
        for leg in dict.fromkeys(entry.leg for entry in own if entry.leg):
            entries = [entry for entry in own if entry.leg is leg]
            first = entries[0]
            state = _states(scenario, paths, number, own.index(first), np.array([first.start_s]))[0]
            lines = [
                *_header(scenario, "OPM"),
                *_metadata(scenario, number),
                f"EPOCH = {_utc(scenario, first.start_s)}",
            ]
            lines += [f"{axis} = {value:.9f} [km]" for axis, value in zip("XYZ", state[:3], strict=True)]
            lines += [
                f"{axis}_DOT = {value:.12f} [km/s]" for axis, value in zip("XYZ", state[3:], strict=True)
            ]
            lines.append(f"MASS = {body.dry_mass_kg + first.before_kg:.6f} [kg]")
            for entry, burn in zip(entries, leg.burns, strict=True):
                lines += [
                    f"MAN_EPOCH_IGNITION = {_utc(scenario, burn.time_s)}",
                    "MAN_DURATION = 0.0 [s]",
                    f"MAN_DELTA_MASS = {entry.after_kg - entry.before_kg:.9E} [kg]",
                    "MAN_REF_FRAME = RTN",
                    f"MAN_DV_1 = {burn.radial_m_s / 1000:.14f} [km/s]",
                    f"MAN_DV_2 = {burn.along_track_m_s / 1000:.14f} [km/s]",
                    "MAN_DV_3 = 0.0 [km/s]",
                ]
            files.append(_write(folder, f"{_file_stem(scenario, number)}-{leg.trip}.opm", iter(lines)))
    return files


def frame_text(scenario: Scenario) -> list[str]:
    """The defaults that stand in for what the scenario does not say."""
    return [
        *(
            []
            if scenario.epoch
            else [f"The scenario has no epoch: {DEFAULT_EPOCH:%Y-%m-%d %H:%M} UTC is assumed."]
        ),
        *(
            []
            if scenario.plane
            else ["The scenario has no plane: the equator is assumed, with phase 0 on the X axis."]
        ),
    ]


def _ephemeris(scenario: Scenario, paths: Paths, number: int) -> Iterator[str]:
    yield from _header(scenario, "OEM")
    edges = np.minimum([*paths.starts_s[number], np.inf], scenario.duration_s)
    for arc, (start, stop) in enumerate(pairwise(edges)):
        if stop - start < 1e-3:
            continue
        count = max(_DEGREE, ceil(_STATES_PER_PERIOD * (stop - start) / scenario.period_s))
        times = np.linspace(float(start), float(stop), count + 1).round(6)
        yield from ("", "META_START", *_metadata(scenario, number))
        yield from (f"START_TIME = {_utc(scenario, times[0])}", f"STOP_TIME = {_utc(scenario, times[-1])}")
        yield from ("INTERPOLATION = LAGRANGE", f"INTERPOLATION_DEGREE = {_DEGREE}", "META_STOP", "")
        for time_s, state in zip(times, _states(scenario, paths, number, arc, times).tolist(), strict=True):
            yield "{} {:.7f} {:.7f} {:.7f} {:.10f} {:.10f} {:.10f}".format(_utc(scenario, time_s), *state)


def _states(scenario: Scenario, paths: Paths, number: int, arc: int, times: Floats) -> Floats:
    """[time, 6]: inertial position in km and velocity in km/s."""
    plane = scenario.plane or DEFAULT_PLANE
    tilt, node = np.radians([plane.inclination_deg, plane.raan_deg])
    ascending = np.array([np.cos(node), np.sin(node), 0])
    onward = np.array([-np.sin(node) * np.cos(tilt), np.cos(node) * np.cos(tilt), np.sin(tilt)])
    radius, phase, radial, along = (field[:, None] for field in paths.on_arc(number, arc, times))
    angle = phase + paths.rate * times[:, None]
    up, forward = (
        np.cos(angle) * ascending + np.sin(angle) * onward,
        np.cos(angle) * onward - np.sin(angle) * ascending,
    )
    return np.hstack(
        [scenario.radius_km * radius * up, scenario.speed_m_s / 1000 * (radial * up + along * forward)]
    )


def _header(scenario: Scenario, kind: str) -> list[str]:
    comments = ["Two-body motion with impulsive burns.", *frame_text(scenario)]
    created = f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"
    return [
        f"CCSDS_{kind}_VERS = 3.0",
        *(f"COMMENT {each}" for each in comments),
        created,
        "ORIGINATOR = CEP2P",
    ]


def _metadata(scenario: Scenario, number: int) -> list[str]:
    name = _ascii(scenario.satellites[number].name, r"[^ -~]|[\[\]=]") or f"SATELLITE {number + 1}"
    frame = (
        ["REF_FRAME = TEME", f"REF_FRAME_EPOCH = {_utc(scenario, 0)}"]
        if scenario.plane
        else ["REF_FRAME = EME2000"]
    )
    return [
        f"OBJECT_NAME = {name}",
        "OBJECT_ID = UNKNOWN",
        "CENTER_NAME = EARTH",
        *frame,
        "TIME_SYSTEM = UTC",
    ]


def _utc(scenario: Scenario, time_s: float) -> str:
    moment = (scenario.epoch or DEFAULT_EPOCH) + timedelta(seconds=float(time_s))
    return moment.replace(tzinfo=None).isoformat(timespec="microseconds")


def _ascii(text: str, unwanted: str) -> str:
    plain = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return re.sub(unwanted, "_", plain).strip()[:200]


def _file_stem(scenario: Scenario, number: int) -> str:
    """Numbered, so that names which differ only in case or punctuation get different files."""
    return f"{number + 1:03d}-{_ascii(scenario.satellites[number].name, r'[^A-Za-z0-9-]')[:60]}"


def _write(folder: PathLike, name: str, lines: Iterator[str]) -> Path:
    Path(folder).mkdir(parents=True, exist_ok=True)
    write_atomically(Path(folder) / name, "\n".join(lines) + "\n")
    return Path(folder) / name
