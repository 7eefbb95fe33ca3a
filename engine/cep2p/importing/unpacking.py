"""The files in the paths that a user gives: plain, in folders, or packed in zip, tar or gzip."""

import contextlib
import gzip
import io
import os
import tarfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from cep2p.formats.files import MAX_FILE_BYTES, PathLike, located, read_bytes
from cep2p.model.errors import InputError
from cep2p.model.limits import MAX_SLOTS

MOST_BYTES = 8 * MAX_FILE_BYTES  # in all. Only ephemerides may come to more than one file's limit.
_MOST_FILES = MAX_SLOTS  # an ephemeris and a few OPMs for each satellite
_DEEPEST = 3  # archives in archives
_DAMAGE = (OSError, EOFError, ValueError, OverflowError, NotImplementedError, zlib.error)
_LITTER = ("__MACOSX", "Thumbs.db", "desktop.ini")


class File(NamedTuple):
    """`name` is empty for a file that was given alone."""

    name: str
    data: bytes


def zip_in(data: bytes) -> zipfile.ZipFile | None:
    if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    _check_count(data.count(b"PK\x01\x02") // 2)  # its directory may be most of it; macOS adds a twin of each
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, *_DAMAGE) as error:
        raise InputError(f"this is not a readable xlsx workbook or zip archive ({error})") from None


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}.isdisjoint(archive.namelist())


def unpacked(paths: Sequence[PathLike]) -> list[File]:
    """Every limit is checked on what the sizes claim to be, and again on what is read."""
    found = [each for path in paths for each in _listed(Path(path))]
    _check_count(len(found))
    with contextlib.suppress(OSError, ValueError):  # reading the file will say what is wrong with it
        _check_bytes(sum(each.stat().st_size for each in found) * (len(found) > 1))
    files = _Files()
    for path in found:
        name = "" if len(paths) == 1 and path == Path(paths[0]) else path.name
        with located(name) if name else contextlib.nullcontext():
            is_empty = name and path not in map(Path, paths) and not path.stat().st_size
            files.add(name, b"" if is_empty else read_bytes(path), 0)
    if not files:
        raise InputError("it holds no files")
    return files


def _listed(path: Path) -> Iterator[Path]:
    if not os.path.isdir(path):  # noqa: PTH112 (unlike Path.is_dir, it never raises)
        yield path
        return
    seen = 0
    for folder, inner, names in os.walk(path):
        inner[:] = sorted(filter(_is_wanted, inner))
        _check_count(seen := seen + len(names) + len(inner))
        yield from (x for name in sorted(filter(_is_wanted, names)) if (x := Path(folder, name)).is_file())


def _is_wanted(name: str) -> bool:
    return not any(each.startswith((".", "~$")) or each in _LITTER for each in PurePosixPath(name).parts)


class _Files(list[File]):
    _bytes = 0

    def add(self, name: str, data: bytes, depth: int) -> None:
        self._bytes += len(data)
        _check_bytes(self._bytes)
        _check_count(len(self) + 1)
        if depth > _DEEPEST:
            raise InputError(f"it is packed more than {_DEEPEST} times over")
        if data.startswith(b"\x1f\x8b"):
            self.add(name, _read(gzip.GzipFile(fileobj=io.BytesIO(data))), depth + 1)
        elif data[257:262] == b"ustar":
            self._add_tar(data, depth)
        elif (archive := zip_in(data)) and not is_workbook(archive):
            self._add_zip(archive, depth)
        else:
            self._bytes += sum(each.file_size for each in archive.infolist()) if archive else 0
            _check_bytes(self._bytes)
            self.append(File(name, data))

    def _add_zip(self, archive: zipfile.ZipFile, depth: int) -> None:
        members = [x for x in archive.infolist() if x.filename[-1:] != "/" and _is_wanted(x.filename)]
        _check_bytes(self._bytes + sum(each.file_size for each in members))
        for each in sorted(members, key=lambda member: member.filename):
            with located(name := PurePosixPath(each.filename).name):
                if each.flag_bits & 1:
                    raise InputError("it has a password; unpack the archive first")
                if each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(
                        "it is not packed by deflate, the usual method; unpack the archive first"
                    )
                with _unpacking():
                    self.add(name, _read(archive.open(each)), depth + 1)

    def _add_tar(self, data: bytes, depth: int) -> None:
        with _unpacking(), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            for count, each in enumerate(archive):
                _check_count(count // 2)
                if each.isfile() and _is_wanted(each.name) and (member := archive.extractfile(each)):
                    with located(name := PurePosixPath(each.name).name):
                        self.add(name, _read(member), depth + 1)


def _read(file: IO[bytes] | gzip.GzipFile) -> bytes:
    with _unpacking(), file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"it unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MB")
    return data


@contextlib.contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (zipfile.BadZipFile, tarfile.TarError, *_DAMAGE) as error:
        raise InputError(f"the archive is damaged or cut short ({error})") from None


def _check_count(files: int) -> None:
    if files > _MOST_FILES:
        raise InputError(f"there are more than {_MOST_FILES:,} files, which is the limit")


def _check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"the files come to more than the limit of {MOST_BYTES // 2**20} MB")
