"""From chosen columns to an itinerary: when each tanker meets each of those that it fills.

A column that a tanker fills was timed by itself. Here they are timed together, by the same descent as every
group: a touring tanker as a `Tour` whose stops have errands, and a parked one as a queue. An *errand* is all
that a satellite does with the tanker's fuel, and its cost depends on when it is filled.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints, Legs
from cep2p.search.choice import Choice
from cep2p.search.itinerary import Itinerary, Meeting, meetings_of
from cep2p.search.routes.estimates import RouteEstimator, Routes
from cep2p.search.routes.kind import nearest_parking, routes_of
from cep2p.search.settings.searches import TIMETABLE
from cep2p.search.timing.amounts import Outcome, penalty
from cep2p.search.timing.descent import coarse_steps, descend, polishing_steps
from cep2p.search.timing.groups import Group, Groups, in_batches
from cep2p.search.timing.optimiser import outcome_at, quick_times
from cep2p.search.timing.queues import clash, queue_options, queue_trellis
from cep2p.search.timing.ring import Exponent, Ring
from cep2p.search.timing.sequences import Step
from cep2p.search.timing.tour import Tour
from cep2p.search.timing.trellis import Trellis


def scheduled(estimator: RouteEstimator, choice: Choice, routes: Routes | None) -> Itinerary:
    """`routes` are those of the tankers that relays rely on. Maneuvers come in the order of their hubs."""
    ring, (paired, ends) = estimator.ring, meetings_of(choice.pairs)
    blocks = {each.giver: [each] for each in paired}
    own = [each for each in choice.groups if each.tanker < 0]
    for group, times in zip(own, _best_times(ring, own, np.zeros(len(own))), strict=True):
        blocks[group.hub] = list(_meetings(ring, group, times))
    for group in choice.groups:
        ends.update(zip(group.movers, group.ends, strict=True))

    visits = dict(zip(ring.mobile, routes.visits, strict=True)) if routes else {}
    for tanker in ring.tankers:
        filled = {each.hub: each for each in choice.groups if each.tanker == tanker}
        if not filled:
            continue
        if routes and visits.get(tanker):
            served = [filled[each] for each in visits[tanker] if each in filled]
            starts, ends[tanker] = _route_times(estimator, tanker, served, routes.tail, list(ends.values()))
            slots = [each.hub for each in served]
        else:
            served = list(filled.values())
            starts, slots = _queue_times(ring, served), [int(ring.problem.home[tanker])] * len(served)
        blocks[tanker] = [
            Meeting(tanker, group.hub, slot, time)
            for group, slot, time in zip(served, slots, starts.tolist(), strict=True)
        ]
        for group, times in zip(served, _best_times(ring, served, starts + ring.docked), strict=True):
            blocks[tanker] += _meetings(ring, group, times)
    meetings = [each for hub in sorted(blocks) for each in sorted(blocks[hub], key=lambda each: each.time)]
    return Itinerary.of(ring.problem, meetings, ends)


def _meetings(ring: Ring, group: Group, times: Sequence[float]) -> Iterator[Meeting]:
    for partner, time in zip(group.partners, times, strict=True):
        giver, taker = (partner, group.hub) if partner < len(ring.donors) else (group.hub, partner)
        yield Meeting(giver, taker, group.hub if group.form == "hosts" else partner, time)


def _from_then(ring: Ring, groups: Sequence[Group], ready: Floats) -> Iterator[tuple[Ints, Groups]]:
    """In batches, each as it goes on from `ready`. A hub that fetches has then met its tanker."""
    for places, batch in in_batches(ring, groups):
        if batch.form == "fetches":
            batch = batch._replace(form="relays", origin=ring.problem.home[batch.tanker])
        yield places, batch._replace(ready=ready[places])


def _best_times(ring: Ring, groups: Sequence[Group], ready: Floats) -> list[list[float]]:
    """[group, partner]: its own times, unless a fresh descent finds better."""
    found: list[list[float]] = [[] for _ in groups]
    for places, batch in _from_then(ring, groups, ready):
        if not batch.exchanges:
            continue
        own = np.array([groups[each].times[-batch.exchanges :] for each in places])
        fresh = quick_times(ring, batch)
        own_score, fresh_score = (outcome_at(ring, batch, each, ring.exponent).score for each in (own, fresh))
        best = np.where((own_score < fresh_score)[:, None], own, fresh)
        if batch.form == "relays" and ring.transfers.longest_wait:  # these have not been polished yet
            best, _ = descend(Tour(ring, batch), best, polishing_steps(ring), ring.exponent)
        for place, times in zip(places.tolist(), best.tolist(), strict=True):
            found[place] = times
    return found


class _Errands:
    """What each of one tanker's groups burns, with penalties, if its exchange with the tanker starts at a
    given time. Each answer takes a descent, so it is remembered."""

    def __init__(self, ring: Ring, groups: Sequence[Group], exponent: Exponent) -> None:
        self._ring, self._groups, self._exponent = ring, groups, exponent
        self._known: dict[tuple[int, float], float] = {}
        self.passed_on_kg = np.array([-ring.spare_kg[list(each.partners)].sum() for each in groups])

    def burned_kg(self, starts: Floats, which: Ints | None = None) -> Floats:
        """[group, option], for all the groups or for those in `which`."""
        which = np.arange(len(starts)) if which is None else which
        asked = list(zip(which.repeat(starts.shape[1]).tolist(), starts.ravel().tolist(), strict=True))
        if new := [each for each in dict.fromkeys(asked) if each not in self._known]:
            fuel_kg = self._computed(
                [self._groups[number] for number, _ in new], np.array([time for _, time in new])
            )
            self._known.update(zip(new, fuel_kg.tolist(), strict=True))
        return np.array([self._known[each] for each in asked]).reshape(starts.shape)

    def _computed(self, groups: list[Group], starts: Floats) -> Floats:
        ring, fuel_kg = self._ring, np.empty(len(groups))
        for places, batch in _from_then(ring, groups, starts + ring.docked):
            fuel_kg[places] = outcome_at(ring, batch, quick_times(ring, batch), self._exponent).score
        if groups[0].form == "fetches":
            hub = np.array([each.hub for each in groups])
            body = ring.bodies.take(hub)
            to_tanker = Legs.of(hub, hub, ring.problem.home[groups[0].tanker], 0.0, starts, late=True)
            arrives_kg = body.start_kg * np.exp(-self._exponent(to_tanker))
            fuel_kg += body.start_kg - arrives_kg + penalty(body.dry_kg - arrives_kg)
        return fuel_kg


def _route_times(
    estimator: RouteEstimator, tanker: int, served: list[Group], tail: float, taken: list[int]
) -> tuple[Floats, int]:
    """The times of its visits, and the slot in which it ends."""
    ring, route = estimator.ring, np.array([each.hub for each in served])
    has_errands = any(each.partners for each in served)
    estimated, true = (_Errands(ring, served, each) for each in (ring.estimated_exponent, ring.exponent))
    results = []
    for end in nearest_parking(ring, tanker, route[-1], taken):
        groups = routes_of(ring, tanker, route[None], np.array([end]))
        if has_errands:  # these start from the times that they were chosen for
            times = Tour(ring, groups).on_whole_laps(estimator.of_route(tanker, route, tail).times[None])
            steps = coarse_steps(ring, len(route) + 1)
            times, _ = descend(Tour(ring, groups, estimated), times, steps, ring.estimated_exponent)
        else:
            times = quick_times(ring, groups)
        tour = Tour(ring, groups, true if has_errands else None)
        times, score = descend(tour, times, polishing_steps(ring), ring.exponent)
        results.append((float(score[0]), times[0], end))
    _, times, end = min(results, key=lambda each: each[0])
    return times, end


@dataclass(frozen=True)
class _Queue:
    """A parked tanker's guests, in the order in which they dock, as one sequence of stops."""

    errands: _Errands
    order: Ints
    wanted: Floats  # [1, place]: the times that would suit them best alone
    headway: float

    def take(self, index: Ints) -> "_Queue":
        return self

    def outcome(self, times: Floats, exponent: Exponent) -> Outcome:
        fuel_kg = self.errands.burned_kg(times.T, self.order).sum(axis=0)
        return Outcome(fuel_kg, clash(times, self.headway).astype(float), np.zeros(1, bool))

    def options(self, times: Floats, step: Step) -> Floats:
        return queue_options(times, self.wanted, step, self.headway)

    def trellis(self, earliest: Floats, latest: Floats, fuel_kg: Floats, exponent: Exponent) -> Trellis:
        return queue_trellis(
            self.errands.burned_kg(earliest[0], self.order)[None], earliest, latest, fuel_kg, self.headway
        )


