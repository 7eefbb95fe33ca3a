"""How finite burns are told, and what the ideal models say about thrust and eccentricity."""

import csv
import math
from dataclasses import replace

import pytest

import cep2p
from cep2p.formats.remedies import remedy_dict, remedy_line
from cep2p.formats.trains import trains
from cep2p.model.longitudes import at_epoch
from cep2p.model.sweep import spaced_values, usual_range, varied
from support.fleets import fleet, with_satellite
from support.trains import thrusting_plan, train

PERIOD_S = 6000.0


def leg_of(burns):
    return cep2p.Leg("a", "forward", 0, 10, 1, 1, tuple(burns))


def with_thrust(scenario, thrust_n):
    return replace(scenario, satellites=[replace(each, thrust_n=thrust_n) for each in scenario.satellites])


@pytest.mark.parametrize("coast_s", [30, 2000, 3000, 500_000])
def test_a_leg_divides_at_its_coast_however_short(coast_s):
    """Alternate burns differ in sign along the track, as they do when they also change the eccentricity."""

    def uneven(burns):
        return [replace(x, along_track_m_s=x.along_track_m_s + 0.3 * (-1) ** n) for n, x in enumerate(burns)]

    first = uneven(train(0, PERIOD_S, 10, 1000, 0.1, 0.2))
    second = uneven(train(first[-1].end_s + coast_s, PERIOD_S, 6, 1000, -1 / 6, 0.2))
    found = trains(leg_of(first + second), PERIOD_S)
    assert [list(each.burns) for each in found] == [first, second]


def test_a_train_says_when_its_burns_differ():
    burns = train(0, PERIOD_S, 4, 45, 0.1) + train(60_000, PERIOD_S, 2, 300, -0.1)
    burns[-1] = replace(burns[-1], duration_s=100)
    assert [each.text for each in trains(leg_of(burns), PERIOD_S)] == [
        "4 burns of 45 s over 2.5 h",
        "2 burns of up to 5.0 min over 51.7 min",
    ]


def test_hundreds_of_burns_are_a_few_lines_of_text_and_all_in_the_json_and_the_csv(tmp_path):
    """The period is 5,739 s, so a train lasts 95 × 2,869.5 + 720 s, and a leg of 199 periods 13.22 days."""
    plan = thrusting_plan()
    lines = [each.strip() for each in cep2p.describe(plan).splitlines()]
    assert len(lines) < 25
    at = next(number for number, each in enumerate(lines) if each.startswith("forward"))
    assert "periods 0.00 to 199.00" in lines[at]
    assert lines[at + 2 : at + 5] == [
        "thrust 96 burns of 12 min over 3.2 days, 0.70 m/s",
        "coast  6.9 days",
        "thrust 96 burns of 12 min over 3.2 days, 0.70 m/s",
    ]
    assert [len(each["burns"]) for each in cep2p.to_dict(plan)["maneuvers"][0]["legs"]] == [192, 192]
    cep2p.export_csv(plan, tmp_path / "plan.csv")
    header, *rows = csv.reader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert (header[-2:], len(rows)) == (["duration_s", "thrust_n"], 2 * 192 + 1)
    assert float(rows[0][-2]) == 720
    assert float(rows[0][-1]) == pytest.approx(159 * 0.696 / 96 / 720, rel=0.01)
    assert rows[192][-2:] == ["0.0", ""]


def impulsive_plan(thrust_n, periods_between=3.0):
    """A satellite of 100 kg, which burns almost none of it, makes impulses of 2 m/s and 5 m/s, and leaves
    again at the instant that it arrives. The period is 5,739 s."""
    donor = cep2p.Satellite("mover", 0, 90, 10, 3, 10, 100_000, thrust_n=thrust_n)
    scenario = cep2p.Scenario(550, 20, [donor, replace(donor, name="host", phase_deg=9, fuel_kg=2.999)])
    met_s = periods_between * scenario.period_s
    there = cep2p.Leg("mover", "forward", 0, 9, 7, 0, (cep2p.Burn(0, 0, -2), cep2p.Burn(met_s, 3, 4)))
    back = cep2p.Leg("mover", "return", 9, 0, 2, 0, (cep2p.Burn(met_s, 0, 1), cep2p.Burn(1e5, 0, -1)))
    maneuver = cep2p.Maneuver("mover", "host", 9, 0.001, met_s, met_s, (there, back))
    return cep2p.Plan(scenario, "p2p", "exact", "feasible", (maneuver,))


