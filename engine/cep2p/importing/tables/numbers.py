"""Numbers as people write them, with either decimal mark and with units."""

import math
import re
import unicodedata
from collections.abc import Iterable
from itertools import product

from cep2p.model.earth import G0_M_S2
from cep2p.model.errors import InputError, quoted

ALPHA_5 = "0123456789ABCDEFGHJKLMNPQRSTUVWXYZ"  # no I or O
_POUND_KG = 0.45359237
_MASS = {
    "kg kgs kilogram kilograms": 1.0,
    "g gram grams": 1e-3,
    "t tonne tonnes": 1e3,
    "lb lbs lbm pounds": _POUND_KG,
}
_ANGLE = {
    "deg degs degree degrees ° dege °e": 1.0,
    "rad radian radians": 180 / math.pi,
    "rev revs turns": 360.0,
}
_IMPULSE = {"s sec secs second seconds": 1.0, "m/s m_s ns/kg": 1 / G0_M_S2, "km/s km_s": 1000 / G0_M_S2}
_SPANS = {"year yr y a annum": 1.0, "month mo": 12.0, "day d": 365.25}
_USAGE = {
    f"{mass}{joint}{span}": kg * count
    for masses, kg in _MASS.items()
    for spans, count in _SPANS.items()
    for mass, joint, span in product(masses.split(), ("/", "per", "_per_", "_"), spans.split())
}
_FORCE = {
    "n newton newtons": 1.0,
    "mn millinewton millinewtons": 1e-3,  # case is ignored, and no satellite has meganewtons
    "μn un micronewton micronewtons": 1e-6,
    "kn kilonewton kilonewtons": 1e3,
    "lbf lb lbs pounds": _POUND_KG * G0_M_S2,
    "kgf": G0_M_S2,
}
_LENGTH = {"km kilometers kilometres": 1.0, "m meters metres": 1e-3, "nmi": 1.852}
_TIME = {"min mins minutes": 1.0, "s sec secs seconds": 1 / 60, "h hr hrs hours": 60.0, "d day days": 1440.0}
_RATE = {
    f"{angle}/{time}": turns * a_day
    for angles, turns in {"rev revs": 1.0, "deg": 1 / 360, "rad": 1 / math.tau}.items()
    for time, a_day in {"day": 1, "d": 1, "min": 1440, "s": 86400, "sec": 86400}.items()
    for angle in angles.split()
}
# By the last word of a field's name: its units, and those to suggest.
_KINDS: dict[str, tuple[dict[str, float], str]] = {
    "kg": (_MASS, "kg, g, t or lb"),
    "deg": (_ANGLE, "deg, rad or turns"),
    "s": (_IMPULSE, "s, m/s or km/s"),
    "year": (_USAGE, "kg/year, kg/month or g/day"),
    "n": (_FORCE, "N, mN, kN or lbf"),
    "km": (_LENGTH, "km or m"),
    "min": (_TIME, "min, s or h"),
    "rate": (_RATE, "rev/day, deg/s or rad/s"),
    "eccentricity": ({}, "none"),
}
_UNITS = {
    kind: {name: factor for names, factor in table.items() for name in names.split()}
    for kind, (table, _) in _KINDS.items()
}
_NUMBER = re.compile(r"([+-]?)\s*([\d.,][\d.,' ]*?)([eE][+-]?\d+)?\s*([^\d\s.,'][^\d]*)?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def unit_factor(field: str, unit: str) -> float | None:
    """What to multiply by to get the field's own unit, or None if `unit` is not one for this field."""
    plain = re.sub(r"[\s.·*()\[\]]", "", unit.casefold().replace("º", "°"))
    return _UNITS[field.rpartition("_")[2]].get(plain)


def unknown_unit(field: str, unit: str) -> InputError:
    examples = _KINDS[field.rpartition("_")[2]][1]
    return InputError(f"the unit {quoted(unit)} is not understood for {field}; use {examples}")


def catalogue_number(text: str) -> int | None:
    """In digits, or in the Alpha-5 form of two-line elements, in which A0001 is 100001."""
    if digits := re.fullmatch(r"0*([1-9][0-9]{0,8})(?:\.0)?", text.strip()):
        return int(digits[1])
    lettered = re.fullmatch(rf"([{ALPHA_5[10:]}])([0-9]{{4}})", text.strip().upper())
    return ALPHA_5.index(lettered[1]) * 10_000 + int(lettered[2]) if lettered else None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that these numbers show to be their decimal mark, if they agree on one."""
    marks = {_own_mark(match[2]) for cell in cells if (match := _NUMBER.fullmatch(_plain(cell)))} - {None}
    return marks.pop() if len(marks) == 1 else None


def parse_number(text: str, mark: str | None) -> tuple[float, str]:
    """A value and the unit written after it. `mark` settles the likes of 1,234, which read either way."""
    match = _NUMBER.fullmatch(_plain(text))
    if not match:
        raise InputError(f"{quoted(text)} is not a number")
    sign, digits, exponent, unit = match.groups("")
    if _EITHER_WAY.fullmatch(digits) and exponent:
        mark = digits[-4]
    elif _EITHER_WAY.fullmatch(digits) and mark is None:
        raise InputError(
            f"{quoted(text)} could be {digits[:-4]}{digits[-3:]} or {digits[:-4]} and a fraction; "
            "say which decimal mark the file uses (--decimal point or comma)"
        )
    whole, _, fraction = digits.partition(_own_mark(digits) or mark or ".")
    if not re.fullmatch(r"\d*|[1-9]\d{0,2}([.,' ]\d{3})+", whole) or not re.fullmatch(r"\d*", fraction):
        raise InputError(f"{quoted(text)} is not a number")
    if not whole + fraction:
        raise InputError(f"{quoted(text)} is not a number")
    return float(f"{sign}{''.join(filter(str.isdigit, whole))}.{fraction}{exponent}"), unit.strip()


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("−", "-").replace("’", "'")
    return re.sub(r'^="(.*)"$', r"\1", text.strip()).lstrip("'")


def _own_mark(digits: str) -> str | None:
    marks = re.findall("[.,]", digits)
    if not marks or _EITHER_WAY.fullmatch(digits):
        return None
    if marks.count(marks[-1]) > 1:
        return "." if marks[-1] == "," else ","
    return str(marks[-1])
