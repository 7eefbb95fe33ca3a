"""OpenDocument spreadsheets.

ODS writes a run of like rows or cells once, with a count. The libraries that read it expand those counts
before they can be checked, so that a file of 3 kB takes gigabytes. This reads the markup as a stream instead.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from html import unescape
from xml.etree.ElementTree import Element

from cep2p.importing.tables.grids import Cell, Grid, check_row, filled_rows
from cep2p.importing.tables.longitudes import split_side
from cep2p.importing.tables.markup import elements, local
from cep2p.importing.tables.sheets.workbook import (
    MOST_COLUMNS_READ,
    MOST_UNPACKED_BYTES,
    Workbook,
    as_shown,
    reading,
    unmerge,
)
from cep2p.model.errors import InputError

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_SHEET = re.compile(rb"<table:table(\s[^>]*)>")
_HIDDEN_STYLE = re.compile(rb'<style:style(\s[^>]*)>\s*<style:table-properties\s[^>]*table:display="false"')
_ACTIVE = re.compile(rb'"ActiveTable"[^>]*>([^<]*)')


class Ods(Workbook):
    def __init__(self, archive: zipfile.ZipFile) -> None:
        with reading("ODS"):
            if sum(each.file_size for each in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(f"the workbook unpacks to more than {MOST_UNPACKED_BYTES // 2**20} MB")
            self._markup = markup = archive.read("content.xml")
            hiding = {_attribute(each[1], b"style:name") for each in _HIDDEN_STYLE.finditer(markup)}
            self.sheets, self._starts = {}, {}
            for each in _SHEET.finditer(markup):
                name = _attribute(each[1], b"table:name")
                self.sheets[name] = _attribute(each[1], b"table:style-name") not in hiding
                self._starts[name] = each.start()
            if not self.sheets:
                raise ValueError("it has no sheet, or has a password")
            settings = archive.read("settings.xml") if "settings.xml" in archive.namelist() else b""
            self.active = unescape(found[1].decode()) if (found := _ACTIVE.search(settings)) else ""

    def grid(self, name: str) -> Grid:
        merges: list[tuple[int, int, int, int]] = []
        formulas: set[tuple[int, int]] = set()
        with reading("ODS"):
            grid = Grid(filled_rows(self._rows(name, merges, formulas)), sheet=name)
        unmerge(grid, merges)
        return replace(grid, uncalculated=frozenset(formulas))

    def _rows(
        self, name: str, merges: list[tuple[int, int, int, int]], formulas: set[tuple[int, int]]
    ) -> Iterator[tuple[int, list[Cell]]]:
        """Adds to `merges`, and to the places of `formulas` that have no stored result."""
        sheet = self._markup[: min(self._starts.values())] + self._markup[self._starts[name] :]
        number, column, cells = 1, 0, list[Cell]()
        for element in elements(sheet):
            if (tag := local(element.tag)) in ("table-cell", "covered-table-cell"):
                repeats = _count(element, "number-columns-repeated")
                if tag == "table-cell" and (cell := _shown(element)) != "":
                    check_row(number, column + repeats)
                    cells += [""] * (min(column, MOST_COLUMNS_READ) - len(cells))
                    cells += [cell] * min(repeats, MOST_COLUMNS_READ - len(cells))
                    wide, high = (_count(element, f"number-{x}-spanned") for x in ("columns", "rows"))
                    if max(wide, high) > 1:
                        merges.append((column + 1, number, column + wide, number + high - 1))
                    if cell == element.get(f"{_TABLE}formula"):
                        formulas.add((number, column))
                column += repeats
                check_row(0, column - repeats)
                element.clear()
            elif tag == "table-row":
                repeats = _count(element, "number-rows-repeated")
                if cells:
                    check_row(number + repeats - 1, 0)
                    yield from ((each, cells) for each in range(number, number + repeats))
                number, column, cells = number + repeats, 0, []
                element.clear()
            elif element.tag == f"{_TABLE}table":
                return


def _attribute(attributes: bytes, name: bytes) -> str:
    found = re.search(rb"\s" + name + rb"""=(["'])(.*?)\1""", attributes)
    return unescape(found[2].decode()) if found else ""


def _count(element: Element, name: str) -> int:
    return max(1, int(element.get(_TABLE + name, 1)))


def _shown(cell: Element) -> Cell:
    """A formula with no result stands for itself. A comment on the cell is left out."""
    kind = cell.get(f"{_OFFICE}value-type")
    text = " ".join(_text(each) for each in cell if local(each.tag) == "p")
    if kind in ("float", "percentage", "currency") and not text.startswith(("#", "Err:")):
        form = "%" if kind == "percentage" else "W" if split_side(text)[1] == "west" else ""
        return as_shown(float(cell.attrib[f"{_OFFICE}value"]), form)
    if kind in ("date", "boolean"):
        return cell.attrib[f"{_OFFICE}{kind}-value"]
    return text or (cell.get(f"{_TABLE}formula", "") if kind is None and not len(cell) else "")


def _text(element: Element) -> str:
    if local(element.tag) in ("s", "tab", "line-break"):
        return " "
    return (element.text or "") + "".join(_text(each) + (each.tail or "") for each in element)
