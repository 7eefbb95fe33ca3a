"""The `cep2p-gui` command. It imports Qt only once it knows that Qt can start."""

import argparse
import contextlib
import logging
import os
import signal
import subprocess
import sys

_INSTEAD = "To plan without a window, use `cep2p solve FILE`; try `cep2p solve c1`."
_PROBE = "--probe-display"


def main() -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it; unsaved work is offered back next time
    parser = argparse.ArgumentParser(prog="cep2p-gui", description="Open the refueling planner's window.")
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a scenario, a file to import, or an example's name"
    )
    parser.add_argument(
        "-v",
        "--verbose",
        action="count",
        default=0,
        help="log the stages and any traceback to standard error; twice, each step of the search too",
    )
    parser.add_argument(_PROBE, action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.probe_display:
        from PySide6.QtGui import QGuiApplication

        QGuiApplication([])
        return 0
    if obstacle := _obstacle():
        print(f"cep2p-gui: {obstacle}\n{_INSTEAD}", file=sys.stderr)
        return 2
    from cep2p.facade.solving import level_for, listening, pool

    pool.warm_up(2)  # they start while Qt loads; the second takes over at once if the first is killed
    from cep2p_gui.application import run

    with contextlib.ExitStack() as logs:
        if options.verbose:
            for name in ("cep2p", "cep2p_gui"):
                logs.enter_context(listening(logging.StreamHandler(), level_for(options.verbose), name))
        return run(options.file)


def _obstacle() -> str | None:
    """On Linux, Qt aborts the process if it cannot reach a display, so a child tries first."""
    if not sys.platform.startswith("linux"):
        return None
    if not any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")):
        return "there is no display to open a window on."
    command = (
        [_PROBE]
        if getattr(sys, "frozen", False)
        else ["-P", "-c", "from PySide6.QtGui import QGuiApplication as A; A([])"]
    )
    probe = subprocess.run(
        [sys.executable, *command], capture_output=True, text=True, errors="replace", check=False
    )
    if not probe.returncode:
        return None
    said = [line for line in probe.stderr.splitlines() if "display" in line or "Error" in line][:1]
    return "the display cannot be opened, or a system library that Qt needs is missing." + "".join(
        f" Qt says: {each}" for each in said
    )
