"""What all of a plan's messages share: the header, the object's description and the file's name."""

import hashlib
import re
import unicodedata
from datetime import UTC, datetime
from pathlib import Path

from cep2p.formats.ccsds.frames import frame_text
from cep2p.formats.scenario_json import ring_text
from cep2p.model.earth import J2
from cep2p.model.plan import Plan
from cep2p.model.scenario import Scenario

_FILE_NAME = re.compile(r"\d{3}-([\w-]*)(?:\.oem|-(?:forward(?:-\d{3})?|return)\.opm)", re.ASCII)
_OUR_HEADER = re.compile(
    r"CCSDS_O[EP]M_VERS = .*\n(?:COMMENT (?:Plan (?P<plan>[0-9a-f]+)|.*)\n)+CREATION_DATE = .*\n"
    r"ORIGINATOR = CEP2P\n(?:\nMETA_START\n)?OBJECT_NAME = (?P<name>.*)\n"
)
RING = "Ring "
_OBLATE = f"Osculating states under J2 = {J2}, about the pole of the epoch"
_LONGEST_STEM = 60


def plan_mark(plan: Plan) -> str:
    """Tells one plan's files from another's."""
    return hashlib.sha256(repr((plan.scenario, plan.maneuvers)).encode()).hexdigest()[:12]


def header(plan: Plan, kind: str, version: str) -> list[str]:
    """The ring is named so that importing the ephemerides gives the same phases and epoch."""
    comments = [
        _dynamics(plan),
        *frame_text(plan.scenario),
        *[RING + ring_text(plan.scenario)] * (kind == "OEM"),
        f"Plan {plan_mark(plan)}",
    ]
    return [
        f"CCSDS_{kind}_VERS = {version}",
        *(f"COMMENT {each}" for each in comments),
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = CEP2P",
    ]


def _dynamics(plan: Plan) -> str:
    if not plan.scenario.is_oblate:
        return "Two-body motion with impulsive burns."
    if any(burn.duration_s for each in plan.maneuvers for leg in each.legs for burn in leg.burns):
        return f"{_OBLATE}. Each burn has a constant acceleration in the RTN frame."
    return f"{_OBLATE}, with impulsive burns."


def metadata(scenario: Scenario, number: int) -> list[str]:
    name = _ascii(scenario.satellites[number].name, r"[^ -~]|[\[\]=]") or f"SATELLITE {number + 1}"
    return [
        f"OBJECT_NAME = {name}",
        "OBJECT_ID = UNKNOWN",
        "CENTER_NAME = EARTH",
        "REF_FRAME = EME2000",
        "TIME_SYSTEM = UTC",
    ]


def file_stem(scenario: Scenario, number: int) -> str:
    """Numbered, so that names which differ only in case or punctuation get different files."""
    return f"{number + 1:03d}-{_stem(scenario.satellites[number].name)}"


def mark_in(path: Path) -> str | None:
    """The plan's mark, if this is a message of ours under the name that we gave it; otherwise None.

    A copy that the user has renamed is theirs. The mark is empty in files from version 1.0.0.
    """
    named = _FILE_NAME.fullmatch(path.name)
    if not named or path.is_symlink() or not path.is_file():
        return None
    try:
        with path.open(encoding="ascii", errors="replace") as file:
            head = _OUR_HEADER.match(file.read(2000))
    except OSError:
        return None
    if not head:
        return None
    stem, expected = named[1].strip("_"), _stem(head["name"]).strip("_")
    cut = len(named[1]) == _LONGEST_STEM
    if stem in ("", expected) or (cut and expected.startswith(stem)):
        return head["plan"] or ""
    return None


def _stem(name: str) -> str:
    return _ascii(name, r"[^A-Za-z0-9-]")[:_LONGEST_STEM]


def _ascii(text: str, unwanted: str) -> str:
    plain = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return re.sub(unwanted, "_", plain).strip()[:200]
