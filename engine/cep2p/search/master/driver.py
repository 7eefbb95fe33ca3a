"""The driver: column generation with cuts, and an integer solve that closes the gap.

The master problem of `rows.py` has far too many columns to list, 10¹⁰ for pairs of 128 satellites. So its
linear relaxation is solved over a few, and pricing finds those that would improve it. The steps are numbered
as in `docs/formulation.md`.

    1. generate_heuristically   Add columns from heuristic pricing until they promise little, and cut.
    2. find_plan                Round the LP's solution, or dive.
    3. solve_relaxation         Price exactly, which proves a bound. Draw on the pool, cut and dive. Repeat.
    4. close_gap                Solve the integer model over every column that a better plan could use.

Every step stops once the incumbent is *settled*: its plan is within the gap that was asked for, or the effort
is spent. It is *proven* a little sooner, when its plan may be called optimal.

Only `price_exactly`, `_generate_from_pool` and `close_gap` prove anything. Each does so through `Pool`, which
explains why its bounds hold.
"""

import logging
from collections.abc import Callable, Sequence

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.search.incumbent import Incumbent, Watch
from cep2p.search.master.columns import Columns
from cep2p.search.master.cuts import violated_cuts
from cep2p.search.master.diving import dive
from cep2p.search.master.duals import Duals
from cep2p.search.master.kinds import Found, Kind
from cep2p.search.master.pool import Pool
from cep2p.search.master.restricted import ZERO, MasterLp, solve_integer
from cep2p.search.master.rows import Rows
from cep2p.search.settings.master import CUTS, GENERATION, STABILISATION, IntegerSolve
from cep2p.search.settings.rates import RATES

_log = logging.getLogger(__name__)

_SURELY_NONBASIC = 100 * ZERO  # a reduced cost that no rounding could give to a column in the basis

# Makes a plan near a solution of the LP, which is given as its columns and their values, and improves it by
# local search. What it returns is checked, and may be no columns at all.
Rounding = Callable[[Columns, Floats], Columns]


