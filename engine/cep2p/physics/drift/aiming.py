"""From a leg's price to its burns: differential correction, by shooting from both ends.

Each transfer has five unknowns: its ΔV along the track, its stretch, its radial part, its turn, and the time
of its outer burn. `shooting.py` flies the first forward from the first slot, and the last backward from the
second. Both must reach the same drift orbit, so the ten unknowns z must bring to zero a *miss* m(z) in the
mean elements. Starting from the closed form of `price.py`, each step of Newton's method is the least change
that would do so:

    z ← z − Jᵀ·(J·Jᵀ + λ·I)⁻¹·m

Here J is the Jacobian of m, by forward differences, and λ is a small damping. A last *trim* then makes the
leg's ΔV its price, to rounding error, so that what is proven of prices holds of plans. No trim is more than
1.5% of the ΔV.
"""

from typing import NamedTuple

import numpy as np

from cep2p.model.orbits import Oblateness, SlotOrbits
from cep2p.physics.conics import Floats
from cep2p.physics.drift.course import DriftRing
from cep2p.physics.drift.geometry import TAU, SlotPairs
from cep2p.physics.drift.price import Hohmann, PricedLegs
from cep2p.physics.drift.shooting import Flight, Impulses, MeanOrbit
from cep2p.physics.drift.turning import AIMING_MARGIN
from cep2p.physics.legs import Flags

_MOST_STEPS = 12  # of each of the two Newton iterations
_SIZING_STEPS = 2  # each leaves a share of about e
# Unknowns and misses are both measured in the ΔV that they are worth, so these are shares of a leg's ΔV.
_MOST_MISS = 1e-6
_DIFFERENCE_STEP = 1e-6
_LONGEST_STEP = 0.5
_SETTLED = 1e-4  # after a step so small, the miss is about its square
_MOST_TRIMMED = 0.015
_PRICE_TOLERANCE = 1e-11
# The same for the cheapest legs, in ring speeds. A ΔV is a difference of speeds near 1, so its rounding error
# does not shrink with it.
_MISS_ROUNDING = 1e-13
_PRICE_ROUNDING = 2e-13
_LEAST_DIFFERENCED_DELTA_V = 1e-4

_DAMPING = 1e-7  # λ; without it J·Jᵀ is singular for a leg that does not turn
_TRIM_STEP = 1e-3  # for the slope of ΔV against the trim
_THRUST_ROUNDING = 1e-9  # the share by which a burn at full thrust is made longer
# These keep quotients finite.
_LEAST_CHANGE = 1e-300
_LEAST_RISE = 1e-30

_ONWARD = np.array([[1.0], [-1.0]])  # [first or last transfer, leg]: the way in time that each is flown


class _Aim(NamedTuple):
    """[..., first or last transfer, leg]: the unknowns z. All but the time are as in `shaping.py`."""

    along: Floats
    stretch: Floats
    radial: Floats
    turn: Floats
    anchor: Floats


_UNKNOWNS = len(_Aim._fields)
_ALONG = _Aim._fields.index("along")
_ANCHOR = _Aim._fields.index("anchor")
# [unknown, trial]: trial 0 is the aim itself, and trial n + 1 nudges unknown n of both transfers.
_NUDGED = np.eye(_UNKNOWNS, _UNKNOWNS + 1, 1)


class Window(NamedTuple):
    """[leg]: when it may be flown, and by a vehicle of what acceleration. That is inf for impulses."""

    opens: Floats
    closes: Floats
    acceleration: Floats


class Burns(NamedTuple):
    """[burn, first or last transfer, leg], from each slot inward. Those that are not `made` are padding."""

    start: Floats
    radial: Floats
    along: Floats
    cross: Floats
    duration: Floats
    speed: Floats  # of the satellite along its track, halfway through the burn
    made: Flags

    @property
    def sizes(self) -> Floats:
        return np.sqrt(self.radial**2 + self.along**2 + self.cross**2)

    @property
    def delta_v(self) -> Floats:
        return self.sizes.sum(axis=(0, 1))


