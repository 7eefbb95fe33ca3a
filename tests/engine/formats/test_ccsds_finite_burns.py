import math
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator

import cep2p
from support import j2
from support.finite_burns import geostationary_visit, plan_of, train
from support.fleets import visit, with_satellite
from support.oracle import burns_of
from support.states import read_ndm, segments_of

# The readers' time library warns about its tables of leap seconds and polar motion.
pytestmark = pytest.mark.filterwarnings("ignore")

EPOCH = datetime(2000, 1, 1, 12, tzinfo=UTC)


def mixed_burns(altitude_km):
    """Not aimed at anything. The burns are wide and narrow, nearly touch or do touch, and begin at time 0."""
    scenario = with_satellite(visit(altitude_km, (0, 0), 30, 3.2), 0, eccentricity=0.02, perigee_deg=70)
    forward = train(scenario, 0, 4, 0.495, (3, -1), 1, 8) + train(scenario, 2.1, 2, 0.001, (2, 2))
    back = train(scenario, 3.4, 2, 1.0, (5, -9), 0, 4, apart=1.0) + train(scenario, 5.4, 1, 0, [1])
    return plan_of(scenario, forward, back + train(scenario, 6.2, 1, 0.3, [1]))


@pytest.mark.parametrize(("altitude_km", "within_km"), [(700, 0.3), (35786, 0.02)])
def test_an_ephemeris_is_what_its_first_state_and_the_burns_give(tmp_path, altitude_km, within_km):
    from oem import OrbitEphemerisMessage

    plan = mixed_burns(altitude_km)
    path = cep2p.export_oem(plan, tmp_path)[0]
    segments = segments_of(path)
    rows = np.vstack(segments)
    track = j2.Track(rows[0], burns_of(plan, "d"), rows[-1, 0])
    assert np.linalg.norm(track.positions(rows[:, 0]) - rows[:, 1:4], axis=1).max() < within_km

    jumps = [after[0] - before[-1] for before, after in pairwise(segments)]
    assert np.abs(jumps)[:, :4].max() < 1e-4
    assert sum(np.linalg.norm(each[4:]) for each in jumps) == pytest.approx(0.001, rel=1e-3)  # the impulse
    assert len(list(OrbitEphemerisMessage.open(path))) == len(read_ndm(path).segments) == len(segments)
    assert "impulsive" not in path.read_text("ascii")


@pytest.mark.parametrize("altitude_km", [700, 35786])
@pytest.mark.parametrize("across_segments", [False, True])
def test_interpolation_is_good_to_a_metre_in_and_beside_burns(tmp_path, altitude_km, across_segments):
    """What interpolation adds is the error between two states, less the mean of the errors at them."""
    plan = mixed_burns(altitude_km)
    segments = segments_of(cep2p.export_oem(plan, tmp_path)[0])
    track = j2.Track(segments[0][0], burns_of(plan, "d"), segments[-1][-1, 0])
    for rows in [np.vstack([each[1:] for each in segments])] if across_segments else segments:
        middles = (rows[:-1, 0] + rows[1:, 0]) / 2
        windows = (rows[np.clip(step - 3, 0, len(rows) - 8) :][:8] for step in range(len(middles)))
        found = [
            BarycentricInterpolator(x[:, 0], x[:, 1:4])(t) for x, t in zip(windows, middles, strict=True)
        ]
        at_states = rows[:, 1:4] - track.positions(rows[:, 0])
        added = found - track.positions(middles) - (at_states[:-1] + at_states[1:]) / 2
        assert np.linalg.norm(added, axis=1).max() < 1e-3


def test_maneuver_files_give_each_burns_ignition_duration_and_mass(tmp_path):
    plan = geostationary_visit(0.003)
    track = j2.tracks(plan, j2.ephemerides(plan))["d"]
    mass_kg = 1000

    def seconds(moment):
        return (datetime.fromisoformat(moment + "Z") - EPOCH).total_seconds()

    for leg, path in zip(plan.maneuvers[0].legs, cep2p.export_opm(plan, tmp_path), strict=True):
        data = read_ndm(path).segment.data
        state, start_s = data.state_vector, leg.burns[0].time_s
        assert seconds(state.epoch) == pytest.approx(start_s, abs=1e-6)
        assert [state.x, state.y, state.z] == pytest.approx(track(start_s)[:3], abs=0.02)
        assert [state.x_dot, state.y_dot, state.z_dot] == pytest.approx(track(start_s)[3:], abs=2e-6)
        for written, burn in zip(data.maneuver_parameters, leg.burns, strict=True):
            burned_kg = mass_kg * (1 - math.exp(-abs(burn.along_track_m_s) / (9.80665 * 3000)))
            assert seconds(written.man_epoch_ignition) == pytest.approx(burn.time_s, abs=1e-6)
            assert written.man_duration == pytest.approx(plan.scenario.period_s / 4, abs=1e-6)
            assert written.man_delta_mass == pytest.approx(-burned_kg)
            mass_kg -= burned_kg
        mass_kg -= 1.5
