"""Exact pricing: lists every maneuver whose reduced cost may be under a limit, by bounding and joining paths.

Take any allowed maneuver (d, r, s, e, f) that can be flown and has a reduced cost under the limit λ. By
inequality (2) of `estimates`, some meeting point p in slot s has

    value(p, d, e) + value(p, r, f) < λ.

The enumeration visits every point, and at p the maneuver passes each of its tests:

1. A satellite is kept if its bound with the best partner, inequality (4) of `partners`, is under λ. That
   bound is at most the sum above.
2. A path is kept if its value plus the best partner's is under λ. That is any_end′, or other_end′ if the path
   takes the preferred end, and is at most the value of the true partner's path. If the tables hold only
   bounds, and these let many pairs through, `sharpening` repeats the test with the path's own trips.
3. `joining` forms every pair of kept paths whose values sum to less than λ.
4. A pair is dropped only if its ends are equal, the rules forbid it, or the bound on its fuel is more than
   the partners can spare.

The sums are in single precision, so λ is first raised by the most that they can be off.
"""

from collections.abc import Callable, Iterator

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.arrays import blocks
from cep2p.search.pairs.arrays import NEVER, SINGLE_ROUNDING
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import AdjustedDuals, RowDuals
from cep2p.search.pairs.estimates import Estimates, Estimator
from cep2p.search.pairs.joining import Paths, joined
from cep2p.search.pairs.partners import PartnerBounds, Partners
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.pairs.sharpening import sharpened
from cep2p.search.settings.pairs import BATCHES, EXACT_PRICING

_HIGHEST_LIMIT = NEVER / 100  # so that no limit lets through a trip that cannot be flown
_FUEL_ROUNDING_KG = 1e-9  # more than the slack that `physics.fuel.exchange` allows a tank


