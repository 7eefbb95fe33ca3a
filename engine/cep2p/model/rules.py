"""An operator's rules, one at a time: so that each can be named, blamed and dropped."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

from cep2p.model.satellite import RULE_FLAGS, Satellite
from cep2p.model.scenario import PAIR_RULES, Scenario

_TEXTS = {
    "keeps_slot": "{} keeps its slot",
    "stays_put": "{} stays put",
    "keeps_fuel": "{} keeps its fuel",
    "required_pairs": "{} must serve {}",
    "forbidden_pairs": "{} must not serve {}",
}


class Rule(NamedTuple):
    """`key` is the scenario file's, and `names` are one satellite's or a donor's and a receiver's."""

    key: str
    names: tuple[str, ...]

    @property
    def text(self) -> str:
        return _TEXTS[self.key].format(*self.names)


def rule_flags(satellite: Satellite) -> list[str]:
    """Whether a tanker comes back or stays put is what kind of tanker it is, and no rule."""
    keys = ("keeps_fuel",) if satellite.tanker else RULE_FLAGS
    return [key for key in keys if getattr(satellite, key)]


def rules_of(scenario: Scenario) -> list[Rule]:
    pairs = (Rule(key, pair) for key in PAIR_RULES for pair in getattr(scenario, key))
    return [*pairs, *(Rule(key, (x.name,)) for x in scenario.satellites for key in rule_flags(x))]


def with_rules(scenario: Scenario, rules: Collection[Rule], *, hold: bool = True) -> Scenario:
    """The scenario with these rules added or, if they are not to `hold`, dropped. Raises InputError."""
    changes: dict[str, Any] = {}
    for key in PAIR_RULES:
        own = [each.names for each in rules if each.key == key]
        now = getattr(scenario, key)
        changes[key] = (*now, *own) if hold else tuple(each for each in now if each not in own)
    flags: dict[str, dict[str, Any]] = {}
    for each in (each for each in rules if each.key in RULE_FLAGS):
        flags.setdefault(scenario.known(each.key, each.names[0]), {})[each.key] = hold
    satellites = tuple(replace(x, **flags[x.name]) if x.name in flags else x for x in scenario.satellites)
    return replace(scenario, satellites=satellites, **changes)
