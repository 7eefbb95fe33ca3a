"""The check that every plan passes before anyone sees it."""

import math
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from cep2p.flight.ledger import entries_of
from cep2p.flight.paths import Paths
from cep2p.flight.rules import broken_rules
from cep2p.flight.timeline import Stay, Timeline, timelines
from cep2p.model.earth import EARTH_RADIUS_KM
from cep2p.model.plan import Plan
from cep2p.model.scenario import Scenario

_NEAR = 2e-7  # in ring radii and ring speeds: 8 m and 0.6 mm/s at geostationary height
_LEFT_OVER = 0.02  # of a drift leg's ΔV: what it would still cost to match its slot
_BELOW_SLOT = 1e-3  # what J2 itself moves a satellite by
_TIME_S = 1e-3


def faults(plan: Plan) -> list[str]:
    """Fly the plan and list what is wrong with it. An empty list means it can be flown."""
    if unreadable := list(_names(plan)):
        return unreadable
    scenario, lines = plan.scenario, timelines(plan)
    return [
        *broken_rules(plan, lines),
        *(fault for line in lines for fault in (*_order(scenario, line), *_tank(line))),
        *crowded_slots(lines),
        *_motion(scenario, lines),
    ]


def crowded_slots(lines: list[Timeline]) -> Iterator[str]:
    """Two satellites may be in one slot at one time only if they exchange during that stay."""
    stays = [(stay, line.satellite.name) for line in lines for stay in line.stays]
    present: list[tuple[Stay, str]] = []
    for stay, name in sorted(stays):
        present = [(s, who) for s, who in present if s.slot_deg == stay.slot_deg and s.end_s >= stay.start_s]
        own = {each.maneuver for each in stay.exchanges}
        for other, who in present:
            if who != name and own.isdisjoint(each.maneuver for each in other.exchanges):
                yield f"{name} comes to {stay.slot_deg:g}°, which is not a free slot: {who} is there"
        present.append((stay, name))


def _names(plan: Plan) -> Iterator[str]:
    known = {each.name for each in plan.scenario.satellites}
    for each in plan.maneuvers:
        pair = each.donor, each.receiver
        yield from (f"{name} is not in the scenario" for name in pair if name not in known)
        trips = {(leg.satellite, leg.trip) for leg in each.legs if leg.satellite in pair and leg.burns}
        if len(trips) < len(each.legs) or each.donor == each.receiver:
            yield f"the legs of {each.donor} and {each.receiver} are not theirs, one each way"


def _order(scenario: Scenario, line: Timeline) -> Iterator[str]:
    """It does one thing at a time, each where the last left it."""
    name, times = line.satellite.name, [0.0]
    for number, stay in enumerate(line.stays):
        for each in stay.exchanges:
            times += each.start_s, each.end_s
            if each.slot_deg != stay.slot_deg:
                yield f"{name} is out of place for its exchange at {each.slot_deg:g}°"
            if each.end_s - each.start_s < scenario.exchange_periods * scenario.period_s - _TIME_S:
                yield f"{name} and {each.partner} are not docked for long enough"
        for _, leg in line.travels[number : number + 1]:
            times += (burn.time_s for burn in leg.burns)
            if leg.from_deg != stay.slot_deg:
                yield f"a {leg.trip} leg of {name} is out of place"
    times.append(scenario.duration_s)
    if times != sorted(times):
        yield f"{name} does something out of time"


def _tank(line: Timeline) -> Iterator[str]:
    body, entries = line.satellite, entries_of(line)
    slack = 1e-9 + 1e-11 * (body.dry_mass_kg + body.capacity_kg)
    burned: dict[int, float] = {}
    for entry in entries:
        if not -slack <= entry.after_kg <= body.capacity_kg + slack:
            yield f"the tank of {body.name} would hold {entry.after_kg:g} kg"
        burned[id(entry.leg)] = burned.get(id(entry.leg), 0) + entry.before_kg - entry.after_kg
    if not (entries[-1].after_kg if entries else body.fuel_kg) + slack >= body.min_fuel_kg:
        yield f"{body.name} ends below its minimum fuel"
    for _, leg in line.travels:
        delta_v = sum(burn.delta_v_m_s for burn in leg.burns)
        claims = (leg.fuel_kg, burned[id(leg)]), (leg.delta_v_m_s, delta_v)
        if not all(math.isclose(*claim, rel_tol=1e-8, abs_tol=1e-8) for claim in claims):
            yield f"a {leg.trip} leg of {body.name} does not cost what it claims"


def _motion(scenario: Scenario, lines: list[Timeline]) -> Iterator[str]:
    paths = Paths.along(scenario, lines)
    floor = (EARTH_RADIUS_KM + scenario.min_perigee_km) / scenario.radius_km
    if scenario.is_oblate:  # a tilted slot may itself lie a little below the ring
        floor = min(floor, paths.apsides[0, :, 0].min(initial=1) - _BELOW_SLOT)
    for number in np.flatnonzero(~(paths.apsides[0] >= floor - 1e-9).all(axis=1)):
        yield f"{scenario.satellites[number].name} dips below the perigee floor"
    stops = [
        (number, arc, time_s, stay.slot_deg, travel.leg.delta_v_m_s, travel.end_s - travel.start_s)
        for number, line in enumerate(lines)
        for arc, stay, travel in zip(
            accumulate(len(x.leg.burns) for x in line.travels), line.stays[1:], line.travels, strict=True
        )
        for time_s in (stay.start_s, stay.end_s)[: 1 if scenario.is_oblate else 2]
    ]
    if not stops:
        return
    numbers, arcs, times, slots, delta_v_m_s, lasted_s = map(np.array, zip(*stops, strict=True))
    phase, orbit = paths.misses(numbers, arcs, times, slots)
    if scenario.is_oblate:  # to make up a phase θ in a time t costs ⅔·θ/t
        left = np.hypot(orbit, 2 / 3 * phase / np.maximum(lasted_s * paths.rate, 1))
        parked = left < _NEAR + _LEFT_OVER * delta_v_m_s / scenario.speed_m_s
    else:
        parked = np.maximum(phase, orbit) < _NEAR
    for stop in np.flatnonzero(~parked):
        name = scenario.satellites[numbers[stop]].name
        yield f"{name} is not parked at {slots[stop]:g}° after {times[stop]:.0f} s"
