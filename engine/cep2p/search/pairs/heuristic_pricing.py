"""Heuristic pricing: one good maneuver for each promising pair, with no proof that there is no better one.

It ranks by the estimates of inequality (3) in `estimates`, and takes three greedy steps.

1. It makes a candidate list of meeting points.
2. It gives each pair the best of a few candidates: those in its two home slots, and those that suit either
   partner best.
3. For the pairs that its caller chooses, it tries a few ends at that point, and then a better split.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cep2p.model.strategies import Rules
from cep2p.physics.conics import Floats, Singles
from cep2p.physics.legs import Flags, Ints
from cep2p.search.arrays import blocks
from cep2p.search.pairs.approximation import Approximator
from cep2p.search.pairs.arrays import NEVER
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import AdjustedDuals
from cep2p.search.pairs.estimates import Estimates, Estimator
from cep2p.search.pairs.partners import Partners
from cep2p.search.settings.pairs import BATCHES, HEURISTIC_PRICING

_UNREACHABLE = NEVER / 10  # an estimate above this includes a NEVER, less some duals


class PairTable(NamedTuple):
    """[donor, receiver]: the lowest estimate at the meeting points that were tried, and where it is."""

    lowest: Singles
    point: Ints


class HeuristicPricer:
    def __init__(
        self, estimator: Estimator, approximator: Approximator, strategy: Rules, pulse: Callable[[], None]
    ) -> None:
        self._estimator = estimator
        self._approximator = approximator
        self._problem = estimator.problem
        self._strategy = strategy
        self._pulse = pulse
        self._home_points = _home_points(estimator)

    def candidate_points(self, duals: AdjustedDuals) -> Ints:
        """Step 1. The list starts with a few points in each home slot, and adds every slot's best point."""
        estimator = self._estimator
        breakpoints = len(estimator.splits)
        if breakpoints == 1:
            return estimator.points
        batches = estimator.batches(estimator.points)
        parts = [estimator.at(duals, batch).lowest(self._problem.donors) for batch in batches]
        lowest = np.concatenate(parts).reshape(breakpoints, -1)  # [breakpoint, slot]
        best = lowest.argmin(axis=0) * self._problem.slots + np.arange(lowest.shape[1])
        return np.concatenate([self._home_points, np.setdiff1d(best, self._home_points)])

    def pair_table(self, duals: AdjustedDuals, candidates: Ints) -> PairTable:
        """Step 2."""
        problem = self._problem
        donors = np.arange(problem.donors)
        receivers = np.arange(problem.donors, problem.size)
        estimates = self._estimator.at(duals, candidates)
        shortlist = self._shortlists(estimates)

        at_donors_points = _with_each_partner(estimates, shortlist, donors, slice(problem.donors, None))
        at_receivers_points = _with_each_partner(estimates, shortlist, receivers, slice(problem.donors))
        value = np.concatenate([at_donors_points, at_receivers_points.transpose(0, 2, 1)])

        best = value.argmin(axis=0)  # [donor, receiver]: a place in the two shortlists, end to end
        owner = np.where(best < len(shortlist), donors[:, None], receivers)
        point = candidates[shortlist[best % len(shortlist), owner]]
        may_pair = problem.may_pair[: problem.donors, problem.donors :]
        return PairTable(np.where(may_pair, value.min(axis=0), np.float32(NEVER)), point)

    def maneuvers(
        self, duals: AdjustedDuals, table: PairTable, pairs: Flags, reduced: Callable[[PairColumns], Floats]
    ) -> PairColumns:
        """Step 3, for the `pairs` that are marked. `reduced` gives reduced costs, with any cuts."""
        donor, column = np.nonzero(pairs & (table.lowest < _UNREACHABLE))
        receiver = column + self._problem.donors
        point = table.point[donor, column]
        parts = []
        for rows in blocks(len(donor), self._problem.size, BATCHES.temporary_cells):
            self._pulse()
            found = self._with_best_ends(duals, reduced, donor[rows], receiver[rows], point[rows])
            parts.append(self._with_better_split(found))
        return PairColumns.join(parts)

    def _shortlists(self, estimates: Estimates) -> Ints:
        """[place, satellite]: the rows of the estimates at which each is tried with every partner.

        They are its home points, and its best point in each of a few interleaved parts of the candidates.
        """
        home_rows = np.arange(len(self._home_points)).reshape(-1, self._problem.size)
        with_best_partner = Partners(self._problem).bounds(estimates).added_to(estimates)
        parts = HEURISTIC_PRICING.points_away
        best_rows = [
            with_best_partner[first::parts].argmin(axis=0) * parts + first
            for first in range(min(parts, len(with_best_partner)))
        ]
        return np.vstack([home_rows, *best_rows])

    def _with_best_ends(
        self,
        duals: AdjustedDuals,
        reduced: Callable[[PairColumns], Floats],
        donor: Ints,
        receiver: Ints,
        point: Ints,
    ) -> PairColumns:
        """Each meeting with the best of a few ends. One for which none of them will do is left out."""
        donor_end, receiver_end = self._ends_to_try(duals, donor, receiver, point)
        tried = self._estimator.with_exchange(donor, receiver, point, (donor_end, receiver_end))
        allowed = (donor_end != receiver_end) & self._problem.allows(tried, self._strategy)
        cost = np.where(allowed, reduced(tried), np.inf)

        best = cost.argmin(axis=0), np.arange(len(donor))
        chosen = tried._replace(
            donor_end=donor_end[best], receiver_end=receiver_end[best], fuel=tried.fuel[best]
        )
        return chosen.take(cost[best] < np.inf)

    def _ends_to_try(
        self, duals: AdjustedDuals, donor: Ints, receiver: Ints, point: Ints
    ) -> tuple[Ints, Ints]:
        """The donors' ends and the receivers' ends, each as [option, meeting]."""
        if self._strategy.goes_home:
            return donor[None], receiver[None]
        value = self._estimator.return_values(duals, np.tile(point, 2), np.concatenate([donor, receiver]))
        best = value.argmin(axis=1)
        value[np.arange(len(best)), best] = np.inf
        donor_best, receiver_best = best.reshape(2, -1)
        donor_second, receiver_second = value.argmin(axis=1).reshape(2, -1)
        options = [
            (donor_best, receiver_best),
            (donor_best, receiver_second),
            (donor_second, receiver_best),
            (donor, receiver),
            (receiver, donor),
        ]
        donor_ends, receiver_ends = zip(*options, strict=True)
        return np.array(donor_ends), np.array(receiver_ends)

    def _with_better_split(self, columns: PairColumns) -> PairColumns:
        """The point was chosen before the ends. Try the split that balances the trips to these ends too."""
        if self._problem.equal_split:
            return columns
        maneuvers = columns.donor, columns.receiver, columns.slot, columns.ends
        share = self._approximator.balanced(*maneuvers).share
        balanced = self._approximator.at_share(*maneuvers, share)
        split = np.where(balanced.fuel <= columns.fuel, balanced.split, columns.split)
        return columns._replace(split=split, fuel=np.minimum(balanced.fuel, columns.fuel))


