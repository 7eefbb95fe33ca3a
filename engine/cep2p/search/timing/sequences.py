"""Sequences of stops, which are what the optimiser times: see `tour.py` and `queues.py`.

The best amounts depend on the times, and a trellis needs them fixed. The two are parted by asking whether a
sequence can burn at most some fuel U. The answer to that fixes the amounts, whatever the times. A hub that
gives, for example, then has its spare fuel less U to hand over, and does best to hand it over as early as the
tanks allow. So each sequence builds a trellis *for U*, in which a path works if its times can burn at most U.

That includes times which burn some F under U. The trellis for U asks no more of those than the one for F
does: a hub that gives hands over less by every stop, one that takes is handed more, and a host's guests carry
less away. So a path that works for F works for every greater U.

Times are those at which exchanges start, as [sequence, stop], or [sequence, stop, option] in a trellis.
"""

from typing import NamedTuple, Protocol, Self

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.timing.amounts import Outcome
from cep2p.search.timing.ring import Exponent, Ring
from cep2p.search.timing.trellis import Trellis

_MOST_EXPONENT = 50  # stands for infinity: no tank holds e⁵⁰ times its satellite's dry mass
TIME_ROUNDING = 1e-9


class Step(NamedTuple):
    """A time may move by up to `reach` steps of this size, in periods, either way."""

    size: float
    reach: int = 1

    @property
    def shifts(self) -> Floats:
        """The smallest come first, so that they win a tie."""
        return self.size * np.array(sorted(range(-self.reach, self.reach + 1), key=abs))


class Stops(Protocol):
    """What `descent.py` needs of many sequences of one length."""

    def take(self, index: Ints) -> Self: ...

    def outcome(self, times: Floats, exponent: Exponent) -> Outcome:
        """At these times, with the best amounts."""

    def options(self, times: Floats, step: Step) -> Floats:
        """The times to try next."""

    def trellis(self, earliest: Floats, latest: Floats, fuel_kg: Floats, exponent: Exponent) -> Trellis:
        """For U = `fuel_kg`. Each option is an interval, and a leg gets the most time that its two allow."""


def grown(exponent: Floats) -> Floats:
    return np.exp(np.minimum(exponent, _MOST_EXPONENT))


def whole_laps_in(time: Floats, ahead: Floats) -> Floats:
    """The most of this time that a leg can use. It reaches a slot θ turns ahead after m − θ periods."""
    return np.floor(time + ahead + TIME_ROUNDING) - ahead


def nearest_whole_laps(ring: Ring, wanted: Floats, soonest: Floats, ahead: Floats) -> Floats:
    """The times stay as wanted if laps do not matter, or if there is hardly one for each leg and a leg may
    take any time."""
    if not ring.transfers.whole_laps:
        return wanted.copy()
    one_lap_each = soonest + (1 - ahead[:, :-1]).cumsum(axis=1)
    left_for_last = ring.duration - ring.docked - one_lap_each[:, -1:]
    spare_laps = np.floor(left_for_last + ahead[:, -1:] + 1e-11) - 1
    used = np.maximum.accumulate(np.maximum(np.round(wanted - one_lap_each), 0), axis=1)
    times = one_lap_each + np.minimum(used, np.maximum(spare_laps, 0))
    return times if ring.transfers.stepwise else np.where(spare_laps < 1, wanted, times)
