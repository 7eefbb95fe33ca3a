"""Legs of finite burns that are made up, for testing how they are shown. They are not aimed."""

import math
from dataclasses import replace

import cep2p
from cep2p.model.earth import G0_M_S2


def train(start_s, period_s, count, duration_s, along_m_s, cross_m_s=0.0):
    """Burns half a period apart, whose cross-track parts alternate in sign."""
    return [
        cep2p.Burn(start_s + number * period_s / 2, 0.0, along_m_s, cross_m_s * (-1) ** number, duration_s)
        for number in range(count)
    ]


def thrusting_leg(scenario, name, trip, slots_deg, periods, count, duration_s):
    """Two trains of `count` burns, which start and end at these `periods`, and gain the phase to first order:
    a ΔV of D along the track loses 3·D·t ÷ r radians in a time t."""
    body, period_s = scenario.satellite(name), scenario.period_s
    start_s, end_s = (each * period_s for each in periods)
    train_s = (count - 1) * period_s / 2 + duration_s
    gain = math.radians(slots_deg[1] - slots_deg[0])
    transfer_m_s = -gain * 1000 * scenario.radius_km / (3 * (end_s - start_s - train_s))
    burns = train(start_s, period_s, count, duration_s, transfer_m_s / count)
    burns += train(end_s - train_s, period_s, count, duration_s, -transfer_m_s / count)
    delta_v = 2 * abs(transfer_m_s)
    fuel_kg = (body.dry_mass_kg + body.fuel_kg) * (1 - math.exp(-delta_v / (G0_M_S2 * body.isp_s)))
    return cep2p.Leg(name, trip, *slots_deg, delta_v, fuel_kg, tuple(burns))


def thrusting_plan(count=96, pairs=1, periods=400, duration_s=720.0, **changes):
    """On the equator at 550 km, each donor visits a receiver 15° ahead of it, and goes home."""
    satellites = []
    for pair in range(pairs):
        donor = cep2p.Satellite(f"d{pair + 1}", 30 * pair, 150, 9, 3, 9, 1500, thrust_n=0.04, **changes)
        satellites += [donor, replace(donor, name=f"r{pair + 1}", phase_deg=30 * pair + 15, fuel_kg=1)]
    scenario = cep2p.Scenario(550, periods, satellites, transfer_model="drift")
    half, maneuvers = periods / 2, []
    for donor, receiver in zip(satellites[::2], satellites[1::2], strict=True):
        slots = donor.phase_deg, receiver.phase_deg
        legs = (
            thrusting_leg(scenario, donor.name, "forward", slots, (0, half - 1), count, duration_s),
            thrusting_leg(
                scenario, donor.name, "return", slots[::-1], (half + 1, periods), count, duration_s
            ),
        )
        met_s = half * scenario.period_s
        maneuvers.append(cep2p.Maneuver(donor.name, receiver.name, slots[1], 2.0, met_s, met_s, legs))
    return cep2p.Plan(scenario, "ce", "exact", "feasible", tuple(maneuvers), close_approaches=())
