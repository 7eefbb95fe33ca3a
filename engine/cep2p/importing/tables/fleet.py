"""Fleet tables: one row per satellite, under headings as people write them."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from cep2p.formats.files import located
from cep2p.formats.spreadsheet import unguarded
from cep2p.formats.tables import FLEET_COLUMNS
from cep2p.formats.words import counted, listed
from cep2p.importing.tables.columns import Columns, Rows, answer, cell_at, header_of, read_columns
from cep2p.importing.tables.grids import Cell, Grid, is_blank
from cep2p.importing.tables.headers import TEXT_FIELDS
from cep2p.importing.tables.longitudes import Side, eastward, sexagesimal, side_of, split_side
from cep2p.importing.tables.numbers import decimal_mark, parse_number, unit_factor, unknown_unit
from cep2p.model.errors import InputError, quoted
from cep2p.model.planes import PLANE_FIELDS, Plane
from cep2p.model.scenario import BODY_RANGES, FLAGS, Satellite

_FEWEST_HEADINGS = 2
_SUMMARY_ROWS = ("total", "totals", "sum", "average", "mean")


@dataclass
class Fleet:
    """The fields that each row gives, in the scenario's units, by the row's number in the file.

    `gaps` holds, by field and row, the cells that give no value: empty, or what stands for "unknown".
    """

    rows: dict[int, dict[str, Any]] = field(default_factory=dict)
    columns: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    gaps: dict[str, dict[int, str]] = field(default_factory=dict)

    def fills(self, rows: Iterable[int], fields: Container[str]) -> list[str]:
        """Notes on the gaps in these rows and fields, once defaults have filled them."""
        notes, wanted = [], set(rows)
        for name, gaps in self.gaps.items():
            for text in dict.fromkeys(gaps.values() if name in fields else ()):
                if found := [str(row) for row in gaps if row in wanted and gaps[row] == text]:
                    cells = counted(len(found), "cell" if text else "empty cell")
                    holding = f" holding {quoted(text)}, which means unknown" if text else ""
                    where = f"row{'s' * (len(found) > 1)} {listed(found)}"
                    notes.append(f"The default for {name} filled {cells}{holding} ({where}).")
        return notes


def is_fleet(grid: Grid) -> bool:
    return len(header_of(grid)[1]) >= _FEWEST_HEADINGS


def read_fleet(grids: Sequence[Grid], decimal: str | None = None) -> Fleet:
    """The table in whichever of these readings has the fullest header."""
    grid, (header, headings) = max(((x, header_of(x)) for x in grids), key=lambda each: len(each[1][1]))
    if len(headings) < _FEWEST_HEADINGS:
        raise InputError(f"no header row was found; name the columns like {', '.join(FLEET_COLUMNS)}")
    fleet, titles = Fleet(), grid.rows[header]
    rows = _satellite_rows(grid, header, fleet.notes)
    with located(f"row {header}"):
        _require_calculated(grid, header, range(len(titles)))
        columns = read_columns(titles, headings, rows)
    rows.pop(columns.units_row or 0, None)
    if not rows:
        raise InputError(f"the table has a header in row {header} but no satellites under it")
    if ignored := [quoted(title) for i, title in enumerate(titles) if i not in columns.used and title != ""]:
        fleet.notes.append(f"Columns not used: {', '.join(ignored)}.")
    if columns.sides is not None:
        fleet.notes.append(f"East and west were read from {columns.name(columns.sides)}.")
    fleet.columns = {each.field for each in columns.headings.values()}
    reader = _RowReader(columns, rows, decimal, grid.delimiter)
    for number, row in rows.items():
        with located(f"row {number}"):
            _require_calculated(grid, number, columns.used)
            fleet.rows[number], gaps = reader.read(row)
        for name, text in gaps.items():
            fleet.gaps.setdefault(name, {})[number] = text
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
            zero = " or 0" * (name == "dry_mass_kg")
            raise InputError(f"{name} is missing{zero}; fill it in, or give {remedy}")
    assumed = (*values.get("assumed", ()), *missing)
    return Satellite(**{**{name: defaults[name] for name in missing}, **values, "assumed": assumed})


def quantity(name: str, cell: Cell, mark: str | None, unit: str = "") -> float:
    """A cell's value in the field's own unit. A unit written in the cell must agree with the column's."""
    if name == "phase_deg" and isinstance(cell, str):
        text, side = split_side(cell)
        degrees = sexagesimal(text)
        return eastward(_converted(name, text, mark, unit) if degrees is None else degrees, side, cell)
    return _converted(name, cell, mark, unit)


def _converted(name: str, cell: Cell, mark: str | None, unit: str) -> float:
    value, own = parse_number(cell, mark) if isinstance(cell, str) else (cell, "")
    factor = unit_factor(name, own or unit) if own or unit else 1.0
    if factor is None:
        raise unknown_unit(name, own)
    if own and unit and factor != unit_factor(name, unit):
        raise InputError(f"{quoted(cell)} is not in the column's unit, {quoted(unit)}")
    return value if factor == 1 else float(f"{value * factor:.12g}")


