"""What a whole pass over a model file computed."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modc.errors import MissingResultError, Notice
from modc.results.gaps import Gap, largest_gaps
from modc.results.script import Script, Workspace
from modc.results.step import Step
from modc.results.table import Table
from modc.support import cache, files, presenter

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
    script: Script = field(default=Script(), repr=False)
    final: Workspace | None = field(default=None, repr=False)

    @property
    def output(self) -> str:
        """What the file's MATLAB printed."""
        return "".join(text for _, text in self.script.printed)

    @property
    def workspace(self) -> dict[str, Any]:
        """`M_`, `oo_`, `options_` and MATLAB's variables at the end, as `loadmat(simplify_cells=True)` gives them."""
        return self._final().variables()

    def save_mat(self, file: str | os.PathLike[str]) -> None:
        """Write the same as a MAT file. If it lacks what modc could not evaluate, that is an error afterwards."""
        final = self._final()
        with files.as_usage_error(Path(file)):
            Path(file).parent.mkdir(parents=True, exist_ok=True)
            cache.replace_file(Path(file), final.mat_file())
        if gap := final.gap():
            gap.hint = f"{gap.hint} {os.fspath(file)} holds the rest.".lstrip()
            raise gap

    def _final(self) -> Workspace:
        if self.final is None:
            raise MissingResultError("only the result of `run` has a workspace; `--mat` stores it")
        return self.final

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
