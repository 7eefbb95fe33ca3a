"""One object's mean elements, whichever format they came in."""

import calendar
import contextlib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from sgp4.api import WGS72, Satrec

from cep2p.importing.tables.grids import MOST_RECORDS
from cep2p.model import checks
from cep2p.model.errors import InputError, quoted
from cep2p.model.scenario import Scenario

Floats = NDArray[np.float64]

_SGP4_EPOCH = datetime(1949, 12, 31, tzinfo=UTC)
_SGP4_EPOCH_JD = 2433281.5
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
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


class Orbit(Protocol):
    """`radius_km` is Brouwer's mean semi-major axis. With `is_mean`, its states hold no short-period
    terms."""

    @property
    def radius_km(self) -> float: ...

    @property
    def eccentricity(self) -> float: ...

    @property
    def is_mean(self) -> bool: ...

    def state(self, moment: datetime) -> tuple[float, ...]:
        """TEME position and velocity in km and km/s; NaN if it cannot be propagated, as after decay."""


class Sgp4Orbit(Satrec):  # type: ignore[misc]
    is_mean = False

    @property
    def radius_km(self) -> float:
        """An element set's mean motion is Kozai's, which already holds part of J2. The radius that it would
        give differs from Brouwer's by up to 7 km, and the slots are flown as Brouwer's."""
        return float(self.a * self.radiusearthkm)

    @property
    def eccentricity(self) -> float:
        return float(self.ecco)

    def state(self, moment: datetime) -> tuple[float, ...]:
        day, fraction = divmod((moment - _SGP4_EPOCH) / timedelta(1), 1)
        error, position, velocity = self.sgp4(_SGP4_EPOCH_JD + day, fraction)
        return (math.nan,) * 6 if error else (*position, *velocity)


@dataclass(frozen=True)
class Elements:
    """`place` is where the record stands in its file, and `row` its number there if that is a fleet table.
    `catalogue` and `designator` may be empty. `has_shape` is false if the record does not say where its
    perigee is, so that it must be imported as a circle."""

    name: str
    catalogue: str
    designator: str
    place: str
    epoch: datetime
    model: Orbit
    row: int | None = None
    has_shape: bool = True

    def state(self, moment: datetime) -> tuple[float, ...]:
        return self.model.state(moment)


class Fault(NamedTuple):
    name: str
    place: str
    cause: str


@dataclass
class Catalogue:
    """The records of a file: those that can be used, those that cannot, and remarks on the rest.

    `ring` is the one that they were exported from, if they say so. `is_dated` is false for a table with no
    epoch.
    """

    objects: list[Elements] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    ring: Scenario | None = None
    is_dated: bool = True

    def add(self, other: "Catalogue", file: str) -> None:
        """Those of another file, each with that file's name in its place."""
        self.objects += [replace(each, place=f"{file} {each.place}".strip()) for each in other.objects]
        self.faults += [each._replace(place=f"{file} {each.place}".strip()) for each in other.faults]
        self.notes += [f"{file}: {each}" if file else each for each in other.notes]
        check_count(len(self.objects) + len(self.faults))

    @contextlib.contextmanager
    def record(self, name: str, place: str) -> Iterator[None]:
        """An input error raised inside costs this record alone."""
        try:
            yield
        except InputError as error:
            self.faults.append(Fault(name, place, str(error)))


def check_count(records: int) -> None:
    if records > MOST_RECORDS:
        raise InputError(f"there are more than {MOST_RECORDS:,} records, which is the limit")


def sgp4_model(epoch: datetime, mean: MeanElements) -> Sgp4Orbit:
    """Initialises SGP4 directly: its own readers accept garbage, and reject forms that catalogues use."""
    motion = checks.number("the mean motion", mean.mean_motion, 0.01, 20) * math.tau / 1440
    shape = checks.number("the eccentricity", mean.eccentricity, 0, 0.9999999)
    tilt = math.radians(checks.number("the inclination", mean.inclination, 0, 180))
    node, perigee, anomaly = (
        math.radians(checks.number(f"the {name}", getattr(mean, name), -361, 361))
        for name in ("node", "perigee", "anomaly")
    )
    days, drag = (epoch - _SGP4_EPOCH) / timedelta(1), checks.number("the drag term", mean.drag, -1e3, 1e3)
    model = Sgp4Orbit()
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


def epoch_from(field: str, text: str) -> datetime:
    """By calendar date, by day of the year, or as STK and GMAT write it: 10 Apr 2026 12:00:00.000. Second 60
    is read as the start of the next minute."""
    text, leaps = re.subn(r"(?<=\d\d:\d\d:)60", "59", text.upper())
    later = timedelta(seconds=leaps)
    if by_day := re.fullmatch(r"(\d{4})-(\d{3})([T ].*)?", text):
        later += since_new_year(int(by_day[1]), int(by_day[2]))
        text = f"{by_day[1]}-01-01{by_day[3] or ''}"
    elif (by_month := re.fullmatch(r"(\d\d?)[ -](\w{3})[ -](\d{4})( .*)?", text)) and by_month[2] in _MONTHS:
        day, month, year, time = by_month.groups("")
        text = f"{year}-{_MONTHS.index(month) + 1:02d}-{day:0>2}{time}"
    return checks.instant(field, re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", text)) + later


def tidy(value: object) -> str:
    """Text that can stand in a satellite's name."""
    words = "" if value is None else " ".join(str(value).split())
    return re.sub(r"[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "", words)[:70].strip()
