"""The terminal: output, a progress line, the log, and Ctrl-C."""

import codecs
import contextlib
import errno
import io
import json
import logging
import os
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import TextIO

from cep2p.formats import words
from cep2p.model.plan import Plan
from cep2p.service import logs
from cep2p.service.solving import wait_until_warm

_LOG_EVERY_S = 2.0
_SPELLED = {
    "→": "->",
    "φ": "phi",
    "Δ": "d",
    "η": "eta",
    "°": " deg",
    "–": "-",
    "…": "...",
    "“": '"',
    "”": '"',
}


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_SPELLED.get(each) or ascii(each)[1:-1] for each in missing), error.end


def spell_out_symbols() -> None:
    """Redirected output on Windows is in a code page, which lacks them. This covers `--help` too."""
    codecs.register_error("cep2p-spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="cep2p-spell")


def show(text: str) -> None:
    with _unless_closed(sys.stdout):
        print(text, flush=True)


def show_json(value: object) -> None:
    show(json.dumps(value, indent=2, allow_nan=False))


def show_file(text: str) -> None:
    """In UTF-8 whatever the terminal's encoding, since it is meant to be redirected and opened."""
    with _unless_closed(sys.stdout):
        sys.stdout.buffer.write(text.encode())
        sys.stdout.flush()


def warn(text: str, end: str = "\n") -> None:
    with _unless_closed(sys.stderr):
        print(text, end=end, file=sys.stderr, flush=True)


def flush() -> None:
    """What argparse has printed."""
    with _unless_closed(sys.stdout):
        sys.stdout.flush()


@contextlib.contextmanager
def _unless_closed(stream: TextIO) -> Iterator[None]:
    """If the reader has gone, as `head` does, the command goes on to write its files, and prints nowhere.

    A closed pipe raises EPIPE on most systems, and EINVAL on Windows.
    """
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _LogHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn(self.format(record))


def showing_log(verbosity: int) -> contextlib.AbstractContextManager[None]:
    """While this lasts, the log goes to standard error, if `--verbose` was given at all."""
    if not verbosity:
        return contextlib.nullcontext()
    return logs.listening(_LogHandler(), logs.level_for(verbosity))


class Progress:
    """One line on standard error, rewritten in place on a terminal and logged now and then elsewhere."""

    def __init__(self) -> None:
        self.cancel = threading.Event()
        self._started = self._logged = time.monotonic()
        self._width = 0

    def of_plan(self, plan: Plan) -> None:
        best = (
            f"{words.amount(plan.fuel_used_kg, 3)} kg, {words.standing(plan)}"
            if plan.found
            else "no plan yet"
            if plan.status == "unknown"
            else "no plan; trying remedies"
        )
        self.say(f"{words.plan_name(plan)}: {best}")

    def say(self, text: str) -> None:
        now = time.monotonic()
        line = f"{now - self._started:.1f} s  {text}"
        shares_terminal_with_log = logs.lowest_level() <= logging.INFO
        if sys.stderr.isatty() and not shares_terminal_with_log:
            self._rewrite(f"{line}  (Ctrl-C stops here)"[: shutil.get_terminal_size().columns - 1])
        elif now - self._logged > _LOG_EVERY_S:
            self._logged = now
            warn(line)

    def clear(self) -> None:
        if self._width:
            self._rewrite("")

    def _rewrite(self, line: str) -> None:
        warn(f"\r{line:<{self._width}}\r", end="")
        self._width = len(line)


@contextlib.contextmanager
def working() -> Iterator[Progress]:
    """While this lasts, Ctrl-C asks for the best result so far instead of ending the program."""
    wait_until_warm()
    progress = Progress()
    previous = signal.signal(signal.SIGINT, lambda *_: progress.cancel.set())
    try:
        yield progress
    finally:
        signal.signal(signal.SIGINT, previous)
        progress.clear()
