"""The solver process in unfriendly surroundings, each started afresh."""

import os
import subprocess
import sys

import pytest

SOLVE = "import cep2p; print(cep2p.solve(cep2p.load('c1'){}).status)"


def python(folder, *arguments, start_up=""):
    """`start_up` runs first in every interpreter, with `child` true in the solver's."""
    (folder / "site").mkdir()
    (folder / "site" / "sitecustomize.py").write_text(
        f"import os, sys, time\nchild = 'serve()' in ' '.join(sys.orig_argv)\n{start_up}"
    )
    environment = {**os.environ, "PYTHONPATH": str(folder / "site")}
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True, timeout=100
    )


@pytest.mark.parametrize(
    "noise",
    [
        "print('Welcome', flush=True)",
        "print('unflushed')",
        "os.write(1, b'\\x80 no end of line')",
        "sys.stdout.write('x' * 300_000); sys.stderr.write('y' * 300_000)",
    ],
)
def test_a_child_that_prints_first(tmp_path, noise):
    assert python(tmp_path, "-c", SOLVE.format(""), start_up=f"if child: {noise}").stdout == "optimal\n"


@pytest.mark.parametrize(
    ("failure", "cause"),
    [
        (
            "print('no licence', file=sys.stderr, flush=True); os._exit(3)",
            "(exit code 3). It said: no licence",
        ),
        ("sys.modules['numpy'] = None", "numpy"),
        ("sys.modules['mip'] = None", "could not start (import of mip halted"),
    ],
)
def test_a_child_that_fails_gives_its_cause(tmp_path, failure, cause):
    done = python(tmp_path, "-m", "cep2p", "solve", "c1", start_up=f"if child: {failure}")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert cause in done.stderr


@pytest.mark.parametrize("how", [["-c", SOLVE.format("")], ["script.py"], ["-m", "cep2p", "solve", "c1"]])
def test_files_in_the_current_folder_are_not_taken_for_modules(tmp_path, how):
    (tmp_path / "script.py").write_text(SOLVE.format(""))
    for name in ["mip", "scipy", "cbcbox", "cffi", *(["numpy", "random", "typing"] if "-m" in how else [])]:
        (tmp_path / f"{name}.py").write_text("raise SystemExit('shadowed')")
    assert "optimal" in python(tmp_path, *how).stdout


def test_a_slow_start_does_not_use_up_the_time_limit(tmp_path):
    done = python(tmp_path, "-c", SOLVE.format(", time_limit_s=2"), start_up="if child: time.sleep(2.5)")
    assert done.stdout == "optimal\n"


def test_a_start_that_never_ends_can_be_cancelled_and_is_given_up(tmp_path):
    script = f"""
import threading, cep2p.service.solving as solving
cancel = threading.Event()
threading.Timer(0.3, cancel.set).start()
{SOLVE.format(", cancel=cancel")}
solving._LONGEST_START_S = 0.1
{SOLVE.format("")}
"""
    done = python(tmp_path, "-c", script, start_up="if child: time.sleep(90)")
    assert done.stdout == "unknown\n"
    assert "SolverError: the solver process did not start" in done.stderr


@pytest.mark.skipif(os.name != "posix", reason="sends itself a signal")
@pytest.mark.parametrize(
    ("package", "module"), [("cep2p", "numpy"), ("cep2p", "argparse"), ("cep2p_gui", "cep2p.service.process")]
)
def test_ctrl_c_while_the_program_loads_ends_it_quietly(tmp_path, package, module):
    interrupt = f"""
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, args: event == 'import' and args[0] == '{module}' and os.kill(os.getpid(), 2))
"""
    done = python(tmp_path, "-m", package, "examples", start_up=interrupt)
    assert (done.returncode, done.stdout, done.stderr) == (130 if package == "cep2p" else -2, "", "")
