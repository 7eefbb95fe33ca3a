import pickle
from dataclasses import FrozenInstanceError, replace

import pytest

import cep2p
from cep2p.model.phases import slots_between
from cep2p.model.sweep import spaced_values, varied
from support.fleets import fleet, with_satellite


def test_a_scenario_cannot_be_changed_in_place():
    scenario = fleet("c1", satellites=list(fleet("c1").satellites))
    assert isinstance(scenario.satellites, tuple)
    with pytest.raises(FrozenInstanceError):
        scenario.altitude_km = 1


def test_a_pickle_that_looks_for_a_satellite_in_the_scenario_module_loads():
    """Those of earlier releases do."""
    satellite = fleet("c1").satellites[0]
    pickled = pickle.dumps(satellite, protocol=0).replace(b"cep2p.model.satellite", b"cep2p.model.scenario")
    assert b"cep2p.model.scenario\nSatellite" in pickled
    assert pickle.loads(pickled) == satellite


def test_geostationary_period_is_a_sidereal_day():
    assert fleet("c1").period_s == pytest.approx(86164, abs=1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"duration_periods": 10_001}, "duration_periods must be between 0.01 and 10,000"),
        ({"exchange_periods": 12}, "leaves no time to travel"),
        ({"altitude_km": 150}, "below min_perigee_km"),
        ({"empty_slots_deg": [360]}, "same slot"),
        ({"empty_slots_deg": [each / 10 for each in range(2400)]}, "limit is 2,400"),
        ({"transfer_model": "hohmann"}, "phasing, lambert"),
        ({"epoch": "yesterday"}, "epoch must be a time"),
    ],
)
def test_bad_settings_are_refused(changes, message):
    with pytest.raises(cep2p.InputError, match=message):
        fleet("c1", **changes)


def test_too_many_satellites_are_refused():
    one = fleet("c1").satellites[0]
    with pytest.raises(cep2p.InputError, match="limit is 600"):
        fleet("c1", satellites=[replace(one, name=str(each), phase_deg=each / 2) for each in range(601)])


def test_phases_wrap_round_the_ring():
    assert with_satellite(fleet("c1"), 0, phase_deg=-10).satellites[0].phase_deg == 350


def test_slots_between_neighbours_cross_zero():
    assert slots_between([10, 300]) == (155, 335)
    assert slots_between([90], 2) == (210, 330)


def test_sweep_values_and_slot_counts():
    assert spaced_values("slots_between", 0, 2, 9) == [0, 1, 2]
    assert len(varied(fleet("c1"), "slots_between", 3).empty_slots_deg) == 30
    with pytest.raises(cep2p.InputError, match="whole number"):
        varied(fleet("c1"), "slots_between", 1.5)
