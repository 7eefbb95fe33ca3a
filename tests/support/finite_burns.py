"""Plans with finite burns, built from first-order theory and the rocket equation, without the planner."""

import math

import cep2p
from cep2p.model.plan import Burn, Leg, Maneuver
from support.fleets import visit, with_satellite


def train(scenario, start, count, width, along, radial=0.0, cross=0.0, apart=0.5):
    """Burns of `width` periods, `apart` periods apart. `along` is the ΔV of even burns and of odd ones, and
    the other parts change sign from each to the next."""
    period_s = scenario.period_s
    return [
        Burn(
            (start + n * apart) * period_s,
            radial * (-1) ** n,
            along[n % 2],
            cross * (-1) ** n,
            width * period_s,
        )
        for n in range(count)
    ]


def plan_of(scenario, forward, back):
    """The first satellite flies `forward` to the second, gives it 1.5 kg in mid-mission, and flies `back`."""
    donor, receiver = scenario.satellites[:2]
    mass_kg, legs = donor.dry_mass_kg + donor.fuel_kg, []
    slots = donor.phase_deg, receiver.phase_deg
    for trip, route, burns in ("forward", slots, forward), ("return", slots[::-1], back):
        delta_v = sum(math.hypot(x.radial_m_s, x.along_track_m_s, x.cross_track_m_s) for x in burns)
        fuel_kg = mass_kg * (1 - math.exp(-delta_v / (9.80665 * donor.isp_s)))
        legs.append(Leg(donor.name, trip, *route, delta_v, fuel_kg, tuple(burns)))
        mass_kg -= fuel_kg + 1.5
    start_s, end_s = ((scenario.duration_periods + each) / 2 * scenario.period_s for each in (-0.1, 0.1))
    maneuver = Maneuver(donor.name, receiver.name, receiver.phase_deg, 1.5, start_s, end_s, tuple(legs))
    return cep2p.Plan(scenario, "p2p", "exact", "feasible", (maneuver,))


def geostationary_visit(eccentricity=0.0, width=0.25, **donor):
    """A donor of 1,000 kg goes 10° ahead in 10 periods, from a circle to its host's shape, and comes home.

    Each transfer is four burns, and the two are 8 revolutions apart, in a time t. So each takes a ΔV of
    v·θ/(3·2π·t). A burn of ΔV along the track adds 2·ΔV/v·sin α/α to the eccentricity, toward its middle,
    where α is half of its arc. Each of the four pairs of such burns also loses a phase of 3π·ΔV/v, which the
    drift makes up. The first burn of each leg is over the host's perigee.
    """
    scenario = with_satellite(visit(35786, (0, 0), 10, 11, start_deg=0), 0, **donor)
    scenario = with_satellite(scenario, 1, eccentricity=eccentricity, perigee_deg=90)
    shape = scenario.speed_m_s * eccentricity / 2 / 8 * (math.pi * width) / math.sin(math.pi * width)

    def leg(first_middle, sign):
        start, periods = first_middle - width / 2, 8 - sign * 10 / 360
        drift = (
            (scenario.speed_m_s * math.radians(10) + 4 * 3 * math.pi * shape)
            / (3 * 2 * math.pi * periods)
            / 4
        )
        leave = train(scenario, start, 4, width, [sign * (shape - drift), sign * (-shape - drift)])
        arrive = train(scenario, start + periods, 4, width, [sign * (shape + drift), sign * (drift - shape)])
        return leave + arrive

    return plan_of(scenario, leg(0.25, 1), leg(12.25 - 10 / 360, -1))
