"""What the user has picked."""

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

from cep2p.facade.model import Maneuver, Plan
from cep2p_gui.models.document import Document


class Selection(QObject):
    """Satellites and empty slots by index. A maneuver is known by its partners, which outlive a plan."""

    changed = Signal()
    maneuver_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._known = document.scenario
        self.satellites: frozenset[int] = frozenset()
        self.slots: frozenset[int] = frozenset()
        self.receiver: str | None = None
        self._donor: str | None = None
        document.changed.connect(self._follow_document)
        document.replaced.connect(self.clear)

    @property
    def phases_deg(self) -> list[float]:
        scenario = self._document.scenario
        occupied = [scenario.satellites[index].phase_deg for index in sorted(self.satellites)]
        return occupied + [scenario.empty_slots_deg[index] for index in sorted(self.slots)]

    def select(self, satellites: Iterable[int] = (), slots: Iterable[int] = ()) -> None:
        picked = frozenset(satellites), frozenset(slots)
        if picked != (self.satellites, self.slots):
            self.satellites, self.slots = picked
            self.changed.emit()

    def select_maneuver(self, maneuver: Maneuver | None) -> None:
        pair = (maneuver.donor, maneuver.receiver) if maneuver else (None, None)
        if pair != (self._donor, self.receiver):
            self._donor, self.receiver = pair
            self.maneuver_changed.emit()

    def maneuver_in(self, plan: Plan | None) -> int | None:
        """The one between the same partners or, failing that, one with the same receiver."""
        maneuvers = plan.maneuvers if plan else ()
        serving = (index for index, each in enumerate(maneuvers) if each.receiver == self.receiver)
        return min(serving, key=lambda index: maneuvers[index].donor != self._donor, default=None)

    def clear(self) -> None:
        self.select()
        self.select_maneuver(None)

    def _follow_document(self) -> None:
        """Indices shift when something is added or removed, so then satellites are followed by name."""
        old, new = self._known, self._document.scenario
        self._known, satellites = new, self.satellites
        if len(old.satellites) != len(new.satellites):
            names = {old.satellites[index].name for index in satellites}
            satellites = frozenset(index for index, each in enumerate(new.satellites) if each.name in names)
        self.select(satellites, self.slots if len(old.empty_slots_deg) == len(new.empty_slots_deg) else ())
