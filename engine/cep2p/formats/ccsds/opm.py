"""Orbit parameter messages: one for each leg, since an OPM cannot express receiving fuel."""

from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from threading import Event

import numpy as np

from cep2p.flight.ledger import Entry, entries_of
from cep2p.flight.paths import Floats
from cep2p.flight.timeline import timelines
from cep2p.formats.ccsds.folder import fill
from cep2p.formats.ccsds.frames import Flight, utc
from cep2p.formats.ccsds.messages import file_stem, header, metadata
from cep2p.formats.files import PathLike
from cep2p.formats.tables import require_found
from cep2p.model.plan import Leg, Plan
from cep2p.model.scenario import Scenario


def export_opm(plan: Plan, folder: PathLike, *, cancel: Event | None = None) -> list[Path]:
    """Write one file per leg, in place of an earlier plan's. Returns the files; `cancel` is as for OEM."""
    require_found(plan)
    scenario = plan.scenario
    top = header(plan, "OPM", "3.0")
    departures = iter(_departures(plan))
    files = {}
    for number, line in enumerate(timelines(plan)):
        burns = (entry for entry in entries_of(line) if entry.burn)
        for place, (_, leg) in enumerate(line.travels, 1):
            name = f"{file_stem(scenario, number)}-{leg.trip}"
            if leg.trip == "forward" and len(line.travels) > 2:
                name += f"-{place:03d}"
            entries = list(islice(burns, len(leg.burns)))
            files[f"{name}.opm"] = chain(top, _lines(scenario, number, next(departures), leg, entries))
    return fill(folder, plan, ".opm", files, cancel)


def _departures(plan: Plan) -> Floats:
    """[leg, 6]: the state just before its first burn. Legs are in the order of the satellites."""
    flight = Flight(plan)
    chains = flight.paths.chains
    return flight.states(chains.departures, chains.starts_s[chains.departures + 1])


def _lines(scenario: Scenario, number: int, state: Floats, leg: Leg, entries: list[Entry]) -> Iterator[str]:
    first = entries[0]
    yield from metadata(scenario, number)
    yield f"EPOCH = {utc(scenario, first.start_s)[0]}"
    yield from (f"{axis} = {value:.9f} [km]" for axis, value in zip("XYZ", state[:3], strict=True))
    yield from (f"{axis}_DOT = {value:.12f} [km/s]" for axis, value in zip("XYZ", state[3:], strict=True))
    yield f"MASS = {scenario.satellites[number].dry_mass_kg + first.before_kg:.6f} [kg]"
    ignitions = utc(scenario, [burn.time_s for burn in leg.burns])
    for entry, burn, ignition in zip(entries, leg.burns, ignitions, strict=True):
        yield from (
            f"MAN_EPOCH_IGNITION = {ignition}",
            f"MAN_DURATION = {_seconds(burn.duration_s)} [s]",
            f"MAN_DELTA_MASS = {entry.after_kg - entry.before_kg:.9E} [kg]",
            "MAN_REF_FRAME = RTN",
            f"MAN_DV_1 = {burn.radial_m_s / 1000:.14f} [km/s]",
            f"MAN_DV_2 = {burn.along_track_m_s / 1000:.14f} [km/s]",
            f"MAN_DV_3 = {burn.cross_track_m_s / 1000:.14f} [km/s]",
        )


def _seconds(duration_s: float) -> str:
    """To the microsecond, as the ignition is, and with no exponent."""
    return np.format_float_positional(float(duration_s), precision=6, trim="0")
