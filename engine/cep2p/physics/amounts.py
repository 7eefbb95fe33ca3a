"""How much fuel to hand over at each exchange of a plan, so that the least is burned.

This is a linear programme, solved exactly by dynamic programming. Every exchange brings in a *newcomer*: a
satellite that has had no exchange before, so that its mass on arrival is known. So the exchanges form trees.

A satellite's *value function* V(m) is the greatest total final mass of itself and of all that it deals with
later, if its mass is now m. It is concave and piecewise linear. At the end of the mission V(m) = m, from the
satellite's least allowed mass to its greatest. Going backward in time:

    over a leg that keeps a share s of the mass    V(m) ← V(s·m)
    over an exchange with a newcomer of mass n     V(m) ← max of V(y) + W(m + n − y) over y

Here W is the newcomer's value function and y is the other's mass after the exchange. That maximum is a
supremal convolution: it has the pieces of both functions, steepest first. Going forward again, each exchange
pours the two masses into those pieces in that order. For a pair this is the paper's Eq. 9-11.
"""

from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import NamedTuple

from cep2p.physics.fuel import FUEL_SLACK_KG, Bodies

_RELATIVE_SLACK = 1e-13  # the rounding error of a heavy satellite's mass is more than `FUEL_SLACK_KG`


class Handover(NamedTuple):
    """An exchange, and the share of its mass that each partner keeps over the leg that leads to it."""

    giver: int
    taker: int
    giver_keeps: float
    taker_keeps: float


class _Value(NamedTuple):
    """A value function, but for a constant. It is defined from `least_kg` to the end of its last piece."""

    least_kg: float
    pieces: list[tuple[float, float]]  # (slope, length in kg), steepest first


class _Sharing(NamedTuple):
    """How the two partners of an exchange best share any total mass."""

    newcomer: int
    newcomer_least_kg: float
    total_least_kg: float
    pieces: list[tuple[float, float, int]]  # (slope, length in kg, whose it is), steepest first


class _Infeasible(Exception):
    """Some tank cannot stay within its limits."""


def best_amounts(
    bodies: Bodies, handovers: Sequence[Handover], keeps_last: Mapping[int, float]
) -> list[float] | None:
    """One amount for each handover, or None if none will do.

    Each satellite's handovers are in the order in which it lives them. `keeps_last` has the share of its mass
    that a satellite keeps over its final leg, if it has one.
    """
    try:
        sharings = _backward_pass(bodies, handovers, keeps_last)
    except _Infeasible:
        return None
    return _forward_pass(bodies.start_kg.tolist(), handovers, sharings)


def _backward_pass(
    bodies: Bodies, handovers: Sequence[Handover], keeps_last: Mapping[int, float]
) -> list[_Sharing]:
    """One sharing for each handover. Raises _Infeasible."""
    start_kg, dry_kg, least_kg, full_kg, _ = (each.tolist() for each in bodies)
    first_handover: dict[int, int] = {}
    for number, each in enumerate(handovers):
        first_handover.setdefault(each.giver, number)
        first_handover.setdefault(each.taker, number)

    values = {}
    for who in first_handover:
        at_end = _Value(least_kg[who], [(1.0, full_kg[who] - least_kg[who])])
        values[who] = _before_leg(at_end, keeps_last.get(who, 1.0))

    sharings = []
    for number in reversed(range(len(handovers))):
        giver, taker, giver_keeps, taker_keeps = handovers[number]
        # Fuel goes only from the giver to the taker, which limits the newcomer's mass on one side.
        if first_handover[taker] == number:
            newcomer, other = taker, giver
            other_keeps = giver_keeps
            arrives_kg = start_kg[taker] * taker_keeps
            taker_value = _restricted(values[taker], arrives_kg, full_kg[taker])
            giver_value = _restricted(values[giver], dry_kg[giver], full_kg[giver])
            newcomer_least_kg = taker_value.least_kg
        else:
            newcomer, other = giver, taker
            other_keeps = taker_keeps
            arrives_kg = start_kg[giver] * giver_keeps
            giver_value = _restricted(values[giver], dry_kg[giver], arrives_kg)
            taker_value = _restricted(values[taker], dry_kg[taker], full_kg[taker])
            newcomer_least_kg = giver_value.least_kg
        if arrives_kg < dry_kg[newcomer]:
            raise _Infeasible

        # The supremal convolution. The sort is stable, so on a tie the giver keeps its fuel.
        pieces = [(slope, length_kg, giver) for slope, length_kg in giver_value.pieces]
        pieces += [(slope, length_kg, taker) for slope, length_kg in taker_value.pieces]
        pieces.sort(key=itemgetter(0), reverse=True)
        total_least_kg = giver_value.least_kg + taker_value.least_kg
        sharings.append(_Sharing(newcomer, newcomer_least_kg, total_least_kg, pieces))

        on_arrival = _Value(total_least_kg - arrives_kg, [(slope, kg) for slope, kg, _ in pieces])
        values[other] = _before_leg(_restricted(on_arrival, dry_kg[other], full_kg[other]), other_keeps)
        if first_handover[other] == number:  # the root of a tree: its mass at the start must be allowed
            _restricted(values[other], start_kg[other], start_kg[other])
    return sharings[::-1]


def _forward_pass(
    mass_kg: list[float], handovers: Sequence[Handover], sharings: list[_Sharing]
) -> list[float]:
    """The amounts. `mass_kg` has each satellite's mass at the start, and is kept up to date."""
    amounts = []
    for handover, sharing in zip(handovers, sharings, strict=True):
        mass_kg[handover.giver] *= handover.giver_keeps
        mass_kg[handover.taker] *= handover.taker_keeps
        newcomer_kg = sharing.newcomer_least_kg
        left_kg = mass_kg[handover.giver] + mass_kg[handover.taker] - sharing.total_least_kg
        for _, length_kg, owner in sharing.pieces:
            if left_kg <= 0:
                break
            if owner == sharing.newcomer:
                newcomer_kg += min(left_kg, length_kg)
            left_kg -= length_kg
        amount_kg = abs(newcomer_kg - mass_kg[sharing.newcomer])
        mass_kg[handover.giver] -= amount_kg
        mass_kg[handover.taker] += amount_kg
        amounts.append(amount_kg)
    return amounts


def _before_leg(value: _Value, keeps: float) -> _Value:
    """V(s·m): the value function at the start of a leg that keeps a share s of the mass."""
    if keeps == 1:
        return value
    if keeps <= 0:
        raise _Infeasible
    return _Value(value.least_kg / keeps, [(slope * keeps, kg / keeps) for slope, kg in value.pieces])


def _restricted(value: _Value, low_kg: float, high_kg: float) -> _Value:
    """The part of a value function between two masses. Raises _Infeasible if there is none."""
    pieces = []
    at_kg = value.least_kg
    for slope, length_kg in value.pieces:
        inside_kg = min(at_kg + length_kg, high_kg) - max(at_kg, low_kg)
        if inside_kg > 0:
            pieces.append((slope, inside_kg))
        at_kg += length_kg
    least_kg = max(value.least_kg, low_kg)
    most_kg = min(at_kg, high_kg)
    if least_kg > most_kg + FUEL_SLACK_KG + _RELATIVE_SLACK * high_kg:
        raise _Infeasible
    return _Value(least_kg, pieces)
