"""The plan that follows the document."""

from dataclasses import replace
from threading import Event

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand

from cep2p.facade.model import (
    MORE_EFFORT,
    STRATEGIES,
    USUAL_EFFORT,
    Plan,
    Remedy,
    Satellite,
    Strategy,
    default_strategy,
    strategies_for,
)
from cep2p.facade.solving import solve
from cep2p_gui.models.document import Document
from cep2p_gui.models.film import Film, FilmMaker, fleet_for, lags_behind
from cep2p_gui.models.jobs import Report, Runner

# A superseded solve may run on for this long, so that plans keep arriving during a continuous drag.
_OVERRUN_MS = 100


class _Switch(QUndoCommand):
    def __init__(self, live: "LivePlan", strategy: Strategy) -> None:
        super().__init__()
        self._live, self._before, self._after = live, live.strategy, strategy

    def redo(self) -> None:
        self._live.set_strategy(self._after)

    def undo(self) -> None:
        self._live.set_strategy(self._before)


class LivePlan(QObject):
    """`film` holds the latest plan, which is `stale` if the document has changed since.

    `baseline` is a plan that the user has pinned, to compare later ones with.
    """

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.strategy: Strategy = "ce"
        self.film: Film | None = None
        self.baseline: Plan | None = None
        self.stale = False
        self.failure: str | None = None
        self.runner = Runner(self)
        self.runner.reported.connect(self._receive)
        self.runner.done.connect(self._finish)
        self.runner.failed.connect(self._fail)
        self._overrun = QTimer(self, singleShot=True, interval=_OVERRUN_MS)
        self._overrun.timeout.connect(self.runner.hurry)
        self._has_tanker = False
        self._effort = USUAL_EFFORT
        self._start: Plan | None = None  # the last plan with any trips in it
        document.replacing.connect(self._start_afresh)
        document.changed.connect(self._follow_document)
        document.replaced.connect(self._forget)

    @property
    def current(self) -> Plan | None:
        """The answer for the document as it is now, with or without maneuvers."""
        return self.film.plan if self.film and not self.stale else None

    @property
    def charted(self) -> Film | None:
        """The latest film with any trips in it, stale or not."""
        return self.film if self.film and self.film.trips else None

    @property
    def playable(self) -> Film | None:
        return None if self.stale else self.charted

    @property
    def fleet(self) -> tuple[Satellite, ...]:
        return fleet_for(self._document.scenario, self.film)

    def pin(self, pinned: bool) -> None:
        self.baseline = self.current if pinned and self.current and self.current.found else None
        self.changed.emit()

    def set_strategy(self, strategy: Strategy) -> None:
        if strategy != self.strategy:
            self.strategy = strategy
            self.solve()

    def apply(self, remedy: Remedy) -> None:
        """One undo step, for the scenario and the strategy together."""
        history, switch = self._document.history, _Switch(self, remedy.strategy)
        history.beginMacro("apply remedy")
        self._document.edit("apply remedy", remedy.scenario)
        history.push(switch)
        history.endMacro()

    def _follow_document(self) -> None:
        """The first tanker brings the strategy that uses it, and the last takes it away."""
        scenario = self._document.scenario
        gained, self._has_tanker = scenario.tankers and not self._has_tanker, bool(scenario.tankers)
        if (gained and not STRATEGIES[self.strategy].tankers_give) or self.strategy not in strategies_for(
            scenario
        ):
            self.strategy = default_strategy(scenario)
        self.solve()

    @property
    def can_go_on(self) -> bool:
        return bool(self.current and self.current.out_of_effort)

    def solve_again(self) -> None:
        """A search that ran out of effort is resumed: with more, unless the last try was cancelled."""
        if not self.can_go_on:
            self._solve(self._effort, self._start)
        elif self.runner.cancelled:
            self._solve(self._effort, self.current)
        else:
            self._solve(self._effort * MORE_EFFORT, self.current)

    def solve(self) -> None:
        self._solve(USUAL_EFFORT, self._start)

    def _solve(self, effort: float, start: Plan | None) -> None:
        scenario, strategy = self._document.scenario, self.strategy
        self.failure, self._effort = None, effort

        def work(report: Report, cancel: Event) -> Film:
            maker = FilmMaker()
            plan = solve(
                scenario,
                strategy,
                on_progress=lambda better: report(maker.film_of(better)),
                cancel=cancel,
                remedies=True,
                effort=effort,
                start=start,
            )
            return maker.film_of(plan)

        self.runner.submit(work, interrupt=False)
        if not self._overrun.isActive():
            self._overrun.start()
        self._show(self.film)

    def _receive(self, film: Film) -> None:
        if not lags_behind(film.plan, self.current):
            self._adopt(film)

    def _finish(self, film: Film) -> None:
        (self._receive if self.runner.cancelled else self._adopt)(film)

    def _adopt(self, film: Film) -> None:
        plan = film.plan
        if self._answers(plan) or (plan.found and self.film and self.stale):
            if plan.maneuvers:
                # Only Go on resumes a search, so that a scenario's first answer is always the same.
                self._start = replace(plan, checkpoint=None)
            self._show(self.film.revised(film) if self.film else film)

    def _answers(self, plan: Plan) -> bool:
        return plan.strategy == self.strategy and plan.scenario == self._document.scenario

    def _show(self, film: Film | None) -> None:
        self.film, self.stale = film, film is not None and not self._answers(film.plan)
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self.failure = message
        self.changed.emit()

    def _forget(self) -> None:
        self.baseline = None
        if not self.runner.busy:
            self.solve()
        self.runner.hurry()
        self._show(None if self.stale else self.film)

    def _start_afresh(self) -> None:
        self._start = None
