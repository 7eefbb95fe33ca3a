"""Every command's name, shortcut and place in the menus."""

from typing import NamedTuple

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar

from cep2p.facade.model import STRATEGIES
from cep2p_gui.style import keyboard
from cep2p_gui.style.icons import icon

_Key = QKeySequence.StandardKey


class Command(NamedTuple):
    text: str
    keys: tuple[_Key | str, ...] = ()
    icon: str = ""
    group: str = ""  # commands in one group are checkable, one at a time
    toggle: bool = False
    short: str = ""  # for a button
    on_mac: str = ""  # in place of `keys`, where macOS has no such key or has taken it


COMMANDS: dict[str, Command] = {
    "new": Command("&New constellation…", (_Key.New,), "new"),
    "open": Command("&Open…", (_Key.Open,), "open"),
    "import": Command("&Import…", ("Ctrl+I",), "import"),
    "merge": Command("&Merge fuel table…", ("Ctrl+M",), on_mac="Ctrl+Shift+I"),
    "save": Command("&Save", (_Key.Save,), "save"),
    "save_as": Command("Save &as…", (_Key.SaveAs, "Ctrl+Shift+S")),
    "quit": Command("&Quit", (_Key.Quit, "Ctrl+Q")),
    "export_csv": Command("&Plan as CSV…", ("Ctrl+E",), "export"),
    "export_report": Command("&Report as PDF…", (_Key.Print,)),
    "export_oem": Command("Ephemerides as CCSDS O&EM…"),
    "oem_3.0": Command("&3.0", group="oem"),
    "oem_2.0": Command("&2.0", group="oem"),
    "oem_1.0": Command("&1.0, for GMAT", group="oem"),
    "export_opm": Command("&Maneuvers as CCSDS OPM…"),
    "export_ring": Command("&Orbit picture…"),
    "export_chart": Command("&Chart picture…"),
    "export_gif": Command("&Animation as GIF…"),
    "export_fleet": Command("&Satellite table…"),
    "export_comparison": Command("Compariso&n as CSV…"),
    "export_study": Command("&Trade study as CSV…"),
    "undo": Command("&Undo", (_Key.Undo,), "undo"),
    "redo": Command("&Redo", (_Key.Redo, "Ctrl+Y"), "redo"),
    "copy": Command("&Copy", (_Key.Copy,)),
    "paste": Command("&Paste", (_Key.Paste,)),
    "delete": Command("&Delete", (_Key.Delete, "Backspace"), "remove"),
    "select_all": Command("Select &all", (_Key.SelectAll,)),
    "find": Command("F&ind…", (_Key.Find,)),
    "keeps_slot": Command("Keeps its &slot", toggle=True),
    "stays_put": Command("Stays &put", toggle=True),
    "keeps_fuel": Command("Keeps its &fuel", toggle=True),
    "required_pairs": Command("&Keep this pair", toggle=True),
    "forbidden_pairs": Command("&Never this pair", toggle=True),
    "add": Command("Add sa&tellite", ("Ins",), "add", on_mac="Ctrl+Shift+N"),
    "add_tanker": Command("Add tan&ker"),
    "add_depot": Command("Add dep&ot"),
    "fill": Command("&Fill tank"),
    "drain": Command("Make &low on fuel"),
    "space": Command("Space &evenly"),
    "midway": Command("Add &midway slots"),
    "plan": Command("&Plan", ("Ctrl+1",), group="page"),
    "compare": Command("&Compare", ("Ctrl+2",), group="page"),
    "trade": Command("&Trade study", ("Ctrl+3",), group="page"),
    "diagram": Command("&Diagram", ("F6",), group="view"),
    "rotating": Command("T&rue paths", ("F7",), group="view"),
    "inertial": Command("&Inertial", ("F8",), group="view"),
    "even": Command("Draw &evenly spaced", ("F9",), toggle=True, short="Even"),
    "dim": Command("Di&m those that take no part", toggle=True),
    "notation": Command("The p&aper's notation", toggle=True),
    "zoom_in": Command("Zoom i&n", (_Key.ZoomIn, "Ctrl+=")),
    "zoom_out": Command("Zoom &out", (_Key.ZoomOut,)),
    "fit": Command("&Fit the orbit", ("Ctrl+0",), "fit"),
    "System": Command("Follow the &system", group="theme"),
    "Light": Command("&Light", group="theme"),
    "Dark": Command("&Dark", group="theme"),
    **{str(key): Command(rules.name, group="strategy") for key, rules in STRATEGIES.items()},
    "pin": Command("Pin as &baseline", ("Ctrl+B",), toggle=True, short="Pin"),
    "solve": Command("&Solve again", ("F5",)),
    "cancel": Command("&Cancel solving", ("Ctrl+.",)),
    "play": Command("&Play or pause", ("Space",), "play"),
    "previous": Command("Pre&vious event", (",",), "previous"),
    "next": Command("&Next event", (".",), "next"),
    "rewind": Command("&Rewind", ("Home",), "rewind"),
    "help": Command("Strategies and &symbols", (_Key.HelpContents, "F1"), "help"),
    "diagnostics": Command("Copy &diagnostics"),
}

