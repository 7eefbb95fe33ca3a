"""A table's cells, and reading them from delimited text."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from cep2p.model.errors import InputError
from cep2p.model.limits import MAX_SATELLITES

Cell = str | float

# A table of elements may hold every object that has been catalogued. Any other need hold only a public list
# of working satellites, to merge from.
MOST_RECORDS, _MOST_CELLS = 80_000, 4_000_000
_MOST_FLEET_ROWS, _MOST_FLEET_CELLS = 10_000, 1_000_000
_MOST_ROWS, _MOST_COLUMNS = 100_000, 16_384  # counting empty ones
_LINE_END = re.compile(r"[\r\n]")
_NONE = ("", "-", "--", "–", "—", "n/a", "na", "n.a.", "null", "none")
UNKNOWN = ("?", "??", "???", "unknown", "tbd", "tbc")


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, by their number in the file. `delimiter` is empty for a sheet.

    `uncalculated` holds the (row number, column index) of formulas with no result; the cell is the formula.
    """

    rows: dict[int, list[Cell]]
    delimiter: str = ""
    sheet: str = ""
    uncalculated: frozenset[tuple[int, int]] = frozenset()


def is_blank(cell: Cell) -> bool:
    """Empty, or a mark that people write for "no value" or "not known"."""
    return str(cell).casefold() in (*_NONE, *UNKNOWN)


def text_readings(text: str) -> list[Grid]:
    """Every way the text might be read: one for each delimiter."""
    declared = re.match(r'"?sep=(.)"?\s*?[\r\n]', text, re.IGNORECASE)
    delimiters = declared.group(1) if declared else ",;\t|"
    # A spreadsheet may save a million empty rows after its last value.
    blank = f' \t\r\n"{delimiters}'
    if ending := _LINE_END.search(text, len(text.rstrip(blank))):
        text = text[: ending.end()]
    check_cells(max(map(text.count, delimiters)))
    if text.count("\n") > MOST_RECORDS:
        lines = text.split("\n", _MOST_ROWS)
        check_filled_rows(
            sum(bool(each.strip(blank)) for each in lines), of_elements=is_of_elements(text[:20_000])
        )
    grids = []
    for delimiter in delimiters:
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=delimiter != "\t"
        )
        try:
            rows = ((reader.line_num, list[Cell](row)) for row in reader if "".join(row).strip(blank))
            grids.append(Grid(filled_rows(rows), delimiter))
        except csv.Error as error:
            raise InputError(f"line {reader.line_num} is not a table row: {error}") from None
    return grids


def filled_rows(rows: Iterator[tuple[int, list[Cell]]]) -> dict[int, list[Cell]]:
    """From rows with their numbers, which end at the last that holds anything."""
    filled: dict[int, list[Cell]] = {}
    for number, row in rows:
        check_row(number, len(row))
        cells = [
            cell.replace("\u200b", "").replace("\ufeff", "").strip() if isinstance(cell, str) else cell
            for cell in row
        ]
        if any(cell != "" for cell in cells):
            filled[number] = cells
            if len(filled) in (_MOST_FLEET_ROWS + 1, MOST_RECORDS + 1):
                check_filled_rows(len(filled), of_elements=is_of_elements(str(list(filled.values())[:50])))
    return filled


def is_of_elements(first_rows: str) -> bool:
    """Whether a table may be a whole catalogue, and so may be longer than a fleet's."""
    return bool(re.search("MEAN[_ ]ANOMALY", first_rows, re.IGNORECASE))


def check_row(number: int, cells: int) -> None:
    if number > _MOST_ROWS:
        raise InputError(f"the table has more than {_MOST_ROWS:,} rows, counting the empty ones among them")
    if cells > _MOST_COLUMNS:
        raise InputError(f"a row has more than {_MOST_COLUMNS:,} cells")


def check_cells(count: int, *, of_elements: bool = True) -> None:
    if count > (most := _MOST_CELLS if of_elements else _MOST_FLEET_CELLS):
        raise InputError(f"the table has more than {most:,} cells")


def check_filled_rows(count: int, *, of_elements: bool = False) -> None:
    if count > (most := MOST_RECORDS if of_elements else _MOST_FLEET_ROWS):
        raise InputError(
            f"the table has more than {most:,} rows, which is the limit; "
            f"a ring holds at most {MAX_SATELLITES} satellites"
        )
