from dataclasses import replace

import numpy as np
import pytest

import cep2p
from cep2p.flight.approaches import screen
from cep2p.flight.paths import Paths
from cep2p.flight.replay import faults
from support import oracle
from support.fleets import fleet, random_fleet, with_satellite
from support.separation import least_separations


@pytest.mark.parametrize(
    "scenario",
    [
        fleet("c1", transfer_model="lambert", time_split="best", exchange_periods=0.4),
        fleet("c3", altitude_km=35786, duration_periods=1.8, transfer_model="lambert"),
        random_fleet(2, 6, duration_periods=15),
    ],
)
def test_plans_fly_under_numerical_integration(scenario):
    plan = cep2p.solve(scenario)
    assert plan.maneuvers
    paths = Paths.of(plan)
    for maneuver in plan.maneuvers:
        for body in map(scenario.satellite, (maneuver.donor, maneuver.receiver)):
            times = np.array([0.37 * scenario.duration_s, maneuver.exchange_start_s, scenario.duration_s])
            flown = oracle.integrated(scenario, body.phase_deg, oracle.burns_of(plan, body.name), times)[
                :, :2
            ] @ [1, 1j]
            turned = np.exp(2j * np.pi * times / scenario.period_s) * scenario.radius_km
            state = paths.at(times, scenario.satellites.index(body))
            assert flown == pytest.approx(state.radius * np.exp(1j * state.phase) * turned, abs=0.005)
            slots = np.radians([maneuver.rendezvous_deg, maneuver.final_deg(body.name)])
            assert flown[1:] == pytest.approx(np.exp(1j * slots) * turned[1:], abs=0.005)


def with_first(plan, **changes):
    return replace(plan, maneuvers=(replace(plan.maneuvers[0], **changes), *plan.maneuvers[1:]))


def with_leg(plan, **changes):
    first, *others = plan.maneuvers[0].legs
    return with_first(plan, legs=(replace(first, **changes), *others))


def late_arrival(plan):
    leave, arrive = plan.maneuvers[0].legs[0].burns
    return with_leg(plan, burns=(leave, replace(arrive, time_s=arrive.time_s - 60)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (late_arrival, "is not parked at"),
        (lambda plan: with_leg(plan, fuel_kg=0.1), "does not cost what it claims"),
        (lambda plan: with_first(plan, exchange_kg=1.0), "ends below its minimum"),
        (lambda plan: with_first(plan, exchange_kg=25.0), "tank of s3 would hold"),
        (lambda plan: with_first(plan, exchange_start_s=1.0), "out of time"),
        (lambda plan: with_first(plan, rendezvous_deg=108.0), "out of place"),
        (
            lambda plan: with_first(plan, legs=plan.maneuvers[0].legs[:1]),
            "do not each end with one satellite",
        ),
        (lambda plan: replace(plan, maneuvers=plan.maneuvers[1:]), "s3 donates 0 and receives 0"),
        (lambda plan: replace(plan, strategy="c"), "s1 does not go home"),
        (lambda plan: replace(plan, scenario=replace(plan.scenario, min_perigee_km=35000)), "perigee floor"),
        (
            lambda plan: replace(plan, scenario=replace(plan.scenario, exchange_periods=1)),
            "not docked for long",
        ),
    ],
)
def test_the_replay_catches_a_spoilt_plan(printed_plan, spoil, message):
    assert faults(printed_plan) == []
    assert message in "\n".join(faults(spoil(printed_plan)))


def test_the_papers_plan_flies_s5_through_s6(printed_plan):
    assert {each.satellites: each.distance_km for each in screen(printed_plan)}["s5", "s6"] < 0.001


@pytest.mark.parametrize(("name", "within_km"), [("c5", 10), ("c1", 900)])
def test_screening_finds_what_dense_sampling_finds(name, within_km):
    plan = cep2p.solve(fleet(name))
    listed = screen(replace(plan, scenario=replace(plan.scenario, keep_out_km=within_km)))
    nearest = {
        each.satellites: each.distance_km for each in sorted(listed, key=lambda each: -each.distance_km)
    }
    expected = {pair: km for pair, km in least_separations(plan).items() if km < within_km}
    assert expected
    assert nearest == pytest.approx(expected, abs=0.01)


def test_neighbours_parked_together_are_listed_once():
    scenario = with_satellite(fleet("c1"), 1, phase_deg=0.005)
    (approach,) = screen(cep2p.Plan(scenario, "ce", "exact", "feasible"))
    assert approach.satellites == ("s1", "s2")
    assert approach.distance_km == pytest.approx(np.radians(0.005) * 42164.137)
