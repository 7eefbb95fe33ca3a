"""Fleet tables: one row per satellite, under headings as people write them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from cep2p.formats.files import located
from cep2p.formats.spreadsheet import unguarded
from cep2p.formats.tables import FLEET_COLUMNS
from cep2p.importing.tables.grids import Cell, Grid
from cep2p.importing.tables.headers import TEXT_FIELDS, Heading, recognise
from cep2p.importing.tables.numbers import decimal_mark, parse_number, unit_factor, unknown_unit
from cep2p.model.errors import InputError, quoted
from cep2p.model.scenario import BODY_RANGES, Satellite

_HEADER_WITHIN_ROWS = 50
_SUMMARY_ROWS = ("total", "totals", "sum", "average", "mean")
_BLANKS = ("", "-", "–", "—", "n/a", "na", "null", "none", "?")


@dataclass
class Fleet:
    """The fields that each row gives, in the scenario's units, by the row's number in the file."""

    rows: dict[int, dict[str, Any]] = field(default_factory=dict)
    columns: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def header_of(grid: Grid) -> tuple[int, dict[int, Heading]]:
    """The number of the row that names the most fields, and its headings by column."""
    best: tuple[int, dict[int, Heading]] = (0, {})
    for number, row in islice(grid.rows.items(), _HEADER_WITHIN_ROWS):
        headings = {
            i: heading for i, cell in enumerate(row) if isinstance(cell, str) and (heading := recognise(cell))
        }
        if len({each.field for each in headings.values()}) > len({each.field for each in best[1].values()}):
            best = number, headings
    return best


def read_fleet(grids: Sequence[Grid], decimal: str | None = None) -> Fleet:
    """The table in whichever of these readings has the fullest header."""
    headers = [header_of(grid) for grid in grids]
    scores = [len(headings) for _, headings in headers]
    if max(scores, default=0) < 2:
        raise InputError(f"no header row was found; name the columns like {', '.join(FLEET_COLUMNS)}")
    grid, (header, headings) = grids[scores.index(max(scores))], headers[scores.index(max(scores))]
    fleet, titles = Fleet(), grid.rows[header]
    if grid.sheet and sum(score >= 2 for score in scores) > 1:
        fleet.notes.append(f"Only the sheet {quoted(grid.sheet)} was read.")
    rows = {number: row for number, row in grid.rows.items() if number > header and row != titles}
    with located(f"row {header}"):
        headings = _with_units(_without_twins(headings, titles), rows)
    if ignored := [quoted(title) for i, title in enumerate(titles) if i not in headings and title != ""]:
        fleet.notes.append(f"Columns not used: {', '.join(ignored)}.")
    fleet.columns = {each.field for each in headings.values()}
    numeric = [i for i, each in headings.items() if each.field not in TEXT_FIELDS]
    written = [
        cell for row in rows.values() for i in numeric for cell in row[i : i + 1] if isinstance(cell, str)
    ]
    # In a comma-separated file a lone point is a decimal point; other files have to show it.
    points_only = grid.delimiter == "," and not any("," in cell for cell in written)
    mark = decimal or decimal_mark(written) or ("." if points_only else None)
    width = max(i for i, title in enumerate(titles) if title != "") + 1
    for number, row in rows.items():
        first, *others = (cell for cell in row if cell != "")
        if str(first).casefold().rstrip(":") in _SUMMARY_ROWS or (
            str(first).startswith(("#", "```")) and not others
        ):
            fleet.notes.append(f"Row {number} ({quoted(first)}) is not a satellite and was skipped.")
            continue
        with located(f"row {number}"):
            if grid.delimiter and any(
                cell != "" for cell in row[max(width, len(titles) * (grid.delimiter != ",")) :]
            ):
                raise InputError(
                    f"it has more cells than the header; quote values that hold {grid.delimiter!r}"
                )
            fleet.rows[number] = _values(row, headings, titles, mark)
    if not fleet.rows:
        raise InputError(f"the table has a header in row {header} but no satellites under it")
    return fleet


def completed(values: Mapping[str, Any], defaults: Mapping[str, float]) -> Satellite:
    """A satellite from a row, with defaults for what the row lacks, marked as assumed."""
    missing = [name for name in ("phase_deg", *BODY_RANGES) if name not in values]
    for name in missing:
        if name not in defaults:
            remedy = (
                "--space-evenly"
                if name == "phase_deg"
                else f"a value for all with --{name.replace('_', '-')}"
            )
            raise InputError(f"{name} is missing; fill it in, or give {remedy}")
    assumed = (*values.get("assumed", ()), *missing)
    return Satellite(**{**{name: defaults[name] for name in missing}, **values, "assumed": assumed})


def _without_twins(headings: dict[int, Heading], titles: list[Cell]) -> dict[int, Heading]:
    """An id column names the satellites only if no other does."""
    named = any(each.field == "name" for each in headings.values())
    columns: dict[str, int] = {}
    for column, (name, _) in headings.items():
        if name == "id" and named:
            continue
        name = "name" if name == "id" else name
        if name in columns:
            raise InputError(f"{quoted(titles[columns[name]])} and {quoted(titles[column])} both give {name}")
        columns[name] = column
    return {column: Heading(name, headings[column].unit) for name, column in columns.items()}


def _with_units(headings: dict[int, Heading], rows: dict[int, list[Cell]]) -> dict[int, Heading]:
    """Check the units, taking them from a row of units under the header if there is one."""
    number, row = next(iter(rows.items()), (0, []))
    below = {
        column: str(row[column])
        for column, each in headings.items()
        if each.field not in TEXT_FIELDS and column < len(row) and row[column] not in _BLANKS
    }
    if any(unit_factor(headings[column].field, text) for column, text in below.items()):
        del rows[number]
        for column, text in below.items():
            name, unit = headings[column]
            if unit and unit_factor(name, unit) != unit_factor(name, text):
                raise InputError(f"{name} is given both in {quoted(unit)} and in {quoted(text)}")
            headings[column] = Heading(name, text)
    for name, unit in headings.values():
        if unit and unit_factor(name, unit) is None:
            raise unknown_unit(name, unit)
    return headings


def _values(
    row: list[Cell], headings: dict[int, Heading], titles: list[Cell], mark: str | None
) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for column, (name, unit) in headings.items():
        cell = row[column] if column < len(row) else ""
        if name == "name" and cell != "":
            values[name] = (
                unguarded(re.sub(r"[\t\r\n]+", " ", cell)) if isinstance(cell, str) else f"{cell:.15g}"
            )
        elif name == "assumed":
            values[name] = tuple(str(cell).lower().split())
        elif str(cell).casefold() not in _BLANKS:
            with located(f"column {quoted(titles[column])}"):
                values[name] = quantity(name, cell, mark, unit)
    return values


def quantity(name: str, cell: Cell, mark: str | None, unit: str = "") -> float:
    """A cell's value in the field's own unit. A unit written in the cell must agree with the column's."""
    value, own = parse_number(cell, mark) if isinstance(cell, str) else (cell, "")
    factor = unit_factor(name, own or unit) if own or unit else 1.0
    if factor is None:
        raise unknown_unit(name, own)
    if own and unit and factor != unit_factor(name, unit):
        raise InputError(f"{quoted(cell)} is not in the column's unit, {quoted(unit)}")
    return value if factor == 1 else float(f"{value * factor:.12g}")
