"""The `flow` method: the paper's network of least total ΔV (Eq. 12-24), with fuel priced afterwards.

It is an integer program at the equal split. x[s, i] = 1 if satellite i flies to slot s, y[s, e] = 1 if
someone flies from slot s to the end e, and z[s] = 1 if a pair meets in s. It minimises the ΔV of x and y,
subject to:

    Σₛ x[s, i] ≤ 1 for a donor, and = 1 for a receiver
    Σₛ y[s, i] = Σₛ x[s, i]                          a home is filled again if its owner takes part
    Σ x[s, donors] = Σ x[s, receivers] = z[s]        a meeting has one of each
    Σₑ y[s, e] = 2·z[s]                              and both leave it
    z[s] ≤ Σₜ x[t, s] if s is a donor's home         no pair meets where an idle donor stays

The network knows nothing of the tanks, nor of who flies a return trip. So a solution may have maneuvers that
cannot be flown. Those are cut off with no-good cuts, and it is solved again.
"""

from collections.abc import Callable
from typing import NamedTuple

import mip
import numpy as np

from cep2p.model.errors import SolverError
from cep2p.model.strategies import Rules
from cep2p.physics.conics import Floats
from cep2p.physics.fuel import forward_fuel
from cep2p.physics.legs import Ints
from cep2p.search.arrays import cheapest_of_each
from cep2p.search.master.cbc import new_model
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.settings.pairs import FLOW


class OutOfReach(Exception):
    """The flow model is too large, or keeps returning maneuvers that cannot be flown."""


class _Meetings(NamedTuple):
    """A solution of the network. It does not say which partner takes which end."""

    donor: Ints
    receiver: Ints
    slot: Ints
    one_end: Ints
    other_end: Ints


def least_delta_v(problem: PairProblem, rules: Rules, before_cbc: Callable[[], None]) -> PairColumns | None:
    """The plan of least ΔV at the equal split that can be flown, or None if there is none."""
    if 2 * problem.size * problem.slots > FLOW.most_arcs:
        raise OutOfReach(f"its model would have more than {FLOW.most_arcs:,} trips")
    network = _Network(problem, rules)
    for _ in range(FLOW.most_rounds):
        before_cbc()
        meetings = network.solve()
        if meetings is None:
            return None
        plan = _cheapest_maneuvers(problem, rules, meetings)
        if np.isfinite(plan.fuel).all():
            return plan
        network.forbid(plan.take(~np.isfinite(plan.fuel)))
    raise OutOfReach(f"its {FLOW.most_rounds} plans of least ΔV all leave a satellite short of fuel")


def _cheapest_maneuvers(problem: PairProblem, rules: Rules, meetings: _Meetings) -> PairColumns:
    """Each meeting at its best split and with the better way to share its ends. Fuel is inf if none does."""
    meeting = np.tile(np.arange(len(meetings.slot)), 2)
    donor_end = np.concatenate([meetings.one_end, meetings.other_end])
    receiver_end = np.concatenate([meetings.other_end, meetings.one_end])
    both_ways = problem.at_best_split(
        meetings.donor[meeting], meetings.receiver[meeting], meetings.slot[meeting], (donor_end, receiver_end)
    )
    fuel = np.where(problem.allows(both_ways, rules), both_ways.fuel, np.inf)
    return both_ways._replace(fuel=fuel).take(cheapest_of_each(meeting, fuel))


