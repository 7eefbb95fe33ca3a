"""From a table of Keplerian elements to mean orbits."""

import math
import re
from datetime import datetime
from typing import Any

import numpy as np

from cep2p.flight.motion.base import Polar, axes_of, state_of
from cep2p.formats.files import located
from cep2p.formats.words import listed
from cep2p.importing.orbits.elements import Catalogue, Elements, Floats, epoch_from, tidy
from cep2p.importing.orbits.mean import EARTH, MeanOrbit, averaged, check_orbit, shape, to_teme, to_utc
from cep2p.importing.tables.fleet import Fleet
from cep2p.importing.tables.grids import check_filled_rows
from cep2p.importing.tables.keplerian import (
    apsides_km,
    argument_of_perigee_deg,
    eccentricity_of,
    true_anomaly_deg,
)
from cep2p.importing.tables.rows import Row
from cep2p.model import checks
from cep2p.model.earth import EARTH_RADIUS_KM, MU_KM3_S2
from cep2p.model.errors import InputError
from cep2p.model.frames import DEFAULT_EPOCH
from cep2p.model.limits import MAX_ALTITUDE_KM

_ONE_SHELL_KM = 20  # J2 moves an osculating semi-major axis by up to 10 km either way


def is_keplerian(table: Fleet) -> bool:
    """Whether each row gives a whole orbit."""
    sizes = {"axis_km", "altitude_km", "motion_rate", "period_min"}
    is_sized = bool(table.columns & sizes) or {"perigee_km", "apogee_km"} <= table.columns
    return table.places == "arguments" and is_sized


def read_keplerian(table: Fleet, epoch: datetime | None) -> Catalogue:
    """`epoch` is that of a table which has none of its own."""
    check_filled_rows(len(table.labels))
    catalogue = Catalogue(notes=list(table.notes), is_dated="epoch" in table.columns or epoch is not None)
    records, states = [], []
    for place, (number, label) in enumerate(table.labels.items(), 1):
        known = str(label.get("catalogue_number", ""))
        name = tidy(label.get("name")) or known or f"s{place}"
        with catalogue.record(name, f"row {number}"):
            try:
                row = table.row(number)
            except InputError as error:
                raise InputError(str(error).removeprefix(f"row {number}: ")) from None
            moment = _epoch(row) if "epoch" in table.columns else epoch or DEFAULT_EPOCH
            state = _state(row)
            check_orbit(state)
            states.append(
                to_teme(state, row.orbit.get("frame", "TEME") if catalogue.is_dated else "TEME", moment)
            )
            records.append((name, known, number, moment))
    if not records:
        return catalogue
    given = np.array(states)
    means = averaged(given)
    is_osculating = _is_osculating(table.titles.get("axis_km", ""), given, means)
    for (name, known, number, moment), state in zip(records, means if is_osculating else given, strict=True):
        orbit = MeanOrbit(moment, state, EARTH)
        has_shape = _has_shape(table.row(number))
        catalogue.objects.append(Elements(name, known, "", f"row {number}", moment, orbit, number, has_shape))
    kind = "osculating elements, and converted to mean ones" if is_osculating else "mean elements"
    frame = ", on the equator and equinox of their date" * (
        catalogue.is_dated and "frame" not in table.columns
    )
    catalogue.notes.append(f"The table's orbits were taken as {kind}{frame}.")
    rounded = [name for name, _, number, _ in records if _lacks_perigee(table.row(number))]
    if rounded:
        catalogue.notes.append(
            f"No argument of perigee is given for {listed(rounded)}, so the eccentricity was not used."
        )
    return catalogue


def _has_shape(row: Row) -> bool:
    return eccentricity_of(row.orbit) is not None and not _lacks_perigee(row)


def _lacks_perigee(row: Row) -> bool:
    """Whether it has an eccentricity that points no known way."""
    perigee_deg = argument_of_perigee_deg(row.orbit, row.values["plane"].raan_deg)
    return perigee_deg is None and bool(eccentricity_of(row.orbit))


def _is_osculating(title: str, given: Floats, means: Floats) -> bool:
    """As the heading of the semi-major axis says. Or else as the orbits show: the satellites of a shell share
    a mean semi-major axis, while their osculating ones differ by kilometres round the ring."""
    if stated := re.search("mean|osc", title, re.IGNORECASE):
        return stated[0].lower() == "osc"

    def scatter_km(states: Floats) -> float:
        steps = np.diff(np.sort(shape(states).axis_km))
        return float(steps[steps < _ONE_SHELL_KM].sum())

    return scatter_km(means) < scatter_km(given) / 2


def _epoch(row: Row) -> datetime:
    if "epoch" not in row.orbit:
        raise InputError("its epoch is missing")
    text, system = row.orbit["epoch"], "UTC"
    while suffix := re.search(r"\s+([A-Za-z][A-Za-z1]+)$", text):  # in the heading, and maybe in the cell too
        text, system = text[: suffix.start()], suffix[1]
    return to_utc(epoch_from("the epoch", text), system)


def _state(row: Row) -> Floats:
    """Position and velocity in km and km/s, from r = p ÷ (1 + e·cos ν)."""
    if "plane" not in row.values or "phase_deg" not in row.values:
        raise InputError("its plane, or its place in that plane, is not given")
    plane, mean_deg = row.values["plane"], row.values["phase_deg"]
    axis_km, e = _axis_km(row.orbit), eccentricity_of(row.orbit) or 0.0
    perigee_deg = argument_of_perigee_deg(row.orbit, plane.raan_deg)
    if perigee_deg is None:
        perigee_deg = mean_deg  # at its perigee, a satellite is at its mean place
    anomaly_deg = true_anomaly_deg(mean_deg - perigee_deg, e)
    anomaly, rectum = math.radians(anomaly_deg), axis_km * (1 - e * e)
    speed, nearer = math.sqrt(MU_KM3_S2 / rectum), 1 + e * math.cos(anomaly)
    polar = Polar._make(np.array([rectum / nearer, 0, speed * e * math.sin(anomaly), speed * nearer]))
    angles = np.radians([plane.inclination_deg, plane.raan_deg, perigee_deg + anomaly_deg])
    return state_of(polar, axes_of(*angles)).ravel()


def _axis_km(orbit: dict[str, Any]) -> float:
    """The semi-major axis."""
    apsides = apsides_km(orbit)
    if "axis_km" in orbit:
        axis_km = orbit["axis_km"]
    elif "motion_rate" in orbit or ("period_min" in orbit and "altitude_km" not in orbit and not apsides):
        minutes = 1440 / max(orbit["motion_rate"], 1e-6) if "motion_rate" in orbit else orbit["period_min"]
        axis_km = math.cbrt(MU_KM3_S2 * (60 * checks.number("the period", minutes, 0, 1e10) / math.tau) ** 2)
    elif apsides:
        axis_km = sum(apsides) / 2
    elif "altitude_km" in orbit:
        axis_km = EARTH_RADIUS_KM + orbit["altitude_km"]
    else:
        raise InputError("its semi-major axis is not given")
    with located("the semi-major axis in km"):
        return checks.number("it", axis_km, EARTH_RADIUS_KM, EARTH_RADIUS_KM + MAX_ALTITUDE_KM)
