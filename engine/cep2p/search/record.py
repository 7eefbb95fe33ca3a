"""What a search has established so far."""

from collections.abc import Callable
from dataclasses import dataclass, field

from cep2p.model.plan import OPTIMALITY_GAP
from cep2p.search.problem import Columns


class Stop(Exception):
    """Ends a search early: it was cancelled or ran out of time."""


@dataclass
class Record:
    """The best plan and the best bound. `fuel_kg` starts at more than any plan can burn.

    `before_cbc` is called ahead of a step that may be long and cannot be interrupted.
    """

    fuel_kg: float
    gap: float = 0.0
    bound_kg: float = 0.0
    best: Columns | None = None
    before_cbc: Callable[[], None] = field(default=lambda: None)

    def offer(self, plan: Columns | None) -> None:
        if plan is not None and plan.fuel.sum() < self.fuel_kg * (1 - 1e-12):
            self.best, self.fuel_kg = plan, float(plan.fuel.sum())

    def prove(self, bound_kg: float) -> None:
        self.bound_kg = max(self.bound_kg, min(bound_kg, self.fuel_kg))

    @property
    def settled(self) -> bool:
        """Nothing is left to gain, or no more than the `gap` asked for."""
        return self._within(1e-6 if self.best is None else max(self.gap, 1e-6))

    @property
    def proven(self) -> bool:
        """The plan may be called optimal or, without one, there can be none."""
        return self._within(OPTIMALITY_GAP)

    def _within(self, gap: float) -> bool:
        return self.fuel_kg <= self.bound_kg * (1 + 0.99 * gap)
