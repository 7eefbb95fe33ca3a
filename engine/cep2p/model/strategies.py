"""The strategies: what each allows, and the words for it. The search, the replay, the command line and
the window all read this one table."""

from typing import Literal, NamedTuple

Strategy = Literal["p2p", "c", "e", "ce"]


class Rules(NamedTuple):
    name: str
    motto: str
    description: str
    goes_home: bool = False  # everyone ends in the slot that it started in
    one_stays: bool = False  # of two partners, one never moves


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
}