class _Network:
    def __init__(self, problem: PairProblem, rules: Rules) -> None:
        self._problem = problem
        self._model = new_model()
        self._model.max_mip_gap = FLOW.gap

        slots = problem.size if rules.one_stays else problem.slots
        slot = np.arange(slots)[:, None]
        home = np.arange(problem.size)
        half = problem.travel_time / 2
        forward = problem.transfers.delta_v(problem.outward(home, slot, half))
        forward = problem.unless_fixed(home, slot, forward)
        forward[~np.isfinite(forward_fuel(problem.bodies, forward))] = np.inf
        self._arrivals = self._add_arcs(forward)  # x
        self._departures = self._add_arcs(problem.transfers.delta_v(problem.homeward(slot, home, half)))  # y

        takes_part = [self._add_satellite_rows(each) for each in range(problem.size)]
        for each in range(slots):
            self._add_slot_rows(each, takes_part, rules)
            self._add_operators_rules(each)

    def solve(self) -> _Meetings | None:
        status = self._model.optimize()
        if status in (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE):
            return None
        if status != mip.OptimizationStatus.OPTIMAL:
            raise SolverError(f"CBC could not solve the flow model ({status.name})")
        # Each slot in use has two arrivals, of which the donor's comes first, and two departures.
        slot, satellite = _chosen(self._arrivals)
        _, end = _chosen(self._departures)
        return _Meetings(satellite[::2], satellite[1::2], slot[::2], end[::2], end[1::2])

    def forbid(self, maneuvers: PairColumns) -> None:
        """Cut off these maneuvers, and every meeting of the same pairs that no return trips can rescue."""
        for number in range(maneuvers.size):
            partners = [maneuvers.donor[number], maneuvers.receiver[number]]
            departures = self._departures[maneuvers.slot[number]]
            one_leaves = departures[maneuvers.donor_end[number]]
            other_leaves = departures[maneuvers.receiver_end[number]]
            arrive = self._arrivals_of(partners, maneuvers.slot[number])
            self._model.add_constr(arrive + one_leaves + other_leaves <= 3)
            for slot in self._unaffordable_slots(partners):
                self._model.add_constr(self._arrivals_of(partners, slot) <= 1)

    def _arrivals_of(self, partners: list[int], slot: int) -> mip.LinExpr:
        donor, receiver = partners
        return self._arrivals[slot][donor] + self._arrivals[slot][receiver]

    def _unaffordable_slots(self, partners: list[int]) -> Ints:
        """Where a pair would burn more than it can spare, in every window and with the two nearest ends.

        A return trip burns at least ΔV × least mass ÷ exhaust speed.
        """
        problem = self._problem
        shape = -1, problem.slots, problem.size  # [window, slot, satellite or end]
        slots = len(self._arrivals)
        forward_kg = problem.forward_fuel.reshape(shape)[:, :slots, partners].sum(axis=2)
        return_delta_v = np.sort(problem.return_delta_v.reshape(shape)[:, :slots])[..., :2].sum(axis=2)
        kg_per_delta_v = (problem.bodies.least_kg / problem.bodies.exhaust)[partners].min()
        least_kg = (forward_kg + kg_per_delta_v * return_delta_v).min(axis=0)
        return np.flatnonzero(least_kg > problem.spare_kg[partners].sum())

    def _add_arcs(self, delta_v: Floats) -> list[list[mip.Var]]:
        """[slot][satellite or end]: a variable for each trip, fixed at zero if the trip cannot be made."""

        def arc(cost: float) -> mip.Var:
            if cost < np.inf:
                return self._model.add_var(obj=cost, ub=1, var_type=mip.INTEGER)
            return self._model.add_var(obj=0, ub=0, var_type=mip.INTEGER)

        costs = (delta_v * self._problem.scenario.speed_m_s).tolist()
        return [[arc(cost) for cost in row] for row in costs]

    def _add_satellite_rows(self, satellite: int) -> mip.LinExpr:
        """Returns Σₛ x[s, i], which is 1 if the satellite takes part."""
        takes_part = mip.xsum(row[satellite] for row in self._arrivals)
        self._model.add_constr(takes_part <= 1 if satellite < self._problem.donors else takes_part == 1)
        self._model.add_constr(mip.xsum(row[satellite] for row in self._departures) == takes_part)
        return takes_part

    def _add_slot_rows(self, slot: int, takes_part: list[mip.LinExpr], rules: Rules) -> None:
        model = self._model
        donors = self._problem.donors
        arrivals = self._arrivals[slot]
        departures = self._departures[slot]
        hosts = model.add_var(var_type=mip.BINARY)  # z
        model.add_constr(mip.xsum(arrivals[:donors]) == hosts)
        model.add_constr(mip.xsum(arrivals[donors:]) == hosts)
        model.add_constr(mip.xsum(departures) == 2 * hosts)
        if slot < donors:
            model.add_constr(hosts <= takes_part[slot])
        if rules.one_stays:
            model.add_constr(arrivals[slot] == hosts)
            model.add_constr(departures[slot] == hosts)
        if rules.goes_home:
            for arrival, departure in zip(arrivals, departures, strict=True):
                model.add_constr(arrival == departure)

    def _add_operators_rules(self, slot: int) -> None:
        """A pinned satellite's home is filled from where it meets, and no forbidden pair meets."""
        problem = self._problem
        arrivals = self._arrivals[slot]
        for satellite in np.flatnonzero(problem.permissions.pinned[: problem.size]):
            self._model.add_constr(arrivals[satellite] == self._departures[slot][satellite])
        forbidden = ~problem.permissions.alone[: problem.donors, : problem.size]
        for receiver in problem.donors + np.flatnonzero(forbidden[:, problem.donors :].any(axis=0)):
            its_forbidden = mip.xsum(arrivals[donor] for donor in np.flatnonzero(forbidden[:, receiver]))
            self._model.add_constr(arrivals[receiver] + its_forbidden <= 1)


def _chosen(arcs: list[list[mip.Var]]) -> tuple[Ints, ...]:
    """The slot, and the satellite or end, of each arc in the solution."""
    return np.nonzero([[arc.x > 0.5 for arc in row] for row in arcs])
