"""The main window, which only assembles its parts."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import get_args

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QSplitter, QStackedWidget, QToolButton, QWidget

from cep2p.facade.model import STRATEGIES, strategies_for
from cep2p_gui.dialogs.help import Help
from cep2p_gui.models.diagnostics import diagnostics
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.pages.compare import ComparePage
from cep2p_gui.pages.plan import PlanPage
from cep2p_gui.pages.trade import TradePage
from cep2p_gui.ring.scene import View
from cep2p_gui.style.icons import icon
from cep2p_gui.style.theme import MODES, appearance
from cep2p_gui.style.widgets import holding, label, row, tool_button
from cep2p_gui.window.actions import Actions
from cep2p_gui.window.editing import Editing
from cep2p_gui.window.exporting import Exporting
from cep2p_gui.window.files import Files
from cep2p_gui.window.ruling import Ruling
from cep2p_gui.window.status import Status

_FIRST_SIZE = QSize(1440, 860)
_PAGES = ("plan", "compare", "trade")


class MainWindow(QMainWindow):
    def __init__(self, recovery_folder: Path) -> None:
        super().__init__()
        appearance.set_mode(str(QSettings().value("theme", MODES[0])))
        appearance.set_paper_notation(QSettings().value("notation") == "paper")
        workspace = self.workspace = Workspace(self)
        actions = self.commands = Actions(self)
        pages = PlanPage(workspace, actions), ComparePage(workspace, actions), TradePage(workspace)
        self.plan_page, self.compare_page, self.trade_page = pages
        self.stack = QStackedWidget()
        for page in pages:
            self.stack.addWidget(page)
        self.setCentralWidget(self.stack)
        self.status = Status(workspace, actions["cancel"])
        self.setStatusBar(self.status)
        self.files = Files(self, workspace.document, actions, recovery_folder)
        self.files.recovery.failed.connect(self.status.tell)
        Editing(workspace, self.plan_page, actions)
        Ruling(workspace, actions)
        Exporting(workspace, self.stack, pages, actions).exported.connect(self.status.tell)
        self._add_toolbar()
        self._connect_commands()
        for signal in (
            workspace.document.file_changed,
            workspace.live.changed,
            workspace.playback.state_changed,
        ):
            signal.connect(self._show_state)
        appearance.changed.connect(self._restyle)
        self.setWindowIcon(icon("cep2p"))
        self.setAcceptDrops(True)
        self._restore_layout()
        self._show_state()
        self.plan_page.ring.setFocus()

    def _add_toolbar(self) -> None:
        bar, actions = self.addToolBar("Tools"), self.commands
        bar.setMovable(False)
        bar.setIconSize(QSize(18, 18))
        bar.toggleViewAction().setVisible(False)
        actions.add_to(bar, "new open import save | undo redo |")
        bar.addWidget(holding(row(*(tool_button(actions[name]) for name in _PAGES), spacing=0)))
        spacer = QWidget()
        spacer.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        bar.addWidget(spacer)
        self._strategy_buttons = {name: tool_button(actions[name]) for name in STRATEGIES}
        strategies = row(label("Strategy  ", "muted"), *self._strategy_buttons.values(), spacing=0)
        self._strategies = bar.addWidget(holding(strategies))
        bar.addSeparator()
        self._export = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self._export.setText("Export")
        self._export.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._export.setMenu(actions.menus["Export"])
        bar.addWidget(self._export)
        actions.add_to(bar, "help")
        self._restyle()

    def _connect_commands(self) -> None:
        live, playback, ring = self.workspace.live, self.workspace.playback, self.plan_page.ring
        commands: dict[str, Callable[[], object]] = {
            "quit": self.close,
            "help": lambda: Help(self).show(),
            "diagnostics": self._copy_diagnostics,
            "solve": live.solve_again,
            "play": playback.toggle,
            "rewind": playback.rewind,
            "previous": lambda: playback.step(-1),
            "next": lambda: playback.step(1),
            "zoom_in": lambda: ring.zoom_by(1.5),
            "zoom_out": lambda: ring.zoom_by(1 / 1.5),
            "fit": ring.fit,
            "find": self._find,
            "even": lambda: ring.set_even(self.commands["even"].isChecked()),
            "dim": lambda: ring.set_dim(self.commands["dim"].isChecked()),
            "pin": lambda: live.pin(self.commands["pin"].isChecked()),
            "notation": self._set_notation,
            **{name: partial(self._turn_to, index) for index, name in enumerate(_PAGES)},
            **{view: partial(ring.set_view, view) for view in get_args(View)},
            **{strategy: partial(live.set_strategy, strategy) for strategy in STRATEGIES},
            **{mode: partial(self._set_theme, mode) for mode in MODES},
        }
        for name, command in commands.items():
            self.commands[name].triggered.connect(command)
        for name in ("plan", "diagram", appearance.mode):
            self.commands[name].setChecked(True)
        self.commands["notation"].setChecked(appearance.paper_notation)

    def _turn_to(self, page: int) -> None:
        self.stack.setCurrentIndex(page)
        if page:
            self.workspace.selection.select()  # or Delete would remove what cannot be seen
        self._strategies.setVisible(page == 0)
        self.status.hint.setVisible(page == 0)
        (self.plan_page.ring if page == 0 else self.stack).setFocus()

    def _copy_diagnostics(self) -> None:
        workspace = self.workspace
        text = diagnostics(workspace.document.scenario, workspace.live, workspace.log)
        QGuiApplication.clipboard().setText(text)
        self.status.tell("Copied the versions, the settings and the recent log. Paste them into your report.")

    def _find(self) -> None:
        self.commands["plan"].trigger()
        self.plan_page.find_satellite()

    def _set_notation(self) -> None:
        appearance.set_paper_notation(self.commands["notation"].isChecked())
        QSettings().setValue("notation", "paper" if appearance.paper_notation else "words")

    def _set_theme(self, mode: str) -> None:
        QSettings().setValue("theme", mode)
        appearance.set_mode(mode)

    def _restyle(self) -> None:
        self.commands.paint_icons()
        self._export.setIcon(icon("export"))
        self._show_state()

    def _show_state(self) -> None:
        document, playback = self.workspace.document, self.workspace.playback
        self.setWindowTitle(f"{document.title.replace('[*]', '[*][*]')}[*] – cep2p")
        self.setWindowModified(document.unsaved)
        for name, button in self._strategy_buttons.items():
            self.commands.enable(name, name in strategies_for(document.scenario))
            button.setVisible(self.commands[name].isEnabled())
        self.commands[self.workspace.live.strategy].setChecked(True)
        play, shown = self.commands["play"], icon("pause" if playback.playing else "play")
        if play.icon().cacheKey() != shown.cacheKey():
            play.setIcon(shown)
        self.commands.enable("play previous next rewind", playback.clock.duration_s)

    def _restore_layout(self) -> None:
        room = self.screen().availableSize() - QSize(40, 60)
        self.resize(_FIRST_SIZE.boundedTo(room))
        if self.size() != _FIRST_SIZE:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        restorers = {
            "window": self.restoreGeometry,
            **{each.objectName(): each.restoreState for each in self.findChildren(QSplitter)},
        }
        for name, restore in restorers.items():
            if isinstance(saved := QSettings().value(f"layout/{name}"), QByteArray):
                restore(saved)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_discard():
            event.ignore()
            return
        QSettings().setValue("layout/window", self.saveGeometry())
        for each in self.findChildren(QSplitter):
            QSettings().setValue(f"layout/{each.objectName()}", each.saveState())
        self.files.recovery.close()
        self.workspace.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        QTimer.singleShot(0, self, lambda: self.files.open_path(*paths))  # lets the file manager go first
