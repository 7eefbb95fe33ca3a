"""Which of an operator's rules leave no plan.

It looks for a minimal correction set: a set of rules without which there is a plan, and of which no rule can
be kept. Single rules are tried first. Failing that, divide and conquer finds one such set, with a number of
searches that grows with the size of the set times the logarithm of the number of rules.
"""

from collections.abc import Callable
from functools import cache

from cep2p.model.rules import Rule, rules_of, with_rules
from cep2p.model.scenario import Scenario
from cep2p.search.settings.mission import BLAME

Rules = tuple[Rule, ...]


def to_drop(scenario: Scenario, has_plan: Callable[[Scenario], bool], suspects: set[str]) -> list[list[Rule]]:
    """Sets of rules, without any one of which there is a plan. Empty if the rules are not to blame.

    Rules about the satellites named in `suspects` are tried first."""
    rules = tuple(sorted(rules_of(scenario), key=lambda each: -len(suspects.intersection(each.names))))

    @cache
    def has_plan_without(dropped: Rules) -> bool:
        return has_plan(with_rules(scenario, dropped, hold=False))

    if not rules or not has_plan_without(rules):
        return []
    singles: list[list[Rule]] = []
    for rule in rules[: BLAME.tried_singly]:
        if has_plan_without((rule,)):
            singles.append([rule])
        if len(singles) == BLAME.most_offered:
            break
    return singles or [list(_needed((), rules, has_plan_without))]


def _needed(dropped: Rules, candidates: Rules, has_plan_without: Callable[[Rules], bool]) -> Rules:
    """Which candidates must go as well as `dropped`, given that there is a plan if all of them go."""
    if dropped and has_plan_without(dropped):
        return ()
    if len(candidates) == 1:
        return candidates
    middle = len(candidates) // 2
    first_half, second_half = candidates[:middle], candidates[middle:]
    of_second = _needed(dropped + first_half, second_half, has_plan_without)
    of_first = _needed(dropped + of_second, first_half, has_plan_without)
    return of_first + of_second
