"""The one clock that every view plays on."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from PySide6.QtCore import QElapsedTimer, QObject, Qt, QTimer, Signal

from cep2p_gui.models.film import Film, Moment

SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0)
PLAY_SECONDS = 16.0
_ALL_EXCHANGES_S = 4.0
_ONE_EXCHANGE_S = 1.2


def calm_speed(periods: float) -> float:
    """The fastest speed at which an orbit of the Earth still takes two seconds to watch."""
    return max((each for each in SPEEDS if each <= min(1, PLAY_SECONDS / (2 * periods))), default=SPEEDS[0])


class Clock:
    """Mission time against playing time. It dwells on an instant exchange, to show the fuel flow."""

    def __init__(self, films: Sequence[Film] = ()) -> None:
        self.duration_s = max((film.scenario.duration_s for film in films), default=0.0)
        self.events = sorted({0.0, self.duration_s, *(time for film in films for time in film.event_times)})
        self._stops = sorted({time for film in films for time in film.instant_exchanges})
        self._dwell = min(_ONE_EXCHANGE_S, _ALL_EXCHANGES_S / max(1, len(self._stops)))

    def after(self, moment: Moment, seconds: float) -> Moment:
        time_s, flow = moment
        rate = self.duration_s / PLAY_SECONDS
        while True:
            if flow + seconds / self._dwell < 1:
                return Moment(time_s, flow + seconds / self._dwell)
            seconds -= (1 - flow) * self._dwell
            stop = bisect_right(self._stops, time_s)
            if stop == len(self._stops) or time_s + seconds * rate < self._stops[stop]:
                return Moment(min(self.duration_s, time_s + seconds * rate))
            seconds -= (self._stops[stop] - time_s) / rate
            time_s, flow = self._stops[stop], 0.0


class Playback(QObject):
    moved = Signal()
    state_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.clock, self.moment, self.speed = Clock(), Moment(), 1.0
        self._elapsed = QElapsedTimer()
        self._timer = QTimer(self, timerType=Qt.TimerType.PreciseTimer, interval=15)
        self._timer.timeout.connect(self._tick)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def load(self, films: Sequence[Film]) -> None:
        """Better plans for the same mission play on from the same time; with none, the clock rewinds."""
        self.clock = Clock(films)
        if not films:
            self.rewind()
        self.state_changed.emit()

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.state_changed.emit()

    def toggle(self) -> None:
        if self.playing or not self.clock.duration_s:
            self.pause()
            return
        if self.moment.time_s >= self.clock.duration_s:
            self.seek(0)
        self._elapsed.start()
        self._timer.start()
        self.state_changed.emit()

    def pause(self) -> None:
        if self.playing:
            self._timer.stop()
            self.state_changed.emit()

    def rewind(self) -> None:
        self.scrub(0)

    def scrub(self, time_s: float) -> None:
        """Go to a time and stay there."""
        self.pause()
        self.seek(time_s)

    def seek(self, time_s: float) -> None:
        self._go(Moment(min(max(time_s, 0.0), self.clock.duration_s)))

    def step(self, direction: int) -> None:
        """To the next or the previous burn, exchange or close approach."""
        events, now, apart = self.clock.events, self.moment.time_s, 1e-7 * self.clock.duration_s
        index = bisect_right(events, now + apart) if direction > 0 else bisect_left(events, now - apart) - 1
        together = events[min(max(index, 0), len(events) - 1)] + apart
        self.scrub(events[bisect_right(events, together) - 1])

    def _tick(self) -> None:
        self._go(self.clock.after(self.moment, self.speed * min(self._elapsed.restart(), 100) / 1000))
        if self.moment.time_s >= self.clock.duration_s:
            self.pause()

    def _go(self, moment: Moment) -> None:
        if moment != self.moment:
            self.moment = moment
            self.moved.emit()
