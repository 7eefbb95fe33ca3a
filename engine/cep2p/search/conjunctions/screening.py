"""Testing other ways to fly one leg against everyone else's paths."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cep2p.flight.approaches import Meetings
from cep2p.flight.dips import Blocks, angle_of, dips, refined
from cep2p.flight.motion.base import wrapped
from cep2p.flight.paths import Paths
from cep2p.flight.timeline import timelines
from cep2p.model.plan import Burn, Plan

_MARGIN = 1.001
_CELLS = 400_000


class LegScreen:
    def __init__(self, plan: Plan) -> None:
        lines = timelines(plan)
        self._scenario, self._meetings = plan.scenario, Meetings(lines)
        self._traffic = Paths.along(plan.scenario, lines)

    def is_clear(
        self,
        name: str,
        route_deg: Sequence[float],
        span_s: tuple[float, float],
        variants: Sequence[Sequence[Burn]],
    ) -> NDArray[np.bool_]:
        """[variant]: whether it keeps its distance from strangers throughout the leg's window."""
        scenario, traffic = self._scenario, self._traffic
        names = [each.name for each in scenario.satellites]
        number = names.index(name)
        others = np.delete(np.arange(traffic.count), number)
        partners = self._meetings.excuse(np.array(number), others, np.array(span_s)[:, None], 1e-3)
        strangers = others[~partners.all(axis=0)]
        pairs = ((names[min(number, each)], names[max(number, each)]) for each in strangers)
        limits = np.array([scenario.least_distance_km(each) for each in pairs]) * _MARGIN / scenario.radius_km
        paths = Paths(scenario, [route_deg[0]] * len(variants), [[(route_deg[1], x)] for x in variants])
        blocks, clear = Blocks.over(*span_s, paths, traffic), np.ones(len(variants), bool)
        reach = paths.phase_reach(blocks.half_s)[:, None] + traffic.phase_reach(blocks.half_s)[strangers]
        reach += angle_of(limits.max(initial=0), paths, traffic)
        rows = max(1, _CELLS // max(1, reach.size))
        for start in range(0, len(blocks.times), rows):
            middles = blocks.middles[start : start + rows, None]
            apart = paths.at(middles).phase[:, :, None] - traffic.at(middles, strangers).phase[:, None]
            block, variant, other = np.nonzero((np.abs(wrapped(apart)) <= reach) & clear[:, None])
            pair, near_s, gap = dips(
                blocks, start + block, (paths, variant), (traffic, strangers[other]), limits[other]
            )
            variant, other = variant[pair], other[pair]
            clear[variant[gap < limits[other]]] = False
            doubtful = clear[variant]
            variant, other, near_s = variant[doubtful], other[doubtful], near_s[doubtful]
            _, gap = refined(blocks, (paths, variant), (traffic, strangers[other]), near_s, limits[other])
            clear[variant[gap < limits[other]]] = False
        return clear
