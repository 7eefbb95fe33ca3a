"""The options that change a scenario."""

from argparse import Namespace
from dataclasses import replace

from cep2p.cli.terminal import warn
from cep2p.formats.remedies import OVERRIDES
from cep2p.model.longitudes import at_epoch
from cep2p.model.rules import Rule, with_rules
from cep2p.model.satellite import RULE_FLAGS
from cep2p.model.scenario import PAIR_RULES, Scenario


def overridden(scenario: Scenario, options: Namespace) -> Scenario:
    rules = [Rule(key, (name,)) for key in RULE_FLAGS for name in getattr(options, key)]
    rules += [Rule(key, tuple(pair)) for key in PAIR_RULES for pair in getattr(options, key)]
    changes = {key: value for key in OVERRIDES if (value := getattr(options, key, None)) is not None}
    if getattr(options, "phases_are_longitudes", None):
        changes["phases_are_longitudes"] = True
    return _dated(with_rules(replace(scenario, **changes), rules), options.epoch)


def _dated(scenario: Scenario, epoch: str | None) -> Scenario:
    dated = scenario if epoch is None else at_epoch(scenario, epoch)
    if (
        scenario.epoch
        and scenario.plane
        and dated.epoch != scenario.epoch
        and not dated.phases_are_longitudes
    ):
        warn(
            f"The phases and planes are those of {scenario.epoch:%Y-%m-%d %H:%M} UTC, and were kept. "
            "To propagate real satellites to the new epoch, import their orbits again with --epoch."
        )
    return dated
