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
from modc.results.shown import Shown
from modc.results.step import Step
from modc.results.steps import Steps
from modc.results.table import Table
from modc.results.variable import Variable
from modc.support import presenter
from modc.support.writing import save_file

if TYPE_CHECKING:
    import pandas as pd

    class StepsField:
        """Tells a type checker that any tuple of steps may be given, and that `Steps` come back."""

        def __get__(self, run: object, owner: object) -> Steps: ...

        def __set__(self, run: object, steps: tuple[Step, ...]) -> None: ...


@dataclass(frozen=True)
class Figure:
    """The value of a statistic."""

    value: float
    published: float | None = None
    long_name: str = ""
    unit: str = ""


class Reported(Shown):
    """What runs, comparisons and sweeps share."""

    def save(self, out: str | os.PathLike[str], report: bool = True, figures: Sequence[str] = ()) -> Path:
        """Write the tables, `results.json`, the HTML report, and figures in the given formats. Returns the folder."""
        return presenter.save(self, Path(out), report, figures)


@dataclass(frozen=True, eq=False)
class Run(Reported):
    """One pass over a model file."""

    file: str
    if TYPE_CHECKING:
        steps: StepsField = StepsField()
    else:
        steps: Steps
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

    def __post_init__(self) -> None:
        object.__setattr__(self, "steps", Steps(self.steps))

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
        save_file(Path(file), final.mat_file())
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
