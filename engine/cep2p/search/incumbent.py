"""The incumbent, which is the best plan found so far, with the best lower bound."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, Protocol, TypeVar

from cep2p.model.plan import OPTIMALITY_GAP
from cep2p.physics.conics import Floats
from cep2p.search.effort import Budget

_log = logging.getLogger(__name__)

_NOTHING_TO_GAIN = 1e-6  # a gap that is within the tolerances of the linear solves
_ROUNDING = 1e-12  # a plan must be better by this share to replace the incumbent
_GAP_MARGIN = 0.99  # a gap is closed a little further than asked, so that rounding cannot open it again


def ceiling_for(spare_kg: float) -> float:
    """Clearly more than any plan can burn, if those who take part have so much above their minimums."""
    return spare_kg * (1 + 10 * OPTIMALITY_GAP)


class Stop(Exception):
    """Ends a search early: it was cancelled or ran out of time."""


class Watch(NamedTuple):
    """How a search keeps in touch. All but `show` raise Stop when it is time to stop."""

    check_stop: Callable[[], None]
    pulse: Callable[[], None]  # to be called often; publishes any news now and then
    show: Callable[[], None]  # publishes at once
    before_cbc: Callable[[], None]  # to be called before a step that may be long and cannot be interrupted

    @classmethod
    def quiet(cls, check_stop: Callable[[], None]) -> "Watch":
        """For a search on the side, which publishes nothing."""
        return cls(check_stop, pulse=check_stop, show=lambda: None, before_cbc=check_stop)


class HasFuel(Protocol):
    @property
    def fuel(self) -> Floats:
        """What each of its parts burns."""


Best = TypeVar("Best", bound=HasFuel)


@dataclass
class Incumbent(Generic[Best]):
    """`fuel_kg` starts at more than any plan can burn, so a bound that reaches it proves that there is none.

    `gap` is the share of the bound within which a plan is good enough. A `stand_in` is a plan from elsewhere,
    which is shown until the search has one as good, but never steers it.
    """

    fuel_kg: float
    gap: float = 0.0
    bound_kg: float = 0.0
    best: Best | None = None
    budget: Budget = field(default_factory=Budget)
    stand_in: Best | None = None
    on_plan: Callable[[Best], None] = lambda _: None
    on_bound: Callable[[float], None] = lambda _: None
    _trusts_bounds: bool = True

    def offer(self, plan: Best | None) -> None:
        if plan is not None and plan.fuel.sum() < self.fuel_kg * (1 - _ROUNDING):
            self.best, self.fuel_kg = plan, float(plan.fuel.sum())
            self._check(self.bound_kg)
            self.on_plan(plan)

    def prove(self, bound_kg: float) -> None:
        self._check(bound_kg)
        if self._trusts_bounds and min(bound_kg, self.fuel_kg) > self.bound_kg:
            self.bound_kg = min(bound_kg, self.fuel_kg)
            self.on_bound(self.bound_kg)

    @property
    def leader(self) -> Best | None:
        """The plan to show."""
        if self.stand_in is not None and not self.proven and self.stand_in.fuel.sum() < self.fuel_kg:
            return self.stand_in
        return self.best

    @property
    def settled(self) -> bool:
        """Whether to stop: the plan is good enough, or the effort is spent."""
        good_enough = _NOTHING_TO_GAIN if self.best is None else max(self.gap, _NOTHING_TO_GAIN)
        return self.budget.left <= 0 or self._within(good_enough)

    @property
    def proven(self) -> bool:
        """Whether the plan may be called optimal or, without one, there can be none."""
        return self._within(OPTIMALITY_GAP)

    def _check(self, bound_kg: float) -> None:
        """A bound above a plan is a fault in some pricing. It must not pass for a proof, so from then on no
        bound is believed."""
        if self.best is not None and bound_kg > self.fuel_kg * (1 + OPTIMALITY_GAP):
            _log.warning(
                "A bound of %.6g kg is above a plan of %.6g kg, and is withdrawn", bound_kg, self.fuel_kg
            )
            self.bound_kg, self._trusts_bounds = 0.0, False

    def _within(self, gap: float) -> bool:
        return self.fuel_kg <= self.bound_kg * (1 + _GAP_MARGIN * gap)
