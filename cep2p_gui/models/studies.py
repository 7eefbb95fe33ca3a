"""Work that solves many plans: the comparison, the paper's examples and the trade study."""

from collections.abc import Sequence
from threading import Event

from PySide6.QtCore import QObject, Signal

from cep2p.facade.files import PAPER_EXAMPLES, example
from cep2p.facade.model import (
    MORE_EFFORT,
    STRATEGIES,
    USUAL_EFFORT,
    InputError,
    Parameter,
    Plan,
    Request,
    Scenario,
    Strategy,
    SweepPoint,
    strategies_for,
    varied,
)
from cep2p.facade.solving import resume, solve, sweep
from cep2p_gui.models.film import Film, FilmMaker, lags_behind
from cep2p_gui.models.jobs import Report, Runner


class Batch(QObject):
    """Answers a list of requests in turn. `films[i]` is the best so far for `requests[i]`."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.requests: list[Request] = []
        self.films: list[Film | None] = []
        self.failure: str | None = None
        self._finished: set[int] = set()
        self._effort = USUAL_EFFORT
        self.runner = Runner(self)
        self.runner.reported.connect(self._receive)
        self.runner.failed.connect(self._fail)

    @property
    def plans(self) -> list[Plan]:
        return [film.plan for film in self.films if film]

    @property
    def finished(self) -> int:
        return len(self._finished)

    def ask(self, requests: list[Request]) -> None:
        """Answers already finished for the same requests are kept."""
        working = self.runner.busy and not self.runner.cancelled
        if requests == self.requests and (working or self.finished == len(requests)):
            return
        kept = {i for i in self._finished if requests[i : i + 1] == [self.requests[i]]}
        self.films = [self.films[index] if index in kept else None for index in range(len(requests))]
        self._solve(requests, kept, USUAL_EFFORT, starts={})

    @property
    def can_go_on(self) -> bool:
        done = not self.runner.busy and self.finished == len(self.requests)
        return done and any(plan.out_of_effort for plan in self.plans)

    def go_on(self) -> None:
        """Resume those that ran out of effort, with more."""
        stopped = {index: plan for index, plan in enumerate(self.plans) if plan.out_of_effort}
        kept = set(range(len(self.requests))) - stopped.keys()
        self._solve(list(self.requests), kept, self._effort * MORE_EFFORT, starts=stopped)

    def _solve(self, requests: list[Request], kept: set[int], effort: float, starts: dict[int, Plan]) -> None:
        self.requests, self._finished, self.failure, self._effort = requests, set(kept), None, effort

        def work(report: Report, cancel: Event) -> None:
            maker = FilmMaker()
            for index, each in enumerate(requests):
                if index not in kept and not cancel.is_set():

                    def progress(plan: Plan, index: int = index) -> None:
                        report((requests, index, maker.film_of(plan), False))

                    plan = solve(
                        each.scenario,
                        each.strategy,
                        each.method,
                        on_progress=progress,
                        cancel=cancel,
                        effort=effort,
                        start=starts.get(index),
                    )
                    finished = not cancel.is_set()
                    report((requests, index, maker.film_of(plan), finished))

        self.runner.submit(work)
        self.changed.emit()

    def _receive(self, news: tuple[list[Request], int, Film, bool]) -> None:
        requests, index, newer, final = news
        plan = newer.plan
        if requests is self.requests and (final or plan.found):
            film = self.films[index]
            if not final and film and lags_behind(plan, film.plan):
                return
            self.films[index] = film.revised(newer) if film else newer
            if final:
                self._finished.add(index)
            self.changed.emit()

    def _fail(self, message: str) -> None:
        self.failure = message
        self.changed.emit()


def comparison_of(scenario: Scenario, *, with_flow: bool = False) -> list[Request]:
    flow = [Request(scenario, "ce", "flow")] if with_flow else []
    return [*(Request(scenario, strategy) for strategy in strategies_for(scenario)), *flow]


def paper_examples(*, with_flow: bool = False) -> list[Request]:
    return [each for name in PAPER_EXAMPLES for each in comparison_of(example(name), with_flow=with_flow)]


class TradeStudy(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.parameter: Parameter = "duration_periods"
        self.points: list[SweepPoint] = []
        self.expected, self.span = 0, (0.0, 1.0)
        self.failure: str | None = None
        self.finished = 0  # points that are not waiting to be solved or resumed
        self._base: Scenario | None = None
        self._effort = USUAL_EFFORT
        self.runner = Runner(self)
        self.runner.reported.connect(self._receive)
        self.runner.failed.connect(self._fail)

    def run(
        self,
        scenario: Scenario,
        parameter: Parameter,
        values: Sequence[float],
        strategies: Sequence[Strategy],
    ) -> None:
        """Raises InputError, and keeps the last study, if either end of the range is impossible."""
        for value in (values[0], values[-1]):
            varied(scenario, parameter, value)
        self.parameter, self.points, self.expected, self.failure = (
            parameter,
            [],
            len(values) * len(strategies),
            None,
        )
        self._base, self.span = scenario, (min(values), max(values))
        self.finished = 0
        self._effort = USUAL_EFFORT
        self.runner.submit(
            lambda report, cancel: sweep(
                scenario, parameter, values, strategies, on_point=report, cancel=cancel, effort=USUAL_EFFORT
            )
        )
        self.changed.emit()

    @property
    def stopped_short(self) -> list[SweepPoint]:
        """The points whose searches ran out of effort."""
        return [each for each in self.points if each.plan.out_of_effort]

    def go_on(self) -> None:
        """Resume those with more effort, unless the last try was cancelled."""
        if not self.runner.cancelled:
            self._effort *= MORE_EFFORT
        points, effort = self.stopped_short, self._effort
        self.failure = None
        self.finished = self.expected - len(points)
        self.runner.submit(
            lambda report, cancel: resume(points, effort=effort, on_point=report, cancel=cancel)
        )
        self.changed.emit()

    def describes(self, scenario: Scenario) -> bool:
        """Whether the scenario differs from the one studied in nothing but the parameter."""
        if self._base is None or not self.points:
            return True
        value = self.points[0].value
        try:
            return varied(scenario, self.parameter, value) == varied(self._base, self.parameter, value)
        except InputError:
            return False

    def _receive(self, point: SweepPoint) -> None:
        if not self.runner.superseded:
            place = point.value, point.plan.strategy
            self.points = [each for each in self.points if (each.value, each.plan.strategy) != place]
            self.points.append(point)
            self.finished += 1
            self.points.sort(key=lambda each: (each.value, list(STRATEGIES).index(each.plan.strategy)))
            self.changed.emit()

    def _fail(self, message: str) -> None:
        self.failure = message
        self.changed.emit()
