"""Dynamic programming over the times of a sequence of stops: a shortest path through a trellis.

Each stop i has some *options* for its time. The fuel handed over at each stop is fixed beforehand, so a
satellite's whole state is its mass. Backward from the end, the least mass with which it may reach option a of
stop i, and still finish with `end_kg`, is

    need_i(a) = handed_i(a) + min over options b of the next stop of  need_{i+1}(b) · growth_i(a, b)

where growth = e^x for the leg's exponent x. Every step is increasing in the mass, so this is exact, and the
path that needs the least mass at the start is the best. The same recursion, forward, gives the most mass that
it can have at each option. An option lies on a path that works only if it can have what it needs there.

A hub that collects may have to take fuel earlier than it is handed here, so as not to run dry. Its mass here
then falls under its dry mass, and its legs are charged as if it arrived with just that.
"""

from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints

PROHIBITIVE = 1e6  # kilograms that are counted as needed for each by which a limit is broken
_MOST_KG = 1e150  # masses are capped, so that their products stay finite
_ROUNDING = 1e-13


class Trellis(NamedTuple):
    """For many sequences at once, which are the first axis of every array."""

    start_kg: Floats
    growth: list[Floats]  # [leg][sequence, option before, option after]; an axis of length 1 stands for all
    handed_kg: Floats  # [sequence, stop, option]; negative for fuel that is taken on
    end_kg: Floats
    dry_kg: Floats
    full_kg: Floats  # the most mass on leaving a stop

    def needs(self) -> list[Floats]:
        """[stop, and then the end][sequence, option]: the least mass with which to arrive."""
        needs = [self.end_kg[:, None]]
        for stop in reversed(range(self.handed_kg.shape[1])):
            leave = np.minimum(self._before(self.growth[stop + 1], needs[0]).min(axis=2), _MOST_KG)
            overfull = np.maximum(leave - self.full_kg[:, None], 0)
            needs.insert(0, leave + PROHIBITIVE * overfull + self.handed_kg[:, stop])
        return needs

    def best_path(self, needs: list[Floats]) -> Ints:
        """[sequence, stop]: the option taken. Of equally good ones it is the first."""
        everyone = np.arange(len(self.start_kg))
        path = [np.zeros(len(everyone), np.intp)]
        for growth, need in zip(self.growth, needs[:-1], strict=False):
            from_here = growth[everyone, np.minimum(path[-1], growth.shape[1] - 1), None]
            path.append(self._before(from_here, need)[:, 0].argmin(axis=1))
        return np.column_stack(path[1:])

    def viable(self, needs: list[Floats]) -> Flags:
        """[sequence, stop, option]: whether some path that works takes it."""
        leave, viable = self.start_kg[:, None], []
        for stop, need in enumerate(needs[:-1]):
            arrive = self._after(self.growth[stop], leave).max(axis=1)
            viable.append(arrive + _ROUNDING * self.start_kg[:, None] >= need)
            leave = np.minimum(arrive - self.handed_kg[:, stop], self.full_kg[:, None])
            leave = np.where(viable[-1], leave, -_MOST_KG)
        return np.stack(viable, axis=1)

    def _before(self, growth: Floats, after_kg: Floats) -> Floats:
        """[sequence, option before, option after]: the mass at the start of a leg, from that at its end."""
        flown_kg = np.maximum(after_kg, self.dry_kg[:, None])
        return growth * flown_kg[:, None] - (flown_kg - after_kg)[:, None]

    def _after(self, growth: Floats, before_kg: Floats) -> Floats:
        """The inverse of `_before`."""
        before_kg, dry_kg = before_kg[:, :, None], self.dry_kg[:, None, None]
        return np.minimum(before_kg / growth, (before_kg + dry_kg) - dry_kg * growth)


def along(options: Floats, path: Ints) -> Floats:
    """[sequence, stop]: the `options` [sequence, stop, option] that a path takes."""
    return np.take_along_axis(options, path[:, :, None], axis=2)[:, :, 0]
