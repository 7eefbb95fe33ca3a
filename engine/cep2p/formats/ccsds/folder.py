"""Putting a plan's messages into a folder, in place of an earlier plan's."""

import contextlib
import errno
import os
import secrets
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
            if path.is_file():
                path.open("rb").close()  # if it is locked, that is the cause to give
            remedy = "A file that cep2p did not write has this name; move it, or choose another folder"
            raise FileExistsError(errno.EEXIST, remedy, os.fspath(path))
    # Not from `tempfile`: on Windows that retries almost for ever in a folder that cannot be written, and the
    # files made in its folders stay readable by their owner only.
    aside = folder / f".cep2p-{secrets.token_hex(6)}"
    try:
        aside.mkdir()
        if not all(_write(aside / name, lines, cancel) for name, lines in files.items()):
            return []
        _swap(aside, _earlier(folder, suffix, plan_mark(plan)), targets)
    except OSError as error:
        named = (each for each in (error.filename, error.filename2) if each and aside.name not in str(each))
        raise OSError(error.errno, error.strerror, os.fspath(next(named, folder))) from None
    finally:
        for name in files:
            with contextlib.suppress(OSError):
                (aside / name).unlink()
        with contextlib.suppress(OSError):  # it is kept if an earlier file could not be put back
            aside.rmdir()
    return targets


def _swap(aside: Path, earlier: list[Path], targets: list[Path]) -> None:
    """Move the earlier files out and the new ones in. On Windows a file that another program has open cannot
    be moved, and then every move is undone. Nothing is deleted until all have been made."""
    retired = [aside / f"{each.name}.earlier" for each in earlier]
    moves = [*zip(earlier, retired, strict=True), *((aside / each.name, each) for each in targets)]
    with contextlib.ExitStack() as undo:
        for source, target in moves:
            source.replace(target)
            undo.callback(target.replace, source)
        undo.pop_all()
    for each in retired:
        with contextlib.suppress(OSError):
            each.unlink()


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


def _earlier(folder: Path, suffix: str, mark: str) -> list[Path]:
    marks = {path: found for path in sorted(folder.iterdir()) if (found := mark_in(path)) is not None}
    earlier = [path for path in marks if path.suffix == suffix or marks[path] != mark]
    for path in earlier:
        require_writable(path)
    return earlier
