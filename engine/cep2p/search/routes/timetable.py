"""From chosen pairs and groups to an itinerary: when each tanker meets each of those that it fills.

The times come from dynamic programming over a few options round each present time, again and again.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints, Legs
from cep2p.search.groups.master import Choice, Group
from cep2p.search.itinerary import Itinerary, Meeting, meetings_of
from cep2p.search.routes.estimates import Estimator, Routes
from cep2p.search.timing.descent import FAILING, costs_at, costs_of, on_the_period, penalty
from cep2p.search.timing.ring import UNFLYABLE, Ring
from cep2p.search.timing.stars import Form, Stars

_NEARBY = np.array([0.0, -1, 1, -2, 2])
_MOST_PASSES = 25


def scheduled(estimator: Estimator, choice: Choice, routes: Routes | None) -> Itinerary:
    """Groups come in the order of their hubs round the ring, and then each tanker's."""
    ring, (paired, ends) = estimator.ring, meetings_of(choice.pairs)
    blocks = {each.giver: [each] for each in paired}
    own = [each for each in choice.groups if each.tanker < 0]
    for group, times in zip(own, _times(ring, own, np.zeros(len(own))), strict=True):
        blocks[group.hub] = sorted(_meetings(ring, group, times), key=lambda each: each.time)
    for group in choice.groups:
        ends.update(zip(group.movers, group.ends, strict=True))
    visits = dict(zip(ring.mobile, routes.visits, strict=True)) if routes else {}
    for tanker in ring.tankers:
        calls = {each.hub: each for each in choice.groups if each.tanker == tanker}
        if not calls:
            continue
        if routes and visits.get(tanker):
            served = [calls[each] for each in visits[tanker] if each in calls]
            tours = {
                end: _touring(estimator, tanker, served, end, routes.tail)
                for end in _parking(ring, tanker, served[-1].hub, ends)
            }
            ends[tanker] = min(tours, key=lambda end: tours[end][1])
            starts, slots = tours[ends[tanker]][0], [each.hub for each in served]
        else:
            served = list(calls.values())
            starts, slots = _hosting(ring, served), [int(ring.problem.home[tanker])] * len(served)
        block = [
            Meeting(tanker, each.hub, at, time)
            for each, at, time in zip(served, slots, starts.tolist(), strict=True)
        ]
        for group, times in zip(served, _times(ring, served, starts + ring.docked), strict=True):
            block += _meetings(ring, group, times)
        blocks[tanker] = sorted(block, key=lambda each: each.time)
    return Itinerary.of(ring.problem, [each for hub in sorted(blocks) for each in blocks[hub]], ends)


def _meetings(ring: Ring, group: Group, times: Sequence[float]) -> Iterator[Meeting]:
    for partner, time in zip(group.partners, times, strict=True):
        pair = (partner, group.hub) if partner < len(ring.donors) else (group.hub, partner)
        yield Meeting(*pair, group.hub if group.form == "hosts" else partner, time)


def _batches(groups: Sequence[Group], ready: Floats) -> Iterator[tuple[Ints, Stars]]:
    """Like groups together, one star for each of its `ready` times [group, option]. A tanker has been met."""
    alike: dict[object, list[int]] = {}
    for number, each in enumerate(groups):
        alike.setdefault((each.form, len(each.partners)), []).append(number)
    for numbers in alike.values():
        form, *fields = zip(*(groups[each][:5] for each in numbers), strict=True)
        hub, partners, ends, tanker = (
            np.array(each, np.intp).repeat(ready.shape[1], axis=0) for each in fields
        )
        fetched = form[0] == "fetches"
        kind: Form = "relays" if fetched else form[0]
        origin = tanker if fetched else hub
        yield np.array(numbers), Stars(kind, hub, partners, ends, tanker, origin, ready[numbers].ravel())


