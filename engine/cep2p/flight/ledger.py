"""Every change to every tank, recomputed burn by burn from the rocket equation."""

import math
from dataclasses import dataclass

from cep2p.model.earth import G0_M_S2
from cep2p.model.plan import Burn, Leg, Maneuver, Plan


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
    entries = [entry for index, each in enumerate(plan.maneuvers) for entry in _entries(plan, index, each)]
    return sorted(entries, key=lambda entry: entry.start_s)


def _entries(plan: Plan, index: int, maneuver: Maneuver) -> list[Entry]:
    partner = {maneuver.donor: maneuver.receiver, maneuver.receiver: maneuver.donor}
    fuel = {name: plan.scenario.satellite(name).fuel_kg for name in partner}
    entries = []

    def record(
        name: str, span: tuple[float, float], change_kg: float, leg: Leg | None, burn: Burn | None
    ) -> None:
        entries.append(
            Entry(index, name, partner[name], *span, fuel[name], fuel[name] + change_kg, leg, burn)
        )
        fuel[name] += change_kg

    def fly(trip: str) -> None:
        for leg in (leg for leg in maneuver.legs if leg.trip == trip):
            body = plan.scenario.satellite(leg.satellite)
            for burn in leg.burns:
                kept = math.exp(-burn.delta_v_m_s / (G0_M_S2 * body.isp_s))
                burned = (body.dry_mass_kg + fuel[body.name]) * (1 - kept)
                record(body.name, (burn.time_s, burn.time_s), -burned, leg, burn)

    fly("forward")
    docked = maneuver.exchange_start_s, maneuver.exchange_end_s
    record(maneuver.donor, docked, -maneuver.exchange_kg, None, None)
    record(maneuver.receiver, docked, maneuver.exchange_kg, None, None)
    fly("return")
    return entries
