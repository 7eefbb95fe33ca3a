"""The columns of Keplerian elements in a table, and where they put a satellite in its own orbit.

The symbols are the usual ones: the eccentricity e, the node Ω, the argument of perigee ω, and the true,
eccentric and mean anomalies ν, E and M.
"""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from cep2p.importing.tables.grids import Cell
from cep2p.importing.tables.headers import Heading
from cep2p.importing.tables.numbers import unit_factor
from cep2p.model import checks
from cep2p.model.earth import EARTH_RADIUS_KM
from cep2p.model.errors import InputError

SIZES = ("axis_km", "altitude_km", "perigee_km", "apogee_km", "motion_rate", "period_min")
ANOMALIES = (
    "true_anomaly_deg",
    "mean_anomaly_deg",
    "true_longitude_deg",
    "mean_longitude_deg",
    "mean_argument_of_latitude_deg",
)
# Three ways to say where the perigee is: as a phase on the ring, as ω, and as Ω + ω.
PERIGEES = ("perigee_deg", "argument_of_perigee_deg", "longitude_of_perigee_deg")
ORBIT_FIELDS = (*SIZES, *ANOMALIES, *PERIGEES, "eccentricity", "epoch", "frame")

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
    "perigee_deg": "perigeephase phaseperigee",
    "longitude_of_perigee_deg": (
        "longitudeperigee longitudeperiapsis longitudepericenter longitudepericentre perigeelongitude "
        "lonperigee longperigee lonper varpi"
    ),
    "argument_of_perigee_deg": (
        "argumentperigee argumentperiapsis argumentpericenter argumentpericentre argperigee argperiapsis "
        "argpericenter argperi argper argp aop perigeeargument omega w ω"
    ),
    "true_anomaly_deg": "trueanomaly trueanom ta nu ν f θ theta",
    "mean_anomaly_deg": "meananomaly meananom ma m m0",
    "true_longitude_deg": "truelongitude",
    "mean_longitude_deg": "meanlongitude",
    "mean_argument_of_latitude_deg": "meanargumentlatitude meanarglatitude meanarglat meanaol",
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
    headings = dict(known)
    for column, heading in _headings_in(row).items():
        if heading.field != "perigee_deg":
            headings[column] = heading
        elif "phase" not in str(row[column]).casefold():
            # Such a table has no phases, and its angles count from each row's own node.
            headings[column] = heading._replace(field="argument_of_perigee_deg", rank=1)
    fields = {each.field for each in headings.values()}
    places = [str(row[i]) for i, each in headings.items() if each.field == "phase_deg"]
    is_placed = all(map(is_argument_of_latitude, places)) if places else not fields.isdisjoint(ANOMALIES)
    return headings if is_placed and {"inclination_deg", "raan_deg"} <= fields else {}


def shape_headings(row: Sequence[Cell]) -> dict[int, Heading]:
    """The eccentricity and the perigee in a table that is not Keplerian. A perigee alone says nothing.

    Beside longitudes, E and W are east and west. So "w" is never the perigee here, and "e" is the
    eccentricity only if there is a perigee too.
    """
    found = _headings_in(row)
    titles = {column: str(row[column]).strip().casefold() for column in found}
    perigees = {i: each for i, each in found.items() if each.field in PERIGEES and titles[i] != "w"}
    eccentricities = {
        i: each
        for i, each in found.items()
        if each.field == "eccentricity" and (perigees or titles[i] != "e")
    }
    return eccentricities | perigees if eccentricities else {}


def is_argument_of_latitude(title: str) -> bool:
    return bool(re.search(r"arg.*lat|^\W*(aol|u)(?![a-z])", title.casefold()))


def eccentricity_of(orbit: Mapping[str, Any]) -> float | None:
    """As it is given, or from the altitudes of the perigee and the apogee. None if the row has neither."""
    if "eccentricity" in orbit:
        return checks.number("the eccentricity", orbit["eccentricity"], 0, 0.99)
    if apsides := apsides_km(orbit):
        low, high = apsides
        return checks.number("the eccentricity", abs(high - low) / (high + low), 0, 0.99)
    return None


def apsides_km(orbit: Mapping[str, Any]) -> list[float]:
    """The radii of the perigee and the apogee; empty unless the row gives both."""
    altitudes = [orbit.get(each) for each in ("perigee_km", "apogee_km")]
    if None in altitudes:
        return []
    return [EARTH_RADIUS_KM + checks.number("an apsis", each, 0, 1e7) for each in altitudes]


