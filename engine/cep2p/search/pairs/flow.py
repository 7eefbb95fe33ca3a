"""The `flow` method: the paper's network of least total ΔV (Eq. 12-24), with fuel priced afterwards."""

from collections.abc import Callable

import mip
import numpy as np

from cep2p.model.errors import SolverError
from cep2p.model.strategies import Rules
from cep2p.physics.fuel import forward_fuel
from cep2p.physics.legs import Ints
from cep2p.search.master.cbc import new_model
from cep2p.search.pairs.columns import PairColumns, cheapest_of_each
from cep2p.search.pairs.problem import PairProblem

MOST_ARCS = 70_000  # beyond this CBC needs gigabytes
_MOST_ROUNDS = 300


class OutOfReach(Exception):
    """The flow model is too large, or keeps returning maneuvers that cannot be flown."""


def least_delta_v(problem: PairProblem, rules: Rules, before_cbc: Callable[[], None]) -> PairColumns | None:
    """The flyable plan of least ΔV with equal halves, or None if there is none."""
    if 2 * problem.size * problem.slots > MOST_ARCS:
        raise OutOfReach(f"its model would have more than {MOST_ARCS:,} trips")
    network = _Network(problem, rules)
    for _ in range(_MOST_ROUNDS):
        before_cbc()
        maneuvers = network.solve()
        if maneuvers is None:
            return None
        donor, receiver, slot, first, second = (np.tile(each, 2) for each in maneuvers)
        count = len(slot) // 2
        ends = (
            np.concatenate([first[:count], second[:count]]),
            np.concatenate([second[:count], first[:count]]),
        )
        both_ways = problem.at_best_split(donor, receiver, slot, ends)
        fuel = np.where(_obeys(rules, both_ways) & problem.permits(both_ways), both_ways.fuel, np.inf)
        chosen = cheapest_of_each(np.arange(2 * count) % count, fuel)
        if np.isfinite(fuel[chosen]).all():
            return both_ways.take(chosen)
        network.forbid(both_ways.take(chosen[~np.isfinite(fuel[chosen])]))
    raise OutOfReach(f"its {_MOST_ROUNDS} plans of least ΔV all leave a satellite short of fuel")


def _obeys(rules: Rules, columns: PairColumns) -> np.typing.NDArray[np.bool_]:
    donor, receiver, slot, donor_end, receiver_end = columns[:5]
    go_home = (donor_end == donor) & (receiver_end == receiver)
    one_stays = ((slot == donor) & (donor_end == donor)) | ((slot == receiver) & (receiver_end == receiver))
    return np.asarray((go_home | (not rules.goes_home)) & (one_stays | (not rules.one_stays)))


class _Network:
    def __init__(self, problem: PairProblem, rules: Rules) -> None:
        self._problem, self._model = problem, new_model()
        model, size, donors = self._model, problem.size, problem.donors
        model.max_mip_gap = 1e-6
        slots = size if rules.one_stays else problem.slots
        slot, home = np.arange(slots)[:, None], np.arange(size)
        half, speed = problem.travel_time / 2, problem.scenario.speed_m_s
        out = problem.transfers.delta_v(problem.outward(home, slot, half))
        out = problem.unless_fixed(home, slot, out)
        out[~np.isfinite(forward_fuel(problem.bodies, out))] = np.inf
        back = problem.transfers.delta_v(problem.homeward(slot, home, half))
        # [slot][satellite or home slot]; a trip that cannot be made is fixed at zero.
        self._out, self._back = (
            [
                [
                    model.add_var(
                        obj=cost if cost < np.inf else 0, ub=int(cost < np.inf), var_type=mip.INTEGER
                    )
                    for cost in row
                ]
                for row in (table * speed).tolist()
            ]
            for table in (out, back)
        )
        active = [mip.xsum(row[each] for row in self._out) for each in range(size)]
        for each in range(size):
            model.add_constr(active[each] <= 1 if each < donors else active[each] == 1)
            model.add_constr(mip.xsum(row[each] for row in self._back) == active[each])
        for number, (arrivals, departures) in enumerate(zip(self._out, self._back, strict=True)):
            hosts = model.add_var(var_type=mip.BINARY)
            model.add_constr(mip.xsum(arrivals[:donors]) == hosts)
            model.add_constr(mip.xsum(arrivals[donors:]) == hosts)
            model.add_constr(mip.xsum(departures) == 2 * hosts)
            if number < donors:
                model.add_constr(hosts <= active[number])
            if rules.one_stays:
                model.add_constr(arrivals[number] == hosts)
                model.add_constr(departures[number] == hosts)
            if rules.goes_home:
                for arrival, departure in zip(arrivals, departures, strict=True):
                    model.add_constr(arrival == departure)
            self._obey_rules(arrivals, departures)

    def _obey_rules(self, arrivals: list[mip.Var], departures: list[mip.Var]) -> None:
        """In one slot."""
        problem, model, rules = self._problem, self._model, self._problem.permissions
        for each in np.flatnonzero(rules.pinned[: problem.size]):
            model.add_constr(arrivals[each] == departures[each])
        barred = ~rules.alone[: problem.donors, : problem.size]
        for receiver in problem.donors + np.flatnonzero(barred[:, problem.donors :].any(axis=0)):
            donors = mip.xsum(arrivals[each] for each in np.flatnonzero(barred[:, receiver]))
            model.add_constr(arrivals[receiver] + donors <= 1)

    def solve(self) -> tuple[Ints, Ints, Ints, Ints, Ints] | None:
        """Donors, receivers, slots, and each pair's two return slots in no particular order."""
        status = self._model.optimize()
        if status in (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE):
            return None
        if status != mip.OptimizationStatus.OPTIMAL:
            raise SolverError(f"CBC could not solve the flow model ({status.name})")
        (slot, pair), (_, ends) = (
            np.nonzero([[arc.x > 0.5 for arc in row] for row in table]) for table in (self._out, self._back)
        )
        return pair[::2], pair[1::2], slot[::2], ends[::2], ends[1::2]

    def forbid(self, maneuvers: PairColumns) -> None:
        """Cut off these maneuvers, and every meeting of the same pairs that no return trip can rescue."""
        problem, model = self._problem, self._model
        slots = np.arange(len(self._out))
        for donor, receiver, slot, first, second in zip(*maneuvers[:5], strict=True):
            meeting = self._out[slot][donor] + self._out[slot][receiver]
            model.add_constr(meeting + self._back[slot][first] + self._back[slot][second] <= 3)
            tables = (
                each.reshape(-1, problem.slots, problem.size)[:, slots]
                for each in (problem.forward_fuel, problem.return_delta_v)
            )
            forward, back = tables
            weight = (problem.bodies.least_kg / problem.bodies.exhaust)[[donor, receiver]].min()
            least = forward[..., [donor, receiver]].sum(axis=2) + weight * np.sort(back)[..., :2].sum(axis=2)
            for doomed in np.flatnonzero(least.min(axis=0) > problem.spare_kg[[donor, receiver]].sum()):
                model.add_constr(self._out[doomed][donor] + self._out[doomed][receiver] <= 1)
