"""The linearised economy around a stationary equilibrium."""

from __future__ import annotations

import numpy as np

from modc.errors import Notice
from modc.methods.context import Context
from modc.methods.households.equilibrium import Equilibrium
from modc.methods.sequence.derivatives import derivatives_at_rest
from modc.methods.sequence.economy import Economy
from modc.runtime.sequence.system import Coupled


def household_economy(found: Equilibrium, periods: int, context: Context) -> Economy:
    model, sums = found.point.systems.deterministic.model, found.model.block.sums
    names, by_input = [*model.endogenous, *model.exogenous], found.model.jacobians(found.rest, periods)
    jacobians = np.stack(list(by_input.values()), axis=1) if by_input else np.zeros((len(sums), 0, periods, periods))
    # Later commands use this economy too, so its warnings name what they share.
    derivatives, ignored = derivatives_at_rest(found.point, periods, context, "a linear response")
    warnings: tuple[Notice, ...] = ()
    system = Coupled(
        derivatives,
        len(model.endogenous),
        [names.index(name) for name in sums],
        [names.index(name) for name in by_input],
        jacobians,
    )
    if turns := system.winding_number():
        kind = "many stable solutions" if turns < 0 else "no stable solution"
        message = (
            f"the winding number is {turns}, so the model has {kind}, "
            "or else a root too near one for this horizon; the responses may depend on the horizon"
        )
        warnings += (Notice(message),)
    return Economy(found.point, derivatives, ignored, system, warnings)
