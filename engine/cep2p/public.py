"""The public API, which `cep2p` hands out."""

from cep2p.formats.ccsds import export_oem, export_opm
from cep2p.formats.plan_json import to_dict
from cep2p.formats.plan_text import describe
from cep2p.formats.scenario_json import examples, load, save
from cep2p.formats.tables import export_csv
from cep2p.importing.sources import Imported, import_fleet
from cep2p.model.errors import InputError, SolverError
from cep2p.model.plan import Burn, CloseApproach, Leg, Maneuver, Plan, Remedy
from cep2p.model.planes import Plane
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.model.sweep import SweepPoint
from cep2p.service.solving import compare, solve
from cep2p.service.sweeping import sweep

__all__ = [
    "Burn",
    "CloseApproach",
    "Imported",
    "InputError",
    "Leg",
    "Maneuver",
    "Plan",
    "Plane",
    "Remedy",
    "Satellite",
    "Scenario",
    "SolverError",
    "SweepPoint",
    "compare",
    "describe",
    "examples",
    "export_csv",
    "export_oem",
    "export_opm",
    "import_fleet",
    "load",
    "save",
    "solve",
    "sweep",
    "to_dict",
]