# A bar is a separator, and a capitalised word with an ampersand is a submenu, with _ for a space.
_MENUS = {
    "&File": "new open &Recent &Examples | import merge E&xport | save save_as | quit",
    "&Edit": "undo redo | copy paste delete select_all find | add add_tanker add_depot | "
    "fill drain Rule&s | space midway",
    "&View": "plan compare trade | diagram rotating inertial | even dim notation | "
    "zoom_in zoom_out fit | T&heme",
    "&Plan": " ".join(STRATEGIES) + " | pin solve cancel | play previous next rewind",
    "&Help": "help | diagnostics",
}
_SUBMENUS = {
    "E&xport": "export_csv export_report | export_oem OEM_&version export_opm | "
    "export_ring export_chart export_gif | export_fleet export_comparison export_study",
    "OEM_&version": "oem_3.0 oem_2.0 oem_1.0",
    "Rule&s": "keeps_slot stays_put keeps_fuel | required_pairs forbidden_pairs",
    "T&heme": "System Light Dark",
}


class Actions(dict[str, QAction]):
    """The commands as actions, with the menu bar built from them. `menus` is keyed by plain title."""

    def __init__(self, window: QMainWindow) -> None:
        self.menus: dict[str, QMenu] = {}
        groups: dict[str, QActionGroup] = {}
        for name, command in COMMANDS.items():
            action = self[name] = QAction(
                command.text, window, checkable=bool(command.group or command.toggle)
            )
            keys = (
                QKeySequence.keyBindings(k) if isinstance(k, _Key) else [QKeySequence(k)]
                for k in ([command.on_mac] if command.on_mac and keyboard.IS_MAC else command.keys)
            )
            action.setShortcuts(list({key.toString(): key for some in keys for key in some}.values()))
            shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip(action.iconText().rstrip("…") + (f" ({shortcut})" if shortcut else ""))
            if command.short:
                action.setIconText(command.short)
            if command.group:
                groups.setdefault(command.group, QActionGroup(window)).addAction(action)
        for title, layout in _MENUS.items():
            self._fill(window.menuBar().addMenu(title), layout)
        self.paint_icons()

    def paint_icons(self) -> None:
        for name, command in COMMANDS.items():
            if command.icon:
                self[name].setIcon(icon(command.icon))

    def enable(self, names: str, enabled: object) -> None:
        for name in names.split():
            self[name].setEnabled(bool(enabled))

    def add_to(self, holder: QMenu | QToolBar, layout: str) -> None:
        for name in layout.split():
            if name == "|":
                holder.addSeparator()
            elif "&" in name and isinstance(holder, QMenu):
                self._fill(holder.addMenu(name.replace("_", " ")), _SUBMENUS.get(name, ""))
            else:
                holder.addAction(self[name])

    def _fill(self, menu: QMenu, layout: str) -> None:
        self.menus[menu.title().replace("&", "")] = menu
        self.add_to(menu, layout)
