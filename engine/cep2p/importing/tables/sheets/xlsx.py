"""xlsx workbooks, read by openpyxl."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from cep2p.importing.tables.grids import Cell, Grid, check_cells, filled_rows
from cep2p.importing.tables.sheets.measuring import measured
from cep2p.importing.tables.sheets.workbook import MOST_COLUMNS_READ, Workbook, as_shown, reading, unmerge
from cep2p.model.errors import InputError, quoted

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_STALE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


class Xlsx(Workbook):
    def __init__(self, archive: zipfile.ZipFile) -> None:
        with reading("xlsx"):
            self._parts, self._oversized = measured(archive)
            self._values = self._open(data_only=True)
            self.sheets = {each.title: each.sheet_state == "visible" for each in self._values.worksheets}
            self.active = getattr(self._values.active, "title", "")
        # A program that cannot calculate stores 0 for every formula, and asks Excel to redo them.
        self._stale = any(_STALE.search(self._parts[x]) for x in self._parts if x.endswith("workbook.xml"))

    def grid(self, name: str) -> Grid:
        from openpyxl.utils import range_boundaries

        with reading("xlsx"):
            sheet = self._values[name]
            if excess := self._oversized.get(sheet._worksheet_path):
                raise InputError(f"the sheet {quoted(name)}: {excess}")
            markup = self._parts[sheet._worksheet_path]  # a sheet opened read-only does not tell of merges
            formulas = self._uncalculated(name) if _FORMULA.search(markup) else {}
            rows = (
                (number, [formulas.get((number, column)) or _shown(cell) for column, cell in enumerate(row)])
                for number, row in enumerate(_rows(sheet), 1)
            )
            grid = Grid(filled_rows(rows), sheet=name)
            check_cells(len(merges := _MERGED.findall(markup)), of_elements=False)
            unmerge(grid, [range_boundaries(each.decode()) for each in merges])
        return replace(grid, uncalculated=frozenset(formulas))

    def _open(self, *, data_only: bool) -> Any:
        from openpyxl import load_workbook  # slow to import and seldom needed

        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, part in self._parts.items():
                archive.writestr(name, part)
        return load_workbook(packed, read_only=True, data_only=data_only, keep_links=False)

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


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs record the size wrongly
    return (row[:MOST_COLUMNS_READ] for row in sheet.iter_rows())


def _shown(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    return as_shown(value, cell.number_format or "")
