"""Finding a maneuver's best split without pricing it at all of them."""

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.physics.transfers import SUREST
from cep2p.search.pairs.columns import PairColumns, cheapest_of_each
from cep2p.search.pairs.problem import PairProblem

_FEW_WINDOWS = 8  # if a limit leaves more, the price at a likely split is taken as a tighter one
_MOST_WINDOWS = 100_000  # tried at once, which bounds the memory


def cheapest_under(problem: PairProblem, columns: PairColumns, limit_kg: Floats) -> PairColumns:
    """Those of these maneuvers that can burn less than their limits, each at its best split. Where the splits
    are listed, each is tried only at the one it has."""
    if problem.listed:
        priced = problem.in_window(columns)
        return priced.take(priced.fuel < limit_kg)
    transfers, time = problem.transfers, problem.travel_time
    pair, ends = np.array(columns[:2]), np.array(columns[3:5])
    ahead = np.vstack([transfers.ahead(pair, columns.slot), transfers.ahead(columns.slot, ends)])
    most_kg = np.maximum(np.minimum(limit_kg, problem.spare_kg[pair].sum(axis=0)), 0) * (1 + 1e-9) + 1e-9
    effort = transfers.phasing_term(ahead)
    rates = _rates(problem, pair, effort, most_kg)
    first, count = _windows(problem, rates, most_kg)
    if len(loose := np.flatnonzero(count > _FEW_WINDOWS)) > _FEW_WINDOWS**2:
        out, back = np.sqrt(rates[:, loose].reshape(2, 2, -1).sum(axis=1))
        likely = problem.in_window(columns.take(loose)._replace(split=time * out / (out + back + 1e-300)))
        most_kg[loose] = np.minimum(most_kg[loose], likely.fuel * (1 + 1e-9) + 1e-9)
        rates = _rates(problem, pair, effort, most_kg)
        first, count = _windows(problem, rates, most_kg)
    if count.sum() > _MOST_WINDOWS:
        halves = slice(columns.size // 2), slice(columns.size // 2, None)
        return PairColumns.join(
            [cheapest_under(problem, columns.take(each), limit_kg[each]) for each in halves]
        )
    which = np.arange(columns.size).repeat(count)
    tried, split = problem.splits(
        ahead[:2].take(which, axis=1), np.arange(len(which)) + (first + count - count.cumsum())[which]
    )
    which = which[tried]
    times = split, split, time - split, time - split
    least_kg = sum(
        rates[trip][which] * transfers.inverse_time(ahead[trip][which], times[trip]) for trip in range(4)
    )
    hopeful = np.flatnonzero(least_kg <= most_kg[which])
    which, split = which[hopeful], split[hopeful]
    some = columns.take(which)
    priced = problem.priced(*some[:3], some[3:5], split)
    under = np.flatnonzero(priced.fuel < limit_kg[which])
    return priced.take(under[cheapest_of_each(which[under], priced.fuel[under])])


def _rates(problem: PairProblem, pair: Ints, effort: Floats, most_kg: Floats) -> Floats:
    """[trip, maneuver]: each burns at least this times its pace, in a maneuver that burns under `most_kg`.

    Let x = ΔV/c, which is at least effort·pace/c. A forward trip from a mass m burns m·(1 − e^(−x)). That is
    concave in x, so it lies above its chord from 0 to the x that burns `most_kg`. A return trip ends with at
    least the least mass m, so it burns at least m·(e^x − 1) ≥ m·x·(1 + x/2). Its time is at most the
    travel time T, so its pace is at least SUREST ÷ T, and x/2 is at least SUREST/2·effort/(c·T).
    """
    bodies = problem.bodies
    start_kg, exhaust = bodies.start_kg[pair], bodies.exhaust[pair]
    share = np.minimum(most_kg / start_kg, 1 - 1e-12)
    out, back = effort[:2] / exhaust * start_kg * share / -np.log1p(-share), effort[2:] / exhaust
    return np.vstack([out, bodies.least_kg[pair] * back * (1 + SUREST / 2 * back / problem.travel_time)])


def _windows(problem: PairProblem, rates: Floats, most_kg: Floats) -> tuple[Ints, Ints]:
    """The first, and how many, with a split t at which out ÷ t + back ÷ (T − t) is under the limit."""
    time, bound_factor = problem.travel_time, problem.transfers.bound_factor
    out, back = (rates[0] + rates[1]) / most_kg, (rates[2] + rates[3]) / most_kg
    earliest, latest = np.zeros(1), np.full(1, time)
    for _ in range(1 if problem.transfers.stepwise else 2):  # the first rules out the least sure times
        there, home = out * bound_factor(earliest), back * bound_factor(time - latest)
        middle = (time + there - home) / 2
        squared = middle * middle - there * time
        half, real = (
            np.sqrt(np.abs(squared)) + 1e-9 * time,
            (squared > -1e-12) & (middle > 0) & (middle < time),
        )
        earliest, latest = np.where(real, middle - half, time), np.where(real, middle + half, 0.0)
    first = np.searchsorted(problem.closes, earliest)
    return first, np.maximum(np.searchsorted(problem.opens, latest, "right") - first, 0) * (
        earliest <= latest
    )
