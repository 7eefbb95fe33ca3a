"""Lambert's problem between two points of one circle, solved by Newton's method on Kepler's equation.

The ring has radius 1, speed 1 and period 1. Both ends of a transfer lie on it, so the transfer's ellipse is
symmetric about its apse line. The symbols, with their names in the code, are:

    k  `revolutions`  whole revolutions
    x  `offset`       the transfer leaves x radians before an apse, and sweeps k turns plus 2x radians
    e                 the eccentricity, signed: positive if that apse is the perigee, negative if the apogee
    t  `flight_time`
    θ  `lead`         the turns gained on the ring: θ = k + x/π − t

With x = 0 the transfer is a *phasing orbit*, whose burns are along the track. For any x,

    p = 1 + e·cos x                          the semi-latus rectum
    a = p ÷ (1 − e²)                         the semi-major axis
    tan(E/2) = √((1 − e)/(1 + e))·tan(x/2)   the eccentric anomaly E of the ends
    π·t = a^1.5·(π·k + E − e·sin E)          Kepler's equation

Given θ, k and x, the one unknown is e.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]

_MOST_NEWTON_STEPS = 40
_LAST_STEP = 1e-8  # convergence is quadratic, so a step this small ends at rounding error
_MOST_ECCENTRICITY = 0.999  # an iterate beyond this is taken to be heading for no ellipse at all
_NEARLY_PARABOLIC = 1 - 1e-9  # an eccentricity at which the formulas for an ellipse are still finite
_BISECTIONS = 24  # these narrow a bracket of one radian to 6·10⁻⁸
_SLOPE_STEP = 1e-6  # radians, over which a bisection sees whether a function rises or falls
# These keep a logarithm or a quotient finite for an iterate that is about to be dropped.
_LEAST_ANOMALY = 1e-300
_LEAST_DIVISOR = 1e-12

# Where the series in `_nearly_circular` is used. It only starts Newton's method, so these need not be sharp.
_SERIES_LEAST_SWEEP = 0.9  # turns
_SERIES_LEAST_SLOPE = 0.5  # a third of a phasing orbit's
_SERIES_LEAST_PERIOD = 0.5  # keeps the logarithm finite; the eccentricity is then far too large anyway
_SERIES_MOST_ECCENTRICITY = 0.06


class Arc(NamedTuple):
    """A transfer's first burn, its duration and its lowest radius. The second burn is (radial, −along)."""

    radial: Floats
    along: Floats
    flight_time: Floats
    perigee: Floats

    @property
    def delta_v(self) -> Floats:
        return 2 * np.hypot(self.radial, self.along)


def phasing_axis(lead: Floats, revolutions: Floats) -> Floats:
    """The semi-major axis of a phasing orbit, by Kepler's third law: a = (t/k)^(2/3), with t = k − θ."""
    return np.cbrt(1 - lead / revolutions) ** 2


def phasing_arc(lead: Floats, revolutions: Floats) -> Arc:
    """The phasing orbit of so many revolutions. Its perigee is NaN if there are none."""
    axis = phasing_axis(lead, np.maximum(revolutions, 1))
    speed = np.sqrt(np.maximum(2 - 1 / axis, 0))  # vis-viva
    perigee = np.where(revolutions >= 1, np.minimum(1, 2 * axis - 1), np.nan)
    return Arc(np.zeros(len(lead)), speed - 1, revolutions - lead, perigee)


def best_offset(axis: Floats, flight_time: Floats) -> Floats:
    """The offset of least ΔV next to a phasing orbit. Near the circle it is −1/(12π·t).

    With v the phasing orbit's speed on leaving, it is the minimum of ΔV² expanded to second order in x:

        (ΔV/2)² ≈ (v − 1)²·(1 + 2x/(3π·v²·a·t) + x²·(v + 1)²/v³)
    """
    speed = np.sqrt(np.maximum(2 - 1 / axis, 0))
    return -speed / (3 * np.pi * axis * flight_time * (speed + 1) ** 2)


def solve_arc(lead: Floats, revolutions: Floats, offset: Floats) -> Arc:
    """The transfer with this θ, k and x, for rows of one length. NaN where no ellipse fits."""
    flight_time = revolutions + offset / np.pi - lead
    cos_offset = np.cos(offset)
    half_tangent = np.tan(offset / 2)

    solved = np.full(lead.shape, np.nan)
    unsolved = np.flatnonzero(flight_time > 0)
    e = _nearly_circular(lead[unsolved], revolutions[unsolved], offset[unsolved])
    for _ in range(_MOST_NEWTON_STEPS):
        if not len(unsolved):
            break
        error, slope = _kepler_error(
            e, revolutions[unsolved], cos_offset[unsolved], half_tangent[unsolved], flight_time[unsolved]
        )
        step = error / np.maximum(slope, _LEAST_DIVISOR)
        e = np.clip(e - step, (e - 1) / 2, (e + 1) / 2)  # at most halfway to a parabola, e = ±1
        converged = np.abs(step) < _LAST_STEP
        solved[unsolved[converged]] = e[converged]
        goes_on = ~converged & (slope > 0) & (np.abs(e) < _MOST_ECCENTRICITY)
        unsolved = unsolved[goes_on]
        e = e[goes_on]

    # At radius 1 the speed along the track is √p, and the radial speed is −e·sin x ÷ √p.
    rectum = 1 + solved * cos_offset
    along_speed = np.sqrt(rectum)
    radial_speed = -solved * np.sin(offset) / along_speed
    perigee = rectum / (1 + np.abs(solved))
    return Arc(radial_speed, along_speed - 1, flight_time, perigee)


