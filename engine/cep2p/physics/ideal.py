"""Legs under `phasing` and `lambert`: one plane, a round Earth and two burns.

`transfers.py` finds each leg's cheapest transfer. This module bounds its cost, and turns it into burns.

Every bound on a leg under these models rests on one inequality. A leg of θ turns, the short way round, that
is flown in t periods needs a ΔV, in ring speeds, of

    ΔV ≥ ⅔·θ/t                          under `phasing`
    ΔV ≥ ⅔·θ/t · (1 − 0.03/max(t², 0.6))  under `lambert`

**Phasing.** An orbit that gains u = θ/t turns a period has the axis a = (1 + u)^(−2/3), where u is negative
if it falls behind. Its two burns cost 2·|v − 1|, where v² = 2 − (1 + u)^(2/3). By Taylor's theorem v² is
(1 − u/3)² less a remainder with the sign of u. So v is further from 1 than 1 − u/3 is, and ΔV ≥ ⅔·|u|.

**Lambert.** Near the circle, by the equations of Clohessy and Wiltshire, a transfer whose ends are x radians
off the apse costs ⅔·θ/t · (1 + 2x² + 4x/(3πt) + O(x³)), where t is its own flight time. That is least at
x = −1/(3πt), where it saves 2/(9π²t²) = 0.0225/t². The rest of the 0.03 is a margin for large transfers,
which save up to 0.0262/t² and never more than 4.4%.

`tests/engine/physics/test_bounds.py` checks each of these over all angles, times and perigee floors.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cep2p.model.orbits import Slot
from cep2p.model.plan import Burn
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.physics.conics import Arc, Floats, Singles, solve_arc
from cep2p.physics.legs import ANY_VEHICLE, BoundTerms, Flown, IntervalBound, Ints, Legs, TransferModel
from cep2p.physics.transfers import (
    CUT_SHORT_LIMIT,
    LEAST_HOP_RATE,
    LEAST_LAMBERT_SHARE,
    LONGEST_HOP,
    TIME_SLACK,
    Transfers,
)

_ROUNDING = 1e-9  # what a bound or a comparison gives away, so that rounding error cannot break it
_LEAST_TIME = 1e-9  # stands in for no time at all, as a divisor
_TIME_DECIMALS = 12  # times that agree to so many decimals are one; that is well inside `TIME_SLACK`
_NEVER = 1e15  # the bound on a leg that cannot be flown; it is finite, so that it can be multiplied by 0

_MOST_OFFSET_SAVING = 0.03  # over t², in the inequality above
# An offset lets two or more revolutions on the floor gain under 2% more than a phasing orbit does.
_MOST_OFFSET_LEAD = 1.02
# A price from the series in `transfers.py` is up to two millionths too high, so more time can cost that.
_SERIES_MARGIN = 1 - 3e-6
_TRUSTED_DELTA_V = 0.9  # ring speeds; the series for the best offset fails on transfers dearer than this

# The variants of a flight. Their offsets, in radians, are finely spaced near 0, as ΔV grows by a share of
# about twice the square. The steep ones reach almost to −π, and are tried only as parts of one revolution.
_STEEP_OFFSET = 1.25
_GENTLE_OFFSETS = np.geomspace(0.002, 1.2, 36)
_OFFSETS = np.concatenate([[0], _GENTLE_OFFSETS, -_GENTLE_OFFSETS, -np.linspace(_STEEP_OFFSET, 3.1, 38)])
_FEWER_REVOLUTIONS = np.arange(-1, 4)  # than fit: from one more, cut short, to three fewer
_SHIFTS = (0.0, 0.01, 0.05, 0.2, 0.5, 1.0)  # shares of the time to spare
_MOST_VARIANTS = 400


class _Flights(NamedTuple):
    """The fields of a flight, each for many flights."""

    delta_v: Floats
    radial: Floats  # this and the next are the first burn
    along: Floats
    flight_time: Floats
    shift: Floats  # in time, away from the end of the window that the leg keeps to

    @classmethod
    def of(cls, arcs: Arc) -> "_Flights":
        return cls(arcs.delta_v, arcs.radial, arcs.along, arcs.flight_time, np.zeros(len(arcs.along)))


class IdealModel(TransferModel):
    """Burns are impulses and slots share one plane, so a leg's cost depends only on its angle and the length
    of its window."""

    def __init__(self, scenario: Scenario, slots: Sequence[Slot], vehicles: Sequence[Satellite]) -> None:
        super().__init__(scenario, slots, vehicles)
        self._transfers = Transfers(scenario.transfer_model == "lambert", self.floor)
        self.stepwise = not self._transfers.lambert
        self.quickest = self.lowest_period if self.stepwise else 0.0

    # Cost

    def delta_v(self, legs: Legs) -> Floats:
        return self._transfers.delta_v(self.ahead(legs.origin, legs.target), legs.time)

    def estimated_delta_v(self, legs: Legs) -> Floats:
        """It is exact. Under `lambert`, legs with the same angle and time are priced once."""
        if self.stepwise:
            return self.delta_v(legs)
        # As one complex number, an angle and a time can be sorted together.
        asked = self.ahead(legs.origin, legs.target) + 1j * legs.time
        distinct, where = np.unique(asked, return_inverse=True)
        return self._transfers.delta_v(distinct.real, distinct.imag)[where].reshape(asked.shape)

    def tables(self, *grids: Legs) -> list[Floats]:
        """Each distinct angle is priced once at each distinct time."""
        angles = np.stack([self.ahead(each.origin, each.target) for each in grids])
        times = np.stack([each.time.ravel() for each in grids])
        distinct_angles, angle_index = np.unique(angles, return_inverse=True)
        distinct_times, time_index = np.unique(times.round(_TIME_DECIMALS), return_inverse=True)
        costs = self._transfers.delta_v(distinct_angles, distinct_times[:, None])  # [time, angle]
        indices = zip(time_index.reshape(times.shape), angle_index.reshape(angles.shape), strict=True)
        return [costs[rows].take(columns, axis=1) for rows, columns in indices]

    # Lower bounds

    def bound_terms(self, origin: Ints, target: Ints, time: float) -> BoundTerms:
        phasing = self._transfers.phasing_term(self.ahead(origin, target))
        return BoundTerms(phasing, turning=np.zeros(phasing.shape))

    def least_delta_v(self, legs: Legs) -> Floats:
        """A leg may coast, so more time never costs more, and the bound is the cost itself."""
        cost = self.estimated_delta_v(Legs.of(ANY_VEHICLE, legs.origin, legs.target, 0.0, legs.time))
        if self.stepwise:
            return cost
        return np.where(cost < np.inf, np.minimum(cost * _SERIES_MARGIN, _TRUSTED_DELTA_V), np.inf)

    def phasing_term(self, ahead: Floats) -> Floats:
        """⅔·θ"""
        return 2 / 3 * np.minimum(ahead, 1 - ahead)

    def bound_factor(self, time: Floats) -> Floats:
        """1 under `phasing`, and 1 − 0.03/max(t², 0.6) under `lambert`."""
        if self.stepwise:
            return np.full(np.shape(time), 1 - _ROUNDING)
        saving = _MOST_OFFSET_SAVING / np.maximum(time, _LEAST_TIME) ** 2
        return 1 - _ROUNDING - np.minimum(saving, 1 - LEAST_LAMBERT_SHARE)

    def inverse_time(self, ahead: Floats, time: Floats) -> Floats:
        """The time after the last whole revolution is of no use, unless one more can be cut short to fit."""
        # The slack is wider than the cost's, so that the bound never counts fewer revolutions than it does.
        whole_time = np.floor(time + ahead + 10 * TIME_SLACK) - ahead
        if self.stepwise:
            return (1 - _ROUNDING) / np.maximum(whole_time, _LEAST_TIME)
        cut = np.pi * (whole_time + 1 - time)
        fewest_revolutions = whole_time - 1  # whichever way round the leg goes
        may_cut_short = np.square(cut) * fewest_revolutions < CUT_SHORT_LIMIT
        usable = np.maximum(np.where(may_cut_short, time, whole_time), _LEAST_TIME)
        return self.bound_factor(usable) / usable

    def interval_bounds(self, origin: Ints, target: Ints) -> IntervalBound:
        """The inequality above, made sharper where the short way forward would dip too low.

        Above the floor, k revolutions gain at most k × `most_lead`. A leg that needs more must fall behind
        until its slot comes round, or else hop.
        """
        lambert = self._transfers.lambert
        ahead = self.ahead(origin, target)  # [row, column]
        short_way = self.phasing_term(ahead).astype(np.float32)
        backward = (2 / 3 * (1 - ahead)).astype(np.float32)
        most_lead = self._transfers.most_lead * (_MOST_OFFSET_LEAD if lambert else 1 + _ROUNDING)

        def bounds(inverse_time: float, shortest: float, longest: float) -> tuple[Singles, Singles]:
            factor = float(self.bound_factor(np.array(shortest)))
            scales = np.array([inverse_time * factor, factor / longest], np.float32)  # [bound]
            least = short_way * scales[:, None, None]  # [bound, row, column]

            floor_may_bind = most_lead * (longest - 1) < 0.5
            may_be_under_one_revolution = lambert and shortest < 1  # where `most_lead` does not hold
            if floor_may_bind and not may_be_under_one_revolution:
                revolutions = np.floor(longest + ahead + _ROUNDING)
                if lambert:
                    revolutions += 1  # cut short
                too_low = (ahead < 0.5) & (ahead > most_lead * revolutions)
                instead = backward[too_low] * scales[:, None]
                if lambert:
                    lead = ahead[too_low]
                    instead = np.minimum(instead, np.where(lead < LONGEST_HOP, LEAST_HOP_RATE * lead, np.inf))
                least[:, too_low] = instead
            if longest < self.quickest - _ROUNDING:
                least[:, ahead > 0] = _NEVER
            return least[0], least[1]

        return bounds

    # Flying

    def flights(self, legs: Legs) -> Floats:
        """A leg that cannot be flown has a row of NaN."""
        arcs = self._transfers.arcs(self.ahead(legs.origin, legs.target), np.maximum(legs.time, _LEAST_TIME))
        fits = (arcs.perigee >= self.floor) & (arcs.flight_time <= legs.time + _ROUNDING)
        return np.where(fits, _Flights.of(arcs), np.nan).T

    def variants(self, leg: Legs, flight: Floats) -> Floats:
        """At other offsets, with fewer revolutions, the other way round, or shifted in time."""
        given = _Flights(*flight)
        window = leg.time[0]
        arcs = _other_arcs(self.ahead(leg.origin, leg.target)[0], window)
        fits = (arcs.flight_time <= window + TIME_SLACK) & (arcs.perigee >= self.floor)
        others = np.column_stack(_Flights.of(arcs))[fits & (arcs.delta_v >= given.delta_v)]

        spare = np.maximum(window - given.flight_time, 0)
        unshifted, *shifted = [given._replace(shift=share * spare) for share in _SHIFTS]
        flights = np.vstack([unshifted, others, *shifted])
        cheapest_first = np.argsort(_Flights(*flights.T).delta_v, kind="stable")
        return flights[cheapest_first[:_MOST_VARIANTS]]

    def flown(self, legs: Legs, flights: Floats) -> Flown:
        delta_v, radial, along, flight_time, shift = flights.T
        if_early = legs.opens + shift, legs.opens + shift + flight_time
        if_late = legs.closes - shift - flight_time, legs.closes - shift
        times = np.clip(np.where(legs.late, if_late, if_early), legs.opens, legs.closes)  # [burn, leg]
        speed_m_s = self.scenario.speed_m_s
        # Adding 0.0 turns −0.0 into 0.0, which is how it should be printed.
        rows = np.column_stack([*times * self.scenario.period_s, radial * speed_m_s + 0.0, along * speed_m_s])
        burns: list[tuple[Burn, ...]] = [
            (Burn(leaves_s, radial_m_s, along_m_s), Burn(arrives_s, radial_m_s, -along_m_s))
            for leaves_s, arrives_s, radial_m_s, along_m_s in rows.tolist()
        ]
        return Flown(delta_v, burns)


def _other_arcs(ahead: float, window: float) -> Arc:
    """Transfers on a grid of directions, revolutions and offsets. Some may not fit, or may not exist."""
    grids = np.meshgrid([ahead, ahead - 1], _FEWER_REVOLUTIONS, _OFFSETS)
    lead, fewer, offset = (grid.ravel() for grid in grids)
    revolutions = np.floor(window + lead + TIME_SLACK) - fewer
    tried = (revolutions == 1) | ((revolutions > 1) & (offset > -_STEEP_OFFSET))
    return solve_arc(lead[tried], revolutions[tried], offset[tried])
