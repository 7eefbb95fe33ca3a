"""Fleet tables: one row per satellite, under headings as people write them."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from cep2p.formats.files import located
from cep2p.formats.tables import FLEET_COLUMNS
from cep2p.formats.words import counted, listed
from cep2p.importing.tables.columns import Columns, cell_at, header_of, read_columns
from cep2p.importing.tables.grids import Cell, Grid, is_blank
from cep2p.importing.tables.headers import names_a_longitude, recognise
from cep2p.importing.tables.keplerian import ANOMALIES, is_argument_of_latitude
from cep2p.importing.tables.rows import Row, RowReader
from cep2p.model.errors import InputError, quoted
from cep2p.model.limits import BODY_RANGES
from cep2p.model.satellite import Satellite

# What a table's `phase_deg` is: a phase, a longitude east, or an angle from each row's own node.
Places = Literal["phases", "longitudes", "arguments"]

_FEWEST_HEADINGS = 2
_SUMMARY_ROWS = ("total", "totals", "sum", "average", "mean")


@dataclass
class Fleet:
    """Rows go by their numbers in the file. Each is read only when it is wanted, so that a fault in a row for
    some other satellite does no harm. `labels` holds each one's name and catalogue number."""

    labels: dict[int, dict[str, Any]]
    columns: set[str]
    places: Places
    notes: list[str]
    titles: dict[str, str]  # by field
    _grid: Grid
    _reader: RowReader
    _read: dict[int, Row] = field(default_factory=dict)

    def row(self, number: int) -> Row:
        if number not in self._read:
            with located(f"row {number}"):
                _require_calculated(self._grid, number, self._reader.columns.used)
                self._read[number] = self._reader.read(self._grid.rows[number])
        return self._read[number]

    def fills(self, numbers: Iterable[int], fields: Container[str]) -> list[str]:
        """Notes on the gaps in these rows and fields, once defaults have filled them."""
        gaps: dict[tuple[str, str], list[str]] = {}
        for number in numbers:
            for name, text in self.row(number).gaps.items():
                if name in fields:
                    gaps.setdefault((name, text), []).append(str(number))
        notes, order = [], [name for name, _ in gaps]
        for (name, text), found in sorted(gaps.items(), key=lambda each: order.index(each[0][0])):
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
    notes, titles = list[str](), grid.rows[header]
    rows = _satellite_rows(grid, header, notes)
    with located(f"row {header}"):
        _require_calculated(grid, header, range(len(titles)))
        columns = read_columns(titles, headings, rows)
        rows.pop(columns.units_row or 0, None)
        reader = RowReader(columns, rows, decimal, grid.delimiter)
        places = _places(columns, reader, rows.values())
    if not rows:
        raise InputError(f"the table has a header in row {header} but no satellites under it")
    if ignored := [quoted(title) for i, title in enumerate(titles) if i not in columns.used and title != ""]:
        notes.append(f"Columns not used: {', '.join(ignored)}.")
    if columns.sides is not None:
        notes.append(f"East and west were read from {columns.name(columns.sides)}.")
    labelling = [i for name in ("name", "catalogue_number") if (i := columns.of(name)) is not None]
    for number in rows if grid.uncalculated else ():
        with located(f"row {number}"):
            _require_calculated(grid, number, labelling)
    named = {each.field: str(titles[i]) for i, each in columns.headings.items()}
    fields = {*named, *["phase_deg"] * (places == "arguments")}
    labels = {number: reader.label(row) for number, row in rows.items()}
    return Fleet(labels, fields, places, notes, named, grid, reader)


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


def _places(columns: Columns, reader: RowReader, rows: Iterable[list[Cell]]) -> Places:
    if (column := columns.of("phase_deg")) is None:
        return "arguments" if any(columns.of(each) is not None for each in ANOMALIES) else "phases"
    title = str(columns.titles[column])
    if not is_argument_of_latitude(title):
        return (
            "longitudes" if reader.marks or names_a_longitude(title, columns.headings[column]) else "phases"
        )
    if columns.of("raan_deg") is not None:
        return "arguments"
    nodes = (
        i for i, x in enumerate(columns.titles) if (own := recognise(str(x))) and own.field == "raan_deg"
    )
    if (node := next(nodes, None)) is not None and len({cell_at(row, node) for row in rows}) > 1:
        raise InputError(
            f"{quoted(title)} counts from each row's own node, and the nodes differ; "
            "add a column of inclinations"
        )
    return "phases"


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
            f"formula {quoted(cell_at(grid.rows[number], column))} but not its result; "
            "open the workbook in Excel or LibreOffice, recalculate and save it"
        )
