"""What a file holds, told from its content: a fleet table, or orbital elements."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace

from cep2p.formats.files import PathLike, decode, located, read_bytes
from cep2p.formats.words import listed
from cep2p.importing.orbits.omm import grid_records, read_omm, text_records
from cep2p.importing.orbits.rings import Survey, survey
from cep2p.importing.orbits.tle import is_tle, read_tle
from cep2p.importing.tables.fleet import Fleet, is_fleet, read_fleet
from cep2p.importing.tables.grids import Grid, text_readings
from cep2p.importing.tables.workbook import Workbook, is_workbook
from cep2p.model import checks
from cep2p.model.errors import InputError, quoted

Source = Fleet | Survey

_DECIMAL_MARKS = {"point": ".", "comma": ","}


def read_source(
    path: PathLike,
    encoding: str | None = None,
    decimal: str | None = None,
    tolerance_deg: float | None = None,
    sheet: str | None = None,
) -> Source:
    if tolerance_deg is not None:
        checks.number("the plane tolerance", tolerance_deg, 0.001, 30)
    mark = _DECIMAL_MARKS[checks.choice("decimal", decimal, list(_DECIMAL_MARKS))] if decimal else None
    with located(path):
        data = read_bytes(path)
        if is_workbook(data):
            grid, notes = _chosen_sheet(Workbook(data), sheet)
            source = _from_grids([grid], mark, tolerance_deg)
            return replace(source, notes=[*notes, *source.notes])
        if sheet is not None:
            raise InputError("this is not an xlsx workbook, so it has no sheets; leave out --sheet")
        try:
            text = decode(data, encoding)
        except InputError as error:
            if encoding or b"\0" in data:
                raise
            return _despite_names(data.decode("utf-8-sig", "replace"), tolerance_deg, error)
        return _from_text(text, mark, tolerance_deg)


def sheets_of(path: PathLike) -> dict[str, bool]:
    """A workbook's sheets, and whether each is visible; empty for any other file."""
    with located(path):
        data = read_bytes(path)
        book = Workbook(data) if is_workbook(data) else None
    return dict.fromkeys(book.visible, True) | dict.fromkeys(book.hidden, False) if book else {}


def _from_text(text: str, mark: str | None, tolerance_deg: float | None) -> Source:
    if is_tle(text):
        return survey(read_tle(text), tolerance_deg)
    if (records := text_records(text)) is not None:
        return survey(read_omm(records), tolerance_deg)
    return _from_grids(text_readings(text), mark, tolerance_deg)


def _despite_names(text: str, tolerance_deg: float | None, error: InputError) -> Survey:
    """A catalogue is still of use if a name's letters are lost, as a fleet table keyed on names is not."""
    with contextlib.suppress(InputError):
        if isinstance(found := _from_text(text, None, tolerance_deg), Survey):
            return replace(found, notes=[f"Some letters could not be read: {error}.", *found.notes])
    raise error


def _from_grids(grids: Sequence[Grid], mark: str | None, tolerance_deg: float | None) -> Source:
    records = next((each for each in map(grid_records, grids) if each is not None), None)
    return read_fleet(grids, mark) if records is None else survey(read_omm(records), tolerance_deg)


def _chosen_sheet(book: Workbook, wanted: str | None) -> tuple[Grid, list[str]]:
    """The sheet asked for; or else the active one or, if that is a cover, the first visible table."""
    labels = {name: quoted(name) + " (hidden)" * (name in book.hidden) for name in book.visible + book.hidden}
    if wanted is not None:
        return book.grid(book.named(checks.text("sheet", wanted, 100))), []
    grids = (book.grid(name) for name in book.visible)
    grid = next((each for each in grids if is_fleet(each) or grid_records(each)), None)
    if grid is None:
        raise InputError(
            "no header row was found on a visible sheet; name the columns like Name, Phase and Fuel, "
            f"or choose among {listed(list(labels.values()))} (--sheet)"
        )
    del labels[grid.sheet]
    note = f"Read the sheet {quoted(grid.sheet)}, and not {listed(list(labels.values()))} (--sheet chooses)."
    return grid, [note] if labels else []