def promising(lowest: Singles, count: int) -> Flags:
    """[donor, receiver]: each satellite's `count` best partners, by the estimates of a `PairTable`.

    They are ranked net of the most that the partner can gain with anyone, so that not all choose one partner.
    """
    pairs = np.zeros(lowest.shape, bool)
    for axis in (0, 1):
        partners_best = np.minimum(lowest.min(axis=1 - axis, keepdims=True), 0)
        wanted = min(count, lowest.shape[axis])
        best = np.argpartition(lowest - partners_best, wanted - 1, axis).take(range(wanted), axis)
        np.put_along_axis(pairs, best, True, axis)
    return pairs


def _home_points(estimator: Estimator) -> Ints:
    """Every home slot at each of a few breakpoints, which are spread as all the breakpoints are."""
    problem = estimator.problem
    count = HEURISTIC_PRICING.points_at_home
    angle = np.pi / 2 * (np.arange(count) + 0.5) / count
    wanted = problem.travel_time * np.sin(angle) ** 2
    breakpoints = np.unique(np.abs(estimator.splits - wanted[:, None]).argmin(axis=1))
    return (breakpoints[:, None] * problem.slots + np.arange(problem.size)).ravel()


def _with_each_partner(estimates: Estimates, shortlist: Ints, own: Ints, partners: slice) -> Singles:
    """[place, satellite, partner]: inequality (3) at each place in the shortlist of each `own` satellite."""
    row = shortlist[:, own]
    own_any_end = estimates.any_end[row, own][..., None]
    own_other_end = estimates.other_end[row, own][..., None]
    value = estimates.other_end[:, partners][row]
    value += own_any_end
    return np.minimum(value, estimates.any_end[:, partners][row] + own_other_end, out=value)
