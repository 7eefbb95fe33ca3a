"""CCSDS orbit mean-elements messages, as JSON, XML, KVN or a table."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from cep2p.formats.files import located
from cep2p.formats.scenario_json import FORMAT, parse_json
from cep2p.importing.orbits.elements import (
    Catalogue,
    Elements,
    MeanElements,
    check_count,
    epoch_from,
    require_sgp4,
    sgp4_model,
    tidy,
)
from cep2p.importing.tables.grids import Grid
from cep2p.importing.tables.markup import elements_in, local
from cep2p.importing.tables.numbers import parse_number
from cep2p.model import checks
from cep2p.model.earth import MU_KM3_S2
from cep2p.model.errors import InputError, quoted

_EXPECTED = {
    "CENTER_NAME": "EARTH",
    "REF_FRAME": "TEME.*",
    "TIME_SYSTEM": "UTC",
    "MEAN_ELEMENT_THEORY": r"((SGP4?|SDP4|TLE)[/ ,-]*)+",
}
# What to multiply by to get the unit that the standard prescribes, which comes first.
_ANGLE = {"deg": 1.0, "°": 1.0, "degree": 1.0, "rad": 180 / math.pi, "radian": 180 / math.pi}
_RATE = {
    f"{angle}/{time}": turns * per_day
    for angle, turns in {"rev": 1.0, "deg": 1 / 360, "rad": 1 / math.tau}.items()
    for time, per_day in {"day": 1, "d": 1, "min": 1440, "s": 86400, "sec": 86400}.items()
}
_UNITS = {
    "MEAN_MOTION": _RATE,
    "ECCENTRICITY": {"": 1.0, "n/a": 1.0, "-": 1.0},
    **dict.fromkeys(("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY"), _ANGLE),
    "BSTAR": {"1/er": 1.0, "1/earthradii": 1.0},
    "SEMI_MAJOR_AXIS": {"km": 1.0, "m": 1e-3},
    "GM": {"km**3/s**2": 1.0, "m**3/s**2": 1e-9},
}
_DEEPEST_RECORD = 12  # levels of JSON
_BRACKETED = re.compile(r"([^\[(]*)(?:[\[(](.*)[\])])?", re.DOTALL)


class Record(NamedTuple):
    """Keywords and values as written. `fault` is set if the record is damaged as a whole."""

    place: str
    pairs: list[tuple[str, Any]]
    fault: str = ""


def text_records(text: str) -> list[Record] | None:
    """None if the text is not JSON, XML or KVN."""
    if re.match(r'\s*(\[\s*([\]{]|null)|\{\s*["}])', text):
        return _json_records(text)
    if text.lstrip().startswith("<"):
        return list(_xml_records(text))
    if re.search(r"^[^\S\n]*(CCSDS_OMM_VERS|MEAN_MOTION|MEAN_ANOMALY)\s*=", text, re.MULTILINE | re.I):
        return _kvn_records(text)
    if re.search(r'"MEAN_ANOMALY"\s*:', text):  # JSON with something in front, which the parser will name
        return _json_records(text)
    return None


def grid_records(grid: Grid) -> list[Record] | None:
    """Rows under a header of OMM keywords; None if there is no such header."""
    titles: list[str] = []
    records = []
    for number, row in grid.rows.items():
        named = {_keyword(cell) for cell in row if isinstance(cell, str) and cell[:2].upper() in ("ME", "RA")}
        is_header = "MEAN_MOTION" in row or {"MEAN_ANOMALY", "RA_OF_ASC_NODE"} <= named
        if is_header and ("MEAN_MOTION" in row or "EPOCH" in map(_keyword, map(str, row))):
            titles = [str(cell) for cell in row]
        elif titles and not str(row[0]).startswith("#"):
            fault = "it has more cells than the header" * any(cell != "" for cell in row[len(titles) :])
            if grid.delimiter and len(row) < len(titles) and _keyword(titles[len(row) - 1]) in _UNITS:
                fault = "it is cut short"
            records.append(Record(f"row {number}", list(zip(titles, row, strict=False)), fault))
    return records if titles else None


def read_omm(records: Iterable[Record]) -> Catalogue:
    catalogue = Catalogue()
    for place, pairs, fault in records:
        values = {_keyword(key): value for key, value in pairs if value not in (None, "")}
        number = re.sub(r"^\+?0*(\d+)(\.0*)?$", r"\1", tidy(values.get("NORAD_CAT_ID")))
        designator = tidy(values.get("OBJECT_ID"))
        name = tidy(values.get("OBJECT_NAME")) or number or designator
        with catalogue.record(name or "a record", place):
            if fault:
                raise InputError(fault)
            if not name:
                raise InputError("it has neither OBJECT_NAME nor NORAD_CAT_ID")
            for key, count in Counter(_keyword(key) for key, _ in pairs).items():
                if count > 1 and (key in _UNITS or key == "EPOCH"):
                    raise InputError(f"{key} is given twice")
            _require_sgp4(values)
            epoch = epoch_from("EPOCH", tidy(values.get("EPOCH")))
            mean = _mean_elements(
                values, {_keyword(key): _split(key)[1] for key, _ in pairs if key[-1:] in "])"}
            )
            catalogue.objects.append(
                Elements(name, number, designator, place, epoch, sgp4_model(epoch, mean))
            )
    return catalogue


class _Pairs(list[tuple[str, Any]]):
    """A JSON object, which may repeat a key."""


def _json_records(text: str) -> list[Record]:
    data = parse_json(text, _Pairs)
    if isinstance(data, _Pairs) and ("format", FORMAT) in data:
        raise InputError("this is already a scenario; open it instead of importing it")
    check_count(text.count("MEAN_ANOMALY"))
    found = _nested(data, 0) or (data if type(data) is list else [data])
    check_count(len(found))
    return [
        Record(f"object {number}", each)
        if isinstance(each, _Pairs)
        else Record(f"object {number}", [], "it is not an OMM object in braces")
        for number, each in enumerate(found, 1)
    ]


def _nested(value: Any, depth: int) -> list[Any]:
    """The records in a JSON value, however they are wrapped, and whatever stands in a list among them.

    A record that is alone in an object takes the keys around it that it lacks. So it may be laid out as the
    standard's XML is, with its name in one part and its elements in another.
    """
    if not isinstance(value, list) or depth > _DEEPEST_RECORD:
        return []
    if not isinstance(value, _Pairs):
        inside = [_nested(each, depth + 1) for each in value]
        return [x for each, found in zip(value, inside, strict=True) for x in found or [each]] * any(inside)
    if any(_keyword(key) in ("MEAN_ANOMALY", "MEAN_MOTION") for key, _ in value):
        return [value]
    found = [record for _, each in value for record in _nested(each, depth + 1)]
    if len(found) == 1:
        own = {_keyword(key) for key, _ in found[0]}
        around = {key: each for key, each in _leaves(value, depth) if _keyword(key) not in own}
        return [_Pairs([*found[0], *around.items()])]
    return found


def _leaves(value: _Pairs, depth: int) -> Iterator[tuple[str, Any]]:
    for key, each in value:
        if not isinstance(each, list):
            yield key, each
        elif isinstance(each, _Pairs) and depth < _DEEPEST_RECORD:
            yield from _leaves(each, depth + 1)


def _xml_records(text: str) -> Iterator[Record]:
    check_count(text.count("segment>") // 2)
    segments = (each for each in elements_in(text) if local(each.tag) == "segment")
    for number, segment in enumerate(segments, 1):
        check_count(number)
        pairs = [
            (local(each.tag) + (f" [{unit}]" if (unit := each.get("units")) else ""), each.text)
            for each in segment.iter()
        ]
        segment.clear()
        yield Record(f"object {number}", pairs)


def _kvn_records(text: str) -> list[Record]:
    """A record ends at the next version line or, where those are left out, at a keyword that it has."""
    records: list[Record] = []
    seen: set[str] = set()
    for number, line in enumerate(text.splitlines(), 1):
        key, equals, value = (part.strip() for part in line.partition("="))
        key = key.upper()
        if not equals or key.startswith(("COMMENT", "#")):
            continue
        if not records or key in seen or key == "CCSDS_OMM_VERS":
            records.append(Record(f"line {number}", []))
            seen = set()
            check_count(len(records))
        seen.add(key)
        records[-1].pairs.append((key, value))
    return records


def _split(text: str) -> tuple[str, str]:
    """Text, and the unit in brackets after it."""
    match = _BRACKETED.fullmatch(text.strip())
    return (match[1].strip(), match[2] or "") if match else (text, "")


@lru_cache(1000)
def _keyword(key: str) -> str:
    name = (_split(key)[0] if key[-1:] in "])" else key.strip()).upper().replace(" ", "_")
    return "SEMI_MAJOR_AXIS" if name == "SEMIMAJOR_AXIS" else name


def _require_sgp4(values: dict[str, Any]) -> None:
    for key, expected in _EXPECTED.items():
        given = tidy(values.get(key)).upper()
        if given and not re.fullmatch(expected, given):
            raise InputError(
                f"{key} is {quoted(given)}; only SGP4 elements of Earth orbits, in UTC, can be read"
            )
    require_sgp4(re.sub(r"^\+?0*(\d)([.,]0*)?$", r"\1", tidy(values.get("EPHEMERIS_TYPE"))))


def _mean_elements(values: dict[str, Any], units: dict[str, str]) -> MeanElements:
    """`units` holds those that stand beside keywords; a unit may stand beside the value instead."""

    def number(key: str, default: float | None = None) -> float:
        value, unit = values.get(key, default), units.get(key, "")
        if value is None:
            raise InputError(f"{key} is missing")
        with located(key):
            if isinstance(value, str):
                digits, bracketed = _split(value)
                value, after = parse_number(digits, "," if "," in digits else ".")
                unit = bracketed or after or unit
            return checks.number("its value", value, -1e15, 1e15) * _factor(key, unit)

    if "MEAN_MOTION" in values or "SEMI_MAJOR_AXIS" not in values:
        motion = number("MEAN_MOTION")
    else:
        axis = checks.number("SEMI_MAJOR_AXIS in km", number("SEMI_MAJOR_AXIS"), 6000, 1e6)
        gravity = checks.number("GM", number("GM", MU_KM3_S2), 398_000, 399_000)
        motion = math.sqrt(gravity / axis**3) * 86400 / math.tau
    shape = ("ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")
    return MeanElements._make([motion, *map(number, shape), number("BSTAR", 0)])


def _factor(key: str, unit: str) -> float:
    if not unit:
        return 1.0
    plain = re.sub(r"\s|(?<=[a-z]{3})s\b", "", unit.casefold()).replace("^", "**")
    if plain not in _UNITS[key]:
        raise InputError(
            f"the unit {quoted(unit)} is not understood; use {next(iter(_UNITS[key])) or 'none'}"
        )
    return _UNITS[key][plain]
