"""One row of a fleet table, as the values of a satellite."""

import re
from functools import cached_property
from typing import Any, NamedTuple

from cep2p.formats.files import located
from cep2p.formats.spreadsheet import unguarded
from cep2p.importing.tables.columns import Columns, Rows, answer, cell_at
from cep2p.importing.tables.grids import UNKNOWN, Cell, is_blank
from cep2p.importing.tables.headers import TEXT_FIELDS
from cep2p.importing.tables.keplerian import (
    ORBIT_FIELDS,
    is_argument_of_latitude,
    mean_argument_of_latitude_deg,
)
from cep2p.importing.tables.longitudes import Side, eastward, sexagesimal, side_of, split_side
from cep2p.importing.tables.numbers import (
    catalogue_number,
    decimal_mark,
    parse_number,
    unit_factor,
    unknown_unit,
)
from cep2p.model.errors import InputError, quoted
from cep2p.model.planes import PLANE_FIELDS, Plane
from cep2p.model.satellite import FLAGS

_LABELS = ("name", "catalogue_number")


class Row(NamedTuple):
    """`values` are a satellite's fields, in the scenario's units, and `orbit` is whatever else the row says
    of where it is. `gaps` holds the cells that give no value: empty, or what stands for "unknown".

    Where a table's places count from each row's own node, `phase_deg` is the mean argument of latitude.
    """

    values: dict[str, Any]
    orbit: dict[str, Any]
    gaps: dict[str, str]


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


