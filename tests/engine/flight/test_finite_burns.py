from dataclasses import replace

import numpy as np
import pytest

from cep2p.flight.paths import Paths
from cep2p.flight.replay import faults
from support import j2
from support.finite_burns import geostationary_visit, plan_of, train
from support.fleets import visit, with_satellite

# The altitude, the plane and the eccentricity; then the arguments of `train`, after its start.
TRAINS = {
    "low, thrusting nearly always, in more than one run": (
        550,
        (53, 40),
        0.02,
        66,
        0.495,
        (0.3, -0.1),
        0.1,
        1,
    ),
    "sun-synchronous, a whole period wide": (800, (98, 40), 0.05, 3, 1.0, (7, -2), 3, 20, 1.0),
    "retrograde, turning by 15°": (800, (180, 0), 0.05, 8, 0.3, (3, 1), 0, 260),
    "medium, nearly impulses": (20200, (55, 0), 0.02, 2, 1e-4, (100, 50), 15, 400),
    "geostationary, turning by 15°": (35786, (0, 0), 0.05, 2, 0.49, (10, -3), 15, 630),
    "geostationary, three periods wide": (35786, (0, 0), 0, 1, 3.0, (5, 0), 2, 9),
}


def flown(name):
    """A path with one train, between two impulses."""
    altitude_km, plane, eccentricity, *shape = TRAINS[name]
    scenario = with_satellite(visit(altitude_km, plane, 30, 20), 0, eccentricity=eccentricity, perigee_deg=70)
    burns = train(scenario, 0.4, *shape)
    burns = [
        *train(scenario, 0.1, 1, 0, [2], 1, 1),
        *burns,
        *train(scenario, burns[-1].end_s / scenario.period_s, 1, 0, [-2], 1, 1),
    ]
    return scenario, burns, Paths(scenario, [17.0], [[(47.0, burns)]], unbroken=True)


def states_km(scenario, paths, times_s):
    arcs = np.searchsorted(paths.chains.starts_s, times_s, "right") - 1
    position, velocity = paths.states(arcs, times_s)
    return np.vstack([position * scenario.radius_km, velocity * scenario.speed_m_s / 1000]).T


@pytest.mark.parametrize("name", TRAINS)
def test_burns_fly_as_under_numerical_integration(name):
    scenario, burns, paths = flown(name)
    end_s = burns[-1].end_s + scenario.period_s
    times_s = np.linspace(0, end_s, 400)
    states = states_km(scenario, paths, times_s)
    track = j2.Track(np.append(0, states[0]), burns, end_s)
    delta_v = sum(each.delta_v_m_s for each in burns)
    assert j2.left_to_pay_m_s(states[-1], track(end_s), end_s) < 0.0005 * delta_v
    assert np.linalg.norm(track.positions(times_s) - states[:, :3], axis=1).max() < 1e-4 * scenario.radius_km


@pytest.mark.parametrize("name", TRAINS)
def test_the_bounds_that_screening_uses_hold(name):
    scenario, burns, paths = flown(name)
    step_s = scenario.period_s / 200
    times_s = np.arange(0, burns[-1].end_s + 3 * scenario.period_s, step_s)
    radius, phase, height = paths.at(times_s, 0)
    level = radius * np.sqrt(1 - height**2)
    moved = np.hypot(np.abs(np.diff(level * np.exp(1j * phase))), np.diff(radius * height))
    assert 0.3 * paths.top_speeds[0] < moved.max() / step_s <= paths.top_speeds[0]
    assert paths.innermost <= level.min()
    for steps in (20, 150):
        windows = np.lib.stride_tricks.sliding_window_view(phase, 2 * steps + 1)
        reached = np.abs(windows - windows[:, [steps]]).max(axis=1)
        assert (reached <= paths.phase_reach_from(times_s[steps:-steps], steps * step_s)[:, 0]).all()


def test_paths_flown_together_are_as_each_alone():
    scenario, burns, _ = flown("low, thrusting nearly always, in more than one run")
    hops = [[(47.0, burns[:9]), (17.0, burns[20:])], [], [(17.0, burns)], [(47.0, burns[:1])]]
    homes, times_s = [17.0, 47.0, 47.0, 17.0], np.linspace(0, scenario.duration_s, 300)
    together = Paths(scenario, homes, hops)
    for path, (home, own) in enumerate(zip(homes, hops, strict=True)):
        alone = Paths(scenario, [home], [own]).at(times_s, 0)
        assert np.array(together.at(times_s, path)) == pytest.approx(np.array(alone), abs=1e-6)


