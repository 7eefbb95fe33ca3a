"""The budget that a search spends, in about seconds of one desktop core.

Each step is charged by its size, at a rate in `settings/rates.py`. Effort is counted and never timed, so that
one input always gives one plan, however busy the machine.
"""

import math
from dataclasses import dataclass

AN_EFFORT = 30.0  # what an effort of 1 allows
ASIDE = 0.25  # the share of that for each search that is made on the side


@dataclass
class Budget:
    """`ran_out` says that some search has left work undone for lack of it, or of a share of it set aside."""

    allowance: float = math.inf
    spent: float = 0.0
    ran_out: bool = False
    _parent: "Budget | None" = None

    @classmethod
    def of(cls, effort: float | None) -> "Budget":
        return cls(math.inf if effort is None else effort * AN_EFFORT)

    @property
    def left(self) -> float:
        return self.allowance - self.spent

    def aside(self) -> "Budget":
        """A further allowance for a side search. What that spends is not taken from this one."""
        return Budget(self.allowance * ASIDE, _parent=self)

    def spend(self, work: float) -> None:
        self.spent += work
        if self.left <= 0:
            self._note_running_out()

    def _note_running_out(self) -> None:
        self.ran_out = True
        if self._parent is not None:
            self._parent._note_running_out()