def aimed(earth: Oblateness, ring: DriftRing, pairs: SlotPairs, priced: PricedLegs, window: Window) -> Burns:
    """The burns that bring each leg to its slot within its window, for its price.

    The legs must all have impulses, or all have arcs.
    """
    layout = _Layout(earth, pairs, priced, ring.perigee_rate(pairs))
    aim = _corrected(layout, priced)
    burns = layout.burns(aim)
    leverage = ring.leverage_rate(pairs) * (aim.anchor[1] - aim.anchor[0])
    return _within_thrust(_trimmed(burns, priced.delta_v, leverage, layout.has_arcs), window)


def is_priced(delta_v: Floats, price: Floats) -> Flags:
    """Whether a ΔV is the price, to rounding error."""
    return np.abs(delta_v - price) < _PRICE_ROUNDING + _PRICE_TOLERANCE * price


class _Layout:
    """What the price has fixed of each transfer: where its arcs lie from its outer burn, and their shares.

    Arrays are [burn, point of its arc, trial, first or last transfer, leg].
    """

    def __init__(self, earth: Oblateness, pairs: SlotPairs, priced: PricedLegs, perigee_rate: Floats) -> None:
        self._earth, self._transfers = earth, priced.transfers
        self._slots = SlotOrbits._make(map(np.stack, zip(pairs.start, pairs.end, strict=True)))
        self.has_arcs = bool(priced.transfers.width.any())
        self.slots_axis = self._slots.axis.mean(axis=0)
        self.is_eccentric = pairs.most_eccentricity > 0

        burn = np.arange(2 * int(np.ceil(priced.revolutions.max()))).reshape(-1, 1, 1, 1, 1)
        revolution, is_inner = np.divmod(burn, 2)
        self._side = 1 - 2 * is_inner
        fullness = np.clip(priced.revolutions - revolution, 0, 1)  # under 1 in the odd revolution
        self._share = fullness / priced.revolutions
        self._width = TAU * priced.transfers.width * fullness

        points, weights = np.polynomial.legendre.leggauss(3 if self.has_arcs else 1)
        self._weight = weights.reshape(-1, 1, 1, 1) / 2
        middle = TAU * revolution / (1 + perigee_rate) + np.pi * is_inner
        self._angle = _ONWARD * (middle + self._width / 2 * points.reshape(-1, 1, 1, 1))

    def flown(self, aim: _Aim) -> Flight:
        """Each unknown is [trial, first or last transfer, leg]."""
        sideways = self._share * (self._side + self._transfers.imbalance) / 2
        along = self._share * (aim.along + self._side * aim.stretch) / 2
        impulses = Impulses(self._angle, self._weight, sideways * aim.radial, along, sideways * aim.turn)
        return Flight(self._earth, self._slots, TAU * aim.anchor, _ONWARD, impulses)

    def burns(self, aim: _Aim) -> Burns:
        """Even with no width, these are burns in the frame that turns with the plane."""
        flight = self.flown(_Aim._make(each[None] for each in aim))
        duration = self._width[:, 0] * flight.time_per_radian / TAU
        start = flight.middles / TAU - duration / 2
        made = np.broadcast_to(self._share[:, 0] > 0, start.shape)
        radial, along, cross, speed = flight.true_burns()
        return Burns._make(each[:, 0] for each in (start, radial, along, cross, duration, speed, made))


