"""Putting a plan's messages into a folder, in place of an earlier plan's."""

import errno
import os
import tempfile
from collections.abc import Iterable, Mapping
from itertools import islice
from pathlib import Path
from threading import Event

from cep2p.formats.ccsds.messages import mark_in, plan_mark
from cep2p.formats.files import PathLike, require_writable, sync
from cep2p.model.plan import Plan

_LINES_AT_ONCE = 2000


def fill(
    folder: PathLike, plan: Plan, suffix: str, files: Mapping[str, Iterable[str]], cancel: Event | None
) -> list[Path]:
    """Write each file's lines, and remove our earlier messages except this plan's of the other kind.

    All are written aside first, so a failure or `cancel` leaves the folder as it was.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    targets = [folder / name for name in files]
    for path in targets:
        if os.path.lexists(path) and mark_in(path) is None:
            remedy = "A file that cep2p did not write has this name; move it, or choose another folder"
            raise FileExistsError(errno.EEXIST, remedy, os.fspath(path))
    try:
        with tempfile.TemporaryDirectory(prefix=".cep2p-", dir=folder) as aside:
            if not all(_write(Path(aside, name), lines, cancel) for name, lines in files.items()):
                return []
            _clear(folder, suffix, plan_mark(plan))
            for path in targets:
                Path(aside, path.name).replace(path)
    except OSError as error:
        is_aside = ".cep2p-" in str(error.filename or ".cep2p-")
        raise OSError(
            error.errno, error.strerror, os.fspath(folder) if is_aside else error.filename
        ) from None
    return targets


def _write(path: Path, lines: Iterable[str], cancel: Event | None) -> bool:
    """False if cancelled."""
    rest = iter(lines)
    with path.open("wb") as file:
        while some := list(islice(rest, _LINES_AT_ONCE)):
            file.write("".join(f"{line}\n" for line in some).encode())
            if cancel is not None and cancel.is_set():
                return False
        sync(file)
    return True


def _clear(folder: Path, suffix: str, mark: str) -> None:
    marks = {path: found for path in folder.iterdir() if (found := mark_in(path)) is not None}
    earlier = [path for path in marks if path.suffix == suffix or marks[path] != mark]
    for path in earlier:
        require_writable(path)
    for path in earlier:
        path.unlink()
