"""How a drift leg changes its eccentricity, by Gauss's equations for a nearly circular orbit.

The eccentricity is a vector toward the perigee, written here as a complex number. A burn at the angle φ
round the orbit, of x along the track and r along the radius, changes it by (2x − 𝐢·r)·exp(𝐢φ).

A transfer burns at two opposite points. Its *outer* burn is the one next to its slot, at the angle φ. If the
transfer costs D along the track, its burns there are (D + s)/2 and (D − s)/2, where s is its *stretch*. Its
radial burns are opposite, and add up to r. Half of the leg's change of eccentricity is then

    E = Σ (s − 𝐢·r/2)·exp(𝐢φ),   over the two transfers                                          (1)

Along the track a transfer now costs the greater of |D| and |s|. So a stretch up to |D| is free, and beyond
that the change costs |E|. A radial burn costs twice as much for the same effect, but it adds in quadrature
to the rest, so a small one is cheap.
"""

from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.drift.course import Course, DriftRing
from cep2p.physics.drift.geometry import TAU, Complexes, SlotPairs, length, unit

_SWING_DIVISOR = 3.1  # π, less a margin for the terms in e²
_LEAST_PRICE_OF_STRETCH = 1e-9  # keeps (1) solvable where both transfers are on one line
_LEAST = 1e-100  # keeps quotients finite


class NeededShape(NamedTuple):
    """Angles count from the second slot's mean place when the window closes, and turn with the perigee."""

    change: Complexes  # E
    origin: Complexes  # the eccentricity that the leg starts with
    angle: Floats  # [first or last transfer, ...]: φ, if it does not wait
    smear: Floats  # the share of a train's effect that is left, since the perigee turns meanwhile


def needed_shape(ring: DriftRing, pairs: SlotPairs, course: Course, delay: Floats | float) -> NeededShape:
    """`delay` is that of `thrusting.py`, and is 0 for impulses."""
    start, end = pairs.start, pairs.end
    # Half of J2's share of the lead is in the mean anomaly, and the rest is in the perigee.
    anomaly_lead = course.lead * (1 + 7 / 6 * ring.speed_up(pairs))
    travelled = TAU * ((start.anomaly_rate + end.anomaly_rate) / 2 * course.time + anomaly_lead)
    opens, closes = TAU * course.opens, TAU * (course.opens + course.time)
    origin = start.eccentricity * unit(-(start.anomaly + start.anomaly_rate * opens + travelled))
    target = end.eccentricity * unit(-(end.anomaly + end.anomaly_rate * closes))

    perigee_turn = ring.perigee_rate(pairs) * np.pi * delay  # from a train's outer burn to its middle
    angle = np.array([-travelled - perigee_turn, perigee_turn])
    smear = np.maximum(np.abs(np.sinc(perigee_turn / np.pi)), _LEAST)
    return NeededShape((target - origin) / 2, origin, angle, smear)


def swing_time(eccentricity: Floats) -> Floats:
    """The e/π periods by which a satellite on an ellipse can be early or late at a given angle."""
    return eccentricity / _SWING_DIVISOR


def stretch_and_radial(needed: NeededShape, wait: Floats, along: Floats) -> tuple[Floats, Floats]:
    """[first or last transfer, ...]: the s and r that solve (1) with the least Σ ε·s² + r².

    The transfers wait so long for their lines, and each costs `along` for the phase. The weight ε = (E/2D)²,
    up to 1, makes a stretch cheap for as long as it is likely to be free. With a Lagrange multiplier μ, and
    μ′ = μ·exp(−𝐢φ), each transfer has s = Re μ′ and r = −ε/2·Im μ′. Then (1) becomes

        (1 + ε/4)·μ + (1 − ε/4)·S·conj(μ) = E,   where S is the mean of exp(2𝐢φ)
    """
    line = unit(np.array([needed.angle[0] + TAU * wait[0], needed.angle[1] - TAU * wait[1]]))
    change = needed.change / needed.smear
    weight = np.clip(np.abs(change) ** 2 / np.maximum(4 * along**2, _LEAST), _LEAST_PRICE_OF_STRETCH, 1)
    direct = 1 + weight / 4
    mirrored = (1 - weight / 4) * (line[0] ** 2 + line[1] ** 2) / 2
    multiplier = (direct * change - mirrored * change.conj()) / (direct**2 - np.abs(mirrored) ** 2)
    own = multiplier * line.conj()
    return own.real, -weight / 2 * own.imag


def drift_lead(lead: Floats, stretch: Floats) -> Floats:
    """The turns that the drift itself must gain. A stretch s moves part of a transfer's push along the track
    by half a period, which changes the phase by ¾·s turns."""
    return lead + 0.75 * (stretch[0] - stretch[1])


def imbalance(along: Floats, stretch: Floats, evened: Floats | float) -> Floats:
    """m: the outer burn takes a share (1 + m)/2 of a transfer's turn and radial part, and the inner the rest.

    It is cheapest for each burn to take a share in proportion to its size along the track, which this gives
    if `evened` is 0. The more that outweighs D and s, the more even the shares are.
    """
    return along * stretch / np.maximum(np.maximum(along**2, stretch**2) + evened**2, _LEAST)


def cost(along: Floats, stretch: Floats, across: Floats, share: Floats) -> Floats:
    """The ΔV of both transfers, from [first or last transfer, ...]: D, s, the rest, and m."""
    outer = length(along + stretch, (1 + share) * across) / 2
    inner = length(along - stretch, (1 - share) * across) / 2
    return (outer + inner).sum(axis=0)
