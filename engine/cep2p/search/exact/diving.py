"""Looking for a plan by forcing the most used maneuvers into a copy of the relaxation, again and again."""

import contextlib
from collections.abc import Callable

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags
from cep2p.search.exact.master import ZERO, Relaxation
from cep2p.search.exact.rows import Duals
from cep2p.search.master.cbc import Infeasible
from cep2p.search.pairs.columns import PairColumns

_SHARE = 12  # one in so many of the fractional maneuvers is forced in at each step
_ROUNDS = 2  # of pricing after each step
_GAINING = -1e-6


def dived(
    relaxation: Relaxation,
    duals: Duals,
    below_kg: float,
    more: Callable[[Duals], PairColumns],
    solve: Callable[[Relaxation], Duals],
) -> tuple[PairColumns, Floats] | None:
    """The maneuvers in use at the end and their values, which are whole but for mishaps. None if it could
    not stay under `below_kg`. `more` offers maneuvers for some duals, and `solve` solves a relaxation."""
    rows, unit_kg = relaxation.rows, relaxation.unit_kg
    copy, taken = Relaxation(rows.problem, unit_kg), np.zeros(rows.cuts.shape[1], bool)
    copy.set_box(duals.prices, unit_kg)
    held = _likeliest(relaxation, taken)
    copy.add(held)
    copy.add(relaxation.columns.take(np.flatnonzero(~taken[rows.of(relaxation.columns)].any(axis=1))))
    copy.add_cuts(rows.cuts[duals.cut_prices > 0])
    with contextlib.suppress(Infeasible):  # the forced maneuvers may leave a donor with nothing it can do
        while True:
            is_held = np.isin(copy.columns.key, held.key) & np.isin(copy.columns.fuel, held.fuel)
            copy.hold(np.flatnonzero(is_held))
            duals = solve(copy)
            copy.drop(
                taken[rows.of(copy.columns)].any(axis=1)
                & ~is_held
                & (duals.reduced(copy.columns) > ZERO * unit_kg)
            )
            for _ in range(_ROUNDS):
                offered = more(duals.without(taken, unit_kg))
                gaining = (duals.reduced(offered) < _GAINING * unit_kg) & ~taken[rows.of(offered)].any(axis=1)
                if not copy.add(offered.take(gaining)):
                    break
                duals = solve(copy)
            if copy.fuel_kg >= below_kg:
                break
            if not copy.is_fractional or not (new := _likeliest(copy, taken)).size:
                return copy.columns.take(copy.values() > ZERO), copy.values()[copy.values() > ZERO]
            held = PairColumns.join([held, new])
    return None


def _likeliest(relaxation: Relaxation, taken: Flags) -> PairColumns:
    """Maneuvers that clash with none before them, whose rows are then marked as `taken`."""
    values, covered, chosen = relaxation.values(), relaxation.rows.of(relaxation.columns), []
    room = 1 + np.count_nonzero((values > ZERO) & (values < 1 - ZERO)) // _SHARE
    for index in np.argsort(-values.round(6), kind="stable")[: np.count_nonzero(values > ZERO)].tolist():
        if room and not taken[covered[index]].any():
            taken[covered[index]] = True
            chosen.append(index)
            room -= values[index] < 1 - ZERO
    return relaxation.columns.take(np.array(chosen, np.intp))