def _satellite_rows(grid: Grid, header: int, notes: list[str]) -> dict[int, list[Cell]]:
    rows, titles = {}, grid.rows[header]
    for number, row in grid.rows.items():
        if number <= header or row == titles:
            continue
        first, *others = (cell for cell in row if cell != "")
        is_remark = str(first).startswith(("#", "```")) and not others
        if is_remark or all(map(is_blank, row)) or str(first).casefold().rstrip(":") in _SUMMARY_ROWS:
            notes.append(f"Row {number} ({quoted(first)}) is not a satellite and was skipped.")
        else:
            rows[number] = row
    return rows


def _require_calculated(grid: Grid, number: int, columns: Iterable[int]) -> None:
    for column in (each for each in columns if (number, each) in grid.uncalculated):
        from openpyxl.utils import get_column_letter

        raise InputError(
            f"cell {get_column_letter(column + 1)}{number} of the sheet {quoted(grid.sheet)} holds the "
            f"formula {quoted(grid.rows[number][column])} but not its result; open the workbook in Excel "
            "or LibreOffice, recalculate and save it"
        )


class _RowReader:
    """Reads a row in the light of the whole table: its decimal mark, and how it marks east and west."""

    def __init__(self, columns: Columns, rows: Rows, decimal: str | None, delimiter: str) -> None:
        self._columns, self._delimiter = columns, delimiter
        numeric = [i for i, each in columns.headings.items() if each.field not in TEXT_FIELDS]
        cells = (cell_at(row, column) for row in rows.values() for column in numeric)
        written = [split_side(cell)[0] for cell in cells if isinstance(cell, str)]
        # In a comma-separated file a lone point is a decimal point; other files have to show it.
        points_only = delimiter == "," and not any("," in cell for cell in written)
        self._mark = decimal or decimal_mark(written) or ("." if points_only else None)
        titled = [i for i, title in enumerate(columns.titles) if title != "" or delimiter != ","]
        self._width = 1 + max(*titled, *columns.used)
        phases = [i for i, each in columns.headings.items() if each.field == "phase_deg"]
        marked = {side for row in rows.values() for i in phases for side in self._sides(row, i)}
        self._marks_both_sides = marked >= {"east", "west"}

    def read(self, row: list[Cell]) -> tuple[dict[str, Any], dict[str, str]]:
        """The values that the row gives, and what stands in the cells that give none."""
        if self._delimiter and any(cell != "" for cell in row[self._width :]):
            raise InputError(f"it has more cells than the header; quote values that hold {self._delimiter!r}")
        values: dict[str, Any] = {}
        gaps = {}
        for column, (name, _, unit, _) in self._columns.headings.items():
            cell = cell_at(row, column)
            if name == "assumed":
                values[name] = tuple(str(cell).lower().split())
            elif name in FLAGS:
                values[name] = answer(cell)
                if values[name] is None:
                    raise InputError(f"{self._columns.name(column)}: {quoted(cell)} is neither yes nor no")
            elif name == "catalogue_number":
                digits = re.fullmatch(r"0*([1-9][0-9]{0,8})(?:\.0)?", str(cell).strip())
                values |= {name: int(digits[1])} if digits else {}
            elif name == "name":
                values |= {name: _name(cell)} if cell != "" else {}
            elif is_blank(cell):
                gaps[name] = str(cell)
            else:
                with located(self._columns.name(column)):
                    value = quantity(name, cell, self._mark, unit)
                    values[name] = self._phase(value, row, column) if name == "phase_deg" else value
        if values.get("dry_mass_kg") == 0:
            del values["dry_mass_kg"]
            gaps["dry_mass_kg"] = "0"
        angles = {name: values.pop(name) for name in PLANE_FIELDS if name in values}
        if len(angles) == len(PLANE_FIELDS):
            values["plane"] = Plane(**angles)
        elif any(angles.values()):
            raise InputError("a plane needs both inclination_deg and raan_deg; give both, or neither")
        elif "inclination_deg" in angles:  # the equator has no node
            values["plane"] = Plane(0, 0)
        return values, {name: text for name, text in gaps.items() if name in FLEET_COLUMNS}

    def _beside(self, row: list[Cell]) -> str:
        cell = "" if self._columns.sides is None else cell_at(row, self._columns.sides)
        return "" if is_blank(cell) else str(cell)

    def _sides(self, row: list[Cell], column: int) -> tuple[Side | None, Side | None]:
        """The side written with the number, and the one in the column of sides."""
        return split_side(str(cell_at(row, column)))[1], side_of(self._beside(row))

    def _phase(self, degrees: float, row: list[Cell], column: int) -> float:
        """A side written in the row counts before the heading's. `degrees` already has the cell's own."""
        (own, beside), usual = self._sides(row, column), self._columns.headings[column].side
        written = f"{row[column]} {self._beside(row)}".strip()
        if self._beside(row) and not beside:
            raise InputError(f"{quoted(written)} is neither east nor west; write E or W")
        if own and beside and own != beside:
            raise InputError(f"{quoted(written)} gives two different sides")
        if beside and not own:
            degrees = eastward(degrees, beside, written)
        elif usual and not own:
            degrees *= eastward(1, usual, str(self._columns.titles[column]))
        elif self._marks_both_sides and not own and 0 < degrees < 180:
            raise InputError(f"{quoted(written)} is not marked east or west, as other rows are; add E or W")
        return round(degrees + 360, 10) if -360 <= degrees < 0 else degrees


def _name(cell: Cell) -> str:
    return unguarded(re.sub(r"[\t\r\n]+", " ", cell)) if isinstance(cell, str) else f"{cell:.15g}"
