"""Testing other ways to fly one leg against everyone else's paths."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cep2p.flight.approaches import Meetings, is_dip, refine, sample_times
from cep2p.flight.paths import Paths, Place, distance
from cep2p.flight.timeline import timelines
from cep2p.model.plan import Burn, Plan

_MARGIN = 1.001


class Lookout:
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
        scenario, times = self._scenario, sample_times(self._scenario, *span_s)
        number = scenario.satellites.index(scenario.satellite(name))
        others = np.delete(np.arange(self._traffic.count), number)
        partners = self._meetings.excuse(np.array(number), others, np.array(span_s)[:, None], 1e-3)
        strangers = others[~partners.all(axis=0)]
        paths = Paths(scenario, [route_deg[0]] * len(variants), [[(route_deg[1], each)] for each in variants])
        limit, step = _MARGIN * scenario.keep_out_km / scenario.radius_km, times[2] - times[1]
        reach = limit + (paths.top_speeds.max() + self._traffic.top_speeds.max()) * step / 2
        clear = np.ones(len(variants), bool)
        rows = max(8, 50_000 // max(1, len(strangers)))
        for start in range(0, len(times) - 2, rows):
            block = times[start : start + rows + 2, None]
            mine, theirs = paths.at(block), self._traffic.at(block, strangers)
            # Only strangers near the bundle of variants are measured.
            spread = distance(mine, Place(*(field[:, :1] for field in mine))).max(axis=1, keepdims=True)
            row, other = np.nonzero(
                (distance(Place(*(field[:, :1] for field in mine)), theirs) < reach + spread)[1:-1]
            )
            before, now, after = (
                distance(
                    Place(*(f[row + shift] for f in mine)),
                    Place(*(f[row + shift, other, None] for f in theirs)),
                )
                for shift in (0, 1, 2)
            )
            clear &= (now >= limit).all(axis=0)
            hit, variant = np.nonzero(
                is_dip(before, now, after, block[row] == block[row + 1], paths.motion.noise)
                & (now < reach)
                & clear
            )
            near = block[row[hit] + 1, 0]
            span = np.maximum(near - step, times[0]), np.minimum(near + step, times[-1])
            _, gap = refine((paths, variant), (self._traffic, strangers[other[hit]]), *span)
            clear[variant[gap < limit]] = False
        return clear
