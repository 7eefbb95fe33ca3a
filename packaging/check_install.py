"""Proves that an installed cep2p works away from the checkout. Linux only; it needs Xvfb.

Usage: check_install.py wheel | git | bundle

Each is put in a folder with spaces and accents in its name, and run with nothing on the path. The
command line must solve C1. The window must open on a virtual screen, show C1 solved, and export the
same plan when real keys are pressed.
"""

import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
C1_FUEL_KG = 18.3864


def install(kind: str, place: Path) -> Path:
    """Returns the folder that holds the two commands."""
    if kind == "bundle":
        return Path(shutil.copytree(ROOT / "dist" / "cep2p", place / "cep2p", symlinks=True))
    quiet = ["--quiet", "--disable-pip-version-check"]
    source = f"git+{ROOT.as_uri()}"
    if kind == "wheel":
        subprocess.run(
            [sys.executable, "-m", "pip", "wheel", *quiet, "--no-deps", "-w", place, ROOT], check=True
        )
        source = str(next(place.glob("cep2p-*.whl")))
    subprocess.run([sys.executable, "-m", "venv", place / "venv"], check=True)
    subprocess.run(
        [place / "venv/bin/python", "-m", "pip", "install", *quiet, "--no-compile", source], check=True
    )
    return place / "venv/bin"


def wait_for(what: str, attempt: Callable[[], object]) -> None:
    deadline = time.monotonic() + 90
    while not attempt():
        if time.monotonic() > deadline:
            sys.exit(f"FAILED: {what}")
        time.sleep(0.3)
    print(f"ok: {what}")


def check_window(commands: Path, place: Path, environment: dict[str, str]) -> None:
    def xdotool(*words: str) -> str:
        return subprocess.run(
            ["xdotool", *words],
            env={**os.environ, "DISPLAY": environment["DISPLAY"]},
            capture_output=True,
            text=True,
        ).stdout

    def focus(title: str) -> bool:
        found = xdotool("search", "--onlyvisible", "--name", title).split()
        xdotool("windowfocus", *found[:1])
        return bool(found)

    def ask_to_export() -> bool:
        """The shortcut does nothing until there is a plan."""
        if not focus("^Export") and focus("^c1.*cep2p$"):
            xdotool("key", "ctrl+e")
        return focus("^Export")

    def accept_file_name() -> bool:
        if focus("^Export"):
            xdotool("key", "Return")
            time.sleep(1)
        return (place / "c1 plan.csv").exists()

    with subprocess.Popen([commands / "cep2p-gui", "c1"], env=environment, cwd=place) as window:
        try:
            wait_for("the window opens on c1", lambda: focus("^c1.*cep2p$"))
            wait_for("the window has a plan to export", ask_to_export)
            time.sleep(2)
            wait_for("the window exports it", accept_file_name)
        finally:
            window.kill()
    wait_for(
        "both plans are the same",
        lambda: (place / "c1 plan.csv").read_bytes() == (place / "plan.csv").read_bytes(),
    )


def main(kind: str) -> None:
    with tempfile.TemporaryDirectory(prefix="cep2p déjà vu ") as folder:
        place = Path(folder)
        commands = install(kind, place)
        environment = {
            "PATH": str(place / "nothing"),
            "HOME": folder,
            "LANG": os.environ.get("LANG", "C.UTF-8"),
        }
        arguments = [str(commands / "cep2p"), "solve", "c1", "--json", "--csv", "plan.csv"]
        plan = json.loads(
            subprocess.run(arguments, env=environment, cwd=place, stdout=subprocess.PIPE, check=True).stdout
        )
        if plan["status"] != "optimal" or not math.isclose(plan["fuel_used_kg"], C1_FUEL_KG, rel_tol=1e-4):
            sys.exit(f"FAILED: c1 gave {plan['status']}, {plan['fuel_used_kg']} kg")
        print("ok: the command line solves c1")
        with subprocess.Popen(
            ["Xvfb", "-noreset", "-displayfd", "1", "-screen", "0", "1600x1000x24"], stdout=subprocess.PIPE
        ) as screen:
            try:
                assert screen.stdout is not None
                check_window(commands, place, environment | {"DISPLAY": f":{int(screen.stdout.readline())}"})
            finally:
                screen.terminate()


if __name__ == "__main__":
    if sys.argv[1:] not in (["wheel"], ["git"], ["bundle"]):
        sys.exit(__doc__)
    main(sys.argv[1])
