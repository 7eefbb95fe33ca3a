"""Satellites' names where there is little room."""

import re
from itertools import takewhile

from cep2p.model.scenario import Scenario


def shared_prefix(scenario: Scenario) -> str:
    """That the constellation's names all begin with, up to a break between words or before a number."""
    names = [each.name for each in scenario.constellation]
    if len(names) < 2:
        return ""
    alike = takewhile(
        lambda letters: len(set(letters)) == 1, zip(*(each[:-1] for each in names), strict=False)
    )
    shared = "".join(letters[0] for letters in alike)
    ends = [found.end() for found in re.finditer(r"[\s_\-/#:.]+", shared)]
    letters = len(shared.rstrip("0123456789"))
    ends += [letters] * (letters > 3 and all(each[letters].isdigit() for each in names))
    return shared[: max(ends, default=0)]


def short_names(scenario: Scenario) -> dict[str, str]:
    """Each name without that prefix, unless it would then be another's."""
    prefix, names = shared_prefix(scenario), [each.name for each in scenario.satellites]
    short = {name: name.removeprefix(prefix).strip() or name for name in names}
    return short if len(set(short.values())) == len(names) else dict(zip(names, names, strict=True))