def argument_of_perigee_deg(orbit: Mapping[str, Any], raan_deg: float) -> float | None:
    """None if the row gives neither ω nor Ω + ω."""
    if "argument_of_perigee_deg" in orbit:
        return float(orbit["argument_of_perigee_deg"])
    if "longitude_of_perigee_deg" in orbit:
        return float(orbit["longitude_of_perigee_deg"] - raan_deg)
    return None


def mean_argument_of_latitude_deg(
    orbit: Mapping[str, Any], raan_deg: float, true_deg: float | None
) -> float | None:
    """ω + M, or None if the row gives no place. `true_deg` is its argument of latitude ω + ν, if it has one.

    An orbit whose perigee is not given is taken as a circle.
    """
    perigee_deg = argument_of_perigee_deg(orbit, raan_deg)
    if true_deg is None and "true_longitude_deg" in orbit:
        true_deg = orbit["true_longitude_deg"] - raan_deg
    if true_deg is not None:
        if perigee_deg is None:
            return true_deg % 360
        return (perigee_deg + _mean_anomaly_deg(true_deg - perigee_deg, eccentricity_of(orbit) or 0.0)) % 360
    if "mean_argument_of_latitude_deg" in orbit:
        return float(orbit["mean_argument_of_latitude_deg"]) % 360
    if "mean_longitude_deg" in orbit:
        return float(orbit["mean_longitude_deg"] - raan_deg) % 360
    if orbit.keys().isdisjoint(ANOMALIES):
        return None
    if perigee_deg is None and orbit.get("eccentricity"):
        raise InputError("the argument of perigee is missing, and an anomaly counts from it")
    if "true_anomaly_deg" in orbit:
        true_deg = (perigee_deg or 0.0) + orbit["true_anomaly_deg"]
        return mean_argument_of_latitude_deg(orbit, raan_deg, true_deg)
    return float((perigee_deg or 0.0) + orbit["mean_anomaly_deg"]) % 360


def _mean_anomaly_deg(true_deg: float, e: float) -> float:
    """M = E − e·sin E, where tan E = √(1 − e²)·sin ν ÷ (e + cos ν)."""
    true = math.radians(true_deg)
    eccentric = math.atan2(math.sqrt(1 - e * e) * math.sin(true), e + math.cos(true))
    return math.degrees(eccentric - e * math.sin(eccentric))


def true_anomaly_deg(mean_deg: float, e: float) -> float:
    """Kepler's equation, M = E − e·sin E, by Newton's method. From π it converges for every ellipse."""
    mean, eccentric = math.radians(mean_deg % 360), math.pi
    for _ in range(30):
        eccentric -= (eccentric - e * math.sin(eccentric) - mean) / (1 - e * math.cos(eccentric))
    return math.degrees(math.atan2(math.sqrt(1 - e * e) * math.sin(eccentric), math.cos(eccentric) - e))


def _headings_in(row: Sequence[Cell]) -> dict[int, Heading]:
    return {i: each for i, cell in enumerate(row) if isinstance(cell, str) and (each := _recognised(cell))}


def _recognised(title: str) -> Heading | None:
    """A unit stands in brackets or as the last word. GMAT puts the spacecraft first, as in Sat.Earth.SMA."""
    title = unicodedata.normalize("NFKC", title.replace("º", "°")).strip()
    if len(title) > 80:
        return None
    title = re.sub(r"^(\w+\.)+(?=[A-Z]{2,}\w*$|Altitude$)", "", title)
    name, unit = title, ""
    if bracketed := re.fullmatch(r"(.*?)\s*[(\[](?:in )?([^(\[]*)[)\]]", title):
        name, unit = bracketed[1], bracketed[2].strip()
    if field := _field_in(name, unit):
        is_remark = unit == "-" or (field != "epoch" and _field(unit) == field)  # as in "Inclination (i)"
        is_plain = field != "epoch" or "epoch" in name.casefold()  # "Date" may be that of the launch
        return Heading(field, 0 if is_plain else 1, "" if is_remark else unit)
    words = re.fullmatch(r"(.*?)[\s_,]+(?:in )?([^\s_,]+)", title)
    if not words:
        return None
    name, unit = words.groups()
    field = _field_in(name, unit)
    if field is None or field in ("epoch", "frame") or not unit_factor(field, unit):
        return None
    return Heading(field, 0, unit)


def _field_in(name: str, unit: str) -> str | None:
    """A plain "Perigee" is an altitude, unless its unit is that of an angle."""
    field = _field(name)
    return "perigee_deg" if field == "perigee_km" and unit_factor("perigee_deg", unit) else field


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
