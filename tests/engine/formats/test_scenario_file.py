import errno
import json
import os
from datetime import UTC, datetime

import pytest

import cep2p
from support.fleets import FIXTURES, fleet


def test_a_version_1_file_opens_whole():
    assert cep2p.load(FIXTURES / "version-1.json") == cep2p.Scenario(
        altitude_km=8062.5,
        duration_periods=18.25,
        name="Every key, première version",
        description="Saved by release 1.0.0.\nEvery later release must open it whole.",
        empty_slots_deg=(40.5, 200.25),
        transfer_model="phasing",
        time_split="best",
        exchange_periods=0.5,
        min_perigee_km=350,
        keep_out_km=2.5,
        epoch=datetime(2026, 4, 27, 6, 30, 15, 250000, UTC),
        plane=cep2p.Plane(53.2, 121.7),
        satellites=(
            cep2p.Satellite("Étoile", 10.5, 81, 33, 11, 35, 290),
            cep2p.Satellite("=Vega", 75.25, 64, 4.5, 9, 21, 235, ("fuel_kg", "isp_s")),
        ),
    )


def test_saving_loses_nothing(tmp_path):
    cep2p.save(cep2p.load(FIXTURES / "version-1.json"), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_bytes()) == json.loads(
        (FIXTURES / "version-1.json").read_bytes()
    )


def test_optional_keys_have_their_defaults(tmp_path):
    required = {
        "format": "cep2p-scenario",
        "version": 1,
        "altitude_km": 500,
        "duration_periods": 3,
        "satellites": [],
    }
    (tmp_path / "bare.json").write_text(json.dumps(required))
    scenario = cep2p.load(tmp_path / "bare.json")
    assert (scenario.transfer_model, scenario.time_split, scenario.min_perigee_km) == (
        "lambert",
        "equal",
        200,
    )
    assert (scenario.exchange_periods, scenario.keep_out_km, scenario.empty_slots_deg) == (0, 0, ())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    (tmp_path / "s.json").write_text(
        (FIXTURES / "version-1.json").read_text("utf-8"), encoding, newline="\r\n"
    )
    assert cep2p.load(tmp_path / "s.json").satellites[0].name == "Étoile"


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    cep2p.save(fleet("c1"), tmp_path / "s.json")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space left.*s\.json"):
        cep2p.save(fleet("c2"), tmp_path / "s.json")
    assert [cep2p.load(each) for each in tmp_path.iterdir()] == [fleet("c1")]


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "big.json").open("wb") as file:
        file.truncate(33 * 2**20)
    with pytest.raises(cep2p.InputError, match="limit of 32 MB"):
        cep2p.load(tmp_path / "big.json")
