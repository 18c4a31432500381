"""When a complementarity condition counts as binding."""

from typing import NamedTuple

import numpy as np

from modc.errors import ModelFileError
from modc.model.model import Model
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.runtime.complementarity import Bounds

OFF_BOUND = 1e-9


class Binding(NamedTuple):
    table: Table
    conditions: dict[str, str]  # for each constraint, what "binds" means for it


def binding_periods(model: Model, bounds: Bounds, path: Floats, steady: Floats) -> Binding:
    """A constraint binds when its variable is on a bound, unless that variable is its multiplier.

    Without a `binds` tag, a variable that rests on a bound of zero in the steady state is taken for a multiplier.
    """
    on_bound = np.minimum(*bounds.distances(np.column_stack([steady, path]))) <= OFF_BOUND
    conditions: dict[str, str] = {}
    binds = np.zeros((len(bounds), path.shape[1]))
    for pair, (row, condition) in enumerate(model.conditions):
        equation, variable = model.equations[row], condition.variable
        sides = [
            (sign, bound)
            for sign, bound in ((">", bounds.lower[pair]), ("<", bounds.upper[pair]))
            if np.isfinite(bound)
        ]
        guess = "off_bound" if on_bound[pair, 0] and [bound for _, bound in sides] == [0] else "on_bound"
        meaning = equation.tags.get("binds", guess)
        if meaning not in ("on_bound", "off_bound"):
            raise ModelFileError(f"the tag `binds` is 'on_bound' or 'off_bound', not '{meaning}'", equation.place)
        name = equation.tags.get("name", variable)
        name = f"{name} ({variable})" if name in conditions else name
        if meaning == "off_bound":
            conditions[name] = " and ".join(f"{variable} {sign} {bound:g}" for sign, bound in sides)
        else:
            conditions[name] = f"{variable} = " + " or ".join(f"{bound:g}" for _, bound in sides)
        binds[pair] = on_bound[pair, 1:] == (meaning == "on_bound")
    return Binding(Table.over_time(list(conditions), binds), conditions)