class Enumeration:
    """Iterating over it gives the maneuvers in batches, with bounds in place of their fuel.

    A maneuver may come several times, from several points in its slot. If its reduced cost is under `below`,
    then at least once its fuel is a lower bound. Where the splits are listed it comes with each split at
    which it is under `below`, and its fuel is always a lower bound for that split.

    `below` is λ, and may be lowered between batches. `formed` counts the pairs of paths joined so far,
    and `sharpened` the paths that were given their own values. `pulse` is called often.
    """

    def __init__(
        self, estimator: Estimator, adjusted: AdjustedDuals, below: float, pulse: Callable[[], None]
    ) -> None:
        self.below = below
        self.formed = 0
        self.sharpened = 0
        self._estimator = estimator
        self._problem = estimator.problem
        self._duals = adjusted
        self._pulse = pulse

        earning_kg = adjusted.satellite.max(axis=0) + adjusted.end.mean()  # [satellite]: about the most
        self._partners = Partners(self._problem, _restricted(self._problem, earning_kg))
        self._spare_fuel = _spare_fuel_as_duals(self._problem, earning_kg, below)

    def __iter__(self) -> Iterator[PairColumns]:
        one_stays = self._estimator.one_stays
        for paths in self._batches_of_paths():
            for donor, receiver in joined(paths, self._problem.donors, self._limit, one_stays=one_stays):
                self._pulse()
                self.formed += len(donor)
                yield self._maneuvers(paths, donor, receiver)

    def _limit(self) -> float:
        """λ, raised for rounding."""
        return min(self.below + self._duals.rounding + SINGLE_ROUNDING * abs(self.below), _HIGHEST_LIMIT)

    def _batches_of_paths(self) -> Iterator[Paths]:
        """The paths that pass tests 1 and 2, gathered until there are enough to be worth a join."""
        gathered: list[Paths] = []
        for points in self._estimator.batches(_slot_by_slot(self._estimator.points, self._problem.slots)):
            self._pulse()
            gathered.extend(self._paths_at(points))
            if sum(each.size for each in gathered) > BATCHES.gathered_paths:
                yield Paths.concatenated(gathered)
                gathered = []
        if gathered:
            yield Paths.concatenated(gathered)

    def _paths_at(self, points: Ints) -> Iterator[Paths]:
        size = self._problem.size
        estimates = self._estimator.at(self._duals, points)
        self._rule_out_unaffordable(estimates, points)
        partners = self._partners.bounds(estimates)

        kept = np.flatnonzero(partners.added_to(estimates) < self._limit())  # test 1
        for block in blocks(len(kept), size, BATCHES.temporary_cells):
            row, satellite = np.divmod(kept[block], size)
            if self._estimator.goes_home:
                yield _paths_home(points, estimates, row, satellite)
            else:
                yield self._paths_to_any_end(points, estimates, partners, row, satellite)

    def _rule_out_unaffordable(self, estimates: Estimates, points: Ints) -> None:
        """Test 4, made early: set to NEVER the estimates of a satellite that no partner can afford to meet.

        A maneuver that can be flown has fuel − spare[d] − spare[r] ≤ 0. That is its reduced cost if each
        satellite's dual is its spare fuel, so inequality (4) with those duals bounds it.
        """
        if self._spare_fuel is None:
            return
        shortfall = self._estimator.at(self._spare_fuel, points)
        unaffordable = self._partners.bounds(shortfall).added_to(shortfall) > self._spare_fuel.rounding
        estimates.any_end[unaffordable] = NEVER
        estimates.other_end[unaffordable] = NEVER

    def _paths_to_any_end(
        self, points: Ints, estimates: Estimates, partners: PartnerBounds, row: Ints, satellite: Ints
    ) -> Paths:
        """Test 2, for each `satellite` at the point in its `row` of the estimates."""
        estimator = self._estimator
        point = points[row]
        preferred = estimates.preferred_end[row]
        slot = point % self._problem.slots
        outward = estimator.forward[point, satellite] - self._duals.satellite[slot, satellite]
        homeward = estimator.return_values(self._duals, point, satellite)  # [entry, end]

        room = self._limit() - outward
        kept = homeward < (room - partners.any_end[row, satellite])[:, None]
        at_preferred = np.arange(len(row)), preferred
        kept[at_preferred] = homeward[at_preferred] < room - partners.other_end[row, satellite]

        entry, end = np.divmod(np.flatnonzero(kept), self._problem.size)
        value = homeward[entry, end] + outward[entry]
        paths = Paths(point[entry], satellite[entry], end, end == preferred[entry], value)
        if (
            not self._problem.transfers.tabulates_bounds
            or self.formed < EXACT_PRICING.formed_before_sharpening
        ):
            return paths
        self.sharpened += paths.size
        where = row[entry], paths.satellite
        partner = np.where(paths.takes_preferred, partners.other_end[where], partners.any_end[where])
        return sharpened(estimator, paths, self._limit() - partner)

    def _maneuvers(self, paths: Paths, donor_path: Ints, receiver_path: Ints) -> PairColumns:
        """The pairs of paths that pass test 4."""
        problem = self._problem
        donor = paths.satellite[donor_path]
        receiver = paths.satellite[receiver_path]
        ends = paths.end[donor_path], paths.end[receiver_path]
        bounded = self._estimator.with_exchange if problem.listed else self._estimator.summed
        found = bounded(donor, receiver, paths.point[donor_path], ends)

        affordable = found.fuel <= problem.spare_kg[donor] + problem.spare_kg[receiver] + _FUEL_ROUNDING_KG
        found = found.take((found.donor_end != found.receiver_end) & affordable & problem.permits(found))
        return found if problem.listed else found.distinct()


def _paths_home(points: Ints, estimates: Estimates, row: Ints, satellite: Ints) -> Paths:
    """Where everyone goes home a satellite has one path, so test 2 adds nothing to test 1."""
    value = np.minimum(estimates.any_end[row, satellite], estimates.other_end[row, satellite])
    return Paths(points[row], satellite, satellite, satellite == estimates.preferred_end[row], value)


def _restricted(problem: PairProblem, earning_kg: Floats) -> list[int]:
    """The satellites for `Partners` to treat one by one: of those with few partners, the highest earners."""
    may_pair = problem.may_pair[: problem.donors, problem.donors :]
    share_allowed = np.concatenate([may_pair.mean(axis=1), may_pair.mean(axis=0)])
    few = np.flatnonzero(share_allowed <= EXACT_PRICING.few_partners)
    highest_first = few[np.argsort(-earning_kg[few], kind="stable")]
    return highest_first[: EXACT_PRICING.most_restricted].tolist()


def _spare_fuel_as_duals(problem: PairProblem, earning_kg: Floats, below: float) -> AdjustedDuals | None:
    """The duals for `_rule_out_unaffordable`, or None if it is not worth its time.

    It doubles the work on estimates, and helps only if the limit lets some pair burn more than it can spare.
    """
    excess_kg = earning_kg - problem.spare_kg
    if excess_kg[: problem.donors].max() + excess_kg[problem.donors :].max() + below > 0:
        return RowDuals.zero(problem)._replace(satellite=problem.spare_kg).adjusted
    return None


def _slot_by_slot(points: Ints, slots: int) -> Ints:
    """In this order a maneuver's repeats, from the breakpoints of its slot, mostly fall in one batch."""
    return points[np.argsort(points % slots, kind="stable")]
