import errno
import os
import shutil
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from threading import Event

import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator
from scipy.spatial.transform import Rotation

import cep2p
from cep2p.cli.main import main
from support import oracle
from support.fleets import FIXTURES, fleet, with_satellite
from support.states import read_ndm, segments_of

# The readers' time library warns about its tables of leap seconds and polar motion.
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def dated_plan():
    return cep2p.solve(replace(cep2p.load(FIXTURES / "version-1.json"), transfer_model="lambert"))


@pytest.fixture(scope="module")
def c1():
    return cep2p.solve(fleet("c1"))


def in_space(scenario, planar):
    """[..., 2] vectors in the ring's plane, turned into TEME by SciPy and from there by Astropy."""
    from astropy import coordinates, time, units
    from astropy.utils import iers

    iers.conf.auto_download, iers.conf.auto_max_age, iers.conf.iers_degraded_accuracy = False, None, "ignore"
    angles, moment = [scenario.plane.inclination_deg, scenario.plane.raan_deg], time.Time(scenario.epoch)
    teme = Rotation.from_euler("xz", angles, degrees=True).apply(
        np.pad(np.atleast_2d(planar), ((0, 0), (0, 1)))
    )
    place = coordinates.TEME(coordinates.CartesianRepresentation(teme.T * units.km), obstime=moment)
    return place.transform_to(coordinates.PrecessedGeocentric(obstime=moment)).cartesian.xyz.value.T


@pytest.mark.parametrize("version", ["1.0", "2.0", "3.0"])
def test_ephemerides_read_back_and_match_numerical_integration(dated_plan, tmp_path, version):
    from oem import OrbitEphemerisMessage

    scenario, files = dated_plan.scenario, cep2p.export_oem(dated_plan, tmp_path, version=version)
    for body, path in zip(scenario.satellites, files, strict=True):
        burns = oracle.burns_of(dated_plan, body.name)
        rows = np.vstack([each[1:-1:7] for each in segments_of(path, scenario.epoch)])
        rows = rows[rows[:, 0] >= 0]
        expected = oracle.integrated(scenario, body.phase_deg, burns, rows[:, 0])
        # The two theories of nutation differ by up to 0.06″.
        assert rows[:, 1:4] == pytest.approx(
            in_space(scenario, expected[:, :2]), abs=3e-7 * scenario.radius_km
        )
        assert rows[:, 4:] == pytest.approx(in_space(scenario, expected[:, 2:]), abs=2e-6)
        message = OrbitEphemerisMessage.open(path)
        assert (message.version, len(list(message))) == (version, len(burns) + 1)
        assert {each.metadata["REF_FRAME"] for each in message} == {"EME2000"}
        assert "REF_FRAME_EPOCH" not in path.read_text("ascii")
    for path in files:
        assert read_ndm(path).segments[0].metadata.center_name == "EARTH"


def hurried(altitude_km, periods, ahead_deg):
    """A donor with fuel for any ellipse, and a receiver that cannot move."""
    donor, receiver = (
        cep2p.Satellite("d", 0, 10, 900, 1, 900, 3000),
        cep2p.Satellite("r", ahead_deg, 10, 0, 1, 9, 300),
    )
    return cep2p.solve(cep2p.Scenario(altitude_km, periods, [donor, receiver]), "p2p")


# In the first, the donor arrives and leaves again in one instant.
HURRIED = [(35786, 1.6, 20), (35786, 1.4, 150), (35786, 1.0, 200), (400_000, 0.9, 190), (500, 4.2, 100)]


@pytest.mark.parametrize("case", [*HURRIED, "phasing", "lambert"])
def test_the_jumps_between_segments_add_up_to_the_plans_delta_v(tmp_path, case):
    plan = (
        hurried(*case)
        if case in HURRIED
        else cep2p.solve(fleet("c1", transfer_model=case, time_split="best"))
    )
    scenario, total = plan.scenario, 0
    for path in cep2p.export_oem(plan, tmp_path):
        segments = segments_of(path)
        for parked in (segments[0], segments[-1]):
            assert np.linalg.norm(parked[:, 1:4], axis=1) == pytest.approx(scenario.radius_km)
            assert parked[-1, 0] - parked[0, 0] > 60
        for before, after in pairwise(segments):
            assert after[0, 0] == before[-1, 0]
            assert np.linalg.norm(after[0, 1:4] - before[-1, 1:4]) < 1e-3
            total += 1000 * np.linalg.norm(after[0, 4:] - before[-1, 4:])
    assert total == pytest.approx(plan.delta_v_m_s, rel=1e-6)


