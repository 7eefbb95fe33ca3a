"""The command that starts a solver process, and how that process announces itself."""

import sys
import sysconfig
from pathlib import Path

WORKER_FLAG = "--solver-process"
# Whatever the child prints before this, as a `sitecustomize` may, is not one of its replies.
GREETING = b"cep2p solver replies follow\n"


def command() -> list[str]:
    """A fresh interpreter, which unlike multiprocessing never imports the caller's main module."""
    if getattr(sys, "frozen", False):
        return [str(Path(sys.executable).with_stem("cep2p")), WORKER_FLAG]
    start = f"import sys; sys.path[:] = {_module_path()!a}; from cep2p.service.worker import serve; serve()"
    return [sys.executable, "-P", "-c", start]


def _module_path() -> list[str]:
    """The caller's, less the current folder and its script's, where a file such as `mip.py` would be
    taken for a module. One of them that holds Python's library or our packages stays, but goes last."""
    script = getattr(sys.modules.get("__main__"), "__file__", None)
    theirs = {_resolved(""), Path(script).resolve().parent if script else None}
    installed = {Path(each).resolve() for each in sysconfig.get_paths().values()}
    installed.add(Path(__file__).resolve().parents[2])
    folders = {str(entry): _resolved(str(entry)) for entry in sys.path}
    kept = [entry for entry, folder in folders.items() if folder not in theirs]
    return kept + [str(folder) for folder in folders.values() if folder in theirs & installed]


def _resolved(entry: str) -> Path | None:
    try:
        return Path(entry).resolve()
    except OSError:  # the current folder has been deleted
        return None
