"""The last step of exact pricing: a maneuver's best split, found by bounding most splits away.

Suppose that a maneuver burns at most the limit U. Each of its four trips then burns at least its *rate* ρ
times the transfer model's `inverse_time`, which is about 1 ÷ the trip's time. Let A be the sum of the forward
trips' rates, B that of the return trips', and T the travel time. The split t must then satisfy

    g·A/t + g·B/(T − t) ≤ U,                                                                      (5)

where g ≤ 1 is the least value of the model's `bound_factor`. That confines t to an interval, and so to a few
windows. Each split in those is tested with the four inverse times, and only the splits that pass are priced.
"""

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.physics.transfers import LEAST_LAMBERT_SHARE
from cep2p.search.arrays import cheapest_of_each
from cep2p.search.pairs.arrays import ranges
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.settings.pairs import BATCHES, EXACT_PRICING

# Limits and intervals are widened by this share, which is far more than double precision can lose.
_ROUNDING = 1e-9
_TINY = 1e-12  # keeps a logarithm finite, and lets a double root count as real

# Arrays over trips have the donor's and the receiver's forward trips, and then their return trips.
_FORWARD = slice(0, 2)
_RETURN = slice(2, 4)


def cheapest_under(problem: PairProblem, columns: PairColumns, limit_kg: Floats) -> PairColumns:
    """Those of these maneuvers that can burn less than their limits, each at its best split.

    Where the splits are listed, each is tried only at the one that it has.
    """
    if problem.listed:
        priced = problem.in_window(columns)
        return priced.take(priced.fuel < limit_kg)

    transfers = problem.transfers
    partners = np.array(columns.partners)
    ends = np.array(columns.ends)
    ahead = np.vstack([transfers.ahead(partners, columns.slot), transfers.ahead(columns.slot, ends)])
    phasing = transfers.phasing_term(ahead)

    spare_kg = problem.spare_kg[partners].sum(axis=0)
    most_kg = _rounded_up(np.maximum(np.minimum(limit_kg, spare_kg), 0))  # U
    rates = fuel_rates(problem, partners, phasing, most_kg)
    first, count = _possible_windows(problem, rates, most_kg)

    # The fuel at any one split is a limit too, and at a likely split it is a tight one.
    loose = np.flatnonzero(count > EXACT_PRICING.few_windows)
    if len(loose) > EXACT_PRICING.many_loose:
        likely_kg = _fuel_at_likely_split(problem, columns.take(loose), rates[:, loose])
        most_kg[loose] = np.minimum(most_kg[loose], _rounded_up(likely_kg))
        rates = fuel_rates(problem, partners, phasing, most_kg)
        first, count = _possible_windows(problem, rates, most_kg)

    if count.sum() > BATCHES.windows:
        return _in_two_halves(problem, columns, limit_kg)

    maneuver, window = ranges(first, count)
    entry, split = problem.splits(ahead[_FORWARD].take(maneuver, axis=1), window)
    maneuver = maneuver[entry]
    hopeful = np.flatnonzero(_least_fuel(problem, rates, ahead, maneuver, split) <= most_kg[maneuver])
    maneuver = maneuver[hopeful]

    priced = problem.at_splits(columns.take(maneuver), split[hopeful])
    under = np.flatnonzero(priced.fuel < limit_kg[maneuver])
    return priced.take(under[cheapest_of_each(maneuver[under], priced.fuel[under])])


def fuel_rates(problem: PairProblem, partners: Ints, phasing: Floats, most_kg: Floats) -> Floats:
    """[trip, maneuver]: the rates ρ, in a maneuver that burns at most U = `most_kg`.

    A trip has ΔV ≥ P·τ, where P is its `phasing` term and τ its inverse time. Let x = ΔV/c, for the exhaust
    speed c.

    A forward trip from the mass M burns M·(1 − e^(−x)). That is concave in x, so it lies above its chord from
    0 to the x that burns U. With s = U/M,

        ρ = P/c · M·s ÷ −ln(1 − s).

    A return trip ends with at least the least mass m, so it burns at least m·(e^x − 1) ≥ m·x·(1 + x/2). It
    takes at most T, so τ ≥ LEAST_LAMBERT_SHARE ÷ T, and

        ρ = P/c · m·(1 + LEAST_LAMBERT_SHARE/2 · P/(c·T)).
    """
    start_kg = problem.bodies.start_kg[partners]
    least_kg = problem.bodies.least_kg[partners]
    exhaust = problem.bodies.exhaust[partners]

    share = np.minimum(most_kg / start_kg, 1 - _TINY)
    forward = phasing[_FORWARD] / exhaust * start_kg * share / -np.log1p(-share)

    exponent = phasing[_RETURN] / exhaust
    returning = least_kg * exponent * (1 + LEAST_LAMBERT_SHARE / 2 * exponent / problem.travel_time)
    return np.vstack([forward, returning])


def _possible_windows(problem: PairProblem, rates: Floats, most_kg: Floats) -> tuple[Ints, Ints]:
    """For each maneuver, the first window with a split that satisfies (5), and how many there are.

    The `bound_factor` is least at a time of 0. With a = g·A/U and b = g·B/U, (5) is the quadratic

        t² − (T + a − b)·t + a·T ≤ 0.
    """
    time = problem.travel_time
    least_factor = problem.transfers.bound_factor(np.zeros(1))
    a = rates[_FORWARD].sum(axis=0) / most_kg * least_factor
    b = rates[_RETURN].sum(axis=0) / most_kg * least_factor

    middle = (time + a - b) / 2
    discriminant = middle * middle - a * time
    half_width = np.sqrt(np.abs(discriminant)) + _ROUNDING * time
    possible = (discriminant > -_TINY) & (middle > 0) & (middle < time)

    first = np.searchsorted(problem.closes, middle - half_width)
    beyond = np.searchsorted(problem.opens, middle + half_width, "right")
    return first, np.where(possible, np.maximum(beyond - first, 0), 0)


def _least_fuel(problem: PairProblem, rates: Floats, ahead: Floats, maneuver: Ints, split: Floats) -> Floats:
    """The sum of ρ·τ over the four trips of each `maneuver`, at its `split`."""
    return_time = problem.travel_time - split
    least_kg = np.zeros(len(split))
    for trip, time in enumerate([split, split, return_time, return_time]):
        least_kg += rates[trip][maneuver] * problem.transfers.inverse_time(ahead[trip][maneuver], time)
    return least_kg


def _fuel_at_likely_split(problem: PairProblem, columns: PairColumns, rates: Floats) -> Floats:
    """In the window of t = T·√A ÷ (√A + √B), where A/t + B/(T − t) is least."""
    forward_root = np.sqrt(rates[_FORWARD].sum(axis=0))
    return_root = np.sqrt(rates[_RETURN].sum(axis=0))
    split = problem.travel_time * forward_root / (forward_root + return_root + np.finfo(float).tiny)
    return problem.in_window(columns._replace(split=split)).fuel


def _in_two_halves(problem: PairProblem, columns: PairColumns, limit_kg: Floats) -> PairColumns:
    """`cheapest_under`, in less memory."""
    middle = columns.size // 2
    halves = slice(middle), slice(middle, None)
    return PairColumns.join([cheapest_under(problem, columns.take(half), limit_kg[half]) for half in halves])


def _rounded_up(fuel_kg: Floats) -> Floats:
    return fuel_kg * (1 + _ROUNDING) + _ROUNDING
