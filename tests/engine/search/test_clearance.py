import math
from dataclasses import replace

import pytest

import cep2p
from support.fleets import OPTIMA, PAPER, fleet, with_satellite
from support.separation import least_separations


@pytest.mark.parametrize("strategy", ["e", "ce"])
@pytest.mark.parametrize("name", PAPER)
def test_the_papers_constellations_clear_one_kilometre_for_under_two_percent(name, strategy):
    plan, free_kg = cep2p.solve(fleet(name, keep_out_km=1), strategy), OPTIMA[name]["phasing"][strategy]
    assert not plan.keep_out_violations
    assert plan.reason is None
    assert plan.keep_out_cost_kg == pytest.approx(plan.fuel_used_kg - free_kg, abs=1e-3)
    assert plan.fuel_used_kg < 1.02 * free_kg
    assert (plan.status == "optimal") == (plan.fuel_used_kg < free_kg * 1.0001)


@pytest.mark.parametrize(
    "scenario",
    [fleet("c1", keep_out_km=1), fleet("c1", keep_out_km=50, transfer_model="lambert", time_split="best")],
)
def test_cleared_plans_stay_apart_under_numerical_integration(scenario):
    assert min(least_separations(cep2p.solve(scenario, "e")).values()) >= scenario.keep_out_km


def test_a_pair_that_cannot_be_parted_is_named():
    plan = cep2p.solve(with_satellite(fleet("c1", keep_out_km=5), 1, phase_deg=0.001))
    assert plan.status == "feasible"
    assert "s1 and s2 start 736 m apart" in plan.reason
    assert plan.at_fault == ("s1", "s2")


def test_keeping_apart_is_advised_only_for_satellites_that_start_apart():
    plain = fleet("c1")
    assert "--keep-out-km 1 clears" in cep2p.describe(cep2p.solve(plain))
    neighbour = replace(plain.satellites[0], name="twin", phase_deg=0.001)
    crowded = replace(
        plain, satellites=(*plain.satellites, neighbour, replace(neighbour, name="x", phase_deg=0.002))
    )
    text = cep2p.describe(cep2p.solve(crowded))
    assert "--keep-out-km" not in text
    assert f"(they start {math.radians(1) * plain.radius_km:.0f} m apart)" in text
