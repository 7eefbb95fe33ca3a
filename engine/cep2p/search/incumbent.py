"""What a search has established so far."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, Protocol, TypeVar

from cep2p.model.plan import OPTIMALITY_GAP
from cep2p.physics.conics import Floats
from cep2p.search.effort import Budget


class Stop(Exception):
    """Ends a search early: it was cancelled or ran out of time."""


class Watch(NamedTuple):
    """How a search keeps in touch. All but `show` raise Stop when it is time to stop."""

    check_stop: Callable[[], None]
    pulse: Callable[[], None]  # to be called often; publishes any news now and then
    show: Callable[[], None]  # publishes at once
    before_cbc: Callable[[], None]


class Priced(Protocol):
    @property
    def fuel(self) -> Floats: ...


Best = TypeVar("Best", bound=Priced)


@dataclass
class Incumbent(Generic[Best]):
    """The best plan and the best bound. `fuel_kg` starts at more than any plan can burn.

    `before_cbc` is called ahead of a step that may be long and cannot be interrupted. A `stand_in` is a
    plan from elsewhere. It is shown until the search has one as good, but never steers it.
    """

    fuel_kg: float
    gap: float = 0.0
    bound_kg: float = 0.0
    best: Best | None = None
    before_cbc: Callable[[], None] = field(default=lambda: None)
    budget: Budget = field(default_factory=Budget)
    stand_in: Best | None = None

    def offer(self, plan: Best | None) -> None:
        if plan is not None and plan.fuel.sum() < self.fuel_kg * (1 - 1e-12):
            self.best, self.fuel_kg = plan, float(plan.fuel.sum())

    def prove(self, bound_kg: float) -> None:
        self.bound_kg = max(self.bound_kg, min(bound_kg, self.fuel_kg))

    @property
    def leader(self) -> Best | None:
        """The plan to show."""
        if self.stand_in is not None and not self.proven and self.stand_in.fuel.sum() < self.fuel_kg:
            return self.stand_in
        return self.best

    @property
    def settled(self) -> bool:
        """Nothing is left to gain, or no more than the `gap` asked for, or nothing is left to spend."""
        return self.budget.left <= 0 or self._within(1e-6 if self.best is None else max(self.gap, 1e-6))

    @property
    def proven(self) -> bool:
        """The plan may be called optimal or, without one, there can be none."""
        return self._within(OPTIMALITY_GAP)

    def _within(self, gap: float) -> bool:
        return self.fuel_kg <= self.bound_kg * (1 + 0.99 * gap)
