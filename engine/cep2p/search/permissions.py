"""An operator's rules as arrays, indexed by the satellites of a problem's fleet."""

from collections.abc import Sequence

import numpy as np

from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.physics.legs import Flags, Ints


class Permissions:
    """A satellite that is `fixed` never moves, and one that is `pinned` ends in its own slot.

    The tables are [giver, taker]. A taker may have `alone`, as its only source, a giver that is `allowed`,
    unless some other is `required`.
    """

    def __init__(self, scenario: Scenario, fleet: Sequence[Satellite]) -> None:
        number = {each.name: index for index, each in enumerate(fleet)}
        self.fixed: Flags = np.array([each.stays_put for each in fleet], bool)
        self.pinned: Flags = self.fixed | np.array([each.keeps_slot for each in fleet], bool)
        self.gives: Flags = np.array([not each.keeps_fuel for each in fleet], bool)
        self.required: Flags = np.zeros((len(fleet), len(fleet)), bool)
        self.allowed: Flags = self.gives[:, None] & ~self.required
        for giver, taker in scenario.required_pairs:
            self.required[number[giver], number[taker]] = True
        for giver, taker in scenario.forbidden_pairs:
            self.allowed[number[giver], number[taker]] = False
        self.alone: Flags = self.allowed & (self.required.sum(axis=0) == self.required)
        peers = len(scenario.constellation)
        self.any_pinned = bool(self.pinned[:peers].any())
        self.any = self.any_pinned or not self.alone.all()

    def may_end(self, who: Ints, home_of: Ints) -> Flags:
        return (who == home_of) | ~(self.pinned[who] | self.pinned[home_of])
