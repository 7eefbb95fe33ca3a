"""The columns of a table of Keplerian elements, and where they put a satellite in its own orbit."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from cep2p.importing.tables.grids import Cell
from cep2p.importing.tables.headers import Heading
from cep2p.importing.tables.numbers import unit_factor
from cep2p.model import checks
from cep2p.model.errors import InputError

SIZES = ("axis_km", "altitude_km", "perigee_km", "apogee_km", "motion_rate", "period_min")
ANOMALIES = ("true_anomaly_deg", "mean_anomaly_deg", "true_longitude_deg", "mean_longitude_deg")
ORBIT_FIELDS = (*SIZES, *ANOMALIES, "eccentricity", "perigee_deg", "epoch", "frame")

# Without spaces, punctuation, the words "of" and "the", and a leading "mean" or "osculating".
_SPELLINGS = {
    "axis_km": "semimajoraxis semimajor sma a",
    "altitude_km": "altitude alt height orbitaltitude h",
    "perigee_km": "perigee perigeealtitude perigeeheight periapsisaltitude hp",
    "apogee_km": "apogee apogeealtitude apogeeheight apoapsisaltitude ha",
    "motion_rate": "meanmotion",
    "period_min": "period orbitalperiod orbitperiod",
    "eccentricity": "eccentricity eccen ecc e",
    "inclination_deg": "inclination incl inc i",
    "raan_deg": "raan node ascendingnode longitudeascendingnode raascnode rightascension Ω Omega",
    "perigee_deg": (
        "argumentperigee argumentperiapsis argumentpericenter argumentpericentre argperigee argperiapsis "
        "argpericenter argperi argper argp aop perigeeargument omega w ω"
    ),
    "true_anomaly_deg": "trueanomaly trueanom ta nu ν f θ theta",
    "mean_anomaly_deg": "meananomaly meananom ma m m0",
    "true_longitude_deg": "truelongitude",
    "mean_longitude_deg": "meanlongitude",
    "phase_deg": "u",
    "epoch": "epoch epochutc utc date time datetime timeutc utcg utcgregorian",
    "frame": "frame refframe referenceframe coordinatesystem",
}
_FIELDS = {each: field for field, names in _SPELLINGS.items() for each in names.split()}


def orbit_headings(row: Sequence[Cell], known: Mapping[int, Heading]) -> dict[int, Heading]:
    """The `known` headings and those of elements, if the row heads a Keplerian table; otherwise nothing.

    That needs a plane and a place in it: an anomaly, or an argument of latitude. A table that also has
    phases or longitudes is read by those.
    """
    found = {i: each for i, cell in enumerate(row) if isinstance(cell, str) and (each := _recognised(cell))}
    headings = {**known, **found}
    fields = {each.field for each in headings.values()}
    places = [str(row[i]) for i, each in headings.items() if each.field == "phase_deg"]
    is_placed = all(map(is_argument_of_latitude, places)) if places else not fields.isdisjoint(ANOMALIES)
    return headings if is_placed and {"inclination_deg", "raan_deg"} <= fields else {}


def is_argument_of_latitude(title: str) -> bool:
    return bool(re.search(r"arg.*lat|^\W*(aol|u)(?![a-z])", title.casefold()))


def argument_of_latitude_deg(orbit: Mapping[str, Any], raan_deg: float) -> float | None:
    """u = ω + ν, or the true longitude less the node. None if the row has no anomaly."""
    e = checks.number("the eccentricity", orbit.get("eccentricity", 0.0), 0, 0.999)
    if "true_longitude_deg" in orbit:
        return float(orbit["true_longitude_deg"] - raan_deg) % 360
    if orbit.keys().isdisjoint(ANOMALIES):
        return None
    if e and "perigee_deg" not in orbit:
        raise InputError("the argument of perigee is missing, and an anomaly counts from it")
    perigee_deg = orbit.get("perigee_deg", 0.0)
    if "true_anomaly_deg" in orbit:
        return float(perigee_deg + orbit["true_anomaly_deg"]) % 360
    mean_deg = orbit.get("mean_anomaly_deg", orbit.get("mean_longitude_deg", 0) - raan_deg - perigee_deg)
    return float(perigee_deg + _true_anomaly_deg(mean_deg, e)) % 360


def _true_anomaly_deg(mean_deg: float, e: float) -> float:
    """Kepler's equation, M = E − e·sin E, by Newton's method. From π it converges for every ellipse."""
    mean, eccentric = math.radians(mean_deg % 360), math.pi
    for _ in range(30):
        eccentric -= (eccentric - e * math.sin(eccentric) - mean) / (1 - e * math.cos(eccentric))
    return math.degrees(math.atan2(math.sqrt(1 - e * e) * math.sin(eccentric), math.cos(eccentric) - e))


def _recognised(title: str) -> Heading | None:
    """A unit stands in brackets or as the last word. GMAT puts the spacecraft first, as in Sat.Earth.SMA."""
    title = unicodedata.normalize("NFKC", title.replace("º", "°")).strip()
    if len(title) > 80:
        return None
    title = re.sub(r"^(\w+\.)+(?=[A-Z]{2,}\w*$|Altitude$)", "", title)
    name, unit = title, ""
    if bracketed := re.fullmatch(r"(.*?)\s*[(\[](?:in )?([^(\[]*)[)\]]", title):
        name, unit = bracketed[1], bracketed[2].strip()
    if field := _field(name):
        if field == "perigee_km" and unit_factor("perigee_deg", unit):
            field = "perigee_deg"
        is_remark = unit == "-" or (field != "epoch" and _field(unit) == field)  # as in "Inclination (i)"
        is_plain = field != "epoch" or "epoch" in name.casefold()  # "Date" may be that of the launch
        return Heading(field, 0 if is_plain else 1, "" if is_remark else unit)
    words = re.fullmatch(r"(.*?)[\s_,]+(?:in )?([^\s_,]+)", title)
    if words and (field := _field(words[1])) not in (None, "epoch", "frame") and unit_factor(field, words[2]):
        return Heading(field, 0, words[2])
    return None


def _field(name: str) -> str | None:
    """The two omegas differ only in their case. A symbol may stand beside its name, as in "SMA a"."""
    words = [each for each in re.findall(r"[^\W_]+", name) if each.casefold() not in ("of", "the")]
    if len(words) == 1 and words[0] in _FIELDS:
        return _FIELDS[words[0]]
    key = "".join(words).casefold()
    field = _FIELDS.get(key) or _FIELDS.get(re.sub("^(mean|osculating)", "", key))
    if not field and len(words) > 1 and len(words[-1]) == 1:
        return field if (field := _field(" ".join(words[:-1]))) == _field(words[-1]) else None
    return field
