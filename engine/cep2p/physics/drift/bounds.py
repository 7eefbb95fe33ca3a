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
from cep2p.physics.legs import BoundTerms, Flags

OVERHEAD = 0.3  # under the ⅓ above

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
_LEAST_PHASING_TERM = 1e-18  # so that the term is 0 only for a satellite that stays where it is
# These keep quotients finite.
_LEAST_DELTA_V = 1e-300
_LEAST_TIME = 1e-9


class DriftBound(NamedTuple):
    """The inequality above for some pairs of slots, with the least A and B at any time in the mission."""

    phasing: Floats  # A
    turn: Floats  # B
    moves: Flags  # whether the two slots differ
    flat: bool

    @classmethod
    def of(cls, pricing: Pricing, pairs: SlotPairs, moves: Flags, duration: float) -> "DriftBound":
        """A and B in the middle of the mission, less the most that they can change in half of it."""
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
        least_turn = pairs.turn(np.maximum(nodes_left - node_change, 0)).angle
        return cls(2 / 3 * least_lead, least_turn, moves, pricing.flat)

    def at(self, time: Floats) -> Floats:
        """The bound for a window of this length."""
        delta_v = length(self.phasing / np.maximum(time - OVERHEAD, _LEAST_TIME), self.turn)
        bound = np.where(time < QUICKEST, np.inf, self._share(delta_v) * delta_v)
        return np.where(self.moves, bound, 0)

    def tangent(self, time: float) -> BoundTerms:
        """V(u) = √((A·u)² + B²) is convex in u = 1/t, so it is at least its tangent at u₀ = 1 ÷ `time`:

        V(u) ≥ (A²·u₀·u + B²) ÷ V(u₀)
        """
        delta_v = np.maximum(length(self.phasing / time, self.turn), _LEAST_DELTA_V)
        scale = self._share(delta_v) / delta_v
        phasing = np.maximum(scale * self.phasing**2 / time, _LEAST_PHASING_TERM)
        turning = scale * self.turn**2
        return BoundTerms(np.where(self.moves, phasing, 0), np.where(self.moves, turning, 0))

    def _share(self, delta_v: Floats) -> Floats | float:
        """s"""
        if self.flat:
            return _SHARE_IF_FLAT
        return _SHARE_IF_TILTED - _SHARE_LOST_PER_DELTA_V * np.minimum(delta_v, 1)
