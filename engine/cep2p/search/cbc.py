"""The one place where CBC is opened."""

import mip


def new_model() -> mip.Model:
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    return model
