"""A remedy as the flags and keys that apply it."""

import json
from typing import Any

from cep2p.formats.scenario_json import satellite_text
from cep2p.formats.words import amount
from cep2p.model.plan import Plan, Remedy
from cep2p.model.scenario import PARTNER_LIMITS, Satellite

# The scenario's keys that the command line can set, each with the flag of the same name.
OVERRIDES = ("transfer_model", "time_split", "keep_out_km", "duration_periods", *PARTNER_LIMITS)


def remedy_line(plan: Plan, remedy: Remedy) -> str:
    names, steps = {each.name for each in plan.scenario.satellites}, []
    for each in _satellites(plan, remedy):
        if each.name in names:
            steps.append(f'set its "fuel_kg": {each.fuel_kg:.12g}, "capacity_kg": {each.capacity_kg:.12g}')
        else:
            steps.append(f'add {satellite_text(each)} to "satellites"')
    steps += filter(None, [" ".join(_flags(plan, remedy))])
    return f"{remedy.text}; burns at most {amount(remedy.fuel_kg, 3)} kg: {', and '.join(steps)}"


def remedy_dict(plan: Plan, remedy: Remedy) -> dict[str, Any]:
    return {
        "text": remedy.text,
        "fuel_used_kg": remedy.fuel_kg,
        "strategy": remedy.strategy,
        "flags": _flags(plan, remedy),
        "satellites": [json.loads(satellite_text(each)) for each in _satellites(plan, remedy)],
    }


def _flags(plan: Plan, remedy: Remedy) -> list[str]:
    flags = ["--strategy", remedy.strategy] if remedy.strategy != plan.strategy else []
    for key in OVERRIDES:
        if (value := getattr(remedy.scenario, key)) != getattr(plan.scenario, key):
            flags += f"--{key.replace('_', '-')}", str(value).removesuffix(".0")
    return flags


def _satellites(plan: Plan, remedy: Remedy) -> list[Satellite]:
    """Those that it adds or changes."""
    before = set(plan.scenario.satellites)
    return [each for each in remedy.scenario.satellites if each not in before]
