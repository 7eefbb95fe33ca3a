"""Measuring an xlsx workbook's markup before openpyxl sees it.

openpyxl yields every missing row before a far one, parses a row whole however long it is, and loads all the
texts first. Counting tags is a hundred times as quick, so whatever is past a limit is found that way.
"""

import re
import zipfile

from cep2p.importing.tables.grids import check_cells, check_filled_rows, check_row, is_of_elements
from cep2p.importing.tables.sheets.workbook import MOST_UNPACKED_BYTES
from cep2p.model.errors import InputError

_MOST_TEXTS = 200_000  # twice the most rows, since a catalogue has a name and an epoch in each
_MOST_OTHER_TAGS = 200_000  # in a part that is neither a sheet nor the texts, such as the styles
_SHEET = re.compile(rb"<(\w+:|)sheetData[\s>]")
_FIRST_BYTES = 2**20  # in which a sheet's data begin


def measured(archive: zipfile.ZipFile) -> tuple[dict[str, bytes], dict[str, str]]:
    """The parts to read, and why each sheet that was left empty is too large. Raises InputError."""
    if sum(each.file_size for each in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise InputError(f"the workbook unpacks to more than {MOST_UNPACKED_BYTES // 2**20} MB")
    wanted = (x for x in archive.namelist() if x.endswith((".xml", ".rels")) and "/pivotCache" not in x)
    parts = {name: archive.read(name) for name in wanted if not name.endswith("calcChain.xml")}
    if any(b"\0" in each[:100] for name, each in parts.items() if name.startswith("xl/")):
        raise ValueError("its markup is not UTF-8")
    sheets = {name: found for name, part in parts.items() if (found := _SHEET.search(part, 0, _FIRST_BYTES))}
    texts = b"".join(part for name, part in parts.items() if name.lower().endswith("sharedstrings.xml"))
    oversized = {}
    for name, start in sheets.items():
        try:
            parts[name] = _trimmed(parts[name], start, texts)
        except InputError as error:
            parts[name], oversized[name] = b"<worksheet/>", str(error)
    if oversized and len(oversized) == len(sheets):
        raise InputError(next(iter(oversized.values())))
    if texts.count(b"si>") > 2 * _MOST_TEXTS or texts.count(b"<") > 10 * _MOST_TEXTS:
        raise InputError(f"the workbook holds more than {_MOST_TEXTS:,} texts; save the table by itself")
    others = (part for name, part in parts.items() if name not in sheets and part != texts)
    if any(each.count(b"<") > _MOST_OTHER_TAGS for each in others):
        raise InputError("the workbook holds too many styles or drawings; save the table by itself")
    return parts, oversized


def _trimmed(markup: bytes, start: re.Match[bytes], texts: bytes) -> bytes:
    """Without the empty rows after its last value, which Excel writes down to wherever cells are
    formatted."""
    prefix = start[1]
    row, row_end = b"<" + prefix + b"row", b"</" + prefix + b"row>"
    values = [b"<" + prefix + each for each in (b"v>", b"v ", b"is>", b"f>", b"f ")]
    end = markup.rfind(b"</" + prefix + b"sheetData>")
    last = max(markup.rfind(each, start.start(), end) for each in values)
    data_start = markup.index(b">", start.start()) + 1
    if end < 0:  # it has no rows
        return markup
    rows = markup[data_start : markup.index(row_end, last) + len(row_end)] if last > 0 else b""
    check_row(rows.count(row), 0)
    check_cells(rows.count(b"<") // 6)  # a cell has at most six tags, unless its text is in several styles
    filled = 0
    for number, each in enumerate(rows.split(row)[1:], 1):
        given = re.match(rb"""[^>]*?\sr\s*=\s*["']([^"']*)""", each)
        cells = each.count(b"<" + prefix + b"c")
        check_row(max(number, int(float(given[1])) if given else 0), cells)
        filled += any(tag in each for tag in values)
    of_elements = is_of_elements((texts[:_FIRST_BYTES] + rows[:_FIRST_BYTES]).decode(errors="replace"))
    check_filled_rows(filled, of_elements=of_elements)
    check_cells(rows.count(b"<" + prefix + b"c"), of_elements=of_elements)
    # Without a dimension, openpyxl parses the whole sheet just to open the workbook.
    dimension = b"<" + prefix + b'dimension ref="A1"/>'
    return markup[: start.start()] + dimension + markup[start.start() : data_start] + rows + markup[end:]
