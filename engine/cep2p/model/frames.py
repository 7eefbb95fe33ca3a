"""How the Earth and the usual inertial frames lie at a given time.

A scenario's planes are in TEME, the frame of SGP4: the true equator of the date, with the mean equinox.
UTC stands in for the other time scales. That turns the Earth by under 0.004°, and the axes by 0.0002″.
"""

import math
from datetime import UTC, datetime, timedelta

import erfa
import numpy as np
from numpy.typing import NDArray

J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)
DEFAULT_EPOCH = J2000  # for a scenario that has none
SIDEREAL_DAY_S = 86164.0905


def julian_date(moment: datetime) -> tuple[float, float]:
    """In two parts, as ERFA takes it."""
    return erfa.DJ00, (moment - J2000) / timedelta(1)


def greenwich_deg(moment: datetime) -> float:
    """The angle from TEME's X axis to the meridian of Greenwich: the mean sidereal time of IAU 1982."""
    return math.degrees(erfa.gmst82(*julian_date(moment)))


def eme2000_to_teme(moment: datetime) -> NDArray[np.float64]:
    """The rotation, by IAU 1976 precession, IAU 1980 nutation and the equation of the equinoxes."""
    date = julian_date(moment)
    return erfa.rz(erfa.eqeq94(*date), erfa.pnm80(*date))
