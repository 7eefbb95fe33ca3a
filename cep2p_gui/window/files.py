"""New, open, import, save and recover, without ever losing work."""

import contextlib
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from cep2p.facade.files import (
    Source,
    Survey,
    decode,
    read_bytes,
    read_source,
    scenario_json,
    with_table,
    write_failure,
)
from cep2p.facade.model import InputError, Scenario
from cep2p_gui.dialogs import prompts
from cep2p_gui.dialogs.import_fleet import IMPORTABLE, TABLES, ImportDialog
from cep2p_gui.dialogs.new_constellation import NewConstellation
from cep2p_gui.dialogs.preview import PreviewDialog
from cep2p_gui.dialogs.prompts import Button
from cep2p_gui.exports.background import in_thread
from cep2p_gui.models.document import Document
from cep2p_gui.models.entry import MOST_NAMED, in_plain_words, sentence
from cep2p_gui.models.recovery import Recovery
from cep2p_gui.style.widgets import Field
from cep2p_gui.window.actions import Actions

_SCENARIOS = "Scenarios (*.json)"
_MOST_RECENT = 8


def finish_typing() -> None:
    """Take in a value that is still being typed, as leaving its field would."""
    focused = QApplication.focusWidget()
    if isinstance(focused, Field):
        focused.finish()
    elif focused:
        focused.clearFocus()  # a table's editor commits, and hands the focus back
        if focused.isVisible():
            focused.setFocus()


_TITLES = {
    "more-years": "More years",
    "figure1": "Figure 1: a tanker",
    "low-orbit": "Low orbit",
    "electric": "Electric thrusters",
    "short-of-donors": "Short of donors",
}


