"""The plan that follows the document."""

from PySide6.QtCore import QObject, QTimer, Signal

from cep2p.facade.model import Plan, Strategy
from cep2p.facade.solving import solve
from cep2p_gui.models.document import Document
from cep2p_gui.models.film import Film
from cep2p_gui.models.jobs import Runner

# A superseded solve may run on for this long, so that plans keep arriving during a continuous drag.
_OVERRUN_MS = 100


class LivePlan(QObject):
    """`film` holds the latest plan, which is `stale` if the document has changed since."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.strategy: Strategy = "ce"
        self.film: Film | None = None
        self.stale = False
        self.failure: str | None = None
        self.runner = Runner(self)
        self.runner.reported.connect(self._receive)
        self.runner.done.connect(self._receive)
        self.runner.failed.connect(self._fail)
        self._overrun = QTimer(self, singleShot=True, interval=_OVERRUN_MS)
        self._overrun.timeout.connect(self.runner.hurry)
        document.changed.connect(self.solve)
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

    def set_strategy(self, strategy: Strategy) -> None:
        if strategy != self.strategy:
            self.strategy = strategy
            self.solve()

    def solve(self) -> None:
        scenario, strategy = self._document.scenario, self.strategy
        self.failure = None
        self.runner.submit(
            lambda report, cancel: solve(scenario, strategy, on_progress=report, cancel=cancel),
            interrupt=False,
        )
        if not self._overrun.isActive():
            self._overrun.start()
        self._show(self.film)

    def _receive(self, plan: Plan) -> None:
        if self._answers(plan) or (plan.found and self.film and self.stale):
            self._show(self.film.revised(plan) if self.film else Film(plan))

    def _answers(self, plan: Plan) -> bool:
        return plan.strategy == self.strategy and plan.scenario == self._document.scenario

    def _show(self, film: Film | None) -> None:
        self.film, self.stale = film, film is not None and not self._answers(film.plan)
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self.failure = message
        self.changed.emit()

    def _forget(self) -> None:
        if not self.runner.busy:
            self.solve()
        self.runner.hurry()
        self._show(None if self.stale else self.film)