def _queue_times(ring: Ring, served: Sequence[Group]) -> Floats:
    """Each guest's own best time if they do not clash, and otherwise the better of two ways to queue."""
    wanted = np.array([each.times[0] for each in served])
    if not clash(wanted, ring.headway):
        return wanted

    def eased(errands: _Errands, times: Floats) -> tuple[float, Floats]:
        order = np.argsort(times)
        queue = _Queue(errands, order, wanted[order][None], ring.headway)
        better, score = descend(queue, times[order][None], [Step(1)], ring.exponent)
        return float(score[0]), better[0, np.argsort(order)]

    estimated = _Errands(ring, served, ring.estimated_exponent)
    starts = _dearest_first(ring, estimated, served, wanted), _in_turns(ring, estimated, len(served))
    _, times = min((eased(estimated, each) for each in starts if each is not None), key=lambda each: each[0])
    if not ring.transfers.whole_laps:  # only then do the estimates differ from the true costs
        _, times = eased(_Errands(ring, served, ring.exponent), times)
    return times


def _dearest_first(ring: Ring, errands: _Errands, served: Sequence[Group], wanted: Floats) -> Floats | None:
    """Each in turn takes the best time that is still free, a whole number of periods from the one it
    wants."""
    options = wanted[:, None] + np.arange(-TIMETABLE.most_shift, TIMETABLE.most_shift + 1)
    cost_kg, times = errands.burned_kg(options), np.full(len(served), np.inf)
    for guest in np.argsort([-each.fuel for each in served], kind="stable"):
        is_free = (np.abs(options[guest, :, None] - times) >= ring.headway).all(axis=1)
        if not is_free.any():
            return None
        times[guest] = options[guest, np.where(is_free, cost_kg[guest], np.inf).argmin()]
    return times


def _in_turns(ring: Ring, errands: _Errands, guests: int) -> Floats:
    """The mission is cut into turns, and they are shared out by assignment."""
    travel_time = ring.duration - ring.docked
    length = max(ring.headway, travel_time / (TIMETABLE.turns_a_guest * guests))
    turns = max(guests, int(travel_time / length))
    times = travel_time / 2 + length * (np.arange(turns) - (turns - 1) / 2)
    sampled = times[np.unique(np.linspace(0, turns - 1, TIMETABLE.sampled_turns).round().astype(int))]
    cost_kg = [np.interp(times, sampled, each) for each in errands.burned_kg(np.tile(sampled, (guests, 1)))]
    return times[linear_sum_assignment(cost_kg)[1]]
