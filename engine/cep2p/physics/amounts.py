"""How much fuel to hand over at each exchange of a plan, so that the least is burned.

Every exchange brings in at least one satellite that has had none before, so the exchanges form trees.
Going backward through them, each satellite has a `_Worth`: how the total final mass of all that follows
grows with its present mass. That is concave and piecewise linear, and the best split of two pooled
tanks fills the steepest pieces first. For a pair this is the paper's Eq. 9-11.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cep2p.physics.fuel import FUEL_SLACK_KG, Bodies


class Handover(NamedTuple):
    """An exchange, and the share of its mass that each partner keeps over the leg that leads to it."""

    giver: int
    taker: int
    giver_keeps: float
    taker_keeps: float


class _Worth(NamedTuple):
    least_kg: float
    pieces: list[tuple[float, float]]  # (slope, length in kg), steepest first


class _Split(NamedTuple):
    newcomer: int
    other: int
    least_kg: float  # the newcomer's
    pooled_least_kg: float
    pieces: list[tuple[float, float, bool]]  # flagged where they are the newcomer's


class _Short(Exception):
    """Some tank cannot stay within its limits."""


def best_amounts(
    bodies: Bodies, handovers: Sequence[Handover], keeps_last: Mapping[int, float]
) -> list[float] | None:
    """One amount for each handover, or None if none will do.

    Each satellite's handovers are in the order in which it lives them. `keeps_last` is for final legs.
    """
    start, dry, least, full, _ = (each.tolist() for each in bodies)
    first = {who: number for number, each in reversed(list(enumerate(handovers))) for who in each[:2]}
    splits: list[_Split] = []
    try:
        worth = {
            who: _before(_Worth(least[who], [(1.0, full[who] - least[who])]), keeps_last.get(who, 1.0))
            for who in first
        }
        for number, (giver, taker, *keeps) in reversed(list(enumerate(handovers))):
            takes = first[taker] == number
            new, old = (taker, giver) if takes else (giver, taker)
            arrives_kg = start[new] * keeps[takes]
            if arrives_kg < dry[new]:
                return None
            own = _within(worth[new], *((arrives_kg, full[new]) if takes else (dry[new], arrives_kg)))
            theirs = _within(worth[old], dry[old], full[old])
            tagged = [(*each, False) for each in theirs.pieces], [(*each, True) for each in own.pieces]
            pieces = sorted(tagged[not takes] + tagged[takes], key=lambda each: -each[0])  # ties: the giver
            splits.append(_Split(new, old, own.least_kg, own.least_kg + theirs.least_kg, pieces))
            pooled = _Worth(splits[-1].pooled_least_kg - arrives_kg, [each[:2] for each in pieces])
            worth[old] = _before(_within(pooled, dry[old], full[old]), keeps[not takes])
            if first[old] == number:
                _within(worth[old], start[old], start[old])
    except _Short:
        return None
    return _poured(start, handovers, splits[::-1])


def _poured(mass: list[float], handovers: Sequence[Handover], splits: list[_Split]) -> list[float]:
    amounts = []
    for each, split in zip(handovers, splits, strict=True):
        mass[each.giver] *= each.giver_keeps
        mass[each.taker] *= each.taker_keeps
        left_kg, own_kg = mass[each.giver] + mass[each.taker] - split.pooled_least_kg, split.least_kg
        for _, length_kg, is_own in split.pieces:
            if left_kg <= 0:
                break
            own_kg += min(left_kg, length_kg) * is_own
            left_kg -= length_kg
        amounts.append(abs(own_kg - mass[split.newcomer]))
        mass[each.giver] -= amounts[-1]
        mass[each.taker] += amounts[-1]
    return amounts


def _before(worth: _Worth, keeps: float) -> _Worth:
    """The same worth at the start of a leg."""
    if keeps == 1:
        return worth
    if keeps <= 0:
        raise _Short
    return _Worth(worth.least_kg / keeps, [(slope * keeps, kg / keeps) for slope, kg in worth.pieces])


def _within(worth: _Worth, low_kg: float, high_kg: float) -> _Worth:
    pieces, at_kg = [], worth.least_kg
    for slope, length_kg in worth.pieces:
        if (inside_kg := min(at_kg + length_kg, high_kg) - max(at_kg, low_kg)) > 0:
            pieces.append((slope, inside_kg))
        at_kg += length_kg
    if max(worth.least_kg, low_kg) > min(at_kg, high_kg) + FUEL_SLACK_KG + 1e-13 * high_kg:
        raise _Short
    return _Worth(max(worth.least_kg, low_kg), pieces)
