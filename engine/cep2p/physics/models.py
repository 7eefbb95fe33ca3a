"""Which code prices each transfer model."""

from collections.abc import Sequence

from cep2p.model.orbits import Slot
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.physics.drift.model import DriftModel
from cep2p.physics.ideal import IdealModel
from cep2p.physics.legs import TransferModel

_MODELS = {"phasing": IdealModel, "lambert": IdealModel, "drift": DriftModel}


def model_for(scenario: Scenario, slots: Sequence[Slot], vehicles: Sequence[Satellite]) -> TransferModel:
    return _MODELS[scenario.transfer_model](scenario, slots, vehicles)
