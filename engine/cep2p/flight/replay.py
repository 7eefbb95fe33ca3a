"""The check that every plan passes before anyone sees it."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from cep2p.flight.ledger import ledger
from cep2p.flight.paths import Paths
from cep2p.model.earth import EARTH_RADIUS_KM
from cep2p.model.plan import Leg, Maneuver, Plan

_NEAR = 2e-7  # in ring radii and ring speeds: 8 m and 0.6 mm/s at geostationary height
_TIME_S = 1e-3


def faults(plan: Plan) -> list[str]:
    """Fly the plan and list what is wrong with it. An empty list means it can be flown."""
    return list(_roles(plan)) or [*_schedule(plan), *_tanks(plan), *_motion(plan)]


def _roles(plan: Plan) -> Iterator[str]:
    scenario = plan.scenario
    donating = Counter(each.donor for each in plan.maneuvers)
    receiving = Counter(each.receiver for each in plan.maneuvers)
    for name in (donating | receiving).keys() - {each.name for each in scenario.satellites}:
        yield f"{name} is not in the scenario"
    for each in scenario.satellites:
        if receiving[each.name] != (not each.is_donor) or donating[each.name] > each.is_donor:
            yield f"{each.name} donates {donating[each.name]} and receives {receiving[each.name]} times"
    for maneuver in plan.maneuvers:
        trips = Counter((leg.satellite, leg.trip) for leg in maneuver.legs)
        if any(n > 1 or name not in (maneuver.donor, maneuver.receiver) for (name, _), n in trips.items()):
            yield f"the legs of {maneuver.donor} and {maneuver.receiver} are not theirs, one each way"


def _schedule(plan: Plan) -> Iterator[str]:
    scenario = plan.scenario
    ends = {each.name: each.phase_deg for each in scenario.satellites}
    homes, slots = dict(ends), set(scenario.slots_deg)
    taking_part = {name for each in plan.maneuvers for name in (each.donor, each.receiver)}
    taken = {phase for name, phase in homes.items() if name not in taking_part}
    for maneuver in plan.maneuvers:
        pair, slot = (maneuver.donor, maneuver.receiver), maneuver.rendezvous_deg
        who = " and ".join(pair)
        if slot in taken or slot not in slots:
            yield f"{who} meet at {slot:g}°, which is not a free slot"
        taken.add(slot)
        ends.update({name: maneuver.final_deg(name) for name in pair})
        if plan.strategy in ("p2p", "c") and any(ends[name] != homes[name] for name in pair):
            yield f"{who} do not both go home"
        if plan.strategy in ("p2p", "e") and len({leg.satellite for leg in maneuver.legs}) != 1:
            yield f"neither of {who} stays put"
        docked_s = maneuver.exchange_end_s - maneuver.exchange_start_s
        if docked_s < scenario.exchange_periods * scenario.period_s - _TIME_S:
            yield f"{who} are not docked for long enough"
        for leg in maneuver.legs:
            route = (homes[leg.satellite], slot) if leg.trip == "forward" else (slot, leg.to_deg)
            if (leg.from_deg, leg.to_deg) != route or not _on_time(leg, maneuver, scenario.duration_s):
                yield f"the {leg.trip} trip of {leg.satellite} is out of place or out of time"
    if sorted(ends.values()) != sorted(homes.values()):
        yield "the slots do not each end with one satellite"


def _on_time(leg: Leg, maneuver: Maneuver, deadline_s: float) -> bool:
    span = (0, maneuver.exchange_start_s) if leg.trip == "forward" else (maneuver.exchange_end_s, deadline_s)
    times = [span[0], *(burn.time_s for burn in leg.burns), span[1]]
    return times == sorted(times)


def _tanks(plan: Plan) -> Iterator[str]:
    final = {each.name: each.fuel_kg for each in plan.scenario.satellites}
    burned: dict[Leg, float] = {}
    for entry in ledger(plan):
        body = plan.scenario.satellite(entry.satellite)
        slack = 1e-9 + 1e-11 * (body.dry_mass_kg + body.capacity_kg)
        if not -slack <= entry.after_kg <= body.capacity_kg + slack:
            yield f"the tank of {body.name} would hold {entry.after_kg:g} kg"
        final[body.name] = entry.after_kg + slack
        if entry.leg:
            burned[entry.leg] = burned.get(entry.leg, 0) + entry.before_kg - entry.after_kg
    for each in plan.scenario.satellites:
        if not final[each.name] >= each.min_fuel_kg:
            yield f"{each.name} ends below its minimum fuel"
    for leg in (leg for maneuver in plan.maneuvers for leg in maneuver.legs):
        delta_v = sum(burn.delta_v_m_s for burn in leg.burns)
        claims = (leg.fuel_kg, burned.get(leg, 0)), (leg.delta_v_m_s, delta_v)
        if not all(math.isclose(*claim, rel_tol=1e-8, abs_tol=1e-8) for claim in claims):
            yield f"the {leg.trip} trip of {leg.satellite} does not cost what it claims"


def _motion(plan: Plan) -> Iterator[str]:
    scenario, paths = plan.scenario, Paths.of(plan)
    index = {each.name: number for number, each in enumerate(scenario.satellites)}
    floor = (EARTH_RADIUS_KM + scenario.min_perigee_km) / scenario.radius_km
    for number in np.flatnonzero(~(paths.apsides[0] >= floor - 1e-9).all(axis=1)):
        yield f"{scenario.satellites[number].name} dips below the perigee floor"
    stops: list[tuple[str, int, float, float]] = []
    for maneuver in plan.maneuvers:
        for name in (maneuver.donor, maneuver.receiver):
            legs = [leg for leg in maneuver.legs if leg.satellite == name]
            outward = sum(len(leg.burns) for leg in legs if leg.trip == "forward")
            stops += [
                (name, outward, maneuver.exchange_start_s, maneuver.rendezvous_deg),
                (name, outward, maneuver.exchange_end_s, maneuver.rendezvous_deg),
                (name, sum(len(leg.burns) for leg in legs), scenario.duration_s, maneuver.final_deg(name)),
            ]
    if not stops:
        return
    names, arcs, times, slots = zip(*stops, strict=True)
    state = paths.on_arc([index[name] for name in names], np.array(arcs), np.array(times))
    astray = (state.phase - np.radians(slots) + np.pi) % (2 * np.pi) - np.pi
    miss = np.abs([astray, state.radius - 1, state.radial, state.along - 1]).max(axis=0)
    for number in np.flatnonzero(~(miss < _NEAR)):
        yield f"{names[number]} is not parked at {slots[number]:g}° after {times[number]:.0f} s"
