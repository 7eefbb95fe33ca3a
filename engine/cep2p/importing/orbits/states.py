"""CCSDS ephemerides (OEM) and orbit parameter messages (OPM), as keywords or XML."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from cep2p.formats.ccsds.messages import RING
from cep2p.importing.tables.markup import elements_in, local
from cep2p.model.errors import InputError

STATE_KEYS = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")

_FIRST_CHARACTERS = 20_000
_MOST_SEGMENTS = 10_000
_MOST_MESSAGES = 2400  # of OPMs in one file
# Of each file, besides each segment's last. Between them, the mean orbit is propagated.
_STATES_KEPT = 200
_KEYWORDS = re.compile(r"^[^\S\n]*(CCSDS_O[EP]M_VERS\s*=|META_START|X_DOT\s*=)", re.MULTILINE)
_MARKUP = re.compile(r"<(\w+:)?(oem|opm|stateVector)[\s>]")
_PAIR = re.compile(r"^[^\S\n]*(\w+)[^\S\n]*=(.*)", re.MULTILINE)
_RING = re.compile(rf"^COMMENT {RING}(\{{.*\}})\s*$", re.MULTILINE)


@dataclass
class Segment:
    """Keywords and states as they are written. A state is an epoch and six numbers, if it is sound."""

    keys: dict[str, str] = field(default_factory=dict)
    states: list[list[str]] = field(default_factory=list)


@dataclass
class Messages:
    """What one file holds. `ring` is the comment that our own ephemerides carry."""

    segments: list[Segment]
    is_ephemeris: bool
    ring: str = ""


def messages_in(text: str) -> Messages | None:
    """None if the text is neither kind of message."""
    head = text.lstrip()[:_FIRST_CHARACTERS].replace("\r", "\n")
    if head.startswith("<"):
        return _from_xml(text) if _MARKUP.search(head) else None
    if not _KEYWORDS.search(head) or "CCSDS_OMM_VERS" in head:
        return None
    text = text.replace("\r", "\n") if "\r" in text else text
    if re.search(r"^[^\S\n]*X_DOT\s*=", head, re.MULTILINE) or "CCSDS_OPM_VERS" in head:
        return Messages(list(_parameters(text)), is_ephemeris=False)
    ring = _RING.search(head)
    return Messages(list(_ephemeris(text)), is_ephemeris=True, ring=ring[1] if ring else "")


def _ephemeris(text: str) -> Iterator[Segment]:
    if text.count("META_START") > _MOST_SEGMENTS:
        raise InputError(f"the ephemeris has more than {_MOST_SEGMENTS:,} segments, which is the limit")
    _, *blocks = text.split("META_START")
    if not blocks:
        raise InputError("the ephemeris has no META_START, and so no states")
    stride = 1 + text.count(":") // 2 // _STATES_KEPT
    for block in blocks:
        keys, ended, data = block.partition("META_STOP")
        if not ended:
            raise InputError("the ephemeris is cut short, or lacks a META_STOP")
        data = data.partition("COVARIANCE_START")[0]
        lines = [x for x in data.split("\n") if x.strip() and "=" not in x and "COMMENT" not in x]
        yield Segment(_keys(keys), [each.split() for each in (*lines[:-1:stride], *lines[-1:])])


def _parameters(text: str) -> Iterator[Segment]:
    if text.count("OBJECT_NAME") > _MOST_MESSAGES:
        raise InputError(f"the file holds more than {_MOST_MESSAGES:,} messages, which is the limit")
    parts = re.split(r"^(?=[^\S\n]*OBJECT_NAME\b)", text, flags=re.MULTILINE)
    for keys in map(_keys, parts[1:] or parts):
        yield Segment(keys, [[keys.get(each, "") for each in STATE_KEYS]])


def _keys(text: str) -> dict[str, str]:
    """The first value of each keyword. Those of maneuvers are given again for each."""
    keys: dict[str, str] = {}
    for found in _PAIR.finditer(text, 0, 10 * _FIRST_CHARACTERS):
        key, value = found[1].upper(), found[2].strip()
        if keys.setdefault(key, value) != value and key in STATE_KEYS:
            raise InputError(f"{key} is given twice in one message")
    return keys


def _from_xml(text: str) -> Messages:
    segments, is_ephemeris = [Segment()], False
    for element in elements_in(text):
        tag, value = local(element.tag), (element.text or "").strip()
        if tag == "stateVector":
            own = {local(each.tag): each for each in element}
            written = (own.get(key) for key in STATE_KEYS)
            segments[-1].states.append(
                [_with_unit(x.text or "", x.get("units")) if x is not None else "" for x in written]
            )
            element.clear()
        elif tag == "segment":
            states = segments[-1].states
            segments[-1].states = [*states[: -1 : 1 + len(states) // _STATES_KEPT], *states[-1:]]
            segments.append(Segment())
            element.clear()
            if len(segments) > _MOST_SEGMENTS:
                raise InputError(f"the file has more than {_MOST_SEGMENTS:,} segments, which is the limit")
        elif value:
            segments[-1].keys.setdefault(tag, value)
        is_ephemeris |= tag == "oem"
    return Messages(segments[:-1], is_ephemeris)


def _with_unit(value: str, unit: str | None) -> str:
    return value.strip() + (f" [{unit}]" if unit else "")
