"""Legs under `phasing` and `lambert`: one plane, a round Earth and two burns.

Every proof under these models rests on one inequality. A leg of θ turns, the short way round, that is
flown in t periods needs a ΔV, in ring speeds, of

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

import numpy as np

from cep2p.model.orbits import Slot
from cep2p.model.plan import Burn
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.physics.conics import Floats, Singles, solve_arc
from cep2p.physics.legs import ANY_VEHICLE, BoundTerms, Flown, IntervalBound, Ints, Legs, TransferModel
from cep2p.physics.transfers import LEAST_HOP_RATE, LONGEST_HOP, MOST_HURRIED, SUREST, TIME_SLACK, Transfers

_SLANTS = np.geomspace(0.002, 1.2, 36)  # radians off the apse; ΔV grows by about twice the square
_SHIFTS = (0.0, 0.01, 0.05, 0.2, 0.5, 1.0)  # shares of the time to spare
_FEWER_REVOLUTIONS = 3
_MOST_VARIANTS = 400
_SLANT_SAVING = 0.03  # over t²; see above
# A slant lets two or more revolutions on the floor gain under 2% more than a phasing orbit does.
_MOST_SLANTED_LEAD = 1.02
# A price from the series in `Transfers` is shaded up by up to two millionths, so more time can cost that.
_SERIES_SHADE = 1 - 3e-6
_TRUSTED_DELTA_V = 0.9  # ring speeds; the series for the best slant fails on transfers dearer than this


class IdealModel(TransferModel):
    """A flight is its ΔV, the first burn's radial and along-track parts, the flight time, and a shift in
    time away from the end of the window that the leg keeps to."""

    def __init__(self, scenario: Scenario, slots: Sequence[Slot], vehicles: Sequence[Satellite]) -> None:
        super().__init__(scenario, slots, vehicles)
        self._transfers = Transfers(scenario.transfer_model == "lambert", self.floor)
        self.stepwise = not self._transfers.lambert
        self.quickest = self.lowest_period if self.stepwise else 0.0

    def delta_v(self, legs: Legs) -> Floats:
        return self._transfers.delta_v(self.ahead(legs.origin, legs.target), legs.time)

    def tables(self, *grids: Legs) -> list[Floats]:
        """Each angle and each time is priced once."""
        angles = np.stack([self.ahead(each.origin, each.target) for each in grids])
        distinct, where = np.unique(angles, return_inverse=True)
        allowed = np.stack([each.time.ravel() for each in grids])
        times, row = np.unique(allowed.round(12), return_inverse=True)
        costs = self._transfers.delta_v(distinct, times[:, None])
        cells = zip(row.reshape(allowed.shape), where.reshape(angles.shape), strict=True)
        return [costs[rows].take(each, axis=1) for rows, each in cells]

    def phasing_term(self, ahead: Floats) -> Floats:
        return 2 / 3 * np.minimum(ahead, 1 - ahead)

    def inverse_time(self, ahead: Floats, time: Floats) -> Floats:
        """What is left after the last whole revolution is lost, unless one more can be hurried into it."""
        flight = np.floor(time + ahead + 10 * TIME_SLACK) - ahead
        if self.stepwise:
            return (1 - 1e-9) / np.maximum(flight, 1e-9)
        hurried = np.square(np.pi * (flight + 1 - time)) * (flight - 1) < MOST_HURRIED
        usable = np.maximum(np.where(hurried, time, flight), 1e-9)
        return self.bound_factor(usable) / usable

    def bound_factor(self, time: Floats) -> Floats:
        """The last factor of the inequality above."""
        return (
            1
            - 1e-9
            - self._transfers.lambert * np.minimum(_SLANT_SAVING / np.maximum(time, 1e-9) ** 2, 1 - SUREST)
        )

    def interval_bounds(self, origin: Ints, target: Ints) -> IntervalBound:
        """The short way forward may dip too low: k revolutions above the floor gain at most k × `most_lead`,
        and under `lambert` one more can be hurried in. Then the leg lets the slot come round, or hops."""
        ahead, lambert = self.ahead(origin, target), self._transfers.lambert
        effort, round_about = (
            each.astype(np.float32) for each in (self.phasing_term(ahead), 2 / 3 * (1 - ahead))
        )
        most_lead = self._transfers.most_lead * (_MOST_SLANTED_LEAD if lambert else 1 + 1e-9)

        def floor(pace: float, shortest: float, longest: float) -> tuple[Singles, Singles]:
            sure = float(self.bound_factor(np.array(shortest)))
            paces = np.array([pace * sure, sure / longest], np.float32)[:, None, None]
            least = effort * paces
            if most_lead * (longest - 1) < 0.5 and not (lambert and shortest < 1):
                low = (ahead < 0.5) & (ahead > most_lead * (np.floor(longest + ahead + 1e-9) + lambert))
                hop = np.where(lambert & (ahead[low] < LONGEST_HOP), LEAST_HOP_RATE * ahead[low], np.inf)
                least[:, low] = np.minimum(round_about[low] * paces[:, 0], hop)
            if longest < self.quickest - 1e-9:
                least[:, ahead > 0] = 1e15
            return least[0], least[1]

        return floor

    def estimated_delta_v(self, legs: Legs) -> Floats:
        if self.stepwise:
            return self.delta_v(legs)
        asked = self.ahead(legs.origin, legs.target) + 1j * legs.time
        distinct, where = np.unique(asked, return_inverse=True)
        return self._transfers.delta_v(distinct.real, distinct.imag)[where].reshape(asked.shape)

    def bound_terms(self, origin: Ints, target: Ints, time: float) -> BoundTerms:
        effort = self._transfers.phasing_term(self.ahead(origin, target))
        return BoundTerms(effort, np.zeros(effort.shape))

    def least_delta_v(self, origin: Ints, target: Ints, time: Floats) -> Floats:
        """A leg may coast, so more time never costs more."""
        price = self.estimated_delta_v(Legs.of(ANY_VEHICLE, origin, target, 0.0, time))
        if self.stepwise:
            return price
        return np.where(price < np.inf, np.minimum(price * _SERIES_SHADE, _TRUSTED_DELTA_V), np.inf)

    def flights(self, legs: Legs) -> Floats:
        arcs = self._transfers.arcs(self.ahead(legs.origin, legs.target), np.maximum(legs.time, 1e-9))
        fits = (arcs.perigee >= self.floor) & (arcs.flight_time <= legs.time + 1e-9)
        return np.where(fits, [arcs.delta_v, *arcs[:3], np.zeros(len(fits))], np.nan).T

    def variants(self, leg: Legs, flight: Floats) -> Floats:
        """Slanted, shortened, turned the other way or shifted in time."""
        ahead, allowed = self.ahead(leg.origin, leg.target)[0], leg.time[0]
        offsets = np.concatenate([[0], _SLANTS, -_SLANTS, -np.linspace(1.25, 3.1, 38)])
        grids = np.meshgrid([ahead, ahead - 1], np.arange(-1, _FEWER_REVOLUTIONS + 1), offsets)
        lead, fewer, offset = (grid.ravel() for grid in grids)
        revolutions = np.floor(allowed + lead + TIME_SLACK) - fewer
        sensible = (revolutions == 1) | ((revolutions > 1) & (offset > -1.25))
        arc = solve_arc(lead[sensible], revolutions[sensible], offset[sensible])
        usable = (arc.flight_time <= allowed + TIME_SLACK) & (arc.perigee >= self.floor)
        usable &= arc.delta_v >= flight[0]
        others = np.column_stack([arc.delta_v, *arc[:3], np.zeros(len(usable))])[usable]
        unshifted, *shifted = ([*flight[:4], share * max(allowed - flight[3], 0)] for share in _SHIFTS)
        flights = np.vstack([unshifted, others, *shifted])
        return flights[np.argsort(flights[:, 0], kind="stable")[:_MOST_VARIANTS]]

    def flown(self, legs: Legs, flights: Floats) -> Flown:
        delta_v, radial, along, time, shift = flights.T
        early = legs.opens + shift, legs.opens + shift + time
        span = np.where(legs.late, (legs.closes - shift - time, legs.closes - shift), early)
        times_s = np.clip(span, legs.opens, legs.closes) * self.scenario.period_s
        speeds = radial * self.scenario.speed_m_s + 0.0, along * self.scenario.speed_m_s
        rows = np.column_stack([*times_s, *speeds]).tolist()
        return Flown(delta_v, [(Burn(out, up, on), Burn(back, up, -on)) for out, back, up, on in rows])
