"""Ellipses that leave the ring and rejoin it. The ring has radius 1, speed 1 and period 1.

Both ends of a transfer lie on one circle, so its ellipse is symmetric about the apse line. It sweeps
`revolutions` whole turns plus twice the angle `offset`; it leaves at true anomaly −offset; and its
eccentricity is signed, positive when it leaves near perigee. `lead` is the turns gained on the ring:

    lead = revolutions + offset/π − flight time

An offset of zero is a phasing orbit. Lambert's problem is the one unknown left: the eccentricity.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]


class Arc(NamedTuple):
    """A transfer's first burn and its length. The second burn is (radial, −along)."""

    radial: Floats
    along: Floats
    flight_time: Floats
    perigee: Floats

    @property
    def delta_v(self) -> Floats:
        return 2 * np.hypot(self.radial, self.along)


def phasing_axis(lead: Floats, revolutions: Floats) -> Floats:
    """Semi-major axis of the phasing orbit: a = (t/k)^(2/3)."""
    return np.cbrt(1 - lead / revolutions) ** 2


def best_offset(axis: Floats, flight_time: Floats) -> Floats:
    """The offset of least ΔV next to a phasing orbit, from ΔV² expanded to second order.

    With v the speed on leaving: (ΔV/2)² ≈ (v−1)²·(1 + 2x/(3π v² a t) + x² (v+1)²/v³).
    """
    speed = np.sqrt(np.maximum(2 - 1 / axis, 0))
    return -speed / (3 * np.pi * axis * flight_time * (speed + 1) ** 2)


def solve_arc(lead: Floats, revolutions: Floats, offset: Floats) -> Arc:
    """Newton's method on the log of Kepler's equation, from near the circle. NaN where no ellipse fits."""
    flight_time = revolutions + offset / np.pi - lead
    cosine, half_tangent = np.cos(offset), np.tan(offset / 2)
    solved = np.full(lead.shape, np.nan)
    left = np.flatnonzero(flight_time > 0)
    e = _nearly_circular(lead[left], revolutions[left], offset[left])
    for _ in range(40):
        if not len(left):
            break
        rectum, squeeze = 1 + e * cosine[left], 1 - e * e
        tangent = np.sqrt((1 - e) / (1 + e)) * half_tangent[left]
        secant2 = 1 + tangent * tangent
        sine = 2 * tangent / secant2
        mean = np.pi * revolutions[left] + 2 * np.arctan(tangent) - e * sine
        axis = rectum / squeeze
        error = np.log(axis * np.sqrt(axis) * np.maximum(mean, 1e-300) / (np.pi * flight_time[left]))
        slope = 1.5 * (cosine[left] / rectum + 2 * e / squeeze)
        slope -= sine * (1 + squeeze - e * (2 / secant2 - 1)) / (squeeze * np.maximum(mean, 1e-300))
        step = error / np.maximum(slope, 1e-12)
        e = np.clip(e - step, (e - 1) / 2, (e + 1) / 2)
        done = np.abs(step) < 1e-8  # convergence is quadratic, so this step ends at rounding error
        solved[left[done]] = e[done]
        going = ~done & (slope > 0) & (np.abs(e) < 0.999)
        left, e = left[going], e[going]
    rectum = 1 + solved * cosine
    speed = np.sqrt(rectum)
    return Arc(-solved * np.sin(offset) / speed, speed - 1, flight_time, rectum / (1 + np.abs(solved)))


def _nearly_circular(lead: Floats, revolutions: Floats, offset: Floats) -> Floats:
    """The eccentricity from Kepler's equation to second order, where that is close; otherwise 0."""
    sweep, cosine = np.maximum(revolutions + offset / np.pi, 0.9), np.cos(offset)
    bend = np.sin(offset) / (np.pi * sweep)
    first = np.maximum(1.5 * cosine - 2 * bend, 0.5)
    second = 1.5 + cosine * (1.5 * bend - 0.75 * cosine) - 2 * bend * bend
    e = np.log(np.maximum(1 - lead / sweep, 0.5)) / first
    return np.where((sweep > 0.9) & (first > 0.5) & (np.abs(e) < 0.06), e - second / first * e * e, 0)


def grazing_offset(lead: Floats, floor: float) -> Floats:
    """The longest hop forward, of a fraction of a revolution, whose perigee stays above `floor`.

    A shorter hop costs more but dips less. The offset is for one revolution; NaN if there is no such hop.
    """
    low = np.full(lead.shape, np.arccos(max(2 * floor - 1, -1)))  # half the sweep of a parabola
    high = np.maximum(low, 1.0)  # the dip is deepest near here
    for _ in range(24):
        half = (low + high) / 2
        e = np.clip((1 - floor) / np.maximum(floor - np.cos(half), 1e-12), 0, 1 - 1e-9)
        anomaly = 2 * np.arctan(np.sqrt((1 - e) / (1 + e)) * np.tan(half / 2))
        gains = half - (floor / (1 - e)) ** 1.5 * (anomaly - e * np.sin(anomaly)) > np.pi * lead
        low, high = np.where(gains, half, low), np.where(gains, high, half)
    return np.where(low > np.pi * lead, low - np.pi, np.nan)


def skimming_offset(lead: Floats, revolutions: Floats, floor: float) -> Floats:
    """The least slant that lifts a phasing orbit's perigee to `floor`; NaN if no slant does.

    An ellipse that leaves at an angle x before its apogee, with its perigee on the floor, has
    e = (1 − floor) ÷ (floor + cos x). The lead that it gains rises with x at first, and then falls. This
    bisects for the first x at which that is enough.
    """

    def gained(offset: Floats) -> Floats:
        e = np.minimum((1 - floor) / (floor + np.cos(offset)), 1 - 1e-9)
        anomaly = 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(offset / 2))
        time = (floor / (1 - e)) ** 1.5 * (revolutions + (anomaly + e * np.sin(anomaly)) / np.pi)
        return revolutions + offset / np.pi - time

    enough, too_little = np.full(lead.shape, -1.0), np.zeros(lead.shape)
    for _ in range(24):
        middle = (enough + too_little) / 2
        here, further = gained(np.array([middle, middle - 1e-6]))
        far_enough = (here > lead) | (further < here)
        enough, too_little = np.where(far_enough, middle, enough), np.where(far_enough, too_little, middle)
    return np.where(gained(enough) > lead, enough, np.nan)
