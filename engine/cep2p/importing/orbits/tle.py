"""Two-line element sets, with or without a line for the name."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice
from typing import NamedTuple

from cep2p.formats.words import listed
from cep2p.importing.orbits.elements import (
    Catalogue,
    Elements,
    MeanElements,
    check_count,
    require_sgp4,
    sgp4_model,
    since_new_year,
    tidy,
)
from cep2p.importing.tables.numbers import ALPHA_5
from cep2p.model.errors import InputError, quoted

_FIRST_WITHIN_LINES, _FIRST_WITHIN_CHARACTERS = 500, 200_000
_SURELY_A_LINE = re.compile(r"[12] [\dA-Z ]{0,4}\d[A-Z]? .{30}")
_PERHAPS_A_LINE = re.compile(r"[12] ([\dA-Z]\d{4}([A-Z]? |[A-Z]?$)|.{40})")
_OTHER_SPACES = re.compile(r"[^\S \t]|&nbsp;|&#160;")
_TYPOGRAPHY = str.maketrans("−–‑", "---", "\u200b\ufeff\u00ad")

# The columns up to the last that SGP4 needs. A number may be padded with zeros or spaces.
_COLUMNS = (
    re.compile(r"1 (.{5}). (.{8}) ([\d ]\d)([\d ]{3}\.[\d ]{8}) .{10} .{8} (.{8}) (.)", re.ASCII),
    re.compile(r"2 (.{5}) (.{8}) (.{8}) ([\d ]{7}) (.{8}) (.{8}) (.{11})", re.ASCII),
)
# A web page may shrink each run of spaces to one. These are the fields then, and their true widths.
_SHRUNK = (
    (
        re.compile(r"1 (\S+) (.*?) ?(\d\d ?\d+\.\d{8}) (\S+) (\S+) (\S+) (\d) (\d+)"),
        "1 {:>6} {:<8} {:>14} {:>10} {:>8} {:>8} {} {:>5}",
    ),
    (
        re.compile(r"2 (\S+) (\S+) (\S+) (\d{7}) (\S+) (\S+) (\d+\.\d{8}) ?(\d+)"),
        "2 {:>5} {:>8} {:>8} {} {:>8} {:>8} {:>11}{:>6}",
    ),
)
_SECOND_LINE_FIELDS = ("inclination", "node", "eccentricity", "perigee", "anomaly", "mean_motion")


class _Line(NamedTuple):
    number: int
    text: str


def is_tle(text: str) -> bool:
    first_lines = islice(_lines(text.lstrip()[:_FIRST_WITHIN_CHARACTERS]), _FIRST_WITHIN_LINES)
    return any(_SURELY_A_LINE.match(line.text) for line in first_lines)


def read_tle(text: str) -> Catalogue:
    catalogue, skipped = Catalogue(), []
    check_count(max(text.count("\n1 "), text.count("\n2 "), text.count("\r1 "), text.count("\n") // 8))
    for title, first, second in _sets(_lines(text)):
        if (line := first or second) is None:
            skipped += [f"line {title.number} ({quoted(title.text)})"] if title else []
            continue
        name = tidy(title.text.removeprefix("0 ")) if title else ""
        with catalogue.record(name or tidy(line.text[2:7]), f"line {line.number}"):
            if not (first and second):
                raise InputError(f"line {2 if first else 1} of a two-line element set is missing")
            catalogue.objects.append(_elements(name, first, second))
    if skipped:
        catalogue.notes.append(f"Skipped as text with no elements under it: {listed(skipped)}.")
    return catalogue


def _lines(text: str) -> Iterator[_Line]:
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        plain = line if line.isascii() else line.translate(_TYPOGRAPHY)
        plain = _OTHER_SPACES.sub(" ", plain).strip()
        if plain and not plain.startswith("#"):
            yield _Line(number, plain)


def _sets(lines: Iterator[_Line]) -> Iterator[list[_Line | None]]:
    """[name, line 1, line 2], any of which may be missing. A line out of that order starts the next."""
    parts: list[_Line | None] = [None] * 3
    for line in lines:
        part = int(line.text[0]) if _PERHAPS_A_LINE.match(line.text) else 0
        if any(parts[part:]):
            yield parts
            parts = [None] * 3
        parts[part] = line
    yield parts


def _elements(name: str, first: _Line, second: _Line) -> Elements:
    (number, designator, year, day, drag, kind), (again, *fields) = _fields(first), _fields(second)
    catalogue = _catalogue_number(number)
    if catalogue != _catalogue_number(again):
        raise InputError(f"the two lines are for different objects, {number} and {again}")
    require_sgp4(kind.strip())
    full_year = 1957 + (int(year) - 57) % 100
    epoch = datetime(full_year, 1, 1, tzinfo=UTC) + since_new_year(full_year, _decimal("day", day))
    written = dict(zip(_SECOND_LINE_FIELDS, fields, strict=True))
    written["eccentricity"] = "." + written["eccentricity"].replace(" ", "0")
    mean = MeanElements(**{key: _decimal(key, text) for key, text in written.items()}, drag=_drag(drag))
    model = sgp4_model(epoch, mean)
    return Elements(name or catalogue, catalogue, tidy(designator), f"line {first.number}", epoch, model)


def _fields(line: _Line) -> tuple[str, ...]:
    """Column 69 is the checksum. It may be absent, and whatever follows it is not part of the set."""
    which, text = int(line.text[0]) - 1, line.text
    pattern, widths = _SHRUNK[which]
    if len(text) < 69 and (shrunk := pattern.fullmatch(text)) and _checksum(text[:-1]) == text[-1]:
        text = widths.format(*shrunk.groups())
    match, where = _COLUMNS[which].match(text), f"line {line.number}"
    if not match or 63 < len(text) < 68:
        raise InputError(f"{where} is not a TLE line of 69 characters in fixed columns: {quoted(text)}")
    if text[68:69].strip() not in ("", total := _checksum(text[:68])):
        raise InputError(f"the checksum of {where} is {quoted(text[68])}, but the line adds up to {total}")
    return match.groups()


def _checksum(text: str) -> str:
    return str((sum(digit * text.count(str(digit)) for digit in range(1, 10)) + text.count("-")) % 10)


def _catalogue_number(text: str) -> str:
    match = re.fullmatch(rf"([{ALPHA_5}])(\d{{4}})", text.strip().zfill(5), re.ASCII)
    if not match:
        raise InputError(f"{quoted(text)} is not a catalogue number")
    return str(ALPHA_5.index(match[1]) * 10_000 + int(match[2]))


def _decimal(name: str, text: str) -> float:
    if not re.fullmatch(r" *\+?(\d+\.\d*|\.\d+) *", text, re.ASCII):
        raise InputError(f"the {name.replace('_', ' ')}, {quoted(text)}, is not a number")
    return float(text)


def _drag(text: str) -> float:
    """Five digits after an implied point, then a power of ten, which takes the sign's column if need be."""
    match = re.fullmatch(r"([ +-]?)([\d ]{5})([ +\-0])(\d\d?| )", text, re.ASCII)
    if not match:
        raise InputError(f"the drag term, {quoted(text)}, is not a number")
    sign, digits, power_sign, power = match.groups()
    return float(f"{sign.strip()}.{digits.replace(' ', '0')}e{power_sign.strip()}{power.strip() or 0}")