class RowReader:
    """Reads a row in the light of the whole table: its decimal mark, and the sides that it `marks`."""

    def __init__(self, columns: Columns, rows: Rows, decimal: str | None, delimiter: str) -> None:
        self.columns, self._rows, self._decimal, self._delimiter = columns, rows, decimal, delimiter
        self._numeric = [i for i, each in columns.headings.items() if each.field not in TEXT_FIELDS]
        self._titled = 1 + max([-1, *(i for i, x in enumerate(columns.titles) if x != ""), *columns.used])
        phases = [i for i, each in columns.headings.items() if each.field == "phase_deg"]
        self.marks = {side for row in rows.values() for i in phases for side in self._sides(row, i) if side}

    @cached_property
    def _mark(self) -> str | None:
        cells = {cell_at(row, column) for row in self._rows.values() for column in self._numeric}
        written = [split_side(cell)[0] for cell in cells if isinstance(cell, str)]
        # In a comma-separated file a lone point is a decimal point; other files have to show it.
        points_only = self._delimiter == "," and not any("," in cell for cell in written)
        return self._decimal or decimal_mark(written) or ("." if points_only else None)

    def label(self, row: list[Cell]) -> dict[str, Any]:
        """Its name and catalogue number, where it has them."""
        name, number = ("" if (i := self.columns.of(x)) is None else cell_at(row, i) for x in _LABELS)
        found = (name != "" and _name(name), catalogue_number(str(number)))
        return {key: value for key, value in zip(_LABELS, found, strict=True) if value}

    def read(self, row: list[Cell]) -> Row:
        self._check_width(row)
        values, gaps = self.label(row), {}
        for column, (name, _, unit, _) in self.columns.headings.items():
            cell = cell_at(row, column)
            if name in _LABELS:
                continue
            if name == "assumed":
                values[name] = tuple(str(cell).lower().split())
            elif name in FLAGS and str(cell).casefold() not in UNKNOWN:
                values[name] = answer(cell)
                if values[name] is None:
                    raise InputError(f"{self.columns.name(column)}: {quoted(cell)} is neither yes nor no")
            elif name == "thrust_n" and str(cell).casefold() not in UNKNOWN:
                with located(self.columns.name(column)):
                    values[name] = self._thrust(cell, unit)
            elif is_blank(cell):
                gaps[name] = str(cell)
            elif name in TEXT_FIELDS:
                values[name] = f"{cell} {unit}".strip()
            else:
                with located(self.columns.name(column)):
                    value = quantity(name, cell, self._mark, unit)
                    values[name] = self._phase(value, row, column) if name == "phase_deg" else value
        if values.get("dry_mass_kg") == 0:
            del values["dry_mass_kg"]
            gaps["dry_mass_kg"] = "0"
        orbit = {name: values.pop(name) for name in (*ORBIT_FIELDS, "latitude_deg") if name in values}
        angles = {name: values.pop(name) for name in PLANE_FIELDS if name in values}
        if len(angles) == len(PLANE_FIELDS):
            values["plane"] = Plane(**angles)
        elif angles == {"inclination_deg": 0}:  # the equator has no node
            values["plane"] = Plane(0, 0)
        elif any(angles.values()) and not all(gaps[name] for name in PLANE_FIELDS if name in gaps):
            raise InputError("a plane needs both inclination_deg and raan_deg; give both, or neither")
        elif missing := [gaps[name] for name in PLANE_FIELDS if name in gaps]:
            gaps["plane"] = max(missing)
        if "plane" in values and not self._has_phases:
            true_deg = values.get("phase_deg")
            place_deg = mean_argument_of_latitude_deg(orbit, values["plane"].raan_deg, true_deg)
            values |= {} if place_deg is None else {"phase_deg": place_deg}
        if self.columns.twin is not None and "perigee_deg" in orbit:
            # The perigee is measured as the phases are, but the longitudes beside them were read instead.
            phase_deg = float(str(cell_at(row, self.columns.twin)).replace(",", "."))
            orbit["perigee_deg"] = round(orbit["perigee_deg"] + values["phase_deg"] - phase_deg, 9)
        return Row(values, orbit, gaps)

    @cached_property
    def _has_phases(self) -> bool:
        """Whether a column gives phases or longitudes, which are mean ones as they stand."""
        column = self.columns.of("phase_deg")
        return column is not None and not is_argument_of_latitude(str(self.columns.titles[column]))

    def _thrust(self, cell: Cell, unit: str) -> float | None:
        if is_blank(cell):
            return None
        thrust_n = quantity("thrust_n", cell, self._mark, unit)
        if thrust_n <= 0:
            raise InputError(
                f"a thrust must be more than 0, not {quoted(cell)}. Leave it empty for impulses, or mark a "
                "satellite that cannot move as stays_put"
            )
        return thrust_n

    def _check_width(self, row: list[Cell]) -> None:
        """Among commas, a decimal comma without quotes splits a number in two and pushes the rest along."""
        is_longer = self._delimiter and any(
            x != "" for x in row[max(self._titled, len(self.columns.titles)) :]
        )
        if is_longer or (self._delimiter == "," and self._may_be_pushed(row)):
            raise InputError(f"it has more cells than the header; quote values that hold {self._delimiter!r}")

    def _may_be_pushed(self, row: list[Cell]) -> bool:
        """Columns with no title may hold remarks. But not if the row fills the first of them, has two whole
        numbers that could be one, and has a number in the last titled column or in that one."""
        last, first = (str(cell_at(row, self._titled + each)) for each in (-1, 0))
        pushed = first if self._titled - 1 in self._numeric else first and last
        halves = (f"{cell_at(row, i)},{cell_at(row, i + 1)}" for i in self._numeric)
        return pushed[:1].isdigit() and any(re.fullmatch(r"[-+]?\d+,\d+\D{0,6}", each) for each in halves)

    def _beside(self, row: list[Cell]) -> str:
        cell = "" if self.columns.sides is None else cell_at(row, self.columns.sides)
        return "" if is_blank(cell) else str(cell)

    def _sides(self, row: list[Cell], column: int) -> tuple[Side | None, Side | None]:
        """The side written with the number, and the one in the column of sides."""
        return split_side(str(cell_at(row, column)))[1], side_of(self._beside(row))

    def _phase(self, degrees: float, row: list[Cell], column: int) -> float:
        """A side written in the row counts before the heading's. `degrees` already has the cell's own."""
        (own, beside), usual = self._sides(row, column), self.columns.headings[column].side
        written = f"{row[column]} {self._beside(row)}".strip()
        if self._beside(row) and not beside:
            raise InputError(f"{quoted(written)} is neither east nor west; write E or W")
        if own and beside and own != beside:
            raise InputError(f"{quoted(written)} gives two different sides")
        if beside and not own:
            degrees = eastward(degrees, beside, written)
        elif usual and not own:
            degrees *= eastward(1, usual, str(self.columns.titles[column]))
        elif self.marks >= {"east", "west"} and not own and 0 < degrees < 180:
            raise InputError(f"{quoted(written)} is not marked east or west, as other rows are; add E or W")
        return round(degrees + 360, 10) if -360 <= degrees < 0 else degrees


def _name(cell: Cell) -> str:
    return unguarded(re.sub(r"[\t\r\n]+", " ", cell)) if isinstance(cell, str) else f"{cell:.15g}"
