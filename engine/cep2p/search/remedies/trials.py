"""The side searches that test a remedy, each within a fixed amount of counted effort."""

from dataclasses import replace

from cep2p.model.request import Request
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import Strategy
from cep2p.search.effort import ASIDE
from cep2p.search.failure import contradictions
from cep2p.search.progress import Progress
from cep2p.search.settings.mission import REMEDIES
from cep2p.search.stages import best_plan, first_plan


class Trials:
    """Solves a request with other scenarios and strategies. Its methods raise Stop."""

    def __init__(self, request: Request, progress: Progress) -> None:
        self._request = request
        self._progress = progress
        self._first_kg: dict[tuple[Scenario, Strategy], float | None] = {}

    def has_plan(self, scenario: Scenario, strategy: Strategy) -> bool:
        """Whether a plan that passes the replay is found soon."""
        return self._first_fuel_kg(scenario, strategy) is not None

    def least_fuel_kg(self, scenario: Scenario, strategy: Strategy) -> float:
        """Of the best plan that is found soon, for a change that `has_plan`."""
        first_kg = self._first_fuel_kg(scenario, strategy)
        assert first_kg is not None
        request = self._changed(scenario, strategy)
        best_kg = best_plan(request, self._progress, steps_apart=REMEDIES.steps_apart).fuel_used_kg
        return first_kg if best_kg is None else min(first_kg, best_kg)

    def _first_fuel_kg(self, scenario: Scenario, strategy: Strategy) -> float | None:
        if contradictions.of_life(scenario, scenario.years_asked or 0):
            return None
        if (scenario, strategy) not in self._first_kg:
            plan = first_plan(self._changed(scenario, strategy), self._progress)
            self._first_kg[scenario, strategy] = plan.fuel_used_kg
        return self._first_kg[scenario, strategy]

    def _changed(self, scenario: Scenario, strategy: Strategy) -> Request:
        trial_effort = REMEDIES.effort * (1 + len(scenario.satellites) / REMEDIES.satellites_per_effort)
        effort = trial_effort / ASIDE  # a side search gets that share of its request's effort
        if self._request.effort is not None:
            effort = min(effort, self._request.effort)
        return replace(self._request, scenario=scenario.aimed, strategy=strategy, effort=effort)
