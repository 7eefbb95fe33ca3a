"""A diving heuristic: fix the most used columns in a copy of the LP, price a little, and solve again.

Each step fixes more of the solution, so it ends with whole values, or with none under the best plan's fuel.
It finds plans and proves nothing.
"""

import contextlib
from collections.abc import Callable

import numpy as np

from cep2p.physics.legs import Flags
from cep2p.search.effort import Budget
from cep2p.search.master.cbc import Infeasible
from cep2p.search.master.columns import NO_ROW, Columns
from cep2p.search.master.duals import Duals
from cep2p.search.master.restricted import ZERO, MasterLp
from cep2p.search.settings.master import DIVING

_PROHIBITIVE = 1000  # typical receivers' fuel: no column gains with a row whose dual is lowered by this

# Offers columns for some duals. The flag says whether the LP now breaks a row for lack of columns.
MoreColumns = Callable[[Duals, bool], Columns]


def dive(lp: MasterLp, duals: Duals, below_kg: float, more: MoreColumns, budget: Budget) -> MasterLp | None:
    """The copy as it ends, or None if it could not stay under `below_kg`. Its solution is a plan unless it
    uses slack."""
    taken = np.zeros(lp.rows.count + 1, bool)  # [row]: whether a fixed column covers it
    fixed = _most_used(lp, taken)

    copy = MasterLp(lp.rows, lp.unit_kg, budget)
    copy.box.move(duals, lp.unit_kg)
    copy.add(fixed)
    copy.add(lp.columns.take(~_clash(lp.columns, taken)))
    copy.add_cuts(lp.rows.cuts[duals.cut > 0])

    with contextlib.suppress(Infeasible):  # what is fixed may overdraw a tanker, or leave a donor no slot
        while budget.left > 0:
            is_fixed = np.isin(copy.columns.key, fixed.key) & np.isin(copy.columns.fuel, fixed.fuel)
            copy.fix(is_fixed)
            duals = copy.solve()
            is_nonbasic = duals.reduced(copy.columns) > ZERO * lp.unit_kg
            copy.drop(_clash(copy.columns, taken) & ~is_fixed & is_nonbasic)
            _price_around(copy, duals, taken, more)
            if copy.fuel_kg >= below_kg:
                return None
            if not copy.is_fractional or not (new := _most_used(copy, taken)).size:
                return copy
            fixed = Columns.join([fixed, new])
    return None


def _price_around(lp: MasterLp, duals: Duals, taken: Flags, more: MoreColumns) -> None:
    """Add improving columns that cover none of the `taken` rows."""
    for _ in range(DIVING.pricing_rounds):
        offered = more(duals.lowered(taken, _PROHIBITIVE * lp.unit_kg), lp.uses_slack)
        is_improving = duals.reduced(offered) < -ZERO * lp.unit_kg
        if not lp.add(offered.take(is_improving & ~_clash(offered, taken))):
            return
        duals = lp.solve()


def _most_used(lp: MasterLp, taken: Flags) -> Columns:
    """The columns in full use and the most used of the rest, unless they clash. Marks their rows `taken`."""
    used, values = lp.in_use()
    is_fractional = values < 1 - ZERO
    room = 1 + np.count_nonzero(is_fractional) // DIVING.fractional_for_each_fixed
    chosen = []
    for index in np.argsort(-values.round(6), kind="stable").tolist():
        covered = used.rows[:, index]
        if room and not taken[covered].any():
            taken[covered[covered != NO_ROW]] = True
            chosen.append(index)
            if is_fractional[index]:
                room -= 1
    return used.take(np.array(chosen, np.intp))


def _clash(columns: Columns, taken: Flags) -> Flags:
    return np.asarray(taken[columns.rows].any(axis=0))
