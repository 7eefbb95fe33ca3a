import csv
import errno
import math
import os
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

import cep2p
from support import oracle
from support.fleets import FIXTURES, fleet, with_satellite


def rows_of(plan, path):
    cep2p.export_csv(plan, path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_csv_accounts_for_every_kilogram_in_time_order(tmp_path):
    plan = cep2p.solve(fleet("mixed12", time_split="best"))
    rows = rows_of(plan, tmp_path / "plan.csv")
    assert len(rows) == sum(2 * len(each.legs) + 1 for each in plan.maneuvers)
    assert [float(row["time_s"]) for row in rows] == sorted(float(row["time_s"]) for row in rows)
    fuel = {each.name: each.fuel_kg for each in plan.scenario.satellites}
    for row in rows:
        body = plan.scenario.satellite(row["satellite"])
        assert float(row["fuel_before_kg"]) == pytest.approx(fuel[body.name])
        if row["event"] == "burn":
            delta_v = math.hypot(float(row["radial_m_s"]), float(row["along_track_m_s"]))
            fuel[body.name] -= (body.dry_mass_kg + fuel[body.name]) * (
                1 - math.exp(-delta_v / oracle.G0 / body.isp_s)
            )
        else:
            fuel[body.name] -= float(row["exchange_kg"])
            fuel[row["partner"]] += float(row["exchange_kg"])
        assert float(row["fuel_after_kg"]) == pytest.approx(fuel[body.name])
    assert sum(each.fuel_kg - fuel[each.name] for each in plan.scenario.satellites) == pytest.approx(
        plan.fuel_used_kg
    )
    assert "time_utc" not in rows[0]


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@x", " =x"])
def test_a_name_like_a_formula_stays_text(tmp_path, name):
    rows = rows_of(cep2p.solve(with_satellite(fleet("c1"), 0, name=name)), tmp_path / "plan.csv")
    assert rows[0]["satellite"] == "'" + name
    assert name not in {cell for row in rows for cell in row.values()}
    assert (tmp_path / "plan.csv").read_bytes().startswith(b"\xef\xbb\xbf")


@pytest.fixture(scope="module")
def dated_plan():
    return cep2p.solve(replace(cep2p.load(FIXTURES / "version-1.json"), transfer_model="lambert"))


def test_with_an_epoch_the_csv_carries_utc(dated_plan, tmp_path):
    for row in rows_of(dated_plan, tmp_path / "plan.csv"):
        expected = datetime(2026, 4, 27, 6, 30, 15, 250000, UTC) + timedelta(seconds=float(row["time_s"]))
        assert abs(datetime.fromisoformat(row["time_utc"]) - expected) <= timedelta(milliseconds=1)


@pytest.mark.parametrize(
    ("call", "code"), [("chmod", errno.EPERM), ("chmod", errno.ENOTSUP), ("fsync", errno.EINVAL)]
)
def test_a_disk_without_permissions_or_syncing_can_be_saved_to(tmp_path, monkeypatch, call, code):
    def refuse(*_, **__):
        raise OSError(code, os.strerror(code))

    (tmp_path / "old.json").write_text("old")
    monkeypatch.setattr(os, call, refuse)
    cep2p.save(fleet("c1"), tmp_path / "old.json")
    assert cep2p.load(tmp_path / "old.json") == fleet("c1")
    assert len(list(tmp_path.iterdir())) == 1
