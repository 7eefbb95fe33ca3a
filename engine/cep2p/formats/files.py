"""The one place where files are read, decoded and written."""

import codecs
import contextlib
import errno
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from cep2p.model.errors import InputError, quoted

PathLike = str | os.PathLike[str]
MAX_FILE_BYTES = 32 * 2**20

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextlib.contextmanager
def located(place: object) -> Iterator[None]:
    """Put the file, row or field in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def read_bytes(path: PathLike) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    if not data.strip():
        raise InputError("the file is empty")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, with or without a mark; else as XML declares, or Western Windows.

    Code pages cannot be told apart for certain, so Western is accepted only when the result reads as
    Western text; otherwise the caller must name the encoding.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not marked and data[:400].count(0) * 4 > len(data[:400]):
        marked = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or marked or "utf-8")
    except LookupError:
        raise InputError(f"{quoted(encoding)} is not a known encoding; try utf-8 or cp1252") from None
    except UnicodeError:
        if encoding or marked:
            raise InputError(f"the file is not valid {encoding or marked} text") from None
        declared = _DECLARED.match(data)
        text = decode(data, declared[1].decode()) if declared else _western(data)
    if "\0" in text:
        raise InputError("this is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _western(data: bytes) -> str:
    text = data.decode("cp1252", errors="replace")
    for number, line in enumerate(text.splitlines(), 1):
        foreign = "".join(" " if character.isascii() or character == "\xa0" else "x" for character in line)
        if "\0" not in text and (set(line) & _NOT_WESTERN or "xxx" in foreign):
            raise InputError(
                f"line {number} is neither UTF-8 nor Western Windows text ({quoted(line)}); "
                "save the file as UTF-8, or name its encoding"
            )
    return text


# What the letters of other code pages turn into under the Western one, and names hardly ever hold.
_NOT_WESTERN = set("\ufffd‚ƒ„†‡ˆ‰‹›˜Ÿ¡¢£¤¥¦¨ª«¬¯³¶¸¹»¼¾¿÷")


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace the file whole or leave it as it was. Raises OSError naming the path."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(path)
    if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
        target.write_bytes(data)
        return
    target = target.resolve()
    partial = target.with_name(f".cep2p-{secrets.token_hex(6)}.tmp")
    try:
        require_writable(target)
        with partial.open("xb") as file:
            file.write(data)
            sync(file)
        with contextlib.suppress(OSError):  # it may be new, or on a share or a FAT disk, which has no modes
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        with contextlib.suppress(OSError):
            partial.unlink()
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def require_writable(path: Path) -> None:
    """Replacing or removing a file ignores its own permissions, which the user meant to protect it."""
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "The file is read-only", os.fspath(path))


def sync(file: BinaryIO) -> None:
    """Wait until the file is on the disk."""
    file.flush()
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP):  # some shares cannot be asked to
            raise


def write_failure(error: OSError) -> str:
    return f"cannot write {error.filename or 'the file'}: {error.strerror or error}"
