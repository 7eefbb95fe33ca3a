"""A remedy as the flags and keys that apply it."""

import json
from typing import Any

from cep2p.formats.scenario_json import satellite_text
from cep2p.formats.words import amount, listed
from cep2p.model.plan import Plan, Remedy
from cep2p.model.rules import rules_of
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import PAIR_RULES, PARTNER_LIMITS

# The scenario's keys that the command line can set, each with the flag of the same name.
OVERRIDES = ("transfer_model", "time_split", "keep_out_km", "duration_periods", "life_years", *PARTNER_LIMITS)


def remedy_line(plan: Plan, remedy: Remedy) -> str:
    before, kept = {each.name: each for each in plan.scenario.satellites}, set(rules_of(remedy.scenario))
    steps = [
        f'remove {json.dumps(each.names, ensure_ascii=False)} from "{each.key}"'
        if each.key in PAIR_RULES
        else f'remove "{each.key}" from {each.names[0]}'
        for each in rules_of(plan.scenario)
        if each not in kept
    ]
    for each in _satellites(plan, remedy):
        if each.name in before:
            if each.fuel_kg != before[each.name].fuel_kg:
                steps.append(
                    f'set its "fuel_kg": {each.fuel_kg:.12g}, "capacity_kg": {each.capacity_kg:.12g}'
                )
        else:
            steps.append(f'add {satellite_text(each)} to "satellites"')
    steps += _thrust_steps(plan, remedy)
    steps += filter(None, [" ".join(_flags(plan, remedy))])
    return f"{remedy.text}; burns at most {amount(remedy.fuel_kg, 3)} kg: {', and '.join(steps)}"


def remedy_dict(plan: Plan, remedy: Remedy) -> dict[str, Any]:
    return {
        "text": remedy.text,
        "fuel_used_kg": remedy.fuel_kg,
        "strategy": remedy.strategy,
        "flags": _flags(plan, remedy),
        "satellites": [json.loads(satellite_text(each)) for each in _satellites(plan, remedy)],
        **{
            key: pairs
            for key in PAIR_RULES
            if (pairs := getattr(remedy.scenario, key)) != getattr(plan.scenario, key)
        },
    }


def _thrust_steps(plan: Plan, remedy: Remedy) -> list[str]:
    """One step for each new thrust, naming all the satellites that get it."""
    before = {each.name: each.thrust_n for each in plan.scenario.satellites}
    names_by_thrust: dict[float | None, list[str]] = {}
    for each in remedy.scenario.satellites:
        if each.name in before and each.thrust_n != before[each.name]:
            names_by_thrust.setdefault(each.thrust_n, []).append(each.name)
    steps = []
    for thrust_n, names in names_by_thrust.items():
        whom = "every satellite" if len(names) == len(before) else listed(names, len(names))
        if thrust_n is None:
            steps.append(f'remove "thrust_n" from {whom}')
        else:
            steps.append(f'set "thrust_n": {thrust_n:.12g} for {whom}')
    return steps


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
