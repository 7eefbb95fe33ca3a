"""Putting a table's masses, fuel and thrust into satellites that are already placed."""

import re
import unicodedata
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

from cep2p.formats.files import located
from cep2p.formats.words import counted, listed
from cep2p.importing.placing import phase_of_row
from cep2p.importing.shapes import with_shapes
from cep2p.importing.tables.fleet import Fleet
from cep2p.importing.tables.numbers import catalogue_number
from cep2p.importing.unknowns import with_unknowns
from cep2p.model.errors import InputError, quoted
from cep2p.model.limits import BODY_RANGES, MAX_SATELLITES
from cep2p.model.phases import separation_deg
from cep2p.model.satellite import FLAGS, Satellite
from cep2p.model.scenario import Scenario

_MERGED = (*BODY_RANGES, *FLAGS, "usage_kg_per_year", "thrust_n")
_SAME_PLACE_DEG = 0.005  # a table may round a phase to hundredths of a degree


class Matcher:
    """Finds a row's satellite: by its catalogue number, or by its name whatever the case, spacing and
    punctuation. A name that is a number may be the catalogue's."""

    def __init__(self, satellites: Sequence[Satellite]) -> None:
        self._satellites = satellites
        self._exact = {each.name: index for index, each in enumerate(satellites)}
        self._numbers = _sole([each.catalogue_number for each in satellites])
        self._alike: dict[str, list[int]] = {}
        for index, each in enumerate(satellites):
            self._alike.setdefault("".join(_words(each.name)), []).append(index)

    def find(self, row: Mapping[str, Any]) -> int | None:
        """Raises InputError if its name and its number disagree."""
        name, number = row.get("name", ""), row.get("catalogue_number")
        by_name, by_number = self._by_name(name), self._numbers.get(number)
        if by_name is None:
            return self._numbers.get(catalogue_number(name)) if number is None else by_number
        named = self._satellites[by_name]
        if by_number is not None and by_number != by_name:
            other = self._satellites[by_number].name
            raise InputError(f"its name is that of {named.name}, but its number {number} is that of {other}")
        if number is not None and named.catalogue_number not in (None, number):
            raise InputError(f"its number is {number}, but that of {named.name} is {named.catalogue_number}")
        return by_name

    def _by_name(self, name: str) -> int | None:
        if name in self._exact:
            return self._exact[name]
        alike = self._alike.get("".join(_words(name)), []) if _words(name) else []
        found = [each for each in alike if _is_spelling_of(name, self._satellites[each].name)]
        return found[0] if len(found) == 1 else None


def merged(
    satellites: Sequence[Satellite],
    fleet: Fleet,
    *,
    fixed: Container[str] = (),
    most_named: int = MAX_SATELLITES,
    ring: Scenario | None = None,
) -> tuple[list[Satellite], list[str]]:
    """The satellites, and notes on what matched nothing. Their names, phases and planes stay as they are.

    The `fixed` fields, if assumed, were assumed by the user, and are not adjusted. Eccentricities are
    merged only if the `ring` is given: orbits that are being imported keep their own.
    """
    if fleet.columns.isdisjoint(("name", "catalogue_number")):
        raise InputError("the fleet table has no name column to join on, and none of catalogue numbers")
    matcher, rows, strangers, conflicts = Matcher(satellites), dict[int, int](), [], []
    for number, label in fleet.labels.items():
        try:
            index = matcher.find(label)
        except InputError as error:
            conflicts.append(f"Row {number} was not merged, because {error}.")
            continue
        if index is None:
            strangers.append(
                f"{label.get('name') or label.get('catalogue_number') or 'no name'} (row {number})"
            )
        elif rows.setdefault(index, number) != number:
            name = quoted(satellites[index].name)
            raise InputError(f"the fleet table lists {name} twice, the second time in row {number}")
    if not rows:
        like = f", whose names are like {quoted(satellites[0].name)}" if satellites else ""
        raise InputError(conflicts[0] if conflicts else f"no name in the fleet table is in this ring{like}")
    result, remarks = with_rows(satellites, fleet, rows, fixed)
    if ring is not None:
        result, shape_notes = _with_merged_shapes(result, fleet, rows, ring)
        remarks += shape_notes
    elif "eccentricity" in fleet.columns:
        remarks.append("The table's eccentricities were not merged, because the orbits give their own.")
    absent = [each.name for index, each in enumerate(satellites) if index not in rows]
    notes = [f"Merged {counted(len(rows), 'row')} of {len(fleet.labels):,}.", *conflicts]
    notes += [f"In the fleet table but not in this ring: {listed(strangers, most_named)}."] * bool(strangers)
    notes += [f"Not in the fleet table: {listed(absent, most_named)}."] * bool(absent)
    return result, [*notes, *fleet.notes, *remarks]


def with_rows(
    satellites: Sequence[Satellite], fleet: Fleet, rows: Mapping[int, int], fixed: Container[str]
) -> tuple[list[Satellite], list[str]]:
    """`rows` gives the table's row by the index of a satellite."""
    result = list(satellites)
    for index, number in rows.items():
        values = fleet.row(number).values
        with located(f"row {number}, {quoted(result[index].name)}"):
            result[index] = _updated(result[index], values, fixed)
    result, notes = with_unknowns(result, fleet, rows, planes=False)
    cleared = [
        old.name for old, new in zip(satellites, result, strict=True) if old.thrust_n and not new.thrust_n
    ]
    if cleared:
        notes.append(f"The table gives no thrust for {listed(cleared)}, whose burns are now impulses.")
    return result, [*fleet.fills(rows.values(), BODY_RANGES), *notes]


def _with_merged_shapes(
    satellites: Sequence[Satellite], fleet: Fleet, rows: Mapping[int, int], ring: Scenario
) -> tuple[list[Satellite], list[str]]:
    """A row that puts its satellite in another place is of another time or ring, and so is its perigee."""
    if "eccentricity" not in fleet.columns:
        return list(satellites), []
    in_place, elsewhere = {}, []
    for index, number in rows.items():
        if _is_elsewhere(satellites[index], fleet, number, ring):
            elsewhere.append(satellites[index].name)
        else:
            in_place[index] = number
    result, notes = with_shapes(satellites, fleet, in_place, ring)
    if elsewhere:
        notes.append(
            f"The eccentricity of {listed(elsewhere)} was not merged, because the table gives another place."
        )
    return result, notes


def _is_elsewhere(satellite: Satellite, fleet: Fleet, number: int, ring: Scenario) -> bool:
    if "phase_deg" not in fleet.row(number).values:
        return False
    phase_deg = phase_of_row(fleet, number, ring)
    return phase_deg is None or separation_deg(phase_deg, satellite.phase_deg) > _SAME_PLACE_DEG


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


def _sole(numbers: list[int | None]) -> dict[int | None, int | None]:
    """A number that two share finds neither."""
    found: dict[int | None, int | None] = {}
    for index, number in enumerate(numbers):
        found[number] = None if number in found or number is None else index
    return found


def _words(name: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", unicodedata.normalize("NFKC", name).casefold())


def _is_spelling_of(one: str, other: str) -> bool:
    """Of names with the same letters and digits. One may run together words that the other parts, but not
    numbers: P1-11 is neither P11-1 nor P111."""
    numbers = [[word for word in _words(each) if word.isdigit()] for each in (one, other)]
    breaks = [set(accumulate(map(len, _words(each)))) for each in (one, other)]
    return numbers[0] == numbers[1] and (breaks[0] <= breaks[1] or breaks[1] <= breaks[0])
