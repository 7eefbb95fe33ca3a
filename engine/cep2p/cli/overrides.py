"""The options that change a scenario."""

from argparse import Namespace
from dataclasses import replace

from cep2p.formats.remedies import OVERRIDES
from cep2p.model.rules import Rule, with_rules
from cep2p.model.scenario import PAIR_RULES, RULE_FLAGS, Scenario


def overridden(scenario: Scenario, options: Namespace) -> Scenario:
    rules = [Rule(key, (name,)) for key in RULE_FLAGS for name in getattr(options, key)]
    rules += [Rule(key, tuple(pair)) for key in PAIR_RULES for pair in getattr(options, key)]
    changes = {key: value for key in OVERRIDES if (value := getattr(options, key, None)) is not None}
    return with_rules(replace(scenario, **changes), rules)
