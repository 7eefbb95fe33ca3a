"""The cheapest two-impulse transfer between two slots in a given time, under `phasing` or `lambert`.

The units, and the symbols θ, k, x and t, are those of `conics.py`. A slot that is some turns `ahead` is
reached by gaining θ = ahead, or by falling behind with θ = ahead − 1. In a window of T periods the cheapest
phasing orbit has as many revolutions as fit:

    k = ⌊T + θ⌋,   a = (1 − θ/k)^(2/3),   ΔV = 2·|√(2 − 1/a) − 1|

`phasing` takes the cheaper of those two whose perigee is above the floor. `lambert` solves the
multi-revolution Lambert problem with a free flight time. Instead of searching over k and t, it takes the
cheapest of these kinds of transfer, each of which is solved only where it could win:

    offset     the phasing orbit, moved to its best offset x, which saves about 0.14%/k²
    cut short  one more revolution, with x negative enough to end on the deadline
    skimming   a phasing orbit that dips just under the floor, with x negative enough to lift it clear
    hop        forward in a fraction of a revolution, too quickly to dip far
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import (
    Arc,
    Floats,
    best_offset,
    grazing_offset,
    phasing_arc,
    phasing_axis,
    skimming_offset,
    solve_arc,
)
from cep2p.physics.legs import Flags, Ints

# A transfer that ends on the deadline fits, whichever way the last digit rounded.
TIME_SLACK = 1e-11
_COUNT_SLACK = 1e-9  # the same, for a number of revolutions that is whole
_LEAST_SQUARED_SPEED = 1e-9  # keeps the formulas finite for an orbit that is too small to reach the ring
_BLOCK = 16384  # legs priced at once, so that temporaries stay in cache

# No Lambert transfer's ΔV × time is under this share of ⅔·θ; `ideal.py` derives that. The lowest is 0.956.
LEAST_LAMBERT_SHARE = 0.95
_LEAST_PHASING_SHARE = 1 - 1e-6  # for a phasing orbit the share is 1, less rounding error

# The short way round, |θ| ≤ ½, has k > T + θ − 1 ≥ T − 1.5 revolutions. The test for whether the long way
# could win is of first order, so it counts on only a share of those.
_MOST_PERIODS_UNUSED = 1.5
_SHARE_COUNTED_ON = 0.9

# From this many revolutions on, a series gives the saving of the best offset.
_SERIES_REVOLUTIONS = 3
# The series withholds this ÷ k of the saving, so that the transfer solved for the final plan never costs
# more than its price.
_SERIES_WITHHELD = 0.02
# The best offset can lower the perigee by e·x²/2, which is 0.00035·e/t² near the circle. The series is used
# only if the perigee clears the floor by this times e/t², which is over ten times as much.
_SERIES_CLEARANCE = 0.004
# An offset saves under 5%, as `LEAST_LAMBERT_SHARE` says, so an orbit dearer by more cannot win with one.
_MOST_OFFSET_GAIN = 1.05

# One more revolution, cut short by x radians, costs about 1 + 2x² times as much. It saves a share 1/k on k
# revolutions, so it can win only if x²·k < ½. This limit on x²·k leaves a margin for terms of higher order.
CUT_SHORT_LIMIT = 2.25
# Where no phasing orbit is allowed, that rule does not apply, and an offset down to this is tried.
_DEEPEST_CUT = -1.8
# ΔV ≥ this·|θ| ÷ (T + 1) for any transfer, with room to spare: it is about half of the ⅔ of `ideal.py`.
_LOOSE_RATE = 0.35

# An offset lets k revolutions on the floor gain a share more than a phasing orbit does. That share times k²
# is 0.012 under a floor near the ring, and 0.07 for one of 200 km under the geostationary belt. This limit
# on it leaves a margin.
_MOST_SKIMMING_GAIN = 0.3

# To gain θ turns in t periods a hop needs about 2θ/t to start and to stop, and it dips deepest near t = ⅓.
# So it costs more than 4θ.
LEAST_HOP_RATE = 4
LONGEST_HOP = 0.25  # turns; a longer one would need more than the ring's own speed


class _Ways(NamedTuple):
    """[way]: the ways round the ring that are worth pricing. A leg has one or two."""

    leg: Ints  # which leg it is a way for
    lead: Floats  # θ
    time: Floats  # T
    fitting: Floats  # k = ⌊T + θ⌋, which may be under 1


class _Phasing(NamedTuple):
    """[way]: the phasing orbit of as many revolutions as fit, or of one if none does."""

    revolutions: Floats
    axis: Floats
    squared_speed: Floats  # on leaving the ring
    clearance: Floats  # of its perigee above the floor
    delta_v: Floats  # inf if it does not fit, or dips too low


@dataclass(frozen=True)
class Transfers:
    """One of the two ideal models, with its perigee floor in ring radii."""

    lambert: bool
    floor: float

    @property
    def most_lead(self) -> float:
        """The turns gained in one revolution of a phasing orbit whose perigee is on the floor."""
        return float(1 - ((1 + self.floor) / 2) ** 1.5)

    def phasing_term(self, ahead: Floats) -> Floats:
        """A lower bound on ΔV × time, for any time."""
        share = LEAST_LAMBERT_SHARE if self.lambert else _LEAST_PHASING_SHARE
        return 2 / 3 * np.minimum(ahead, 1 - ahead) * share

    def delta_v(self, ahead: Floats, time: Floats | float) -> Floats:
        """Least ΔV to reach the slot `ahead` turns on (0 ≤ ahead < 1) within `time`; inf if none does."""
        aheads, times = (each.ravel() for each in np.broadcast_arrays(ahead, time))
        least = np.zeros(len(aheads))
        for start in range(0, len(aheads), _BLOCK):
            moving = start + np.flatnonzero(aheads[start : start + _BLOCK])
            least[moving] = self._least(aheads[moving], times[moving])
        return least.reshape(np.broadcast_shapes(np.shape(ahead), np.shape(time)))

    def arcs(self, ahead: Floats, time: Floats) -> Arc:
        """The transfers that `delta_v` prices, for slots that can be reached.

        Only the few legs of a plan are asked for, so this solves both ways round and uses no series.
        """
        count = len(ahead)
        lead = np.concatenate([ahead, ahead - 1])  # [way]: every leg forward, then every leg backward
        time = np.concatenate([time, time])
        fitting = np.floor(time + lead + TIME_SLACK)

        def costs(kinds: list[Arc]) -> Floats:
            """[kind and direction, leg]"""
            return np.array([self._cost(each) for each in kinds]).reshape(-1, count)

        phasing = phasing_arc(lead, fitting)
        kinds = [phasing]
        if self.lambert:
            kinds.append(_offset_arc(lead, np.where(phasing.perigee >= self.floor, fitting, np.nan), time))
            kinds.append(_offset_arc(lead, np.maximum(fitting, 0) + 1, time))  # cut short
            least = np.tile(costs(kinds).min(axis=0), 2)
            revolutions = self._skimming_revolutions(lead, fitting, least)
            if revolutions.any():
                kinds.append(self._skimming_arc(np.where(revolutions, lead, np.nan), revolutions, time))
            may_hop = self._may_hop(lead, least)
            if may_hop.any():
                kinds.append(self._hop_arc(np.where(may_hop, lead, np.nan), time))
        cheapest = costs(kinds).argmin(axis=0), np.arange(count)
        return Arc(*(np.reshape(field, (-1, count))[cheapest] for field in zip(*kinds, strict=True)))

    def _least(self, ahead: Floats, time: Floats) -> Floats:
        """[leg]: the least ΔV. Each kind of transfer lowers it in turn, and what it is so far rules out the
        later kinds for most legs."""
        ways = self._ways(ahead, time)
        phasing = self._phasing(ways)
        least: Floats = np.full(len(ahead), np.inf)
        if not self.lambert:
            np.minimum.at(least, ways.leg, phasing.delta_v)
            return least

        by_series, delta_v = _offset_by_series(phasing, ways.lead)
        np.minimum.at(least, ways.leg, delta_v)
        self._try_offsets(least, ways, delta_v, by_series)
        self._try_skimming(least, ways)
        self._try_hops(least, ahead, time)
        return least

    def _ways(self, ahead: Floats, time: Floats) -> _Ways:
        """The short way round for every leg, and then the long way for those on which it could win."""
        is_behind = ahead > 0.5
        short = np.where(is_behind, ahead - 1, ahead)
        laps = _SHARE_COUNTED_ON * (time - _MOST_PERIODS_UNUSED)
        # ΔV goes as |θ| ÷ time. This is |θ| ÷ laps ≥ (1 − |θ|) ÷ T: the long way is given all the time.
        long_may_be_cheaper = np.abs(short) * (time + laps) >= laps
        short_may_dip_too_low = short >= self.most_lead * laps
        both = np.flatnonzero(long_may_be_cheaper | short_may_dip_too_low)
        long = np.where(is_behind[both], ahead[both], ahead[both] - 1)

        leg = np.concatenate([np.arange(len(ahead)), both])
        lead = np.concatenate([short, long])
        time = time[leg]
        return _Ways(leg, lead, time, fitting=np.floor(time + lead + TIME_SLACK))

    def _phasing(self, ways: _Ways) -> _Phasing:
        revolutions = np.maximum(ways.fitting, 1)
        axis = phasing_axis(ways.lead, revolutions)
        squared_speed = np.maximum(2 - 1 / axis, _LEAST_SQUARED_SPEED)  # vis-viva
        clearance = np.minimum(1, 2 * axis - 1) - self.floor
        is_allowed = (ways.fitting >= 1) & (clearance >= 0)
        delta_v = np.where(is_allowed, 2 * np.abs(np.sqrt(squared_speed) - 1), np.inf)
        return _Phasing(revolutions, axis, squared_speed, clearance, delta_v)

    def _try_offsets(self, least: Floats, ways: _Ways, delta_v: Floats, by_series: Flags) -> None:
        """Lowers `least` by the offset transfers that the series left out, and by those cut short."""
        leg, lead, time, fitting = ways
        to_beat = least[leg]
        offset_may_win = ~by_series & (delta_v < _MOST_OFFSET_GAIN * to_beat)

        cut = np.pi * (time + lead - fitting - 1)  # the offset at which k + 1 revolutions end on the deadline
        little_is_cut = cut * cut * fitting < CUT_SHORT_LIMIT
        is_only_choice = (delta_v == np.inf) & (cut > _DEEPEST_CUT)
        sweeps_forward = time + lead > 0
        may_be_cheaper = _LOOSE_RATE * np.abs(lead) < to_beat * (time + 1)
        cut_may_win = (little_is_cut | is_only_choice) & sweeps_forward & may_be_cheaper

        # Both kinds are solved at once. The row is the number of revolutions to add.
        added, way = np.nonzero([offset_may_win, cut_may_win])
        if len(way):
            arc = _offset_arc(lead[way], fitting[way] + added, time[way])
            np.minimum.at(least, leg[way], self._cost(arc))

    def _try_skimming(self, least: Floats, ways: _Ways) -> None:
        """Lowers `least` by the skimming transfers."""
        revolutions = self._skimming_revolutions(ways.lead, ways.fitting, least[ways.leg])
        way = np.flatnonzero(revolutions)
        if len(way):
            arc = self._skimming_arc(ways.lead[way], revolutions[way], ways.time[way])
            np.minimum.at(least, ways.leg[way], self._cost(arc))

    def _try_hops(self, least: Floats, ahead: Floats, time: Floats) -> None:
        """Lowers `least` by the hops."""
        leg = np.flatnonzero(self._may_hop(ahead, least))
        if len(leg):
            least[leg] = np.minimum(least[leg], self._cost(self._hop_arc(ahead[leg], time[leg])))

    def _cost(self, arc: Arc) -> Floats:
        """Its ΔV, or inf if it dips too low or does not exist."""
        return np.where(arc.perigee >= self.floor, arc.delta_v, np.inf)

    def _skimming_revolutions(self, lead: Floats, fitting: Floats, least: Floats) -> Floats:
        """The revolutions of a skimming transfer, where one could cost less than `least`; otherwise 0."""
        # It costs about what a phasing orbit on the floor does.
        speed_on_leaving = np.sqrt(2 * self.floor / (1 + self.floor))
        may_win = least > LEAST_LAMBERT_SHARE * 2 * (1 - speed_on_leaving)
        if not may_win.any():
            return np.zeros(len(lead))
        needed = lead / self.most_lead + _COUNT_SLACK  # the revolutions that such an orbit would take
        revolutions = np.floor(needed)
        is_just_under = (needed - revolutions) * revolutions < _MOST_SKIMMING_GAIN
        may_fit = (revolutions > 0) & (revolutions <= fitting + 1)
        return np.where(may_win & is_just_under & may_fit, revolutions, 0)

    def _skimming_arc(self, lead: Floats, revolutions: Floats, time: Floats) -> Arc:
        longest = revolutions + skimming_offset(lead, revolutions, self.floor) / np.pi - lead  # t
        return _offset_arc(lead, revolutions, np.minimum(time, longest))

    def _may_hop(self, lead: Floats, least: Floats) -> Flags:
        """Where the floor may bar the gentler ways forward, and a hop could cost less than `least`."""
        # One revolution that gains θ dips 4θ/3, and no part of one dips more than 1.8θ.
        floor_may_bind = 2 * lead > 1 - self.floor
        return (lead < LONGEST_HOP) & floor_may_bind & (LEAST_HOP_RATE * lead < least)

    def _hop_arc(self, lead: Floats, time: Floats) -> Arc:
        """The longest hop that clears the floor and ends within `time`."""
        on_deadline = np.pi * (time + lead - 1)
        offset = np.minimum(grazing_offset(lead, self.floor), on_deadline)
        return solve_arc(lead, np.ones(len(lead)), offset)


def _offset_by_series(phasing: _Phasing, lead: Floats) -> tuple[Flags, Floats]:
    """Where the series applies, and each phasing orbit's ΔV less the saving that it gives there.

    At the best offset x, the expansion in `best_offset` saves a share −x ÷ (6π·v²·a·t).
    """
    revolutions, axis, squared_speed, clearance, delta_v = phasing
    flight_time = revolutions - lead
    saving = -best_offset(axis, flight_time) / (6 * np.pi * squared_speed * axis * flight_time)
    saving *= 1 - _SERIES_WITHHELD / revolutions
    eccentricity = np.abs(squared_speed - 1)
    stays_clear = clearance > _SERIES_CLEARANCE * eccentricity / flight_time**2
    by_series = (revolutions >= _SERIES_REVOLUTIONS) & stays_clear
    return by_series, delta_v * (1 - np.where(by_series, saving, 0))


def _offset_arc(lead: Floats, revolutions: Floats, time: Floats) -> Arc:
    """The cheapest transfer of so many revolutions that ends within `time`: at its best offset, or else cut
    short to end on the deadline."""
    best = best_offset(phasing_axis(lead, revolutions), revolutions - lead)
    on_deadline = np.pi * (time + lead - revolutions)
    offset = np.minimum(on_deadline, best)
    return solve_arc(lead, revolutions, np.where(offset > -np.pi, offset, np.nan))
