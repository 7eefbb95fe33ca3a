"""From who meets whom, where and when, to legs with burns and exchanges with amounts.

A plan's columns fix its meetings and final slots, and those fix each satellite's trips. The transfer model
gives each trip's ΔV. A trip that starts with a mass m then burns m·(1 − e^(−ΔV/c)) by the rocket equation,
where c is the exhaust speed, and `physics/amounts.py` finds the amounts for which the total is least.
"""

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


class _Fuels(NamedTuple):
    amounts_kg: list[float]  # [meeting]
    burned_kg: list[float]  # [trip]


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
    def ends(self) -> dict[int, int]:
        """The final slots of those that move on after their last meeting."""
        return {each.satellite: each.target for each in self.trips if each.returns}

    @property
    def delta_v(self) -> Floats:
        return self.flights[:, 0]

    @property
    def fuel(self) -> Floats:
        """[meeting]: burned on the trips listed under it; inf if the itinerary cannot be flown."""
        if self._fuels is None:
            return np.full(len(self.meetings), np.inf)
        under = [each.meeting for each in self.trips]
        return np.bincount(under, self._fuels.burned_kg, len(self.meetings)).astype(float)

    def maneuvers(self) -> tuple[Maneuver, ...]:
        """With each leg's fuel as it is flown, which is as it was priced unless it could not be aimed so."""
        problem, scenario, fuels = self.problem, self.problem.scenario, self._fuels
        flown = Flown(self.delta_v, [])
        if fuels and self.trips:
            flown = problem.transfers.flown(legs_of(self.trips), self.flights)
            if not np.array_equal(flown.delta_v, self.delta_v):
                fuels = self._fuels_for(flown.delta_v)
        if fuels is None:
            raise SolverError("a plan was withheld because its fuel does not add up")

        names, slot_deg = [each.name for each in problem.fleet], problem.slot_deg.tolist()
        speeds_m_s = (flown.delta_v * scenario.speed_m_s).tolist()
        legs: list[list[Leg]] = [[] for _ in self.meetings]
        for trip, burns, speed, kg in zip(self.trips, flown.burns, speeds_m_s, fuels.burned_kg, strict=True):
            route = slot_deg[trip.origin], slot_deg[trip.target]
            legs[trip.meeting].append(
                Leg(names[trip.satellite], "return" if trip.returns else "forward", *route, speed, kg, burns)
            )
        return tuple(
            Maneuver(
                names[meeting.giver],
                names[meeting.taker],
                slot_deg[meeting.slot],
                amount_kg,
                meeting.time * scenario.period_s,
                (meeting.time + scenario.exchange_periods) * scenario.period_s,
                tuple(own_legs),
            )
            for meeting, amount_kg, own_legs in zip(self.meetings, fuels.amounts_kg, legs, strict=True)
        )

    @cached_property
    def _fuels(self) -> _Fuels | None:
        return self._fuels_for(self.delta_v)

    def _fuels_for(self, delta_v: Floats) -> _Fuels | None:
        """None if no amounts will do."""
        bodies = self.problem.fleet_bodies
        shares = burned_share(delta_v, bodies.exhaust[[each.satellite for each in self.trips]]).tolist()
        if not np.isfinite(shares).all():
            return None
        kept_before: dict[tuple[int, int], float] = {}  # by meeting and satellite
        kept_at_end: dict[int, float] = {}
        for trip, share in zip(self.trips, shares, strict=True):
            if trip.returns:
                kept_at_end[trip.satellite] = 1 - share
            else:
                kept_before[trip.meeting, trip.satellite] = 1 - share
        handovers = [
            Handover(giver, taker, kept_before.get((number, giver), 1), kept_before.get((number, taker), 1))
            for number, (giver, taker, _, _) in enumerate(self.meetings)
        ]
        amounts_kg = best_amounts(bodies, handovers, kept_at_end)
        if amounts_kg is None:
            return None

        mass_kg, burned_kg, done = bodies.start_kg.tolist(), [], 0
        for trip, share in zip(self.trips, shares, strict=True):
            meetings_before = trip.meeting + 1 if trip.returns else trip.meeting
            for meeting, amount_kg in zip(
                self.meetings[done:meetings_before], amounts_kg[done:], strict=False
            ):
                mass_kg[meeting.giver] -= amount_kg
                mass_kg[meeting.taker] += amount_kg
            done = max(done, meetings_before)
            burned_kg.append(mass_kg[trip.satellite] * share)
            mass_kg[trip.satellite] -= burned_kg[-1]
        return _Fuels(amounts_kg, burned_kg)


def legs_of(trips: Sequence[Trip]) -> Legs:
    fields = [(x.satellite, x.origin, x.target, x.opens, x.closes, x.late) for x in trips]
    return Legs._make(map(np.array, zip(*fields, strict=True)))


def meetings_of(pairs: PairColumns) -> tuple[list[Meeting], dict[int, int]]:
    """Each pair's meeting, and each partner's final slot."""
    donor, receiver, slot, donor_end, receiver_end, split, _ = (each.tolist() for each in pairs)
    ends = dict(zip(donor + receiver, donor_end + receiver_end, strict=True))
    return list(map(Meeting, donor, receiver, slot, split)), ends


def _trips(problem: Problem, meetings: Sequence[Meeting], ends: Mapping[int, int]) -> list[Trip]:
    """In the order of their meetings. The guests of one host come as late and go as soon as they can,
    except that the first may come early and the last may stay."""
    scenario, trips = problem.scenario, []
    last_meeting: dict[int, int] = {}
    last_meeting_in: dict[tuple[int, int], int] = {}  # by satellite and slot
    for number, meeting in enumerate(meetings):
        for who in (meeting.giver, meeting.taker):
            last_meeting[who] = last_meeting_in[who, meeting.slot] = number

    last_seen: dict[int, tuple[int, float]] = {}  # the slot of each one's latest meeting, and when that ended
    for number, (giver, taker, slot, time) in enumerate(meetings):
        partners, parted = (giver, taker), time + scenario.exchange_periods
        follows_a_guest = any(who in last_seen and last_seen[who][0] == slot for who in partners)
        is_last_guest = all(last_meeting_in[who, slot] == number for who in partners)
        for who in partners:
            origin, since = last_seen.get(who, (int(problem.home[who]), 0.0))
            if origin != slot:
                trips.append(Trip(number, False, who, origin, slot, since, time, late=follows_a_guest))
            last_seen[who] = slot, parted
        for who in partners:
            if last_meeting[who] == number and (end := ends.get(who, slot)) != slot:
                trips.append(
                    Trip(number, True, who, slot, end, parted, scenario.duration_periods, late=is_last_guest)
                )
    return trips
