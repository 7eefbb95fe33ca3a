"""Years of life: the time until a satellite's own station-keeping takes it down to its minimum."""

import math
from collections.abc import Sequence

from cep2p.model.limits import MAX_LIFE_YEARS
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario

LIFE_IN_DOUBT = "A longer life was not found, but is not ruled out."


def years_left(satellite: Satellite, fuel_kg: float) -> float:
    """None are left under the minimum, and there is no end to them without a usage."""
    spare_kg = fuel_kg - satellite.min_fuel_kg
    if satellite.usage_kg_per_year:
        return max(0.0, spare_kg / satellite.usage_kg_per_year)
    return math.inf if spare_kg > -1e-6 else 0.0


def fleet_life(scenario: Scenario, fuels_kg: Sequence[float] | None = None) -> float | None:
    """With these tanks, or else as it starts. None if no satellite has a usage."""
    if not scenario.has_usages:
        return None
    fuels_kg = [each.fuel_kg for each in scenario.satellites] if fuels_kg is None else fuels_kg
    return min(map(years_left, scenario.satellites, fuels_kg))


def receivers_for_longer(scenario: Scenario, years: float, trip_kg: float) -> int | None:
    """How many a donor should serve for more years than these, if that is more than it may.

    An estimate: the largest needs go first, each to the fullest donor that is free, and take `trip_kg` more.
    """
    fleet = scenario.at_life(years + 1e-4).constellation
    needs = sorted((trip_kg - each.spare_kg for each in fleet if not each.is_donor), reverse=True)

    def fits(most: int) -> bool:
        donors = [(each.spare_kg, most) for each in fleet if each.is_donor and not each.keeps_fuel]
        for need_kg in needs:
            donors.sort()
            if not donors or donors[-1][0] < need_kg:
                return False
            spare_kg, free = donors.pop()
            donors += [(spare_kg - need_kg, free - 1)] * (free > 1)
        return True

    now = scenario.receivers_per_donor
    return None if fits(now) else next(filter(fits, range(now + 1, min(len(needs), now + 8) + 1)), None)


def most_years(scenario: Scenario) -> float:
    """That any plan could give: every tank full, and all the fuel shared out with none burned."""
    fleet = scenario.satellites
    shared = sum(each.spare_kg for each in fleet) / (
        sum(each.usage_kg_per_year for each in fleet) or math.inf
    )
    return max(0.0, min(shared, MAX_LIFE_YEARS, *(years_left(each, each.capacity_kg) for each in fleet)))
