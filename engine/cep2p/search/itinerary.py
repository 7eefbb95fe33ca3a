"""From who meets whom, where and when, to legs with burns and exchanges with amounts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cep2p.model.errors import SolverError
from cep2p.model.plan import Burn, Leg, Maneuver
from cep2p.physics.amounts import Handover, best_amounts
from cep2p.physics.conics import Floats
from cep2p.physics.fuel import burned_share
from cep2p.search.costs.problem import Columns, Problem


class Meeting(NamedTuple):
    """An exchange that starts at `time`, in periods. Satellites and slots are the problem's numbers."""

    giver: int
    taker: int
    slot: int
    time: float


class Trip(NamedTuple):
    """A leg that must be flown between `opens` and `closes`. One that is `late` ends as its window
    closes, and any other starts as it opens. One that `returns` follows its meeting, and is the last."""

    meeting: int
    returns: bool
    satellite: int
    origin: int
    target: int
    opens: float
    closes: float
    late: bool


@dataclass(frozen=True)
class Itinerary:
    """Meetings, with the trips between them. Each satellite's meetings are listed in time order.

    `flights` is [trip, 4]: the first burn's radial and along-track parts, the flight time, and a shift
    in time away from the end of the window that the trip keeps to.
    """

    problem: Problem
    meetings: tuple[Meeting, ...]
    trips: tuple[Trip, ...]
    flights: Floats

    @classmethod
    def of(cls, problem: Problem, meetings: Sequence[Meeting], ends: Mapping[int, int]) -> "Itinerary":
        """With the cheapest transfers. `ends` gives final slots; any other stays where it last met."""
        trips = _trips(problem, meetings, ends)
        origin, target = np.array([(each.origin, each.target) for each in trips], np.intp).reshape(-1, 2).T
        allowed = np.array([each.closes - each.opens for each in trips])
        flights = np.zeros((len(trips), 4))
        if trips:
            arcs = problem.transfers.arcs(problem.ahead(origin, target), np.maximum(allowed, 1e-9))
            fits = (arcs.perigee >= problem.transfers.floor) & (arcs.flight_time <= allowed + 1e-9)
            flights[:, :3] = np.where(fits, arcs[:3], np.nan).T
        return cls(problem, tuple(meetings), tuple(trips), flights)

    @classmethod
    def of_pairs(cls, problem: Problem, columns: Columns) -> "Itinerary":
        """Maneuvers come in the order of their donors round the ring."""
        return cls.of(problem, *meetings_of(columns.take(np.argsort(columns.donor))))

    def with_flight(self, trip: int, flight: Floats) -> "Itinerary":
        flights = self.flights.copy()
        flights[trip] = flight
        return replace(self, flights=flights)

    @property
    def delta_v(self) -> Floats:
        return 2 * np.hypot(self.flights[:, 0], self.flights[:, 1])

    @property
    def fuel(self) -> Floats:
        """[meeting]: burned on the trips listed under it; inf if the itinerary cannot be flown."""
        if self._poured is None:
            return np.full(len(self.meetings), np.inf)
        under = [each.meeting for each in self.trips]
        return np.bincount(under, self._poured[1], len(self.meetings)).astype(float)

    def maneuvers(self) -> tuple[Maneuver, ...]:
        if self._poured is None:
            raise SolverError("a plan was withheld because its fuel does not add up")
        problem, (amounts, burned) = self.problem, self._poured
        scenario, names = problem.scenario, [each.name for each in problem.fleet]
        slot_deg, speeds = problem.slot_deg.tolist(), (self.delta_v * scenario.speed_m_s).tolist()
        legs: list[list[Leg]] = [[] for _ in self.meetings]
        for trip, flight, speed, kg in zip(self.trips, self.flights.tolist(), speeds, burned, strict=True):
            route = slot_deg[trip.origin], slot_deg[trip.target]
            burns = self.burns(trip, flight)
            legs[trip.meeting].append(
                Leg(names[trip.satellite], "return" if trip.returns else "forward", *route, speed, kg, burns)
            )
        return tuple(
            Maneuver(
                names[giver],
                names[taker],
                slot_deg[slot],
                amount,
                time * scenario.period_s,
                (time + scenario.exchange_periods) * scenario.period_s,
                tuple(own),
            )
            for (giver, taker, slot, time), amount, own in zip(self.meetings, amounts, legs, strict=True)
        )

    def burns(self, trip: Trip, flight: Sequence[float]) -> tuple[Burn, Burn]:
        scenario = self.problem.scenario
        radial, along, time, shift = flight
        span = (
            (trip.closes - shift - time, trip.closes - shift)
            if trip.late
            else (trip.opens + shift, trip.opens + shift + time)
        )
        leaves, arrives = (min(max(each, trip.opens), trip.closes) * scenario.period_s for each in span)
        radial, along = radial * scenario.speed_m_s + 0.0, along * scenario.speed_m_s
        return Burn(leaves, radial, along), Burn(arrives, radial, -along)

    @cached_property
    def _poured(self) -> tuple[list[float], list[float]] | None:
        """The amount for each meeting and the fuel for each trip."""
        bodies = self.problem.fleet_bodies
        exhaust = bodies.exhaust[[each.satellite for each in self.trips]]
        shares = burned_share(self.delta_v, exhaust).tolist()
        keeps = {trip[:3]: 1 - share for trip, share in zip(self.trips, shares, strict=True)}
        handovers = [
            Handover(giver, taker, keeps.get((number, False, giver), 1), keeps.get((number, False, taker), 1))
            for number, (giver, taker, _, _) in enumerate(self.meetings)
        ]
        last = {satellite: kept for (_, returns, satellite), kept in keeps.items() if returns}
        amounts = best_amounts(bodies, handovers, last) if np.isfinite(shares).all() else None
        if amounts is None:
            return None
        mass, burned, done = bodies.start_kg.tolist(), [], 0
        for trip, share in zip(self.trips, shares, strict=True):
            while done < trip.meeting + trip.returns:
                mass[self.meetings[done].giver] -= amounts[done]
                mass[self.meetings[done].taker] += amounts[done]
                done += 1
            burned.append(mass[trip.satellite] * share)
            mass[trip.satellite] -= burned[-1]
        return amounts, burned


