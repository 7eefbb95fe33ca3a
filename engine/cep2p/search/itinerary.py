"""From who meets whom, where and when, to legs with burns and exchanges with amounts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cep2p.model.errors import SolverError
from cep2p.model.plan import Leg, Maneuver
from cep2p.physics.amounts import Handover, best_amounts
from cep2p.physics.conics import Floats
from cep2p.physics.fuel import burned_share
from cep2p.physics.legs import Flown, Legs
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.problem import Problem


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

    `flights` has a row for each trip, in the transfer model's own terms.
    """

    problem: Problem
    meetings: tuple[Meeting, ...]
    trips: tuple[Trip, ...]
    flights: Floats

    @classmethod
    def of(cls, problem: Problem, meetings: Sequence[Meeting], ends: Mapping[int, int]) -> "Itinerary":
        """With the cheapest transfers. `ends` gives final slots; any other stays where it last met."""
        trips = _trips(problem, meetings, ends)
        flights = problem.transfers.flights(legs_of(trips)) if trips else np.zeros((0, 1))
        return cls(problem, tuple(meetings), tuple(trips), flights)

    @classmethod
    def of_pairs(cls, problem: Problem, columns: PairColumns) -> "Itinerary":
        """Maneuvers come in the order of their donors round the ring."""
        return cls.of(problem, *meetings_of(columns.take(np.argsort(columns.donor))))

    def with_flight(self, trip: int, flight: Floats) -> "Itinerary":
        flights = self.flights.copy()
        flights[trip] = flight
        return replace(self, flights=flights)

    @property
    def delta_v(self) -> Floats:
        return self.flights[:, 0]

    @property
    def fuel(self) -> Floats:
        """[meeting]: burned on the trips listed under it; inf if the itinerary cannot be flown."""
        if self._poured is None:
            return np.full(len(self.meetings), np.inf)
        under = [each.meeting for each in self.trips]
        return np.bincount(under, self._poured[1], len(self.meetings)).astype(float)

    def maneuvers(self) -> tuple[Maneuver, ...]:
        """With each leg's fuel as it is flown, which is as it was priced unless it could not be aimed so."""
        problem, poured = self.problem, self._poured
        flown = Flown(self.delta_v, [])
        if poured and self.trips:
            flown = problem.transfers.flown(legs_of(self.trips), self.flights)
            poured = poured if np.array_equal(flown.delta_v, self.delta_v) else self._pour(flown.delta_v)
        if poured is None:
            raise SolverError("a plan was withheld because its fuel does not add up")
        (amounts, burned), scenario, names = poured, problem.scenario, [each.name for each in problem.fleet]
        slot_deg, speeds = problem.slot_deg.tolist(), (flown.delta_v * scenario.speed_m_s).tolist()
        legs: list[list[Leg]] = [[] for _ in self.meetings]
        for trip, burns, speed, kg in zip(self.trips, flown.burns, speeds, burned, strict=True):
            route = slot_deg[trip.origin], slot_deg[trip.target]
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

    @cached_property
    def _poured(self) -> tuple[list[float], list[float]] | None:
        return self._pour(self.delta_v)

    def _pour(self, delta_v: Floats) -> tuple[list[float], list[float]] | None:
        """The amount for each meeting and the fuel for each trip."""
        bodies = self.problem.fleet_bodies
        exhaust = bodies.exhaust[[each.satellite for each in self.trips]]
        shares = burned_share(delta_v, exhaust).tolist()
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


def legs_of(trips: Sequence[Trip]) -> Legs:
    return Legs._make(map(np.array, zip(*(each[2:] for each in trips), strict=True)))


def meetings_of(pairs: PairColumns) -> tuple[list[Meeting], dict[int, int]]:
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
