"""What a plan of the ideal models would still have to pay in real orbits.

Each leg would have to turn into its slot's plane on arrival. A turn of B radians costs 2·sin(B/2) ring
speeds. It covers the tilt between the two slots, and the node that J2 moves during the transfer:

    ΔΩ = Ω̇·2π·t·(a^−1.5·p^−2 − 1)

Here Ω̇ is the rate of the first slot's node, t is the flight time in periods, and a and p are the transfer's
semi-major axis and semi-latus rectum in ring radii.
"""

import numpy as np

from cep2p.model.orbits import Slot, SlotOrbits
from cep2p.model.plan import Plan
from cep2p.physics.drift.geometry import TAU, SlotPairs


def left_out_m_s(plan: Plan) -> float | None:
    """The ΔV of all those turns. None under `drift`, without a plan, or if no plane is known."""
    scenario = plan.scenario
    if scenario.is_oblate or not plan.found or not (scenario.plane or scenario.own_planes):
        return None
    legs = [leg for each in plan.maneuvers for leg in each.legs]
    if not legs:
        return 0.0
    ends = [Slot.at(phase_deg, scenario) for leg in legs for phase_deg in (leg.from_deg, leg.to_deg)]
    origin = np.arange(0, len(ends), 2)
    pairs = SlotPairs.of(np.array(SlotOrbits.of(scenario, ends)), origin, origin + 1)

    leaves = np.array([leg.burns[0].time_s for leg in legs]) / scenario.period_s
    arrives = np.array([leg.burns[-1].time_s for leg in legs]) / scenario.period_s
    radial = np.array([leg.burns[0].radial_m_s for leg in legs]) / scenario.speed_m_s
    along = np.array([leg.burns[0].along_track_m_s for leg in legs]) / scenario.speed_m_s
    rectum = (1 + along) ** 2
    mean_motion = (2 - rectum - radial**2) ** 1.5  # a^−1.5, by vis-viva
    node_moved = pairs.start.node_rate * TAU * (arrives - leaves) * (mean_motion / rectum**2 - 1)
    turn = pairs.turn(pairs.nodes_apart(arrives) - node_moved)
    return float((2 * np.sin(turn.angle / 2)).sum() * scenario.speed_m_s)
