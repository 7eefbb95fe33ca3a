"""Finding maneuvers of low reduced cost: a quick guess, and a complete search."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cep2p.model.strategies import Strategy
from cep2p.physics.conics import Floats, Singles
from cep2p.physics.legs import Flags, Ints
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import AdjustedDuals, RowDuals
from cep2p.search.pairs.enumeration import Enumeration
from cep2p.search.pairs.estimates import Estimator
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.pairs.splitting import cheapest_under
from cep2p.search.pairs.trip_bounds import NEVER

_CELLS = 100_000  # elements in the largest temporary array
_BANDS = 7  # stages that stand for all in a guess
_ANCHORS = 6  # venues away from home at which each satellite is tried with every partner


class PairTable(NamedTuple):
    """[donor, receiver]: the lowest estimate among some venues, and the venue that gives it."""

    lowest: Singles
    venue: Ints


class PairPricer:
    """RowDuals one strategy's maneuvers. `pulse` is called often, and raises when it is time to stop."""

    def __init__(self, problem: PairProblem, strategy: Strategy, pulse: Callable[[], None]) -> None:
        self.problem, self.estimator, self.pulse = problem, Estimator(problem, strategy), pulse
        splits = self.estimator.splits
        turned = np.pi / 2 * (np.arange(_BANDS) + 0.5) / _BANDS
        bands = np.unique(np.abs(splits - problem.travel_time * np.sin(turned)[:, None] ** 2).argmin(axis=1))
        self._at_home = (bands[:, None] * problem.slots + np.arange(problem.size)).ravel()

    def focus(self, adjusted: AdjustedDuals) -> Ints:
        """The venues worth guessing at: a few stages in each home slot, and the best stage in every slot."""
        estimator, stages = self.estimator, len(self.estimator.splits)
        if stages == 1:
            return estimator.venues
        parts = (estimator.at(adjusted, each) for each in estimator.batches(estimator.venues))
        lowest = np.concatenate([each.lowest(self.problem.donors) for each in parts]).reshape(stages, -1)
        best = lowest.argmin(axis=0) * self.problem.slots + np.arange(lowest.shape[1])
        return np.concatenate([self._at_home, np.setdiff1d(best, self._at_home)])

    def pair_table(self, adjusted: AdjustedDuals, focus: Ints) -> PairTable:
        """Over each pair's two home slots, and the few venues that suit either partner best."""
        problem, estimates = self.problem, self.estimator.at(adjusted, focus)
        donors, size = problem.donors, problem.size
        rows = np.arange(len(self._at_home)).reshape(-1, size)
        suits = estimates.with_best_partner(donors)
        shares = range(min(_ANCHORS, len(focus)))
        rows = np.vstack([rows, *(suits[each::_ANCHORS].argmin(axis=0) * _ANCHORS + each for each in shares)])
        values = []
        for own, theirs in ((slice(donors), slice(donors, None)), (slice(donors, None), slice(donors))):
            at = rows[:, own]
            free, other = (each[at, np.arange(size)[own]][..., None] for each in estimates[:2])
            value = estimates.other[:, theirs][at]
            value += free
            values.append(np.minimum(value, estimates.free[:, theirs][at] + other, out=value))
        value = np.concatenate([values[0], values[1].transpose(0, 2, 1)])
        best = value.argmin(axis=0)
        owner = np.where(best < len(rows), np.arange(donors)[:, None], np.arange(donors, size))
        lowest = np.where(problem.may_pair[:donors, donors:], value.min(axis=0), np.float32(NEVER))
        return PairTable(lowest, focus[rows[best % len(rows), owner]])

    def lowest_for_pairs(self, adjusted: AdjustedDuals, at_most: float = NEVER) -> Singles:
        """[donor, receiver]: the lowest estimate at any venue, or `at_most` if that is lower."""
        problem, donors = self.problem, self.problem.donors
        lowest = np.full((donors, problem.receivers), at_most, np.float32)
        for venues in self.estimator.batches(self.estimator.venues):
            self.pulse()
            estimates = self.estimator.at(adjusted, venues)
            free, other = (each[estimates.lowest(donors) < at_most] for each in estimates[:2])
            own, theirs = (
                np.vstack([free, other])[:, :donors, None],
                np.vstack([other, free])[:, None, donors:],
            )
            for start in range(0, len(own), step := max(1, _CELLS // lowest.size)):
                value = own[start : start + step] + theirs[start : start + step]
                np.minimum(lowest, value.min(axis=0) if step > 1 else value[0], out=lowest)
        return np.where(problem.may_pair[:donors, donors:], lowest, np.float32(NEVER))

    def guess(
        self,
        adjusted: AdjustedDuals,
        table: PairTable,
        pairs: Flags,
        reduced: Callable[[PairColumns], Floats],
    ) -> PairColumns:
        """For each marked pair, the best of a few ways to finish its most promising meeting, with about
        its fuel."""
        donor, receiver = np.nonzero(pairs & (table.lowest < NEVER / 10))
        meetings = donor, receiver + self.problem.donors, table.venue[donor, receiver]
        step = max(1, _CELLS // self.problem.size)
        return PairColumns.join(
            [
                self._finished(adjusted, reduced, *(each[start : start + step] for each in meetings))
                for start in range(0, len(donor), step)
            ]
        )

    def all_below(
        self, prices: RowDuals, below: float, to_beat: Floats | None = None
    ) -> Iterator[PairColumns]:
        """Every maneuver whose reduced cost is under `below`, in batches, some at several splits. With
        `to_beat` [donor, receiver], only those that burn less than that."""
        for part in Enumeration(self.estimator, prices.adjusted, below, self.pulse):
            limit_kg = below + part.fuel - prices.reduced(part)
            if to_beat is not None:
                limit_kg = np.minimum(
                    limit_kg, to_beat[part.donor, part.receiver - self.problem.donors] * (1 - 1e-12)
                )
            hopeful = part.fuel < limit_kg
            yield cheapest_under(self.problem, part.take(hopeful), limit_kg[hopeful])

    def _finished(
        self,
        adjusted: AdjustedDuals,
        reduced: Callable[[PairColumns], Floats],
        donor: Ints,
        receiver: Ints,
        venue: Ints,
    ) -> PairColumns:
        problem, estimator, count = self.problem, self.estimator, len(donor)
        self.pulse()
        slot, ends = venue % problem.slots, np.stack([donor, receiver])[:, None]
        if not estimator.goes_home:
            value = estimator.ways_back(adjusted, np.tile(venue, 2), ends.ravel())
            first = value.argmin(axis=1)
            value[np.arange(2 * count), first] = 2 * NEVER
            choices = np.concatenate([first, value.argmin(axis=1), donor, receiver]).reshape(6, count)
            ends = choices[[[0, 0, 2, 4, 5], [1, 3, 1, 5, 4]]]
        tried = estimator.floored(donor, receiver, venue, (ends[0], ends[1]))
        allowed = (ends[0] != ends[1]) & self.allows(tried)
        value = np.where(allowed, reduced(tried), np.inf)
        best = value.argmin(axis=0), np.arange(count)
        chosen = PairColumns(
            donor, receiver, slot, ends[0][best], ends[1][best], tried.split, tried.fuel[best]
        )
        if not problem.equal_split:
            other = estimator.timed(*chosen[:3], chosen[3:5], estimator.sketch(*chosen[:3], chosen[3:5])[1])
            split = np.where(other.fuel <= chosen.fuel, other.split, chosen.split)
            chosen = chosen._replace(split=split, fuel=np.minimum(other.fuel, chosen.fuel))
        return chosen.take(value[best] < np.inf)

    def allows(self, columns: PairColumns) -> Flags:
        """Whether the strategy and the rules do."""
        donor, receiver, slot, donor_end, receiver_end = columns[:5]
        allowed = self.problem.permits(columns)
        if self.estimator.goes_home:
            allowed &= (donor_end == donor) & (receiver_end == receiver)
        if self.estimator.one_stays:
            allowed &= ((slot == donor) & (donor_end == slot)) | ((slot == receiver) & (receiver_end == slot))
        return allowed


def promising(lowest: Singles, count: int) -> Flags:
    """[donor, receiver]: each one's best few partners. They are ranked net of the partner's best offer, so
    that not all pick one partner."""
    pairs = np.zeros(lowest.shape, bool)
    for axis in (0, 1):
        net, few = (
            lowest - np.minimum(lowest.min(axis=1 - axis, keepdims=True), 0),
            min(count, lowest.shape[axis]),
        )
        np.put_along_axis(pairs, np.argpartition(net, few - 1, axis).take(range(few), axis), True, axis)
    return pairs
