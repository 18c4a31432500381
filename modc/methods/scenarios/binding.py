"""Where the complementarity conditions of a nonlinear solution bind."""

from __future__ import annotations

import numpy as np

from modc.model.model import Model
from modc.model.piecewise import ON_BOUND, describe
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.runtime.complementarity import Bounds


def binding_table(model: Model, bounds: Bounds, levels: Floats, resting: Floats) -> tuple[Table, dict[str, str]]:
    on_bound = np.minimum(*bounds.distances(levels)) <= ON_BOUND
    notes: dict[str, str] = {}
    for pair, row in enumerate(bounds.equations):
        limits = (bounds.lower[pair], bounds.upper[pair])
        name, text, binds_on_bound = describe(model.equations[row], limits, resting[bounds.variables[pair]])
        notes[f"{name} ({pair + 1})" if name in notes else name] = text
        on_bound[pair] ^= not binds_on_bound
    return Table.over_time(list(notes), on_bound * 1.0), notes
