"""Each shortcut of the exact method, against doing the same thing in full."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cep2p
from cep2p.search.effort import Budget
from cep2p.search.master.columns import Columns
from cep2p.search.master.cuts import violated_cuts
from cep2p.search.master.diving import dive
from cep2p.search.master.duals import Duals
from cep2p.search.master.pool import Pool
from cep2p.search.master.restricted import MasterLp
from cep2p.search.master.rows import Rows
from cep2p.search.pairs import splitting
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.kind import PairKind, as_columns
from cep2p.search.pairs.local_search import LocalSearch
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.pairs.rounding import rounded
from support import oracle
from support.fleets import belt, random_fleet, ruled, tilted

FRACTIONAL = [27, 71]  # seeds of fleets whose relaxations are not whole


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


@st.composite
def fleets(draw, size=6):
    seed, bunched = draw(st.integers(0, 999)), draw(st.booleans())
    model = draw(st.sampled_from(["lambert", "phasing", "drift"]))
    scenario = replace(
        belt(size, seed) if bunched else random_fleet(seed, size),
        duration_periods=draw(st.sampled_from([1.7, 3.2, 8.5, 21, 90, 700])),
        time_split=draw(st.sampled_from(["best", "best", "equal"])),
        transfer_model=model,
    )
    scenario = tilted(scenario, seed, 0.02) if model == "drift" else scenario
    return ruled(scenario, seed, draw(st.sampled_from([0, 0, 2])))


def every_maneuver(problem):
    """That can be flown, each priced at all of its splits."""
    pairs = product(range(problem.donors), range(problem.donors, problem.size))
    listed = product(pairs, range(problem.slots), permutations(range(problem.size), 2))
    donor, receiver, slot, *ends = np.array([(*pair, slot, *two) for pair, slot, two in listed]).T
    columns = problem.at_best_split(donor, receiver, slot, ends)
    return columns.take(np.isfinite(columns.fuel) & problem.permits(columns))


def pricer_for(problem, strategy="ce"):
    return PairPricer(problem, strategy, lambda: None)


def random_duals(problem, unit_kg, cuts, seed):
    draw, size = np.random.default_rng(seed), problem.size
    prices = draw.normal(0.5, 0.3, size), draw.normal(0, 0.3, size), -0.2 * draw.random(problem.slots)
    sets = draw.random((cuts, 2 * size + problem.slots)) < 0.3
    sets[:, 0] ^= sets.sum(axis=1) % 2 == 0
    row, no_supply = np.append(unit_kg * np.concatenate(prices), 0), np.zeros(size + 1)
    return Duals(
        Rows.of(problem).with_cuts(sets), row, no_supply, no_supply, 0.1 * unit_kg * draw.random(cuts)
    )


def reduced_in_full(duals, pairs):
    size = duals.rows.problem.size
    covered = np.array(
        [pairs.donor, pairs.receiver, *(size + each for each in pairs.ends), 2 * size + pairs.slot]
    ).T
    reduced = pairs.fuel - duals.row[covered].sum(axis=1)
    for rows, dual in zip(duals.rows.cuts, duals.cut, strict=True):
        reduced -= dual * (rows[covered].sum(axis=1) % 2 - rows[2 * size + pairs.slot])
    return reduced


@seeded(40)
@given(fleets(5), st.sampled_from([0, 3, 11]), st.sampled_from([10**6, 40]))
def test_exact_pricing_lists_every_maneuver_under_its_floor(scenario, cuts, most):
    problem = PairProblem(scenario)
    if not (everything := every_maneuver(problem)).size:
        return
    duals = random_duals(problem, np.quantile(everything.fuel, 0.1), cuts, 0)
    reduced = reduced_in_full(duals, everything)
    assert duals.reduced(as_columns(problem, everything)) == pytest.approx(reduced, abs=1e-9)
    listed = PairKind(pricer_for(problem), Budget()).price_exactly(
        duals, np.quantile(reduced, 0.2) + 1e-7, most
    )
    expected = everything.take(reduced < listed.floor[everything.receiver] - 1e-9)
    found = dict(zip(listed.columns.number.tolist(), listed.columns.fuel, strict=True))
    assert expected.size or most == 40
    assert [found.get(key) for key in expected.key.tolist()] == pytest.approx(expected.fuel, rel=1e-9)


@seeded(25)
@given(fleets(4), st.sampled_from([1 + 1e-7, 1.05, 30]))
def test_skipping_splits_finds_the_best_of_all(scenario, slack):
    problem = PairProblem(replace(scenario, time_split="best", transfer_model="lambert"))
    everything = every_maneuver(problem)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(splitting, "BATCHES", replace(splitting.BATCHES, windows=500))
        found = splitting.cheapest_under(problem, everything, everything.fuel * slack)
    assert found.key.tolist() == everything.key.tolist()
    assert found.fuel == pytest.approx(everything.fuel, rel=1e-12)
    assert not splitting.cheapest_under(problem, everything, everything.fuel * (1 - 1e-9)).size


@pytest.mark.parametrize("seed", [0, *range(2, 11)])
def test_bounds_from_any_duals_are_under_the_brute_force_optimum(seed):
    scenario = belt(
        5, seed, transfer_model="phasing", duration_periods=9, time_split=("best", "equal")[seed % 2]
    )
    problem, least_kg = PairProblem(scenario), oracle.least_fuel(scenario, "ce")
    kind, bounds = PairKind(pricer_for(problem), Budget()), []
    for share, cuts in product((0, 0.02, 0.3), (0, 4)):
        duals, later = (random_duals(problem, share * least_kg, cuts, each) for each in (seed, seed + 1))
        pool = Pool(Budget())
        listed = kind.price_exactly(duals, 0.6 * least_kg, 30)
        bounds += kind.matching_bound_kg(duals), pool.refill(duals, [listed], 20), pool.bound_kg(later)
    assert 0.5 * least_kg < max(bounds) <= least_kg * (1 + 1e-9)


def relaxed(seed):
    scenario = random_fleet(seed, 8, duration_periods=16, altitude_km=8000)
    problem = PairProblem(scenario)
    lp = MasterLp(Rows.of(problem), 1.0, Budget())
    lp.box.move(Duals.zero(lp.rows), 100.0)
    lp.add(as_columns(problem, every_maneuver(problem)))
    return scenario, lp, lp.solve()


@pytest.mark.parametrize("seed", FRACTIONAL)
def test_cuts_raise_the_relaxation_but_never_past_the_optimum_and_a_dive_ends_in_a_plan(seed):
    scenario, relaxation, duals = relaxed(seed)
    uncut_kg, least_kg = relaxation.fuel_kg, oracle.least_fuel_by_milp(scenario)
    plan, values = dive(relaxation, duals, np.inf, lambda *_: Columns.none(), Budget()).in_use()
    assert values == pytest.approx(1)
    assert relaxation.rows.is_plan(plan)
    assert least_kg * (1 - 1e-7) <= plan.fuel.sum()
    for _ in range(6):
        if relaxation.is_fractional and len(cuts := violated_cuts(relaxation, duals, Columns.none())):
            assert (cuts.sum(axis=1) % 2 == 1).all()
            relaxation.add_cuts(cuts)
            duals = relaxation.solve()
    assert uncut_kg * (1 + 1e-6) < relaxation.fuel_kg <= least_kg * (1 + 1e-7)


@seeded(40)
@given(fleets(12), st.sampled_from(["ce", "c", "e", "p2p"]))
def test_rounding_and_local_search_keep_a_plan_whole_and_truly_priced(scenario, strategy):
    problem, draw = PairProblem(scenario), np.random.default_rng(0)
    pricer, ranges = pricer_for(problem, strategy), (0, problem.donors, problem.size)
    pairs = draw.integers(*ranges[:2], 9), draw.integers(*ranges[1:], 9)
    hints = PairColumns(*pairs, draw.integers(0, problem.slots, 9), *pairs, draw.random(9), np.zeros(9))
    first = rounded(
        pricer, problem.in_window(hints._replace(split=hints.split * problem.travel_time)), draw.random(9)
    )
    last = LocalSearch(pricer).improved(first)
    for draft in (first, last):
        assert Rows.of(problem).is_plan(as_columns(problem, draft))
        flown = draft.take(np.isfinite(draft.fuel))
        assert pricer.allows(flown).all()
        assert problem.priced(*flown[:3], flown[3:5], flown.split).fuel == pytest.approx(flown.fuel)
    assert last.fuel.sum() <= first.fuel.sum() * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(2, 8))
def test_bunched_fleets_equal_full_enumeration(seed):
    scenario = belt(7, seed, 0.45, transfer_model="phasing", time_split="equal", duration_periods=30)
    plan = cep2p.solve(scenario)
    assert plan.status == "optimal"
    assert plan.fuel_used_kg == pytest.approx(oracle.least_fuel_by_milp(scenario), rel=1e-6)