@pytest.mark.parametrize("across_burns", [False, True])
def test_the_stated_interpolation_is_good_to_a_metre(tmp_path, across_burns):
    """Some readers ignore the segments, and run all the states together."""
    shapes = []
    for case in HURRIED:
        plan, times, found = hurried(*case), [], []
        segments = segments_of(cep2p.export_oem(plan, tmp_path)[0])
        radii = [np.linalg.norm(rows[:, 1:4], axis=1) for rows in segments]
        shapes += [np.ptp(each) / (each.max() + each.min()) for each in radii]
        for rows in [np.vstack([each[1:] for each in segments])] if across_burns else segments:
            for step in np.flatnonzero(rows[:-1, 0] >= 0):
                window = rows[np.clip(step - 3, 0, len(rows) - 8) :][:8]
                times.append(rows[step, 0] + 0.4 * (rows[step + 1, 0] - rows[step, 0]))
                found.append(BarycentricInterpolator(window[:, 0], window[:, 1:3])(times[-1]))
        flown = oracle.integrated(plan.scenario, 0, oracle.burns_of(plan, "d"), times)
        assert np.linalg.norm(found - flown[:, :2], axis=1).max() < 1e-3
    assert max(shapes) > 0.5


def test_maneuver_files_read_back_one_per_leg(dated_plan, tmp_path):
    scenario, files = dated_plan.scenario, cep2p.export_opm(dated_plan, tmp_path)
    legs = sorted(dated_plan.maneuvers[0].legs, key=lambda leg: (leg.satellite != "Étoile", leg.trip))
    for leg, path in zip(legs, files, strict=True):
        segment = read_ndm(path).segment
        data, state = segment.data, segment.data.state_vector
        assert (segment.metadata.ref_frame, segment.metadata.ref_frame_epoch) == ("EME2000", None)
        assert -sum(each.man_delta_mass for each in data.maneuver_parameters) == pytest.approx(leg.fuel_kg)
        for written, burn in zip(data.maneuver_parameters, leg.burns, strict=True):
            assert (written.man_ref_frame, written.man_duration) == ("RTN", 0)
            assert [written.man_dv_1, written.man_dv_2] == pytest.approx(
                [burn.radial_m_s / 1e3, burn.along_track_m_s / 1e3]
            )
        angle = np.radians(leg.from_deg) + 2 * np.pi * leg.burns[0].time_s / scenario.period_s
        up, forward = in_space(scenario, [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        assert np.array([state.x, state.y, state.z]) / scenario.radius_km == pytest.approx(up, abs=3e-7)
        velocity = np.array([state.x_dot, state.y_dot, state.z_dot])
        assert 1000 * velocity / scenario.speed_m_s == pytest.approx(forward, abs=3e-7)


def test_the_version_on_the_command_line(tmp_path, c1):
    assert main(["solve", "c1", "--oem", str(tmp_path), "--oem-version", "1"]) == 0
    assert (tmp_path / "001-s1.oem").read_text("ascii").startswith("CCSDS_OEM_VERS = 1.0\n")
    with pytest.raises(cep2p.InputError, match="version must be one of"):
        cep2p.export_oem(c1, tmp_path, version="4.0")


def contents(folder):
    return {each.name: each.is_file() and each.read_bytes() for each in folder.iterdir()}


def test_names_cannot_escape_the_folder_and_defaults_are_stated(tmp_path):
    scenario = with_satellite(with_satellite(fleet("c1"), 0, name="../a/b"), 1, name="..\\a\\B")
    files = cep2p.export_oem(cep2p.solve(scenario), tmp_path / "out")
    assert sorted(files) == sorted((tmp_path / "out").iterdir())
    assert len(files) == 10
    assert "2000-01-01 12:00 UTC is assumed" in files[0].read_text("ascii")


def test_exporting_again_replaces_our_files_and_no_others(tmp_path, c1):
    earlier = fleet("c2")
    for index, name in enumerate([" Étoile [1] ", "Звезда", "x" * 90, "a-forward", "\u0301"]):
        earlier = with_satellite(earlier, index, name=name)
    earlier = cep2p.solve(earlier)
    last = cep2p.export_oem(earlier, tmp_path)[-1]
    cep2p.export_opm(earlier, tmp_path)
    ours = set(contents(tmp_path))
    for name in ("kept.oem", f"{last.stem}-copy.oem", f"{last.name}.bak"):
        shutil.copy(last, tmp_path / name)
    (tmp_path / "099-s16.oem").write_text(last.read_text().replace("CEP2P", "ESOC"))
    (tmp_path / "098-folder.oem").mkdir()
    theirs = {name: data for name, data in contents(tmp_path).items() if name not in ours}
    last.write_text("".join(x for x in last.read_text().splitlines(True) if "COMMENT Plan" not in x))

    written = cep2p.export_oem(c1, tmp_path)
    assert set(contents(tmp_path)) == {*theirs, *(each.name for each in written)}
    written += cep2p.export_opm(c1, tmp_path)
    assert contents(tmp_path) == theirs | {each.name: each.read_bytes() for each in written}


@pytest.mark.parametrize("export", [cep2p.export_oem, cep2p.export_opm])
def test_an_export_that_does_not_finish_changes_nothing(tmp_path, c1, export, monkeypatch):
    export(cep2p.solve(fleet("c2")), tmp_path)
    before, cancel = contents(tmp_path), Event()
    monkeypatch.setattr(os, "fsync", lambda _: cancel.set())  # once the first file is written
    assert export(c1, tmp_path, cancel=cancel) == []
    assert contents(tmp_path) == before

    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="No space"):
        export(c1, tmp_path)
    assert contents(tmp_path) == before


def test_another_programs_file_is_not_overwritten(tmp_path, c1):
    (tmp_path / "003-s3.oem").write_text("theirs")
    with pytest.raises(FileExistsError, match=r"did not write.*003-s3\.oem"):
        cep2p.export_oem(c1, tmp_path)
    assert contents(tmp_path) == {"003-s3.oem": b"theirs"}


@pytest.mark.parametrize("locked", ["001-s1.oem", "007-s7.oem", "016-s16.oem"])
def test_one_locked_file_leaves_the_earlier_export_whole(tmp_path, c1, monkeypatch, locked):
    """Windows neither moves nor deletes a file that another program holds open."""

    def guarded(act):
        def unless_locked(*paths):
            if tmp_path / locked in paths:
                raise PermissionError(errno.EACCES, "It is in use", str(tmp_path / locked))
            return act(*paths)

        return unless_locked

    cep2p.export_oem(cep2p.solve(fleet("c2")), tmp_path)
    before = contents(tmp_path)
    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))
    with pytest.raises(PermissionError, match=locked):
        cep2p.export_oem(c1, tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.skipif(os.name != "nt", reason="only Windows locks a file that is open")
def test_a_file_that_is_really_locked(tmp_path, c1):
    files = cep2p.export_oem(cep2p.solve(fleet("c2")), tmp_path)
    before = contents(tmp_path)
    with files[6].open("rb"), pytest.raises(PermissionError, match=files[6].name):
        cep2p.export_oem(c1, tmp_path)
    assert contents(tmp_path) == before


def test_files_are_staged_in_a_folder_that_others_may_read(tmp_path, c1, monkeypatch):
    """On Windows a file keeps the permissions of the folder that it was made in."""
    modes, folder = set(), tmp_path / "out"
    monkeypatch.setattr(os, "fsync", lambda _: modes.update(x.stat().st_mode for x in folder.iterdir()))
    cep2p.export_oem(c1, folder)
    assert modes == {folder.stat().st_mode}
