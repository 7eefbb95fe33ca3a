"""Tables for spreadsheets, in which a user's text never becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from cep2p.formats.files import PathLike, write_atomically

Cell = str | float | None
Table = Iterable[Sequence[Cell]]

_FORMULA = re.compile(r"'*\s*[=+\-@]")


def guarded(text: str) -> str:
    """With a leading apostrophe if a spreadsheet would otherwise evaluate it."""
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def delimited(rows: Table, delimiter: str = ",") -> str:
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter)
    writer.writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return out.getvalue()


def write_csv(rows: Table, path: PathLike, delimiter: str = ",") -> None:
    """UTF-8 with a byte-order mark, without which Excel misreads accents."""
    write_atomically(path, "\ufeff" + delimited(rows, delimiter))


def write_xlsx(rows: Table, path: PathLike) -> None:
    from openpyxl import Workbook  # slow to import and seldom needed

    book, out = Workbook(), io.BytesIO()
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = book.active.cell(number, column, value)
            if isinstance(value, str):
                cell.data_type = "s"
    book.save(out)
    write_atomically(path, out.getvalue())
