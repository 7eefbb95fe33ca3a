import logging
import platform
import sys

import PySide6
from PySide6.QtGui import QGuiApplication

from cep2p_gui.application import ErrorDialog
from support.processes import faulty_solver


def copied(user):
    user.choose("diagnostics")
    assert user.window.status.currentMessage().startswith("Copied")
    return QGuiApplication.clipboard().text()


def test_diagnostics_give_the_versions_the_settings_the_status_and_the_log(user):
    text = copied(user)
    for expected in (
        f"Python: {platform.python_version()}",
        f"Qt: {PySide6.__version__}",
        "CBC: cbcbox 2.",
        "10 satellites",
        "Plan: optimal",
        "Replay: passed",
    ):
        assert expected in text


def test_a_solvers_traceback_is_copied_however_much_is_logged_after_it(user, tmp_path, monkeypatch):
    with faulty_solver(tmp_path, monkeypatch):
        user.choose("solve")
        user.wait(lambda: user.live.failure)
    for number in range(1000):
        logging.getLogger("cep2p.test").info("routine %d.", number)
    text = copied(user)
    assert "Plan: failed: the solver failed in broken_replay" in text
    assert text.index("ZeroDivisionError") < text.index("routine 999.")
    assert "routine 0." not in text


def test_the_windows_own_traceback_is_copied(user, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", ErrorDialog(user.window))
    monkeypatch.setattr("cep2p_gui.models.edits.spaced_evenly", lambda _: 1 / 0)
    user.will("OK")
    user.choose("space")
    user.wait(lambda: user.messages)
    assert "ZeroDivisionError" in copied(user)
