"""Conjunction screening of many variants of one leg against everyone else's paths.

A variant v is clear if |rᵥ(t) − rⱼ(t)| ≥ dⱼ throughout the leg's window, for each satellite j that is not its
partner. Here r is a position, and dⱼ is the least distance allowed from j. Three filters test that, each on
what the one before has left:

1. The window is cut into blocks of time. A pair can be close in a block only if |φᵥ − φⱼ| ≤ ρᵥ + ρⱼ + α,
   where φ is the phase at the middle of the block, ρ is the most that the phase moves in half a block, and
   α is the widest angle that the distance d can span.
2. The distance is sampled in those blocks. A sample under dⱼ rules the variant out.
3. Each sampled minimum that could hide a distance under dⱼ is refined.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cep2p.flight.approaches import Meetings
from cep2p.flight.dips import Blocks, angle_of, dips, refined
from cep2p.flight.motion.base import wrapped
from cep2p.flight.paths import Floats, Ints, Paths
from cep2p.flight.timeline import timelines
from cep2p.model.plan import Burn, Plan
from cep2p.search import arrays
from cep2p.search.settings.mission import AVOIDANCE

# The whole plan is screened afterwards at other sample times. This factor on the distance keeps a variant
# that is just clear here from being just too close there.
_MARGIN = 1.001
_ROUNDING_S = 1e-3  # between the ends of a leg's window and the times of its meeting


class LegScreen:
    """The paths of all satellites in a plan, against which other ways to fly one leg are tested."""

    def __init__(self, plan: Plan) -> None:
        lines = timelines(plan)
        self._scenario = plan.scenario
        self._names = [each.name for each in plan.scenario.satellites]
        self._meetings = Meetings(lines)
        self._traffic = Paths.along(plan.scenario, lines)

    def is_clear(
        self,
        name: str,
        route_deg: tuple[float, float],
        window_s: tuple[float, float],
        variants: Sequence[Sequence[Burn]],
    ) -> NDArray[np.bool_]:
        """[variant]: whether the named satellite, flying it, keeps its distance throughout the window."""
        traffic = self._traffic
        number = self._names.index(name)
        strangers = self._strangers(number, window_s)
        limits = self._limits(number, strangers)
        from_deg, to_deg = route_deg
        paths = Paths(self._scenario, [from_deg] * len(variants), [[(to_deg, burns)] for burns in variants])
        blocks = Blocks.over(*window_s, paths, traffic)
        widest = angle_of(limits.max(initial=0), paths, traffic)  # α

        clear = np.ones(len(variants), bool)
        pairs = max(1, len(variants) * len(strangers))
        for batch in arrays.blocks(len(blocks.times), pairs, AVOIDANCE.cells):
            # Filter 1, on arrays of [block, variant, stranger].
            middles = blocks.middles[batch]
            own_reach = paths.phase_reach_from(middles, blocks.half_s)
            their_reach = traffic.phase_reach_from(middles, blocks.half_s)[:, strangers]
            reach = (own_reach + widest)[:, :, None] + their_reach[:, None]
            own_phase = paths.at(middles[:, None]).phase
            their_phase = traffic.at(middles[:, None], strangers).phase
            apart = own_phase[:, :, None] - their_phase[:, None]
            block, variant, near = np.nonzero((np.abs(wrapped(apart)) <= reach) & clear[:, None])

            # Filter 2. From here on, the arrays have an entry for each sampled minimum.
            minima = dips(
                blocks, batch.start + block, (paths, variant), (traffic, strangers[near]), limits[near]
            )
            variant = variant[minima.pair]
            stranger = strangers[near[minima.pair]]
            limit = limits[near[minima.pair]]
            clear[variant[minima.gap < limit]] = False

            # Filter 3.
            doubtful = clear[variant]
            variant, stranger, limit = variant[doubtful], stranger[doubtful], limit[doubtful]
            _, gap = refined(blocks, (paths, variant), (traffic, stranger), minima.near_s[doubtful], limit)
            clear[variant[gap < limit]] = False
        return clear

    def _strangers(self, number: int, window_s: tuple[float, float]) -> Ints:
        """The other satellites, except those that this one is meeting at both ends of the window."""
        others = np.delete(np.arange(self._traffic.count), number)
        ends_s = np.array(window_s)[:, None]
        is_meeting = self._meetings.excuse(np.array(number), others, ends_s, _ROUNDING_S)  # [end, other]
        return others[~is_meeting.all(axis=0)]

    def _limits(self, number: int, strangers: Ints) -> Floats:
        """[stranger]: the least distance allowed, in radii of the ring."""
        limits_km = []
        for stranger in strangers:
            first, second = sorted((number, stranger))
            limits_km.append(self._scenario.least_distance_km((self._names[first], self._names[second])))
        return np.array(limits_km) * _MARGIN / self._scenario.radius_km
