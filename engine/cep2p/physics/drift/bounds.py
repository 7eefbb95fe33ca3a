"""Lower bounds on the ΔV of a drift leg.

Bounds on groups and tankers rest on one inequality. A leg that gains θ turns in t periods, and turns its
plane by B radians, needs a ΔV, in ring speeds, of

    ΔV ≥ s·√((A/(t − 0.3))² + B²),   A = ⅔·θ

Each of its two Hohmann transfers costs √(D² + c²), for D along the track and a turn c. The two turns add up
to at least B, so by the triangle inequality the leg costs at least √((2D)² + B²). The transfers take a period
between them and gain at half the drift's rate, so 2D = ⅔·θ/(t − ½ + θ/3) to first order. With θ at most ½,
that time is at most t − ⅓. The share s, a little under 1, is for the terms that this leaves out.

`tests/engine/physics/test_bounds.py` checks it over all altitudes, inclinations, tilts and durations.
"""

from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.drift.geometry import TAU, SlotPairs, length, wrapped
from cep2p.physics.drift.price import BACKWARD, FORWARD, QUICKEST, Pricing
from cep2p.physics.drift.thrusting import WIDEST, efficiency
from cep2p.physics.legs import BoundTerms, Flags

_OVERHEAD = 0.3  # under the ⅓ above
_OVERHEAD_IF_ECCENTRIC = -0.17  # under −1/6

# The share s. On the equator J2 only makes the burns dearer, so s covers just rounding.
_SHARE_IF_FLAT = 0.9999
# Elsewhere J2 can take under 0.2% off them, and a turn c of up to 35° costs 4·sin(c/4), which is up to 0.4%
# less than c.
_SHARE_IF_TILTED = 0.99
# A leg that falls behind turns partly on a higher, slower orbit, which takes a share D/2 off the turn. Its D
# is also above the bound's, by a share of over 2.2·D. What is left is at most 0.042 for each ring speed of
# ΔV.
_SHARE_LOST_PER_DELTA_V = 0.05

_GAP_RATE_MARGIN = 1.01  # θ differs from the gap along the track by a share 7/3·f, which is under 0.8%
_MOST_PERIGEE_SHARE = 7.1
_LEAST_PHASING_TERM = 1e-18  # so that the term is 0 only for a satellite that stays where it is
# These keep quotients finite.
_LEAST_DELTA_V = 1e-300
_LEAST_TIME = 1e-9


def overhead_of(pricing: Pricing) -> float:
    return _OVERHEAD_IF_ECCENTRIC if pricing.eccentric else _OVERHEAD


