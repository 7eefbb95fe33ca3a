"""From chosen columns to maneuvers with burns."""

from dataclasses import dataclass

import numpy as np

from cep2p.model.plan import Burn, Leg, Maneuver, Trip
from cep2p.physics.conics import Floats
from cep2p.physics.fuel import exchange, forward_fuel
from cep2p.search.problem import Columns, Ints, Problem

TRIPS: tuple[Trip, ...] = ("forward", "forward", "return", "return")


@dataclass(frozen=True)
class Itinerary:
    """Columns with their transfers. Arrays are [maneuver, leg]; the legs are the donor's and the
    receiver's forward trips, then their return trips.

    `shift` delays a forward trip from the start, or brings a return trip forward from the deadline.
    """

    problem: Problem
    columns: Columns
    radial: Floats
    along: Floats
    flight_time: Floats
    shift: Floats

    @classmethod
    def cheapest(cls, problem: Problem, columns: Columns) -> "Itinerary":
        """Maneuvers come in the order of their donors round the ring."""
        columns = columns.take(np.argsort(columns.donor))
        itinerary = cls(problem, columns, *np.zeros((4, columns.size, 4)))
        ahead = itinerary.ahead
        moves = ahead != 0
        arc = problem.transfers.arcs(ahead[moves], itinerary.allowed_time[moves])
        itinerary.radial[moves], itinerary.along[moves] = arc.radial, arc.along
        itinerary.flight_time[moves] = arc.flight_time
        return itinerary

    @property
    def arrays(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.radial, self.along, self.flight_time, self.shift

    def take(self, index: Ints) -> "Itinerary":
        return Itinerary(self.problem, self.columns.take(index), *(each[index] for each in self.arrays))

    @property
    def satellite(self) -> Ints:
        return np.stack([self.columns.donor, self.columns.receiver] * 2, axis=1)

    @property
    def route(self) -> tuple[Ints, Ints]:
        donor, receiver, slot, donor_end, receiver_end = self.columns[:5]
        return np.stack([donor, receiver, slot, slot], axis=1), np.stack(
            [slot, slot, donor_end, receiver_end], axis=1
        )

    @property
    def ahead(self) -> Floats:
        return self.problem.ahead(*self.route)

    @property
    def allowed_time(self) -> Floats:
        split = self.columns.split
        return np.stack([split, split] + [self.problem.travel_time - split] * 2, axis=1)

    @property
    def delta_v(self) -> Floats:
        return 2 * np.hypot(self.radial, self.along)

    def fuel(self) -> tuple[Floats, Floats, Floats]:
        """Each maneuver's exchange, its fuel by leg, and its total: inf if it cannot be flown."""
        problem, satellite, delta_v = self.problem, self.satellite, self.delta_v
        forward = forward_fuel(problem.bodies.take(satellite[:, :2]), delta_v[:, :2])
        donor, receiver = (problem.docked(satellite[:, i], forward[:, i], delta_v[:, i + 2]) for i in (0, 1))
        given, back = exchange(donor, receiver, problem.bodies.full_kg[self.columns.receiver])
        with np.errstate(invalid="ignore"):
            returns = (donor.mass_kg - given) * donor.share, (receiver.mass_kg + given) * receiver.share
        return given, np.column_stack([forward, *returns]), forward.sum(axis=1) + back

    def maneuvers(self) -> tuple[Maneuver, ...]:
        scenario = self.problem.scenario
        period, speed, deadline = scenario.period_s, scenario.speed_m_s, scenario.duration_s
        given, fuel, _ = self.fuel()
        flight, shift = self.flight_time * period, self.shift * period
        docks = np.maximum(self.columns.split * period, (shift + flight)[:, :2].max(axis=1))
        undocks = docks + scenario.exchange_periods * period
        leaves = np.hstack([shift[:, :2], np.maximum(deadline - (shift + flight)[:, 2:], undocks[:, None])])
        arrives = np.hstack([(shift + flight)[:, :2], deadline - shift[:, 2:]])
        origin, target = (self.problem.slot_deg[each] for each in self.route)
        table = np.stack(
            [origin, target, self.delta_v * speed, fuel, leaves, arrives, self.radial, self.along], -1
        )
        table[..., 6:] *= speed
        maneuvers = []
        for index, (pair, rows) in enumerate(zip(self.satellite.tolist(), table.tolist(), strict=True)):
            names = [self.problem.satellites[each].name for each in pair]
            legs = tuple(
                _leg(*each) for each in zip(names, TRIPS, rows, strict=True) if each[2][0] != each[2][1]
            )
            docked = float(docks[index]), float(undocks[index])
            maneuvers.append(Maneuver(names[0], names[1], rows[0][1], float(given[index]), *docked, legs))
        return tuple(maneuvers)


def _leg(satellite: str, trip: Trip, row: list[float]) -> Leg:
    origin, target, delta_v, fuel, leaves, arrives, radial, along = row
    burns = Burn(leaves, radial + 0.0, along), Burn(arrives, radial + 0.0, -along)
    return Leg(satellite, trip, origin, target, delta_v, fuel, burns)
