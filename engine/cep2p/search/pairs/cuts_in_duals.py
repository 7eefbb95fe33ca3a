"""Folding the duals of cuts into those of the rows, so that the estimates for pairs still hold.

Pricing needs what a maneuver earns to be at most a sum of terms, one for each of its rows. A cut S earns
σ·odd_S(maneuver), which is no such sum. So it is bounded by one, separately for each meeting slot.

Take as the slot's *reference* maneuver the one whose donor, receiver and two final slots are those nearest to
it. Any other maneuver in that slot differs from it in some of those four rows. Let d be how many of them are
on the other side of S from the reference's. Then

    odd_S(maneuver) ≤ d   if the reference covers S evenly
    odd_S(maneuver) ≤ 1   otherwise

A row r differs from the reference's row q by [r in S] + [q in S] − 2·[r in S]·[q in S], which is a term for r
plus a constant for the slot. Cheap maneuvers are near their slots, so the bound is tight where it matters.
"""

import numpy as np

from cep2p.search.master.duals import Duals
from cep2p.search.pairs.duals import AdjustedDuals
from cep2p.search.pairs.problem import PairProblem


def adjusted_duals(problem: PairProblem, duals: Duals) -> AdjustedDuals:
    if not duals.cut.any():
        return AdjustedDuals(duals.satellite, duals.final, duals.meeting)
    rows = duals.rows
    cuts = rows.cuts[duals.cut > 0].astype(float)
    sigma = duals.cut[duals.cut > 0, None]

    # Each of these is [cut, slot], and is 1 if that row of the slot's reference is in the cut.
    nearest_donor, nearest_receiver, nearest_home = problem.nearest
    has_donor, has_receiver = cuts[:, nearest_donor], cuts[:, nearest_receiver]
    has_final, has_slot = cuts[:, rows.first_final + nearest_home], cuts[:, rows.first_meeting :]
    is_odd = (has_donor + has_receiver + has_slot) % 2  # its two final rows are alike, and cancel
    sigma_if_even = sigma * (1 - is_odd)

    # Each of these is [slot, row].
    for_donors = (sigma_if_even * (1 - 2 * has_donor)).T @ cuts[:, : problem.donors]
    for_receivers = (sigma_if_even * (1 - 2 * has_receiver)).T @ cuts[:, problem.donors : rows.first_final]
    for_finals = (sigma_if_even * (1 - 2 * has_final)).T @ cuts[:, rows.first_final : rows.first_meeting]
    # Using a slot of the cut has a coefficient of −1, as `master/rows.py` shows.
    constant = sigma_if_even * (has_donor + has_receiver + 2 * has_final) + sigma * (is_odd - has_slot)

    return AdjustedDuals(
        duals.satellite + np.hstack([for_donors, for_receivers]),
        duals.final + for_finals,
        duals.meeting + constant.sum(axis=0),
    )