def _times(ring: Ring, groups: Sequence[Group], ready: Floats) -> list[list[float]]:
    """[group, partner]: when each exchange starts. A group keeps its own times unless descent finds
    better."""
    found: list[list[float]] = [[] for _ in groups]
    for numbers, stars in _batches(groups, ready[:, None]):
        costs, partners = costs_of(ring, stars), stars.partners.shape[1]
        if partners:
            own = costs_at(ring, stars, np.array([groups[each].times[-partners:] for each in numbers]))
            costs.times[own.fuel < costs.fuel] = own.times[own.fuel < costs.fuel]
        for number, times in zip(numbers, costs.times.tolist(), strict=True):
            found[number] = times
    return found


def _errands(ring: Ring, groups: Sequence[Group], starts: Floats) -> Floats:
    """[group, option]: what it burns, with penalties, if its exchange with the tanker starts then."""
    cost = np.empty(starts.shape)
    for numbers, stars in _batches(groups, starts + ring.docked):
        cost[numbers] = costs_of(ring, stars).score.reshape(len(numbers), -1)
    if groups[0].form == "fetches":
        hub = np.array([each.hub for each in groups])[:, None]
        body = ring.bodies.take(hub)
        legs = Legs.of(hub, hub, ring.problem.home[groups[0].tanker], 0.0, starts, True)
        arrives = body.start_kg * np.exp(-ring.exponent(legs))
        cost += body.start_kg - arrives + penalty(body.dry_kg - arrives)
    return cost


def _parking(ring: Ring, tanker: int, last: int, ends: Mapping[int, int]) -> list[int]:
    """The nearest free slots. Whole revolutions may fit one that is a little farther better."""
    slots = np.setdiff1d(ring.parking(tanker), list(ends.values()))
    effort, toll = ring.transfers.bound_terms(np.array(last), slots, ring.tour_time)
    effort = effort + toll * ring.tour_time
    return [
        int(slots[each]) for each in np.argsort(effort, kind="stable")[:3] if effort[each] <= 2 * effort.min()
    ]


def _touring(
    estimator: Estimator, tanker: int, served: Sequence[Group], end: int, tail: float
) -> tuple[Floats, float]:
    """The times, and about what they cost."""
    ring, route = estimator.ring, np.array([each.hub for each in served])
    sketch, path = estimator.sketch(tanker, route, tail), np.array([ring.problem.home[tanker], *route, end])
    ahead, late = ring.transfers.ahead(path[:-1], path[1:]), np.arange(len(route) + 1) == len(route)
    times = on_the_period(ring, ahead[None], sketch.times[None], np.zeros(1))[0]
    stages = [(ring.rough, step, _MOST_PASSES) for step in ring.steps(len(ahead), fine=True)]
    if ring.rough is not ring:  # the true prices are slow, and rise and fall within a period
        stages = [*(each for each in stages if each[1] >= 0.5), (ring, 0.21, 2), (ring, 0.07, 1)]
    for prices, step, passes in stages:
        for _ in range(passes):
            # Fuel burned late must be carried until then, which makes later legs dearer than their mass.
            leaves, arrives = np.append(0, times + ring.docked), np.append(times, ring.duration)
            exponent = ring.rough.exponent(Legs.of(tanker, path[:-1], path[1:], leaves, arrives, late))
            exponent = np.minimum(exponent, 0.2)
            weights = sketch.weights * np.exp(exponent.cumsum() - exponent.sum() - exponent / 2)
            options = times[:, None] + step * _NEARBY
            edges = np.vstack(
                [np.full(len(_NEARBY), -ring.docked), options, np.full(len(_NEARBY), ring.duration)]
            )
            origin, target, keeps = (each[:, None, None] for each in (path[:-1], path[1:], late))
            legs = prices.exponent(
                Legs.of(tanker, origin, target, edges[:-1, :, None] + ring.docked, edges[1:, None], keeps)
            )
            legs *= np.where(legs >= UNFLYABLE, 1e7, 1)
            before, (times, cost) = (
                times,
                _cheapest(options, _errands(prices, served, options), weights[:, None, None] * legs),
            )
            if (times == before).all():
                break
    return times, cost


