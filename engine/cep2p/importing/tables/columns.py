"""A table's header, and which of its columns give what."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice

from cep2p.importing.tables.grids import Cell, Grid, is_blank
from cep2p.importing.tables.headers import TEXT_FIELDS, Heading, may_be_a_count, names_a_longitude, recognise
from cep2p.importing.tables.keplerian import orbit_headings, shape_headings
from cep2p.importing.tables.longitudes import gives_sides, heading_side, holds_sides
from cep2p.importing.tables.numbers import unit_factor, unknown_unit
from cep2p.model.errors import InputError, quoted
from cep2p.model.phases import separation_deg
from cep2p.model.planes import PLANE_FIELDS
from cep2p.model.satellite import FLAGS

Rows = Mapping[int, list[Cell]]

_HEADER_WITHIN_ROWS = 50
_YES = ("yes", "y", "true", "1", "x", "✓", "ja", "oui", "wahr", "vrai")
_NO = ("no", "n", "false", "0", "nein", "non", "falsch", "faux")


@dataclass
class Columns:
    """`sides` is the column that says east or west. `units_row` is the number of a row of units. `twin` is a
    column of phases that stands beside the longitudes which are read."""

    titles: list[Cell]
    headings: dict[int, Heading] = field(default_factory=dict)
    sides: int | None = None
    units_row: int | None = None
    twin: int | None = None

    @property
    def used(self) -> list[int]:
        return [*self.headings, *(each for each in (self.sides, self.twin) if each is not None)]

    def of(self, name: str) -> int | None:
        return next((i for i, each in self.headings.items() if each.field == name), None)

    def name(self, column: int) -> str:
        title = cell_at(self.titles, column)
        return f"column {quoted(title) if title != '' else column + 1}"


def cell_at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


def answer(cell: Cell) -> bool | None:
    """Yes, no, or None for anything else. An empty cell is no."""
    word = str(cell).strip().casefold().removesuffix(".0")
    return True if word in _YES else False if word in _NO or is_blank(cell) else None


def header_of(grid: Grid) -> tuple[int, dict[int, Heading]]:
    """The number of the row that names the most fields, and its headings by column."""
    best: tuple[int, dict[int, Heading]] = (0, {})
    for number, row in islice(grid.rows.items(), _HEADER_WITHIN_ROWS):
        headings = {
            i: heading for i, cell in enumerate(row) if isinstance(cell, str) and (heading := recognise(cell))
        }
        headings = orbit_headings(row, headings) or headings | shape_headings(row)
        if not {each.field for each in headings.values()}.issuperset(PLANE_FIELDS):  # one alone is no plane
            headings = {i: each for i, each in headings.items() if each.field not in PLANE_FIELDS}
        if len({each.field for each in headings.values()}) > len({each.field for each in best[1].values()}):
            best = number, headings
    return best


def read_columns(titles: list[Cell], headings: Mapping[int, Heading], rows: Rows) -> Columns:
    """One column for each field, with its unit."""

    def cells(column: int) -> list[Cell]:
        return [cell_at(row, column) for row in rows.values()]

    # "Longitude E/W" may head the letters rather than the numbers.
    lettered = [i for i, each in headings.items() if each.field == "phase_deg" and holds_sides(cells(i))]
    labelled = [i for i, x in headings.items() if may_be_a_count(str(titles[i]), x) and _are_labels(cells(i))]
    # A "Tanker" column with no yes or no in it holds something else, such as which tanker is booked.
    labelled += [
        i
        for i, x in headings.items()
        if x.field in FLAGS and all(answer(c) is None or is_blank(c) for c in cells(i))
    ]
    kept = {i: each for i, each in headings.items() if i not in lettered + labelled}
    twin = _phases_beside_longitudes(kept, titles, rows)
    columns = Columns(titles, _without_twins({i: kept[i] for i in kept if i != twin}, titles), twin=twin)
    _read_units(columns, rows)
    if (phase := columns.of("phase_deg")) is not None:
        width = min(max(map(len, rows.values()), default=0), len(titles) + 1)
        others = sorted(set(range(width)) - set(columns.headings), key=lambda i: (abs(i - phase), -i))
        found = (
            i
            for i in others
            if gives_sides(str(cell_at(titles, i)), cells(i), cells(phase), beside=abs(i - phase) == 1)
        )
        columns.sides = lettered[0] if lettered else next(found, None)
    return columns


def _phases_beside_longitudes(headings: Mapping[int, Heading], titles: list[Cell], rows: Rows) -> int | None:
    """The satellite table exports both. If they differ by one angle throughout, the longitudes say more."""
    places = [i for i, each in headings.items() if each.field == "phase_deg"]
    places.sort(key=lambda i: names_a_longitude(str(titles[i]), headings[i]))
    if [names_a_longitude(str(titles[i]), headings[i]) for i in places] != [False, True]:
        return None
    if headings[places[0]].rank != headings[places[1]].rank:
        return None
    try:
        pairs = [[float(str(cell_at(row, i)).replace(",", ".")) for i in places] for row in rows.values()]
    except ValueError:
        return None
    offsets = [longitude - phase for phase, longitude in pairs]
    return places[0] if all(separation_deg(each, offsets[0]) < 1e-4 for each in offsets) else None


def _are_labels(cells: list[Cell]) -> bool:
    """Such as A1 and B2, or whole numbers no larger than the fleet."""
    texts = [str(cell).removesuffix(".0") for cell in cells if not is_blank(cell)]
    if all(re.fullmatch(r"\d{1,3}", text) for text in texts):
        return all(int(text) <= len(cells) for text in texts)
    return any(re.fullmatch(r"(?![EWew])[A-Za-z]-?\d+", text) for text in texts)


def _without_twins(headings: Mapping[int, Heading], titles: list[Cell]) -> dict[int, Heading]:
    chosen: dict[str, int] = {}
    for column in sorted(headings, key=lambda each: headings[each].rank):
        name, rank, *_ = headings[column]
        other = chosen.setdefault(name, column)
        if other != column and headings[other].rank == rank and name != "latitude_deg":
            raise InputError(f"{quoted(titles[other])} and {quoted(titles[column])} both give {name}")
    return {column: headings[column] for column in sorted(chosen.values())}


def _read_units(columns: Columns, rows: Rows) -> None:
    """Check the units, taking them from a row of units under the header if there is one."""
    number, row = next(iter(rows.items()), (0, []))
    headings, below = columns.headings, {}
    for column, heading in headings.items():
        cell = cell_at(row, column)
        if heading.field not in TEXT_FIELDS and not is_blank(cell) and cell != columns.titles[column]:
            in_words = heading.field == "phase_deg" and not any(map(str.isdigit, str(cell)))
            unit, side = heading_side(str(cell).casefold()) if in_words else (str(cell), None)
            below[column] = heading._replace(unit=unit or "deg", side=side or heading.side)
    if any(unit_factor(each.field, each.unit) for each in below.values()):
        columns.units_row = number
        for column, (name, _, unit, _) in below.items():
            if (above := headings[column].unit) and unit_factor(name, above) != unit_factor(name, unit):
                raise InputError(f"{name} is given both in {quoted(above)} and in {quoted(unit)}")
        headings.update(below)
    for name, _, unit, _ in headings.values():
        if unit and name not in TEXT_FIELDS and unit_factor(name, unit) is None:
            raise unknown_unit(name, unit)
