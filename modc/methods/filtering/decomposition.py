"""The history of each variable as a sum of the effects of the smoothed shocks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from modc.limits import require_memory
from modc.methods.filtering.smoothing import Smoothing
from modc.results import Step, Table
from modc.runtime.arrays import Floats
from modc.runtime.filtering.smoother import contributions

Groups: TypeAlias = Mapping[str, Sequence[str]]  # the shocks under each label
OTHERS, INITIAL, TOTAL = "other shocks", "initial values", "in total"


def decompose(found: Smoothing, init_state: int = 0) -> Floats:
    """By period and variable: the part of each shock, that of the initial values, and their sum.

    The shocks of the first `init_state` periods count among the initial values.
    """
    require_memory(4 * found.variables.size * (found.shocks.shape[1] + 2), "the shock decomposition")
    counts = np.arange(len(found.shocks))[:, None] >= init_state
    parts = contributions(found.done.rule.transition, found.shocks * counts)
    return np.dstack([parts, found.variables - parts.sum(axis=2), found.variables])


def decomposition_step(smoothed: Step, found: Smoothing, init_state: int = 0) -> Step:
    """`smoothed` is the smoother's step, whose tables stay."""
    model, parts = found.done.rule.point.model, decompose(found, init_state)
    columns = (*model.stochastic, INITIAL, TOTAL)
    tables = {
        f"decomposition/{name}": found.done.sample.table(columns, parts[:, row])
        for row, name in enumerate(model.endogenous)
    }
    return replace(smoothed, command="shock_decomposition", tables={**smoothed.tables, **tables})


def in_groups(step: Step, groups: Groups) -> Step:
    """With a table `grouped_decomposition/NAME` for each variable."""
    tables = {
        f"grouped_decomposition/{name}": _grouped(of, groups) for name, of in step.family("decomposition").items()
    }
    return replace(step, tables={**step.tables, **tables})


def _grouped(table: Table, groups: Groups) -> Table:
    rest = [shock for shock in table.columns[:-2] if not any(shock in members for members in groups.values())]
    parts = [*groups.items(), *[(OTHERS, rest)] * bool(rest), (INITIAL, [INITIAL]), (TOTAL, [TOTAL])]
    weights = np.array([[column in members for _, members in parts] for column in table.columns], float)
    return Table(table.row_title, table.rows, tuple(label for label, _ in parts), table.values @ weights)
