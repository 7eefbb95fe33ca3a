"""Years of life: the time until a satellite's own station-keeping takes it down to its minimum."""

import math
from collections.abc import Sequence

from cep2p.model.scenario import MAX_LIFE_YEARS, Satellite, Scenario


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


def most_years(scenario: Scenario) -> float:
    """That any plan could give: every tank full, and all the fuel shared out with none burned."""
    fleet = scenario.satellites
    shared = sum(each.spare_kg for each in fleet) / (
        sum(each.usage_kg_per_year for each in fleet) or math.inf
    )
    return max(0.0, min(shared, MAX_LIFE_YEARS, *(years_left(each, each.capacity_kg) for each in fleet)))
