"""The tables and the leg costs that timing, groups and routes all read.

A leg of ΔV keeps a share e^(−x) of its vehicle's mass, where x = ΔV ÷ exhaust speed is the leg's *exponent*.

The transfer model bounds a leg that is given t periods by ΔV ≥ A/(t − overhead) + B, where A is the leg's
*phasing* term and B its *turning* term. A vehicle that ends a leg with a mass m burns at least w·ΔV, where
w = m ÷ exhaust speed is the leg's *weight*. By the Cauchy-Schwarz inequality, legs that share a time T, net
of their overheads, therefore burn at least

    (Σ √(w·A))² ÷ T + Σ w·B

They burn about that when each one's time goes as its √(w·A). This is called the *square-root rule* here.
"""

from collections.abc import Callable

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints, Legs
from cep2p.search.effort import Budget
from cep2p.search.problem import Problem
from cep2p.search.settings.rates import RATES
from cep2p.search.settings.timing import DESCENT

TURNAROUND = 0.01  # periods from one guest's leaving a host to the next one's arrival; part of the model
UNFLYABLE = 3.0  # stands for the exponent of a leg that no transfer fits; it would burn 95% of the mass
_SHORTEST_LEG = 1e-3  # periods; the transfer models are not asked about less
_CALL_LEGS = 4000  # a call to the transfer model takes as long as so many legs within one

# The exponents of some legs: `Ring.exponent`, `Ring.estimated_exponent` or `Ring.least_exponent`.
Exponent = Callable[[Legs], Floats]


class Ring:
    """Tables are indexed by the satellites of `problem.fleet`, each of which stands for its home slot."""

    def __init__(self, problem: Problem, budget: Budget, turnaround: float = TURNAROUND) -> None:
        self.problem, self.budget = problem, budget
        self.transfers = problem.transfers
        self.bodies = problem.fleet_bodies
        self.rules = problem.permissions
        self.size = problem.size
        self.donors = np.arange(problem.donors)
        self.receivers = np.arange(problem.donors, problem.size)
        self.tankers = list(range(problem.size, len(problem.fleet)))
        self.mobile = [each for each in self.tankers if not problem.fleet[each].stays_put]

        self.duration = problem.scenario.duration_periods
        self.docked = problem.scenario.exchange_periods
        # From the start of one guest's exchange to the next. Each may have to wait to turn its plane.
        self.headway = self.docked + turnaround + 2 * self.transfers.longest_wait

        spare_kg = self.bodies.start_kg - self.bodies.least_kg
        self.spare_kg: Floats = np.where(self.rules.gives, spare_kg, np.minimum(spare_kg, 0))
        self.room_kg: Floats = self.bodies.full_kg - self.bodies.start_kg

        self.ahead = self.transfers.ahead(problem.home[:, None], problem.home)  # [from, to], in turns
        # A and B hold at any time, and are tightest for legs of about the time that they are asked for.
        self.group_leg_time = self.duration * DESCENT.usual_leg_share
        self.route_leg_time = self.duration / (1 + problem.receivers / max(1, len(self.mobile)))
        self.sqrt_phasing, self.turning = self.bound_terms(self.group_leg_time)
        self.distance: Floats = np.sqrt(self.sqrt_phasing**2 + self.turning * self.group_leg_time)

    def bound_terms(self, time: float) -> tuple[Floats, Floats]:
        """√A and B [from, to], for legs of about this time."""
        terms = self.transfers.bound_terms(self.problem.home[:, None], self.problem.home, time)
        return np.sqrt(terms.phasing), terms.turning

    def terms_between(self, origin: Ints, target: Ints) -> tuple[Floats, Floats]:
        """√A and B of legs between any slots."""
        if max(origin.max(initial=0), target.max(initial=0)) < self.size:  # the tables have them
            return self.sqrt_phasing[origin, target], self.turning[origin, target]
        terms = self.transfers.bound_terms(origin, target, self.group_leg_time)
        return np.sqrt(terms.phasing), terms.turning

    def parking(self, tanker: int) -> Ints:
        """The slots in which a tanker may end, its own first."""
        problem = self.problem
        empty = np.arange(problem.size, problem.size if problem.fleet[tanker].keeps_slot else problem.slots)
        return np.append(problem.home[tanker], empty)

    def parking_terms(self, tanker: int) -> tuple[Floats, Floats]:
        """The least √A and B [from] of a leg to any of those slots."""
        homes = self.problem.home[:, None]
        terms = self.transfers.bound_terms(homes, self.parking(tanker), self.route_leg_time)
        return np.sqrt(terms.phasing.min(axis=1)), terms.turning.min(axis=1)

    def split_times(self, vehicle: Ints, path: Ints, weight: Floats, time: Floats) -> Floats:
        """[..., leg]: when each leg but the last ends, if those along a `path` of slots share a `time`.

        Each has what the transfer model allows for its burns, and then a part of the rest by its `weight`.
        """
        least = self.transfers.time_to_allow(vehicle[..., None], path[..., :-1], path[..., 1:]).cumsum(
            axis=-1
        )
        weight, time = weight.cumsum(axis=-1), time[..., None]
        if not least.any():
            return time * weight[..., :-1] / weight[..., -1:]
        ends = least + np.maximum(time - least[..., -1:], 0) * weight / weight[..., -1:]
        return time * ends[..., :-1] / ends[..., -1:]

    def exponent(self, legs: Legs) -> Floats:
        """The true one, or `UNFLYABLE` and more."""
        if self.transfers.whole_laps:  # the estimate is then exact, and quicker on legs that repeat
            return self.estimated_exponent(legs)
        return self._exponent(legs, self.transfers.delta_v)

    def estimated_exponent(self, legs: Legs) -> Floats:
        return self._exponent(legs, self.transfers.estimated_delta_v)

    def least_exponent(self, legs: Legs) -> Floats:
        """No leg in this window, or in any shorter one, has a lower exponent. It is inf if none fits."""
        time = legs.time
        delta_v = self.transfers.least_delta_v(
            legs._replace(closes=np.maximum(legs.closes, legs.opens + 1e-9))
        )
        self.budget.spend(RATES.leg * (delta_v.size + _CALL_LEGS))
        return np.where(time < -1e-12, np.inf, delta_v / self.bodies.exhaust[legs.vehicle])

    def _exponent(self, legs: Legs, delta_v_of: Callable[[Legs], Floats]) -> Floats:
        time = legs.time
        delta_v = delta_v_of(legs._replace(closes=np.maximum(legs.closes, legs.opens + _SHORTEST_LEG)))
        self.budget.spend(RATES.leg * self.transfers.work * (delta_v.size + _CALL_LEGS))
        has_time = time >= np.where(legs.origin == legs.target, -1e-12, _SHORTEST_LEG)
        # The less time that an unflyable leg has, the worse it looks, which leads a descent to more.
        lacking = 0.5 - time if self.transfers.whole_laps else (1 - time / self.duration) ** 2
        unflyable = UNFLYABLE + np.maximum(lacking, 0)
        return np.where(
            has_time & np.isfinite(delta_v), delta_v / self.bodies.exhaust[legs.vehicle], unflyable
        )
