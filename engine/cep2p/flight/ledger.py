"""Every change to every tank, recomputed burn by burn from the rocket equation."""

import math
from dataclasses import dataclass

from cep2p.flight.timeline import Exchange, Timeline, timelines
from cep2p.model.earth import G0_M_S2
from cep2p.model.plan import Burn, Leg, Plan


@dataclass(frozen=True)
class Entry:
    """One satellite's burn or, with no `leg` and no `burn`, its side of an exchange."""

    maneuver: int  # index into the plan's maneuvers
    satellite: str
    partner: str
    start_s: float
    end_s: float
    before_kg: float
    after_kg: float
    leg: Leg | None = None
    burn: Burn | None = None


def ledger(plan: Plan) -> list[Entry]:
    """In time order; each satellite's own entries are in the order in which it lives them."""
    entries = [entry for line in timelines(plan) for entry in entries_of(line)]
    return sorted(entries, key=lambda entry: rank(plan, entry))


def entries_of(line: Timeline) -> list[Entry]:
    body, entries = line.satellite, []
    fuel_kg = body.fuel_kg
    partners = {each.maneuver: each.partner for each in line.exchanges}
    for step in line.steps():
        who = step.maneuver, body.name, partners[step.maneuver]
        if isinstance(step, Exchange):
            after_kg = fuel_kg - step.amount_kg if step.gives else fuel_kg + step.amount_kg
            entries.append(Entry(*who, step.start_s, step.end_s, fuel_kg, after_kg))
            fuel_kg = after_kg
            continue
        for burn in step.leg.burns:
            kept = math.exp(-burn.delta_v_m_s / (G0_M_S2 * body.isp_s))
            after_kg = fuel_kg - (body.dry_mass_kg + fuel_kg) * (1 - kept)
            entries.append(Entry(*who, burn.time_s, burn.end_s, fuel_kg, after_kg, step.leg, burn))
            fuel_kg = after_kg
    return entries


def rank(plan: Plan, entry: Entry) -> tuple[float, int, int, bool]:
    """Within one instant: by maneuver, arrivals before the exchange before departures, the donor first."""
    stage = 1 if entry.leg is None else 2 * (entry.leg.trip == "return")
    return entry.start_s, entry.maneuver, stage, entry.satellite != plan.maneuvers[entry.maneuver].donor
