"""The maneuvers that complete searches have turned up, kept in hand between them."""

from collections.abc import Callable, Iterator

import numpy as np

from cep2p.search.exact.rows import Duals
from cep2p.search.pairs.columns import PairColumns, cheapest_of_each
from cep2p.search.pairs.enumeration import Enumeration
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.splitting import cheapest_under
from cep2p.search.settings.rates import RATES

_PRICED_AT_ONCE = 4000
_FAR = 200  # times a gain: where many maneuvers gain this much, the duals are far off and a few will do
_LONG = 30  # maneuvers formed for each that there is room for


class Reserve:
    """No plan burns less than `proven_kg`, nor than `beyond_kg` if it has a maneuver not in `columns`."""

    def __init__(self, pricer: PairPricer, spend: Callable[[float], None]) -> None:
        self._pricer, self._problem, self._spend = pricer, pricer.problem, spend
        self.columns, self.proven_kg, self.beyond_kg = PairColumns.none(), 0.0, 0.0
        self.examined, self._reach_kg = 0, 0.0  # in the last search

    @property
    def is_deep(self) -> bool:
        """Whether there was room for every maneuver that gained on the duals of the last search."""
        return self._reach_kg > 0

    @property
    def is_cut_short(self) -> bool:
        return self._reach_kg == -np.inf

    def refill(self, duals: Duals, below_kg: float, most: int, gaining_kg: float) -> float:
        """Take in every maneuver of reduced cost under a limit, and return the limit. It is lowered as far as
        it must be to keep to `most` of them. Earlier ones stay if there is room.

        Dear cuts can blunt the estimates. A search that they make long ends early, with a limit of -inf, once
        it has a maneuver under `gaining_kg`."""
        listing = Enumeration(self._pricer.estimator, duals.adjusted, below_kg, self._pricer.pulse)
        found, priced = PairColumns.none(), 0
        for part in _batched(listing, duals):
            limit_kg, priced = listing.below + part.fuel - duals.reduced(part), priced + part.size
            found = PairColumns.join([found, cheapest_under(self._problem, part, limit_kg)])
            if found.size > 2 * most:
                found, listing.below = _best(found, duals, listing.below, most)
            if np.count_nonzero(duals.reduced(found) < _FAR * gaining_kg) > most // 8:
                found, listing.below = _best(found, duals, listing.below, most // 16)
            blunted = listing.formed > _LONG * most and duals.cut_prices.any()
            if blunted and duals.reduced(found).min(initial=np.inf) < gaining_kg:
                listing.below = -np.inf
                break
        self.examined, cells = listing.formed, self._pricer.estimator.forward.size
        self._spend(
            RATES.estimate * cells
            + RATES.formed * listing.formed
            + RATES.priced * priced / (1 + 3 * self._problem.listed)
        )
        found, self._reach_kg = _best(found, duals, listing.below, most)
        self.columns = _best(PairColumns.join([self.columns, found]), duals, np.inf, 2 * most)[0]
        self.proven_kg = self._least_kg(duals, self._reach_kg)
        self.beyond_kg = self._least_kg(duals, min(self._reach_kg, 0)) + max(self._reach_kg, 0)
        return self._reach_kg

    def under(self, duals: Duals, below_kg: float) -> PairColumns:
        return self.columns.take(duals.reduced(self.columns) < below_kg + 1e-9 * abs(below_kg))

    def keep(self, columns: PairColumns) -> None:
        self.columns = PairColumns.join([self.columns, columns])

    def bound_kg(self, duals: Duals) -> float:
        """On all plans, for any duals."""
        return min(self.beyond_kg, self._least_kg(duals, 0))

    def gaining(self, duals: Duals, below_kg: float) -> PairColumns:
        """Of those with a reduced cost under `below_kg`, the best for each satellite and each slot."""
        self._spend(RATES.reserve * self.columns.size)
        reduced = duals.reduced(self.columns)
        gaining, reduced = self.columns.take(reduced < below_kg), reduced[reduced < below_kg]
        if not gaining.size:
            return gaining
        return gaining.take(
            np.unique(np.concatenate([cheapest_of_each(each, reduced) for each in gaining[:5]]))
        )

    def _least_kg(self, duals: Duals, others_kg: float) -> float:
        """If no other maneuver has a reduced cost under `others_kg`."""
        least = np.full(self._problem.size, others_kg, float)
        np.minimum.at(least, self.columns.receiver, duals.reduced(self.columns))
        return duals.total + float(least[self._problem.donors :].sum())


def _batched(listing: Enumeration, duals: Duals) -> Iterator[PairColumns]:
    """Cuts are priced only here, for the maneuvers that the estimates have let through."""
    waiting, formed = list[PairColumns](), 0
    for part in listing:
        waiting.append(part.take(duals.reduced(part) < listing.below))
        if (
            sum(each.size for each in waiting) > _PRICED_AT_ONCE
            or listing.formed > formed + 50 * _PRICED_AT_ONCE
        ):
            yield PairColumns.join(waiting)
            waiting, formed = [], listing.formed
    yield PairColumns.join(waiting)


def _best(columns: PairColumns, duals: Duals, below_kg: float, most: int) -> tuple[PairColumns, float]:
    """At most so many, and a reduced cost that none of the rest is under."""
    columns = columns.distinct()
    if columns.size <= most:
        return columns, below_kg
    reduced = duals.reduced(columns)
    order = np.argsort(reduced, kind="stable")
    return columns.take(order[:most]), min(below_kg, float(reduced[order[most]]))
