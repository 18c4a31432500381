"""What a whole pass over a model file computed."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from modc.errors import Notice
from modc.results.gaps import Gap, largest_gaps
from modc.results.step import Step
from modc.results.table import Table
from modc.support import presenter

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Variable:
    """How a variable is shown."""

    long_name: str = ""
    response: str = ""  # the unit of its responses, a key of `units.UNITS`


@dataclass(frozen=True)
class Figure:
    """The value of a statistic."""

    value: float
    published: float | None = None
    long_name: str = ""
    unit: str = ""


class Reported:
    """What runs, comparisons and sweeps share."""

    def save(self, out: str | os.PathLike[str], report: bool = True, figures: Sequence[str] = ()) -> Path:
        """Write the tables, `results.json`, the HTML report, and figures in the given formats. Returns the folder."""
        return presenter.save(self, Path(out), report, figures)

    def _repr_html_(self) -> str:
        return presenter.as_html(self)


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

        return pd.DataFrame(largest_gaps(self.steps), columns=list(Gap._fields))

    def title_of(self, name: str) -> str:
        long_name = self.variables[name].long_name if name in self.variables else ""
        return f"{long_name} ({name})" if long_name and long_name != name else name
