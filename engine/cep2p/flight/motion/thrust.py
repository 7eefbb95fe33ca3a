"""Finite burns under J2, by variation of parameters and Picard–Chebyshev iteration.

A burn is cut into *pieces* of at most half a period, and a *run* is some pieces that one satellite flies in
turn, with coasts between them. The mean equinoctial elements x of a run obey

    x(t) = x(t₀) + ∫ (S(x) + G(x)·f) dt

where S holds J2's secular rates, f is the acceleration, and G is the change of the mean elements for each
unit of impulse on the true state. G·f is Gauss's variational equations, with J2's short-period terms in them.

Picard's method puts a guess of x(t) into the right side, and takes the left side as the next guess. Here x is
held at the Chebyshev nodes of every piece, and the integral is a cumulative sum. So each iteration treats all
the pieces of all the runs at once. S only turns the shape and the tilt, so those are summed in frames that
turn with them, and a coast of any length is exact.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.polynomial import chebyshev

from cep2p.flight.motion.base import Complexes, Floats, Ints, wrapped
from cep2p.flight.motion.equinoctial import Elements, phasor
from cep2p.model.orbits import Oblateness

Numbers = TypeVar("Numbers", Floats, Complexes)

# Over half a period, a series of n terms follows a sinusoid to about 4·(π/4)ⁿ ÷ n! of its size, which for
# eight is 1.4·10⁻⁵.
LONGEST_PIECE = np.pi
TERMS = 8
# An error in the axis becomes an error in the longitude that grows with time, so a longer run takes more
# iterations. Runs of this many pieces take three or four.
LONGEST_RUN = 64

# G is a difference quotient for an impulse of this size. Its error is about as large, and rounding adds less.
_PROBE = 1e-7
# When no element moves by more than this, G is right to about this share of itself.
_SETTLED = 1e-5
_MOST_ITERATIONS = 50  # a run that has not settled by then gives NaN, which no check passes

_NODES = chebyshev.chebpts2(TERMS)  # from −1 at a piece's start to 1 at its end
_SHARES = (_NODES + 1) / 2  # of the piece that has passed at each node
# [term, node]: from values at the nodes to their series.
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, TERMS - 1))
# [node, node]: from values at the nodes to their integral up to each node, in a piece of length 1.
_TO_INTEGRAL = chebyshev.chebvander(_NODES, TERMS) @ chebyshev.chebint(_TO_SERIES, lbnd=-1, scl=0.5)


class Pieces(NamedTuple):
    """[piece]: those of a run lie together, in order."""

    run: Ints
    place: Ints  # in its run, from 0
    coast: Floats  # the time from the end of the piece before, or from the start of the run
    span: Floats
    change: Floats  # [radial, along-track or cross-track, piece]: the ΔV


class Flown(NamedTuple):
    before: Elements  # [piece]: as it starts
    after: Elements  # [piece]: as it ends
    series: Floats  # [term, element, piece]: of what the thrust has added to a coast from `before`


def flown(earth: Oblateness, starts: Elements, pieces: Pieces) -> Flown:
    """`starts` is [run]."""
    with np.errstate(all="ignore"):  # a burn that escapes gives NaN
        nodes = _settled(earth, starts.take(pieces.run), pieces).rows()  # [element, node, piece]
    before = Elements.from_rows(nodes[:, 0])
    coasting = before.coasted(before.turning(earth), _SHARES[:, None] * pieces.span)
    coasting = coasting._replace(axis=np.broadcast_to(before.axis, coasting.longitude.shape))
    series = _TO_SERIES @ (nodes - coasting.rows())
    return Flown(before, Elements.from_rows(nodes[:, -1]), series.swapaxes(0, 1))


def added(series: Floats, share: Floats) -> Floats:
    """[element, sample]: the sum of each `Flown.series` when this share of its piece has passed."""
    return np.asarray(chebyshev.chebval(2 * share - 1, series, tensor=False))


def most_added(series: Floats) -> Floats:
    """[element, piece]: a bound on the size of that sum, since no Chebyshev polynomial exceeds 1."""
    return np.asarray(np.abs(series).sum(axis=0))


def _settled(earth: Oblateness, start: Elements, pieces: Pieces) -> Elements:
    """[node, piece]. `start` is [piece]: the elements at the start of its run. The first guess is a coast."""
    elapsed = _over_time(np.ones((TERMS, len(pieces.run))), pieces)
    turning = start.turning(earth)
    guess = start.coasted(turning, elapsed)
    guess = guess._replace(axis=np.broadcast_to(start.axis, elapsed.shape))
    perigee_turn = phasor(turning.perigee * elapsed)
    node_turn = phasor(turning.node * elapsed)
    for _ in range(_MOST_ITERATIONS):
        effect = _effect_of_thrust(earth, guess, pieces.change)
        unturned = Elements(
            axis=start.axis + _summed(effect.axis, pieces),
            shape=start.shape + _summed(effect.shape * perigee_turn.conj(), pieces),
            tilt=start.tilt + _summed(effect.tilt * node_turn.conj(), pieces),
            longitude=start.longitude + _summed(effect.longitude, pieces),
        )
        turning = unturned.turning(earth)  # this depends only on the sizes of the shape and the tilt
        perigee_turn = phasor(_over_time(turning.perigee, pieces))
        node_turn = phasor(_over_time(turning.node, pieces))
        better = Elements(
            axis=unturned.axis,
            shape=unturned.shape * perigee_turn,
            tilt=unturned.tilt * node_turn,
            longitude=unturned.longitude + _over_time(turning.longitude, pieces),
        )
        is_moving = np.abs(better.rows() - guess.rows()).max(axis=(0, 1)) > _SETTLED  # [piece]
        if not is_moving.any():
            return better
        guess = better
    return Elements.from_rows(np.where(is_moving, np.nan, guess.rows()))


def _effect_of_thrust(earth: Oblateness, elements: Elements, change: Floats) -> Elements:
    """[node, piece]: G·ΔV, or what the piece's whole ΔV would do if it did all as it does at that node."""
    probes = np.maximum(np.linalg.norm(change, axis=0), _PROBE) / _PROBE  # that add up to the ΔV
    elements = elements._replace(longitude=wrapped(elements.longitude))  # so that it keeps its digits
    after = elements.kicked(earth, (change / probes)[:, None], passes=1)
    return Elements(
        axis=(after.axis - elements.axis) * probes,
        shape=(after.shape - elements.shape) * probes,
        tilt=(after.tilt - elements.tilt) * probes,
        longitude=wrapped(after.longitude - elements.longitude) * probes,
    )


def _over_time(rate: Floats, pieces: Pieces) -> Floats:
    """[node, piece]: the integral of a secular rate from the start of the run, through burns and coasts."""
    coasting_rate = rate[0]  # a coast has the rate with which the next piece begins
    in_coasts = _cumulative(coasting_rate * pieces.coast, pieces)
    return in_coasts + _summed(rate * pieces.span, pieces)


def _summed(effect: Numbers, pieces: Pieces) -> Numbers:
    """[node, piece]: the integral from the start of the run, with each piece counted as of length 1."""
    within = _TO_INTEGRAL @ effect
    whole = within[-1]
    return np.asarray(_cumulative(whole, pieces) - whole + within)


def _cumulative(values: Numbers, pieces: Pieces) -> Numbers:
    """[piece]: the sum over the pieces of its run, up to and including itself."""
    table = np.zeros((pieces.run[-1] + 1, pieces.place.max() + 1), values.dtype)
    table[pieces.run, pieces.place] = values
    return np.asarray(table.cumsum(axis=1)[pieces.run, pieces.place])