def _kepler_error(
    e: Floats, revolutions: Floats, cos_offset: Floats, half_tangent: Floats, flight_time: Floats
) -> tuple[Floats, Floats]:
    """The logarithm of Kepler's equation, f(e), and its slope. `half_tangent` is tan(x/2).

    With M = π·k + E − e·sin E, which is half of the mean anomaly swept,

        f  = ln(a^1.5·M ÷ (π·t))
        f′ = 1.5·(cos x ÷ p + 2e ÷ (1 − e²)) − sin E·(2 − e² − e·cos E) ÷ ((1 − e²)·M)
    """
    rectum = 1 + e * cos_offset
    one_less_e2 = 1 - e * e
    axis = rectum / one_less_e2

    tangent = np.sqrt((1 - e) / (1 + e)) * half_tangent  # tan(E/2)
    secant_squared = 1 + tangent * tangent
    sin_anomaly = 2 * tangent / secant_squared
    cos_anomaly = 2 / secant_squared - 1
    mean_anomaly = np.pi * revolutions + 2 * np.arctan(tangent) - e * sin_anomaly
    mean_anomaly = np.maximum(mean_anomaly, _LEAST_ANOMALY)

    error = np.log(axis * np.sqrt(axis) * mean_anomaly / (np.pi * flight_time))
    slope = 1.5 * (cos_offset / rectum + 2 * e / one_less_e2)
    slope -= sin_anomaly * (1 + one_less_e2 - e * cos_anomaly) / (one_less_e2 * mean_anomaly)
    return error, slope


def _nearly_circular(lead: Floats, revolutions: Floats, offset: Floats) -> Floats:
    """A start for Newton's method: e from Kepler's equation to second order where that is close, else 0.

    With s = k + x/π for the turns swept, and b = sin x ÷ (π·s),

        ln(t/s) = c₁·e + c₂·e²,   c₁ = 1.5·cos x − 2b,   c₂ = 1.5 + cos x·(1.5b − 0.75·cos x) − 2b²
    """
    sweep = np.maximum(revolutions + offset / np.pi, _SERIES_LEAST_SWEEP)
    cosine = np.cos(offset)
    b = np.sin(offset) / (np.pi * sweep)
    c1 = np.maximum(1.5 * cosine - 2 * b, _SERIES_LEAST_SLOPE)
    c2 = 1.5 + cosine * (1.5 * b - 0.75 * cosine) - 2 * b * b
    e = np.log(np.maximum(1 - lead / sweep, _SERIES_LEAST_PERIOD)) / c1
    is_close = (sweep > _SERIES_LEAST_SWEEP) & (c1 > _SERIES_LEAST_SLOPE)
    is_close &= np.abs(e) < _SERIES_MOST_ECCENTRICITY
    return np.where(is_close, e - c2 / c1 * e * e, 0)


def grazing_offset(lead: Floats, floor: float) -> Floats:
    """The offset, with k = 1, of the longest hop whose perigee stays above `floor`. NaN if there is none.

    A *hop* goes forward through its perigee in a fraction of a revolution. A shorter one costs more but dips
    less. One that sweeps 2h radians, so that x = h − π, and has its perigee on the floor has

        e = (1 − floor) ÷ (floor − cos h),   a = floor ÷ (1 − e),   π·θ = h − a^1.5·(E − e·sin E)

    This bisects for the greatest h at which that θ is enough.
    """
    enough = np.full(lead.shape, np.arccos(max(2 * floor - 1, -1)))  # the h of a parabola
    too_long = np.maximum(enough, 1.0)  # the dip is deepest near h = 1
    for _ in range(_BISECTIONS):
        half_sweep = (enough + too_long) / 2
        e = (1 - floor) / np.maximum(floor - np.cos(half_sweep), _LEAST_DIVISOR)
        e = np.clip(e, 0, _NEARLY_PARABOLIC)
        anomaly = 2 * np.arctan(np.sqrt((1 - e) / (1 + e)) * np.tan(half_sweep / 2))
        half_time = (floor / (1 - e)) ** 1.5 * (anomaly - e * np.sin(anomaly))  # π·t
        gains_enough = half_sweep - half_time > np.pi * lead
        enough = np.where(gains_enough, half_sweep, enough)
        too_long = np.where(gains_enough, too_long, half_sweep)
    return np.where(enough > np.pi * lead, enough - np.pi, np.nan)


def skimming_offset(lead: Floats, revolutions: Floats, floor: float) -> Floats:
    """The offset nearest to 0 that lifts a phasing orbit's perigee to `floor`. NaN if none does.

    An ellipse that leaves |x| radians past its apogee, with its perigee on the floor, has

        |e| = (1 − floor) ÷ (floor + cos x),   a = floor ÷ (1 − |e|)

    The lead that it gains rises with |x| at first, and then falls. This bisects, for x from −1 to 0, for the
    first at which that lead is enough or has begun to fall.
    """

    def gained(offset: Floats) -> Floats:
        e = np.minimum((1 - floor) / (floor + np.cos(offset)), _NEARLY_PARABOLIC)  # without its sign
        anomaly = 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(offset / 2))
        time = (floor / (1 - e)) ** 1.5 * (revolutions + (anomaly + e * np.sin(anomaly)) / np.pi)
        return revolutions + offset / np.pi - time

    enough = np.full(lead.shape, -1.0)
    too_little = np.zeros(lead.shape)
    for _ in range(_BISECTIONS):
        middle = (enough + too_little) / 2
        here, further = gained(np.array([middle, middle - _SLOPE_STEP]))
        far_enough = (here > lead) | (further < here)
        enough = np.where(far_enough, middle, enough)
        too_little = np.where(far_enough, too_little, middle)
    return np.where(gained(enough) > lead, enough, np.nan)
