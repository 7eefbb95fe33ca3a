"""Local search over plans of pairs, with very large neighbourhoods that are searched as assignment problems.

It works on *tentative plans*: maneuvers that satisfy every row of the master problem, but whose fuel is inf
if they cannot be flown. Such a maneuver counts for a penalty, so the search also repairs plans.

A move takes one *part* out of every maneuver, such as its donor or one of its ends. With cost[i, j] for the
rest of maneuver i together with part j, an assignment problem finds the best way to put the parts back. The
costs are approximate. So the changed maneuvers are then priced, and a second assignment keeps only those
cycles of changes that truly gain.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.pairs.arrays import NEVER
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.settings.pairs import LOCAL_SEARCH

_TIE_BREAK = 1 + 1e-12  # on the cost of a change, so that none is made for nothing
_DISALLOWED = np.float32(10 * NEVER)  # worse than any trip, but better than a slot that is taken


class _Move(Enum):
    """The part that is taken out of each maneuver. A sweep makes the moves in this order."""

    # The donor and one end. Idle donors, each with its home, are parts too.
    DONOR_AND_END = auto()
    # Every other end round the ring. These two moves let a whole run of pairs shift by one slot.
    ODD_END = auto()
    EVEN_END = auto()
    # One partner, while the ends stay with the maneuver.
    DONOR = auto()
    RECEIVER = auto()


class _Combinations(NamedTuple):
    """The rest of each maneuver with each part. The fields broadcast to [maneuver, part]."""

    donor: Ints
    receiver: Ints
    ends: tuple[Ints, Ints]  # in either order


class LocalSearch:
    def __init__(self, pricer: PairPricer) -> None:
        self._pricer = pricer
        self._problem = pricer.problem
        self._penalty_kg = 2 * pricer.problem.most_fuel_kg  # more than any plan that can be flown

    def improved(self, plan: PairColumns) -> PairColumns:
        """A tentative plan that costs no more, after sweeps through all the moves."""
        moves = [_Move.DONOR_AND_END] if self._pricer.estimator.goes_home else list(_Move)
        for _ in range(LOCAL_SEARCH.most_sweeps):
            before_kg = self._total_kg(plan)
            for move in moves:
                self._pricer.pulse()
                plan = self._moved(plan, move)
            plan = min(plan, self.with_best_slots(plan), key=self._total_kg)
            if self._total_kg(plan) > before_kg * (1 - LOCAL_SEARCH.least_gain):
                break
        return plan

    def with_best_slots(self, plan: PairColumns) -> PairColumns:
        """The same partners and ends, with a rendezvous slot assigned to each pair anew."""
        slots = np.delete(np.arange(self._problem.slots), self._idle_donors(plan))
        ends = plan.donor_end[:, None], plan.receiver_end[:, None]
        combinations = _Combinations(plan.donor[:, None], plan.receiver[:, None], ends)
        # Here the parts are the slots, so each combination has one choice of slot, which is available.
        tried = self._approximated(combinations, slots[None, None], np.ones((1, 1, 1), bool))
        maneuver, part = linear_sum_assignment(self._cost(tried.fuel))
        return self._priced(tried, maneuver, part)

    def _moved(self, plan: PairColumns, move: _Move) -> PairColumns:
        """The plan after one move. Parts are numbered as their maneuvers are, and idle donors come last."""
        combinations = self._combinations(plan, move)
        slots, available, visited = self._slot_choices(plan, combinations, move)
        tried = self._approximated(combinations, slots, available)
        cost = np.where(available.any(axis=0), self._cost(tried.fuel), np.inf)

        spare_parts = cost.shape[1] - plan.size
        if spare_parts:
            # As many parts are left over. Each must be a donor with its own home, in which no one meets.
            may_idle = (combinations.donor == combinations.ends[1]) & ~visited[combinations.donor]
            cost = np.vstack([cost, np.where(may_idle, 0, np.inf).repeat(spare_parts, axis=0)])

        _, part_of = linear_sum_assignment(cost)
        changed = np.flatnonzero(part_of[: plan.size] != np.arange(plan.size))
        if not len(changed):
            return plan
        new = self._priced(tried, changed, part_of[changed])

        # Assign again at true costs, with only the old and the new maneuvers to choose from.
        old = np.arange(plan.size)
        cost[old] = np.inf
        cost[old, old] = self._cost(plan.fuel)
        cost[changed, part_of[changed]] = self._cost(new.fuel) * _TIE_BREAK
        _, final_part = linear_sum_assignment(cost)
        kept = plan.take(final_part[old] == old)
        return PairColumns.join([kept, new.take(final_part[changed] == part_of[changed])])

    def _combinations(self, plan: PairColumns, move: _Move) -> _Combinations:
        """What stays with a maneuver varies along the first axis, and the part along the second."""
        donor = plan.donor[:, None]
        receiver = plan.receiver[:, None]
        staying, going = self._ends_apart(plan, move)
        if move is _Move.DONOR_AND_END:
            idle = self._idle_donors(plan)
            donor = np.concatenate([plan.donor, idle])
            going = np.concatenate([going, idle])
            return _Combinations(donor[None], receiver, (staying[:, None], going[None]))
        if move is _Move.DONOR:
            return _Combinations(donor.T, receiver, (staying[:, None], going[:, None]))
        if move is _Move.RECEIVER:
            return _Combinations(donor, receiver.T, (staying[:, None], going[:, None]))
        return _Combinations(donor, receiver, (staying[:, None], going[None]))

    def _ends_apart(self, plan: PairColumns, move: _Move) -> tuple[Ints, Ints]:
        """Each maneuver's two ends, of which the second belongs with the part that is taken out.

        For a partner that is its home, if either partner ends there, and otherwise its own end.
        """
        if move in (_Move.DONOR_AND_END, _Move.DONOR):
            donor_end_goes = plan.receiver_end != plan.donor
        elif move is _Move.RECEIVER:
            donor_end_goes = plan.donor_end == plan.receiver
        else:
            phase_deg = self._problem.slot_deg[np.concatenate(plan.ends)]
            donor_end_rank = np.argsort(np.argsort(phase_deg))[: plan.size]
            donor_end_goes = donor_end_rank % 2 == (1 if move is _Move.ODD_END else 0)
        staying = np.where(donor_end_goes, plan.receiver_end, plan.donor_end)
        going = np.where(donor_end_goes, plan.donor_end, plan.receiver_end)
        return staying, going

    def _slot_choices(
        self, plan: PairColumns, combinations: _Combinations, move: _Move
    ) -> tuple[Ints, Flags, Flags]:
        """Three slots [choice, maneuver, part] to meet in, whether each is available, and the visited slots.

        Each combination has two slots of its own: its partners' homes if donors move with their ends, and
        otherwise its ends. A maneuver that now meets in some other slot *visits* that. It may go on doing so,
        and no one else may meet there. So no two maneuvers can choose the same slot.
        """
        if move is _Move.DONOR_AND_END:
            own_now = plan.partners
            own = combinations.donor, combinations.receiver
        else:
            own_now = plan.ends
            own = combinations.ends
        visits = (plan.slot != own_now[0]) & (plan.slot != own_now[1])
        visited = np.zeros(self._problem.slots, bool)
        visited[plan.slot[visits]] = True

        slots = np.empty((3, *np.broadcast(combinations.donor, combinations.receiver, *own).shape), np.intp)
        slots[0], slots[1] = own
        slots[2] = plan.slot[:, None]
        available = ~visited[slots]
        available[2] = visits[:, None]
        return slots, available, visited

    def _approximated(self, combinations: _Combinations, slots: Ints, available: Flags) -> PairColumns:
        """[maneuver, part]: each combination with its best choice of slot and order of ends, and with
        approximate fuel. `slots` and `available` broadcast to [choice, maneuver, part]."""
        approximator = self._pricer.approximator
        donor, receiver, ends = combinations

        # The options are [order of the ends, choice of slot, maneuver, part].
        donor_ends = np.stack(np.broadcast_arrays(*ends))[:, None]
        receiver_ends = donor_ends[::-1]
        fuel, share = approximator.balanced(donor, receiver, slots, (donor_ends, receiver_ends))
        unpriced = np.broadcast_to(0.0, fuel.shape)
        options = PairColumns(donor, receiver, slots, donor_ends, receiver_ends, unpriced, unpriced)
        allowed = available & self._pricer.allows(options)
        fuel = np.where(allowed, fuel, np.where(available, _DISALLOWED, np.float32(np.inf)))

        _, choices, maneuvers, parts = fuel.shape
        order, choice = np.divmod(fuel.reshape(-1, maneuvers, parts).argmin(axis=0), choices)
        best = order, choice, *np.indices((maneuvers, parts), sparse=True)
        slot = np.broadcast_to(slots, fuel.shape)[best]
        donor_end = np.broadcast_to(donor_ends, fuel.shape)[best]
        receiver_end = np.broadcast_to(receiver_ends, fuel.shape)[best]
        tried = approximator.at_share(donor, receiver, slot, (donor_end, receiver_end), share[best])
        tried.fuel[~allowed[best]] = np.inf
        return tried

    def _priced(self, tried: PairColumns, maneuver: Ints, part: Ints) -> PairColumns:
        """These combinations with their true fuel. Any that was ruled out stays so."""
        shape = tried.fuel.shape
        chosen = PairColumns._make(np.broadcast_to(field, shape)[maneuver, part] for field in tried)
        priced = self._problem.in_window(chosen)
        return priced._replace(fuel=np.where(chosen.fuel < np.inf, priced.fuel, np.inf))

    def _idle_donors(self, plan: PairColumns) -> Ints:
        return np.setdiff1d(np.arange(self._problem.donors), plan.donor)

    def _cost(self, fuel: Floats) -> Floats:
        return np.minimum(fuel, self._penalty_kg)

    def _total_kg(self, plan: PairColumns) -> float:
        return float(self._cost(plan.fuel).sum())
