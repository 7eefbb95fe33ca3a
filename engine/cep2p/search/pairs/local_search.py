"""Local search. A move takes one part out of every maneuver, and deals them out again by an assignment."""

from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.trip_bounds import NEVER


class _Move(NamedTuple):
    """The part is a `partner`, an `end`, or both. Idle donors with their homes are parts too.

    The end at `home` is the partner's own slot if either ends there, and otherwise where the partner ends;
    the other is `away`. The `far` end is the one further from the rendezvous. Taking every other end round
    the ring lets a whole run of pairs shift by one. Pairs meet at either's home or, if `at_ends`, where
    either ends.
    """

    partner: Literal["donor", "receiver", None]
    end: Literal["home", "away", "far", "odd", "even", None]
    at_ends: bool = False


_MOVES = (
    _Move("donor", "home"),
    _Move("receiver", "home"),
    _Move(None, "odd", at_ends=True),
    _Move(None, "even", at_ends=True),
    _Move("donor", None, at_ends=True),
    _Move("receiver", None, at_ends=True),
    _Move(None, "far"),
    _Move("donor", "away"),
)
_WORTH_A_SWEEP = 0.003  # the share of the fuel that the last one must have saved
_MOST_SWEEPS = 12


class LocalSearch:
    """Works on drafts: maneuvers that make a plan, but whose fuel is inf if they cannot be flown.

    Moves are chosen by estimates, and taken only if they gain at exact prices.
    """

    def __init__(self, pricer: PairPricer) -> None:
        self._pricer, self._problem, self._estimator = pricer, pricer.problem, pricer.estimator
        self._unflown_kg = 2 * pricer.problem.most_fuel_kg  # what such a maneuver counts for

    def improved(self, draft: PairColumns) -> PairColumns:
        moves = _MOVES[:2] if self._estimator.goes_home else _MOVES
        for _ in range(_MOST_SWEEPS):
            before_kg = self._cost(draft.fuel).sum()
            for move in moves:
                self._pricer.pulse()
                draft = self._redealt(draft, move)
            draft = self.reseated(draft, if_cheaper=True)
            if self._cost(draft.fuel).sum() > before_kg * (1 - _WORTH_A_SWEEP):
                break
        return draft

    def reseated(self, draft: PairColumns, *, if_cheaper: bool = False) -> PairColumns:
        """With the best rendezvous slots for these partners and final slots."""
        problem = self._problem
        slots = np.delete(np.arange(problem.slots), np.setdiff1d(np.arange(problem.donors), draft.donor))
        donor, receiver, _, *ends = (each[:, None] for each in draft[:5])
        tried = self._tried(donor, receiver, slots[None, None], (ends[0], ends[1]), np.ones((1, 1, 1), bool))
        moved = self._priced(tried, linear_sum_assignment(self._cost(tried.fuel)))
        return draft if if_cheaper and self._cost(moved.fuel).sum() >= self._cost(draft.fuel).sum() else moved

    def _parted(self, draft: PairColumns, move: _Move) -> tuple[Ints, Ints]:
        """The end that stays with each maneuver, and the one that goes."""
        problem, (donor, receiver, slot, first, second) = self._problem, draft[:5]
        if move.partner:
            mover, own, theirs = (
                (donor, first, second) if move.partner == "donor" else (receiver, second, first)
            )
            goes = np.where((theirs == mover) != (move.end == "away"), theirs, own)
        elif move.end == "far":
            stretch = self._estimator.stretch
            goes = np.where(stretch[slot, first] > stretch[slot, second], first, second)
        else:
            rank = np.argsort(np.argsort(problem.slot_deg[np.concatenate([first, second])]))[: draft.size]
            goes = np.where(rank % 2 == (move.end == "odd"), first, second)
        return first + second - goes, goes

    def _redealt(self, draft: PairColumns, move: _Move) -> PairColumns:
        """No two maneuvers can choose one slot: each has its own two, and keeps any other that it had."""
        problem, count, (partner, end, at_ends) = self._problem, draft.size, move
        (donor, receiver, slot), (stays, goes) = draft[:3], self._parted(draft, move)
        borrowed = (slot != stays) & (slot != goes) if at_ends else (slot != donor) & (slot != receiver)
        lent = np.zeros(problem.slots, bool)
        lent[slot[borrowed]] = True
        idle = np.setdiff1d(np.arange(problem.donors), donor) if partner == "donor" and end else donor[:0]
        donors = np.concatenate([donor, idle])[None] if partner == "donor" else donor[:, None]
        receivers = receiver[None] if partner == "receiver" else receiver[:, None]
        ends = stays[:, None], np.concatenate([goes, idle])[None] if end else goes[:, None]
        *slots, _, _, _ = np.broadcast_arrays(
            *(ends if at_ends else (donors, receivers)), slot[:, None], donors, receivers, ends[1]
        )
        free = ~lent[np.array(slots)]
        free[2] = borrowed[:, None]
        tried = self._tried(donors, receivers, np.array(slots), ends, free)
        cost = np.where(free.any(axis=0), self._cost(tried.fuel), np.inf)
        if len(idle):
            may_idle = (donors == ends[1]) & ~lent[donors]
            cost = np.vstack([cost, np.where(may_idle, 0, np.inf).repeat(len(idle), axis=0)])
        dealt, own = linear_sum_assignment(cost)[1], np.arange(count)
        seat = np.flatnonzero(dealt[:count] != own)
        if not len(seat):
            return draft
        options = PairColumns.join([draft, self._priced(tried, (seat, dealt[seat]))])
        seat, part = np.concatenate([own, seat]), np.concatenate([own, dealt[seat]])
        cost[:count] = np.inf
        cost[seat, part] = self._cost(options.fuel) * (1 + 1e-12 * (seat != part))
        return options.take(linear_sum_assignment(cost)[1][seat] == part)

    def _tried(
        self, donor: Ints, receiver: Ints, slots: Ints, ends: tuple[Ints, Ints], free: Flags
    ) -> PairColumns:
        """[seat, part]: the best of the `slots` [choice, seat, part], and of both ways to share the ends."""
        estimator = self._estimator
        both = np.stack(np.broadcast_arrays(*ends))[:, None]
        fuel, share = estimator.sketch(donor, receiver, slots, (both, both[::-1]))
        blank = np.broadcast_to(0.0, fuel.shape)
        allowed = free & self._pricer.allows(
            PairColumns(donor, receiver, slots, both, both[::-1], blank, blank)
        )
        fuel = np.where(allowed, fuel, np.where(free, np.float32(10 * NEVER), np.float32(np.inf)))
        shape = fuel.shape[2], fuel.shape[3]
        way, choice = np.divmod(fuel.reshape(-1, *shape).argmin(axis=0), len(slots))
        seat, part = np.indices(shape, sparse=True)
        slot, both = (
            np.broadcast_to(slots, fuel.shape[1:])[choice, seat, part],
            np.broadcast_to(both[:, 0], (2, *shape)),
        )
        ends = both[way, seat, part], both[1 - way, seat, part]
        tried = estimator.timed(donor, receiver, slot, ends, share[way, choice, seat, part])
        tried.fuel[~allowed[way, choice, seat, part]] = np.inf
        return tried

    def _priced(self, tried: PairColumns, chosen: tuple[Ints, Ints]) -> PairColumns:
        floors = PairColumns._make(np.broadcast_to(each, tried.fuel.shape)[chosen] for each in tried)
        priced = self._problem.in_window(floors)
        return priced._replace(fuel=np.where(floors.fuel < np.inf, priced.fuel, np.inf))

    def _cost(self, fuel: Floats) -> Floats:
        return np.minimum(fuel, self._unflown_kg)