def _corrected(layout: _Layout, priced: PricedLegs) -> _Aim:
    """Newton's method on the miss."""
    transfers, price = priced.transfers, priced.delta_v
    speeds = Hohmann.to(priced.radius)
    # The two burns of a Hohmann transfer are not quite equal, which is a small stretch. A train's are.
    unequal = np.where(priced.revolutions > 1, 0, speeds.outer - speeds.inner)
    along, stretch = _ONWARD * (speeds.outer + speeds.inner), transfers.stretch + _ONWARD * unequal
    aim = np.array(_Aim(along, stretch, transfers.radial, transfers.turn, priced.anchors))

    halfway = TAU * priced.anchors.mean(axis=0)
    # On an ellipse a stretch changes the orbit's size too. That is mended first, because over a long drift it
    # would become a miss of whole turns, which cannot be told from none.
    for _ in range(_SIZING_STEPS if layout.is_eccentric.any() else 0):
        flight = layout.flown(_Aim(*aim[:, None]))
        too_high = flight.drift_orbit(halfway).axis[0] - priced.radius * layout.slots_axis
        aim[_ALONG] -= _ONWARD * too_high / (2 * priced.radius**1.5)

    unit, weight = _scales(layout, priced)
    step = _DIFFERENCE_STEP * np.maximum(price, _LEAST_DIFFERENCED_DELTA_V)
    # An outer burn moves inward by no more than the margin, and outward by no more than its wait.
    limits = np.sort(
        [priced.anchors - _ONWARD * transfers.wait, priced.anchors + _ONWARD * AIMING_MARGIN], axis=0
    )

    for _ in range(_MOST_STEPS):
        trials = aim[:, None] + _NUDGED[..., None, None] * (unit * step)[:, None]
        flight = layout.flown(_Aim(*trials))
        miss, nudged = _misses(flight.drift_orbit(halfway))
        miss, nudged = miss * weight, nudged * weight[:, None, None]
        if (np.abs(miss) < _MOST_MISS * price + _MISS_ROUNDING).all():
            break
        change = _least_change((nudged - miss[:, None, None]) / step, miss)
        largest = np.maximum(np.abs(change).max(axis=(0, 1)), _LEAST_CHANGE)
        aim -= unit * change * np.minimum(1, _LONGEST_STEP * price / largest)

        # A time that reaches its limit is held there from now on.
        held = np.clip(aim[_ANCHOR], *limits)
        unit[_ANCHOR] = np.where(held == aim[_ANCHOR], unit[_ANCHOR], 0)
        aim[_ANCHOR] = held
        if (largest < _SETTLED * price).all():
            break
    return _Aim(*aim)


def _misses(orbits: MeanOrbit) -> tuple[Floats, Floats]:
    """From drift orbits [trial, first or last transfer, leg]: the miss [element, leg], and the misses
    [element, unknown, transfer, leg] when just one unknown of one transfer is nudged."""

    def take(trials: slice, transfer: int) -> MeanOrbit:
        return MeanOrbit._make(each[..., trials, transfer, :] for each in orbits)

    every, plain = slice(None), slice(1)
    first_nudged = take(every, 0).miss(take(plain, 1))
    last_nudged = take(plain, 0).miss(take(every, 1))
    return first_nudged[:, 0], np.stack([first_nudged[:, 1:], last_nudged[:, 1:]], axis=2)


def _scales(layout: _Layout, priced: PricedLegs) -> tuple[Floats, Floats]:
    """[unknown, transfer, leg]: the change that is worth a unit of ΔV, or 0 for one that is not to change.
    [element, leg]: the ΔV that a unit of miss is worth, or 0 for a miss that is not to be mended."""
    transfers, price = priced.transfers, priced.delta_v
    ones = np.ones(transfers.turn.shape)
    turns = np.where(transfers.turn.any(axis=0), 1.0, 0.0)
    # Impulses between circles need no radial part.
    radial = np.where(layout.is_eccentric | layout.has_arcs, ones, 0)
    # Moving a burn by δt swings its line by 2π·δt, which is worth that share of the ΔV. Only a transfer that
    # waits has room to move.
    anchor = np.sign(transfers.wait) / (TAU * price)
    unit = np.array(_Aim(ones, ones, radial, turns * ones, anchor))
    # A radian of phase is 1/2π turns, and θ turns in t periods cost ⅔·θ/t.
    phase = 1 / (3 * np.pi * (priced.anchors[1] - priced.anchors[0]))
    half = ones[0] / 2  # of a change in size or in shape
    return unit, np.array([phase, half, turns, turns, turns, half, half, half])


