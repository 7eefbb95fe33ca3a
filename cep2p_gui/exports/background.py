"""Waiting, one step at a time, for work that runs elsewhere."""

from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import TypeVar

Result = TypeVar("Result")


def in_thread(work: Callable[[Event], Result]) -> Generator[None, None, Result]:
    """Closing the generator sets the event that `work` is given."""
    cancel, executor = Event(), ThreadPoolExecutor(1)
    future = executor.submit(work, cancel)
    try:
        while not future.done():
            yield None
    finally:
        cancel.set()
        executor.shutdown(wait=False)
    return future.result()
