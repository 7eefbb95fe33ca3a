"""An operator's rules as arrays, indexed by the satellites of a problem's fleet."""

from collections.abc import Sequence

import numpy as np

from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.physics.legs import Flags, Ints


class Permissions:
    """Rules only ever remove columns, so every bound holds under them."""

    def __init__(self, scenario: Scenario, fleet: Sequence[Satellite]) -> None:
        # These are [satellite]. One that is fixed never moves, and one that is pinned ends in its own slot.
        self.fixed: Flags = np.array([each.stays_put for each in fleet], bool)
        self.pinned: Flags = self.fixed | np.array([each.keeps_slot for each in fleet], bool)
        self.gives: Flags = np.array([not each.keeps_fuel for each in fleet], bool)

        # These are [giver, taker].
        number = {each.name: index for index, each in enumerate(fleet)}
        self.required: Flags = np.zeros((len(fleet), len(fleet)), bool)
        for giver, taker in scenario.required_pairs:
            self.required[number[giver], number[taker]] = True
        self.allowed: Flags = np.repeat(self.gives[:, None], len(fleet), axis=1)
        for giver, taker in scenario.forbidden_pairs:
            self.allowed[number[giver], number[taker]] = False
        # Whether the giver may be the taker's only source, which it may not if some other is required.
        others_required = self.required.sum(axis=0) - self.required
        self.alone: Flags = self.allowed & (others_required == 0)

        self.any_pinned = bool(self.pinned[: len(scenario.constellation)].any())
        self.any = self.any_pinned or not self.alone.all()

    def may_end(self, who: Ints, home_of: Ints) -> Flags:
        """Whether one satellite may end in the home slot of another."""
        return (who == home_of) | ~(self.pinned[who] | self.pinned[home_of])
