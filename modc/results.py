"""What a run computed. Numbers are held as labelled arrays, and become pandas objects when they are asked for."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from modc.errors import MissingResultError, Notice
from modc.runtime.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

Label = str | int


@dataclass(frozen=True, eq=False)
class Table:
    row_title: str
    rows: tuple[Label, ...]
    columns: tuple[str, ...]
    values: Floats

    @staticmethod
    def of_values(
        row_title: str, rows: Sequence[Label], values: Sequence[float] | Floats, title: str = "value"
    ) -> Table:
        return Table(row_title, tuple(rows), (title,), np.array(values, float).reshape(-1, 1))

    @staticmethod
    def over_time(names: Sequence[str], values: Floats) -> Table:
        """From one row per name and one column for each of the periods 1, 2, ..."""
        return Table("period", tuple(range(1, values.shape[1] + 1)), tuple(names), np.array(values.T, float))

    def column(self, name: str) -> Floats:
        return self.values[:, self.columns.index(name)]

    def by_row(self) -> dict[Label, float]:
        return dict(zip(self.rows, self.values[:, 0].tolist(), strict=True))

    def frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.values, pd.Index(self.rows, name=self.row_title), list(self.columns), copy=True)

    def series(self) -> pd.Series[float]:
        return self.frame()[self.columns[0]]


@dataclass(frozen=True)
class Variable:
    """How a variable is shown."""

    long_name: str = ""
    response: str = ""  # the unit of its responses, a key of `report.units.UNITS`


@dataclass(frozen=True, eq=False)
class Step:
    """The results of one computing command."""

    command: str
    label: str
    line: int
    tables: Mapping[str, Table] = field(repr=False)
    summary: str = field(default="", repr=False)  # one line on how it was solved
    notes: Mapping[str, str] = field(default_factory=dict, repr=False)  # texts that go with rows or columns
    shown: tuple[str, ...] = field(default=(), repr=False)  # the variables chosen for display, if any were
    printed: bool = field(default=True, repr=False)

    def table(self, name: str) -> Table:
        if name not in self.tables:
            kinds = dict.fromkeys(key.split("/")[0] for key in self.tables)
            raise MissingResultError(
                f"`{self.command}` (line {self.line}) has no `{name}`", hint=f"It has: {', '.join(kinds)}."
            )
        return self.tables[name]

    @property
    def parameters(self) -> pd.Series[float]:
        """The parameters as the command used them."""
        return self.table("parameters").series()

    @property
    def steady_state(self) -> pd.Series[float]:
        """For a path, the values at which it ends."""
        return self.table("steady_state").series()

    @property
    def residuals(self) -> pd.Series[float]:
        """The residuals of the static equations, by equation number."""
        return self.table("residuals").series()

    @property
    def paths(self) -> pd.DataFrame:
        """The levels of the variables in periods 1 to T."""
        return self.table("paths").frame()

    @property
    def shocks(self) -> pd.DataFrame:
        """The exogenous variables in periods 1 to T."""
        return self.table("shocks").frame()

    @property
    def initial(self) -> pd.Series[float]:
        """The variables in period 0."""
        return self.table("initial").series()

    @property
    def binding(self) -> pd.DataFrame:
        """For each constraint and period, whether it binds."""
        return self.table("binding").frame().astype(bool)


@dataclass(frozen=True, eq=False)
class Run:
    """One pass over a model file."""

    file: str
    steps: tuple[Step, ...]
    variables: Mapping[str, Variable] = field(default_factory=dict, repr=False)
    warnings: tuple[Notice, ...] = field(default=(), repr=False)
    stopped_by: str = field(default="", repr=False)  # the error that ended the run early, if one did

    def save(self, out: str | os.PathLike[str], report: bool = True, figures: Sequence[str] = ()) -> Path:
        """Write the tables, `results.json`, the HTML report, and figures in the given formats. Returns the folder."""
        from modc.report.folder import write_results

        return write_results(self, Path(out), report, figures)
