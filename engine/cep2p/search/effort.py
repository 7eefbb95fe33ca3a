"""What the steps of a search are charged, in about seconds of one desktop core.

Effort is counted and never timed, so that one input always gives one plan, however busy the machine.
"""

import math
from dataclasses import dataclass

AN_EFFORT = 30.0  # what an effort of 1 allows
ASIDE = 0.25  # the share of that for each search that is made on the side


@dataclass
class Budget:
    """`ran_out` says that some search has left work undone for lack of it, or of a part of it."""

    allowance: float = math.inf
    spent: float = 0.0
    ran_out: bool = False
    _whole: "Budget | None" = None

    @classmethod
    def of(cls, effort: float | None) -> "Budget":
        return cls(math.inf if effort is None else effort * AN_EFFORT)

    @property
    def left(self) -> float:
        return self.allowance - self.spent

    def aside(self) -> "Budget":
        return Budget(self.allowance * ASIDE, _whole=self)

    def spend(self, work: float) -> None:
        self.spent += work
        budget = self if self.left <= 0 else None
        while budget is not None:
            budget.ran_out, budget = True, budget._whole
