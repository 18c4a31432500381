"""What a run computed. Numbers are held as labelled arrays, and become pandas objects when they are asked for."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from modc.errors import MissingResultError, Notice
from modc.runtime.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

    from modc.global_solution import GlobalSolution
    from modc.solution import Solution
    from modc.studies.results import Result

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


@dataclass(frozen=True)
class Figure:
    """The value of a statistic."""

    value: float
    published: float | None = None
    long_name: str = ""
    unit: str = ""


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
    solver: str = ""  # for a simulation: "newton", "lmmcp", "occbin", "linear" or "global"
    stored_solution: Solution | GlobalSolution | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        names = [
            str(name) for key in ("steady_state", "exogenous") if key in self.tables for name in self.tables[key].rows
        ]
        return Run(self.label or self.command, (self,), dict.fromkeys(names, Variable()))._repr_html_()

    def table(self, name: str) -> Table:
        if name not in self.tables:
            kinds = dict.fromkeys(key.split("/")[0] for key in self.tables)
            raise MissingResultError(
                f"`{self.command}` (line {self.line}) has no `{name}`", hint=f"It has: {', '.join(kinds)}."
            )
        return self.tables[name]

    def family(self, prefix: str) -> dict[str, Table]:
        """The tables `prefix/name`, such as the impulse responses, by name."""
        return {key.partition("/")[2]: table for key, table in self.tables.items() if key.startswith(f"{prefix}/")}

    @property
    def in_logarithms(self) -> bool:
        """Whether `loglinear` made its results those of the logarithms."""
        return "logarithms" in self.summary

    def _frames(self, prefix: str) -> dict[str, pd.DataFrame]:
        if not self.command.startswith(("stoch_simul", "global_solver", "sequence_space", "heterogeneity")):
            self.table(prefix)
        return {name: table.frame() for name, table in self.family(prefix).items()}

    @property
    def solution(self) -> Solution | GlobalSolution:
        if self.stored_solution is None:
            raise MissingResultError(
                f"`{self.command}` (line {self.line}) has no `solution`; `stoch_simul` and `global_solver` have one"
            )
        return self.stored_solution

    @property
    def irfs(self) -> dict[str, pd.DataFrame]:
        """For each shock, the distances from the steady state in periods 1, 2, ..."""
        return self._frames("irfs")

    @property
    def moments(self) -> pd.DataFrame:
        """The columns mean, std and variance; for a simulation also skewness and kurtosis."""
        return self.table("moments").frame()

    @property
    def covariance(self) -> pd.DataFrame:
        return self.table("covariance").frame()

    @property
    def correlations(self) -> pd.DataFrame:
        return self.table("correlations").frame()

    @property
    def autocorrelations(self) -> pd.DataFrame:
        """A column for each of the lags 1, 2, ..."""
        return self.table("autocorrelations").frame().rename(columns=lambda text: int(text.removeprefix("lag ")))

    @property
    def variance_decomposition(self) -> pd.DataFrame:
        """The share of each shock in each variable's variance, in percent."""
        return self.table("variance_decomposition").frame()

    @property
    def conditional_variance_decomposition(self) -> dict[int, pd.DataFrame]:
        return {int(horizon): frame for horizon, frame in self._frames("conditional_variance_decomposition").items()}

    @property
    def decision_rules(self) -> pd.DataFrame:
        """The coefficient of each term, such as `k(-1)*e`, in each variable's rule."""
        return self.table("decision_rules").frame()

    @property
    def eigenvalues(self) -> pd.DataFrame:
        return self.table("eigenvalues").frame()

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
    def linear_paths(self) -> pd.DataFrame:
        """Beside a piecewise-linear path, the one without constraints."""
        return self.table("linear_paths").frame()

    @property
    def regimes(self) -> pd.DataFrame:
        """As expected in each period: from and until when each constraint is out of its usual regime, or 0."""
        return self.table("regimes").frame().astype(int)

    @property
    def binding_frequency(self) -> pd.Series[float]:
        return self.tables["binding_frequency"].series() if "binding_frequency" in self.tables else self.binding.mean()

    @property
    def policy(self) -> pd.DataFrame:
        """A row for each node of a global solution, with its shocks, its states and the variables there."""
        return self.table("policy").frame()

    @property
    def distribution(self) -> pd.Series[float]:
        """The share of households at each node of `policy`."""
        return self.table("distribution").series()

    @property
    def sums(self) -> pd.Series[float]:
        return self.table("sums").series()

    @property
    def mpc(self) -> pd.DataFrame:
        """The change of each sum per unit of a one-off transfer, with a column for each size."""
        return self.table("mpc").frame()

    @property
    def matrices(self) -> dict[str, pd.DataFrame]:
        """A row for each period of the response and a column for each period of its cause, both from 1."""
        return {
            name: frame.rename(columns=lambda text: int(text) if text.isdigit() else text)
            for name, frame in self._frames("matrices").items()
        }

    @property
    def channels(self) -> dict[str, pd.DataFrame]:
        """For each sum over households, its response by the aggregate that causes it."""
        return self._frames("channels")

    @property
    def euler_errors(self) -> pd.DataFrame:
        """For each equation with leads, log10 of its mean and its largest relative error between the nodes."""
        return self.table("euler_errors").frame()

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


class Reported:
    """What runs, comparisons and sweeps share."""

    def save(self, out: str | os.PathLike[str], report: bool = True, figures: Sequence[str] = ()) -> Path:
        """Write the tables, `results.json`, the HTML report, and figures in the given formats. Returns the folder."""
        from modc.report.folder import write_results

        return write_results(cast("Result", self), Path(out), report, figures)

    def _repr_html_(self) -> str:
        from modc.report.page import notebook_html

        return notebook_html(cast("Result", self))


@dataclass(frozen=True, eq=False)
class Run(Reported):
    """One pass over a model file."""

    file: str
    steps: tuple[Step, ...]
    variables: Mapping[str, Variable] = field(default_factory=dict, repr=False)
    warnings: tuple[Notice, ...] = field(default=(), repr=False)
    stopped_by: str = field(default="", repr=False)  # the error that ended the run early, if one did
    skipped: tuple[Notice, ...] = field(default=(), repr=False)  # the lines that were passed over, and why
    documents: Mapping[str, str] = field(default_factory=dict, repr=False)  # LaTeX and text files, by name
    variants: tuple[str, ...] = ()  # those in force, the defaults among them
    figures: Mapping[str, Figure] = field(default_factory=dict, repr=False)
    calibrated: Mapping[str, float] = field(default_factory=dict, repr=False)  # the parameters that targets decided

    @property
    def statistics(self) -> pd.Series[float]:
        return Table.of_values(
            "statistic", list(self.figures), [figure.value for figure in self.figures.values()]
        ).series()

    @property
    def gaps(self) -> pd.DataFrame:
        """Under several solvers, each one's largest distance from the most exact, by experiment."""
        import pandas as pd

        from modc.gaps import Gap, largest_gaps

        return pd.DataFrame(largest_gaps(self.steps), columns=list(Gap._fields))

    def title_of(self, name: str) -> str:
        long_name = self.variables[name].long_name if name in self.variables else ""
        return f"{long_name} ({name})" if long_name and long_name != name else name
