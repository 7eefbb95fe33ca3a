"""Putting a table's masses and fuel into satellites that are already placed."""

import re
import unicodedata
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from typing import Any

from cep2p.formats.files import located
from cep2p.formats.words import counted, listed
from cep2p.importing.tables.fleet import Fleet
from cep2p.model.errors import InputError, quoted
from cep2p.model.scenario import BODY_RANGES, FLAGS, MAX_SATELLITES, Satellite

_MERGED = (*BODY_RANGES, *FLAGS, "usage_kg_per_year")


class Matcher:
    """Finds a row's satellite: by its catalogue number, or by its name whatever the case, spacing and
    punctuation. A name that is a number may be the catalogue's."""

    def __init__(self, satellites: Sequence[Satellite]) -> None:
        self._exact = {each.name: index for index, each in enumerate(satellites)}
        self._numbers = _sole([str(each.catalogue_number or "") for each in satellites])
        self._loose = _sole([_key(each.name) for each in satellites])

    def find(self, row: Mapping[str, Any]) -> int | None:
        name, number = row.get("name", ""), str(row.get("catalogue_number", ""))
        found = (self._numbers.get(number), self._exact.get(name), self._loose.get(_key(name)))
        return next((each for each in found if each is not None), self._numbers.get(name.lstrip("0")))


def merged(
    satellites: Sequence[Satellite],
    fleet: Fleet,
    *,
    fixed: Container[str] = (),
    most_named: int = MAX_SATELLITES,
) -> tuple[list[Satellite], list[str]]:
    """The satellites, and notes on what matched nothing. Their names, phases and planes stay as they are.

    The `fixed` fields, if assumed, were assumed by the user, and are not adjusted.
    """
    if fleet.columns.isdisjoint(("name", "catalogue_number")):
        raise InputError("the fleet table has no name column to join on, and none of catalogue numbers")
    matcher, rows, strangers = Matcher(satellites), dict[int, int](), []
    for number, values in fleet.rows.items():
        if (index := matcher.find(values)) is None:
            strangers.append(
                f"{values.get('name') or values.get('catalogue_number') or 'no name'} (row {number})"
            )
        elif rows.setdefault(index, number) != number:
            name = quoted(satellites[index].name)
            raise InputError(f"the fleet table lists {name} twice, the second time in row {number}")
    if not rows:
        like = f", whose names are like {quoted(satellites[0].name)}" if satellites else ""
        raise InputError(f"no name in the fleet table is in this ring{like}")
    result = list(satellites)
    for index, number in rows.items():
        with located(f"row {number}, {quoted(result[index].name)}"):
            result[index] = _updated(result[index], fleet.rows[number], fixed)
    absent = [each.name for index, each in enumerate(satellites) if index not in rows]
    notes = [f"Merged {counted(len(rows), 'row')} of {len(fleet.rows):,}."]
    notes += [f"In the fleet table but not in this ring: {listed(strangers, most_named)}."] * bool(strangers)
    notes += [f"Not in the fleet table: {listed(absent, most_named)}."] * bool(absent)
    return result, [*notes, *fleet.notes, *fleet.fills(rows.values(), BODY_RANGES)]


def _updated(satellite: Satellite, row: Mapping[str, Any], fixed: Container[str]) -> Satellite:
    """What is still assumed is adjusted, so that it never contradicts what is known."""
    values = {field: row[field] for field in _MERGED if field in row}
    assumed = [field for field in satellite.assumed if field not in values]
    guessed = [field for field in assumed if field not in fixed]
    now = {field: values.get(field, getattr(satellite, field)) for field in BODY_RANGES}
    if "capacity_kg" in guessed:
        known = (now[field] for field in ("fuel_kg", "min_fuel_kg") if field not in guessed)
        now["capacity_kg"] = max([now["capacity_kg"], *known])
    if "fuel_kg" in guessed and satellite.fuel_kg == satellite.capacity_kg:
        now["fuel_kg"] = now["capacity_kg"]
    now |= {
        field: min(now[field], now["capacity_kg"]) for field in ("fuel_kg", "min_fuel_kg") if field in guessed
    }
    marked = (field for field in row.get("assumed", ()) if field in values)
    return replace(satellite, **{**values, **now, "assumed": (*assumed, *marked)})


def _sole(keys: list[str]) -> dict[str, int | None]:
    """A key that two share finds neither."""
    found: dict[str, int | None] = {}
    for index, key in enumerate(keys):
        found[key] = None if key in found or not key else index
    return found


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())
