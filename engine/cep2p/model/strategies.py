"""The strategies: what each allows, and the words for it. The search, the replay, the command line and
the window all read this one table."""

from typing import Literal, NamedTuple

from cep2p.model.scenario import Scenario

Strategy = Literal["p2p", "c", "e", "ce", "tanker", "mixed"]


class Rules(NamedTuple):
    name: str
    motto: str
    description: str
    goes_home: bool = False  # everyone ends in the slot that it started in
    one_stays: bool = False  # of two partners, one never moves
    peers_give: bool = True  # satellites of the constellation give fuel
    tankers_give: bool = False


STRATEGIES: dict[Strategy, Rules] = {
    "p2p": Rules(
        "P2P",
        "One visits, then goes home",
        "One partner stays put. The other visits it and goes home.",
        goes_home=True,
        one_stays=True,
    ),
    "c": Rules(
        "C-P2P",
        "Meet anywhere, both go home",
        "Cooperative: the pair meets in any slot, and both go home.",
        goes_home=True,
    ),
    "e": Rules(
        "E-P2P",
        "One visits, then takes any slot",
        "Egalitarian: one stays put; the other visits, then takes any vacated slot.",
        one_stays=True,
    ),
    "ce": Rules(
        "CE-P2P",
        "Meet anywhere, take any slots",
        "Both: meet anywhere, return to any vacated slots. The cheapest of the four.",
    ),
    "tanker": Rules(
        "Tanker",
        "Only tankers give",
        "A tanker visits its receivers in turn. A depot stays put, and they come to it.",
        peers_give=False,
        tankers_give=True,
    ),
    "mixed": Rules(
        "Mixed",
        "Tankers, donors and relays give",
        "Tankers and donors give, and satellites fetch a tanker's fuel or pass it on.",
        tankers_give=True,
    ),
}


def strategies_for(scenario: Scenario) -> list[Strategy]:
    """Those that this fleet can follow. The last is the freest, and the default."""
    return [key for key, rules in STRATEGIES.items() if scenario.tankers or not rules.tankers_give]


def default_strategy(scenario: Scenario, method: str = "exact") -> Strategy:
    return "ce" if method == "flow" else strategies_for(scenario)[-1]
