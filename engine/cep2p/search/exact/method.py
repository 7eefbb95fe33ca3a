"""The `exact` method: least fuel, with proof."""

from collections.abc import Callable
from functools import cache

from cep2p.search.exact.generation import Generation
from cep2p.search.exact.master import WholeModel
from cep2p.search.incumbent import Incumbent
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.pricing import PairPricer

_MOST_SEARCHES = 200
_MOST_COLUMNS = 40_000
_MOST_NODES = 5_000
_CUT_ROUNDS = 12
_RESERVE = 0.03  # the reduced cost up to which a search keeps maneuvers, as a share of a typical one's fuel
_MANY = 100_000  # maneuvers examined in a search, from which the last 0.01% is not worth another


def least_fuel(
    pricer: PairPricer,
    incumbent: Incumbent[PairColumns],
    known: PairColumns,
    interlude: Callable[[], None] = lambda: None,
) -> None:
    """Improve `incumbent` until it is settled or proven, or the proof is out of reach.

    `known` serves every receiver. `interlude` is called at most once: when there is a plan worth showing
    and, on a large fleet, a bound near it.
    """
    generation = Generation(pricer, incumbent, known)
    _guess(generation, incumbent)
    interlude = cache(interlude)
    if not generation.is_large:
        interlude()
    most, reach_kg = 100 + 6 * pricer.problem.receivers, 0.0
    while (
        _converge(generation, incumbent, 300 * pricer.problem.receivers, interlude) and most <= _MOST_COLUMNS
    ):
        interlude()
        # A better plan uses only maneuvers whose reduced cost is within the gap. Solving the integer model
        # over all of those ends the matter. Solving over fewer first narrows the gap.
        gap_kg = incumbent.fuel_kg - generation.duals.total
        wanted_kg = min(gap_kg, max(4 * reach_kg, 0.2 * generation.unit_kg))
        reach_kg = generation.search(wanted_kg, most)
        columns = generation.reserve.under(generation.duals, reach_kg)
        if columns.size:
            incumbent.before_cbc()
            model = WholeModel(generation.duals.rows, generation.unit_kg, columns)
            plan, bound_kg = model.solve(incumbent.fuel_kg, _MOST_NODES, incumbent.budget)
            incumbent.offer(plan)
            incumbent.prove(min(bound_kg, generation.reserve.beyond_kg))
        if reach_kg >= gap_kg:
            return
        if reach_kg < wanted_kg:
            most *= 3


def _guess(generation: Generation, incumbent: Incumbent[PairColumns]) -> None:
    """Get near the optimum with no complete search."""
    relaxation = generation.relaxation
    generation.approach()
    uncut_kg = relaxation.fuel_kg
    if not generation.has_ties:
        _tighten(generation, generation.approach, 1e-3)
        if relaxation.fuel_kg < uncut_kg * 1.001 and relaxation.is_fractional:
            generation.drop_cuts(priced_too=True)
    elif generation.is_large:
        generation.round()
        generation.estimate_bound(closely=True)
    if incumbent.fuel_kg > relaxation.fuel_kg * 1.005 and (
        incumbent.budget.left <= 0 or not incumbent.settled
    ):
        generation.round()


def _converge(
    generation: Generation, incumbent: Incumbent[PairColumns], most: int, interlude: Callable[[], None]
) -> bool:
    """Search, cut and dive until that leads no further, and say whether there is more to do."""
    relaxation, stalled, next_dive = generation.relaxation, False, 0
    for number in range(_MOST_SEARCHES):
        if incumbent.settled or (incumbent.proven and (stalled or generation.reserve.examined > _MANY)):
            return False
        if stalled:
            return True
        if incumbent.fuel_kg < incumbent.bound_kg * 1.02:
            interlude()
        generation.drop_cuts(priced_too=False)
        searched, before_kg = generation.duals, relaxation.fuel_kg
        generation.search(_RESERVE * generation.unit_kg / (15 if generation.has_ties else 1), most)
        generation.draw()
        solved = generation.duals is searched
        if generation.reserve.is_deep and (solved or not generation.has_ties):
            _tighten(generation, generation.draw, 2e-5)
        stalled = (
            solved and relaxation.fuel_kg < before_kg * (1 + 5e-5) and not generation.reserve.is_cut_short
        )
        if number < next_dive and not stalled:
            continue
        before_kg = incumbent.fuel_kg
        if (
            relaxation.is_fractional
            and not incumbent.proven
            and relaxation.fuel_kg < incumbent.bound_kg * 1.001
        ):
            generation.dive()
        elif incumbent.fuel_kg > relaxation.fuel_kg * 1.01 and not incumbent.settled:
            generation.round()
        next_dive = number + 1 + (incumbent.fuel_kg == before_kg) * number // 4
    return False


def _tighten(generation: Generation, reprice: Callable[[], None], least_gain: float) -> None:
    """Rounds of cuts, for as long as each raises the relaxation by this share."""
    for _ in range(_CUT_ROUNDS):
        before_kg = generation.relaxation.fuel_kg
        if not generation.cut():
            return
        reprice()
        if generation.relaxation.fuel_kg < before_kg * (1 + least_gain):
            return
