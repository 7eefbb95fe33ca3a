"""A local search for plans with groups: share out the final slots afresh, with every meeting kept.

Whoever travels may end in any slot that a traveller has left. With the meetings fixed, that is an assignment
problem, whose costs are estimated by the square-root rule of `timing/ring.py`.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.search.choice import Choice
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.settings.groups import FINAL_SLOTS
from cep2p.search.timing.groups import in_batches
from cep2p.search.timing.optimiser import timed
from cep2p.search.timing.ring import Ring


class _Traveller(NamedTuple):
    who: int
    stops: list[int]  # the slots in which it meets others
    end: int
    ready: float = 0.0


def with_best_final_slots(ring: Ring, problem: PairProblem, choice: Choice) -> Choice | None:
    """Whoever cannot afford its new slot keeps the old one, and the rest try again. None if that fails."""
    travellers = _travellers(ring, choice)
    if len(travellers) < 2:
        return None
    who, cost = [each.who for each in travellers], _estimated_fuel(ring, travellers)
    for _ in range(FINAL_SLOTS.attempts):
        ends = [travellers[each].end for each in linear_sum_assignment(cost)[1]]
        other = _with_ends(ring, problem, choice, dict(zip(who, ends, strict=True)))
        failed = other.pairs.take(~np.isfinite(other.pairs.fuel))
        stuck = [*failed.donor, *failed.receiver]
        stuck += [
            member for each in other.groups if each.fuel == np.inf for member in (each.hub, *each.partners)
        ]
        if not stuck:
            return other
        cost[np.isin(who, stuck)[:, None] & ~np.eye(len(who), dtype=bool)] = np.inf
    return None


def gone_home(ring: Ring, problem: PairProblem, choice: Choice) -> Choice:
    """The same meetings with everyone ending at home, whether or not it can afford to."""
    return _with_ends(ring, problem, choice, {each: each for each in range(ring.size)})


def _travellers(ring: Ring, choice: Choice) -> list[_Traveller]:
    """The satellites of the constellation that have a last leg."""
    pairs, travellers = choice.pairs, []
    for partners, ends in ((pairs.donor, pairs.donor_end), (pairs.receiver, pairs.receiver_end)):
        for who, slot, end in zip(partners.tolist(), pairs.slot.tolist(), ends.tolist(), strict=True):
            if who != slot and slot != end:
                travellers.append(_Traveller(who, [slot], end))
    for group in choice.groups:
        stops = [group.hub] if group.form == "hosts" else list(group.partners)
        if group.form == "fetches":
            stops.insert(0, int(ring.problem.home[group.tanker]))
        if stops and group.hub < ring.size:
            travellers += [
                _Traveller(who, stops, end, group.ready)
                for who, end in zip(group.movers, group.ends, strict=True)
            ]
    return travellers


def _estimated_fuel(ring: Ring, travellers: list[_Traveller]) -> Floats:
    """[traveller, the traveller whose end it takes]"""
    who, end = np.array([each.who for each in travellers]), np.array([each.end for each in travellers])
    last = np.array([each.stops[-1] for each in travellers])
    legs = [
        (number, *leg) for number, each in enumerate(travellers) for leg in pairwise([each.who, *each.stops])
    ]
    traveller, origin, target = np.array(legs).T
    flown = np.bincount(traveller, ring.terms_between(origin, target)[0])

    sqrt_phasing, turning = ring.terms_between(last[:, None], end)
    time = np.maximum(ring.duration - np.array([each.ready for each in travellers]), 1e-3)[:, None]
    weight = (ring.bodies.least_kg / ring.bodies.exhaust)[who, None]
    fuel_kg = weight * ((flown[:, None] + sqrt_phasing) ** 2 / time + turning)
    return np.where((last[:, None] != end) & ring.rules.may_end(who[:, None], end), fuel_kg, np.inf)


def _with_ends(ring: Ring, problem: PairProblem, choice: Choice, ends: dict[int, int]) -> Choice:
    """Timed again. Anyone who is not in `ends` keeps its own."""

    def new_ends(movers: Iterable[int], old: Iterable[int]) -> tuple[int, ...]:
        return tuple(ends.get(who, end) for who, end in zip(movers, old, strict=True))

    pairs = choice.pairs
    if pairs.size:
        donor_end = np.array(new_ends(pairs.donor, pairs.donor_end))
        receiver_end = np.array(new_ends(pairs.receiver, pairs.receiver_end))
        pairs = problem.at_best_split(pairs.donor, pairs.receiver, pairs.slot, (donor_end, receiver_end))

    groups = [each for each in choice.groups if new_ends(each.movers, each.ends) == each.ends]
    changed = [
        each._replace(ends=new_ends(each.movers, each.ends)) for each in choice.groups if each not in groups
    ]
    for places, batch in in_batches(ring, changed):
        found = timed(ring, batch)
        for place, times, fuel_kg in zip(
            places.tolist(), found.times.tolist(), found.fuel_kg.tolist(), strict=True
        ):
            groups.append(changed[place]._replace(times=tuple(times), fuel=fuel_kg))
    return replace(choice, pairs=pairs, groups=tuple(groups))
