"""Orbit parameter messages: one for each leg, since an OPM cannot express receiving fuel."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from threading import Event

import numpy as np

from cep2p.flight.ledger import Entry, entries_of
from cep2p.flight.timeline import timelines
from cep2p.formats.ccsds.folder import fill
from cep2p.formats.ccsds.frames import Flight, utc
from cep2p.formats.ccsds.messages import file_stem, header, metadata
from cep2p.formats.files import PathLike
from cep2p.formats.tables import require_found
from cep2p.model.plan import Leg, Plan


def export_opm(plan: Plan, folder: PathLike, *, cancel: Event | None = None) -> list[Path]:
    """Write one file per leg, in place of an earlier plan's. Returns the files; `cancel` is as for OEM."""
    require_found(plan)
    scenario, flight, top, files = plan.scenario, Flight(plan), header(plan, "OPM", "3.0"), {}
    for number, line in enumerate(timelines(plan)):
        burns, arc = [entry for entry in entries_of(line) if entry.leg], 0
        for place, (_, leg) in enumerate(line.travels, 1):
            numbered = f"-{place:03d}" * (leg.trip == "forward" and len(line.travels) > 2)
            lines = _lines(flight, number, arc, leg, burns[arc : arc + len(leg.burns)])
            files[f"{file_stem(scenario, number)}-{leg.trip}{numbered}.opm"] = chain(top, lines)
            arc += len(leg.burns)
    return fill(folder, plan, ".opm", files, cancel)


def _lines(flight: Flight, number: int, arc: int, leg: Leg, entries: list[Entry]) -> Iterator[str]:
    scenario, first = flight.scenario, entries[0]
    state = flight.states(number, arc, np.array([first.start_s]))[0]
    yield from metadata(scenario, number)
    yield f"EPOCH = {utc(scenario, first.start_s)[0]}"
    yield from (f"{axis} = {value:.9f} [km]" for axis, value in zip("XYZ", state[:3], strict=True))
    yield from (f"{axis}_DOT = {value:.12f} [km/s]" for axis, value in zip("XYZ", state[3:], strict=True))
    yield f"MASS = {scenario.satellites[number].dry_mass_kg + first.before_kg:.6f} [kg]"
    for entry, burn in zip(entries, leg.burns, strict=True):
        yield from (
            f"MAN_EPOCH_IGNITION = {utc(scenario, burn.time_s)[0]}",
            "MAN_DURATION = 0.0 [s]",
            f"MAN_DELTA_MASS = {entry.after_kg - entry.before_kg:.9E} [kg]",
            "MAN_REF_FRAME = RTN",
            f"MAN_DV_1 = {burn.radial_m_s / 1000:.14f} [km/s]",
            f"MAN_DV_2 = {burn.along_track_m_s / 1000:.14f} [km/s]",
            f"MAN_DV_3 = {burn.cross_track_m_s / 1000:.14f} [km/s]",
        )
