"""How the stages keep in touch with whoever is waiting for the answer.

This is the only module of the search that reads the clock, and only to space out its reports. So the clock
decides which plans are seen on the way, and never which plan comes out.
"""

import time
from collections.abc import Callable

from cep2p.model.plan import Plan
from cep2p.search.incumbent import Stop
from cep2p.search.settings.mission import PUBLISHING


class Progress:
    """Passes each new plan to `publish`, and polls `should_stop`.

    `latest` is the answer if the work is stopped now, so a stage reports its plan before any long step.
    """

    def __init__(self, blank: Plan, publish: Callable[[Plan], None], should_stop: Callable[[], bool]) -> None:
        self.latest = blank
        self.should_stop = should_stop
        self._publish = publish
        self._reported_at = time.monotonic()

    @property
    def is_due(self) -> bool:
        """Whether it is time for a routine report."""
        return time.monotonic() - self._reported_at > PUBLISHING.every_s

    def report(self, plan: Plan) -> None:
        if plan != self.latest:
            self._publish(plan)
        self.latest = plan
        self._reported_at = time.monotonic()

    def check_stop(self) -> None:
        if self.should_stop():
            raise Stop
