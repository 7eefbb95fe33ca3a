"""The `cep2p` command's entry point. It loads the rest only once it can meet Ctrl-C."""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

_INTERRUPTED = 130


def main(arguments: "Sequence[str] | None" = None) -> int:
    try:
        return _loaded()(sys.argv[1:] if arguments is None else list(arguments))
    except KeyboardInterrupt:
        return _INTERRUPTED


def leave_current_folder() -> None:
    """`python -m` looks for modules in the current folder first, where a user's file may take a name."""
    if sys.path[0] == os.path.abspath(""):  # noqa: PTH100 (pathlib is one of the modules at risk)
        sys.path.append(sys.path.pop(0))


def _loaded() -> "Callable[[list[str]], int]":
    """Ctrl-C ends the program outright here: raised in a C extension's import, it becomes an ImportError."""
    import signal
    import threading

    usual = signal.getsignal(signal.SIGINT)
    ours = usual is signal.default_int_handler and threading.current_thread() is threading.main_thread()
    if ours:
        signal.signal(signal.SIGINT, lambda *_: os._exit(_INTERRUPTED))
    try:
        from cep2p.cli.running import run
    finally:
        if ours:
            signal.signal(signal.SIGINT, usual)
    return run
