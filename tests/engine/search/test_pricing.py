"""Every proof rests on exact pricing missing nothing, so it is checked against listing everything."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from cep2p.search.pairs import joining
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.pairs.joining import Paths, joined
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.problem import PairProblem
from support.fleets import belt, random_fleet, with_satellite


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


@pytest.mark.parametrize("model", ["phasing", "lambert"])
@pytest.mark.parametrize("periods", [3.2, 21, 400])
def test_no_maneuver_burns_less_than_its_four_trip_bounds_at_some_breakpoint(model, periods):
    scenario = belt(6, 1, transfer_model=model, duration_periods=periods)
    problem = PairProblem(with_satellite(scenario, 0, isp_s=1500))
    pairs = product(range(problem.donors), range(problem.donors, problem.size))
    listed = product(pairs, range(problem.slots), permutations(range(problem.size), 2))
    donor, receiver, slot, *ends = np.array([(*pair, slot, *two) for pair, slot, two in listed]).T
    fuel = problem.at_best_split(donor, receiver, slot, ends).fuel
    estimator = PairPricer(problem, "ce", lambda: None).estimator
    points = np.arange(len(estimator.splits))[:, None] * problem.slots + slot
    share = estimator.summed(donor, receiver, points, ends).fuel.min(axis=0) / fuel
    assert 0.5 < share.max() <= 1


@pytest.mark.parametrize("one_stays", [False, True])
@pytest.mark.parametrize("limit", [-9, -1.05, 0.55, 9])
def test_joining_forms_just_the_pairs_of_paths_under_the_limit(limit, one_stays, monkeypatch):
    monkeypatch.setattr(joining, "BATCHES", replace(joining.BATCHES, joined=50))
    draw, count, donors = np.random.default_rng(0), 200, 3
    point, satellite = np.sort(draw.integers(0, 9, count)), draw.integers(0, 6, count)
    preferred, value = draw.random(count) < 0.3, draw.integers(-20, 20, count).astype(np.float32) / 10
    expected = [
        (one, other)
        for one, other in product(range(count), repeat=2)
        if point[one] == point[other]
        and satellite[one] < donors <= satellite[other]
        and value[one] + value[other] < limit
        and [preferred[one], preferred[other]].count(True) in ([1] if one_stays else [0, 1])
    ]
    paths = Paths(point, satellite, satellite, preferred, value)
    batches = joined(paths, donors, lambda: limit, one_stays=one_stays)
    assert sorted(pair for batch in batches for pair in zip(*batch, strict=True)) == expected