@pytest.mark.parametrize(
    ("thrust_n", "periods_between", "expected"),
    [
        (None, 3, None),
        (0.9, 3, None),  # 556 s is under a tenth of a period
        (0.8, 3, (625, 1)),
        (0.1, 3, (5000, 2)),
        (1.0, 0.03, (200, 1)),  # the first burn would run into the second, 172 s later
    ],
)
def test_an_ideal_plan_says_when_thrust_could_not_make_its_impulses(thrust_n, periods_between, expected):
    plan = impulsive_plan(thrust_n, periods_between)
    key, found = list(cep2p.to_dict(plan).items())[-1]
    assert key == "long_burns"
    assert ("Thrust is too low" in cep2p.describe(plan)) == bool(expected)
    if expected:
        duration_s, legs = expected
        assert found == {
            "satellite": "mover",
            "duration_s": pytest.approx(duration_s, rel=1e-3),
            "legs": legs,
        }
    else:
        assert found is None


def test_the_warning_names_the_satellite_the_time_and_the_legs():
    assert "on 2 of 2 legs: a burn of mover would last 83 min (0.87 periods)" in cep2p.describe(
        impulsive_plan(0.1)
    )
    assert cep2p.to_dict(thrusting_plan())["long_burns"] is None


def test_only_an_ideal_plan_says_that_it_ignores_eccentricity():
    plan = impulsive_plan(None)
    eccentric = replace(plan, scenario=with_satellite(plan.scenario, 1, eccentricity=0.001))
    assert "ignore eccentricity" in cep2p.describe(eccentric)
    assert "eccentricity" not in cep2p.describe(plan) + cep2p.describe(thrusting_plan(eccentricity=0.001))


def test_a_remedy_tells_how_to_set_the_thrust():
    plan = cep2p.Plan(thrusting_plan(pairs=2).scenario, "ce", "exact", "infeasible")
    some = cep2p.Remedy("More", with_satellite(plan.scenario, 2, thrust_n=0.085), "ce", 1.0)
    assert remedy_line(plan, some).endswith('kg: set "thrust_n": 0.085 for d2')
    assert [(x["name"], x["thrust_n"]) for x in remedy_dict(plan, some)["satellites"]] == [("d2", 0.085)]
    every = replace(some, scenario=with_thrust(plan.scenario, 0.1))
    assert remedy_line(plan, every).endswith('kg: set "thrust_n": 0.1 for every satellite')


def test_thrusts_are_swept_by_equal_ratios_and_only_under_drift():
    assert spaced_values("thrust_n", 5e-8, 5e-4, 5) == [5e-8, 5e-7, 5e-6, 5e-5, 5e-4]
    assert usual_range(fleet("electric"), "thrust_n") == (0.01, 0.24)
    assert {each.thrust_n for each in varied(fleet("low-orbit"), "thrust_n", 0.005).satellites} == {0.005}
    with pytest.raises(cep2p.InputError, match="only under the transfer model drift"):
        cep2p.sweep(fleet("c1"), "thrust_n", [1])
    with pytest.raises(cep2p.InputError, match="thrust_n must be between"):
        spaced_values("thrust_n", 0, 1, 5)


def test_a_fleet_without_thrust_is_swept_from_the_least_that_reaches_a_neighbour():
    """2,000 kg needs 0.0088 N to gain 30° in 30 geostationary periods."""
    satellites = [cep2p.Satellite(f"s{n}", 30 * n, 1900, 100, 0, 100, 300) for n in range(12)]
    assert usual_range(cep2p.Scenario(35786, 60, satellites), "thrust_n")[0] == 0.0088


def test_another_epoch_keeps_a_geostationary_satellites_anomaly():
    ring = fleet("c1", altitude_km=35786, plane=cep2p.Plane(0, 0), epoch="2026-03-01T12:00:00Z")
    ring = with_satellite(ring, 0, eccentricity=0.0003, perigee_deg=ring.satellites[0].phase_deg + 40)
    later = at_epoch(ring, "2027-08-01T03:00:00Z").satellites[0]
    assert not math.isclose(later.phase_deg, ring.satellites[0].phase_deg)
    assert (later.perigee_deg - later.phase_deg) % 360 == pytest.approx(40)


def test_the_electric_example_is_proven_and_each_leg_is_two_trains_within_its_thrust():
    plan = cep2p.solve(fleet("electric"))
    assert (plan.status, len(plan.maneuvers)) == ("optimal", 5)
    for leg in (leg for each in plan.maneuvers for leg in each.legs):
        body = plan.scenario.satellite(leg.satellite)
        away, back = (
            sum(burn.along_track_m_s for burn in each.burns) for each in trains(leg, plan.scenario.period_s)
        )
        assert away == pytest.approx(-back, rel=0.2)
        assert all(body.dry_mass_kg * x.delta_v_m_s <= body.thrust_n * x.duration_s for x in leg.burns)


def test_a_sweep_of_thrust_goes_from_no_plan_to_ever_cheaper_ones():
    none, weak, strong = cep2p.sweep(fleet("electric"), "thrust_n", [1e-4, 0.02, 2], ["p2p"], workers=1)
    assert none.plan.status == "infeasible"
    assert weak.plan.fuel_used_kg > strong.plan.fuel_used_kg
