"""Scenarios for tests."""

import json
import random
from dataclasses import replace
from pathlib import Path

import cep2p
from cep2p.model.orbits import Slot
from cep2p.model.phases import slots_between
from cep2p.physics.models import model_for

FIXTURES = Path(__file__).parents[1] / "fixtures"
FLEETS = Path(__file__).parents[1] / "benchmarks" / "fleets"
# From full enumeration of all maneuvers, solved with HiGHS.
OPTIMA = json.loads((FIXTURES / "optima.json").read_text())
BRACKETS = json.loads((FIXTURES / "brackets.json").read_text())
# The fuel of plain plans, from enumerated groups and annealed tours, to four decimals.
PLAIN_TOURS = json.loads((FIXTURES / "plain-tours.json").read_text())
# Bounds and best fuels from the search at commit 1caf5c0, to four decimals.
BELTS = json.loads((FIXTURES / "belts.json").read_text())
PAPER = [f"c{number}" for number in range(1, 8)]


def fleet(source, /, **changes):
    return replace(cep2p.load(source if source in cep2p.examples() else FLEETS / f"{source}.json"), **changes)


def transfers_of(scenario, slots_deg=None):
    """Its transfer model, with the slots numbered in order of phase unless others are given."""
    slots = [Slot.at(each, scenario) for each in slots_deg or scenario.slots_deg]
    return model_for(scenario, slots, scenario.satellites)


def with_satellite(scenario, index, **changes):
    satellites = list(scenario.satellites)
    satellites[index] = replace(satellites[index], **changes)
    return replace(scenario, satellites=satellites)


