"""A plan as each satellite lives it: a stay, a leg, a stay, and so on, with exchanges during the stays."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from cep2p.model.plan import Burn, Leg, Plan
from cep2p.model.satellite import Satellite


class Exchange(NamedTuple):
    """One satellite's side of an exchange. `maneuver` indexes the plan's maneuvers."""

    maneuver: int
    partner: str
    gives: bool
    amount_kg: float
    slot_deg: float
    start_s: float
    end_s: float


class Travel(NamedTuple):
    """A leg, and the maneuver under which it is listed."""

    maneuver: int
    leg: Leg

    @property
    def start_s(self) -> float:
        return self.leg.burns[0].time_s

    @property
    def end_s(self) -> float:
        return self.leg.burns[-1].end_s


class Stay(NamedTuple):
    slot_deg: float
    start_s: float
    end_s: float
    exchanges: tuple[Exchange, ...]


@dataclass(frozen=True)
class Timeline:
    """`travels[i]` leads from `stays[i]` to `stays[i + 1]`. A stay may last no time at all."""

    satellite: Satellite
    stays: tuple[Stay, ...]
    travels: tuple[Travel, ...]

    @property
    def exchanges(self) -> list[Exchange]:
        return [each for stay in self.stays for each in stay.exchanges]

    @property
    def burns(self) -> list[Burn]:
        return [burn for each in self.travels for burn in each.leg.burns]

    def steps(self) -> Iterator[Exchange | Travel]:
        """Everything that it does, in order."""
        for number, stay in enumerate(self.stays):
            yield from stay.exchanges
            yield from self.travels[number : number + 1]


def timelines(plan: Plan) -> list[Timeline]:
    """One for each satellite, in the scenario's order."""
    steps: dict[str, list[Exchange | Travel]] = {each.name: [] for each in plan.scenario.satellites}
    for number, each in sorted(enumerate(plan.maneuvers), key=lambda pair: pair[1].exchange_start_s):
        shared = each.exchange_kg, each.rendezvous_deg, each.exchange_start_s, each.exchange_end_s
        for leg in (leg for leg in each.legs if leg.trip == "forward"):
            steps[leg.satellite].append(Travel(number, leg))
        steps[each.donor].append(Exchange(number, each.receiver, True, *shared))
        steps[each.receiver].append(Exchange(number, each.donor, False, *shared))
        for leg in (leg for leg in each.legs if leg.trip == "return"):
            steps[leg.satellite].append(Travel(number, leg))
    return [_timeline(each, steps[each.name], plan.scenario.duration_s) for each in plan.fleet]


def groups(plan: Plan) -> list[list[int]]:
    """The maneuvers that are linked by a satellite in common, in time order. A pair is a group of one."""
    leader: dict[str, str] = {}

    def leader_of(name: str) -> str:
        while leader.setdefault(name, name) != name:
            name = leader[name]
        return name

    for each in plan.maneuvers:
        leader[leader_of(each.receiver)] = leader_of(each.donor)
    linked: dict[str, list[int]] = {}
    for number, each in enumerate(plan.maneuvers):
        linked.setdefault(leader_of(each.donor), []).append(number)
    return [sorted(each, key=lambda i: plan.maneuvers[i].exchange_start_s) for each in linked.values()]


def _timeline(satellite: Satellite, steps: list[Exchange | Travel], deadline_s: float) -> Timeline:
    slot_deg, since_s = satellite.phase_deg, 0.0
    stays: list[Stay] = []
    exchanges: list[Exchange] = []
    for step in steps:
        if isinstance(step, Exchange):
            exchanges.append(step)
        else:
            stays.append(Stay(slot_deg, since_s, step.start_s, tuple(exchanges)))
            slot_deg, since_s, exchanges = step.leg.to_deg, step.end_s, []
    last = Stay(slot_deg, since_s, deadline_s, tuple(exchanges))
    return Timeline(satellite, (*stays, last), tuple(each for each in steps if isinstance(each, Travel)))
