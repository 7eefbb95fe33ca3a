"""The solver process: reads requests on standard input and writes plans on standard output.

CBC cannot be interrupted, prints to the terminal, depends on the C locale and can abort. In a process
of its own none of that reaches the caller.
"""

import os
import pickle
import queue
import threading
import traceback
from typing import BinaryIO, NamedTuple, NoReturn

from cep2p.model.errors import SolverError
from cep2p.model.request import Request
from cep2p.service import logs
from cep2p.service.launching import GREETING


class Order(NamedTuple):
    """A request, and the lowest level of log record that its sender wants."""

    request: Request
    log_level: int


class Failure(NamedTuple):
    """One line for the user, and the whole traceback for whoever looks into it."""

    message: str
    traceback: str


Orders = queue.SimpleQueue[tuple[Order, threading.Event]]


def serve() -> NoReturn:
    """After ("ready", None), each Order gets ("progress", Plan) and ("log", LogRecord) any number of times,
    then ("done", Plan) or ("error", Failure)."""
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

    logs.forward_to(lambda record: reply("log", record))
    orders: Orders = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, orders), daemon=True).start()
    try:
        from cep2p.search.master.cbc import new_model
        from cep2p.search.mission import Workbench, answer

        new_model()  # loads CBC now rather than during the first request
    except Exception as error:
        reply("error", _failure(f"the solver could not start ({error}); reinstalling cep2p may help", error))
        orders.get()  # stays, so that whoever borrows it reads why
        os._exit(1)

    bench = Workbench()
    reply("ready", None)
    while True:
        order, stop = orders.get()
        logs.forward_from(order.log_level)
        try:
            reply("done", answer(order.request, bench, lambda plan: reply("progress", plan), stop.is_set))
        except SolverError as error:
            reply("error", _failure(str(error), error))
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1].name
            reply("error", _failure(f"the solver failed in {place}: {type(error).__name__}: {error}", error))


def _failure(message: str, error: Exception) -> Failure:
    one_line = " ".join(message.split())
    return Failure(one_line, "".join(traceback.format_exception(error)).rstrip())


def _listen(incoming: BinaryIO, orders: Orders) -> NoReturn:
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
            orders.put((message, stop))
