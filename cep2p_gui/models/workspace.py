"""All the models of one window."""

from contextlib import ExitStack

from PySide6.QtCore import QObject

from cep2p_gui.models.diagnostics import RecentLog
from cep2p_gui.models.document import Document
from cep2p_gui.models.film import Film
from cep2p_gui.models.live_plan import LivePlan
from cep2p_gui.models.playback import Playback
from cep2p_gui.models.selection import Selection
from cep2p_gui.models.studies import Batch, TradeStudy
from cep2p_gui.models.turns import Turns


class Workspace(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.log = RecentLog()
        self._until_closed = ExitStack()
        self._until_closed.enter_context(self.log.recording())
        self.document = Document(self)
        # The order matters: views must find the selection and the plan already up to date with the document.
        self.selection = Selection(self.document)
        self.live = LivePlan(self.document)
        self.playback, self.turns = Playback(self), Turns(self)
        self.comparison, self.examples, self.study = Batch(self), Batch(self), TradeStudy(self)
        self.runners = [each.runner for each in (self.live, self.comparison, self.examples, self.study)]
        self._comparing = False
        self._playing: list[Film] = []
        self.live.changed.connect(self._load_clock)
        self.comparison.changed.connect(self._load_clock)
        self.document.changed.connect(self.playback.rewind)

    def play_comparison(self, comparing: bool) -> None:
        """Choose whether the clock plays the comparison's plans or the live plan."""
        self._comparing = comparing
        self._load_clock()

    def close(self) -> None:
        self.playback.pause()
        self.document.history.blockSignals(True)  # its destructor signals to views that are already gone
        for runner in self.runners:
            runner.cancel()
        for runner in self.runners:
            runner.close()
        self._until_closed.close()

    def _load_clock(self) -> None:
        films = self.comparison.films if self._comparing else [self.live.playable]
        playable = [film for film in films if film and film.trips]
        if playable != self._playing:
            self._playing = playable
            self.playback.load(playable)
