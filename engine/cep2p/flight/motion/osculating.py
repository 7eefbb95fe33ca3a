"""Between a mean state and the true one: J2's short-period terms, to first order.

These are Brouwer's, in Lara's polar-nodal form, with the changes of the plane and of the argument of
latitude gathered into one small rotation. So nothing is singular on the equator or on a circle.
States are [position or velocity, axis, ...].
"""

import numpy as np

from cep2p.flight.motion.base import Floats, Polar, equation_of_centre, state_of
from cep2p.model.orbits import Oblateness

PASSES = 3  # each gains a factor of about J2


def polar_of(state: Floats) -> tuple[Polar, Floats]:
    """The state in its own plane, with no angle; and its radial, along-track and cross-track axes."""
    position, velocity = state
    radius = np.sqrt((position * position).sum(axis=0))
    up = position / radius
    radial = (up * velocity).sum(axis=0)
    level = velocity - radial * up
    along = np.sqrt((level * level).sum(axis=0))
    on = level / along
    normal = up[[1, 2, 0]] * on[[2, 0, 1]] - up[[2, 0, 1]] * on[[1, 2, 0]]
    return Polar(radius, 0 * radius, radial, along), np.array([up, on, normal])


def true_state(earth: Oblateness, polar: Polar, axes: Floats) -> Floats:
    """Its speed is set to give the mean orbit's energy exactly, which keeps its period right to J2²."""
    (radius, _, radial, along), (up, on, cosine) = polar, axes[:, 2]
    momentum = radius * along
    rectum = momentum * momentum
    kappa, sigma = rectum / radius - 1, momentum * radial  # e·cos f and e·sin f
    with np.errstate(invalid="ignore"):
        eta = np.sqrt(1 - kappa * kappa - sigma * sigma)
    centre = equation_of_centre(kappa, sigma, eta)
    small, bulge = -earth.j / (4 * rectum * rectum), 3 * cosine * cosine - 1
    even, odd = on * on - up * up, 2 * up * on  # sin²i times the cosine and the sine of 2u
    ratio = (1 + kappa) ** 2
    radius = radius + small * rectum * (bulge * (kappa / (1 + eta) + 2 * eta / (1 + kappa) + 1) - even)
    radial = radial + small / momentum * (2 * ratio * odd - bulge * sigma * (eta + ratio / (1 + eta)))
    along = momentum * (1 - small * ((3 + 4 * kappa) * even + 2 * sigma * odd)) / radius
    yaw = small * cosine * ((6 * centre + 4 * sigma) * up - (3 + 4 * kappa) * on)
    pitch = small * cosine * ((6 * centre + 8 * sigma) * on - (3 + 4 * kappa) * up)
    onward = 3 * bulge * centre + (0.5 + 2 * kappa) * odd
    onward = -small * (onward + 2 * sigma * (bulge * (1 + (2 + kappa) / (2 + 2 * eta)) - even))
    turned = np.array(
        [axes[0] + onward * axes[1] - pitch * axes[2], axes[1] - onward * axes[0] + yaw * axes[2]]
    )
    turned /= np.sqrt((turned * turned).sum(axis=1, keepdims=True))
    position, velocity = state_of(Polar(radius, 0 * radius, radial, along), turned)
    potential = (1 + earth.j / radius**2 * (0.5 - 1.5 * turned[0, 2] ** 2)) / radius
    square = 2 * (earth.energy(rectum / (eta * eta), eta, cosine) + potential)
    with np.errstate(invalid="ignore"):
        return np.array([position, velocity * np.sqrt(square / (velocity * velocity).sum(axis=0))])


def mean_state(earth: Oblateness, true: Floats, near: Floats, passes: int = PASSES) -> Floats:
    """The inverse of `true_state`, by fixed-point iteration from a guess."""
    for _ in range(passes):
        near = near + (true - true_state(earth, *polar_of(near)))
    return near
