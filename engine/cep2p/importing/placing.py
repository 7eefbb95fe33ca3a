"""Where a fleet table's rows lie on one ring: their planes, and the phases that their places stand for."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from cep2p.flight.motion.base import axes_of
from cep2p.importing.tables.fleet import Fleet
from cep2p.model.errors import InputError
from cep2p.model.longitudes import (
    GEOSYNCHRONOUS_KM,
    drift_deg_a_day,
    has_longitudes,
    is_geosynchronous,
    phase_at,
)
from cep2p.model.planes import EQUATOR, Plane, is_too_tilted, normal_of, too_tilted_text
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario

_NOTABLE_DRIFT_DEG = 0.1  # a day: a station-keeping box is about that wide


def on_one_ring(satellites: Sequence[Satellite]) -> tuple[list[Satellite], Plane | None, list[str]]:
    """Those within the limit of tilt, the ring's plane, and notes. The ring is on the equator if that suits
    them all, and otherwise in the plane that is nearest to the rest."""
    planes = [each.plane for each in satellites if each.plane]
    if not planes:
        return list(satellites), None, []
    ring, notes = None, []
    if any(is_too_tilted(each, EQUATOR) for each in planes):
        normals = np.array([normal_of(each) for each in planes])
        ring = planes[np.linalg.norm(normals[:, None] - normals, axis=2).sum(axis=1).argmin()]
        notes.append(
            f"The ring's plane is inclined {ring.inclination_deg:g}°, with its node at {ring.raan_deg:g}°."
        )
    kept = []
    for each in satellites:
        if ring and each.plane and is_too_tilted(each.plane, ring):
            notes.append(f"Left out: {each.name}, because {too_tilted_text(each.plane, ring)}.")
        else:
            kept.append(each)
    return kept, ring, [*notes, "The table gives planes, which only the drift transfer model flies."]


def phase_on_ring(ring: Plane, plane: Plane, argument_deg: float) -> float:
    """The angle from the ring's node to under a satellite that is this far from its own."""
    position = axes_of(*np.radians([plane.inclination_deg, plane.raan_deg, argument_deg]))[0]
    node, ahead, _ = axes_of(*np.radians([ring.inclination_deg, ring.raan_deg, 0]))
    return round(math.degrees(math.atan2(position @ ahead, position @ node)) % 360, 6) % 360


def phase_of_row(table: Fleet, number: int, ring: Scenario) -> float | None:
    """The phase on this ring that a row's place stands for. None if it has none, or none on this ring."""
    values = table.row(number).values
    if "phase_deg" not in values:
        return None
    place_deg: float = values["phase_deg"]
    if table.places == "phases":
        return place_deg
    if table.places == "longitudes":
        return phase_at(ring, place_deg) if has_longitudes(ring) or ring.phases_are_longitudes else None
    if "plane" not in values:
        return None
    return round(phase_on_ring(ring.ring_plane, values["plane"], place_deg) - ring.phase_zero_deg, 6) % 360


def from_arguments(satellites: Sequence[Satellite], ring: Plane) -> list[Satellite]:
    """Each `phase_deg` holds a mean argument of latitude, unless it is assumed, and becomes a phase."""
    return [
        replace(x, phase_deg=phase_on_ring(ring, x.plane, x.phase_deg))
        if x.plane and "phase_deg" not in x.assumed
        else x
        for x in satellites
    ]


def longitude_notes(table: Fleet, rows: Iterable[int], altitude_km: float) -> list[str]:
    """Raises InputError if the longitudes are those of ground tracks, which say nothing of a ring's
    phases."""
    if is_geosynchronous(altitude_km):
        drift_deg = drift_deg_a_day(altitude_km)
        side = "east" if drift_deg > 0 else "west"
        drifting = (
            f"At {altitude_km:,g} km the ring drifts {abs(drift_deg):.2f}° {side} "
            f"a day. It keeps its longitudes at {GEOSYNCHRONOUS_KM:,g} km."
        )
        return [drifting] * (abs(drift_deg) > _NOTABLE_DRIFT_DEG)
    for number in rows:
        values, orbit, _ = table.row(number)
        if _is_off_the_equator(orbit.get("latitude_deg", "0"), values.get("plane")):
            raise InputError(
                f"row {number}: the satellite is off the equator, and at {altitude_km:,g} km its "
                "longitude is only a point on a ground track. Give each satellite's phase, or its orbit"
            )
    return [
        f"At {altitude_km:,g} km no satellite keeps a longitude. The longitudes were taken as those of one "
        "instant, the epoch, on an equatorial ring."
    ]


def _is_off_the_equator(latitude: str, plane: Plane | None) -> bool:
    """By a degree or more, however the latitude is written."""
    whole_degrees = re.match(r"[^\d.,]*0*[1-9](?![\d.,]*[eE]-)", latitude)
    return bool(whole_degrees) or (plane is not None and plane.inclination_deg >= 1)
