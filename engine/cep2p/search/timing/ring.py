"""The tables that every part of the search for tours reads."""

import copy
from collections.abc import Callable
from functools import cached_property

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import BoundTerms, Ints, Legs
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.settings.rates import RATES

TURNAROUND = 0.01  # periods from one guest's leaving a host to the next one's arrival
UNFLYABLE = 3.0  # stands for ΔV ÷ exhaust speed on a leg that no transfer fits


class Ring:
    """Indexed by the satellites of `problem.fleet`, each of which also stands for its home slot.

    A leg given t periods, net of overhead, needs a ΔV of at least `root`² ÷ t + `toll`. So legs of weights w
    that share a time T burn at least (Σ √w·root)² ÷ T + Σ w·toll, and burn about that when each one's time
    goes as its √w·root.
    """

    def __init__(
        self, problem: PairProblem, spend: Callable[[float], None], turnaround: float = TURNAROUND
    ) -> None:
        """`spend` is told of the work that is done with it."""
        scenario, self.spend = problem.scenario, spend
        self.problem, self.transfers, self.bodies = problem, problem.transfers, problem.fleet_bodies
        self.duration, self.docked = scenario.duration_periods, scenario.exchange_periods
        # From one guest's exchange to the next.
        self.pitch = self.docked + turnaround + 2 * self.transfers.longest_wait
        self.size, self.rules = problem.size, problem.permissions
        self.donors, self.receivers = np.arange(problem.donors), np.arange(problem.donors, problem.size)
        self.tankers = list(range(problem.size, len(problem.fleet)))
        self.mobile = [each for each in self.tankers if not problem.fleet[each].stays_put]
        self.ahead = self.transfers.ahead(problem.home[:, None], problem.home)
        self.usual_time = self.duration * 0.4  # of a star's leg, and then of a tanker's
        self.tour_time = self.duration / (1 + problem.receivers / max(1, len(self.mobile)))
        self.sqrt_phasing, self.turning = self.roots(self.usual_time)
        self.span: Floats = np.sqrt(
            self.sqrt_phasing**2 + self.turning * self.usual_time
        )  # one measure of nearness
        self._price = (
            self.transfers.estimated_delta_v if self.transfers.whole_laps else self.transfers.delta_v
        )
        self.spare_kg: Floats = self.bodies.start_kg - self.bodies.least_kg
        self.spare_kg = np.where(self.rules.gives, self.spare_kg, np.minimum(self.spare_kg, 0))
        self.room_kg: Floats = self.bodies.full_kg - self.bodies.start_kg

    def roots(self, time: float) -> tuple[Floats, Floats]:
        """`root` and `toll`, for legs of about this time."""
        effort, toll = self.transfers.bound_terms(self.problem.home[:, None], self.problem.home, time)
        return np.sqrt(effort), toll

    def least_a_turn(self, time: float) -> BoundTerms:
        """For each turn that legs cover between them."""
        origin, target = np.arange(len(self.problem.slot_deg))[:, None], self.problem.home
        ahead = self.transfers.ahead(origin, target)
        turns = np.minimum(ahead, 1 - ahead)
        both = (
            self.transfers.bound_terms(origin, target, time),
            self.transfers.bound_terms(target, origin, time),
        )
        return BoundTerms._make(
            (np.minimum(*each)[turns > 0] / turns[turns > 0]).min() for each in zip(*both, strict=True)
        )

    @cached_property
    def rough(self) -> "Ring":
        """The same, with prices that are quick, and good enough for choosing times."""
        if self._price == self.transfers.estimated_delta_v:
            return self
        rough = copy.copy(self)
        rough._price = self.transfers.estimated_delta_v
        return rough

    def exponent(self, legs: Legs) -> Floats:
        """ΔV ÷ exhaust speed, or `UNFLYABLE` and more. A leg that goes nowhere needs no time."""
        time, opens = legs.time, legs.opens
        delta_v = self._price(legs._replace(closes=np.maximum(legs.closes, opens + 1e-3)))
        self.spend(RATES.leg * (delta_v.size + 4000))
        flyable = np.isfinite(delta_v) & (time >= np.where(legs.origin == legs.target, -1e-12, 1e-3))
        wanting = np.maximum((0.5 if self.transfers.whole_laps else self.duration) - time, 0)
        return np.where(flyable, delta_v / self.bodies.exhaust[legs.vehicle], UNFLYABLE + wanting)

    def parking(self, tanker: int) -> Ints:
        """The slots in which a tanker may end, its own first."""
        problem = self.problem
        empty = np.arange(problem.size, problem.size if problem.fleet[tanker].keeps_slot else problem.slots)
        return np.append(problem.home[tanker], empty)

    def parking_roots(self, tanker: int) -> tuple[Floats, Floats]:
        """[satellite]: the root and the toll of the way from its slot to any of those."""
        effort, toll = self.transfers.bound_terms(
            self.problem.home[:, None], self.parking(tanker), self.tour_time
        )
        return np.sqrt(effort.min(axis=1)), toll.min(axis=1)

    def steps(self, legs: int, *, fine: bool = False) -> list[float]:
        """How far to move a time while looking for a better one: whole periods, coarse to fine, and then
        parts of one where they can help."""
        each = self.duration / legs
        whole = 2.0 ** np.arange(max(1, int(np.log2(max(each / 8, 1)))), -1, -1)
        parts = [] if self.transfers.stepwise or not (fine or each < 3) else [1 / 2, 1 / 4, 1 / 8, 1 / 16]
        return whole.tolist() + parts
