"""The cheapest two-impulse transfer between two slots in a given time, under `phasing` or `lambert`.

Angles are in turns, times in periods and speeds in units of the ring's speed.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cep2p.physics.conics import (
    Arc,
    Floats,
    best_offset,
    grazing_offset,
    phasing_axis,
    skimming_offset,
    solve_arc,
)

# A transfer that ends on the deadline fits, whichever way the last digit rounded.
TIME_SLACK = 1e-11
_BLOCK = 16384  # elements priced at once, so that temporaries stay in cache
# No Lambert transfer's ΔV × time is under this share of ⅔·θ; `ideal.py` derives that. The lowest is 0.956.
SUREST = 0.95
# One more revolution, cut short by x radians, costs about 1 + 2x² times as much. It saves a share 1/k on k
# revolutions, so it can win only if x²·k < ½. This leaves a margin for the terms of higher order.
MOST_HURRIED = 2.25
# A *hop* goes forward in a fraction of a revolution, too quickly to dip far. To gain θ turns in t periods it
# needs about 2θ/t to start and to stop, and it dips deepest near t = ⅓. So it costs more than 4θ.
LEAST_HOP_RATE = 4
LONGEST_HOP = 0.25  # turns; a longer one would need more than the ring's own speed
# A slant lets k revolutions on the floor gain a share more than a phasing orbit does. That share times k²
# is 0.012 under a floor near the ring, and 0.07 for one of 200 km under the geostationary belt.
_MOST_LIFTED = 0.3


@dataclass(frozen=True)
class Transfers:
    """A transfer model with its perigee floor, in ring radii."""

    lambert: bool
    floor: float

    @property
    def most_lead(self) -> float:
        """The turns gained in one revolution of a phasing orbit whose perigee is on the floor."""
        return float(1 - ((1 + self.floor) / 2) ** 1.5)

    def delta_v(self, ahead: Floats, time: Floats | float) -> Floats:
        """Least ΔV to reach the slot `ahead` turns on (0 ≤ ahead < 1) within `time`; inf if none does."""
        aheads, times = (each.ravel() for each in np.broadcast_arrays(ahead, time))
        least = np.zeros(len(aheads))
        for start in range(0, len(aheads), _BLOCK):
            moving = start + np.flatnonzero(aheads[start : start + _BLOCK])
            least[moving] = self._least(aheads[moving], times[moving])
        return least.reshape(np.broadcast_shapes(np.shape(ahead), np.shape(time)))

    def phasing_term(self, ahead: Floats) -> Floats:
        """A lower bound on ΔV × time, for any time."""
        return 2 / 3 * np.minimum(ahead, 1 - ahead) * (SUREST if self.lambert else 1 - 1e-6)

    def arcs(self, ahead: Floats, time: Floats) -> Arc:
        """The transfers that `delta_v` prices, for slots that can be reached."""
        lead, time = np.concatenate([ahead, ahead - 1]), np.concatenate([time, time])
        fitting = np.floor(time + lead + TIME_SLACK)
        found = [phasing_arc(lead, fitting)]
        if self.lambert:
            allowed = np.where(found[0].perigee >= self.floor, fitting, np.nan)
            found += [_slanted(lead, allowed, time), _slanted(lead, np.maximum(fitting, 0) + 1, time)]
            least = np.tile(self._costs(found).reshape(-1, len(ahead)).min(axis=0), 2)
            skimmed = self._skimmed_revolutions(lead, fitting, least)
            if skimmed.any():
                found.append(self._skim(np.where(skimmed, lead, np.nan), skimmed, time))
            hops = self._may_hop(lead, least)
            if hops.any():
                found.append(self._hop(np.where(hops, lead, np.nan), time))
        cheapest = self._costs(found).reshape(-1, len(ahead)).argmin(axis=0), np.arange(len(ahead))
        return Arc(*(np.reshape(field, (-1, len(ahead)))[cheapest] for field in zip(*found, strict=True)))

    def _least(self, ahead: Floats, time: Floats) -> Floats:
        count, near = len(ahead), ahead - (ahead > 0.5)
        # The long way round can win only if it is hardly longer, or the short way is hurried or dips too low.
        laps = 0.9 * (time - 1.5)
        both = np.flatnonzero((np.abs(near) * (time + laps) >= laps) | (near >= self.most_lead * laps))
        leg = np.concatenate([np.arange(count), both])
        lead = np.concatenate([near, ahead[both] - (ahead[both] <= 0.5)])
        time = time[leg]
        fitting = np.floor(time + lead + TIME_SLACK)
        revolutions = np.maximum(fitting, 1)
        axis = phasing_axis(lead, revolutions)
        squared_speed = np.maximum(2 - 1 / axis, 1e-9)
        clearance = np.minimum(1, 2 * axis - 1) - self.floor
        cost = np.where((fitting >= 1) & (clearance >= 0), 2 * np.abs(np.sqrt(squared_speed) - 1), np.inf)
        least: Floats = np.full(count, np.inf)
        if not self.lambert:
            np.minimum.at(least, leg, cost)
            return least

        # Leaving slightly off the apse saves 0.14%/k². From three revolutions on a series gives that
        # saving, shaded so that the transfer solved for the final plan never costs more than its price.
        flight = revolutions - lead
        saving = -best_offset(axis, flight) / (6 * np.pi * squared_speed * axis * flight)
        by_series = (fitting > 2) & (clearance > 0.004 * np.abs(squared_speed - 1) / flight**2)
        cost *= 1 - np.where(by_series, saving * (1 - 0.02 / revolutions), 0)
        np.minimum.at(least, leg, cost)
        unsolved = ~by_series & (cost < np.inf) & (cost < 1.05 * least[leg])

        # One more revolution, cut short to fit, can only win if little is cut or nothing else fits.
        cut = np.pi * (time + lead - fitting - 1)
        hurried = (cut * cut * fitting < MOST_HURRIED) | ((cost == np.inf) & (cut > -1.8))
        hurried &= (time + lead > 0) & (0.35 * np.abs(lead) < least[leg] * (time + 1))
        extra, index = np.nonzero([unsolved, hurried])
        if len(index):
            arc = _slanted(lead[index], fitting[index] + extra, time[index])
            np.minimum.at(least, leg[index], self._costs([arc])[0])

        skimmed = self._skimmed_revolutions(lead, fitting, least[leg])
        if len(index := np.flatnonzero(skimmed)):
            arc = self._skim(lead[index], skimmed[index], time[index])
            np.minimum.at(least, leg[index], self._costs([arc])[0])

        index = np.flatnonzero(self._may_hop(ahead, least))
        if len(index):
            least[index] = np.minimum(least[index], self._costs([self._hop(ahead[index], time[index])])[0])
        return least

    def _costs(self, arcs: list[Arc]) -> Floats:
        return np.array([np.where(arc.perigee >= self.floor, arc.delta_v, np.inf) for arc in arcs])

    def _skimmed_revolutions(self, lead: Floats, fitting: Floats, least: Floats) -> Floats:
        """The revolutions of a phasing orbit that dips only just under the floor, where a slant that lifts
        it could cost less than `least`; otherwise 0. It costs about what an orbit on the floor does."""
        may_win = least > SUREST * 2 * (1 - np.sqrt(2 * self.floor / (1 + self.floor)))
        if not may_win.any():
            return np.zeros(len(lead))
        needed = lead / self.most_lead + 1e-9
        revolutions = np.floor(needed)
        just_under = (needed - revolutions) * revolutions < _MOST_LIFTED
        return np.where(
            may_win & just_under & (revolutions > 0) & (revolutions <= fitting + 1), revolutions, 0
        )

    def _skim(self, lead: Floats, revolutions: Floats, time: Floats) -> Arc:
        longest = revolutions + skimming_offset(lead, revolutions, self.floor) / np.pi - lead
        return _slanted(lead, revolutions, np.minimum(time, longest))

    def _may_hop(self, lead: Floats, least: Floats) -> NDArray[np.bool_]:
        """Where the floor bars the gentler ways forward, and a hop could win."""
        return (lead < LONGEST_HOP) & (2 * lead > 1 - self.floor) & (LEAST_HOP_RATE * lead < least)

    def _hop(self, lead: Floats, time: Floats) -> Arc:
        offset = np.minimum(grazing_offset(lead, self.floor), np.pi * (time + lead - 1))
        return solve_arc(lead, np.ones(len(lead)), offset)


def phasing_arc(lead: Floats, revolutions: Floats) -> Arc:
    """The phasing orbit of so many revolutions; its perigee is NaN if there are none."""
    axis = phasing_axis(lead, np.maximum(revolutions, 1))
    along = np.sqrt(np.maximum(2 - 1 / axis, 0)) - 1
    perigee = np.where(revolutions >= 1, np.minimum(1, 2 * axis - 1), np.nan)
    return Arc(np.zeros(len(lead)), along, revolutions - lead, perigee)


def _slanted(lead: Floats, revolutions: Floats, time: Floats) -> Arc:
    """The cheapest transfer of about so many revolutions that ends within `time`."""
    ideal = best_offset(phasing_axis(lead, revolutions), revolutions - lead)
    offset = np.minimum(np.pi * (time + lead - revolutions), ideal)
    return solve_arc(lead, revolutions, np.where(offset > -np.pi, offset, np.nan))
