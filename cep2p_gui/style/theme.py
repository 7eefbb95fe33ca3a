"""Light and dark. The hues, but for the tankers' violet, are Okabe and Ito's, which readers with colour
blindness can tell apart."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette, QPen
from PySide6.QtWidgets import QApplication

from cep2p.facade.model import STRATEGIES, Plan, Request, Role

STALE_OPACITY = 0.3
MODES = ("System", "Light", "Dark")
GLYPHS: dict[Role, str] = {"donor": "●", "receiver": "◆", "tanker": "■", "depot": "⌂"}


@dataclass(frozen=True)
class Theme:
    paper: str
    panel: str
    ink: str
    muted: str
    line: str
    faint: str
    donor: str
    receiver: str
    tanker: str
    docked: str
    warning: str
    picked: str
    strategies: tuple[str, ...]

    def role(self, role: Role) -> str:
        return {"donor": self.donor, "receiver": self.receiver}.get(role, self.tanker)

    def series(self, of: Plan | Request) -> str:
        return self.strategies[series_number(of) % len(self.strategies)]


LIGHT = Theme(
    paper="#ffffff",
    panel="#f3f5f8",
    ink="#1b2430",
    muted="#5d6878",
    line="#c9d0da",
    faint="#e6eaf0",
    donor="#0072b2",
    receiver="#d55e00",
    tanker="#6b4fa8",
    docked="#009e73",
    warning="#b0205e",
    picked="#d3e6f5",
    strategies=("#8a94a3", "#e69f00", "#3b9fd8", "#009e73", "#6b4fa8", "#d55e00", "#cc79a7"),
)
DARK = Theme(
    paper="#151a21",
    panel="#1e252e",
    ink="#e6ebf2",
    muted="#9aa6b6",
    line="#414c5b",
    faint="#2b343f",
    donor="#56b4e9",
    receiver="#f0a030",
    tanker="#b79df0",
    docked="#2fc39a",
    warning="#ff8fc0",
    picked="#24455f",
    strategies=("#8f9aaa", "#e69f00", "#56b4e9", "#2fc39a", "#b79df0", "#f07850", "#cc79a7"),
)


def series_number(of: Plan | Request) -> int:
    return len(STRATEGIES) if of.method == "flow" else list(STRATEGIES).index(of.strategy)


def tint(colour: str, opacity: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted


def pen(colour: str | QColor, width: float = 1.0, *, dashed: bool = False) -> QPen:
    made = QPen(QColor(colour), width, c=Qt.PenCapStyle.FlatCap)
    if dashed:
        made.setDashPattern([3, 2.2])
    return made


class Appearance(QObject):
    """The application's present theme and notation."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.mode, self.theme, self.paper_notation = "", LIGHT, False

    def set_paper_notation(self, on: bool) -> None:
        if on != self.paper_notation:
            self.paper_notation = on
            self.changed.emit()

    def set_mode(self, mode: str) -> None:
        hints = QGuiApplication.styleHints()
        if not self.mode:
            QApplication.setStyle("Fusion")
            hints.colorSchemeChanged.connect(lambda: self.set_mode(self.mode))
        dark = mode == "Dark" or (mode != "Light" and hints.colorScheme() == Qt.ColorScheme.Dark)
        self.mode, self.theme = mode if mode in MODES else MODES[0], DARK if dark else LIGHT
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        if application.styleSheet() != _style_sheet(self.theme):
            application.setPalette(_palette(self.theme))
            application.setStyleSheet(_style_sheet(self.theme))
            self.changed.emit()


appearance = Appearance()


