"""Sharing out the vacated slots afresh among those that travel, with every meeting kept."""

from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.groups.master import Choice
from cep2p.search.timing.descent import costs_of
from cep2p.search.timing.ring import Ring
from cep2p.search.timing.stars import Stars

_ATTEMPTS = 4


def with_best_final_slots(ring: Ring, choice: Choice, ready: dict[int, float]) -> Choice | None:
    """By assignment on estimates. Whoever cannot afford its new slot keeps the old one, and the rest try
    again. `ready` is when each hub that a tanker visits may leave."""
    who, old_end, cost = _travellers(ring, choice, ready)
    ends = dict(zip(who.tolist(), old_end.tolist(), strict=True))
    for _ in range(_ATTEMPTS if len(who) > 1 else 0):
        ends.update(zip(who.tolist(), old_end[linear_sum_assignment(cost)[1]].tolist(), strict=True))
        other = _with_ends(ring, choice, ends, ready)
        pairs = other.pairs.take(~np.isfinite(other.pairs.fuel))
        stuck = [*pairs.donor, *pairs.receiver]
        stuck += [x for each in other.groups if each.fuel == np.inf for x in (each.hub, *each.partners)]
        if not stuck:
            return other
        cost[np.isin(who, stuck)[:, None] & ~np.eye(len(who), dtype=bool)] = np.inf
    return None


def gone_home(ring: Ring, choice: Choice, ready: dict[int, float]) -> Choice:
    """The same meetings with everyone ending at home, whether or not it can."""
    return _with_ends(ring, choice, {each: each for each in range(ring.size)}, ready)


def _travellers(ring: Ring, choice: Choice, ready: dict[int, float]) -> tuple[Ints, Ints, Floats]:
    """Each with its present end, and [traveller, end] its estimated fuel."""
    pairs, home = choice.pairs, ring.problem.home.tolist()
    routes = [  # slots, from its home to its end
        [who, slot, end]
        for own, ends in ((pairs.donor, pairs.donor_end), (pairs.receiver, pairs.receiver_end))
        for who, slot, end in zip(own.tolist(), pairs.slot.tolist(), ends.tolist(), strict=True)
        if who != slot != end
    ]
    for each in choice.groups:
        stops = [each.hub] if each.form == "hosts" else list(each.partners)
        stops = [home[each.tanker]] * (each.form == "fetches") + stops
        routes += [[who, *stops, end] for who, end in zip(each.movers, each.ends, strict=True) if stops]
    who, last, end = (np.array([each[place] for each in routes], np.intp) for place in (0, -2, -1))

    ways = np.array([(n, *leg) for n, each in enumerate(routes) for leg in pairwise(each[:-1])], np.intp)
    owner, origin, target = ways.reshape(-1, 3).T
    spent = np.bincount(
        owner, np.sqrt(ring.transfers.bound_terms(origin, target, ring.usual_time).phasing), len(who)
    )
    effort, toll = ring.transfers.bound_terms(last[:, None], end, ring.usual_time)
    time = np.maximum(ring.duration - np.array([ready.get(each, 0.0) for each in who.tolist()]), 1e-3)
    weight = (ring.bodies.least_kg / ring.bodies.exhaust)[who] / time
    cost = weight[:, None] * ((spent[:, None] + np.sqrt(effort)) ** 2 + toll * time[:, None])
    return who, end, np.where((last[:, None] != end) & ring.rules.may_end(who[:, None], end), cost, np.inf)


def _with_ends(ring: Ring, choice: Choice, ends: dict[int, int], ready: dict[int, float]) -> Choice:
    pairs, groups = choice.pairs, []
    if pairs.size:
        first, second = (
            np.array([ends.get(*each) for each in zip(who.tolist(), old.tolist(), strict=True)])
            for who, old in ((pairs.donor, pairs.donor_end), (pairs.receiver, pairs.receiver_end))
        )
        pairs = ring.problem.at_best_split(pairs.donor, pairs.receiver, pairs.slot, (first, second))
    for each in choice.groups:
        own = tuple(ends.get(*pair) for pair in zip(each.movers, each.ends, strict=True))
        if own != each.ends:
            hub, partners, targets, tanker = (
                np.array([x], np.intp) for x in (each.hub, each.partners, own, each.tanker)
            )
            leaves = np.array([ready.get(each.hub, 0.0)])
            costs = costs_of(ring, Stars(each.form, hub, partners, targets, tanker, hub, leaves))
            times, fuel, drawn = tuple(costs.times[0].tolist()), float(costs.fuel[0]), float(costs.drawn[0])
            each = each._replace(ends=own, times=times, fuel=fuel, drawn=drawn)
        groups.append(each)
    return Choice(pairs, tuple(groups))
