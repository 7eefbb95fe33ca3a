"""Orbital elements, recognised by content: TLE, and OMM as JSON, XML, KVN or CSV."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from defusedxml import ElementTree
from sgp4.api import WGS72, Satrec
from sgp4.io import compute_checksum

from cep2p.formats.files import located
from cep2p.formats.scenario_json import parse_json
from cep2p.importing.tables.grids import Grid, text_readings
from cep2p.importing.tables.numbers import parse_number
from cep2p.model import checks
from cep2p.model.errors import InputError, quoted

SGP4_EPOCH = datetime(1949, 12, 31, tzinfo=UTC)
SGP4_EPOCH_JD = 2433281.5

_TLE_LINE = re.compile(r"[12] [\dA-Z ]{4}\d[A-Z ] ")
_TLE_FIELDS = (
    re.compile(r"1 .{16}[\d ]{5}\.\d{8} [ +\-0]\.\d{8} [ +\-][\d ]{5}[+\- ]\d [ +\-][\d ]{5}[+\- ]\d .{6}\d"),
    re.compile(r"2 .{5}( [\d ]{3}\.\d{4}){2} [\d ]{7}( [\d ]{3}\.\d{4}){2} [\d ]\d\.\d{8}[\d ]{5}\d"),
)
_ANGLES = ("ARG_OF_PERICENTER", "INCLINATION", "MEAN_ANOMALY", "RA_OF_ASC_NODE")
_EXPECTED = {"CENTER_NAME": "EARTH", "REF_FRAME": "TEME", "TIME_SYSTEM": "UTC", "MEAN_ELEMENT_THEORY": "SGP"}


@dataclass(frozen=True)
class Elements:
    name: str
    catalogue: str
    epoch: datetime
    model: Any  # an sgp4 Satrec


def read_elements(text: str) -> list[Elements] | None:
    """The objects in the text, or None if it is not in any of the element formats."""
    start = text.lstrip()[:1]
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if sum(bool(_TLE_LINE.match(line)) and len(line) > 40 for _, line in lines[:50]):
        return list(_tle(lines))
    if start in ("[", "{") and re.match(r'\s*(\[\s*[\]{]|\{\s*["}])', text):
        records = _json_records(text)
    elif start == "<":
        records = _xml_records(text)
    elif re.search(r"^\s*(CCSDS_OMM_VERS|MEAN_MOTION)\s*=", text, re.MULTILINE):
        records = _kvn_records(lines)
    elif re.search("mean_motion", text[:5000], re.IGNORECASE):
        records = max(map(grid_records, text_readings(text)), key=len)
    else:
        return None
    return from_records(records)


def from_records(records: Mapping[str, Mapping[str, Any]]) -> list[Elements]:
    if not records:
        raise InputError("the file holds no orbital elements")
    objects = []
    for place, record in records.items():
        with located(place):
            objects.append(_omm({key.strip().upper(): value for key, value in record.items()}))
    return objects


def grid_records(grid: Grid) -> dict[str, dict[str, Any]]:
    """Rows under a header of OMM keywords; empty if there is no such header."""
    keys: list[str] = []
    records = {}
    for number, row in grid.rows.items():
        if "MEAN_MOTION" in (upper := [str(cell).upper() for cell in row]):
            keys = upper
        elif keys and not str(row[0]).startswith("#"):
            if any(cell != "" for cell in row[len(keys) :]):
                raise InputError(f"row {number}: it has more cells than the header")
            records[f"row {number}"] = dict(zip(keys, row, strict=False))
    return records


def _tle(lines: list[tuple[int, str]]) -> Iterator[Elements]:
    name, first = "", ""
    for number, line in [*lines, (lines[-1][0], "")]:
        with located(f"line {number}"):
            which = int(line[0]) if _TLE_LINE.match(line) else 0
            if bool(first) != (which == 2):
                raise InputError(f"line {2 if first else 1} of a two-line element set is missing")
            if not which:
                name = name if line.startswith("#") else line.removeprefix("0 ").strip()
                continue
            if not _TLE_FIELDS[which - 1].fullmatch(line):
                raise InputError(f"this is not a TLE line of 69 characters in fixed columns: {quoted(line)}")
            if compute_checksum(line) != int(line[68]):
                raise InputError(
                    f"the checksum is {line[68]} but the line adds up to {compute_checksum(line)}"
                )
            if which == 1:
                first = line
                continue
            if first[2:7] != line[2:7]:
                raise InputError(f"the two lines are for different objects, {first[2:7]} and {line[2:7]}")
            model = Satrec.twoline2rv(first, line)
            epoch = SGP4_EPOCH + timedelta(model.jdsatepoch - SGP4_EPOCH_JD) + timedelta(model.jdsatepochF)
            yield Elements(_clean(name) or str(model.satnum), str(model.satnum), epoch, model)
            name, first = "", ""


def _json_records(text: str) -> dict[str, dict[str, Any]]:
    data = parse_json(text)
    if isinstance(data, dict) and data.get("format") == "cep2p-scenario":
        raise InputError("this is already a scenario; open it instead of importing it")
    records = data if isinstance(data, list) else [data]
    if not all(isinstance(each, dict) for each in records):
        raise InputError("a JSON file to import must be a list of OMM objects")
    return {f"object {number}": each for number, each in enumerate(records, 1)}


def _xml_records(text: str) -> dict[str, dict[str, Any]]:
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text))
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"not valid XML: {error}") from None
    segments = (each for each in root.iter() if each.tag.rpartition("}")[2] == "segment")
    return {
        f"object {number}": {each.tag.rpartition("}")[2]: each.text for each in segment.iter()}
        for number, segment in enumerate(segments, 1)
    }


def _kvn_records(lines: list[tuple[int, str]]) -> dict[str, dict[str, Any]]:
    records: dict[str, dict[str, Any]] = {}
    record: dict[str, Any] = {}
    for number, line in lines:
        key, equals, value = (part.strip() for part in line.partition("="))
        if not equals or key.startswith("COMMENT"):
            continue
        if not record or key in record or key == "CCSDS_OMM_VERS":
            record = records[f"the object at line {number}"] = {}
        record[key] = value if key == "OBJECT_NAME" else re.sub(r"\s*\[.*\]$", "", value)
    return records


def _omm(record: Mapping[str, Any]) -> Elements:
    """Initialises SGP4 directly: its own OMM reader rejects several forms that real catalogues use."""

    def number(key: str, least: float, most: float, default: float | None = None) -> float:
        value = record.get(key)
        value = default if value in (None, "") else value
        if value is None:
            raise InputError(f"{key} is missing")
        with located(key):
            value = parse_number(value, "," if "," in value else ".")[0] if isinstance(value, str) else value
        return checks.number(key, value, least, most)

    for key, expected in _EXPECTED.items():
        given = str(record.get(key) or expected).strip().upper()
        if not given.startswith(expected) or given.endswith("XP"):
            raise InputError(
                f"{key} is {quoted(given)}; only SGP4 elements of Earth orbits, in UTC, can be read"
            )
    motion = number("MEAN_MOTION", 0.01, 20) * 2 * math.pi / 1440
    perigee, tilt, anomaly, node = (math.radians(number(key, -360, 360)) for key in _ANGLES)
    epoch, model = _epoch(record.get("EPOCH")), Satrec()
    days, drag = (epoch - SGP4_EPOCH) / timedelta(1), number("BSTAR", -100, 100, 0)
    shape = number("ECCENTRICITY", 0, 0.999999)
    model.sgp4init(WGS72, "i", 0, days, drag, 0, 0, shape, perigee, tilt, anomaly, motion, node)
    catalogue = _clean(record.get("NORAD_CAT_ID")).removesuffix(".0")
    name = _clean(record.get("OBJECT_NAME")) or catalogue or _clean(record.get("OBJECT_ID"))
    if not name:
        raise InputError("it has neither OBJECT_NAME nor NORAD_CAT_ID")
    return Elements(name, catalogue or name, epoch, model)


def _epoch(value: object) -> datetime:
    text = str(value or "").strip()
    if by_day := re.fullmatch(r"(\d{4})-(\d{3})(T.*)", text):
        return checks.instant("EPOCH", f"{by_day[1]}-01-01{by_day[3]}") + timedelta(int(by_day[2]) - 1)
    return checks.instant("EPOCH", text)


def _clean(value: object) -> str:
    return " ".join(str(value or "").split())[:80]
