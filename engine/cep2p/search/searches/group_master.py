"""One master problem with pairs, groups and perhaps routes, on the one driver."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cep2p.model.strategies import STRATEGIES, Strategy
from cep2p.physics.conics import Floats
from cep2p.search.choice import Choice
from cep2p.search.groups.final_slots import gone_home, with_best_final_slots
from cep2p.search.groups.kind import GroupKind
from cep2p.search.groups.table import BoundTable, GroupTable
from cep2p.search.incumbent import Incumbent, Watch
from cep2p.search.master.columns import Columns
from cep2p.search.master.driver import ColumnGeneration
from cep2p.search.master.kinds import Kind
from cep2p.search.master.restricted import ZERO
from cep2p.search.master.rows import Rows
from cep2p.search.pairs.kind import PairKind, as_columns, pairs_among
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.routes.kind import RouteKind
from cep2p.search.searches.options import Options
from cep2p.search.settings.master import GROUP_INTEGER_SOLVE
from cep2p.search.settings.searches import GROUP_SEARCH
from cep2p.search.timing.ring import Ring

_FAR = np.sqrt(2 / 3 * 0.5)  # √A of half a turn, the longest leg; it stands in where there is no giver


class Context(NamedTuple):
    """What all the master problems of one search share."""

    problem: PairProblem
    ring: Ring
    strategy: Strategy
    watch: Watch


class GroupMaster:
    """No plan that burns `ceiling_kg` or more is looked for. `on_choice` gets each better plan, and
    `on_bound` each bound on all plans of these options. Without `on_choice` it only bounds, and if it is
    also `relaxed` its groups cost only their own lower bounds."""

    def __init__(
        self,
        context: Context,
        options: Options,
        ceiling_kg: float,
        on_choice: Callable[[Choice], None] | None = None,
        on_bound: Callable[[float], None] = lambda _: None,
        relaxed: bool = False,
    ) -> None:
        self._context, self._options = context, options
        self._problem, self._ring = context.problem, context.ring
        self._goes_home = STRATEGIES[context.strategy].goes_home
        self._has_pairs = STRATEGIES[context.strategy].peers_give and len(self._ring.donors) > 0
        rows = Rows.of(context.problem, options.supplies)
        self._table = (
            BoundTable(self._ring, rows, ceiling_kg)
            if relaxed
            else GroupTable(self._ring, rows, options.visit_kg)
        )
        self.incumbent = Incumbent[Columns](
            ceiling_kg, GROUP_SEARCH.gap, budget=self._ring.budget, on_bound=on_bound
        )
        if on_choice:
            self.incumbent.on_plan = lambda plan: on_choice(self.choice_of(plan))
        self._own_kinds = self._kinds(self._goes_home)
        rounding = self._rounded if on_choice else None
        self.generation = ColumnGeneration(
            rows,
            self._own_kinds,
            rounding,
            self.incumbent,
            _typical_kg(self._ring, options),
            GROUP_INTEGER_SOLVE,
            context.watch,
        )

    def choice_of(self, columns: Columns) -> Choice:
        return Choice(pairs_among(self._problem, columns), self._table.groups_among(columns))

    def columns_of(self, choice: Choice) -> Columns:
        return Columns.join([as_columns(self._problem, choice.pairs), self._table.adopt(choice.groups)])

    def include(self, plan: Choice) -> None:
        """Start from a plan that was found elsewhere."""
        columns = self.columns_of(plan)
        self.incumbent.offer(columns)
        self.generation.start_from(columns)

    def find_first_plan(self) -> None:
        """Among the columns in which everyone goes home. Their final slots never clash, so a dive seldom
        fails."""
        if self.incumbent.best is not None:
            return
        generation = self.generation
        if not self._goes_home:
            generation.price_with(self._kinds(goes_home=True))
        generation.start_from(self._group_kind(goes_home=True).sweeps())
        if self._ring.size > GROUP_SEARCH.hasty_from:
            while len(generation.lp.unserved()) and not generation.generate_heuristically(1):
                pass
            self._dive()
        if self.incumbent.best is None:
            generation.generate_heuristically()
        else:
            generation.generate_heuristically(GROUP_SEARCH.first_rounds)
        self._dive()
        if self.incumbent.best is None:
            generation.solve_integer(generation.lp.columns, GROUP_SEARCH.any_plan_gap)
            self._reassign_final_slots()
        if not self._goes_home:
            generation.price_with(self._own_kinds)

    def solve(self) -> None:
        self.improve()
        self.generation.prove()
        self._bound_by_relaxation()

    def _bound_by_relaxation(self) -> None:
        """A group may have a low bound and yet no times that work, as when its thrust just fails. It is then
        never a column, so the duals take no account of it, and the bound that they give can fall far. The
        duals of a master problem in which it is a column, at its bound, do take account of it."""
        incumbent = self.incumbent
        is_far = incumbent.fuel_kg > incumbent.bound_kg * (1 + GROUP_SEARCH.relaxed_from_gap)
        has_routes = self._options.promising_routes is not None
        if not is_far or has_routes or incumbent.settled or self._ring.budget.left <= 0:
            return
        relaxed = GroupMaster(
            self._context, self._options, incumbent.fuel_kg, on_bound=incumbent.prove, relaxed=True
        )
        relaxed.generation.generate_heuristically()
        relaxed.generation.prove()

    def improve(self) -> None:
        """Heuristic pricing, with dives on the way so that the plan improves while the user waits."""
        generation = self.generation
        while not generation.generate_heuristically(GROUP_SEARCH.rounds_a_dive):
            self._dive()
            if self._ring.size > GROUP_SEARCH.early_bounds_from and not self._has_pairs:
                generation.price_exactly(0, self._ring.size)
        self._dive()

    def _dive(self) -> None:
        if not len(self.generation.lp.unserved()):
            self.generation.find_plan()
            self._reassign_final_slots()

    def _reassign_final_slots(self) -> None:
        if (best := self.incumbent.best) is not None and not self.incumbent.settled:
            self.generation.round(best, np.ones(best.size))

    def _rounded(self, columns: Columns, values: Floats) -> Columns:
        """A solution of the LP that is whole, but for its final slots, with the best final slots."""
        rows, ring, problem = self.generation.lp.rows, self._ring, self._problem
        if (values < 1 - ZERO).any() or not rows.is_plan(columns, any_final_slots=True):
            return Columns.none()
        choice = self.choice_of(columns)
        if not rows.is_plan(columns):
            choice = gone_home(ring, problem, choice)
        if not self._goes_home:
            choice = with_best_final_slots(ring, problem, choice) or choice
        return self.columns_of(choice)

    def _kinds(self, goes_home: bool) -> list[Kind]:
        context, options, ring = self._context, self._options, self._ring
        rules = STRATEGIES[context.strategy]
        kinds: list[Kind] = [self._group_kind(goes_home)]
        if self._has_pairs:
            homing: Strategy = "p2p" if rules.one_stays else "c"
            pricer = PairPricer(self._problem, homing if goes_home else context.strategy, context.watch.pulse)
            kinds.append(PairKind(pricer, ring.budget))
        if options.promising_routes is not None:
            kinds.append(
                RouteKind(self._table, options.promising_routes, options.each_route_kg, context.watch.pulse)
            )
        return kinds

    def _group_kind(self, goes_home: bool) -> GroupKind:
        return GroupKind(self._table, self._options.patterns, goes_home, self._context.watch.pulse)


def _typical_kg(ring: Ring, options: Options) -> float:
    """For one receiver: there and back to the nearest satellite that could serve it, by the square-root
    rule."""
    relays = [each.hub for each in options.patterns if each.form == "relays"]
    givers = np.unique(np.concatenate([ring.donors, np.array(list(options.supplies), np.intp), *relays]))
    distance = ring.distance[ring.receivers[:, None], givers]
    nearest = np.where(distance > 0, distance, _FAR).min(axis=1, initial=_FAR)
    weight = (ring.bodies.least_kg / ring.bodies.exhaust)[ring.receivers]
    return float((weight * (2 * nearest) ** 2).mean() / ring.duration)