def random_fleet(seed, size=None, **changes):
    """Uneven in every way, with tight tanks and a short mission, so that many maneuvers cannot be flown."""
    draw = random.Random(seed)
    size = size or draw.randint(3, 6)
    receivers = draw.sample(range(size), draw.randint(max(1, size // 2 - 1), size // 2))
    phases = [each / 10 for each in draw.sample(range(3600), size + draw.randint(0, size // 2 + 1))]
    satellites = []
    for index in range(size):
        least = draw.uniform(8, 14)
        fuel = draw.choice([0, 0.5, draw.uniform(0, 8), 7]) if index in receivers else draw.uniform(22, 45)
        capacity = max(fuel, least) + draw.uniform(0.2, 12)
        body = draw.uniform(40, 120), fuel, least, capacity, draw.uniform(200, 340)
        satellites.append(cep2p.Satellite(f"n{index}", phases[index], *body))
    settings = {
        "altitude_km": draw.choice([700, 8000, 35786]),
        "duration_periods": round(draw.uniform(7, 24), 2),
        "exchange_periods": draw.choice([0, 0.35]),
        "transfer_model": "phasing",
    }
    return cep2p.Scenario(satellites=satellites, empty_slots_deg=phases[size:], **{**settings, **changes})


def belt(size, seed, share_low=0.4, **changes):
    """Geostationary satellites of all sizes in a few bunches, with an empty slot after each."""
    draw, phases = random.Random(seed), set()
    bunches = [(draw.uniform(0, 360), draw.uniform(4, 25)) for _ in range(draw.randint(3, 6))]
    while len(phases) < size:
        phases.add(round(draw.gauss(*draw.choice(bunches)) * 50) % 18000 / 50)
    low, satellites = draw.sample(range(size), int(share_low * size)), []
    for index, phase in enumerate(sorted(phases)):
        dry = draw.uniform(900, 3200)
        least, capacity = dry * draw.uniform(0.03, 0.08), dry * draw.uniform(0.25, 0.45)
        fuel = least * draw.uniform(0.1, 0.85) if index in low else least + capacity * draw.uniform(0.1, 0.6)
        satellites.append(
            cep2p.Satellite(f"s{index + 1}", phase, dry, fuel, least, capacity, draw.uniform(280, 320))
        )
    settings = {"duration_periods": 90, "transfer_model": "lambert", "time_split": "best", **changes}
    return cep2p.Scenario(
        35786, satellites=satellites, empty_slots_deg=slots_between(sorted(phases), 1), **settings
    )


def with_tanker(scenario, **flags):
    """With one that carries 80 kg for each satellite, just behind the first."""
    load, phase = 80 * len(scenario.satellites), scenario.satellites[0].phase_deg - 0.005
    tanker = cep2p.Satellite("tanker", phase, 1500, load, 50, load, 315, tanker=True, **flags)
    return replace(scenario, satellites=[*scenario.satellites, tanker])


def tour_fleet(seed, donors, receivers, tanker=None, **changes):
    """Like `random_fleet`, with so many of each. `tanker` holds the flags of one, if there is to be one."""
    draw = random.Random(seed)
    phases = [each / 10 for each in draw.sample(range(3600), donors + receivers + 2)]
    satellites = []
    for index in range(donors + receivers):
        least = draw.uniform(8, 14)
        rich = draw.uniform(22, 34) if receivers <= donors else draw.uniform(35, 70)
        fuel = rich if index < donors else draw.choice([0, 0.5, draw.uniform(0, 8), 7])
        body = (
            draw.uniform(40, 120),
            fuel,
            least,
            max(fuel, least) + draw.uniform(0.5, 30),
            draw.uniform(200, 340),
        )
        satellites.append(cep2p.Satellite(f"n{index}", phases[index], *body))
    if tanker is not None:
        fuel = draw.uniform(60, 200)
        body = draw.uniform(60, 300), fuel, 5, fuel, 310
        satellites.append(cep2p.Satellite("t", phases[-2], *body, tanker=True, **tanker))
    settings = {
        "altitude_km": draw.choice([1500, 8000, 35786]),
        "duration_periods": round(draw.uniform(10, 15), 2),
        "exchange_periods": draw.choice([0, 0.35]),
        "transfer_model": "phasing",
        "time_split": draw.choice(["equal", "best"]),
    }
    return cep2p.Scenario(satellites=satellites, empty_slots_deg=phases[-1:], **{**settings, **changes})


def drained(name, **changes):
    """An example with its first donor 1 kg under its minimum."""
    scenario = fleet(name, **changes)
    index, donor = next((index, each) for index, each in enumerate(scenario.satellites) if each.is_donor)
    return with_satellite(scenario, index, fuel_kg=donor.min_fuel_kg - 1)


def tanker_ring(size, periods, fuel_kg=0, tankers=1, **changes):
    """An even ring of receivers, with tankers that carry 42 kg for each and keep their slots."""
    load = max(500, 42 * size / tankers)
    satellites = [cep2p.Satellite(f"s{i + 1}", 360 * i / size, 70, fuel_kg, 15, 40, 300) for i in range(size)]
    satellites += [
        cep2p.Satellite(
            f"t{i + 1}",
            360 * i / tankers - 180 / size,
            500,
            load,
            10,
            load,
            310,
            tanker=True,
            keeps_slot=True,
        )
        for i in range(tankers)
    ]
    return cep2p.Scenario(
        1200, periods, satellites, **{"transfer_model": "phasing", "time_split": "best", **changes}
    )


def tour_case(name, **changes):
    return replace(cep2p.load(FIXTURES / "tours" / f"{name}.json"), **changes)


def visit(altitude_km, plane, ahead_deg, periods, host=None, start_deg=17.0, **changes):
    """A donor that has `periods` each way to a receiver which cannot move. Planes are (inclination, node)."""
    donor = cep2p.Satellite("d", start_deg, 100, 900, 1, 900, 3000)
    receiver = cep2p.Satellite(
        "r", start_deg + ahead_deg, 10, 0, 1, 2, 300, plane=host and cep2p.Plane(*host)
    )
    settings = {"transfer_model": "drift", "plane": plane and cep2p.Plane(*plane), **changes}
    return cep2p.Scenario(altitude_km, 2 * periods + 0.1, [donor, receiver], exchange_periods=0.1, **settings)


def tilted(scenario, seed, most_deg, inclination_deg=None):
    """The same fleet under `drift`, with each satellite up to about so far out of the ring's plane."""
    draw = random.Random(seed)
    inclination = draw.choice([0, 28.5, 53, 98]) if inclination_deg is None else inclination_deg
    ring = cep2p.Plane(inclination, draw.uniform(0, 360))

    def plane():
        if not inclination:
            return cep2p.Plane(draw.uniform(0, most_deg), draw.uniform(0, 360))
        return cep2p.Plane(
            *(each + draw.uniform(-0.7, 0.7) * most_deg for each in (inclination, ring.raan_deg))
        )

    satellites = [replace(each, plane=plane() if most_deg else None) for each in scenario.satellites]
    return replace(scenario, satellites=satellites, plane=ring, transfer_model="drift")


def ruled(scenario, seed, count=3):
    """With some rules at random. A pair is of one that could give and one that needs fuel."""
    draw, pairs = random.Random(seed), {"required_pairs": [], "forbidden_pairs": []}
    givers = [each.name for each in scenario.satellites if each.is_donor]
    takers = [each.name for each in scenario.satellites if not each.is_donor]
    for key in draw.choices(["keeps_slot", "stays_put", "keeps_fuel", *pairs], [4, 2, 1, 2, 2], k=count):
        if key in pairs:
            pairs[key].append((draw.choice(givers), draw.choice(takers)))
        else:
            scenario = with_satellite(scenario, draw.randrange(len(scenario.constellation)), **{key: True})
    return replace(scenario, **pairs)


def real(scenario, seed, thrusts_n=None, most_eccentricity=0):
    """The same fleet with a thrust from this range and an eccentricity up to so much, both at random."""
    draw = random.Random(seed)

    def made_real(satellite):
        shape = {"eccentricity": most_eccentricity * draw.random(), "perigee_deg": draw.uniform(0, 360)}
        return replace(satellite, thrust_n=thrusts_n and draw.uniform(*thrusts_n), **shape)

    return replace(scenario, satellites=list(map(made_real, scenario.satellites)), transfer_model="drift")


def powered_visit(altitude_km, plane, ahead_deg, periods, mass_kg, thrust_n, host=None, **changes):
    """A `visit` by a donor of this mass and thrust."""
    scenario = visit(altitude_km, plane, ahead_deg, periods, host, **changes)
    body = {"dry_mass_kg": 0.9 * mass_kg, "fuel_kg": 0.1 * mass_kg, "capacity_kg": 0.1 * mass_kg}
    return with_satellite(scenario, 0, thrust_n=thrust_n, **body)
