"""What a trade study varies, and one point of its result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from cep2p.model import checks
from cep2p.model.errors import InputError
from cep2p.model.life import fleet_life, most_years
from cep2p.model.limits import MAX_ALTITUDE_KM, MAX_PERIODS, MAX_SLOTS, THRUST_RANGE_N, check_size
from cep2p.model.phases import slots_between
from cep2p.model.plan import Plan
from cep2p.model.scenario import Scenario

Parameter = Literal["duration_periods", "altitude_km", "slots_between", "life_years", "thrust_n"]

MAX_SWEEP_VALUES = 500
PARAMETER_NAMES: dict[Parameter, str] = {
    "duration_periods": "Mission duration (periods)",
    "altitude_km": "Altitude (km)",
    "slots_between": "Empty slots between neighbours",
    "life_years": "Life asked for (years)",
    "thrust_n": "Each satellite's thrust (N)",
}
# The usual range of thrust reaches this factor beyond the fleet's own, to either side.
_THRUST_FACTOR = 4
# For a fleet that has none, it ends at this multiple of the least that would do. Each transfer then takes
# under 1% of its leg.
_AMPLE_THRUST_FACTOR = 30


@dataclass(frozen=True)
class SweepPoint:
    parameter: Parameter
    value: float
    plan: Plan


def varied(scenario: Scenario, parameter: Parameter, value: float) -> Scenario:
    """The scenario with one setting changed. `slots_between` replaces all its empty slots, and `thrust_n`
    the thrust of every satellite."""
    checks.choice("parameter", parameter, list(PARAMETER_NAMES))
    if parameter == "duration_periods":
        return replace(scenario, duration_periods=value)
    if parameter == "altitude_km":
        return replace(scenario, altitude_km=value)
    if parameter == "life_years":
        if not scenario.has_usages:
            raise InputError("life_years cannot be varied, as no satellite has a usage_kg_per_year")
        return replace(scenario, life_years=value)
    if parameter == "thrust_n":
        if not scenario.is_oblate:
            raise InputError(
                f"thrust_n can be varied only under the transfer model drift, because "
                f"{scenario.transfer_model} takes every burn as an impulse"
            )
        thrust_n = checks.number(parameter, value, *THRUST_RANGE_N)
        return replace(scenario, satellites=tuple(replace(x, thrust_n=thrust_n) for x in scenario.satellites))
    count = checks.number(parameter, value, 0, MAX_SLOTS)
    if not count.is_integer():
        raise InputError(f"slots_between must be a whole number, not {count:g}")
    phases = [each.phase_deg for each in scenario.satellites]
    check_size(len(phases), len(phases) * (1 + int(count)))
    return replace(scenario, empty_slots_deg=slots_between(phases, int(count)))


def current_value(scenario: Scenario, parameter: Parameter) -> float | None:
    """The scenario's own value of the setting, if it has just one."""
    if parameter == "slots_between":
        return len(scenario.empty_slots_deg) / max(1, len(scenario.satellites))
    if parameter == "thrust_n":
        thrusts_n = {each.thrust_n for each in scenario.satellites}
        return thrusts_n.pop() if len(thrusts_n) == 1 else None
    value = getattr(scenario, parameter)
    return value if isinstance(value, float) else None


def year_prices(points: Sequence[SweepPoint]) -> dict[float, float]:
    """By value: the fuel for each year since the value before, with the cheapest strategy at each."""
    least: dict[float, float] = {}
    for each in sorted(points, key=lambda point: point.value):
        if (fuel_kg := each.plan.fuel_used_kg) is not None:
            least[each.value] = min(fuel_kg, least.get(each.value, fuel_kg))
    return {after: (least[after] - least[before]) / (after - before) for before, after in pairwise(least)}


def spaced_values(parameter: Parameter, first: float, last: float, count: int) -> list[float]:
    """Evenly spaced values from `first` to `last`; slot counts are rounded and not repeated.

    Thrusts span orders of magnitude, so they are spaced by equal ratios."""
    checks.number("the number of points", count, 1, MAX_SWEEP_VALUES)
    shares = [step / max(1, count - 1) for step in range(count)]
    if parameter == "thrust_n":
        for value in (first, last):
            checks.number(parameter, value, *THRUST_RANGE_N)
        return list(dict.fromkeys(float(f"{first * (last / first) ** share:.4g}") for share in shares))
    for value in (first, last):
        checks.number(parameter, value, 0, 1e6)
    digits = 0 if parameter == "slots_between" else 6
    values = (round(first + (last - first) * share, digits) for share in shares)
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
    if parameter == "thrust_n":
        return _usual_thrusts_n(scenario)
    return 0, min(4, MAX_SLOTS // max(1, len(scenario.satellites)) - 1)


def _usual_thrusts_n(scenario: Scenario) -> tuple[float, float]:
    if own_n := [each.thrust_n for each in scenario.satellites if each.thrust_n]:
        ends_n = min(own_n) / _THRUST_FACTOR, max(own_n) * _THRUST_FACTOR
    else:
        least_n = _thrust_to_reach_a_neighbour_n(scenario)
        ends_n = least_n, least_n * _AMPLE_THRUST_FACTOR
    lowest_n, highest_n = THRUST_RANGE_N
    first, last = (float(f"{min(max(each, lowest_n), highest_n):.2g}") for each in ends_n)
    return first, last


def _thrust_to_reach_a_neighbour_n(scenario: Scenario) -> float:
    """For the heaviest satellite of an evenly spaced ring, in half the mission.

    Thrusting throughout a leg of time T, at an acceleration f, gains ¾·f·T² ÷ r radians on a ring of
    radius r."""
    mass_kg = max((each.dry_mass_kg + each.fuel_kg for each in scenario.satellites), default=1.0)
    gap_m = 2 * math.pi * 1000 * scenario.radius_km / max(2, len(scenario.satellites))
    leg_s = scenario.duration_s / 2
    return mass_kg * gap_m / (0.75 * leg_s**2)
