"""A plan prepared for playing: where each satellite is, and what it holds, at any moment."""

from bisect import bisect_right
from collections.abc import Iterator
from copy import copy
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from cep2p.facade.flight import (
    Floats,
    MeanPaths,
    Paths,
    Stage,
    Timeline,
    Train,
    entries_of,
    has_finite_burns,
    rank,
    stages,
    timelines,
    trains,
)
from cep2p.facade.model import Leg, Plan, Satellite, Scenario
from cep2p.facade.text import Notation

# A tank steps down at each burn of a train of up to this many. In a longer one, the steps are too small to
# see, and it falls evenly.
_MOST_STEPS = 24


class Moment(NamedTuple):
    """`flow` is how far through an instantaneous exchange at `time_s` the picture is."""

    time_s: float = 0.0
    flow: float = 1.0


class Trip(NamedTuple):
    maneuver: int
    satellite: int
    leg: Leg
    number: int  # its place among the satellite's legs, from 1


class _Change(NamedTuple):
    """Of one tank. `after` is the exchange that it is, or that last came before it; or -1."""

    satellite: int
    after: int
    is_burn: bool
    start_s: float
    end_s: float
    before_kg: float
    after_kg: float


class Film:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.scenario = plan, plan.scenario
        self.index = {each.name: number for number, each in enumerate(plan.scenario.satellites)}
        self.timelines: list[Timeline] = timelines(plan)
        self.trips = sorted(
            (
                Trip(maneuver, satellite, leg, number)
                for satellite, line in enumerate(self.timelines)
                for number, (maneuver, leg) in enumerate(line.travels, 1)
            ),
            key=lambda trip: (
                trip.maneuver,
                trip.leg.trip,
                trip.leg.satellite != plan.maneuvers[trip.maneuver].donor,
            ),
        )
        # [maneuver, 2]: its donor and its receiver.
        self.pairs = np.array(
            [(self.index[m.donor], self.index[m.receiver]) for m in plan.maneuvers], int
        ).reshape(-1, 2)
        # [trip, 2]: when each leaves and arrives.
        self.spans = np.array([(t.leg.burns[0].time_s, t.leg.burns[-1].end_s) for t in self.trips]).reshape(
            -1, 2
        )
        self._docked = np.array([(m.exchange_start_s, m.exchange_end_s) for m in plan.maneuvers]).reshape(
            -1, 2
        )

    def revised(self, newer: "Film") -> "Film":
        """The film to show for a newer plan: this very one, if nothing that is drawn has changed."""
        drawn = attrgetter("scenario", "maneuvers", "close_approaches", "at_fault", "reason", "life_years")
        if drawn(newer.plan) != drawn(self.plan):
            return newer
        self.plan = newer.plan
        return self

    def prepare(self) -> None:
        """Work out now what would otherwise wait until it is first drawn."""
        _ = self.mean_paths, self.stages

    @cached_property
    def paths(self) -> Paths:
        return Paths.along(self.scenario, self.timelines)

    @cached_property
    def mean_paths(self) -> MeanPaths | None:
        """To draw in place of true paths that would swing round them in every revolution."""
        swings = self.thrusts or (self.scenario.is_oblate and self.scenario.has_eccentricities)
        return MeanPaths(self.scenario, self.timelines, self.paths) if swings and self.trips else None

    @cached_property
    def thrusts(self) -> dict[int, list[Train]]:
        """By satellite, for those that have any: the trains of finite burns."""
        found: dict[int, list[Train]] = {}
        for trip in self.trips:
            if has_finite_burns(trip.leg):
                found.setdefault(trip.satellite, []).extend(trains(trip.leg, self.scenario.period_s))
        return found

    @cached_property
    def notation(self) -> Notation:
        return Notation(self.plan, self.timelines)

    @cached_property
    def rendezvous_deg(self) -> list[float]:
        return list(dict.fromkeys(each.rendezvous_deg for each in self.plan.maneuvers))

    @cached_property
    def stages(self) -> list[Stage]:
        """Every impulse, train and exchange, in order of time."""
        every = (stage for own in self._own_stages for stage in own)
        return sorted(every, key=lambda stage: rank(self.plan, stage.first))

    @cached_property
    def sweeps(self) -> Floats:
        """[trip]: radians gained on the ring, negative for a trip that lets the ring come round."""
        phase = (
            (self.mean_paths or self.paths)
            .at(self.spans, np.array([trip.satellite for trip in self.trips], int)[:, None])
            .phase
        )
        return phase[:, 1] - phase[:, 0]

    @property
    def event_times(self) -> list[float]:
        approaches = [each.time_s for each in self.plan.close_approaches or ()]
        thrusts = (train for own in self.thrusts.values() for train in own)
        thrust_ends = [time_s for train in thrusts for time_s in (train.start_s, train.end_s)]
        return [*self.spans.ravel().tolist(), *self._docked.ravel().tolist(), *approaches, *thrust_ends]

    @property
    def instant_exchanges(self) -> list[float]:
        return [start for start, end in self._docked.tolist() if start == end]

    def progress(self, moment: Moment) -> Floats:
        """[trip]: the share of its flight time that has passed."""
        return np.clip((moment.time_s - self.spans[:, 0]) / (self.spans[:, 1] - self.spans[:, 0]), 0, 1)

    def exchanged(self, moment: Moment) -> Floats:
        """[maneuver]: the share of its exchange that has flowed."""
        start, end = self._docked.T
        gradual = np.clip((moment.time_s - start) / np.maximum(end - start, 1e-9), 0, 1)
        return np.where((start == end) & (start == moment.time_s), moment.flow, gradual)

    def thrusting(self, moment: Moment) -> dict[int, bool]:
        """By satellite, for those in the course of a train: whether one of its burns is under way."""
        found = {}
        for satellite, own in self.thrusts.items() if moment.time_s > 0 else ():
            for train in own:
                if train.start_s <= moment.time_s < train.end_s:
                    begun = bisect_right(train.burns, moment.time_s, key=attrgetter("time_s"))
                    found[satellite] = moment.time_s < train.burns[begun - 1].end_s
        return found

    def fuel(self, moment: Moment) -> Floats:
        """[satellite]. At time zero nothing has been burned yet."""
        satellite, after, is_burn, start_s, end_s, before_kg, after_kg = self._change_table
        exchanged = np.append(self.exchanged(moment), 1)[after.astype(int)]
        begun = (start_s <= moment.time_s) & (moment.time_s > 0) & (exchanged == 1)
        lasts_s = end_s - start_s
        elapsed = np.divide(moment.time_s - start_s, lasts_s, out=np.ones_like(lasts_s), where=lasts_s > 0)
        burned = np.where(begun, np.minimum(elapsed, 1), 0)
        share = np.where(is_burn, burned, exchanged)
        start = np.array([each.fuel_kg for each in self.scenario.satellites])
        return start + np.bincount(satellite.astype(int), share * (after_kg - before_kg), len(start))

    def history(self, satellite: int) -> Floats:
        """[corner, (time, fuel)]: one tank from start to finish."""
        corners = [(0.0, self.scenario.satellites[satellite].fuel_kg)]
        for each in self._changes(satellite):
            corners += [(each.start_s, each.before_kg), (each.end_s, each.after_kg)]
        return np.array([*corners, (self.scenario.duration_s, corners[-1][1])])

    @cached_property
    def _own_stages(self) -> list[list[Stage]]:
        """By satellite."""
        return [list(stages(entries_of(line), self.scenario.period_s)) for line in self.timelines]

    @cached_property
    def _change_table(self) -> Floats:
        """[field of `_Change`, change]."""
        rows = [each for satellite in range(len(self.timelines)) for each in self._changes(satellite)]
        return np.array(rows, float).reshape(-1, len(_Change._fields)).T

    def _changes(self, satellite: int) -> Iterator[_Change]:
        after = -1
        for stage in self._own_stages[satellite]:
            is_burn = stage.first.burn is not None
            if not is_burn:
                after = stage.first.maneuver
            if len(stage.entries) > _MOST_STEPS:
                steps = [(stage.first, stage.last)]
            else:
                steps = [(each, each) for each in stage.entries]
            for first, last in steps:
                yield _Change(
                    satellite, after, is_burn, first.start_s, last.end_s, first.before_kg, last.after_kg
                )


