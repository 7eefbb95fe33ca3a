"""The complete search: every maneuver whose reduced cost may be under a limit.

A *half* is one partner's way through a venue to a final slot. Halves that no partner could bring under the
limit are left out, and the rest are joined in sorted order, so that no pair over the limit is ever formed.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Singles
from cep2p.physics.legs import Flags, Ints
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import AdjustedDuals, RowDuals
from cep2p.search.pairs.estimates import Estimates, Estimator
from cep2p.search.pairs.trip_bounds import NEVER

_CELLS = 100_000  # elements in the largest temporary array
_MOST_CHOOSY = 24
_JOINED = 30_000  # maneuvers formed at once


class _Halves(NamedTuple):
    venue: Ints
    who: Ints
    end: Ints
    at_pivot: Flags
    value: Singles


class Enumeration:
    """`below` may be lowered while the parts are being read. `pulse` is called often."""

    def __init__(
        self, estimator: Estimator, adjusted: AdjustedDuals, below: float, pulse: Callable[[], None]
    ) -> None:
        self._estimator, self._problem, self._adjusted = estimator, estimator.problem, adjusted
        self.below, self._pulse, self.formed = below, pulse, 0
        # A satellite that is hard to serve has a high price, at which it would seem to gain with anyone.
        problem, donors = self._problem, self._problem.donors
        price, allowed = (
            adjusted.satellite.max(axis=0) + adjusted.end.mean(),
            problem.may_pair[:donors, donors:],
        )
        choosy = np.flatnonzero(np.r_[allowed.mean(axis=1), allowed.mean(axis=0)] <= 0.5)
        self._choosy = choosy[np.argsort(-price[choosy], kind="stable")[:_MOST_CHOOSY]].tolist()
        beyond_means = np.maximum.reduceat(price - problem.spare_kg, [0, donors]).sum() + below > 0
        self._spare = (
            RowDuals.zero(problem)._replace(satellite=problem.spare_kg).adjusted if beyond_means else None
        )

    def __iter__(self) -> Iterator[PairColumns]:
        """With lower bounds for fuel. A maneuver comes once for each listed split, or else about once."""
        problem = self._problem
        for halves in self._gathered():
            for donor, receiver in self._joined(halves):
                self._pulse()
                self.formed += len(donor)
                who, ends = (
                    (halves.who[donor], halves.who[receiver]),
                    (halves.end[donor], halves.end[receiver]),
                )
                found = self._floored(who, halves.venue[donor], ends)
                spare_kg = problem.spare_kg[who[0]] + problem.spare_kg[who[1]] + 1e-9
                found = found.take((ends[0] != ends[1]) & (found.fuel <= spare_kg) & problem.permits(found))
                yield found if problem.listed else found.distinct()

    def _floored(self, who: tuple[Ints, Ints], venue: Ints, ends: tuple[Ints, Ints]) -> PairColumns:
        estimator = self._estimator
        if self._problem.listed:
            return estimator.floored(*who, venue, ends)
        row, (stage, slot) = venue * self._problem.size, np.divmod(venue, self._problem.slots)
        halves = (
            estimator.forward.take(row + each) + estimator.weight[each] * estimator.stretch.take(row + end)
            for each, end in zip(who, ends, strict=True)
        )
        return PairColumns(*who, slot, *ends, estimator.splits[stage], np.add(*halves, dtype=float))

    def _gathered(self) -> Iterator[_Halves]:
        """Several batches of venues at once, where they have few halves."""
        parts: list[_Halves] = []
        batches = self._estimator.batches(_scattered(self._estimator.venues, self._problem.slots))
        for number, venues in enumerate(batches, 1):
            self._pulse()
            parts += self._halves(venues)
            if parts and (number == len(batches) or sum(len(each.who) for each in parts) > _JOINED // 4):
                yield _Halves._make(map(np.concatenate, zip(*parts, strict=True)))
                parts = []

    @property
    def _cut(self) -> float:
        return min(self.below + self._adjusted.rounding + 2e-6 * abs(self.below), NEVER / 100)

    def _halves(self, venues: Ints) -> Iterator[_Halves]:
        estimator, size, adjusted, cut = self._estimator, self._problem.size, self._adjusted, self._cut
        estimates = estimator.at(adjusted, venues)
        if self._spare is not None:
            lacking = estimator.at(self._spare, venues)
            unable = _with_best(lacking, self._partners(lacking)) > self._spare.rounding
            estimates.free[unable] = estimates.other[unable] = NEVER
        partners = self._partners(estimates)
        hopeful = np.flatnonzero(_with_best(estimates, partners) < cut)
        for start in range(0, len(hopeful), _CELLS // size):
            row, who = np.divmod(hopeful[start : start + _CELLS // size], size)
            venue, pivot = venues[row], estimates.pivot[row]
            if estimator.goes_home:
                value = np.minimum(estimates.free[row, who], estimates.other[row, who])
                yield _Halves(venue, who, who, who == pivot, value)
                continue
            outward = estimator.forward[venue, who] - adjusted.satellite[venue % self._problem.slots, who]
            each = np.arange(len(who))
            room, room_at_pivot = (cut - outward - theirs[row, who] for theirs in partners)
            back = estimator.ways_back(adjusted, venue, who)
            fits = back < room[:, None]
            fits[each, pivot] = back[each, pivot] < room_at_pivot
            which, end = np.divmod(np.flatnonzero(fits), size)
            yield _Halves(
                venue[which], who[which], end, end == pivot[which], back[which, end] + outward[which]
            )

    def _partners(self, estimates: Estimates) -> list[Singles]:
        """[venue, satellite]: the lowest `free` and `other` that a partner of its has. Who may pair is asked
        only of the dearest of those with few partners."""
        donors, size, found = self._problem.donors, self._problem.size, []
        for own in estimates[:2]:
            common = own.copy() if self._choosy else own
            common[:, self._choosy] = NEVER
            best = np.minimum.reduceat(common, [0, donors], axis=1)[:, ::-1].repeat(
                [donors, size - donors], axis=1
            )
            best[:, self._choosy] = NEVER
            for who in self._choosy:
                may_pair = self._problem.may_pair
                theirs = (
                    donors + np.flatnonzero(may_pair[who, donors:])
                    if who < donors
                    else np.flatnonzero(may_pair[:donors, who])
                )
                best[:, who] = own[:, theirs].min(axis=1, initial=NEVER)
                best[:, theirs] = np.minimum(best[:, theirs], own[:, who, None])
            found.append(best)
        return found

    def _joined(self, halves: _Halves) -> Iterator[tuple[Ints, Ints]]:
        """A donor that takes the pivot is offered only receivers that do not."""
        if not len(halves.who):
            return
        is_donor, at_pivot, value = (
            halves.who < self._problem.donors,
            halves.at_pivot,
            halves.value.astype(float),
        )
        offered = [~is_donor & (at_pivot | (not self._estimator.one_stays)), ~is_donor & ~at_pivot]
        kind, receivers = np.nonzero(offered)
        # One sorted array of keys holds every venue's two lists.
        group, low = 2 * np.cumsum(np.diff(halves.venue, prepend=-1) != 0), value.min()
        span = 2 * (value.max() - low) + abs(low) + 1e-30
        keys = (group[receivers] + kind) * span + (value[receivers] - low)
        order = np.argsort(keys, kind="stable")
        keys, receivers, donors = keys[order], receivers[order], np.flatnonzero(is_donor)
        base = (group[donors] + at_pivot[donors]) * span
        first = np.searchsorted(keys, base - span / 4)
        while len(donors):
            room = np.clip(self._cut - value[donors] - low, -span / 4, 0.7 * span)
            counts = np.searchsorted(keys, base + room + 1e-9 * span) - first
            counts = counts[: 1 + np.searchsorted(totals := counts.cumsum(), _JOINED)]
            which = np.arange(len(counts)).repeat(counts)
            partner = np.arange(len(which)) + (first[: len(counts)] + counts - totals[: len(counts)])[which]
            if len(which):
                yield donors[which], receivers[partner]
            donors, base, first = (each[len(counts) :] for each in (donors, base, first))


def _with_best(estimates: Estimates, partners: list[Singles]) -> Singles:
    return np.minimum(estimates.free + partners[1], estimates.other + partners[0])


def _scattered(venues: Ints, slots: int) -> Ints:
    """Slot by slot, in an order of which any first part is a fair sample."""
    return venues[np.argsort(venues % slots * 0.6180339887 % 1, kind="stable")]
