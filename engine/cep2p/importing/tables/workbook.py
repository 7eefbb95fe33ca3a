"""The sheets of an xlsx workbook, with the cells as Excel would show them."""

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from cep2p.formats.words import listed
from cep2p.importing.tables.grids import Cell, Grid, filled_rows
from cep2p.model.errors import InputError, quoted

_MOST_COLUMNS = 200
_MOST_UNPACKED_BYTES = 200 * 2**20
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_STALE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or password-protected Excel file; save it as plain xlsx or CSV")
    return data.startswith(b"PK\x03\x04")


class Workbook:
    """`visible` names the sheets that Excel shows, the active one first; `hidden` names the others."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        with _reading():
            archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(each.file_size for each in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise InputError(f"the workbook unpacks to more than {_MOST_UNPACKED_BYTES // 2**20} MB")
            self._values = self._open(data_only=True)
            # A program that cannot calculate stores 0 for every formula, and asks Excel to redo them.
            self._stale = any(
                _STALE.search(archive.read(name))
                for name in archive.namelist()
                if name.endswith("workbook.xml")
            )
            sheets = sorted(self._values.worksheets, key=lambda sheet: sheet is not self._values.active)
        self.visible = [each.title for each in sheets if each.sheet_state == "visible"]
        self.hidden = [each.title for each in sheets if each.sheet_state != "visible"]

    def named(self, wanted: str) -> str:
        """The sheet of this name, in any letter case, or else of this number."""
        names = [each.title for each in self._values.worksheets]
        known = {str(number): name for number, name in enumerate(names, 1)}
        known |= {name.casefold().strip(): name for name in names} | {name: name for name in names}
        if found := known.get(wanted) or known.get(wanted.casefold().strip()):
            return found
        raise InputError(f"there is no sheet {quoted(wanted)}; it has {listed(list(map(quoted, names)))}")

    def grid(self, name: str) -> Grid:
        with _reading():
            sheet = self._values[name]
            with sheet._get_source() as source:  # a sheet opened read-only does not tell of merged cells
                markup = source.read()
            formulas = self._uncalculated(name) if _FORMULA.search(markup) else {}
            rows = (
                [formulas.get((number, column)) or _shown(cell) for column, cell in enumerate(row)]
                for number, row in enumerate(_rows(sheet), 1)
            )
            grid = Grid(filled_rows(enumerate(rows, 1)), sheet=name)
            for merged in _MERGED.findall(markup):
                _unmerge(grid, merged.decode())
        return replace(grid, uncalculated=frozenset(formulas))

    def _open(self, *, data_only: bool) -> Any:
        from openpyxl import load_workbook  # slow to import and seldom needed

        return load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only)

    @cached_property
    def _formulas(self) -> Any:
        return self._open(data_only=False)

    def _uncalculated(self, name: str) -> dict[tuple[int, int], str]:
        """The formulas that have no stored result, by row number and column index."""
        formulas, stored = {}, {}
        rows = zip(_rows(self._formulas[name]), _rows(self._values[name]), strict=True)
        for number, (written, values) in enumerate(rows, 1):
            for column, (cell, result) in enumerate(zip(written, values, strict=True)):
                empty_text = result.data_type == "str" and not self._stale
                if cell.data_type == "f" and not empty_text:
                    formulas[number, column] = str(getattr(cell.value, "text", cell.value))
                    stored[number, column] = result.value
        placeholders = (None, 0) if self._stale and not any(stored.values()) else (None,)
        return {place: formula for place, formula in formulas.items() if stored[place] in placeholders}


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds for a damaged file
        raise InputError(f"this is not a readable xlsx workbook ({error}); save it as xlsx or CSV") from None


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs record the size wrongly
    return (row[:_MOST_COLUMNS] for row in sheet.iter_rows())


def _shown(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    form = cell.number_format or ""
    if "%" in form:
        return f"{value:%}"
    # A format such as 0.0"°W" shows a side that the stored number lacks.
    west = value > 0 and re.search(
        r"(?i)(?<![a-z])w(est)?(?![a-z])", re.sub(r"\[.*?\]", "", form.split(";")[0])
    )
    return f"{value:.15e} W" if west else float(value)


def _unmerge(grid: Grid, reference: str) -> None:
    """A merged cell holds for each of its rows. Across columns a number does too, but not a title."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(reference)
    value = next(iter(grid.rows.get(top, [])[left - 1 : left]), "")
    is_number = not isinstance(value, str) or bool(re.fullmatch(r"\d[\d.,]* ?\w{0,2}", value))
    right = min(right, _MOST_COLUMNS) if is_number else left
    for number in range(top, min(bottom, next(reversed(grid.rows), 0)) + 1) if value != "" else ():
        if row := grid.rows.get(number):
            row += [""] * (right - len(row))
            row[left - 1 : right] = [value] * (right - left + 1)
