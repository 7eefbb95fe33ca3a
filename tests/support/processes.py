import contextlib
import time

import psutil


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
