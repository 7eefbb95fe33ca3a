"""One satellite: its place, its body and its rules. It is validated once, then immutable."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

from cep2p.model import checks
from cep2p.model.errors import InputError
from cep2p.model.limits import BODY_RANGES, MAX_ECCENTRICITY, MAX_MASS_KG, THRUST_RANGE_N
from cep2p.model.planes import Plane, check_plane

Role = Literal["donor", "receiver", "tanker", "depot"]

RULE_FLAGS = ("keeps_slot", "stays_put", "keeps_fuel")
FLAGS = ("tanker", *RULE_FLAGS)


@dataclass(frozen=True)
class Satellite:
    """One satellite. `assumed` lists the fields whose values are guesses rather than data.

    With `keeps_slot` it ends where it started, with `stays_put` it never moves, and with `keeps_fuel` it
    gives nothing. A `tanker` is a service vehicle, and one that stays put is a depot. Without a `plane` of
    its own it is in the ring's.

    With an `eccentricity`, `phase_deg` is its mean phase, and `perigee_deg` is the phase of its perigee at
    the start. `thrust_n` is the most thrust that it has, and without one its burns are impulses.
    """

    name: str
    phase_deg: float
    dry_mass_kg: float
    fuel_kg: float
    min_fuel_kg: float
    capacity_kg: float
    isp_s: float
    assumed: tuple[str, ...] = ()
    tanker: bool = False
    keeps_slot: bool = False
    stays_put: bool = False
    plane: Plane | None = None
    keeps_fuel: bool = False
    usage_kg_per_year: float = 0.0
    catalogue_number: int | None = None
    eccentricity: float = 0.0
    perigee_deg: float = 0.0
    thrust_n: float | None = None

    def __post_init__(self) -> None:
        store = partial(object.__setattr__, self)
        if not checks.text("name", self.name, 100).strip():
            raise InputError("name must not be empty")
        store("phase_deg", checks.angle("phase_deg", self.phase_deg))
        for field, limits in BODY_RANGES.items():
            store(field, checks.number(field, getattr(self, field), *limits))
        for field in ("fuel_kg", "min_fuel_kg"):
            if getattr(self, field) > self.capacity_kg:
                raise InputError(
                    f"{field} ({getattr(self, field):.10g}) is above capacity_kg ({self.capacity_kg:.10g})"
                )
        for field in FLAGS:
            checks.flag(field, getattr(self, field))
        store("usage_kg_per_year", checks.number("usage_kg_per_year", self.usage_kg_per_year, 0, MAX_MASS_KG))
        if self.catalogue_number is not None:
            store("catalogue_number", checks.whole("catalogue_number", self.catalogue_number, 1, 999_999_999))
        check_plane(self.plane)
        store("eccentricity", checks.number("eccentricity", self.eccentricity, 0, MAX_ECCENTRICITY))
        store("perigee_deg", checks.angle("perigee_deg", self.perigee_deg))
        if self.thrust_n is not None:
            store("thrust_n", checks.number("thrust_n", self.thrust_n, *THRUST_RANGE_N))
        known = ("phase_deg", *BODY_RANGES, "usage_kg_per_year", "plane")
        assumed = {checks.choice("assumed", field, known) for field in self.assumed}
        store("assumed", tuple(field for field in known if field in assumed))

    @property
    def spare_kg(self) -> float:
        """Fuel above the minimum; negative for a receiver."""
        return self.fuel_kg - self.min_fuel_kg

    @property
    def is_donor(self) -> bool:
        """Whether it needs no fuel. A tanker never receives any."""
        return self.tanker or self.fuel_kg >= self.min_fuel_kg

    @property
    def role(self) -> Role:
        if self.tanker:
            return "depot" if self.stays_put else "tanker"
        return "donor" if self.is_donor else "receiver"
