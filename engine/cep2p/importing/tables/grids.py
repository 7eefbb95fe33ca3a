"""A file's cells, however they were saved: delimited text or an xlsx workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from cep2p.formats.files import decode
from cep2p.model.errors import InputError

Cell = str | float

_MOST_ROWS = 100_000
_MOST_COLUMNS = 200
_MOST_UNPACKED_BYTES = 200 * 2**20


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, by their number in the file. `delimiter` is empty for a sheet."""

    rows: dict[int, list[Cell]]
    delimiter: str = ""
    sheet: str = ""


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or password-protected Excel file; save it as plain xlsx or CSV")
    return data.startswith(b"PK\x03\x04")


def readings(data: bytes, encoding: str | None = None) -> list[Grid]:
    """Every way the file might be read: one per sheet, or one per delimiter."""
    return _sheets(data) if is_workbook(data) else text_readings(decode(data, encoding))


def text_readings(text: str) -> list[Grid]:
    declared = re.match(r'"?sep=(.)"?\s*?[\r\n]', text, re.IGNORECASE)
    grids = []
    for delimiter in declared.group(1) if declared else ",;\t|":
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=delimiter != "\t"
        )
        try:
            grids.append(Grid(_filled((reader.line_num, list(row)) for row in reader), delimiter))
        except csv.Error as error:
            raise InputError(f"line {reader.line_num} is not a table row: {error}") from None
    return grids


def _filled(rows: Iterator[tuple[int, list[Cell]]]) -> dict[int, list[Cell]]:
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


def _sheets(data: bytes) -> list[Grid]:
    from openpyxl import load_workbook  # slow to import and seldom needed

    try:
        if (
            sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > _MOST_UNPACKED_BYTES
        ):
            raise InputError(f"the workbook unpacks to more than {_MOST_UNPACKED_BYTES // 2**20} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            grids = []
            for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs record the size wrongly
                rows = ([_cell(cell) for cell in row[:_MOST_COLUMNS]] for row in sheet.iter_rows())
                grids.append(Grid(_filled(enumerate(rows, 1)), sheet=sheet.title))
            return grids
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds for a damaged file
        raise InputError(f"this is not a readable xlsx workbook ({error}); save it as xlsx or CSV") from None


def _cell(cell: object) -> Cell:
    value = getattr(cell, "value", None)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    return f"{value:%}" if "%" in getattr(cell, "number_format", "") else float(value)