def _hosting(ring: Ring, served: Sequence[Group]) -> Floats:
    """Each guest's own best time if they do not clash, and otherwise the better of two ways to queue."""
    wanted = np.array([each.times[0] for each in served])
    if (np.diff(np.sort(wanted)) >= ring.pitch).all():
        return wanted
    queues = (_dearest_first(ring.rough, served, wanted), _in_turns(ring.rough, served))
    eased = (_eased(ring.rough, served, wanted, each) for each in queues if each is not None)
    times = min(eased, key=lambda each: each[1])[0]
    if ring.rough is not ring and (_errands(ring, served, times[:, None]) >= FAILING).any():
        return _eased(ring, served, wanted, times)[0]
    return times


def _dearest_first(ring: Ring, served: Sequence[Group], wanted: Floats) -> Floats | None:
    """Each in turn takes the best of its nearby whole-period times that is still free."""
    options = wanted[:, None] + np.arange(-8, 9)
    cost, times = _errands(ring, served, options), np.full(len(served), np.inf)
    for number in np.argsort([-each.fuel for each in served], kind="stable"):
        free = (np.abs(options[number, :, None] - times) >= ring.pitch).all(axis=1)
        if not free.any():
            return None
        times[number] = options[number, np.where(free, cost[number], np.inf).argmin()]
    return times


def _in_turns(ring: Ring, served: Sequence[Group]) -> Floats:
    """The mission is cut into turns, and they are shared out by assignment."""
    count, travel = len(served), ring.duration - ring.docked
    pitch = max(ring.pitch, travel / (8 * count))
    turns = max(count, int(travel / pitch))
    times = travel / 2 + pitch * (np.arange(turns) - (turns - 1) / 2)
    sampled = times[np.unique(np.linspace(0, turns - 1, 40).round().astype(int))]
    cost = _errands(ring, served, np.tile(sampled, (count, 1)))
    return times[linear_sum_assignment([np.interp(times, sampled, each) for each in cost])[1]]


def _eased(ring: Ring, served: Sequence[Group], wanted: Floats, times: Floats) -> tuple[Floats, float]:
    """In the same order, with each guest nearer to a time that suits it or close behind the one before."""
    order, cost = np.argsort(times), np.inf
    served, wanted, times = [served[each] for each in order], wanted[order], times[order]
    for _ in range(_MOST_PASSES // 3):
        suits = (wanted + np.round(times - wanted))[:, None] + _NEARBY[:3]
        own = np.column_stack([times, suits])
        pitch = ring.pitch + 1e-12
        options = np.hstack(
            [
                own,
                np.roll(own, 1, axis=0) + pitch,
                np.roll(own, -1, axis=0) - pitch,
                times[:, None] + _NEARBY[1:3],
            ]
        )
        clash = np.where(options[1:, None] - options[:-1, :, None] >= ring.pitch - 1e-9, 0, np.inf)
        free = np.zeros((1, *clash.shape[1:]))
        before, (times, cost) = (
            cost,
            _cheapest(options, _errands(ring, served, options), np.vstack([free, clash, free])),
        )
        if cost > before * (1 - 1e-4):
            break
    return times[np.argsort(order)], cost


def _cheapest(options: Floats, own: Floats, between: Floats) -> tuple[Floats, float]:
    """One option for each call. `between` [call + 1, option before, option after] includes both ends."""
    cost, came_from = between[0, 0] + own[0], []
    for call in range(1, len(options)):
        through = cost[:, None] + between[call]
        came_from.append(through.argmin(axis=0))
        cost = through.min(axis=0) + own[call]
    cost = cost + between[-1, :, 0]
    chosen = [int(np.argmax(cost <= cost.min() * (1 + 1e-12)))]
    for each in reversed(came_from):
        chosen.append(int(each[chosen[-1]]))
    return options[np.arange(len(options)), chosen[::-1]], float(cost.min())
