"""Times for groups and for tankers' routes alike, and a lower bound on their fuel at any times.

`timed` is quick, and is run on every group that pricing lists. `proven` searches all times. It is run on the
few groups that could change a proof.

Of the 10⁻⁴ of the fuel that "optimal" allows, half is `TOLERANCE`, and the rest is left for the master
problem. Branch and bound closes to a little under `TOLERANCE`, which leaves room for the margins of about
10⁻⁶ in the legs' own bounds. Off the equator those margins are some percent, so it is closed far less.
"""

from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.settings.timing import BOUNDING
from cep2p.search.timing.amounts import Outcome
from cep2p.search.timing.bounding import Bounds, bounded
from cep2p.search.timing.descent import coarse_steps, descend, descend_in_turn, polishing_steps
from cep2p.search.timing.groups import Groups
from cep2p.search.timing.queues import Guests, clash
from cep2p.search.timing.quick_bound import quick_bound_kg
from cep2p.search.timing.ring import TURNAROUND, Exponent, Ring
from cep2p.search.timing.sequences import Step
from cep2p.search.timing.tour import Tour

# Times count as the best if the bound is within this share of their fuel. Proofs are lowered by as much,
# which leaves half of the gap that "optimal" allows for the rest of the search.
TOLERANCE = 5e-5
_WORTH_RETIMING = 1e-6  # a smaller share of the fuel is within the margins of the legs' own bounds


class Timed(NamedTuple):
    """[group]"""

    times: Floats  # [group, exchange]: when each starts
    fuel_kg: Floats  # at those times; inf if they do not work
    bound_kg: Floats  # at any times


def timed(ring: Ring, groups: Groups) -> Timed:
    """Descent from the square-root rule, on estimated leg costs, and the quick bound."""
    times = quick_times(ring, groups)
    fuel_kg = outcome_at(ring, groups, times, ring.exponent).flyable_kg
    return Timed(times, fuel_kg, quick_bound_kg(ring, groups, fuel_kg))


def polished(ring: Ring, groups: Groups, known: Timed, which: Ints | None = None) -> Timed:
    """After further descents by parts of a period, on the true leg costs, until those gain no more. Only
    those in `which` are polished, if it is given."""
    times, fuel_kg = known.times.copy(), known.fuel_kg.copy()
    gaining = np.arange(groups.size) if which is None else which
    while groups.exchanges and len(gaining):
        some = groups.take(gaining)
        tried = _descended(ring, some, times[gaining], polishing_steps(ring), ring.exponent)
        tried_kg = outcome_at(ring, some, tried, ring.exponent).flyable_kg
        is_better = tried_kg < fuel_kg[gaining] * (1 - _WORTH_RETIMING)
        gaining = gaining[is_better]
        times[gaining], fuel_kg[gaining] = tried[is_better], tried_kg[is_better]
    return Timed(times, fuel_kg, known.bound_kg)


def proven(ring: Ring, groups: Groups, known: Timed, enough_kg: Floats) -> Timed:
    """With each bound raised to its group's least fuel, or to `enough_kg` if that is lower, as far as branch
    and bound can. Better times that turn up on the way are kept."""
    if not groups.exchanges:
        least_kg = outcome_at(ring, groups, known.times, ring.least_exponent).flyable_kg
        return known._replace(bound_kg=np.maximum(known.bound_kg, least_kg))
    if ring.transfers.longest_wait:  # the bound knows nothing of those waits, so it cannot lead to their dips
        known = polished(ring, groups, known, np.flatnonzero(known.fuel_kg < np.inf))
    # The bound ends one tolerance under what it is asked for, and must clear `enough_kg` despite rounding.
    enough_kg = enough_kg * (1 + 2 * _tolerance(ring))
    wanted_kg = np.minimum(known.fuel_kg, enough_kg)
    if groups.form != "hosts":
        return _updated(
            ring,
            groups,
            known,
            bounded(Tour(ring, groups), np.arange(groups.size), wanted_kg, _tolerance(ring)),
        )

    # Most hosts' guests do not get in each other's way, so their queue is left out at first.
    alone = _bounded_host(ring, groups, wanted_kg, in_turn=False)
    known = _updated(ring, groups, known, alone)
    wanted_kg = np.minimum(known.fuel_kg, enough_kg)
    is_open = known.bound_kg < wanted_kg * (1 - max(TOLERANCE, _tolerance(ring)))
    queued = np.flatnonzero(is_open & clash(alone.times, ring.docked + TURNAROUND))
    if len(queued) and groups.exchanges <= BOUNDING.most_reordered:
        some = groups.take(queued)
        in_turn = _bounded_host(ring, some, wanted_kg[queued], in_turn=True)
        updated = _updated(ring, some, Timed._make(each[queued] for each in known), in_turn)
        for field, values in zip(known, updated, strict=True):
            field[queued] = values
    return known


