"""One question for the solver."""

from dataclasses import dataclass

from cep2p.model import checks
from cep2p.model.errors import InputError, quoted
from cep2p.model.plan import METHODS, Method, Plan
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import STRATEGIES, Strategy

USUAL_EFFORT = 1.0  # at which the window and the command line stop
LEAST_EFFORT = 1e-6
MORE_EFFORT = 4  # times as much, when asked to go on

_STOPPED = "The search was stopped before it found a plan. Give it more time."


@dataclass(frozen=True)
class Request:
    scenario: Scenario
    strategy: Strategy = "ce"
    method: Method = "exact"
    gap_percent: float = 0.0
    remedies: bool = False
    effort: float | None = None
    start: Plan | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.scenario, Scenario):
            raise InputError(f"expected a Scenario, such as load() returns, not {quoted(self.scenario)}")
        checks.choice("strategy", self.strategy, list(STRATEGIES))
        checks.choice("method", self.method, METHODS)
        checks.number("gap_percent", self.gap_percent, 0, 1000)
        if self.effort is not None:
            checks.number("effort", self.effort, LEAST_EFFORT, 1e6)
        if self.start is not None and not isinstance(self.start, Plan):
            raise InputError(f"start must be a Plan, such as solve() returns, not {quoted(self.start)}")

    @property
    def summary(self) -> str:
        """One line for the log."""
        effort = "no limit of effort" if self.effort is None else f"effort {self.effort:g}"
        return (
            f"{len(self.scenario.satellites)} satellites, {len(self.scenario.slots_deg)} slots, "
            f"{self.scenario.transfer_model} transfers, strategy {self.strategy}, "
            f"{self.method} method, {effort}"
        )

    def unanswered(self, reason: str = _STOPPED) -> Plan:
        return Plan(
            self.scenario,
            self.strategy,
            self.method,
            "unknown",
            reason=reason,
            life_years=self.scenario.years_asked,
        )