def meetings_of(pairs: Columns) -> tuple[list[Meeting], dict[int, int]]:
    """Each pair's meeting, and each partner's final slot."""
    donor, receiver, slot, donor_end, receiver_end, split, _ = (each.tolist() for each in pairs)
    ends = dict(zip(donor + receiver, donor_end + receiver_end, strict=True))
    return list(map(Meeting, donor, receiver, slot, split)), ends


def _trips(problem: Problem, meetings: Sequence[Meeting], ends: Mapping[int, int]) -> list[Trip]:
    """In the order of their meetings. The guests of one host come as late and go as soon as they can,
    except that the first may come early and the last may stay."""
    scenario, trips = problem.scenario, []
    last = {who: number for number, each in enumerate(meetings) for who in each[:2]}
    final_at = {(who, each.slot): number for number, each in enumerate(meetings) for who in each[:2]}
    where: dict[int, tuple[int, float]] = {}
    for number, (giver, taker, slot, time) in enumerate(meetings):
        pair, parted = (giver, taker), time + scenario.exchange_periods
        queued = any(who in where and where[who][0] == slot for who in pair)
        awaited = any(final_at[who, slot] > number for who in pair)
        for who in pair:
            origin, since = where.get(who, (int(problem.home[who]), 0.0))
            if origin != slot:
                trips.append(Trip(number, False, who, origin, slot, since, time, queued))
            where[who] = slot, parted
        for who in pair:
            if last[who] == number and (end := ends.get(who, slot)) != slot:
                trips.append(
                    Trip(number, True, who, slot, end, parted, scenario.duration_periods, not awaited)
                )
    return trips
