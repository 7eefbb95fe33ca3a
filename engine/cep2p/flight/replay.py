"""The check that every plan passes before anyone sees it."""

import math
from collections.abc import Iterator

import numpy as np

from cep2p.flight.ledger import Entry, entries_of
from cep2p.flight.motion.base import Miss
from cep2p.flight.paths import Floats, Paths
from cep2p.flight.rules import broken_rules
from cep2p.flight.timeline import Stay, Timeline, timelines
from cep2p.model.earth import EARTH_RADIUS_KM
from cep2p.model.plan import Plan
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario

_NEAR = 2e-7  # in ring radii and ring speeds: 8 m and 0.6 mm/s at geostationary height
_LEFT_OVER = 0.02  # of a drift leg's ΔV: what it would still cost to match its slot
_BELOW_SLOT = 1e-3  # what J2 itself moves a satellite by
_FLOOR_ROUNDING = 1e-9  # in ring radii
_TIME_S = 1e-3  # what rounding may add to the end of a burn, or take from an exchange
_THRUST_ROUNDING = 1e-6  # as a share of the thrust


def faults(plan: Plan) -> list[str]:
    """Fly the plan and list what is wrong with it. An empty list means it can be flown."""
    if unreadable := [*_names(plan), *_durations(plan)]:
        return unreadable
    scenario, lines = plan.scenario, timelines(plan)
    return [
        *broken_rules(plan, lines),
        *(fault for line in lines for fault in _own_faults(scenario, line)),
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


def _durations(plan: Plan) -> Iterator[str]:
    scenario = plan.scenario
    for leg in (leg for each in plan.maneuvers for leg in each.legs):
        if not all(0 <= burn.duration_s <= scenario.duration_s for burn in leg.burns):
            yield f"a burn of {leg.satellite} lasts less than no time, or longer than the mission"
        elif not scenario.is_oblate and any(burn.duration_s for burn in leg.burns):
            yield f"a burn of {leg.satellite} takes time, but {scenario.transfer_model} has only impulses"


def _own_faults(scenario: Scenario, line: Timeline) -> Iterator[str]:
    entries = entries_of(line)
    yield from _order(scenario, line)
    yield from _tank(line, entries)
    if scenario.is_oblate:
        yield from _thrust(line.satellite, entries)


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
            for burn in leg.burns:
                times += burn.time_s, max(burn.time_s, burn.end_s - _TIME_S)
            if leg.from_deg != stay.slot_deg:
                yield f"a {leg.trip} leg of {name} is out of place"
    times.append(scenario.duration_s)
    if times != sorted(times):
        yield f"{name} does something out of time"


def _tank(line: Timeline, entries: list[Entry]) -> Iterator[str]:
    body = line.satellite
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


def _thrust(body: Satellite, entries: list[Entry]) -> Iterator[str]:
    """Each burn's mean mass × ΔV ÷ duration is at most its thrust. Only the first fault is given."""
    if body.thrust_n is None:
        return
    for entry in entries:
        if (burn := entry.burn) is None:
            continue
        if not burn.duration_s:
            yield f"{body.name} makes an impulse at {burn.time_s:.0f} s, but has only {body.thrust_n:g} N"
            return
        mean_mass_kg = body.dry_mass_kg + (entry.before_kg + entry.after_kg) / 2
        needed_n = mean_mass_kg * burn.delta_v_m_s / burn.duration_s
        if not needed_n <= body.thrust_n * (1 + _THRUST_ROUNDING):
            yield f"{body.name} needs {needed_n:g} N at {burn.time_s:.0f} s, but has only {body.thrust_n:g} N"
            return


def _motion(scenario: Scenario, lines: list[Timeline]) -> Iterator[str]:
    if any(line.travels for line in lines):
        paths = Paths.along(scenario, lines)
        yield from _perigees(scenario, paths)
        yield from _arrivals(scenario, lines, paths)


def _perigees(scenario: Scenario, paths: Paths) -> Iterator[str]:
    """No orbit that a burn leaves has its perigee under the floor. Under J2 a slot may itself lie lower,
    since it is tilted or eccentric, and a leg may then go as low as the lower of its two slots."""
    chains = paths.chains
    perigees, _ = paths.apsides
    floor = (EARTH_RADIUS_KM + scenario.min_perigee_km) / scenario.radius_km
    too_low = []
    for departure, arrival in zip(chains.departures.tolist(), chains.arrivals.tolist(), strict=True):
        own_floor = floor
        if scenario.is_oblate:
            own_floor = min(floor, perigees[departure] - _BELOW_SLOT, perigees[arrival] - _BELOW_SLOT)
        if not perigees[departure : arrival + 1].min() >= own_floor - _FLOOR_ROUNDING:
            too_low.append(scenario.satellites[chains.path[arrival]].name)
    yield from (f"{name} dips below the perigee floor" for name in dict.fromkeys(too_low))


def _arrivals(scenario: Scenario, lines: list[Timeline], paths: Paths) -> Iterator[str]:
    """Each leg ends in its slot. Without J2 there is no docking, so it must still be there when it leaves."""
    names = [line.satellite.name for line in lines for _ in line.travels]
    travels = [travel for line in lines for travel in line.travels]
    stays = [stay for line in lines for stay in line.stays[1:]]
    slots_deg = [stay.slot_deg for stay in stays]
    instants_s = [np.array([stay.start_s for stay in stays])]
    if not scenario.is_oblate:
        instants_s.append(np.array([stay.end_s for stay in stays]))

    for times_s in instants_s:
        miss = paths.misses(slots_deg, times_s)
        if scenario.is_oblate:
            delta_v = np.array([each.leg.delta_v_m_s for each in travels]) / scenario.speed_m_s
            lasted = np.array([each.end_s - each.start_s for each in travels]) * paths.rate
            is_parked = _left_to_pay(miss, lasted) < _NEAR + _LEFT_OVER * delta_v
        else:
            is_parked = np.maximum(miss.phase, miss.orbit) < _NEAR
        for leg in np.flatnonzero(~is_parked):
            yield f"{names[leg]} is not parked at {slots_deg[leg]:g}° after {times_s[leg]:.0f} s"


def _left_to_pay(miss: Miss, lasted: Floats) -> Floats:
    """In ring speeds. To make up a phase θ in as long again as the leg took, t, costs ⅔·θ/t."""
    return np.hypot(miss.orbit, 2 / 3 * miss.phase / np.maximum(lasted, 1))
