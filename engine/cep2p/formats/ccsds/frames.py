"""A plan's times as UTC, and its states in EME2000."""

import numpy as np
from numpy.typing import ArrayLike

from cep2p.flight.paths import Floats, Ints, Paths
from cep2p.model.frames import DEFAULT_EPOCH, eme2000_to_teme
from cep2p.model.plan import Plan
from cep2p.model.scenario import Scenario


class Flight:
    """A plan's paths in space, as its burns alone would fly them."""

    def __init__(self, plan: Plan) -> None:
        self.scenario, self.paths = plan.scenario, Paths.of(plan, unbroken=True)
        self._axes = eme2000_to_teme(self.scenario.start) if self.scenario.is_in_teme else np.eye(3)

    def states(self, arc: Ints, times_s: Floats) -> Floats:
        """[time, 6]: position in km and velocity in km/s. Each time has its own arc."""
        position, velocity = (each.T @ self._axes for each in self.paths.states(arc, times_s))
        return np.hstack([position * self.scenario.radius_km, velocity * self.scenario.speed_m_s / 1000])


def utc(scenario: Scenario, times_s: ArrayLike) -> list[str]:
    """To the microsecond."""
    start = np.datetime64(scenario.start.replace(tzinfo=None), "us")
    elapsed = np.rint(np.atleast_1d(times_s) * 1e6).astype("timedelta64[us]")
    return np.datetime_as_string(start + elapsed).tolist()


def frame_text(scenario: Scenario) -> list[str]:
    """The defaults that stand in for what the scenario does not say."""
    notes = []
    if not scenario.epoch:
        notes.append(f"The scenario has no epoch: {DEFAULT_EPOCH:%Y-%m-%d %H:%M} UTC is assumed.")
    if not (scenario.plane or scenario.phases_are_longitudes):
        notes.append("The scenario has no plane: the equator is assumed, with phase 0 on the X axis.")
    return notes
