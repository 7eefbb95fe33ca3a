import contextlib
import os
import time

import psutil

from cep2p.service.process import pool

FAULT = """
import sys

def broken_replay(plan):
    try:
        1 / 0
    except ZeroDivisionError as error:
        raise ValueError("first line\\nsecond line") from error

if "serve()" in " ".join(sys.orig_argv):
    from cep2p.flight import replay
    replay.faults = broken_replay
"""


@contextlib.contextmanager
def faulty_solver(folder, monkeypatch):
    """While this lasts, solver processes raise an unexpected exception when they replay a plan."""
    (folder / "sitecustomize.py").write_text(FAULT)
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        pool.close()
        try:
            yield
        finally:
            pool.close()


def solver_processes(parent=None):
    found = []
    for child in psutil.Process(parent).children(recursive=True):
        try:
            found += [child] if "serve()" in " ".join(child.cmdline()) else []
        except psutil.Error:
            continue
    return found


def kill_solver_processes():
    """Returns once they are dead, and leaves them for their owner to reap."""
    processes = solver_processes()
    for process in processes:
        process.kill()
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            while process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1:
                time.sleep(0.01)