def _palette(theme: Theme) -> QPalette:
    role, palette = QPalette.ColorRole, QPalette(QColor(theme.panel))
    texts = role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText
    for colour, roles in (
        (theme.ink, texts),
        (theme.paper, (role.Base, role.ToolTipBase)),
        (theme.panel, (role.AlternateBase,)),
        (theme.faint if theme is DARK else theme.paper, (role.Button,)),
        (theme.picked, (role.Highlight,)),
        (theme.donor, (role.Link, role.Accent)),
        (theme.muted, (role.PlaceholderText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, tint(theme.muted, 0.6))
    return palette


def _style_sheet(t: Theme) -> str:
    return f"""
    QToolBar {{ border: none; border-bottom: 1px solid {t.line}; padding: 3px 6px; spacing: 2px;
        background: {t.panel}; }}
    QToolBar::separator {{ background: {t.line}; width: 1px; margin: 5px 6px; }}
    QToolButton {{ border: 1px solid transparent; border-radius: 4px; padding: 3px; }}
    QToolButton:hover {{ background: {t.faint}; }}
    QToolButton:focus {{ border-color: {t.donor}; }}
    QToolButton[segment="true"] {{ padding: 4px 9px; border-radius: 0;
        border-bottom: 2px solid transparent; }}
    QToolButton[segment="true"]:checked {{ background: {t.picked}; border-bottom-color: {t.donor}; }}
    QToolButton[toggle="true"] {{ border-color: {t.line}; padding: 1px 4px; }}
    QToolButton[toggle="true"]:checked {{ background: {t.picked}; border-color: {t.donor}; }}
    QStatusBar {{ border-top: 1px solid {t.line}; color: {t.muted}; }}
    QStatusBar::item {{ border: none; }}
    QSplitter::handle {{ background: {t.line}; }}
    QTabWidget::pane {{ border: none; }}
    QTabBar::tab {{ padding: 7px 14px; color: {t.muted}; border-bottom: 2px solid transparent; }}
    QTabBar::tab:selected {{ color: {t.ink}; border-bottom-color: {t.donor}; }}
    QLineEdit {{ border: 1px solid {t.line}; border-radius: 3px; padding: 2px 3px; background: {t.paper}; }}
    QLineEdit:focus {{ border-color: {t.donor}; }}
    QLineEdit:disabled {{ background: {t.panel}; }}
    QLineEdit[invalid="true"] {{ border: 2px solid {t.warning}; padding: 1px 2px; }}
    QTableView, QTreeView {{ border: none; gridline-color: {t.faint}; }}
    QTreeView {{ outline: 0; }}
    QTreeView::item {{ padding: 2px 0; }}
    QTreeView::item:selected {{ background: {t.picked}; color: {t.ink}; }}
    QToolButton::menu-indicator {{ image: none; }}
    QHeaderView {{ background: {t.paper}; }}
    QTableCornerButton::section {{ background: {t.panel}; border: none; border-bottom: 1px solid {t.line}; }}
    QHeaderView::section {{ background: {t.panel}; color: {t.muted}; border: none;
        border-bottom: 1px solid {t.line}; padding: 3px 4px; }}
    QHeaderView::section:vertical {{ background: {t.paper}; border: none; padding: 0 0 0 6px; }}
    QScrollBar {{ background: {t.paper}; border: none; }}
    QScrollBar:vertical {{ width: 10px; }}
    QScrollBar:horizontal {{ height: 10px; }}
    QScrollBar::handle {{ background: {t.line}; border-radius: 3px; margin: 2px;
        min-width: 6px; min-height: 6px; }}
    QScrollBar::handle:disabled {{ background: transparent; }}
    QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
    QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
    QSlider::groove:horizontal {{ height: 4px; background: {t.line}; border-radius: 2px; }}
    QSlider::sub-page:horizontal {{ background: {t.donor}; border-radius: 2px; }}
    QSlider::handle:horizontal {{ background: {t.donor}; width: 12px; margin: -4px 0; border-radius: 6px; }}
    QSlider::handle:disabled {{ background: {t.line}; }}
    QProgressBar {{ border: none; background: {t.line}; max-height: 5px; }}
    QProgressBar::chunk {{ background: {t.donor}; }}
    QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
    QCheckBox::indicator, QTableView::indicator {{
        width: 9px; height: 9px; border: 2px solid {t.muted}; border-radius: 3px; }}
    QCheckBox::indicator:checked, QTableView::indicator:checked {{
        background: {t.donor}; border-color: {t.donor}; }}
    QToolTip {{ background: {t.paper}; color: {t.ink}; border: 1px solid {t.line}; padding: 4px; }}
    QLabel[tone="muted"] {{ color: {t.muted}; }}
    QLabel[tone="warning"] {{ color: {t.warning}; }}
    QLabel[tone="heading"] {{ font-weight: 600; }}
    """
