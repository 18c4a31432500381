"""What a comparison and a sweep give."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modc.results.run import Reported, Run
from modc.results.table import Table
from modc.runtime.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


class Layout(NamedTuple):
    """A figure that the file asks for. Each curve is a case, its label, its colour and its kind of line."""

    title: str
    variables: tuple[str, ...]
    periods: int | None
    curves: tuple[tuple[str, str, int, int], ...]


def _beside(row_title: str, columns: Mapping[str, Mapping[str | int, float]]) -> Table:
    rows = tuple(dict.fromkeys(row for column in columns.values() for row in column))
    values = [[column.get(row, np.nan) for column in columns.values()] for row in rows]
    return Table(row_title, rows, tuple(columns), np.array(values, float).reshape(len(rows), len(columns)))


@dataclass(frozen=True, eq=False)
class Comparison(Reported):
    file: str
    runs: Mapping[str, Run] = field(repr=False)  # by case; one that could not be solved has `stopped_by`
    equations: Mapping[str, Mapping[str, str]] = field(repr=False)
    layouts: tuple[Layout, ...] = field(default=(), repr=False)

    @property
    def failures(self) -> dict[str, str]:
        return {name: run.stopped_by for name, run in self.runs.items() if run.stopped_by}

    def tables(self) -> dict[str, Table]:
        def first(run: Run, key: str) -> dict[str | int, float]:
            return next((step.tables[key].by_row() for step in run.steps if key in step.tables), {})

        parameters = _beside(
            "parameter", {name: first(run, "parameters") for name, run in self.runs.items() if run.steps}
        )
        differs = ~np.isclose(parameters.values, parameters.values[:, :1], rtol=1e-12, atol=0, equal_nan=True).all(
            axis=1
        )
        return {
            "parameters": Table(
                "parameter",
                tuple(np.array(parameters.rows, object)[differs]),
                parameters.columns,
                parameters.values[differs],
            ),
            "steady_states": _beside("variable", {name: first(run, "steady_state") for name, run in self.runs.items()}),
            "statistics": _beside(
                "statistic", {name: {key: f.value for key, f in run.figures.items()} for name, run in self.runs.items()}
            ),
        }

    @property
    def parameters(self) -> pd.DataFrame:
        """Those that differ, with a column for each case."""
        return self.tables()["parameters"].frame()

    @property
    def steady_states(self) -> pd.DataFrame:
        return self.tables()["steady_states"].frame()

    @property
    def statistics(self) -> pd.DataFrame:
        return self.tables()["statistics"].frame()


@dataclass(frozen=True, eq=False)
class Sweep(Reported):
    file: str
    axes: Mapping[str, Sequence[float]]
    columns: Mapping[str, Floats] = field(repr=False)  # by point, with the last axis running fastest
    causes: Mapping[int, str] = field(repr=False)  # of the points that failed
    titles: Mapping[str, Sequence[str]] = field(repr=False)  # the long name and the unit of each statistic

    def numbers(self) -> dict[str, Floats]:
        grids = np.meshgrid(*map(np.array, self.axes.values()), indexing="ij")
        return {name: grid.ravel() for name, grid in zip(self.axes, grids, strict=True)} | dict(self.columns)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each point: its parameters, its statistics, and under `error` why it failed, if it did."""
        import pandas as pd

        frame = pd.DataFrame(self.numbers())
        frame.insert(
            len(frame.columns), "error", [self.causes.get(row, "") for row in range(len(frame))], allow_duplicates=True
        )
        return frame


Result = Run | Comparison | Sweep
