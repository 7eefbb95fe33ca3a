"""The master problem in which pairs are the only kind of column."""

from collections.abc import Callable

import numpy as np

from cep2p.model.plan import OPTIMALITY_GAP
from cep2p.search.choice import Choice
from cep2p.search.incumbent import Incumbent, Watch
from cep2p.search.master.columns import Columns
from cep2p.search.master.driver import ColumnGeneration
from cep2p.search.master.duals import Duals
from cep2p.search.master.rows import Rows
from cep2p.search.pairs.kind import PairKind, as_columns, pairs_among
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.settings.master import PAIR_INTEGER_SOLVE
from cep2p.search.settings.searches import PAIR_SEARCH


class PairMaster:
    """The `known` columns serve every receiver, though their slots may clash."""

    def __init__(
        self, pricer: PairPricer, incumbent: Incumbent[Columns], known: Columns, watch: Watch
    ) -> None:
        self._problem = problem = pricer.problem
        self._kind = PairKind(pricer, incumbent.budget)
        rows = Rows.of(problem)
        # With every dual at zero, the reduced cost of the best matching is an estimate of the plan's fuel.
        first = self._kind.price_heuristically(Duals.zero(rows), np.inf)
        unit_kg = min(-first.gain_kg, float(known.fuel.sum())) / problem.receivers
        self._first_columns = Columns.join([known, first.columns])
        self.generation = ColumnGeneration(
            rows, [self._kind], self._kind.round, incumbent, unit_kg, PAIR_INTEGER_SOLVE, watch
        )

    def solve(self, before_proof: Callable[[], None] = lambda: None) -> None:
        """`before_proof` is called once, when there is a plan worth showing."""
        generation = self.generation
        generation.start_from(self._first_columns)
        if self._problem.size < PAIR_SEARCH.large:
            generation.generate_heuristically()
        else:
            self._generate_with_news()
        generation.find_plan()
        before_proof()
        generation.prove()

    def _generate_with_news(self) -> None:
        """On a large fleet the first exact pricing is many seconds away, so plans and bounds are made on the
        way. Its last 0.01% would take as long again, so it stops as soon as it is proven."""
        generation = self.generation
        generation.incumbent.gap = max(generation.incumbent.gap, OPTIMALITY_GAP)
        generation.find_plan()
        is_finished = generation.generate_heuristically(PAIR_SEARCH.rounds_before_news)
        while True:
            generation.find_plan()
            if not generation.incumbent.settled:
                generation.incumbent.prove(self._kind.matching_bound_kg(generation.lp.box.centre))
            if is_finished:
                return
            is_finished = generation.generate_heuristically(PAIR_SEARCH.rounds_between_news)
            if is_finished and not generation.is_degenerate:
                return

    def choice_of(self, columns: Columns) -> Choice:
        return Choice(pairs_among(self._problem, columns))

    def columns_of(self, choice: Choice) -> Columns:
        return as_columns(self._problem, choice.pairs)
