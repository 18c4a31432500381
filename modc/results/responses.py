"""The distances of a simulation from where it began, in each variable's unit. Figures and tables all show these."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modc.results.table import Label, Table
from modc.results.units import response, without_rounding
from modc.results.variable import Variable
from modc.runtime.arrays import Floats, largest

NOISE = 1e-10  # of a variable's level, or else of the largest response


def response_keys(tables: Mapping[str, Table]) -> list[str]:
    """The tables of a step that hold its responses: one for each shock, or else its path."""
    return [key for key in tables if key.startswith("irfs/")] or ["paths"] * ("paths" in tables)


class Responses(NamedTuple):
    changes: Mapping[str, Floats]
    reference: Mapping[Label, float]
    largest_change: float
    in_logs: bool
    variables: Mapping[str, Variable]

    @staticmethod
    def of(tables: Mapping[str, Table], key: str, in_logs: bool, variables: Mapping[str, Variable]) -> Responses:
        """`key` names the table: `paths`, another like it, or that of an impulse response."""
        table = tables[key]
        if key.startswith("irfs/"):
            reference = dict.fromkeys(table.columns, 0.0) | tables["steady_state"].by_row()
            changes = dict(zip(table.columns, table.values.T, strict=True))
        else:
            reference = tables.get("reference", tables["steady_state"]).by_row()
            origin: dict[Label, float | Floats] = dict(reference)
            if baseline := tables.get("baseline_paths"):
                origin.update(zip(baseline.columns, baseline.values.T, strict=True))
            changes = {
                name: path - origin[name]
                for part in filter(None, (table, tables.get("shocks")))
                for name, path in zip(part.columns, part.values.T, strict=True)
                if name in origin
            }
        return Responses(changes, reference, max(map(largest, changes.values()), default=0.0), in_logs, variables)

    def change(self, name: str) -> Floats:
        """Zero where it is rounding error throughout."""
        change, level = self.changes[name], abs(without_rounding(self.reference[name]))
        is_noise = largest(change) <= NOISE * (level or min(1.0, 100 * self.largest_change))
        return np.zeros_like(change) if is_noise else change

    def response(self, name: str) -> tuple[Floats, str]:
        """The path and its unit."""
        change, level = self.change(name), self.reference[name]
        unit = self.variables[name].response if name in self.variables else ""
        if unit in ("", "difference"):
            return change, "log difference" if self.in_logs else "difference"
        if self.in_logs:  # to first order, as the statistics take it
            level = float(np.exp(level))
            change = level * change
        return response(level + change, level, unit)
