"""A plausible tanker for a fleet that has none."""

import math
from dataclasses import replace
from itertools import count
from statistics import median

from cep2p.model.limits import MAX_MASS_KG
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario

_ISP_S = 310.0
_HEAVIER = 3  # its dry mass, against that of a typical satellite of the fleet


def with_tanker(
    scenario: Scenario, phase_deg: float, fuel_kg: float | None = None, *, depot: bool = False
) -> Scenario:
    """By default it holds its own dry mass in fuel, and twice what the receivers need. It takes over an
    empty slot at that phase."""
    fleet, taken = scenario.aimed.constellation, {each.name for each in scenario.satellites}
    dry_kg = rounded_up(_HEAVIER * median([each.dry_mass_kg for each in fleet] or [70.0]))
    if fuel_kg is None:
        fuel_kg = rounded_up(dry_kg - 2 * sum(min(each.spare_kg, 0) for each in fleet))
    word = "depot" if depot else "tanker"
    name = next(each for number in count(1) if (each := word + f" {number}" * (number > 1)) not in taken)
    body = dry_kg, fuel_kg, 0, fuel_kg, _ISP_S
    new = Satellite(name, phase_deg, *body, ("dry_mass_kg", "isp_s"), tanker=True, stays_put=depot)
    slots = tuple(each for each in scenario.empty_slots_deg if each != new.phase_deg)
    return replace(scenario, satellites=(*scenario.satellites, new), empty_slots_deg=slots)


def rounded_up(mass_kg: float) -> float:
    """To two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(mass_kg)) - 1)
    return min(float(f"{math.ceil(mass_kg / unit - 1e-9) * unit:.2g}"), MAX_MASS_KG)
