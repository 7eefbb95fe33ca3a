"""From meetings to whole maneuvers: choosing the split and the two return slots."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.fuel import Docked, exchange
from cep2p.search.costs.estimates import Estimator, Prices
from cep2p.search.costs.problem import Columns, Ints

_CELLS = 400_000  # elements in the largest temporary array


@dataclass(frozen=True)
class Completions:
    estimator: Estimator
    prices: Prices
    pulse: Callable[[], None]

    def of(self, meetings: tuple[Ints, Ints, Ints], below: float, most_ends: int) -> Iterator[Columns]:
        """The meetings (donor, receiver, estimator row) with every split and pair of return slots that
        keeps their reduced cost under `below`, trying only the `most_ends` best return slots."""
        problem, estimator, prices = self.estimator.problem, self.estimator, self.prices
        donor, receiver, row = meetings
        which, split = problem.splits(donor, receiver, estimator.venue[row])
        donor, receiver, row = donor[which], receiver[which], row[which]
        slot = estimator.slot[row]
        if estimator.goes_home:
            columns = problem.priced(donor, receiver, slot, (donor, receiver), split)
            allowed = (slot == donor) | (slot == receiver) | (not estimator.one_stays)
            yield columns.take(allowed & (prices.reduced(columns) < below))
            return
        forward = problem.fuel_to(donor, slot, split), problem.fuel_to(receiver, slot, split)
        spent = forward[0] + forward[1]
        flyable = np.flatnonzero(spent < problem.spare_kg[donor] + problem.spare_kg[receiver])
        if not len(flyable):
            return
        paid = prices.satellite[donor] + prices.satellite[receiver] + prices.slot[slot]
        budget = (below + paid)[flyable] - spent[flyable]
        order, rank, needed = self._ranked_ends(row[flyable], budget, most_ends)
        width = np.minimum(2 ** np.ceil(np.log2(np.maximum(needed, 1))).astype(np.intp), order.shape[1])
        for count in np.unique(width[needed > 1]):
            members = np.flatnonzero((width == count) & (needed > 1))
            step = max(1, _CELLS // count**2)
            for start in range(0, len(members), step):
                self.pulse()
                some = members[start : start + step]
                at, ends = flyable[some], order[rank[some], :count]
                if len(estimator.pinned) and most_ends < problem.size:
                    ends = np.column_stack([ends, donor[at], receiver[at]])
                yield self._with_ends(
                    Columns(donor[at], receiver[at], slot[at], slot[at], slot[at], split[at], spent[at]),
                    (forward[0][at], forward[1][at]),
                    ends,
                    budget[some],
                )

    def _ranked_ends(self, row: Ints, budget: Floats, most: int) -> tuple[Ints, Ints, Ints]:
        """Return slots from best to worst per venue; each meeting's venue; how many it must try."""
        estimator, prices = self.estimator, self.prices
        rows, rank = np.unique(row, return_inverse=True)
        value = float(estimator.lightest) * (1 - 1e-6) * estimator.stretch[rows].astype(float) - prices.end
        key = value.copy()
        if most < value.shape[1]:
            key[:, estimator.pinned] = np.inf
        if estimator.one_stays:
            key[np.arange(len(rows)), estimator.slot[rows]] = -np.inf
        if most < value.shape[1]:
            order = np.argpartition(key, most, axis=1)[:, :most]
            return order, rank, np.full(len(row), most)
        order = np.argsort(key, axis=1)
        value = np.take_along_axis(value, order, axis=1)
        # One partner does no better than the first slot, which caps what the other can spend.
        cap = budget - value[rank, 0]
        low, high = np.ones(len(row), np.intp), np.full(len(row), value.shape[1])
        for _ in range(value.shape[1].bit_length()):
            middle = (low + high) // 2
            under = (value[rank, np.minimum(middle, value.shape[1] - 1)] < cap) & (low < high)
            low, high = np.where(under, middle + 1, low), np.where(under, high, np.maximum(middle, low))
        return order, rank, low

    def _with_ends(
        self, meetings: Columns, forward: tuple[Floats, Floats], ends: Ints, budget: Floats
    ) -> Columns:
        """Exact prices for the pairs among `ends` [meeting, choice] that the bound does not rule out."""
        problem, prices = self.estimator.problem, self.prices
        slot, partners = meetings.slot[:, None], (meetings.donor[:, None], meetings.receiver[:, None])
        delta_v = problem.delta_v_from(slot, ends, meetings.split[:, None])
        spare = (problem.spare_kg[partners[0]] + problem.spare_kg[partners[1]]) - meetings.fuel[:, None]
        docked, values = [], []
        for satellite, forward_kg in zip(partners, forward, strict=True):
            body = problem.docked(satellite, forward_kg[:, None], delta_v)
            least = body.least_kg * body.share / np.maximum(1 - body.share, 1e-30)
            barred = least > spare + 1e-9
            if self.estimator.one_stays:
                barred |= (satellite == slot) != (ends == slot)
            if len(self.estimator.pinned):
                barred |= ~problem.permissions.may_end(satellite, ends)
            docked.append(body)
            values.append(np.where(barred, np.inf, least - prices.end[ends]))
        hopeful = values[0][:, :, None] + values[1][:, None, :] < budget[:, None, None]
        hopeful &= ends[:, :, None] != ends[:, None, :]
        which, first, second = np.nonzero(hopeful)
        donor, receiver = (
            Docked(body.mass_kg[which, 0], body.least_kg[which, 0], body.share[which, choice])
            for body, choice in zip(docked, (first, second), strict=True)
        )
        _, back = exchange(donor, receiver, problem.bodies.full_kg[meetings.receiver[which]])
        donor_end, receiver_end = ends[which, first], ends[which, second]
        keep = back - prices.end[donor_end] - prices.end[receiver_end] < budget[which]
        columns = meetings.take(which[keep])
        return columns._replace(
            donor_end=donor_end[keep], receiver_end=receiver_end[keep], fuel=columns.fuel + back[keep]
        )
