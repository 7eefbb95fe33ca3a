"""Starting, reusing and killing solver processes."""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

WORKER_FLAG = "--solver-process"
_MOST_IDLE = 3


def _command() -> list[str]:
    """A fresh interpreter, which unlike multiprocessing never imports the caller's main module."""
    if getattr(sys, "frozen", False):
        return [str(Path(sys.executable).with_stem("cep2p")), WORKER_FLAG]
    path = [str(each) for each in sys.path]
    start = f"import sys; sys.path[:] = {path!a}; from cep2p.service.worker import serve; serve()"
    return [sys.executable, "-c", start]


class SolverProcess:
    """A child that runs `worker.serve`. Its replies queue up in `replies`, ending with ("died", None)."""

    def __init__(self) -> None:
        self.replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._child = subprocess.Popen(
            _command(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is the parent's to handle
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._read, args=(self._child.stdout,), daemon=True).start()
        threading.Thread(target=self._write, args=(self._child.stdin,), daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def send(self, message: object) -> None:
        """Never blocks, even while the child is still starting."""
        self._outbox.put(pickle.dumps(message))

    def kill(self) -> int:
        self._child.kill()
        self._outbox.put(b"")
        return self._child.wait()

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self.replies.put(pickle.load(pipe))
        self.replies.put(("died", None))

    def _write(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while data := self._outbox.get():
                pipe.write(data)
                pipe.flush()


class _Pool:
    """Warm processes, lent to one caller at a time."""

    def __init__(self) -> None:
        self._lock, self._owner = threading.Lock(), os.getpid()
        self._idle: list[SolverProcess] = []
        self._busy: set[SolverProcess] = set()

    @contextlib.contextmanager
    def borrow(self) -> Iterator[SolverProcess]:
        """A process that dies on loan, or is left mid-request by an exception, is replaced."""
        with self._lock:
            self._drop_dead()
            process = self._idle.pop() if self._idle else SolverProcess()
            self._busy.add(process)
        try:
            yield process
        except BaseException:
            process.kill()
            raise
        finally:
            with self._lock:
                wanted = process in self._busy and len(self._idle) < _MOST_IDLE
                self._busy.discard(process)
                if wanted and process.alive:
                    self._idle.append(process)
                else:
                    process.kill()
                    if wanted:
                        self._idle.append(SolverProcess())

    def warm_up(self, count: int) -> None:
        with self._lock:
            self._drop_dead()
            self._idle[:0] = [SolverProcess() for _ in range(count - len(self._idle) - len(self._busy))]

    def close(self) -> None:
        with self._lock:
            self._drop_dead()
            for process in [*self._idle, *self._busy]:
                process.kill()
            self._idle, self._busy = [], set()

    def _drop_dead(self) -> None:
        if self._owner != os.getpid():  # after a fork, the processes are the parent's
            self._owner, self._idle, self._busy = os.getpid(), [], set()
        for process in [each for each in self._idle if not each.alive]:
            process.kill()
            self._idle.remove(process)


pool = _Pool()
atexit.register(pool.close)
