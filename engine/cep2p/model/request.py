"""One question for the solver."""

from dataclasses import dataclass

from cep2p.model import checks
from cep2p.model.errors import InputError, quoted
from cep2p.model.plan import METHODS, Method, Plan
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import STRATEGIES, Strategy

_STOPPED = "The search was stopped before it found a plan. Give it more time."


@dataclass(frozen=True)
class Request:
    scenario: Scenario
    strategy: Strategy = "ce"
    method: Method = "exact"
    gap_percent: float = 0.0
    remedies: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.scenario, Scenario):
            raise InputError(f"expected a Scenario, such as load() returns, not {quoted(self.scenario)}")
        checks.choice("strategy", self.strategy, list(STRATEGIES))
        checks.choice("method", self.method, METHODS)
        checks.number("gap_percent", self.gap_percent, 0, 1000)

    def unanswered(self, reason: str = _STOPPED) -> Plan:
        return Plan(
            self.scenario,
            self.strategy,
            self.method,
            "unknown",
            reason=reason,
            life_years=self.scenario.years_asked,
        )
