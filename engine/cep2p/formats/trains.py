"""A drift leg as thrust, coast and thrust, so that hundreds of burns can be told in three lines.

A drift leg has two transfers, one to its drift orbit and one back. A **train** is the burns of one transfer.
It has two in each revolution, half a revolution apart. A plan lists only burns, so the trains are found here.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from cep2p.flight.ledger import Entry
from cep2p.formats.words import amount, burn_time, counted, duration
from cep2p.model.plan import Burn, Leg

_BURNS_A_REVOLUTION = 2


@dataclass(frozen=True)
class Train:
    burns: tuple[Burn, ...]

    @property
    def start_s(self) -> float:
        return self.burns[0].time_s

    @property
    def end_s(self) -> float:
        return self.burns[-1].end_s

    @property
    def delta_v_m_s(self) -> float:
        return sum(each.delta_v_m_s for each in self.burns)

    @property
    def burns_text(self) -> str:
        """Such as "96 burns of 12 min"."""
        lengths_s = [each.duration_s for each in self.burns]
        longest = burn_time(max(lengths_s))
        each = longest if burn_time(min(lengths_s)) == longest else f"up to {longest}"
        return f"{counted(len(self.burns), 'burn')} of {each}"

    @property
    def text(self) -> str:
        """Such as "96 burns of 12 min over 3.1 days"."""
        return f"{self.burns_text} over {duration(self.end_s - self.start_s)}"


class Stage(NamedTuple):
    """The ledger's entries for one `train` of finite burns or, with none, for one impulse or exchange."""

    entries: Sequence[Entry]
    train: Train | None = None

    @property
    def first(self) -> Entry:
        return self.entries[0]

    @property
    def last(self) -> Entry:
        return self.entries[-1]


def has_finite_burns(leg: Leg) -> bool:
    return any(each.duration_s for each in leg.burns)


def trains(leg: Leg, period_s: float) -> list[Train]:
    """The leg's two trains, or one if nothing divides its burns."""
    second = _second_train(leg, period_s)
    if second == len(leg.burns):
        return [Train(leg.burns)]
    return [Train(leg.burns[:second]), Train(leg.burns[second:])]


def thrust_lines(leg: Leg, period_s: float) -> list[str]:
    """A leg of finite burns in words: a line for each train, and one for the coast between them."""
    both = trains(leg, period_s)
    lines = [f"thrust {each.text}, {amount(each.delta_v_m_s)} m/s" for each in both]
    if len(both) == 2:
        lines.insert(1, f"coast  {burn_time(both[1].start_s - both[0].end_s)}")
    return lines


def stages(entries: Sequence[Entry], period_s: float) -> Iterator[Stage]:
    """One satellite's whole ledger, with each train of finite burns gathered into one stage."""
    done = 0
    while done < len(entries):
        leg = entries[done].leg
        if leg and has_finite_burns(leg):
            for train in trains(leg, period_s):
                yield Stage(entries[done : done + len(train.burns)], train)
                done += len(train.burns)
        else:
            yield Stage(entries[done : done + 1])
            done += 1


def _second_train(leg: Leg, period_s: float) -> int:
    """The index of the first burn after the coast.

    Gaps inside a train are under half a period, so a wider one is the coast. A shorter coast comes after the
    revolution that leaves the satellite farthest from the ring, when its along-track ΔV sums to the most.
    """
    burns = leg.burns
    if not has_finite_burns(leg):
        return len(burns) // 2
    gaps_s = [after.time_s - before.end_s for before, after in pairwise(burns)]
    if max(gaps_s, default=0) >= period_s / 2:
        return gaps_s.index(max(gaps_s)) + 1
    sums_m_s = [0.0, *accumulate(each.along_track_m_s for each in burns)]
    revolution_ends = range(len(burns), 0, -_BURNS_A_REVOLUTION)
    return max(revolution_ends, key=lambda made: abs(sums_m_s[made]))
