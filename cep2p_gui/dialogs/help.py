"""The strategies, the symbols and the gestures, in a screenful."""

from importlib import metadata

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QWidget

from cep2p.facade.model import STRATEGIES
from cep2p_gui.style.keyboard import native
from cep2p_gui.style.theme import appearance
from cep2p_gui.style.widgets import column, label, row

_WIDTH = 1140
_STRATEGIES = {each.name: each.description for each in STRATEGIES.values()}
_GESTURES = {
    "Drag a satellite": "Move it to a slot; onto another, swap. Shift frees it.",
    "Drag or scroll a gauge": "Set its fuel",
    "Double-click": "Add a satellite; with Shift, an empty slot",
    "Drag a box, Ctrl+click": "Select several",
    "← →  and  ↑ ↓": "Nudge the phase, and the fuel. Shift is finer.",
    "Scroll, Ctrl+drag": "Zoom and pan; Ctrl+0 fits, and Ctrl+F finds by name",
    "Right-click": "Rules for a satellite, or for the pair of an arrow",
    "Click an arrow": "Highlight its maneuver everywhere",
    "Space  and  , .": "Play or pause, and step between events",
}


def _symbols() -> dict[str, str]:
    theme = appearance.theme
    return {
        f'<font color="{theme.donor}">●</font> Donor': "Has its minimum fuel or more.",
        f'<font color="{theme.receiver}">◆</font> Receiver': "Has less. A gauge's mark is the minimum.",
        f'<font color="{theme.tanker}">■ ⌂</font> Tanker, depot': "Serve any number. A depot never moves.",
        "★ Active": "Moves in this plan. Arrows have their traveller's colour.",
        "╱ Tilt": "A slot's own plane. The steeper, the farther from the ring's.",
        "☼ Thrusting": "In a burn that takes time; paler between burns",
        "☐ Rules": "Corners: keeps its slot. Square: stays put. Padlock: keeps its fuel.",
        "── Forward": "The trip to the rendezvous",
        "╌╌ Return": "The trip from it, to the satellite's final slot",
        "① ② ③": "The legs of a tour, in order",
        f'<font color="{theme.docked}">◯</font> Rendezvous': "Where two meet",
        f'<font color="{theme.warning}">▲</font> Warning': "A close approach, or a satellite at fault",
        "(s1, s3) → φ4 → (s2, s3)": "The paper's notation, in the View menu: s1 meets s3 in the fourth "
        "slot, and they end in the slots of s2 and s3.",
        "Bound, η": "The paper's lower bound on fuel, and how far above it the plan is",
        "Proven optimal": "No plan of this strategy's kind burns less, to within 0.01%.",
    }


def _section(title: str, entries: dict[str, str]) -> QLabel:
    rows = "".join(
        f'<tr><td style="white-space: pre; padding-right: 12px"><b>{term}</b></td><td>{text}</td></tr>'
        for term, text in entries.items()
    )
    made = QLabel(f'<h3>{title}</h3><table cellspacing="0" cellpadding="3">{rows}</table>', wordWrap=True)
    made.setAlignment(Qt.AlignmentFlag.AlignTop)
    return made


class Help(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("cep2p help")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        purpose = (
            "Satellites that are low on fuel meet satellites that have some to spare. "
            "The planner finds who meets whom, where and when, for the least fuel "
            "burned."
        )
        credit = (
            f"cep2p {metadata.version('cep2p')}. After Atri Dutta and Panagiotis Tsiotras, “A "
            "Cooperative Egalitarian Peer-to-Peer Strategy for Refueling Satellites in Circular "
            "Constellations”."
        )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        gestures = {native(term): native(text) for term, text in _GESTURES.items()}
        left = column(
            _section("Strategies", _STRATEGIES), _section("On the orbit", gestures), None, spacing=12
        )
        body = row(left, _section("Symbols", _symbols()), spacing=24)
        body.setStretch(0, 1)
        body.setStretch(1, 1)
        self.setLayout(
            column(
                label(purpose, wrap=True),
                body,
                label(credit, "muted", wrap=True),
                buttons,
                margin=18,
                spacing=12,
            )
        )
        self.resize(_WIDTH, self.heightForWidth(_WIDTH))
