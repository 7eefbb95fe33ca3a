"""At what angle each phase is drawn: its own, or one that spaces the satellites evenly."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from cep2p.facade.flight import Floats
from cep2p.facade.model import Scenario
from cep2p_gui.ring.spreading import TURN


@dataclass(frozen=True, eq=False)
class Layout:
    """The `phases` are drawn at the `angles`, and those between them in proportion. Both are in radians."""

    phases: Floats = field(default_factory=lambda: np.zeros(0))
    angles: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def even(cls, scenario: Scenario) -> "Layout":
        """Empty slots are evenly spread in each gap. The whole is turned to move things least."""
        homes, slots = np.sort([each.phase_deg for each in scenario.satellites]), np.array(scenario.slots_deg)
        if len(homes) < 2:
            return cls()
        ranks, count = np.searchsorted(slots, homes), len(slots)
        steps = np.interp(
            np.arange(count), np.r_[ranks[-1] - count, ranks, ranks[0] + count], np.arange(-1, len(homes) + 1)
        )
        angles = TURN * steps / len(homes)
        return cls(np.radians(slots), angles + (np.radians(homes) - angles[ranks]).mean())

    @property
    def is_even(self) -> bool:
        return bool(len(self.phases))

    def angle(self, phase: ArrayLike) -> Floats:
        """Whole turns are kept."""
        return _mapped(np.asarray(phase, float), self.phases, self.angles)

    def phase(self, angle: ArrayLike) -> Floats:
        return _mapped(np.asarray(angle, float), self.angles, self.phases)


def _mapped(values: Floats, before: Floats, after: Floats) -> Floats:
    return values + np.interp(values, before, after - before, period=TURN) if len(before) else values


def least_gap(scenario: Scenario) -> float:
    """Between two satellites, in radians."""
    homes = np.radians(np.sort([each.phase_deg for each in scenario.satellites]))
    return float(np.diff(homes, append=homes[:1] + TURN).min(initial=TURN))


def is_bunched(scenario: Scenario) -> bool:
    """Whether two markers would overlap. One is about half its share of the ring wide, up to 0.12 radians."""
    return least_gap(scenario) < min(0.12, 0.6 * TURN / max(1, len(scenario.satellites)))