class DriftBound(NamedTuple):
    """The inequality above for some pairs of slots, with the least of each term at any time in the mission."""

    phasing: Floats  # A
    reshaping: Floats | float  # E
    tilt: Floats  # x
    node: Floats  # y
    leverage_rate: Floats  # L for each period of the leg
    moves: Flags  # whether the two slots differ
    pricing: Pricing
    duration: float  # of the mission

    @classmethod
    def of(cls, pricing: Pricing, pairs: SlotPairs, moves: Flags, duration: float) -> "DriftBound":
        """Each term in the middle of the mission, less the most that it can change in half of it."""
        half = np.array(duration / 2)
        directions = pricing.directions(pairs, half)
        nodes_apart = pairs.nodes_apart(half)
        node_change = TAU * half * np.abs(pairs.parting_rate)

        lead = np.abs(directions.lead).min(axis=0)
        lead_change = _GAP_RATE_MARGIN * half * pairs.most_gap_rate(np.abs(nodes_apart) + node_change)
        least_lead = np.maximum(lead - lead_change, 0)

        # A leg's own drift moves its node in proportion to its lead, which jumps by a turn if the slots pass.
        shift_per_turn = np.abs(directions.node_shift[FORWARD] - directions.node_shift[BACKWARD])
        node_change += shift_per_turn * np.where(lead_change < lead, lead_change, 1)
        nodes_left = np.abs(wrapped(nodes_apart - directions.node_shift)).min(axis=0)
        turn = pairs.turn(np.maximum(nodes_left - node_change, 0))

        reshaping = (
            _least_reshaping(pricing, pairs, directions.lead[FORWARD], lead_change, half)
            if pricing.eccentric
            else 0.0
        )
        leverage_rate = pricing.k * TAU * pairs.sin_mean**2
        return cls(2 / 3 * least_lead, reshaping, turn.x, turn.y, leverage_rate, moves, pricing, duration)

    def at(self, time: Floats, acceleration: Floats | None = None) -> Floats:
        """The bound for a window of this length, and for a vehicle with at most this acceleration F.

        A transfer that spends X along the track thrusts for at least X/F, and acts halfway through that. So
        X·(t + θ/3 − X/F) ≥ θ/3, which is a quadratic in X. And arcs that turn by B in t + 1 revolutions are
        at least B ÷ 2F·(t + 1) wide.
        """
        along = self.phasing / np.maximum(time - overhead_of(self.pricing), _LEAST_TIME)
        turn = self._turn(time)
        fits = time >= QUICKEST
        if acceleration is not None:
            most_delta_v = acceleration * (np.maximum(time, 0) + 1)
            gaining_time = np.maximum(time, 0) + self.phasing / 2
            discriminant = 1 - 2 * _SHARE_IF_TILTED * self.phasing / (
                acceleration * gaining_time**2 + _LEAST_DELTA_V
            )
            thrusting = 2 * self.phasing / (gaining_time * (1 + np.sqrt(np.abs(discriminant))) + _LEAST_TIME)
            along = np.maximum(along, thrusting)
            turn = turn / efficiency(np.minimum(_SHARE_IF_TILTED * turn / (2 * most_delta_v), WIDEST))
            fits = fits & (discriminant >= 0)
        delta_v = length(np.maximum(along, self.reshaping), turn)
        bound = self._share(delta_v) * delta_v
        if acceleration is not None:
            fits = fits & (bound <= most_delta_v)
        return np.where(self.moves, np.where(fits, bound, np.inf), 0)

    def tangent(self, time: float) -> BoundTerms:
        """V(u) = √((A·u)² + B²) is convex in u = 1/t, so it is at least its tangent at u₀ = 1 ÷ `time`:

            V(u) ≥ (A²·u₀·u + B²) ÷ V(u₀)

        Where E is more than A·u₀, the tangent is the constant √(E² + B²).
        """
        is_phasing = self.phasing / time >= self.reshaping
        phasing = np.where(is_phasing, self.phasing, 0)
        fixed = length(np.where(is_phasing, 0, self.reshaping), self._turn(self.duration))
        delta_v = np.maximum(length(phasing / time, fixed), _LEAST_DELTA_V)
        scale = self._share(delta_v) / delta_v
        phasing = np.maximum(scale * phasing**2 / time, _LEAST_PHASING_TERM)
        return BoundTerms(np.where(self.moves, phasing, 0), np.where(self.moves, scale * fixed**2, 0))

    def _turn(self, time: Floats | float) -> Floats:
        """B, for a leg of at most this time."""
        leverage = self.leverage_rate * time
        return np.sqrt(self.tilt**2 + self.node**2 / (1 + leverage**2 / 4))

    def _share(self, delta_v: Floats) -> Floats | float:
        """s"""
        if self.pricing.flat and not self.pricing.eccentric:
            return _SHARE_IF_FLAT
        return _SHARE_IF_TILTED - _SHARE_LOST_PER_DELTA_V * np.minimum(delta_v, 1)


def _least_reshaping(
    pricing: Pricing, pairs: SlotPairs, lead: Floats, lead_change: Floats, half: Floats
) -> Floats:
    """E = ½·√((e₂ − e₁)² + 4·e₁·e₂·sin²(χ/2)), for the least angle χ between the perigees.

    χ is the difference in mean anomaly less the leg's lead. J2 adds at most 7/3·k·2π to it, either way round.
    """
    start, end = pairs.start, pairs.end
    parting_rate = end.anomaly_rate - start.anomaly_rate
    apart = wrapped(end.anomaly - start.anomaly + TAU * (parting_rate * half - lead))
    change = TAU * (np.abs(parting_rate) * half + lead_change + _MOST_PERIGEE_SHARE * pricing.k)
    sine = np.sin(np.maximum(np.abs(apart) - change, 0) / 2)
    return (
        length(
            end.eccentricity - start.eccentricity, 2 * np.sqrt(start.eccentricity * end.eccentricity) * sine
        )
        / 2
    )
