"""A scenario as arrays, with the numbers by which the whole search knows its satellites and slots.

Satellites are numbered donors first, then receivers, then tankers, and by phase within each of those. Slot i
is the home of satellite i of the constellation. The empty slots come next, and the tankers' homes last.

Times are in periods of the ring, and speeds in units of the ring's orbital speed.
"""

import numpy as np

from cep2p.model.orbits import Slot
from cep2p.model.scenario import Scenario
from cep2p.physics.conics import Floats
from cep2p.physics.fuel import Bodies
from cep2p.physics.legs import Ints
from cep2p.physics.models import model_for
from cep2p.search.permissions import Permissions


class Problem:
    """`satellites`, `size`, `bodies` and `slots` leave the tankers out. `fleet`, `fleet_bodies` and
    `slot_deg` have them too."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.satellites = sorted(scenario.constellation, key=lambda each: (not each.is_donor, each.phase_deg))
        tankers = sorted(scenario.tankers, key=lambda each: each.phase_deg)
        self.fleet = self.satellites + tankers
        self.size = len(self.satellites)
        self.donors = sum(each.is_donor for each in self.satellites)
        self.receivers = self.size - self.donors

        slots = [Slot.home_of(each, scenario) for each in self.satellites]
        slots += [Slot(phase_deg, scenario.ring_plane) for phase_deg in sorted(scenario.empty_slots_deg)]
        self.slots = len(slots)
        slots += [Slot.home_of(each, scenario) for each in tankers]
        self.slot_deg = np.array([each.phase_deg for each in slots])
        self.home: Ints = np.r_[: self.size, self.slots : len(slots)]  # [satellite of the fleet]: its slot

        self.fleet_bodies = Bodies.of(self.fleet, scenario.speed_m_s)
        self.bodies = self.fleet_bodies.take(np.arange(self.size))
        self.spare_kg: Floats = np.array([each.spare_kg for each in self.satellites], float)
        self.permissions = Permissions(scenario, self.fleet)
        self.transfers = model_for(scenario, slots, self.fleet)
        self.travel_time = scenario.duration_periods - scenario.exchange_periods

    def hop_kg(self, degrees: float) -> float:
        """About what a typical satellite burns to move so far in half of the time.

        To gain θ turns in t periods takes a ΔV of about ⅔·θ/t, which burns mass × ΔV ÷ exhaust speed."""
        kg_per_delta_v = float(np.mean(self.bodies.least_kg / self.bodies.exhaust))
        return kg_per_delta_v * degrees / 270 / self.travel_time  # ⅔ × (degrees/360) ÷ (T/2)
