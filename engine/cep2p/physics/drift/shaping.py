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
from cep2p.physics.drift.geometry import TAU, Complexes, SlotPairs, length, unit

_LEAST_PRICE_OF_STRETCH = 1e-9  # keeps (1) solvable where both transfers are on one line
_LEAST = 1e-100  # keeps quotients finite


class NeededShape(NamedTuple):
    """Angles count from the second slot's mean place when the window closes, and turn with the perigee."""

    change: Complexes  # E
    origin: Complexes  # the eccentricity that the leg starts with
    angle: Floats  # [first or last transfer, ...]: φ, if it does not wait
    smear: Floats | float  # the share of a train's effect that is left, since the perigee turns meanwhile


def needed_shape(
    pairs: SlotPairs, anomaly_lead: Floats, opens: Floats, closes: Floats, perigee_turn: Floats | float
) -> NeededShape:
    """`anomaly_lead` is the turns of mean anomaly that the leg gains on the slots. `perigee_turn` is the
    radians by which the perigee turns against a train's arcs, from its outer burn to its middle."""
    start, end = pairs.start, pairs.end
    travelled = TAU * ((start.anomaly_rate + end.anomaly_rate) / 2 * (closes - opens) + anomaly_lead)
    origin = start.eccentricity * unit(-(start.anomaly + start.anomaly_rate * (TAU * opens) + travelled))
    target = end.eccentricity * unit(-(end.anomaly + end.anomaly_rate * (TAU * closes)))
    angle = np.stack(np.broadcast_arrays(-travelled - perigee_turn, perigee_turn))
    smear = np.maximum(np.abs(np.sinc(perigee_turn / np.pi)), _LEAST)
    return NeededShape((target - origin) / 2, origin, angle, smear)


class Reshaping(NamedTuple):
    """[first or last transfer, ...]"""

    stretch: Floats  # s
    radial: Floats  # r
    line: Complexes  # exp(𝐢φ)


def reshaping(needed: NeededShape, wait: Floats, along: Floats) -> Reshaping:
    """The solution of (1) with the least Σ ε·s² + r², for transfers that wait so long and cost |D| `along`.

    The weight ε = (E/2D)², up to 1, makes a stretch cheap for as long as it is likely to be free. With a
    Lagrange multiplier μ, and μ′ = μ·exp(−𝐢φ), each transfer has s = Re μ′ and r = −ε/2·Im μ′. Then (1) is

        (1 + ε/4)·μ + (1 − ε/4)·S·μ̄ = E,   where S is the mean of exp(2𝐢φ)
    """
    line = np.stack([unit(needed.angle[0] + TAU * wait[0]), unit(needed.angle[1] - TAU * wait[1])])
    change = needed.change / needed.smear
    weight = np.clip(np.abs(change) ** 2 / np.maximum(4 * along**2, _LEAST), _LEAST_PRICE_OF_STRETCH, 1)
    direct = 1 + weight / 4
    mirrored = (1 - weight / 4) * (line[0] ** 2 + line[1] ** 2) / 2
    multiplier = (direct * change - mirrored * change.conj()) / (direct**2 - np.abs(mirrored) ** 2)
    own = multiplier * line.conj()
    return Reshaping(own.real, -weight / 2 * own.imag, line)


def apse_share(change: Floats, turn: Floats, along: Floats) -> Floats:
    """How far two transfers' lines should swing from the line of nodes toward the line of apsides.

    Take the worst case, in which those lines are square, and let the transfers swing by ψ to either side.
    For a `change` |E| and a `turn` B, each then needs s = |E| ÷ 2·sin ψ and turns by B ÷ 2·cos ψ. That is
    cheapest at sin²ψ = |E| ÷ (|E| + B), or at the smaller ψ where s = |D|. The result is sin²ψ.
    """
    when_paid_for = change / np.maximum(change + turn, _LEAST)
    when_free = change**2 / np.maximum(4 * along**2, _LEAST)
    # With hardly any turn to make, there is nothing to gain by staying near its line.
    return np.minimum(when_paid_for, np.maximum(when_free, when_paid_for**8))


def imbalance(along: Floats, stretch: Floats, across: Floats | float) -> Floats:
    """m: the outer burn takes a share (1 + m)/2 of a transfer's turn and radial part, and the inner the rest.

    It is cheapest for each burn to take a share in proportion to its size along the track, which this gives
    if `across` is 0. If not, the shares are more even the more `across` outweighs the rest.
    """
    return along * stretch / np.maximum(np.maximum(along**2, stretch**2) + across**2, _LEAST)


def burn_sizes(along: Floats, stretch: Floats, across: Floats, share: Floats) -> tuple[Floats, Floats]:
    """The ΔV of a transfer's outer and inner burns. `share` is m."""
    outer = length(along + stretch, (1 + share) * across) / 2
    inner = length(along - stretch, (1 - share) * across) / 2
    return outer, inner
