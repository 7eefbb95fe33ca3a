"""Excel's old binary workbooks, read by xlrd. They hold at most 65,536 rows of 256 cells."""

import io
from typing import Any

from cep2p.importing.tables.grids import Cell, Grid, filled_rows
from cep2p.importing.tables.sheets.workbook import MOST_COLUMNS_READ, Workbook, as_shown, reading, unmerge
from cep2p.model.errors import InputError


class Xls(Workbook):
    def __init__(self, data: bytes) -> None:
        import xlrd

        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError("this workbook has a password; save it without one, as xlsx or CSV")
        with reading("xls"):
            options = {"formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
            self._book = xlrd.open_workbook(file_contents=data, **options)
            self.sheets = {each.name: not each.visibility for each in self._book.sheets()}
            # xlrd calls the sheet that was showing "visible".
            self.active = next((each.name for each in self._book.sheets() if each.sheet_visible), "")

    def grid(self, name: str) -> Grid:
        with reading("xls"):
            sheet = self._book.sheet_by_name(name)
            rows = ([self._shown(cell) for cell in row[:MOST_COLUMNS_READ]] for row in sheet.get_rows())
            grid = Grid(filled_rows(enumerate(rows, 1)), sheet=name)
            unmerge(grid, [(left + 1, top + 1, right, end) for top, end, left, right in sheet.merged_cells])
        return grid

    def _shown(self, cell: Any) -> Cell:
        import xlrd

        book = self._book
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return as_shown(cell.value, form.format_str or "" if form else "")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        return str(cell.value)
