"""A trade study: one setting varied, each value solved under each strategy, across cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial
from threading import Event

from cep2p.model.scenario import Scenario
from cep2p.model.strategies import Strategy, strategies_for
from cep2p.model.sweep import Parameter, SweepPoint, varied
from cep2p.service.solving import solve


def sweep(
    scenario: Scenario,
    parameter: Parameter,
    values: Sequence[float],
    strategies: Sequence[Strategy] | None = None,
    *,
    time_limit_s: float | None = None,
    workers: int | None = None,
    on_point: Callable[[SweepPoint], None] | None = None,
    cancel: Event | None = None,
    effort: float | None = None,
) -> list[SweepPoint]:
    """Points in the order of `values`, then of `strategies`; after `cancel`, those that were finished.

    `on_point` is called in the caller's thread as each is solved. The limits apply to each point.
    """
    scenarios = [varied(scenario, parameter, value) for value in values]
    strategies = strategies_for(scenario) if strategies is None else strategies
    stop = _EitherEvent(cancel)

    def solve_point(value: float, changed: Scenario, strategy: Strategy) -> SweepPoint | None:
        plan = solve(changed, strategy, time_limit_s=time_limit_s, cancel=stop, effort=effort)
        return None if stop.is_set() else SweepPoint(parameter, float(value), plan)

    tasks = [
        partial(solve_point, value, changed, strategy)
        for value, changed in zip(values, scenarios, strict=True)
        for strategy in strategies
    ]
    return _across_cores(tasks, workers, on_point, stop)


def resume(
    points: Sequence[SweepPoint], *, effort: float, on_point: Callable[[SweepPoint], None], cancel: Event
) -> list[SweepPoint]:
    """Go on with the search of each of these points, from the plan at which it stopped."""
    stop = _EitherEvent(cancel)

    def resume_point(point: SweepPoint) -> SweepPoint | None:
        stopped = point.plan
        plan = solve(stopped.scenario, stopped.strategy, cancel=stop, effort=effort, start=stopped)
        return None if stop.is_set() else SweepPoint(point.parameter, point.value, plan)

    return _across_cores([partial(resume_point, each) for each in points], None, on_point, stop)


def _across_cores(
    tasks: Sequence[Callable[[], SweepPoint | None]],
    workers: int | None,
    on_point: Callable[[SweepPoint], None] | None,
    stop: Event,
) -> list[SweepPoint]:
    """Sets `stop` when it ends, so that one task's failure ends the others."""
    with ThreadPoolExecutor(workers or min(os.cpu_count() or 1, 8)) as executor:
        jobs = [executor.submit(task) for task in tasks]
        try:
            for job in as_completed(jobs):
                if (point := job.result()) and on_point is not None:
                    on_point(point)
        finally:
            stop.set()
    return [point for job in jobs if (point := job.result())]


class _EitherEvent(Event):
    """Set by itself or by the caller's event, which it leaves alone."""

    def __init__(self, other: Event | None) -> None:
        super().__init__()
        self._other = other

    def is_set(self) -> bool:
        return super().is_set() or (self._other is not None and self._other.is_set())
