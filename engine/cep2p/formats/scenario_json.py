"""The scenario file."""

import dataclasses
import difflib
import json
from collections import Counter
from collections.abc import Callable
from importlib import resources
from pathlib import Path
from typing import Any

from cep2p.formats.files import PathLike, decode, located, read_bytes, write_atomically
from cep2p.model.errors import InputError, quoted
from cep2p.model.limits import check_size
from cep2p.model.planes import Plane
from cep2p.model.satellite import FLAGS, Satellite
from cep2p.model.scenario import PAIR_RULES, PARTNER_LIMITS, Scenario

FORMAT = "cep2p-scenario"
VERSION = 1

# These are written only when they have another value, so that a file which needs none opens in any release.
_UNWRITTEN = {
    **dict.fromkeys(("assumed", *PAIR_RULES), ()),
    **dict.fromkeys(("plane", "catalogue_number", "thrust_n"), None),
    **dict.fromkeys(("usage_kg_per_year", "eccentricity", "perigee_deg"), 0),
    **dict.fromkeys((*FLAGS, "phases_are_longitudes"), False),
    **dict.fromkeys(PARTNER_LIMITS, 1),
}

RING_KEYS = ("altitude_km", "epoch", "plane", "phases_are_longitudes", "transfer_model")
# Each costs memory long before the scenario's own limits are met. A catalogue of 32 MB has a third as many.
_MOST_JSON_VALUES, _MOST_JSON_OBJECTS = 4_000_000, 400_000

_EXAMPLES = resources.files("cep2p_resources") / "examples"
PAPER_EXAMPLES = ("c1", "c2", "c3", "c4", "c5", "c6", "c7")


def examples() -> tuple[str, ...]:
    """The names of the built-in scenarios; `load` accepts each in place of a path."""
    return tuple(sorted(each.name[:-5] for each in _EXAMPLES.iterdir() if each.name.endswith(".json")))


def example(name: str) -> Scenario:
    return loads((_EXAMPLES / f"{name}.json").read_text(encoding="utf-8"))


def load(source: PathLike) -> Scenario:
    """Read a scenario file, or the example of that name if there is no such file. Raises InputError."""
    if isinstance(source, str) and source.lower() in examples() and not Path(source).is_file():
        return example(source.lower())
    with located(source):
        return loads(decode(read_bytes(source)))


def is_scenario(path: PathLike) -> bool:
    with located(path):
        return f'"{FORMAT}"'.encode() in read_bytes(path).replace(b"\0", b"")


def save(scenario: Scenario, path: PathLike) -> None:
    """Write a scenario file. If writing fails, an existing file is left as it was."""
    write_atomically(path, dumps(scenario))


def loads(text: str) -> Scenario:
    data = parse_json(text, _without_repeats)
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f'format must be "{FORMAT}": this is not a scenario file')
    version = data.get("version")
    if version != VERSION or isinstance(version, bool):
        raise InputError(
            f"version must be {VERSION}, not {quoted(version)}; a newer cep2p may read this file"
        )
    fields = _fields_for(Scenario, {key: data[key] for key in data if key not in ("format", "version")})
    entries = _listed("satellites", fields["satellites"])
    check_size(
        len(entries), len(entries) + len(_listed("empty_slots_deg", fields.get("empty_slots_deg", [])))
    )
    fields["satellites"] = tuple(_satellite(index, entry) for index, entry in enumerate(entries))
    return Scenario(**_with_plane(fields))


def dumps(scenario: Scenario) -> str:
    """The file's text, one satellite to a line."""
    data = {"format": FORMAT, "version": VERSION, **_without_defaults(dataclasses.asdict(scenario))}
    data["epoch"] = scenario.epoch and scenario.epoch.isoformat().replace("+00:00", "Z")
    rows = [_json(_without_defaults(row)) for row in data.pop("satellites")]
    lines = [f'  "{key}": {_json(value)}' for key, value in data.items() if value not in (None, "")]
    lines.append('  "satellites": [' + ",".join(f"\n    {row}" for row in rows) + "\n  ]")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def ring_text(scenario: Scenario) -> str:
    """The keys that say where the ring is, on one line. `ring_from` reads it."""
    data = json.loads(dumps(scenario))
    return json.dumps({key: data[key] for key in RING_KEYS if key in data}, separators=(",", ":"))


def ring_from(text: str) -> Scenario:
    """With no satellites."""
    data = parse_json(text, _without_repeats)
    if not isinstance(data, dict) or not data.keys() <= set(RING_KEYS):
        raise InputError("it does not describe a ring")
    empty = {"duration_periods": 1, "satellites": (), "min_perigee_km": 0}
    return Scenario(**_with_plane(_fields_for(Scenario, {**data, **empty})))


def satellite_text(satellite: Satellite) -> str:
    return _json(_without_defaults(dataclasses.asdict(satellite)))


def _without_defaults(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if (key, value) not in _UNWRITTEN.items()}


def parse_json(text: str, make_object: Callable[[list[tuple[str, Any]]], object]) -> Any:
    if text.count(",") > _MOST_JSON_VALUES or text.count("{") + text.count("[") > _MOST_JSON_OBJECTS:
        raise InputError(
            f"the JSON is past the limit of {_MOST_JSON_VALUES:,} values or {_MOST_JSON_OBJECTS:,} objects"
        )
    try:
        return json.loads(text, object_pairs_hook=make_object)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        problem = "the file is cut short" if cut_short else error.msg
        raise InputError(f"not valid JSON at line {error.lineno}, column {error.colno}: {problem}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("not valid JSON: it is nested too deeply or holds an enormous number") from None


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {quoted(key)} appears twice in one object")
    return data


def _listed(field: str, value: object) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{field} must be a list, not {quoted(value)}")
    return value


def _satellite(index: int, entry: object) -> Satellite:
    name = entry.get("name") if isinstance(entry, dict) else None
    with located(f"satellites[{index}]" + (f" ({quoted(name)})" if isinstance(name, str) else "")):
        fields = _fields_for(Satellite, entry)
        _listed("assumed", fields.get("assumed", []))
        return Satellite(**_with_plane(fields))


def _with_plane(fields: dict[str, Any]) -> dict[str, Any]:
    if fields.get("plane") is None:
        return fields
    with located("plane"):
        return {**fields, "plane": Plane(**_fields_for(Plane, fields["plane"]))}


def _fields_for(kind: type, data: object) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError(f"must be an object in braces, not {quoted(data)}")
    known = {field.name: field for field in dataclasses.fields(kind)}
    for key in data:
        if key not in known:
            close = difflib.get_close_matches(key.lower(), known, 1)
            hint = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
            raise InputError(f"unknown key {quoted(key)}; {hint}")
    for key, field in known.items():
        if field.default is dataclasses.MISSING and key not in data:
            raise InputError(f"the key {key} is missing")
    return dict(data)
