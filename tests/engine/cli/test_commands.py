import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import cep2p
from cep2p.cli.main import main
from support.bad_files import BAD_FILES
from support.elements import CATALOGUES
from support.fleets import FLEETS, OPTIMA, fleet, tanker_ring, with_satellite

COMMAND = [sys.executable, "-m", "cep2p"]


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(arguments), *capfd.readouterr())


def test_json_is_one_object_and_nothing_else():
    done = subprocess.run([*COMMAND, "solve", "c1", "--json"], capture_output=True, check=True)
    result = json.loads(done.stdout)
    assert result["status"] == "optimal"
    assert result["fuel_used_kg"] == pytest.approx(OPTIMA["c1"]["phasing"]["ce"], rel=1e-4)
    assert result.keys() >= {"reason", "delta_v_m_s", "lower_bound_kg", "assignment_bound_kg", "eta_percent"}
    maneuver = result["maneuvers"][0]
    assert maneuver.keys() >= {"donor", "receiver", "rendezvous_deg", "exchange_kg", "legs"}
    assert maneuver["legs"][0].keys() == {
        "satellite",
        "trip",
        "from_deg",
        "to_deg",
        "delta_v_m_s",
        "fuel_kg",
        "burns",
    }
    assert maneuver["legs"][0]["burns"][0].keys() == {
        "time_s",
        "radial_m_s",
        "along_track_m_s",
        "cross_track_m_s",
        "duration_s",
    }
    assert result["close_approaches"][0].keys() == {"satellites", "time_s", "distance_km"}


def test_a_terminal_without_unicode_still_gets_the_plan():
    done = subprocess.run(
        [*COMMAND, "solve", "c1"], capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"}
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"-> phi" in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_ctrl_c_returns_the_best_plan_so_far():
    screen, terminal = os.openpty()
    arguments = [*COMMAND, "solve", FLEETS / "block256.json", "--json"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        assert b" kg, " in os.read(screen, 200)  # the progress line
        process.send_signal(signal.SIGINT)
        result = json.load(process.stdout)
    os.close(screen)
    assert (process.returncode, result["status"], len(result["maneuvers"])) == (0, "feasible", 128)


def test_solve_prints_the_plan_and_writes_its_files(run, tmp_path):
    status, out, err = run(
        "solve", "C1", "--strategy", "e", "--csv", "plan.csv", "--oem", "oem", "--opm", "opm"
    )
    assert status == 0
    assert "E-P2P: proven optimal\nFuel used 18.543 kg" in out
    assert "Close approaches" in out
    assert "no epoch" in err
    assert [len(list((tmp_path / each).iterdir())) for each in ("oem", "opm")] == [10, 10]
    assert (tmp_path / "plan.csv").exists()


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_a_search_that_runs_out_of_effort_gives_its_gap_and_the_way_on(run, command):
    status, out, err = run(command, str(FLEETS / "belt64-4.json"), "--effort", "0.001", "--json")
    assert status == 0
    assert '"out_of_effort": true' in out
    assert "stopped at an effort of 0.001, within " in err
    assert "To go on, add --effort 0.004." in err


def test_the_usual_effort_holds_unless_there_is_a_time_limit(run, monkeypatch):
    monkeypatch.setattr("cep2p.cli.planning.USUAL_EFFORT", 0.001)
    assert "To go on" in run("solve", str(FLEETS / "belt64-4.json"))[2]
    assert "proven optimal" in run("solve", str(FLEETS / "belt64-4.json"), "--time-limit", "600")[1]


@pytest.mark.parametrize("effort", ["0", "-1", "nan", "inf"])
def test_a_bad_effort_is_named(run, effort):
    status, _, err = run("solve", "c1", "--effort", effort)
    assert status == 2
    assert "effort" in err


def test_no_plan_exits_1_and_writes_nothing(run, tmp_path):
    cep2p.save(fleet("c1", duration_periods=3), "short.json")
    status, out, _ = run("solve", "short.json", "--csv", "plan.csv")
    assert status == 1
    assert "cannot be reached" in out
    assert not (tmp_path / "plan.csv").exists()


@pytest.mark.parametrize("kind", BAD_FILES)
def test_a_bad_file_gets_one_message_and_exit_2(run, tmp_path, kind):
    text, message = BAD_FILES[kind]
    (tmp_path / "bad.json").write_text(text, "utf-8")
    status, out, err = run("solve", "bad.json", "--json")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("cep2p: bad.json: ")
    assert message in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.json"], "absent.json: cannot be read"),
        (["solve", "c1", "--csv", "no/folder.csv"], "cannot write no/folder.csv"),
        (["solve", "c1", "--time-limit", "nan"], "finite"),
        (["sweep", "c1", "--parameter", "altitude_km", "--values", "100"], "below min_perigee_km"),
        (["examples", "c9"], "no example 'c9'"),
    ],
)
def test_bad_options_exit_2(run, arguments, message):
    status, _, err = run(*arguments)
    assert status == 2
    assert message in err


