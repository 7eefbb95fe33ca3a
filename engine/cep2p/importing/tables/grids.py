"""A table's cells, and reading them from delimited text."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from cep2p.model.errors import InputError

Cell = str | float

_MOST_ROWS = 100_000
_BLANKS = ("", "-", "–", "—", "n/a", "na", "null", "none", "?")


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
    """Empty, or a mark that people write for "no value"."""
    return str(cell).casefold() in _BLANKS


def text_readings(text: str) -> list[Grid]:
    """Every way the text might be read: one for each delimiter."""
    declared = re.match(r'"?sep=(.)"?\s*?[\r\n]', text, re.IGNORECASE)
    grids = []
    for delimiter in declared.group(1) if declared else ",;\t|":
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=delimiter != "\t"
        )
        try:
            grids.append(Grid(filled_rows((reader.line_num, list(row)) for row in reader), delimiter))
        except csv.Error as error:
            raise InputError(f"line {reader.line_num} is not a table row: {error}") from None
    return grids


def filled_rows(rows: Iterator[tuple[int, list[Cell]]]) -> dict[int, list[Cell]]:
    filled = {}
    for number, row in islice(rows, _MOST_ROWS):
        cells = [
            cell.replace("\u200b", "").replace("\ufeff", "").strip() if isinstance(cell, str) else cell
            for cell in row
        ]
        if any(cell != "" for cell in cells):
            filled[number] = cells
    if any(cell != "" for _, row in islice(rows, _MOST_ROWS) for cell in row):
        raise InputError(f"the table has more than {_MOST_ROWS:,} rows")
    return filled