class FilmMaker:
    """Makes the films of one search, in that search's thread.

    Flying thousands of finite burns takes seconds, for which the window's thread would stand still. A search
    often reports the same maneuvers again with a better bound, and those are flown only once.
    """

    def __init__(self) -> None:
        self._prepared: Film | None = None

    def film_of(self, plan: Plan) -> Film:
        flown = attrgetter("scenario", "maneuvers", "life_years")
        if self._prepared and flown(self._prepared.plan) == flown(plan):
            film = copy(self._prepared)
            film.plan = plan
            return film
        film = Film(plan)
        if film.thrusts:
            film.prepare()
            self._prepared = copy(film)  # the window's thread goes on to change the one that it is given
        return film


def fleet_for(scenario: Scenario, film: Film | None) -> tuple[Satellite, ...]:
    """With the minimums of the life asked for. For the longest, the latest plan's stand until the next."""
    if scenario.life_years != "longest" or film is None:
        return scenario.aimed.satellites
    return film.plan.fleet if film.scenario == scenario else scenario.at_life(film.plan.life_years).satellites


def lacks_fuel_data(plan: Plan) -> bool:
    """Nothing needs doing only because every tank is a guess, as it is after importing elements."""
    fleet = plan.scenario.satellites
    return plan.found and not plan.maneuvers and bool(fleet) and all("fuel_kg" in x.assumed for x in fleet)


def same_flight(one: Film | None, other: Film | None) -> bool:
    """Whether two films differ in no more than what has been proven or screened about them."""
    if one is None or other is None or one is other:
        return one is other
    return one.scenario == other.scenario and one.plan.maneuvers == other.plan.maneuvers


def lags_behind(plan: Plan, shown: Plan | None) -> bool:
    """A search that goes on is not shown until it has done better than when it stopped."""
    if shown is None or not shown.out_of_effort or shown.gap_percent is None:
        return False
    return plan.gap_percent is None or plan.gap_percent >= shown.gap_percent
