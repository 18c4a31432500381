"""Where the complementarity conditions of a nonlinear solution bind."""

from __future__ import annotations

import numpy as np

from modc.model.model import Model
from modc.model.piecewise import ON_BOUND, describe
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.runtime.complementarity import Bounds


def binding_table(
    model: Model, bounds: Bounds, levels: Floats, resting: Floats, units: Floats
) -> tuple[Table, dict[str, str]]:
    near = ON_BOUND * units[bounds.variables]
    on_bound, rests = (np.minimum(*bounds.distances(values)) <= near for values in (levels, resting[:, None]))
    notes: dict[str, str] = {}
    for pair, row in enumerate(bounds.equations):
        limits = (bounds.lower[pair], bounds.upper[pair])
        name, text, binds_on_bound = describe(model, model.equations[row], limits, bool(rests[pair, 0]))
        notes[f"{name} ({pair + 1})" if name in notes else name] = text
        on_bound[pair] ^= not binds_on_bound
    return Table.over_time(list(notes), on_bound * 1.0), notes
