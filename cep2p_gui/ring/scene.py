"""What a picture of the orbit shows."""

from dataclasses import dataclass
from typing import Literal

from cep2p.facade.model import Scenario
from cep2p_gui.models.film import Film

View = Literal["diagram", "rotating", "inertial"]


@dataclass(frozen=True)
class Scene:
    """A `stale` film belongs to an earlier scenario: its arrows are greyed and nothing else of it is used."""

    scenario: Scenario
    film: Film | None = None
    stale: bool = False
    view: View = "diagram"
    maneuver: int | None = None
    satellites: frozenset[int] = frozenset()
    slots: frozenset[int] = frozenset()
    notice: tuple[str, str] | None = None  # a heading and a text, for the middle of the ring
    legend: bool = True

    @property
    def current(self) -> Film | None:
        return None if self.stale else self.film


def notice_for(scenario: Scenario, film: Film | None) -> tuple[str, str] | None:
    """What to say in place of arrows, given the current film if there is one."""
    if not scenario.satellites:
        return (
            "An empty orbit",
            "Double-click the ring to add a satellite, or choose File → New constellation.",
        )
    if film is None or film.trips or film.plan.status == "unknown":
        return None
    if film.plan.found:
        return (
            "Nothing needs doing",
            "Every satellite has its minimum fuel. Drag a gauge below its mark to see a plan.",
        )
    return "No plan is possible", film.plan.reason or ""