@pytest.mark.parametrize("eccentricity", [0, 0.003])
def test_a_plan_from_first_order_theory_passes_the_replay_and_flies(eccentricity):
    plan = geostationary_visit(eccentricity, thrust_n=0.1)
    assert faults(plan) == []
    assert all(each.left_m_s < 0.02 * each.delta_v_m_s for each in j2.arrivals(plan))


@pytest.mark.parametrize("host", [{"perigee_deg": 100}, {"eccentricity": 0.0027}, {"phase_deg": 11.0}])
def test_the_replay_catches_a_leg_that_misses_its_hosts_orbit(host):
    plan = geostationary_visit(0.003)
    legs = (leg.burns for leg in plan.maneuvers[0].legs)
    assert "d is not parked at 1" in faults(plan_of(with_satellite(plan.scenario, 1, **host), *legs))[0]


def with_burn(plan, trip, number, **changes):
    legs = [list(leg.burns) for leg in plan.maneuvers[0].legs]
    legs[trip][number] = replace(legs[trip][number], **changes)
    return plan_of(plan.scenario, *legs)


@pytest.mark.parametrize(
    ("trip", "number", "periods", "message"),
    [
        (0, 0, 0.51, "out of time"),  # into the next burn
        (0, -1, 1.5, "out of time"),  # into the exchange
        (1, -1, 0.6, "out of time"),  # past the deadline
        (0, 1, -0.1, "less than no time"),
        (0, 1, np.nan, "less than no time"),
        (0, 1, 1e12, "longer than the mission"),
        (0, 2, 0, "d makes an impulse"),
        (0, 2, 0.05, "d needs 0.2"),
    ],
)
def test_the_replay_catches_a_burn_of_the_wrong_duration(trip, number, periods, message):
    plan = geostationary_visit(thrust_n=0.1)
    spoilt = with_burn(plan, trip, number, duration_s=periods * plan.scenario.period_s)
    assert message in "\n".join(faults(spoilt))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("duration_s", [0, 600])
def test_a_burn_that_escapes_is_a_fault_and_no_more(duration_s):
    spoilt = with_burn(geostationary_visit(), 0, 1, along_track_m_s=5000, duration_s=duration_s)
    assert "d is not parked at 10°" in faults(spoilt)[-1]


def test_thrust_is_checked_at_the_mean_mass_of_each_burn():
    first = geostationary_visit().maneuvers[0].legs[0].burns[0]
    after_kg = 1000 * np.exp(-first.delta_v_m_s / (9.80665 * 3000))
    needed_n = (1000 + after_kg) / 2 * first.delta_v_m_s / first.duration_s
    assert faults(geostationary_visit(thrust_n=needed_n)) == []
    assert "d needs" in faults(geostationary_visit(thrust_n=needed_n * (1 - 1e-5)))[0]


def test_the_ideal_models_have_impulses_whatever_the_thrust(printed_plan):
    weak = [replace(each, thrust_n=1e-6, eccentricity=0.01) for each in printed_plan.scenario.satellites]
    assert faults(replace(printed_plan, scenario=replace(printed_plan.scenario, satellites=weak))) == []
    plan = geostationary_visit()
    ideal = replace(plan, scenario=replace(plan.scenario, transfer_model="phasing"))
    assert "phasing has only impulses" in faults(ideal)[0]


def with_floor(plan, depth_km, *bystanders):
    satellites = [*plan.scenario.satellites, *bystanders]
    return replace(
        plan, scenario=replace(plan.scenario, min_perigee_km=35786 - depth_km, satellites=satellites)
    )


def test_a_leg_may_dip_as_low_as_its_own_slots():
    """The host's perigee is 843 km under the ring."""
    assert "floor" not in str(faults(with_floor(geostationary_visit(0.02), 0)))


def test_another_satellites_low_perigee_does_not_lower_a_legs_floor():
    """The drift is 98 km under the ring."""
    plan = geostationary_visit()
    bystander = replace(plan.scenario.satellites[0], name="b", phase_deg=200, eccentricity=0.05)
    assert faults(with_floor(plan, 110, bystander)) == []
    assert faults(with_floor(plan, 90, bystander)) == ["d dips below the perigee floor"]
