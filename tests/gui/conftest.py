import gc

import pytest
from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QCoreApplication, QEvent, QLocale, QSettings, Qt

from cep2p_gui.window.main_window import MainWindow
from support.user import User


@pytest.fixture(scope="package", autouse=True)
def collect_garbage_as_the_application_does(qapp):
    collector = GarbageCollector()
    yield
    collector.timer.stop()
    gc.enable()


@pytest.fixture
def new_user(qapp, qtbot, tmp_path):
    """Opens windows that share one set of settings and one recovery folder, and closes them afterwards."""
    qapp.setOrganizationName("cep2p-tests")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings"))
    QLocale.setDefault(QLocale.c())
    users = []

    def start(size=(1280, 720)):
        window = MainWindow(tmp_path / "recovery")
        if size:
            window.setWindowState(Qt.WindowState.WindowNoState)
            window.resize(*size)
        window.files.open_example("c1")
        with qtbot.waitActive(window):
            window.show()
        users.append(User(window, qtbot))
        users[-1].settle()
        return users[-1]

    yield start
    answered = all(each.has_answered for each in users)
    for each in users:
        each.window.files.recovery.close()
        each.workspace.close()
        each.window.deleteLater()
    users.clear()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()  # or pyqtgraph's leftovers fail a later test
    assert answered, "a dialog that the test expected never appeared"


@pytest.fixture
def user(new_user):
    return new_user()
