"""What a plan of the ideal models would still have to pay in real orbits."""

import numpy as np

from cep2p.model.orbits import Slots
from cep2p.model.plan import Plan
from cep2p.physics.drift.geometry import TAU, Pairs, length


def left_out_m_s(plan: Plan) -> float | None:
    """The ΔV to turn each leg into its slot's plane on arrival: for the tilt between the two slots, and for
    the node that J2 moves meanwhile. None under `drift`, without a plan, or if no plane is known."""
    scenario = plan.scenario
    if scenario.is_oblate or not plan.found or not (scenario.plane or scenario.own_planes):
        return None
    legs = [leg for each in plan.maneuvers for leg in each.legs]
    if not legs:
        return 0.0
    slots = Slots.of(scenario, [slot for leg in legs for slot in (leg.from_deg, leg.to_deg)])
    pairs = Pairs.of(slots, np.arange(0, 2 * len(legs), 2), np.arange(1, 2 * len(legs), 2))
    leaves, arrives = np.array([[x.burns[n].time_s for x in legs] for n in (0, -1)]) / scenario.period_s
    radial, along = np.array([(x.burns[0].radial_m_s, x.burns[0].along_track_m_s) for x in legs]).T
    rectum = (1 + along / scenario.speed_m_s) ** 2
    motion = (2 - rectum - (radial / scenario.speed_m_s) ** 2) ** 1.5
    moved = pairs.start.node_rate * TAU * (arrives - leaves) * (motion / rectum**2 - 1)
    turn = pairs.turn(pairs.nodes_apart(arrives) - moved)
    return float((2 * np.sin(length(turn.x, turn.y) / 2)).sum() * scenario.speed_m_s)
