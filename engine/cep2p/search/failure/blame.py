"""Which of an operator's rules leave no plan."""

from collections.abc import Callable
from functools import cache

from cep2p.model.rules import Rule, rules_of, with_rules
from cep2p.model.scenario import Scenario

_MOST_TRIED_SINGLY = 16
_MOST_OFFERED = 3


def to_drop(scenario: Scenario, works: Callable[[Scenario], bool], suspects: set[str]) -> list[list[Rule]]:
    """Sets of rules without which there is a plan, none with a rule to spare. Empty if the rules are not to
    blame. Those about `suspects` are tried first."""
    rules = sorted(rules_of(scenario), key=lambda each: -len(suspects.intersection(each.names)))

    @cache
    def works_without(dropped: tuple[Rule, ...]) -> bool:
        return works(with_rules(scenario, dropped, hold=False))

    def fewest(gone: list[Rule], among: list[Rule]) -> list[Rule]:
        """By halving, given that there is a plan without `gone` and all of `among`."""
        if gone and works_without(tuple(gone)):
            return []
        if len(among) == 1:
            return among
        first, second = among[: len(among) // 2], among[len(among) // 2 :]
        later = fewest(gone + first, second)
        return (fewest(gone + later, first) if later else fewest(gone, first)) + later

    if not rules or not works_without(tuple(rules)):
        return []
    singles: list[list[Rule]] = []
    for rule in rules[:_MOST_TRIED_SINGLY]:
        if len(singles) < _MOST_OFFERED and works_without((rule,)):
            singles.append([rule])
    return singles or [fewest([], rules)]