class Files(QObject):
    def __init__(self, window: QWidget, document: Document, actions: Actions, recovery_folder: Path) -> None:
        super().__init__(window)
        self._window, self._document, self._recent = window, document, actions.menus["Recent"]
        self.recovery = Recovery(document, recovery_folder)
        commands = {
            "new": self._new,
            "open": self._open,
            "import": self._import,
            "merge": self._choose_table,
            "save": self.save,
            "save_as": self._save_as,
        }
        for name, command in commands.items():
            actions[name].triggered.connect(command)
        for name in scenario_json.examples():
            title = (
                name.upper() if name in scenario_json.PAPER_EXAMPLES else _TITLES.get(name, name.capitalize())
            )
            actions.menus["Examples"].addAction(title, partial(self.open_example, name))
        self._list_recent()

    def may_discard(self) -> bool:
        """Ask about unsaved work. False means the user wants to keep working on it."""
        finish_typing()
        if not self._document.unsaved:
            return True
        question = f"Save the changes to {self._document.title}?", "They will be lost otherwise."
        answer = prompts.ask(
            self._window,
            *question,
            (Button.Save, Button.Discard, Button.Cancel),
            ("&Save", "&Discard", "Cancel"),
        )
        return answer == Button.Discard or (answer == Button.Save and self.save())

    def open_example(self, name: str) -> None:
        self._replace(scenario_json.example(name))

    def open_path(self, path: Path, *others: Path) -> None:
        """A scenario opens. A table goes to the importer, and so do orbits, from any number of files."""
        if _looks_importable(path):
            self._import_paths(path, *others)
            return
        try:
            scenario_json.load(path)  # so that a bad file is refused before any question about unsaved work
            if self.may_discard():  # which may save over this very file
                self._document.open(scenario_json.load(path), path.resolve())
                self._remember(path)
        except InputError as error:
            prompts.tell(self._window, "The file could not be opened.", str(error))

    def save(self) -> bool:
        finish_typing()
        return self._write(self._document.path) if self._document.path else self._save_as()

    def offer_recovery(self) -> None:
        for orphan in self.recovery.orphans():
            name = orphan.path.name if orphan.path else orphan.scenario.name or "an untitled constellation"
            question = "cep2p did not close properly.", f"Unsaved changes to {name} were kept."
            answer = prompts.ask(
                self._window,
                *question,
                (Button.Yes, Button.Discard, Button.No),
                ("Recover", "Discard", "Later"),
            )
            if answer == Button.Yes:
                self._document.open(orphan.scenario, orphan.path, unsaved=True)
            if answer == Button.Discard or (answer == Button.Yes and self.recovery.write()):
                with contextlib.suppress(OSError):
                    orphan.copy.unlink()
            if answer == Button.Yes:
                return

    def _new(self) -> None:
        self._from_dialog(NewConstellation(self._window))

    def _open(self) -> None:
        if path := prompts.file_to_open(self._window, "Open a scenario", [_SCENARIOS]):
            self.open_path(path)

    def _import(self) -> None:
        if paths := prompts.files_to_open(self._window, "Import", [IMPORTABLE]):
            self._import_paths(*paths)

    def _import_paths(self, path: Path, *others: Path) -> None:
        """While fuel is being guessed at, a table that places no satellites is for merging."""
        if not others and any("fuel_kg" in each.assumed for each in self._document.scenario.satellites):
            with contextlib.suppress(InputError):  # the importer explains, and offers other ways to read it
                if (source := self._read(path)) is None:
                    return
                if not isinstance(source, Survey) and "phase_deg" not in source.columns:
                    self._merge(source)
                    return
        self._from_dialog(ImportDialog(self._window, path, *others))

    def _choose_table(self) -> None:
        if path := prompts.file_to_open(self._window, "Merge masses and fuel", [TABLES]):
            try:
                if source := self._read(path):
                    self._merge(source)
            except InputError as error:
                prompts.tell(self._window, "The table could not be merged.", in_plain_words(error))

    def _read(self, path: Path) -> Source | None:
        """None if it is cancelled."""
        read: list[Source] = []

        def steps() -> prompts.Steps:
            read.append((yield from in_thread(lambda _: read_source(path))))

        return read[0] if prompts.run_steps(self._window, "Reading…", steps()) else None

    def _merge(self, source: Source) -> None:
        merged = with_table(self._document.scenario, source, MOST_NAMED)
        self._document.edit("merge table", merged.scenario)
        self._document.noted.emit(" ".join(merged.notes))

    def _save_as(self) -> bool:
        finish_typing()
        path = prompts.file_to_save(self._window, "Save the scenario", self._document.stem, [_SCENARIOS])
        return path is not None and self._write(path)

    def _from_dialog(self, dialog: PreviewDialog) -> None:
        if dialog.exec() == QDialog.DialogCode.Accepted and dialog.scenario:
            self._replace(dialog.scenario, unsaved=bool(dialog.scenario.satellites))
        dialog.deleteLater()

    def _replace(self, scenario: Scenario, *, unsaved: bool = False) -> None:
        if self.may_discard():
            self._document.open(scenario, unsaved=unsaved)

    def _write(self, path: Path) -> bool:
        try:
            scenario_json.save(self._document.committed, path)
        except OSError as error:
            advice = "Your work is still here; use Save as to put it somewhere else."
            prompts.tell(
                self._window, "The scenario was not saved.", f"{sentence(write_failure(error))} {advice}"
            )
            return False
        self._document.saved_as(path.resolve())
        self._remember(path)
        return True

    def _remember(self, path: Path) -> None:
        QSettings().setValue(
            "recent", list(dict.fromkeys([str(path.resolve()), *_recent_paths()]))[:_MOST_RECENT]
        )
        self._list_recent()

    def _list_recent(self) -> None:
        for action in self._recent.actions():  # one of them may be running now
            self._recent.removeAction(action)
            action.deleteLater()
        for path in _recent_paths():
            self._recent.addAction(path.replace("&", "&&"), partial(self.open_path, Path(path)))
        self._recent.setEnabled(not self._recent.isEmpty())


def _recent_paths() -> list[str]:
    stored = QSettings().value("recent")
    return (
        [stored]
        if isinstance(stored, str)
        else [str(each) for each in stored]
        if isinstance(stored, list)
        else []
    )


def _looks_importable(path: Path) -> bool:
    if path.is_dir():
        return True
    try:
        data = read_bytes(path)
        if path.suffix.lower() != ".json":
            return scenario_json.FORMAT.encode() not in data
        text = decode(data)
        return "MEAN_ANOMALY" in text.upper() and f'"{scenario_json.FORMAT}"' not in text
    except InputError:
        return False
