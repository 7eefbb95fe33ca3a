"""The `exact` method: least fuel, with proof."""

from cep2p.search.costs.pricing import Pricer
from cep2p.search.costs.problem import Columns
from cep2p.search.exact.generation import Generation
from cep2p.search.exact.master import WholeModel
from cep2p.search.record import Record

# Effort is capped by counts and never by the clock, so that one input always gives one plan.
_MOST_COLUMNS = 40_000
_MOST_NODES = 5_000
_CUT_ROUNDS = 12
_CUT_BATCHES = 3


def least_fuel(pricer: Pricer, record: Record[Columns], matching: Columns) -> None:
    """Improve `record` until it is settled or proven, or the proof is out of reach.

    A better plan uses only maneuvers whose reduced cost is within the gap. Solving the integer model
    over all of those ends the matter. Cuts, and solving over fewer first, narrow the gap beforehand.
    """
    generation = Generation(pricer, record, matching)
    generation.approach()
    generation.converge()
    most, reach_kg, batches = 100 + 6 * pricer.problem.receivers, 0.0, _CUT_BATCHES
    while not (record.settled or record.proven) and most <= _MOST_COLUMNS:
        if batches:
            batches -= 1
            generation.tighten(_CUT_ROUNDS)
            if record.settled or record.proven:
                return
        gap_kg = record.fuel_kg - generation.bound_kg
        wanted_kg = min(gap_kg, max(4 * reach_kg, 0.2 * generation.unit_kg))
        columns, reach_kg = generation.within(wanted_kg, most)
        if columns.size:
            record.before_cbc()
            model = WholeModel(generation.duals.rows, generation.unit_kg, columns)
            plan, bound_kg = model.solve(record.fuel_kg, _MOST_NODES)
            record.offer(plan)
            record.prove(min(bound_kg, generation.bound_kg + reach_kg))
        if reach_kg >= gap_kg:
            return
        if reach_kg < wanted_kg:
            most *= 3
