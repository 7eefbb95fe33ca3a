"""Field checks shared by the scenario's parts. Each returns the value in its stored form."""

import math
import numbers
import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime

from cep2p.model.errors import InputError, quoted


def number(field: str, value: object, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{field} must be a number, not {quoted(value)}")
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{field} must be a finite number, not {value}")
    if value < least or not value <= most:
        raise InputError(f"{field} must be between {least:,.10g} and {most:,.10g}, not {quoted(value)}")
    return float(value) + 0.0


def whole(field: str, value: object, least: int, most: int) -> int:
    if not (checked := number(field, value, least, most)).is_integer():
        raise InputError(f"{field} must be a whole number, not {quoted(value)}")
    return int(checked)


def flag(field: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{field} must be true or false, not {quoted(value)}")
    return value


def angle(field: str, value: object) -> float:
    """Degrees in [0, 360). The second modulo catches a tiny negative angle rounding up to 360."""
    return number(field, value, -720, 720) % 360 % 360


def text(field: str, value: object, longest: int, *, multiline: bool = False) -> str:
    if not isinstance(value, str):
        raise InputError(f"{field} must be text, not {quoted(value)}")
    if len(value) > longest:
        raise InputError(f"{field} is {len(value):,} characters long; the limit is {longest:,}")
    for character in value:
        control = unicodedata.category(character) in ("Cc", "Cs") or character in "\ufffe\uffff"
        if control and not (multiline and character in "\n\r\t"):
            raise InputError(f"{field} holds the control character {quoted(character)}; remove it")
    return value


def choice(field: str, value: object, allowed: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{field} must be one of {', '.join(allowed)}, not {quoted(value)}")
    return value


def instant(field: str, value: object) -> datetime:
    """A UTC time from a datetime or ISO 8601 text. Without an offset it is taken as UTC."""
    try:
        moment = datetime.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        moment = None
    if not isinstance(moment, datetime) or not 1950 <= moment.year <= 2200:
        raise InputError(
            f"{field} must be a time from 1950 to 2200 such as 2030-01-31T12:00:00Z, not {quoted(value)}"
        )
    return moment.replace(tzinfo=UTC) if moment.tzinfo is None else moment.astimezone(UTC)
