"""What a picture of the orbit shows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from cep2p.facade.flight import MeanPaths
from cep2p.facade.model import Satellite, Scenario
from cep2p.facade.text import words
from cep2p_gui.models.film import Film, fleet_for, lacks_fuel_data
from cep2p_gui.ring.layout import Layout, is_bunched

View = Literal["diagram", "rotating", "inertial"]

_LARGE_FLEET = 24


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
    even: bool | None = None  # whether to space the satellites evenly; by default, if they would overlap
    held: Layout | None = None  # a layout to keep to, during a drag
    dim: bool | None = None  # whether to dim those that take no part; by default, in a large fleet

    @cached_property
    def fleet(self) -> tuple[Satellite, ...]:
        return fleet_for(self.scenario, self.film)

    @cached_property
    def is_even(self) -> bool:
        if self.held:
            return self.held.is_even
        return self.view != "inertial" and (is_bunched(self.scenario) if self.even is None else self.even)

    @property
    def dims(self) -> bool:
        return len(self.scenario.satellites) > _LARGE_FLEET if self.dim is None else self.dim

    @property
    def current(self) -> Film | None:
        return None if self.stale else self.film

    @property
    def mean_paths(self) -> MeanPaths | None:
        """Those that are drawn, if any are. The inertial view is to scale, and has the true paths."""
        return self.film.mean_paths if self.film and self.view != "inertial" else None


def notice_for(scenario: Scenario, film: Film | None) -> tuple[str, str] | None:
    """What to say in place of arrows, given the current film if there is one."""
    if not scenario.satellites:
        return (
            "An empty orbit",
            "Double-click the ring to add a satellite, or choose File → New constellation.",
        )
    if film is None or film.trips or film.plan.status == "unknown":
        return None
    if lacks_fuel_data(film.plan):
        return (
            "No fuel data yet",
            "Orbital elements carry none. Paste a table of masses and fuel, or drop its file here.",
        )
    if film.plan.found and film.plan.life_years is not None:
        return "Nothing needs doing", words.idle_text(film.plan).removeprefix(
            "Nothing needs doing: "
        ).capitalize()
    if film.plan.found and scenario.has_usages:
        return "How long should it live?", "Press Longest life, or give a number of years under Mission."
    if film.plan.found:
        return (
            "Nothing needs doing",
            "Every satellite has its minimum fuel. Drag a gauge below its mark to see a plan.",
        )
    return "No plan is possible", film.plan.reason or ""
