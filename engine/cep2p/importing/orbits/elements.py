"""One object's mean elements, whichever format they came in."""

import calendar
import contextlib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sgp4.api import WGS72, Satrec

from cep2p.model import checks
from cep2p.model.errors import InputError, quoted

Floats = NDArray[np.float64]

_SGP4_EPOCH = datetime(1949, 12, 31, tzinfo=UTC)
_SGP4_EPOCH_JD = 2433281.5
_OTHER_THEORIES = {"4": "SGP4-XP", "5": "SDP8", "6": "special perturbations"}


class MeanElements(NamedTuple):
    """Angles are in degrees, the mean motion in revolutions a day and the drag term per Earth radius."""

    mean_motion: float
    eccentricity: float
    inclination: float
    node: float
    perigee: float
    anomaly: float
    drag: float


@dataclass(frozen=True)
class Elements:
    """`place` is where the record stands in its file. `catalogue` and `designator` may be empty."""

    name: str
    catalogue: str
    designator: str
    place: str
    epoch: datetime
    model: Any  # an sgp4 Satrec

    def state(self, moment: datetime) -> tuple[float, ...]:
        """TEME position and velocity in km and km/s; NaN if SGP4 fails, as it does after decay."""
        day, fraction = divmod((moment - _SGP4_EPOCH) / timedelta(1), 1)
        error, position, velocity = self.model.sgp4(_SGP4_EPOCH_JD + day, fraction)
        return (math.nan,) * 6 if error else (*position, *velocity)


class Fault(NamedTuple):
    name: str
    place: str
    cause: str


@dataclass
class Catalogue:
    """The records of a file: those that can be used, those that cannot, and remarks on the rest."""

    objects: list[Elements] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @contextlib.contextmanager
    def record(self, name: str, place: str) -> Iterator[None]:
        """An input error raised inside costs this record alone."""
        try:
            yield
        except InputError as error:
            self.faults.append(Fault(name, place, str(error)))


def sgp4_model(epoch: datetime, mean: MeanElements) -> Any:
    """Initialises SGP4 directly: its own readers accept garbage, and reject forms that catalogues use."""
    motion = checks.number("the mean motion", mean.mean_motion, 0.01, 20) * math.tau / 1440
    shape = checks.number("the eccentricity", mean.eccentricity, 0, 0.9999999)
    tilt = math.radians(checks.number("the inclination", mean.inclination, 0, 180))
    node, perigee, anomaly = (
        math.radians(checks.number(f"the {name}", getattr(mean, name), -361, 361))
        for name in ("node", "perigee", "anomaly")
    )
    days, drag = (epoch - _SGP4_EPOCH) / timedelta(1), checks.number("the drag term", mean.drag, -1e3, 1e3)
    model = Satrec()
    model.sgp4init(WGS72, "i", 0, days, drag, 0, 0, shape, perigee, tilt, anomaly, motion, node)
    return model


def require_sgp4(ephemeris_type: str) -> None:
    """Catalogues number SGP4 and its forerunners 0 to 3, and mostly write 0."""
    if ephemeris_type.upper() not in ("", "0", "1", "2", "3", "SGP", "SGP4", "SDP4", "SGP/SGP4"):
        theory = _OTHER_THEORIES.get(ephemeris_type)
        written = f"{ephemeris_type} ({theory})" if theory else quoted(ephemeris_type)
        raise InputError(f"its ephemeris type is {written}, which is not SGP4")


def since_new_year(year: int, day: float) -> timedelta:
    """From the start of the year to this day of it. The first day is day 1."""
    if not 1 <= day < 366 + calendar.isleap(year):
        raise InputError(f"its epoch is on day {int(day):03d} of {year}, and there is no such day")
    return timedelta(day - 1)


def tidy(value: object) -> str:
    """Text that can stand in a satellite's name."""
    words = "" if value is None else " ".join(str(value).split())
    return re.sub(r"[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "", words)[:70].strip()
