"""What a comparison and a sweep give."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modc.errors import Notice, counted, listing
from modc.results.run import Reported, Run
from modc.results.table import Table
from modc.results.warnings import by_kind
from modc.runtime.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

MOST_WITH_RESPONSES = 30  # points of a sweep; a larger one keeps only its statistics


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
    labels: Mapping[str, str] = field(default_factory=dict, repr=False)  # by case: the long names of its variants
    typeset: Mapping[str, str] = field(default_factory=dict, repr=False)  # by the text of a changed equation: its LaTeX

    def label_of(self, case: str) -> str:
        label = self.labels.get(case, case)
        return label if sum(self.labels.get(other, other) == label for other in self.runs) == 1 else f"{label} ({case})"

    @property
    def failures(self) -> dict[str, str]:
        return {name: run.stopped_by for name, run in self.runs.items() if run.stopped_by}

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Each once, with the cases that have it unless all do."""
        cases: dict[object, tuple[Notice, dict[str, None]]] = {}
        for case, run in self.runs.items():
            for notice in run.warnings:
                cases.setdefault((notice.message, notice.place and notice.place[:2]), (notice, {}))[1][case] = None
        return tuple(
            Notice(f"in {listing(own)}: {notice.message}", notice.place) if len(own) < len(self.runs) else notice
            for notice, own in cases.values()
        )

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
    point_warnings: Mapping[int, Sequence[Notice]] = field(default_factory=dict, repr=False)  # of those that have any
    runs: Mapping[int, Run] = field(default_factory=dict, repr=False)  # of a small sweep: each point's first responses
    remark: str = field(default="", repr=False)  # what became of an interrupted sweep's points; not stored

    def point(self, row: int) -> dict[str, float]:
        position = np.unravel_index(row, [len(values) for values in self.axes.values()])
        return {name: values[int(k)] for (name, values), k in zip(self.axes.items(), position, strict=True)}

    def name_of(self, row: int) -> str:
        return ", ".join(f"{name}={value:g}" for name, value in self.point(row).items())

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """One of each kind, with the number of points that have it."""
        count = counted(math.prod(map(len, self.axes.values())), "point")
        return tuple(
            Notice(f"at {len(points):,} of {count}, as at {self.name_of(points[0])}: {first.message}", first.place)
            for first, points in by_kind(self.point_warnings)
        )

    def texts(self) -> dict[str, Mapping[int, str]]:
        """The columns of words, each by point."""
        warned = {
            row: " | ".join(f"line {place.line_in(self.file)}: {text}" if place else text for text, place in notices)
            for row, notices in self.point_warnings.items()
        }
        return {"error": self.causes, **({"warnings": warned} if warned else {})}

    def numbers(self) -> dict[str, Floats]:
        grids = np.meshgrid(*map(np.array, self.axes.values()), indexing="ij")
        return {name: grid.ravel() for name, grid in zip(self.axes, grids, strict=True)} | dict(self.columns)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each point: its parameters, its statistics, its `error`, and `warnings` if any point has some."""
        import pandas as pd

        frame = pd.DataFrame(self.numbers())
        for name, texts in self.texts().items():
            column = [texts.get(row, "") for row in range(len(frame))]
            frame.insert(len(frame.columns), name, column, allow_duplicates=True)
        return frame


Result = Run | Comparison | Sweep