def _least_change(slopes: Floats, miss: Floats) -> Floats:
    """[unknown, transfer, leg]: Jᵀ·(J·Jᵀ + λ·I)⁻¹·m, from `slopes` [element, unknown, transfer, leg] and
    `miss` [element, leg]."""
    jacobian = slopes.reshape(len(miss), 2 * _UNKNOWNS, -1).transpose(2, 0, 1)  # [leg, element, unknown]
    transposed = jacobian.swapaxes(1, 2)
    normal = jacobian @ transposed + _DAMPING * np.eye(len(miss))
    change = transposed @ np.linalg.solve(normal, miss.T[..., None])  # [leg, unknown, 1]
    return change[..., 0].T.reshape(slopes.shape[1:])


def _trimmed(burns: Burns, price: Floats, leverage: Floats, has_arcs: bool) -> Burns:
    """Scales the turns, and then, if that is not enough, what the last transfer does in its plane.

    They come in that order because a miss in the orbit's size grows into one in phase. For the same reason
    the first transfer is left alone in its plane. A small turn has little effect on the ΔV, so the turns may
    use only their own share of the limit.
    """

    def as_flown(burns: Burns) -> Burns:
        return burns if has_arcs else _as_impulses(burns)

    def scaled(burns: Burns, in_plane: Floats, cross: Floats, most_change: Floats) -> Burns:
        """Newton's method on one number for each leg. The two weights are [transfer, leg]."""

        def with_trim(trim: Floats) -> Burns:
            factor = 1 + trim * in_plane
            radial, along = burns.radial * factor, burns.along * factor
            return burns._replace(radial=radial, along=along, cross=burns.cross * (1 + trim * cross))

        most_trim = most_change / np.maximum(_difference(with_trim(np.ones(len(price))), burns), _LEAST_RISE)
        trim = np.zeros(len(price))
        for _ in range(_MOST_STEPS):
            delta_v, nudged = (as_flown(with_trim(each)).delta_v for each in (trim, trim + _TRIM_STEP))
            change = (delta_v - price) * _TRIM_STEP / np.maximum(nudged - delta_v, _LEAST_RISE)
            wanted = np.where(is_priced(delta_v, price), trim, np.clip(trim - change, -most_trim, most_trim))
            if (wanted == trim).all():
                break
            trim = wanted
        return with_trim(trim)

    none, ones = np.zeros(len(price)), np.ones(len(price))
    # The first turn moves the node too, by the leverage of `NeededTurn`, so on a long leg it is trimmed less.
    turns = np.array([1 / (1 + leverage**2), ones])
    turned = scaled(burns, none, turns, _MOST_TRIMMED * np.abs(burns.cross).sum(axis=(0, 1)))
    left = np.maximum(_MOST_TRIMMED * price - _difference(turned, burns), 0)
    return as_flown(scaled(turned, np.array([none, ones]), none, left))


def _difference(one: Burns, other: Burns) -> Floats:
    """[leg]: the ΔV of the changes from one set of burns to the other."""
    changes = {part: getattr(one, part) - getattr(other, part) for part in ("radial", "along", "cross")}
    return one._replace(**changes).delta_v


def _as_impulses(burns: Burns) -> Burns:
    """An impulse is given in the frame before it. If it turns the plane by c, and takes the speed from v₁ to
    v₂, it is v₂·sin c across the track and v₂·cos c − v₁ along it."""
    turn = burns.cross / burns.speed
    after = burns.speed + burns.along / 2
    along = burns.along - 2 * after * np.sin(turn / 2) ** 2  # which subtracts no nearly equal numbers
    return burns._replace(along=along, cross=after * np.sin(turn))


def _within_thrust(burns: Burns, window: Window) -> Burns:
    """A burn that the aiming has made too big for its arc is lengthened, about its middle."""
    duration = np.maximum(burns.duration, burns.sizes / window.acceleration * (1 + _THRUST_ROUNDING))
    start = burns.start - (duration - burns.duration) / 2
    start = np.clip(start, window.opens, window.closes - duration)
    return burns._replace(start=start, duration=duration)
