"""`solve` and `compare`: supervise the solver process and always hold its best answer."""

import logging
import queue
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Event

from cep2p.model import checks
from cep2p.model.errors import SolverError
from cep2p.model.plan import Method, Plan
from cep2p.model.request import Request
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import Strategy, default_strategy, strategies_for
from cep2p.service import logs
from cep2p.service.process import SolverProcess, pool
from cep2p.service.worker import Order

_log = logging.getLogger(__name__)

_POLL_S = 0.01
_LONGEST_START_S = 120.0
_GRACE_S = 0.3  # for a process to wind up by itself before it is killed


def solve(
    scenario: Scenario,
    strategy: Strategy | None = None,
    method: Method = "exact",
    *,
    time_limit_s: float | None = None,
    gap_percent: float = 0.0,
    on_progress: Callable[[Plan], None] | None = None,
    cancel: Event | None = None,
    remedies: bool = False,
    effort: float | None = None,
    start: Plan | None = None,
) -> Plan:
    """Find the plan of least fuel, or the reason why there is none.

    The strategy is by default `mixed` if there is a tanker, and otherwise `ce`. With `remedies`, an answer
    without a plan comes with changes that give one, which takes some more solving.

    The search ends when the plan is proven optimal or within `gap_percent` of it. If `time_limit_s`
    passes or `cancel` is set first, the best plan so far is returned within half a second. The limit
    counts from when a solver process is ready, which on the first call takes a moment.
    `on_progress` is called, in the caller's thread, with each better plan or bound on the way.

    `effort` limits the work by a count, so that the plan is the same on every run: 1 is about half a minute.
    `start` is a plan for a scenario like this one. It gives a good plan of pairs sooner, and never changes
    a plan that is proven. If it is the `out_of_effort` answer for this same scenario, strategy and method,
    the search resumes from what it had found, and `effort` limits the further work.

    The stages of the work are logged to the `cep2p` logger at INFO, and the steps of the search at DEBUG.

    Raises InputError for a bad argument and SolverError if the solver process fails. The solver's own
    traceback is then logged, and attached to the error as a note.
    """
    request = Request(
        scenario, "ce" if strategy is None else strategy, method, gap_percent, bool(remedies), effort, start
    )
    if strategy is None:
        request = replace(request, strategy=default_strategy(scenario, method))
    limit_s = float("inf") if time_limit_s is None else checks.number("time_limit_s", time_limit_s, 0, 1e9)
    best = request.unanswered()
    if cancel is not None and cancel.is_set():
        return best
    with pool.borrow() as process:
        if not _has_started(process, cancel):
            return best
        stop_at, kill_at = time.monotonic() + limit_s, None
        process.send(Order(request, logs.lowest_level()))
        while kill_at is None or time.monotonic() < kill_at:
            if kill_at is None and (time.monotonic() >= stop_at or (cancel is not None and cancel.is_set())):
                process.send(None)
                kill_at = time.monotonic() + _GRACE_S
            try:
                kind, content = process.replies.get(timeout=_POLL_S)
            except queue.Empty:
                continue
            if kind == "log":
                logs.deliver(content)
                continue
            if kind == "error":
                raise _logged_error(content.message, content.traceback)
            if kind == "died":
                message = f"the solver process stopped unexpectedly (exit code {process.kill()})"
                raise _logged_error(message + process.last_words(), process.error_output())
            best = content
            if kind == "done":
                return best
            if on_progress is not None:
                on_progress(best)
        _log.info("The solver process did not stop in %g s, and is killed", _GRACE_S)
        process.kill()
    return best


def _logged_error(message: str, details: str) -> SolverError:
    """The details go to the log and into a note, so that the message stays one line."""
    error = SolverError(message)
    if details:
        error.add_note(f"In the solver process:\n{details}")
    _log.error("%s", f"{message}\n{details}".rstrip())
    return error


def wait_until_warm() -> None:
    """Have a solver process started and ready."""
    with pool.borrow() as process:
        _has_started(process, None)


def _has_started(process: SolverProcess, cancel: Event | None) -> bool:
    """Wait for it; False if cancelled first."""
    give_up_at = time.monotonic() + _LONGEST_START_S
    while not process.started.wait(_POLL_S):
        if cancel is not None and cancel.is_set():
            return False
        if time.monotonic() > give_up_at:
            process.kill()
            message = f"the solver process did not start in {_LONGEST_START_S:g} s"
            raise _logged_error(message + process.last_words(), process.error_output())
    return True


def compare(
    scenario: Scenario,
    strategies: Sequence[Strategy] | None = None,
    method: Method = "exact",
    *,
    time_limit_s: float | None = None,
    gap_percent: float = 0.0,
    on_progress: Callable[[Plan], None] | None = None,
    cancel: Event | None = None,
    effort: float | None = None,
) -> dict[Strategy, Plan]:
    """Solve under each strategy in turn: by default the four and, with a tanker, `tanker` and `mixed`.

    The options are those of `solve`, and apply to each.
    """
    return {
        strategy: solve(
            scenario,
            strategy,
            method,
            time_limit_s=time_limit_s,
            gap_percent=gap_percent,
            on_progress=on_progress,
            cancel=cancel,
            effort=effort,
        )
        for strategy in (strategies_for(Request(scenario).scenario) if strategies is None else strategies)
    }