class ColumnGeneration:
    """Improves the `incumbent`'s plan and bound over the columns of these `kinds`.

    `unit_kg` is a typical receiver's fuel, in which the settings are given. Without a `rounding` it only
    bounds.
    """

    def __init__(
        self,
        rows: Rows,
        kinds: Sequence[Kind],
        rounding: Rounding | None,
        incumbent: Incumbent[Columns],
        unit_kg: float,
        integer: IntegerSolve,
        watch: Watch,
    ) -> None:
        self.incumbent = incumbent
        self._rounding, self._integer, self._watch = rounding, integer, watch
        self._problem, self._unit_kg, self._budget = rows.problem, unit_kg, incumbent.budget
        self.lp = MasterLp(rows, unit_kg, self._budget)
        self.pool = Pool(self._budget)
        self.duals = Duals.zero(rows)
        self.is_degenerate = False  # many plans nearly tie, which shows as an LP that needs many columns

        self.price_with(kinds)

    def price_with(self, kinds: Sequence[Kind]) -> None:
        """From now on. The box starts afresh, since duals that suited other kinds are a poor centre."""
        self._kinds = kinds
        self._centre_kg = -np.inf  # the estimated Lagrangian bound at the centre of the box
        self.lp.box.move(Duals.zero(self.lp.rows), STABILISATION.width * self._unit_kg)
        self._solve_lp()

    def start_from(self, columns: Columns) -> None:
        self.lp.add(columns)
        self._solve_lp()

    def solve(self) -> None:
        self.generate_heuristically()
        self.find_plan()
        self.prove()

    # Step 1

    def generate_heuristically(self, most_rounds: int = GENERATION.most_rounds) -> bool:
        """Returns whether it has finished, rather than used up its rounds."""
        if not self._heuristic_rounds(most_rounds):
            return False
        if not self.is_degenerate:  # cuts then close most of the gap before any exact pricing is paid for
            self._cut(lambda: self._heuristic_rounds(most_rounds), CUTS.least_early_gain)
        _log.debug("Heuristic pricing: %s", self)
        return True

    def _heuristic_rounds(self, most: int) -> bool:
        lp = self.lp
        for _ in range(most):
            if self.incumbent.settled:
                return True
            self.is_degenerate |= lp.columns.size > GENERATION.degenerate_columns * self._problem.size
            tail_off = GENERATION.degenerate_tail_off if self.is_degenerate else GENERATION.tail_off
            if self._add_heuristic_columns() > tail_off * abs(lp.fuel_kg):
                self._solve_lp()
            elif self._is_box_too_tight():
                self._widen_box()
            else:
                return True
        return False

    def _add_heuristic_columns(self) -> float:
        """Returns the most that they could gain.

        Pricing is given duals that are moved toward the centre of the box, which is Wentges smoothing. They
        become the centre if they seem to give a better Lagrangian bound."""
        box, near_kg = self.lp.box, GENERATION.near * self._unit_kg
        smoothed = self.duals.toward(box.centre, STABILISATION.smoothing)
        found = self._price_heuristically(smoothed, near_kg)
        if smoothed.objective - found.gain_kg > self._centre_kg:
            self._centre_kg = smoothed.objective - found.gain_kg
            box.move(smoothed, box.width_kg)
        near = found.columns.take(self.duals.reduced(found.columns) < near_kg)
        self._add(near)
        return self.duals.gain_kg(near)

    def _is_box_too_tight(self) -> bool:
        """Solves the LP, and says whether its box should give way before exact pricing takes over."""
        self._solve_lp()
        lp = self.lp
        if len(lp.unserved()) and lp.fuel_kg < self.incumbent.fuel_kg:
            return True
        return lp.uses_slack and lp.box.width_kg <= STABILISATION.widest_heuristic * self._unit_kg

    # Step 2

    def find_plan(self) -> None:
        """Even with no effort left this rounds, so that the effort spent on the LP shows in the plan."""
        is_far = self.incumbent.fuel_kg > self.lp.fuel_kg * (1 + GENERATION.worth_rounding)
        is_wanted = self._budget.left <= 0 or not self.incumbent.settled
        if is_far and is_wanted and not self.round(*self.lp.in_use()):
            self._dive()

    def round(self, columns: Columns, values: Floats) -> bool:
        """Offer the plan that the rounding makes of this solution, and say whether it made one."""
        if self._rounding is None:
            return False
        plan = self._rounding(columns, values)
        self.lp.add(plan.take(plan.fuel < np.inf))
        return self._offer(plan)

    def _dive(self) -> None:
        def more_columns(duals: Duals, lacks_columns: bool) -> Columns:
            pooled = self.pool.best_for_each_row(duals, -ZERO * self._unit_kg)
            if lacks_columns:
                return Columns.join([pooled, self._price_heuristically(duals, 0).columns])
            return pooled

        if self.incumbent.settled or self._rounding is None:
            return
        if ending := dive(self.lp, self.duals, self.incumbent.fuel_kg, more_columns, self._budget):
            columns, values = ending.in_use()
            self._offer(columns)
            self.round(columns, values)
        _log.debug("Dive: %s", self)

    # Steps 3 and 4

    def prove(self) -> None:
        """Until the incumbent is settled or proven, or the proof is out of reach."""
        most = self._integer.first_columns + self._integer.first_columns_each * self._problem.receivers
        reach_kg = 0.0
        while self.solve_relaxation() and most <= self._integer.most_columns:
            # A better plan uses only columns whose reduced cost is within the gap. An integer solve over all
            # of those ends the matter. One over the cheapest of them often narrows the gap first, for less.
            gap_kg = self.incumbent.fuel_kg - self.duals.lagrangian_bound(Columns.none(), 0)
            wanted_kg = min(
                gap_kg, max(self._integer.reach_growth * reach_kg, self._integer.first_reach * self._unit_kg)
            )
            reach_kg = self.close_gap(wanted_kg, most)
            if reach_kg >= gap_kg:
                return
            if reach_kg < wanted_kg:
                most *= self._integer.columns_growth

    def solve_relaxation(self) -> bool:
        """Returns whether the LP can be raised no further and still leaves a gap."""
        lp, incumbent = self.lp, self.incumbent
        for _ in range(GENERATION.most_rounds):
            if incumbent.settled:
                return False
            before_kg = lp.fuel_kg
            margin = GENERATION.degenerate_pool_margin if self.is_degenerate else GENERATION.pool_margin
            self.price_exactly(margin * self._unit_kg, GENERATION.pool_columns * self._problem.receivers)
            was_optimal = not self._generate_from_pool()
            if self.pool.is_complete:
                self._cut(self._generate_from_pool, CUTS.least_gain)
            _log.debug("Exact pricing: %s", self)

            is_nearly_solved = lp.fuel_kg < incumbent.bound_kg * (1 + GENERATION.worth_diving)
            if is_nearly_solved and lp.is_fractional and not incumbent.proven:
                self._dive()
            elif not incumbent.settled:
                self.find_plan()
            if was_optimal and lp.fuel_kg < before_kg * (1 + GENERATION.stalled):
                return not (incumbent.settled or incumbent.proven)
        return False

    def close_gap(self, below_kg: float, most: int) -> float:
        """Solve the integer model over the columns whose reduced cost is under `below_kg`, or the `most` best
        of them. Returns the reduced cost up to which it had them all."""
        self.price_exactly(below_kg, most)
        shortlist = self.pool.shortlist(self.duals, below_kg, most)
        self._prove(min(self.solve_integer(shortlist.columns), shortlist.outside_kg))
        return shortlist.reach_kg

    def solve_integer(self, columns: Columns, gap: float | None = None) -> float:
        """Offer the best plan of these columns, and return a bound on all plans of them alone."""
        self._watch.before_cbc()
        plan, bound_kg = solve_integer(
            self.lp.rows,
            self._unit_kg,
            columns,
            self.incumbent.fuel_kg,
            most_nodes=self._integer.most_nodes,
            gap=gap or self._integer.gap,
            budget=self._budget,
        )
        self.incumbent.offer(plan)
        _log.debug("Integer solve over %d columns: %s", columns.size, self)
        return bound_kg

    def price_exactly(self, below_kg: float, most: int) -> None:
        lists = [kind.price_exactly(self.duals, below_kg, most) for kind in self._kinds]
        bound_kg = self.pool.refill(self.duals, lists, 2 * most)  # half of it is for earlier columns
        if bound_kg >= self.incumbent.bound_kg:
            self.lp.box.move(self.duals, self.lp.box.width_kg)
        self._prove(bound_kg)

    def _generate_from_pool(self) -> bool:
        """Solve the LP over the pool, and say whether that changed it.

        The box gives way only if the pool can be trusted beyond it, or if nothing else can be done."""
        lp, has_changed = self.lp, False
        while not self.incumbent.settled:
            if self._add(self.pool.best_for_each_row(self.duals, -ZERO * self._unit_kg)):
                self._solve_lp()
            elif not lp.uses_slack or lp.fuel_kg > self.incumbent.fuel_kg * (1 + GENERATION.past_incumbent):
                break
            elif self.pool.is_complete or not has_changed:
                self._widen_box()
            else:
                break
            has_changed = True
        self._prove(self.pool.bound_kg(self.duals))
        return has_changed

    def _cut(self, generate: Callable[[], object], least_gain: float) -> None:
        """Rounds of cuts, each followed by `generate`, for as long as each raises the LP by this share."""
        if not all(kind.prices_cuts for kind in self._kinds):
            return
        for _ in range(CUTS.most_rounds):
            if self.incumbent.settled or not self.lp.is_fractional:
                return
            before_kg = self.lp.fuel_kg
            cuts = violated_cuts(self.lp, self.duals, self.pool.columns)
            self._budget.spend(RATES.cut * self._problem.size**1.5)
            if not len(cuts):
                return
            self.lp.add_cuts(cuts)
            self._solve_lp()
            generate()
            if self.lp.fuel_kg < before_kg * (1 + least_gain):
                return

    # What the steps share

    def _price_heuristically(self, duals: Duals, below_kg: float) -> Found:
        found = [kind.price_heuristically(duals, below_kg) for kind in self._kinds]
        return Found(Columns.join([each.columns for each in found]), sum(each.gain_kg for each in found))

    def _add(self, columns: Columns) -> int:
        """Returns how many were new. A pivot takes time in proportion to the LP's columns, so once there are
        many, the least promising move to the pool."""
        added = self.lp.add(columns)
        held, keep = self.lp.columns, GENERATION.kept_columns * self._problem.size
        if held.size > 2 * keep + GENERATION.spare_columns:
            reduced = np.minimum(self.duals.reduced(held), self.lp.box.centre.reduced(held))
            unwanted = reduced > max(np.partition(reduced, keep)[keep], _SURELY_NONBASIC * self._unit_kg)
            if self.incumbent.best is not None:
                unwanted &= ~np.isin(held.key, self.incumbent.best.key)
            self.pool.keep(held.take(unwanted))
            self.lp.drop(unwanted)
        return added

    def _widen_box(self) -> None:
        self.lp.box.move(self.duals, STABILISATION.growth * self.lp.box.width_kg)
        self._solve_lp()

    def _solve_lp(self) -> None:
        self._watch.pulse()
        self.duals = self.lp.solve()
        self._offer(self.lp.columns.take(self.lp.values() > 0.5))

    def _offer(self, columns: Columns) -> bool:
        """Returns whether they make a plan."""
        if not self.lp.rows.is_plan(columns):
            return False
        self.incumbent.offer(columns)
        return True

    def _prove(self, bound_kg: float) -> None:
        self.incumbent.prove(bound_kg * (1 - max(kind.tolerance for kind in self._kinds)))

    def __str__(self) -> str:
        lp, incumbent = self.lp, self.incumbent
        plan = "none" if incumbent.best is None else f"{incumbent.fuel_kg:.6g} kg"
        return (
            f"plan {plan}, bound {incumbent.bound_kg:.6g} kg, LP {lp.fuel_kg:.6g} kg "
            f"with {lp.columns.size} columns and {len(lp.rows.cuts)} cuts, pool {self.pool.columns.size}"
        )
