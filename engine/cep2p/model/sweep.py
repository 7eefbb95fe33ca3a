"""What a trade study varies, and one point of its result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from cep2p.model import checks
from cep2p.model.errors import InputError
from cep2p.model.life import fleet_life, most_years
from cep2p.model.limits import MAX_ALTITUDE_KM, MAX_PERIODS, MAX_SLOTS, check_size
from cep2p.model.phases import slots_between
from cep2p.model.plan import Plan
from cep2p.model.scenario import Scenario

Parameter = Literal["duration_periods", "altitude_km", "slots_between", "life_years"]

MAX_SWEEP_VALUES = 500
PARAMETER_NAMES: dict[Parameter, str] = {
    "duration_periods": "Mission duration (periods)",
    "altitude_km": "Altitude (km)",
    "slots_between": "Empty slots between neighbours",
    "life_years": "Life asked for (years)",
}


@dataclass(frozen=True)
class SweepPoint:
    parameter: Parameter
    value: float
    plan: Plan


def varied(scenario: Scenario, parameter: Parameter, value: float) -> Scenario:
    """The scenario with one setting changed. `slots_between` replaces all its empty slots."""
    checks.choice("parameter", parameter, list(PARAMETER_NAMES))
    if parameter == "duration_periods":
        return replace(scenario, duration_periods=value)
    if parameter == "altitude_km":
        return replace(scenario, altitude_km=value)
    if parameter == "life_years":
        if not scenario.has_usages:
            raise InputError("life_years cannot be varied, as no satellite has a usage_kg_per_year")
        return replace(scenario, life_years=value)
    count = checks.number(parameter, value, 0, MAX_SLOTS)
    if not count.is_integer():
        raise InputError(f"slots_between must be a whole number, not {count:g}")
    phases = [each.phase_deg for each in scenario.satellites]
    check_size(len(phases), len(phases) * (1 + int(count)))
    return replace(scenario, empty_slots_deg=slots_between(phases, int(count)))


def year_prices(points: Sequence[SweepPoint]) -> dict[float, float]:
    """By value: the fuel for each year since the value before, with the cheapest strategy at each."""
    least: dict[float, float] = {}
    for each in sorted(points, key=lambda point: point.value):
        if (fuel_kg := each.plan.fuel_used_kg) is not None:
            least[each.value] = min(fuel_kg, least.get(each.value, fuel_kg))
    return {after: (least[after] - least[before]) / (after - before) for before, after in pairwise(least)}


def spaced_values(parameter: Parameter, first: float, last: float, count: int) -> list[float]:
    """Evenly spaced values from `first` to `last`; slot counts are rounded and not repeated."""
    checks.number("the number of points", count, 1, MAX_SWEEP_VALUES)
    for value in (first, last):
        checks.number(parameter, value, 0, 1e6)
    digits = 0 if parameter == "slots_between" else 6
    values = (round(first + (last - first) * step / max(1, count - 1), digits) for step in range(count))
    return list(dict.fromkeys(values))


def usual_range(scenario: Scenario, parameter: Parameter) -> tuple[float, float]:
    """A range round the scenario's own value, to start from."""
    if parameter == "duration_periods":
        periods = scenario.duration_periods
        return (periods + scenario.exchange_periods) / 2, min(3 * periods, MAX_PERIODS)
    if parameter == "altitude_km":
        altitude = scenario.altitude_km
        return max(altitude / 2, scenario.min_perigee_km, 1), min(3 * altitude / 2, MAX_ALTITUDE_KM)
    if parameter == "life_years":
        return math.floor(fleet_life(scenario) or 0), math.ceil(most_years(scenario))
    return 0, min(4, MAX_SLOTS // max(1, len(scenario.satellites)) - 1)
