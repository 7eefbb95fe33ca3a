"""What files hold, told from their content: a fleet table, or orbits."""

import contextlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from cep2p.formats.files import MAX_FILE_BYTES, PathLike, decode, located
from cep2p.formats.words import counted, listed
from cep2p.importing.foreign import WHAT_IS_READ, refuse_if_foreign
from cep2p.importing.orbits.elements import Catalogue
from cep2p.importing.orbits.ephemerides import read_states
from cep2p.importing.orbits.keplerian import is_keplerian, read_keplerian
from cep2p.importing.orbits.omm import grid_records, read_omm, text_records
from cep2p.importing.orbits.rings import Survey, survey
from cep2p.importing.orbits.states import Messages, messages_in
from cep2p.importing.orbits.tle import is_tle, read_tle
from cep2p.importing.tables.fleet import Fleet, is_fleet, read_fleet
from cep2p.importing.tables.grids import Grid, text_readings
from cep2p.importing.tables.sheets.ods import Ods
from cep2p.importing.tables.sheets.workbook import Workbook
from cep2p.importing.tables.sheets.xls import Xls
from cep2p.importing.tables.sheets.xlsx import Xlsx
from cep2p.importing.unpacking import File, unpacked, zip_in
from cep2p.model import checks
from cep2p.model.errors import InputError, quoted

Source = Fleet | Survey
Paths = PathLike | Sequence[PathLike]
_Content = Fleet | Catalogue | Messages

_DECIMAL_MARKS = {"point": ".", "comma": ","}
_MOST_LINES = 2_000_000  # 100,000 records of OMM keywords
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_source(
    path: Paths,
    encoding: str | None = None,
    decimal: str | None = None,
    tolerance_deg: float | None = None,
    sheet: str | None = None,
    epoch: datetime | None = None,
) -> Source:
    """Of one file, or of several that hold orbits. These are taken at `epoch` if there is one."""
    if tolerance_deg is not None:
        checks.number("the plane tolerance", tolerance_deg, 0.001, 30)
    mark = _DECIMAL_MARKS[checks.choice("decimal", decimal, list(_DECIMAL_MARKS))] if decimal else None
    with located(title_of(path)):
        contents, notes = _Reader(encoding, mark, sheet).read_all(unpacked(listed_paths(path)))
        tables = {name: each for name, each in contents.items() if isinstance(each, Fleet)}
        if len(tables) == len(contents):
            if len(tables) > 1:
                raise InputError(f"there are {len(tables)} tables, {listed(list(tables), 3)}; give one")
            (table,) = tables.values()
            table = replace(table, notes=[*notes, *table.notes])
            if not is_keplerian(table):
                return table
            return replace(survey(read_keplerian(table, epoch), tolerance_deg, epoch), table=table)
        notes += [f"Left out: the file {name}, because it is a table; merge it (--fleet)." for name in tables]
        catalogue = read_states({name: x for name, x in contents.items() if isinstance(x, Messages)}, epoch)
        for name, each in contents.items():
            if isinstance(each, Catalogue):
                catalogue.add(each, name if len(contents) > 1 else "")
                catalogue.ring = None
        catalogue.notes[:0] = notes
        return survey(catalogue, tolerance_deg, epoch)


def listed_paths(path: Paths) -> Sequence[PathLike]:
    paths = [path] if isinstance(path, str | os.PathLike) else path
    if not paths:
        raise InputError("no file was given")
    return paths


def title_of(path: Paths) -> str:
    first, *others = listed_paths(path)
    return os.fspath(first) + f" and {counted(len(others), 'more file')}" * bool(others)


def stem_of(path: Paths) -> str:
    """A name for what is imported: the file's or, for several, their folder's."""
    first, *others = (Path(each).absolute() for each in listed_paths(path))
    return first.parent.name if others else Path(first.name.removesuffix(".gz")).stem


def sheets_of(path: Paths) -> dict[str, bool]:
    """A workbook's sheets, and whether each is visible; empty for anything else."""
    with located(title_of(path)):
        files = unpacked(listed_paths(path))
        book = _workbook(files[0].data) if len(files) == 1 else None
    return dict.fromkeys(book.visible, True) | dict.fromkeys(book.hidden, False) if book else {}


@dataclass(frozen=True)
class _Reader:
    encoding: str | None
    mark: str | None
    sheet: str | None

    def read_all(self, files: list[File]) -> tuple[dict[str, _Content], list[str]]:
        """What each holds, by a name of its own, and notes on those that cannot be read."""
        if sum(len(each.data) for each in files if b"OEM" not in each.data[:4000]) > MAX_FILE_BYTES:
            raise InputError(f"the files come to more than the limit of {MAX_FILE_BYTES // 2**20} MB")
        contents, faults = dict[str, _Content](), dict[str, str]()
        for number, (name, data) in enumerate(files, 1):
            name = f"{name} ({number})" if name in contents or name in faults else name
            try:
                contents[name] = self._content(data)
            except InputError as error:
                faults[name] = str(error)
        if not contents:
            name, cause = next(iter(faults.items()))
            first = f"none of its {len(faults)} files can be read. The first is " * (len(faults) > 1)
            raise InputError(f"{first}{name}: {cause}" if name else cause)
        return contents, [f"Left out: the file {name}, because {cause}." for name, cause in faults.items()]

    def _content(self, data: bytes) -> _Content:
        if not data.strip():
            raise InputError("the file is empty")
        if book := _workbook(data):
            grid, notes = _chosen_sheet(book, self.sheet)
            content = self._from_grids([grid])
            content.notes[:0] = notes
            return content
        refuse_if_foreign(data)
        if self.sheet is not None:
            raise InputError(
                "this is not an xlsx workbook, nor xls or ODS, so it has no sheets; leave out --sheet"
            )
        if max(data.count(b"\n"), data.count(b"\r")) > _MOST_LINES:
            raise InputError(f"the file has more than {_MOST_LINES:,} lines, which is the limit")
        try:
            text = decode(data, self.encoding)
        except InputError as error:
            if self.encoding or b"\0" in data:
                raise
            return self._despite_names(data.decode("utf-8-sig", "replace"), error)
        return self._from_text(text)

    def _from_text(self, text: str) -> _Content:
        if is_tle(text):
            return read_tle(text)
        if messages := messages_in(text):
            return messages
        if (records := text_records(text)) is not None:
            if not records:
                raise InputError(f"the file holds no orbital elements. {WHAT_IS_READ}")
            return read_omm(records)
        return self._from_grids(text_readings(text))

    def _despite_names(self, text: str, error: InputError) -> _Content:
        """Orbits are still of use if a name's letters are lost, as a fleet table keyed on names is not."""
        with contextlib.suppress(InputError):
            found = self._from_text(text)
            if isinstance(found, Catalogue) and found.objects:
                found.notes.insert(0, f"Some letters could not be read: {error}.")
                return found
        raise error

    def _from_grids(self, grids: Sequence[Grid]) -> Fleet | Catalogue:
        records = next((each for each in map(grid_records, grids) if each is not None), None)
        return read_fleet(grids, self.mark) if records is None else read_omm(records)


def _workbook(data: bytes) -> Workbook | None:
    if data.startswith(_OLD_EXCEL):
        return Xls(data)
    if archive := zip_in(data):
        return Ods(archive) if "content.xml" in archive.namelist() else Xlsx(archive)
    return None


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
