"""The terminal: output, a progress line, and Ctrl-C."""

import contextlib
import json
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator

from cep2p.formats import words
from cep2p.model.plan import Plan
from cep2p.service.solving import wait_until_warm

_LOG_EVERY_S = 2.0
_ASCII = str.maketrans({"→": "->", "φ": "phi", "Δ": "d", "η": "eta", "°": " deg", "–": "-", "…": "..."})


def show(text: str) -> None:
    """Print, in ASCII spelling if the terminal cannot show the symbols."""
    try:
        text.encode(sys.stdout.encoding)
    except UnicodeEncodeError:
        text = (
            text.translate(_ASCII).encode(sys.stdout.encoding, "backslashreplace").decode(sys.stdout.encoding)
        )
    print(text, flush=True)


def show_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False), flush=True)


def warn(text: str) -> None:
    print(text, file=sys.stderr)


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
        if sys.stderr.isatty():
            self._rewrite(f"{line}  (Ctrl-C stops here)"[: shutil.get_terminal_size().columns - 1])
        elif now - self._logged > _LOG_EVERY_S:
            self._logged = now
            warn(line)

    def clear(self) -> None:
        if self._width:
            self._rewrite("")

    def _rewrite(self, line: str) -> None:
        print(f"\r{line:<{self._width}}\r", end="", file=sys.stderr, flush=True)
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
