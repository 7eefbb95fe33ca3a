"""The tables that every part of the search for tours reads."""

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.search.costs.problem import Ints, Problem

TURNAROUND = 0.01  # periods from one guest's leaving a host to the next one's arrival
UNFLYABLE = 3.0  # stands for ΔV ÷ exhaust speed on a leg that no transfer fits


class Ring:
    """Indexed by the satellites of `problem.fleet`, each of which also stands for its home slot.

    A leg given t periods needs a ΔV of at least `root`² ÷ t. So legs of weights w that share a time T
    burn at least (Σ √w·root)² ÷ T, and burn about that when each one's time goes as its √w·root.
    """

    def __init__(self, problem: Problem, turnaround: float = TURNAROUND) -> None:
        scenario = problem.scenario
        self.problem, self.transfers, self.bodies = problem, problem.transfers, problem.fleet_bodies
        self.duration, self.docked = scenario.duration_periods, scenario.exchange_periods
        self.pitch = self.docked + turnaround  # from one guest's exchange to the next
        self.size = problem.size
        self.donors, self.receivers = np.arange(problem.donors), np.arange(problem.donors, problem.size)
        self.tankers = list(range(problem.size, len(problem.fleet)))
        self.mobile = [each for each in self.tankers if not problem.fleet[each].stays_put]
        self.ahead = problem.ahead(problem.home[:, None], problem.home)
        self.root: Floats = np.sqrt(self.transfers.effort(self.ahead))
        self.spare_kg: Floats = self.bodies.start_kg - self.bodies.least_kg
        self.room_kg: Floats = self.bodies.full_kg - self.bodies.start_kg

    def exponent(self, who: Ints | int, ahead: Floats, time: Floats) -> Floats:
        """ΔV ÷ exhaust speed, or `UNFLYABLE` and more. A leg that goes nowhere needs no time."""
        legs = ahead + 1j * np.maximum(time, 1e-3)
        if self.transfers.stepwise:
            delta_v = self.transfers.delta_v(legs.real, legs.imag)
        else:  # these are slow to price, and most are asked for many times
            distinct, where = np.unique(legs, return_inverse=True)
            delta_v = self.transfers.delta_v(distinct.real, distinct.imag)[where].reshape(legs.shape)
        flyable = np.isfinite(delta_v) & (time >= np.where(ahead == 0, -1e-12, 1e-3))
        return np.where(flyable, delta_v / self.bodies.exhaust[who], UNFLYABLE + np.maximum(0.5 - time, 0))

    def parking(self, tanker: int) -> Ints:
        """The slots in which a tanker may end, its own first."""
        problem = self.problem
        empty = np.arange(problem.size, problem.size if problem.fleet[tanker].keeps_slot else problem.slots)
        return np.append(problem.home[tanker], empty)

    def parking_root(self, tanker: int) -> Floats:
        """[satellite]: the root of the way from its slot to the nearest of those."""
        ahead = self.problem.ahead(self.problem.home[:, None], self.parking(tanker))
        return np.sqrt(self.transfers.effort(ahead).min(axis=1))

    def steps(self, legs: int, *, fine: bool = False) -> list[float]:
        """How far to move a time while looking for a better one: whole periods, coarse to fine, and then
        parts of one where they can help."""
        each = self.duration / legs
        whole = 2.0 ** np.arange(max(1, int(np.log2(max(each / 8, 1)))), -1, -1)
        parts = [] if self.transfers.stepwise or not (fine or each < 3) else [1 / 2, 1 / 4, 1 / 8, 1 / 16]
        return whole.tolist() + parts
