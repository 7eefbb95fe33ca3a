"""Carrying log records from a solver process to the `cep2p` logger of the process that started it.

Each request tells the solver process the lowest level that anyone is listening to. It makes no record under
that level, so logging costs nothing until somebody asks for it.
"""

import contextlib
import logging
from collections.abc import Callable, Iterator
from logging.handlers import QueueHandler

_FORMAT = "%(asctime)s.%(msecs)03d %(levelname)s %(name)s: %(message)s"
_TIME_FORMAT = "%H:%M:%S"

_root = logging.getLogger("cep2p")
# Without any handler, Python would print warnings and tracebacks for a caller who never asked for a log.
_root.addHandler(logging.NullHandler())


@contextlib.contextmanager
def listening(handler: logging.Handler, level: int, name: str = "cep2p") -> Iterator[None]:
    """While this lasts, the handler gets the named logger's records from this level up."""
    logger = logging.getLogger(name)
    level_before = logger.level
    handler.setFormatter(logging.Formatter(_FORMAT, _TIME_FORMAT))
    handler.setLevel(level)
    logger.addHandler(handler)
    logger.setLevel(min(level, logger.getEffectiveLevel()))
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level_before)


def level_for(verbosity: int) -> int:
    """For `--verbose`, given so many times."""
    return logging.INFO if verbosity == 1 else logging.DEBUG


def lowest_level() -> int:
    """At which the `cep2p` logger, or any logger under it, is enabled."""
    levels = [_root.getEffectiveLevel()]
    for name, logger in _root.manager.loggerDict.copy().items():
        if name.startswith("cep2p.") and isinstance(logger, logging.Logger):
            levels.append(logger.getEffectiveLevel())
    return min(levels)


def deliver(record: logging.LogRecord) -> None:
    """Handle a record from a solver process as if it had been logged in this one."""
    logger = logging.getLogger(record.name)
    if logger.isEnabledFor(record.levelno):
        logger.handle(record)


class _Forwarder(QueueHandler):
    """QueueHandler turns a record's arguments and traceback into text, so that it can be pickled."""

    def __init__(self, send: Callable[[logging.LogRecord], None]) -> None:
        logging.Handler.__init__(self)
        self._send = send

    def enqueue(self, record: logging.LogRecord) -> None:
        self._send(record)


def forward_to(send: Callable[[logging.LogRecord], None]) -> None:
    """In a solver process: send each record, and write it nowhere else."""
    _root.addHandler(_Forwarder(send))
    _root.propagate = False


def forward_from(level: int) -> None:
    """In a solver process: make records from this level up."""
    _root.setLevel(max(level, 1))  # a level of 0 would mean that of the root logger
