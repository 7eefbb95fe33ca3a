"""Lower bounds on the ΔV of a drift leg.

Bounds on groups, on tankers and on return trips with limited thrust rest on one inequality. A leg that gains
θ turns in t periods, turns its plane by B radians and changes its eccentricity by 2E needs a ΔV, in ring
speeds, of

    ΔV ≥ s·√(max(A/(t − t₀), E)² + B²),   A = ⅔·θ

Each of its two transfers costs at least √(X² + c²), for X along the track and a turn c. By the triangle
inequality the leg then costs at least √((ΣX)² + (Σc)²). The share s, a little under 1, is for the terms that
the following leave out.

- **Phase.** Hohmann transfers take a period between them and gain at half the drift's rate, so ΣX is
  ⅔·θ/(t − ½ + θ/3) to first order. With θ at most ½, t₀ = ⅓ would do. Between ellipses each transfer may make
  its whole push with its outer burn, which gains the half period back, and then t₀ = −θ/3.
- **Shape.** No burn changes the eccentricity by more than twice its size in the plane.
- **Plane.** Let the turn be (x, y), and let a drift at another inclination have the leverage L of
  `turning.py`. Then Σc is at least B = √(x² + y² ÷ (1 + L²/4)).

`tests/engine/physics/test_bounds.py` checks it over all altitudes, inclinations, tilts, eccentricities,
thrusts and durations.
"""

from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.drift.course import BACKWARD, FORWARD, QUICKEST, DriftRing
from cep2p.physics.drift.geometry import TAU, SlotPairs, length, wrapped
from cep2p.physics.drift.thrusting import efficiency
from cep2p.physics.legs import BoundTerms, Flags

_OVERHEAD = 0.3  # t₀ between circles, a little under ⅓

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
# J2 parts the lead in mean anomaly from the gap along the track by up to 7/6·f turns, and f is at most 2k. To
# go the other way round changes that by as much again.
_MOST_PERIGEE_SHIFT = 4.7  # in turns, for each unit of k
_ABLER = 1.01  # the vehicle is taken to have so much more thrust, for the terms that its bound leaves out
_LEAST_PHASING_TERM = 1e-18  # so that the term is 0 only for a satellite that stays where it is
# These keep quotients finite.
_LEAST_DELTA_V = 1e-300
_LEAST_TIME = 1e-9


def overhead_of(ring: DriftRing) -> float:
    """For `DriftBound.tangent`. The search relies on its not being negative."""
    return 0.0 if ring.eccentric else _OVERHEAD


class DriftBound(NamedTuple):
    """The inequality above for some pairs of slots, with each term at its least in the whole mission."""

    phasing: Floats  # A
    reshaping: Floats | float  # E
    tilt: Floats  # x
    node: Floats  # y
    leverage_rate: Floats  # L, for each period of the leg
    moves: Flags  # whether the two slots differ
    ring: DriftRing
    duration: float  # of the mission

    @classmethod
    def of(cls, ring: DriftRing, pairs: SlotPairs, moves: Flags, duration: float) -> "DriftBound":
        """Each term in the middle of the mission, less the most that it can change in half of it."""
        half = np.array(duration / 2)
        directions = ring.directions(pairs, half)
        nodes_apart = pairs.nodes_apart(half)
        node_change = TAU * half * np.abs(pairs.parting_rate)

        lead = np.abs(directions.lead).min(axis=0)
        lead_change = _GAP_RATE_MARGIN * half * pairs.most_gap_rate(np.abs(nodes_apart) + node_change)
        phasing = 2 / 3 * np.maximum(lead - lead_change, 0)

        # A leg's own drift moves its node in proportion to its lead, which jumps by a turn if the slots pass.
        shift_per_turn = np.abs(directions.node_shift[FORWARD] - directions.node_shift[BACKWARD])
        node_change += shift_per_turn * np.where(lead_change < lead, lead_change, 1)
        nodes_left = np.abs(wrapped(nodes_apart - directions.node_shift)).min(axis=0)
        turn = pairs.turn(np.maximum(nodes_left - node_change, 0))

        reshaping: Floats | float = 0.0
        if ring.eccentric:
            parting = np.abs(pairs.end.anomaly_rate - pairs.start.anomaly_rate) * half
            slack = parting + lead_change + _MOST_PERIGEE_SHIFT * ring.k
            reshaping = pairs.reshaping(half, directions.lead[FORWARD], slack)
        return cls(phasing, reshaping, turn.x, turn.y, ring.leverage_rate(pairs), moves, ring, duration)

    def at(self, time: Floats, acceleration: Floats | None = None) -> Floats:
        """The bound for a window of this length, and for a vehicle with at most this acceleration."""
        overhead = -self.phasing / 2 if self.ring.eccentric else _OVERHEAD  # t₀
        along = self.phasing / np.maximum(time - overhead, _LEAST_TIME)
        turn = self._turn(time)
        delta_v = length(np.maximum(along, self.reshaping), turn)
        if acceleration is not None:
            gaining_time = time + self.phasing / 2  # t + θ/3
            limited = _least_with_thrust(
                self.phasing, self.reshaping, turn, gaining_time, _ABLER * acceleration
            )
            delta_v = np.maximum(delta_v, limited)
        bound = np.where(time < QUICKEST, np.inf, self._share(delta_v) * delta_v)
        return np.where(self.moves, bound, 0)

    def tangent(self, time: float) -> BoundTerms:
        """V(u) = √((A·u)² + B²) is convex in u = 1/t, so it is at least its tangent at u₀ = 1 ÷ `time`:

            V(u) ≥ (A²·u₀·u + B²) ÷ V(u₀)

        Where E is more than A·u₀, the tangent is the constant √(E² + B²). B is that of the longest leg.
        """
        phasing = self.phasing
        if self.ring.eccentric:  # A ÷ (t + θ/3) is at least this ÷ t, since no leg is quicker than `QUICKEST`
            phasing = phasing * QUICKEST / (QUICKEST + phasing / 2)
        is_phasing = phasing / time >= self.reshaping
        phasing = np.where(is_phasing, phasing, 0)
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
        if not self.ring.has_lines:
            return _SHARE_IF_FLAT
        return _SHARE_IF_TILTED - _SHARE_LOST_PER_DELTA_V * np.minimum(delta_v, 1)


def _least_with_thrust(
    phasing: Floats, reshaping: Floats | float, turn: Floats, time: Floats, acceleration: Floats
) -> Floats:
    """The least ΔV of a leg by first-order theory, or inf if it has too little thrust.

    Let it gain θ = 1.5·`phasing` turns in a time t. A transfer that spends D thrusts for at least D/F, and
    acts halfway through that, so D·(t − D/F) ≥ θ/3. Let it also turn by B, and reshape by the E of
    `shaping.py`. That takes at most t + 1 revolutions, so sin(πw) ≥ π·√(B² + E²) ÷ 2F·(t + 1).
    """
    time = np.maximum(time, _LEAST_TIME)
    discriminant = 1 - 2 * phasing / (acceleration * time**2)
    along = 2 * phasing / (time * (1 + np.sqrt(np.abs(discriminant))))  # 2D
    most = acceleration * (time + 1)
    sine = np.pi / 2 * length(turn, reshaping) / most
    share = efficiency(np.arcsin(np.minimum(sine, 1)) / np.pi)
    delta_v = length(np.maximum(along, reshaping / share), turn / share)
    return np.where((discriminant >= 0) & (sine <= 1) & (delta_v <= most), delta_v, np.inf)
