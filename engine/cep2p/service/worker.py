"""The solver process: reads requests on standard input and writes plans on standard output.

CBC cannot be interrupted, prints to the terminal, depends on the C locale and can abort. In a process
of its own none of that reaches the caller.
"""

import os
import pickle
import queue
import sys
import threading
import traceback
from typing import BinaryIO, NoReturn

from cep2p.model.errors import SolverError
from cep2p.model.request import Request
from cep2p.service.launching import GREETING

Job = tuple[Request, threading.Event]


def serve() -> NoReturn:
    """After ("ready", None), each request gets ("progress", Plan) any number of times, then
    ("done", Plan) or ("error", text)."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    outgoing.write(GREETING)

    def reply(kind: str, content: object) -> None:
        try:
            pickle.dump((kind, content), outgoing)
            outgoing.flush()
        except OSError:
            os._exit(0)

    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, jobs), daemon=True).start()
    try:
        from cep2p.search.master.cbc import new_model
        from cep2p.search.mission import Workbench, answer

        new_model()  # loads CBC now rather than during the first request
    except Exception as error:
        reply("error", f"the solver could not start ({error}); reinstalling cep2p may help")
        jobs.get()  # stays, so that whoever borrows it reads why
        os._exit(1)

    bench = Workbench()
    reply("ready", None)
    while True:
        request, stop = jobs.get()
        try:
            reply("done", answer(request, bench, lambda plan: reply("progress", plan), stop.is_set))
        except SolverError as error:
            reply("error", str(error))
        except Exception as error:
            place = traceback.extract_tb(sys.exc_info()[2])[-1]
            reply("error", f"the solver failed in {place.name}: {type(error).__name__}: {error}")


def _listen(incoming: BinaryIO, jobs: queue.SimpleQueue[Job]) -> NoReturn:
    """None stops the latest request. The pipe closes when the parent dies, however it dies."""
    stop = threading.Event()
    while True:
        try:
            message = pickle.load(incoming)
        except (EOFError, OSError, pickle.UnpicklingError):
            os._exit(0)
        if message is None:
            stop.set()
        else:
            stop = threading.Event()
            jobs.put((message, stop))
