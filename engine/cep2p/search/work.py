"""What the steps of a search are charged, in about seconds of one desktop core.

Effort is counted and never timed, so that one input always gives one plan, however busy the machine.
"""

import math
from dataclasses import dataclass

AN_EFFORT = 30.0  # what an effort of 1 allows
ASIDE = 0.25  # the share of that for each search that is made on the side

CELL = 6e-7  # for the two legs in each cell of a large table of listed splits
GUESS = 1.2e-8  # for each estimate in a round of guessing
ESTIMATE = 8e-9  # for each in a complete search
FORMED = 1.5e-7  # for each maneuver that such a search forms
PRICED = 1.5e-6  # for each that it goes on to price
RESERVE = 4e-8  # for each maneuver in the reserve, when it is looked through
PAIR = 3e-11  # for each estimate and satellite, in a bound over all pairs
CUT = 1.5e-6  # times satellites to the power 1.5
POLISH = 2e-6  # times satellites squared
PIVOT = 3.5e-8  # for each row and column of a relaxation, at each pivot
NODE = 2e-9  # for each row times each column of an integer model, at each node
ROOT = 100  # nodes' worth, for the start of an integer solve
GROUP = 1.5e-5  # for each group that is listed
LABEL = 4e-8  # for each step tried in listing them
LEG = 8e-8  # for each leg of a star or a tour that is priced
ROUTE = 2e-4  # for each estimate of the tankers' routes, and as much again for those passed by, among 64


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
