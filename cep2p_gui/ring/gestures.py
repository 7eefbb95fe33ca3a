"""What a drag does. Each gesture previews as it moves and becomes one undo step when it ends."""

import contextlib
import math
from typing import Protocol

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QRubberBand

from cep2p.facade.model import InputError, Satellite, Scenario
from cep2p_gui.models import edits
from cep2p_gui.models.document import Document
from cep2p_gui.models.selection import Selection
from cep2p_gui.ring.geometry import qt
from cep2p_gui.ring.view import RingView

_SATELLITE_SNAP_DEG = 10.0
_SLOT_SNAP_PIXELS = 8.0


class Gesture(Protocol):
    def move(self, point: complex, *, free: bool) -> None: ...

    def end(self, *, keep: bool) -> None: ...


def fuel_step(satellite: Satellite) -> float:
    """A round amount, between a hundredth and a tenth of the tank."""
    return 10.0 ** math.floor(math.log10(max(satellite.capacity_kg, 1e-6) / 10))


def with_fuel(scenario: Scenario, amounts: dict[int, float]) -> Scenario:
    """Each amount is held to what the tank can take."""
    bodies = {index: scenario.satellites[index] for index in amounts}
    held = {index: min(max(round(kg, 9), 0.0), bodies[index].capacity_kg) for index, kg in amounts.items()}
    return edits.with_satellites(
        scenario, {index: edits.changed(bodies[index], fuel_kg=kg) for index, kg in held.items()}
    )


class _Edit:
    verb = ""

    def __init__(self, view: RingView, document: Document) -> None:
        self._document, self._start, self._geometry = document, document.committed, view.figure.geometry

    def _preview(self, scenario: Scenario) -> None:
        if self._document.committed is self._start:  # else it was undone or replaced in mid-drag
            self._document.preview(scenario)

    def end(self, *, keep: bool) -> None:
        if keep:
            self._document.commit(self.verb)
        else:
            self._document.preview(self._document.committed)


class Move(_Edit):
    """The grabbed slot follows the pointer, and the rest of the selection keeps its distance from it."""

    def __init__(self, view: RingView, document: Document, grabbed_deg: float, selection: Selection) -> None:
        super().__init__(view, document)
        self._grabbed, self._phases = grabbed_deg, selection.phases_deg
        is_slot = grabbed_deg in self._start.empty_slots_deg
        self._snap = (
            _SLOT_SNAP_PIXELS / self._geometry.radius if is_slot else math.radians(_SATELLITE_SNAP_DEG)
        )
        self.verb = (
            "move selection" if len(self._phases) > 1 else "move slot" if is_slot else "move satellite"
        )

    def move(self, point: complex, *, free: bool) -> None:
        phase, layout = self._geometry.phase_deg(point), self._geometry.layout
        angles = layout.angle(np.radians([phase, *self._start.slots_deg]))
        gaps = np.abs(np.angle(np.exp(1j * (angles[1:] - angles[0]))))
        digits = 3 if layout.is_even else 0 if not free else 1 if self._geometry.radius < 1000 else 2
        snaps = not free and gaps.min() <= self._snap
        turn = (
            self._start.slots_deg[gaps.argmin()] if snaps else edits.rounded(self._start, phase, digits)
        ) - self._grabbed
        with contextlib.suppress(InputError):  # two would share a slot: stay at the last good place
            self._preview(edits.moved(self._start, {each: each + turn for each in self._phases}))


class Fill(_Edit):
    """The level follows the pointer, and other selected tanks go to the same share."""

    verb = "set fuel"

    def __init__(self, view: RingView, document: Document, grabbed: int, selection: Selection) -> None:
        super().__init__(view, document)
        self._grabbed, self._tanks, self._pose = (
            grabbed,
            selection.satellites,
            self._geometry.pose(view.moment),
        )

    def move(self, point: complex, *, free: bool) -> None:
        share, amounts = self._geometry.gauge_share(self._pose, self._grabbed, point), {}
        for index in self._tanks:
            body = self._start.satellites[index]
            step = fuel_step(body) / (10 if free else 2)
            amounts[index] = round(share * body.capacity_kg / step) * step
        self._preview(with_fuel(self._start, amounts))


class Pan:
    def __init__(self, view: RingView, start: complex) -> None:
        self._view, self._offset = view, view.pan - start

    def move(self, point: complex, *, free: bool) -> None:
        self._view.pan = self._offset + point
        self._view.redraw()

    def end(self, *, keep: bool) -> None:
        pass


class Box:
    """Selects the satellites inside a rectangle or, if there are none, the empty slots."""

    def __init__(self, view: RingView, start: complex, selection: Selection) -> None:
        self._view, self._start, self._selection, self._before = view, start, selection, selection.satellites
        self._band = QRubberBand(QRubberBand.Shape.Rectangle, view)

    def move(self, point: complex, *, free: bool) -> None:
        box, geometry = QRectF(qt(self._start), qt(point)).normalized(), self._view.figure.geometry
        self._band.setGeometry(box.toRect())
        self._band.show()
        pose = geometry.pose(self._view.moment)
        slots = geometry.at(np.radians(self._view.scene.scenario.empty_slots_deg) + pose.turned)
        satellites, empty = (
            {i for i, at in enumerate(each.tolist()) if box.contains(qt(at))} for each in (pose.marker, slots)
        )
        self._selection.select(self._before | satellites, () if satellites else empty)

    def end(self, *, keep: bool) -> None:
        self._band.hide()
        self._band.deleteLater()
