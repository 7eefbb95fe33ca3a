"""Starting, reusing and killing solver processes."""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import threading
from collections import deque
from collections.abc import Iterator
from typing import IO, Any

from cep2p.model.errors import SolverError
from cep2p.service.launching import GREETING, command

_MOST_IDLE = 3
_LAST_LINES = 3  # of a process's standard error, in a message
_LINES_KEPT = 200  # of the same, for the log
# Otherwise glibc gives NumPy's temporaries back to the system, and a sixth of the time goes on page faults.
_ALLOCATOR = {"MALLOC_MMAP_THRESHOLD_": "16000000", "MALLOC_TRIM_THRESHOLD_": "64000000"}


class SolverProcess:
    """A child that runs `worker.serve`. Its replies queue up in `replies`, ending with ("died", None).

    `started` is set once it is ready for a request, or has failed to get that far.
    """

    def __init__(self) -> None:
        self.replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self.started = threading.Event()
        try:
            self._child = subprocess.Popen(
                command(),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env={**_ALLOCATOR, **os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is the parent's to handle
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise SolverError(f"the solver process could not be started: {error}") from None
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._said: deque[str] = deque(maxlen=_LINES_KEPT)
        self._listener = threading.Thread(target=self._listen, args=(self._child.stderr,), daemon=True)
        self._listener.start()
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

    def error_output(self) -> str:
        """Once it is killed: its standard error, which holds the traceback if it failed to start."""
        self._listener.join(1)
        return "\n".join(list(self._said))

    def last_words(self) -> str:
        """Once it is killed: the end of its standard error, as the end of a message."""
        lines = [each.strip("^~ \t") for each in self.error_output().splitlines()]
        last = [each for each in lines if each][-_LAST_LINES:]
        return f". It said: {' | '.join(last)}" if last else ""

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            for line in pipe:
                if line.endswith(GREETING):
                    break
            while True:
                if (reply := pickle.load(pipe))[0] != "ready":
                    self.replies.put(reply)
                self.started.set()
        self.replies.put(("died", None))
        self.started.set()

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, contextlib.suppress(OSError):
            while line := pipe.readline(500):
                if text := line.decode(errors="replace").rstrip():
                    self._said.append(text)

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


@atexit.register
def _close_pool() -> None:
    with contextlib.suppress(KeyboardInterrupt):  # any that are left end when their pipes close
        pool.close()
