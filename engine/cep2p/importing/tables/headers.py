"""Which field a column heading names, and in what unit."""

import re
import unicodedata
from typing import NamedTuple

from cep2p.importing.tables.longitudes import Side, heading_side
from cep2p.importing.tables.numbers import unit_factor
from cep2p.model.satellite import FLAGS

_SPELLINGS = {
    "name": (
        "name, satellite, satellite name, sat, sat name, spacecraft, spacecraft name, object, object name"
    ),
    "phase_deg": (
        "phase, phase angle, angle, position, slot angle, longitude, argument of latitude, "
        "argument latitude, arg of latitude, arg latitude, arg of lat, arg lat, aol"
    ),
    "latitude_deg": "latitude, lat, geodetic latitude, geocentric latitude, sub satellite latitude",
    "dry_mass_kg": ("dry mass, dry, mass dry, dry weight, structure mass, structural mass, empty mass"),
    "fuel_kg": (
        "fuel, fuel mass, current fuel, initial fuel, fuel remaining, remaining fuel, fuel level, "
        "fuel on board"
    ),
    "min_fuel_kg": (
        "min fuel, fuel min, min, min fuel mass, required fuel, fuel required, reserve, fuel reserve"
    ),
    "capacity_kg": ("capacity, tank, tank capacity, fuel capacity, tank size, max fuel, fuel max, max"),
    "isp_s": "isp, specific impulse, engine isp",
    "thrust_n": "thrust, max thrust, thrust max",
    "inclination_deg": "inclination, incl, inc, orbit inclination, orbital inclination",
    "raan_deg": (
        "raan, node, ascending node, right ascension of ascending node, "
        "right ascension of the ascending node, ra of asc node"
    ),
    "assumed": "assumed",
    "tanker": "tanker, is tanker",
    "keeps_slot": "keeps slot",
    "stays_put": "stays put",
    "keeps_fuel": "keeps fuel",
    "usage_kg_per_year": (
        "usage, usage kg per year, usage per year, annual usage, yearly usage, fuel usage, "
        "annual fuel usage, consumption, fuel consumption, annual consumption, station keeping"
    ),
    "catalogue_number": (
        "catalogue number, catalog number, catalogue no, catalog no, catalogue, catalog, norad, norad id, "
        "norad cat id, norad number, norad no, norad catalog number, satcat, satcat number"
    ),
}
_FIELDS = {each.replace(" ", ""): field for field, names in _SPELLINGS.items() for each in names.split(", ")}
_SYNONYMS = {"propellant": "fuel", "minimum": "min", "maximum": "max", "names": "name"}
_IDS = ("id", "satelliteid", "satid")
TEXT_FIELDS = ("name", "assumed", "catalogue_number", "epoch", "frame", "latitude_deg", *FLAGS)

# A longer heading names a field if it has a word from each of the field's first lists, and no words
# besides those, the field's last list and the fillers.
_FILLERS = "of the in on at to current official satellite sat spacecraft nominal estimated est greenwich"
_PHRASES = (
    ("name", "name", "object payload common full"),
    ("name", "name", "alternate", ""),
    (
        "phase_deg",
        "longitude lon long longitud longitudine länge längengrad position",
        "geo orbital orbit slot sub geodetic geographic",
    ),
    ("phase_deg", "slot location", "geo orbital", ""),
    ("dry_mass_kg", "dry empty", "mass weight", ""),
    ("min_fuel_kg", "min reserve required", "fuel", "mass level"),
    ("capacity_kg", "capacity max", "fuel tank", "mass load total"),
    ("fuel_kg", "fuel", "mass remaining left board onboard level initial available usable"),
    ("isp_s", "isp impulse", "specific engine thruster vacuum vac"),
    ("thrust_n", "thrust", "max total available rated peak level force engine thruster vacuum vac"),
)
_PLAIN, _LONG, _LAST_RESORT = range(3)
# In brackets: a footnote's number, a range of angles, or a remark made of fillers. Not a scale, as 1000 is.
_NO_UNIT = re.compile(
    r"\d?|(?:[-−]?180|0) ?(?:to|\.\.+|[-–]) ?\+?(?:180|360)|±180|"
    rf"[\s.+/-]*(?:(?:{'|'.join(_FILLERS.split())})\b[\s.]*)*"
)