def test_compare_shows_every_strategy_and_the_bound(run):
    status, out, _ = run("compare", "c7")
    assert status == 0
    for key in ("p2p", "c", "e", "ce", "assignment_bound"):
        assert f"{OPTIMA['c7']['phasing'][key]:.3f}" in out


def test_sweep(run, tmp_path):
    status, out, _ = run(
        "sweep",
        "c1",
        "--from",
        "12",
        "--to",
        "16",
        "--points",
        "3",
        "--strategy",
        "e",
        "--json",
        "--csv",
        "s.csv",
    )
    rows = json.loads(out)
    assert (status, [row["duration_periods"] for row in rows]) == (0, [12, 14, 16])
    assert rows[0]["fuel_used_kg"] == pytest.approx(OPTIMA["c1"]["phasing"]["e"], rel=1e-4)
    assert len((tmp_path / "s.csv").read_text("utf-8").splitlines()) == 4


def test_every_listed_example_solves(run):
    names = [line.split()[0] for line in run("examples")[1].splitlines()]
    assert names == [
        "c1",
        "c2",
        "c3",
        "c4",
        "c5",
        "c6",
        "c7",
        "depot",
        "electric",
        "figure1",
        "geostationary",
        "iridium-like",
        "low-orbit",
        "more-years",
        "o3b-like",
        "short-of-donors",
    ]
    assert [run("solve", name)[0] for name in names] == [0] * len(names)


def test_planes_and_import(run, tmp_path):
    (tmp_path / "all.tle").write_text(CATALOGUES["tle"])
    rings = json.loads(run("planes", "all.tle", "--json")[1])
    assert [(each["plane"], len(each["satellites"])) for each in rings] == [(1, 5), (2, 4)]
    assert rings[0].keys() >= {"altitude_km", "inclination_deg"}
    assert "Left out: OVAL" in run("planes", "all.tle")[1]
    status, out, err = run("import", "all.tle", "--plane", "2")
    assert (status, len(json.loads(out)["satellites"])) == (0, 4)
    assert "no masses or fuel" in err
    assert run("import", "all.tle", "--plane", "2", "-o", "ring.json")[:2] == (0, "")
    assert (tmp_path / "ring.json").read_text("utf-8") == out
    assert run("import", "all.tle", "--plane", "2", "-o", "all.tle")[0] == 2


def test_the_remedies_that_are_printed_work_as_printed(run):
    cep2p.save(with_satellite(tanker_ring(2, 40, 6), 2, tanker=False, keeps_slot=False), "short.json")
    status, text, _ = run("solve", "short.json")
    assert (status, "kg: --receivers-per-donor 2\n" in text, '"tanker": true}' in text) == (1, True, True)
    remedies = json.loads(run("solve", "short.json", "--json")[1])["remedies"]
    assert len(remedies) == 2
    for remedy in remedies:
        data = json.loads(Path("short.json").read_text())
        data["satellites"] += remedy["satellites"]
        Path("mended.json").write_text(json.dumps(data))
        status, text, _ = run("solve", "mended.json", "--json", *remedy["flags"])
        assert (status, json.loads(text)["fuel_used_kg"]) == (0, pytest.approx(remedy["fuel_used_kg"]))


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"], ["examples"]])
def test_output_in_a_code_page(arguments):
    done = subprocess.run(
        [*COMMAND, *arguments], capture_output=True, env={**os.environ, "PYTHONIOENCODING": "cp1252"}
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"\\u" not in done.stdout


def test_files_are_written_though_nobody_reads_the_output(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    status = subprocess.call([*COMMAND, "solve", "c1", "--oem", tmp_path], stdout=writing, stderr=writing)
    os.close(writing)
    assert (status, len(list(tmp_path.iterdir()))) == (0, 10)


@pytest.mark.parametrize("arguments", [("solve", "c1", "--verbose"), ("--verbose", "solve", "c1")])
def test_verbose_logs_to_standard_error_and_leaves_the_output_as_it_was(run, arguments):
    status, out, err = run(*arguments, "--json")
    assert "INFO cep2p.search.stages: Replay: passed" in err
    assert "DEBUG" not in err
    assert run("solve", "c1", "--json") == (status, out, "")


def test_verbose_twice_logs_the_side_searches_too(run):
    _, _, err = run("solve", "c1", "--keeps-slot", "s1", "-vv")
    assert "DEBUG cep2p.search.stages: Search" in err


@pytest.mark.parametrize("flag", ["--v", "--ve", "--ver", "--vers", "--version"])
def test_abbreviations_of_version_are_not_taken_for_verbose(flag, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([flag])
    assert capsys.readouterr().out.startswith("cep2p 1.")
