"""Every proof rests on exact pricing missing nothing, so it is checked against listing everything."""

from itertools import permutations, product

import numpy as np
import pytest

from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.problem import PairProblem
from support.fleets import random_fleet, with_satellite


@pytest.mark.parametrize("time_split", ["equal", "best"])
@pytest.mark.parametrize("seed", range(6))
def test_pruning_loses_no_maneuver_under_the_limit(seed, time_split):
    model, periods = ("phasing", "lambert")[seed % 2], (9, 14, 21)[seed % 3]
    scenario = random_fleet(seed, 7, transfer_model=model, time_split=time_split, duration_periods=periods)
    problem = PairProblem(with_satellite(scenario, 0, dry_mass_kg=400, isp_s=1500))
    pairs = product(range(problem.donors), range(problem.donors, problem.size))
    listed = product(pairs, range(problem.slots), permutations(range(problem.size), 2))
    donor, receiver, slot, *ends = np.array([(*pair, slot, *two) for pair, slot, two in listed]).T
    everything = problem.at_best_split(donor, receiver, slot, ends)
    go_home = (ends[0] == donor) & (ends[1] == receiver)
    one_stays = ((slot == donor) & (ends[0] == donor)) | ((slot == receiver) & (ends[1] == receiver))
    draw = np.random.default_rng(seed)
    duals = RowDuals(
        draw.normal(2, 1, problem.size), draw.normal(0, 1, problem.size), -draw.random(problem.slots)
    )
    reduced = duals.reduced(everything)
    for strategy, allowed in {
        "ce": slot >= 0,
        "c": go_home,
        "e": one_stays,
        "p2p": go_home & one_stays,
    }.items():
        limit = np.quantile(reduced[allowed & np.isfinite(reduced)], 0.3) + 1e-7
        found = PairColumns.join(
            list(PairPricer(problem, strategy, lambda: None).all_below(duals, limit))
        ).distinct()
        expected = everything.take(allowed & (reduced < limit)).distinct()
        assert expected.size
        assert found.key.tolist() == expected.key.tolist()
        assert found.fuel == pytest.approx(expected.fuel)