# Units that mark a column as one of ours although its values cannot be converted.
_FOREIGN_UNITS = re.split(
    " ", "% pct percent l liters litres gal gallons oz ton tons slug slugs n kn km m min ms h kg deg s"
)


class Heading(NamedTuple):
    """Of two columns for one field, the one of lower `rank` is read. `side` is the way longitudes count."""

    field: str
    rank: int
    unit: str = ""
    side: Side | None = None


def recognise(text: str) -> Heading | None:
    """A unit in brackets is returned even if unknown, so that it can be refused rather than ignored."""
    if len(text) > 150:
        return None
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    text = " ".join(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).casefold().strip("#*: ").split())
    rest, side = heading_side(text)
    if not rest and side and re.search("°|deg|lon", text):
        return Heading("phase_deg", _LONG, side=side)
    if rest != text and (heading := _with_unit(rest)) and heading.field == "phase_deg":
        return heading._replace(side=side)
    return _with_unit(text)


def may_be_a_count(title: str, heading: Heading) -> bool:
    """Whether a heading that was taken for the phase, such as "Orbital slot", could head labels instead."""
    is_sure = heading.rank == _PLAIN or heading.unit or heading.side or "longitud" in title.casefold()
    return heading.field == "phase_deg" and not is_sure


def names_a_longitude(title: str, heading: Heading) -> bool:
    """Of a heading that was taken for the phase. A plain "Position" does not say."""
    return heading.rank == _LONG or bool(heading.side) or "longitud" in title.casefold()


def _with_unit(text: str) -> Heading | None:
    unknown = None
    if bracketed := re.fullmatch(r"(.*)[(\[]([^(\[]*)[)\]]", text) or re.fullmatch(
        r"(.*?)[(\[](.*)[)\]]", text
    ):
        outer, inner = bracketed[1].strip(), bracketed[2].strip().removeprefix("in ")
        if _NO_UNIT.fullmatch(inner):
            return _with_unit(outer)
        if inner.replace(" ", "").isalpha() and (heading := _named(f"{outer} {inner}")):
            return heading  # "Fuel (minimum)"
        if (heading := _named(outer)) and heading.field in TEXT_FIELDS:
            return heading
        unknown = heading and heading._replace(unit=inner)
        if unknown and unit_factor(unknown.field, inner):
            return unknown
    if not unknown and (heading := _named(text)):
        return heading
    for split in reversed(list(re.finditer(r"[\s_,/(\[-]+(?:in[\s_]+)?|(?=[°%])", text))):
        heading, unit = _named(text[: split.start()]), text[split.end() :]
        if (
            heading
            and heading.field not in TEXT_FIELDS
            and (unit_factor(heading.field, unit) or unit in _FOREIGN_UNITS)
        ):
            return heading._replace(unit=unit)
    run_together = re.fullmatch(r"(.*?)(kg|lbs?|deg|rad|s)", text)
    if run_together and (heading := _named(run_together[1])) and heading.field not in TEXT_FIELDS:
        return heading._replace(unit=run_together[2])
    if newtons := re.fullmatch(r"(?:max ?)?thrust([mk]?n|lbf)", text):
        return Heading("thrust_n", _PLAIN, newtons[1])
    return unknown


def _named(text: str) -> Heading | None:
    words = [_SYNONYMS.get(word, word) for word in re.findall(r"[^\W_]+|[%°]", text)]
    if field := _FIELDS.get("".join(words)):
        return Heading(field, _PLAIN)
    if "".join(words) in _IDS:
        return Heading("name", _LAST_RESORT + 1)
    telling = set(words).difference(_FILLERS.split())
    for field, *lists in _PHRASES:
        if all(telling.intersection(each.split()) for each in lists[:-1]) and telling <= set(
            " ".join(lists).split()
        ):
            return Heading(field, _LAST_RESORT if "alternate" in telling else _LONG)
    return None
