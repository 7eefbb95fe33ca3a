"""The solver process's log and tracebacks, as its caller sees them."""

import logging
import subprocess
import sys

import pytest

import cep2p
from cep2p.service import logs
from support.fleets import fleet
from support.processes import faulty_solver


def test_each_stage_is_logged_in_the_callers_process(caplog):
    with caplog.at_level(logging.INFO, "cep2p"):
        cep2p.solve(fleet("c1", keep_out_km=1, forbidden_pairs=[("s1", "s3")]), "e")
    steps = [each.split(":")[0] for each in caplog.messages]
    assert steps == ["Request", "Search", "Replay", "Screen", "Keep apart", "Explain", "Answer"]


def test_one_modules_logger_can_be_listened_to_alone(caplog):
    with caplog.at_level(logging.INFO, "cep2p.search.stages"):
        cep2p.solve(fleet("c1"))
    assert {each.name for each in caplog.records} == {"cep2p.search.stages"}


def test_no_record_crosses_over_once_nobody_listens(caplog, monkeypatch):
    sent = []
    monkeypatch.setattr(logs, "deliver", sent.append)
    with caplog.at_level(logging.DEBUG, "cep2p"):
        cep2p.solve(fleet("c1"))
    assert sent
    sent.clear()
    cep2p.solve(fleet("c1"))
    assert sent == []


def test_a_fault_is_one_line_with_its_traceback_in_a_note_and_in_the_log(tmp_path, monkeypatch, caplog):
    with faulty_solver(tmp_path, monkeypatch), pytest.raises(cep2p.SolverError) as raised:
        cep2p.solve(fleet("c1"))
    assert str(raised.value) == "the solver failed in broken_replay: ValueError: first line second line"
    for text in (raised.value.__notes__[0], caplog.text):
        assert "in answer" in text
        assert "in broken_replay" in text
        assert "ZeroDivisionError" in text  # its cause


@pytest.mark.parametrize("verbose", [False, True])
def test_a_command_shows_the_traceback_only_if_verbose(verbose, tmp_path, monkeypatch):
    command = [sys.executable, "-m", "cep2p", "solve", "c1", *(["--verbose"] if verbose else [])]
    with faulty_solver(tmp_path, monkeypatch):
        done = subprocess.run(command, capture_output=True, text=True)
    *log, message = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (1, "")
    assert message.startswith("cep2p: the solver failed in broken_replay")
    assert ("Traceback (most recent call last):" in log) == bool(log) == verbose
