"""What a report of a fault needs: versions, settings, the plan's status and the recent log."""

import contextlib
import logging
import platform
from collections import deque
from collections.abc import Iterator
from importlib import metadata

from PySide6.QtCore import qVersion
from PySide6.QtGui import QGuiApplication

from cep2p.facade.model import Scenario
from cep2p.facade.solving import listening
from cep2p.facade.text import words
from cep2p_gui.models.live_plan import LivePlan

_ROUTINE_KEPT = 200  # records, which is about thirty solves
_PROBLEMS_KEPT = 20


class RecentLog(logging.Handler):
    """The latest records, as text. Warnings and errors are kept apart from the rest, because one drag solves
    dozens of times and would push a traceback out."""

    def __init__(self) -> None:
        super().__init__()
        self._count = 0
        self._routine: deque[tuple[int, str]] = deque(maxlen=_ROUTINE_KEPT)
        self._problems: deque[tuple[int, str]] = deque(maxlen=_PROBLEMS_KEPT)

    def emit(self, record: logging.LogRecord) -> None:
        kept = self._problems if record.levelno >= logging.WARNING else self._routine
        self._count += 1
        kept.append((self._count, self.format(record)))

    def entries(self) -> list[str]:
        """The oldest first."""
        self.acquire()  # solves log from their own threads
        try:
            return [text for _, text in sorted([*self._routine, *self._problems])]
        finally:
            self.release()

    @contextlib.contextmanager
    def recording(self) -> Iterator[None]:
        with listening(self, logging.INFO, "cep2p"), listening(self, logging.INFO, "cep2p_gui"):
            yield


def diagnostics(scenario: Scenario, live: LivePlan, log: RecentLog) -> str:
    lines = [
        f"cep2p: {_version_of('cep2p')}",
        f"Python: {platform.python_version()}",
        f"Qt: {qVersion()}, on {QGuiApplication.platformName()}",
        f"CBC: cbcbox {_version_of('cbcbox')}, through python-mip {_version_of('mip')}",
        f"System: {platform.platform()}",
        "",
        f"Scenario: {words.mission_text(scenario)}",
        f"Limits: exchanges of {scenario.exchange_periods:g} periods, perigees over "
        f"{scenario.min_perigee_km:g} km, a keep-out distance of {scenario.keep_out_km:g} km",
        f"Strategy: {live.strategy}",
        f"Plan: {_status_of(live)}",
        "",
        "Recent log:",
        *log.entries(),
    ]
    return "\n".join(lines) + "\n"


def _version_of(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"


def _status_of(live: LivePlan) -> str:
    if live.failure:
        return f"failed: {live.failure}"
    plan = live.current
    parts = ["none yet" if plan is None else f"{plan.status} ({words.standing(plan)})"]
    if plan is not None and plan.fuel_used_kg is not None:
        parts.append(f"{plan.fuel_used_kg:.6g} kg")
    if plan is not None and plan.out_of_effort:
        parts.append("out of effort")
    if live.runner.busy:
        parts.append("still solving")
    return ", ".join(parts)