def quick_times(ring: Ring, groups: Groups) -> Floats:
    if not groups.exchanges:
        return np.zeros((groups.size, 0))
    stops = Guests.of(ring, groups) if groups.form == "hosts" else Tour(ring, groups)
    steps = coarse_steps(ring, groups.exchanges + 1)
    return _descended(ring, groups, stops.first_times(), steps, ring.estimated_exponent)


def outcome_at(ring: Ring, groups: Groups, times: Floats, exponent: Exponent) -> Outcome:
    if groups.form != "hosts":
        return Tour(ring, groups).outcome(times, exponent)
    outcome = Guests.of(ring, groups).outcome(times, exponent)
    return outcome._replace(short_kg=outcome.short_kg + clash(times, ring.headway))


def _descended(ring: Ring, groups: Groups, times: Floats, steps: list[Step], exponent: Exponent) -> Floats:
    if groups.form == "hosts":
        return descend_in_turn(Guests.of(ring, groups), times, steps, exponent)
    return descend(Tour(ring, groups), times, steps, exponent)[0]


def _tolerance(ring: Ring) -> float:
    """Where a leg may wait to turn its plane, its bound is some percent under its cost. It is then not worth
    closing the branch and bound to much less."""
    return BOUNDING.tilted_tolerance if ring.transfers.longest_wait else BOUNDING.tolerance_share * TOLERANCE


def _bounded_host(ring: Ring, groups: Groups, enough_kg: Floats, *, in_turn: bool) -> Bounds:
    """Over every choice of the guest that carries fuel away and, `in_turn`, every order of the queue."""
    count = groups.exchanges
    carriers = range(1 if groups.have_donor_hubs(ring) else count)
    ways = list(product(carriers, permutations(range(count)) if in_turn else [tuple(range(count))]))
    group = np.arange(groups.size).repeat(len(ways))
    carrier = np.tile([each for each, _ in ways], groups.size)
    order = np.tile([each for _, each in ways], (groups.size, 1))
    guests = Guests(ring, groups.take(group), carrier)
    if in_turn:
        guests = guests.queued(order, ring.docked + TURNAROUND)
    found = bounded(guests, group, enough_kg, _tolerance(ring))
    return found._replace(times=np.take_along_axis(found.times, order[found.sequence].argsort(axis=1), 1))


def _updated(ring: Ring, groups: Groups, known: Timed, found: Bounds) -> Timed:
    """With the new bounds, and with the new times where they truly burn less, as they are or after
    descent."""
    times, fuel_kg = known.times.copy(), known.fuel_kg.copy()
    for needs_descent in (False, True):
        promising = np.flatnonzero(found.promise_kg < fuel_kg * (1 - _WORTH_RETIMING))
        if not len(promising):
            break
        some, tried = groups.take(promising), found.times[promising]
        if needs_descent:
            tried = _descended(ring, some, tried, polishing_steps(ring), ring.exponent)
        tried_kg = outcome_at(ring, some, tried, ring.exponent).flyable_kg
        is_better = tried_kg < fuel_kg[promising]
        times[promising[is_better]], fuel_kg[promising[is_better]] = tried[is_better], tried_kg[is_better]
    return Timed(times, fuel_kg, np.minimum(np.maximum(known.bound_kg, found.bound_kg), fuel_kg))
