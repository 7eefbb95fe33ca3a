"""Which field a column heading names, and in what unit."""

import re
import unicodedata
from typing import NamedTuple

from cep2p.importing.tables.numbers import unit_factor

_SPELLINGS = {
    "name": (
        "name, satellite, satellite name, sat, sat name, spacecraft, spacecraft name, object, object name"
    ),
    "id": "id, satellite id, sat id",
    "phase_deg": ("phase, phase angle, angle, position, slot angle, argument of latitude, longitude"),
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
    "assumed": "assumed",
}
_FIELDS = {each.replace(" ", ""): field for field, names in _SPELLINGS.items() for each in names.split(", ")}
_SYNONYMS = {"propellant": "fuel", "minimum": "min", "maximum": "max"}
TEXT_FIELDS = ("name", "id", "assumed")


class Heading(NamedTuple):
    field: str
    unit: str


def recognise(text: str) -> Heading | None:
    """A unit in brackets is returned even if unknown, so that it can be refused rather than ignored."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).casefold().strip("#*: ")
    bracketed = re.fullmatch(r"([^(\[]*)[(\[](.*)[)\]]", text)
    if bracketed:
        inner = bracketed[2].strip().removeprefix("in ")
        if field := _field(f"{bracketed[1]} {inner}" if inner.isalpha() else ""):
            return Heading(field, "")  # "Fuel (minimum)"
        field = _field(bracketed[1])
        return Heading(field, "" if field in TEXT_FIELDS else inner) if field else None
    if field := _field(text):
        return Heading(field, "")
    for split in reversed(list(re.finditer(r"[\s_,/-]+(?:in[\s_]+)?|(?=[°%])", text))):
        field, unit = _field(text[: split.start()]), text[split.end() :]
        if field and field not in TEXT_FIELDS and (unit_factor(field, unit) or unit in _FOREIGN_UNITS):
            return Heading(field, unit)
    run_together = re.fullmatch(r"(.*?)(kg|lbs?|deg|rad|s)", text)
    field = _field(run_together[1]) if run_together else None
    return Heading(field, run_together[2]) if run_together and field and field not in TEXT_FIELDS else None


# Units that mark a column as one of ours although its values cannot be converted.
_FOREIGN_UNITS = re.split(
    " ", "% pct percent l liters litres gal gallons oz ton tons slug slugs n kn km m min ms h kg deg s"
)


def _field(text: str) -> str | None:
    return _FIELDS.get("".join(_SYNONYMS.get(word, word) for word in re.findall(r"[^\W_]+|[%°]", text)))
