"""The main canvas: a ring that the user edits with mouse and keys."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QAction, QContextMenuEvent, QFocusEvent, QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QMenu

from cep2p_gui.models import edits
from cep2p_gui.models.playback import calm_speed
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.ring import gestures
from cep2p_gui.ring.geometry import qt
from cep2p_gui.ring.layout import Layout
from cep2p_gui.ring.picking import Hit
from cep2p_gui.ring.scene import Scene, View, notice_for
from cep2p_gui.ring.view import RingView, point_of

_Modifier = Qt.KeyboardModifier
_FREE = _Modifier.ShiftModifier | _Modifier.AltModifier
_ADDING = _Modifier.ShiftModifier | _Modifier.ControlModifier
_CURSORS = {"satellite": Qt.CursorShape.OpenHandCursor, "slot": Qt.CursorShape.OpenHandCursor}
_MOST_ZOOM = 40.0


class RingEditor(RingView):
    """`on_selection`, `on_rules`, `on_pair` and `on_ring` are the actions for the context menus."""

    arranged = Signal()  # the scene has changed, and with it perhaps the spacing or the dimming

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(Scene(workspace.document.scenario), workspace)
        self._workspace, self._document, self._picked = workspace, workspace.document, workspace.selection
        self.on_selection: Sequence[QAction] = ()
        self.on_ring: Sequence[QAction] = ()
        self.on_rules: Sequence[QAction] = ()
        self.on_pair: Sequence[QAction] = ()
        self._even: bool | None = None
        self._dim: bool | None = None
        self._held: Layout | None = None
        self._view: View = "diagram"
        self._pressed: tuple[complex, Callable[[], gestures.Gesture], Callable[[], None]] | None = None
        self._gesture: gestures.Gesture | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        for signal in (workspace.live.changed, self._picked.changed, self._picked.maneuver_changed):
            signal.connect(self._refresh)
        self._document.replaced.connect(self._start_afresh)
        self._document.history.indexChanged.connect(self._forget_press)
        self._refresh()

    def set_view(self, view: View) -> None:
        if (view == "inertial") != (self._view == "inertial"):
            periods = self._document.scenario.duration_periods
            self._workspace.playback.set_speed(calm_speed(periods) if view == "inertial" else 1.0)
        self._view = view
        self._refresh()

    def fit(self) -> None:
        self.zoom, self.pan = 1.0, 0j
        self.redraw()

    def set_even(self, even: bool) -> None:
        self._even = even
        self._refresh()

    def set_dim(self, dim: bool) -> None:
        self._dim = dim
        self._refresh()

    def bring_into_view(self, satellite: int) -> None:
        """Zoomed in far enough for names, with it in the middle."""
        self.zoom, self.pan = min(max(self.zoom, self.figure.geometry.naming_zoom), _MOST_ZOOM), 0j
        self.redraw()
        if self.zoom > 1:
            geometry = self.figure.geometry
            self.pan = geometry.centre - complex(geometry.pose(self.moment).marker[satellite])
            self.redraw()

    def _start_afresh(self) -> None:
        self._even = self._dim = None
        self._refresh()
        self.fit()

    def zoom_by(self, factor: float, about: complex | None = None) -> None:
        """About a point; by default about the selection, or the top of the ring."""
        geometry = self.figure.geometry
        if about is None:
            about = complex(geometry.at(math.radians((self._picked.phases_deg or [90])[0])))
        zoom = min(max(self.zoom * factor, 1.0), _MOST_ZOOM)
        self.pan = 0j if zoom == 1 else self.pan + (geometry.centre - about) * (zoom / self.zoom - 1)
        self.zoom = zoom
        self.redraw()

    def _refresh(self) -> None:
        live, scenario, picked = self._workspace.live, self._document.scenario, self._picked
        stale = live.film is not None and (live.stale or live.film.scenario != scenario)
        film = None if stale else live.film
        maneuver, notice = picked.maneuver_in(film.plan if film else None), notice_for(scenario, film)
        scene = Scene(
            scenario, live.film, stale, self._view, maneuver, picked.satellites, picked.slots, notice
        )
        self.show_scene(replace(scene, even=self._even, held=self._held, dim=self._dim))
        self.arranged.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point, hit, modifiers = point_of(event.position()), self.hit(event.position()), event.modifiers()
        if self._gesture or event.button() == Qt.MouseButton.RightButton:
            return
        if event.button() == Qt.MouseButton.MiddleButton or (
            hit is None and modifiers & _Modifier.ControlModifier
        ):
            self._pressed = point, partial(gestures.Pan, self, point), lambda: None
        elif hit is None or hit.kind in ("trip", "approach"):
            if not modifiers & _ADDING:
                self._picked.select()
            self._pressed = (
                point,
                partial(gestures.Box, self, point, self._picked),
                partial(self._click_plan, point),
            )
        else:
            self._pressed = (
                point,
                partial(self._drag, hit),
                partial(self._select, hit, bool(modifiers & _ADDING)),
            )

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = point_of(event.position())
        if self._pressed and abs(point - self._pressed[0]) >= QApplication.startDragDistance() / 3:
            self._gesture, self._pressed = self._pressed[1](), None
        if self._gesture:
            self._gesture.move(point, free=bool(event.modifiers() & _FREE))
        elif not self._workspace.playback.playing:
            hit = self.hit(event.position())
            self.setCursor(
                _CURSORS.get(hit.kind, Qt.CursorShape.PointingHandCursor)
                if hit
                else Qt.CursorShape.ArrowCursor
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed:
            self._pressed[2]()
        self._end(keep=True)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        hit = self.hit(event.position())
        if event.button() != Qt.MouseButton.LeftButton or (hit and hit.kind not in ("slot", "trip")):
            self.mousePressEvent(event)
        elif hit and hit.kind == "slot":
            self.add_satellite(self.scene.scenario.empty_slots_deg[hit.number])
        elif hit is None:
            (self._add_slot if event.modifiers() & _FREE else self.add_satellite)(
                self._phase_at(event.position())
            )

    def wheelEvent(self, event: QWheelEvent) -> None:
        clicks, hit = (event.angleDelta().y() or event.angleDelta().x()) / 120, self.hit(event.position())
        if self._gesture:
            return
        if hit and hit.kind == "gauge":
            tanks = (
                self._picked.satellites if hit.number in self._picked.satellites else frozenset([hit.number])
            )
            self._nudge_fuel(tanks, clicks / (10 if event.modifiers() & _FREE else 1))
        else:
            self.zoom_by(1.2**clicks, point_of(event.position()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, fine = Qt.Key(event.key()), 0.1 if event.modifiers() & _FREE else 1.0
        if key == Qt.Key.Key_Escape:
            if not self._gesture:
                self._picked.clear()
            self._end(keep=False)
        elif key in (Qt.Key.Key_Left, Qt.Key.Key_Right) and not self._gesture:
            turn = fine if key == Qt.Key.Key_Left else -fine
            moves = {phase: phase + turn for phase in self._picked.phases_deg}
            merge = "nudge", self._picked.satellites, self._picked.slots
            self._document.attempt("nudge", lambda scenario: edits.moved(scenario, moves), merge=merge)
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down) and not self._gesture:
            self._nudge_fuel(self._picked.satellites, fine if key == Qt.Key.Key_Up else -fine)
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._end(keep=True)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._end(keep=False)
        hit, menu = self.hit(QPointF(event.pos())), self._new_menu()
        if hit and hit.kind in ("satellite", "gauge", "slot"):
            self._include(hit)
            if hit.kind == "slot":
                self._offer_additions(menu, self.scene.scenario.empty_slots_deg[hit.number])
            self.selection_menu(menu)
        elif hit and hit.kind == "trip":
            self._picked.select()
            self.select_maneuver_at(hit)
            menu.addActions(list(self.on_pair))
        else:
            phase = self._phase_at(QPointF(event.pos()))
            self._offer_additions(menu, phase)
            menu.addAction("Add empty slot here", partial(self._add_slot, phase))
            menu.addSeparator()
            menu.addActions(list(self.on_ring))
        menu.popup(event.globalPos())

    def selection_menu(self, menu: QMenu | None = None) -> QMenu:
        menu = menu or self._new_menu()
        for actions in (
            self.on_selection,
            self.on_rules,
            self.on_pair if len(self._picked.satellites) == 2 else (),
        ):
            menu.addActions([action for action in actions if action.isEnabled()])
            menu.addSeparator()
        return menu

    def _new_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        return menu

    def _offer_additions(self, menu: QMenu, phase_deg: float) -> None:
        menu.addAction("Add satellite here", partial(self.add_satellite, phase_deg))
        menu.addAction("Add tanker here", partial(self.add_tanker, phase_deg, depot=False))
        menu.addAction("Add depot here", partial(self.add_tanker, phase_deg, depot=True))

    def add_tanker(self, phase_deg: float, *, depot: bool) -> None:
        verb = "add depot" if depot else "add tanker"
        if self._document.attempt(verb, partial(edits.with_new_tanker, phase_deg=phase_deg, depot=depot)):
            self._picked.select([len(self._document.scenario.satellites) - 1])

    def add_satellite(self, phase_deg: float) -> None:
        if self._document.attempt(
            "add satellite", lambda scenario: edits.with_new_satellite(scenario, phase_deg)
        ):
            self._picked.select([len(self._document.scenario.satellites) - 1])

    def _add_slot(self, phase_deg: float) -> None:
        if self._document.attempt("add slot", lambda scenario: edits.with_new_slot(scenario, phase_deg)):
            self._picked.select(slots=[len(self._document.scenario.empty_slots_deg) - 1])

    def _phase_at(self, position: QPointF) -> float:
        geometry = self.figure.geometry
        phase = geometry.phase_deg(point_of(position)) - math.degrees(geometry.pose(self.moment).turned)
        coarse = len(self.scene.scenario.slots_deg) < 90 and self.zoom < 3
        return (
            edits.rounded(self.scene.scenario, phase, 4 if geometry.layout.is_even else 0 if coarse else 2)
            % 360
        )

    def _nudge_fuel(self, tanks: frozenset[int], steps: float) -> None:
        bodies = self._document.scenario.satellites
        amounts = {
            index: bodies[index].fuel_kg + steps * gestures.fuel_step(bodies[index]) for index in tanks
        }
        self._document.attempt(
            "set fuel", lambda scenario: gestures.with_fuel(scenario, amounts), merge=("fuel", tanks)
        )

    def _select(self, hit: Hit, toggle: bool) -> None:
        satellites, slots = (set(), {hit.number}) if hit.kind == "slot" else ({hit.number}, set())
        if toggle:
            self._picked.select(self._picked.satellites ^ satellites, self._picked.slots ^ slots)
        else:
            self._picked.select(satellites, slots)

    def _include(self, hit: Hit) -> None:
        if hit.number not in (self._picked.slots if hit.kind == "slot" else self._picked.satellites):
            self._select(hit, toggle=False)

    def _click_plan(self, point: complex) -> None:
        film, hit = self.figure.scene.current, self.hit(qt(point))
        if film and hit and hit.kind == "approach":
            self._workspace.playback.seek((film.plan.close_approaches or ())[hit.number].time_s)
        self.select_maneuver_at(hit)

    def _drag(self, hit: Hit) -> gestures.Gesture:
        self._include(hit)
        if hit.kind == "gauge":
            return gestures.Fill(self, self._document, hit.number, self._picked)
        self._workspace.playback.rewind()
        self._held = self.figure.geometry.layout  # or the ring would be spaced anew under the pointer
        self.setCursor(Qt.CursorShape.ClosedHandCursor)
        scenario = self._document.scenario
        phase = (
            scenario.empty_slots_deg[hit.number]
            if hit.kind == "slot"
            else scenario.satellites[hit.number].phase_deg
        )
        return gestures.Move(self, self._document, phase, self._picked)

    def _forget_press(self) -> None:
        """After an undo, what was pressed may no longer exist."""
        self._pressed = None

    def _end(self, *, keep: bool) -> None:
        gesture, self._gesture, self._pressed = self._gesture, None, None
        if gesture:
            self._held = None
            gesture.end(keep=keep)
            self._refresh()
            self.unsetCursor()
