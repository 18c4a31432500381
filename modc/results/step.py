"""What one command computed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from modc.errors import MissingResultError, Notice
from modc.results.responses import Responses, response_keys
from modc.results.shown import Shown
from modc.results.table import Table
from modc.results.variable import Variable

if TYPE_CHECKING:
    import pandas as pd

    from modc.results.global_solution import GlobalSolution
    from modc.results.perturbation_solution import Solution

# The commands whose families of tables, such as the impulse responses, may be empty.
WITH_FAMILIES = """stoch_simul global_solver sequence_space heterogeneity_compute_steady_state heterogeneity_solve
    heterogeneity_simulate""".split()


@dataclass(frozen=True)
class Display:
    """What the report says and shows of a step. No number depends on it."""

    moments: str = ""  # how they were computed
    responses: str = ""  # their kind, such as "generalised"
    impulse: str = "one standard deviation"
    folded: tuple[str, ...] = ()  # the tables that stay off the terminal
    smallest_coefficient: float = 0.0  # of the decision rules
    closest: Mapping[str, str] = field(default_factory=dict)  # for a constraint that never binds: how near it came
    matrix_titles: Mapping[str, str] = field(default_factory=dict)
    matrix_figures: Mapping[str, str] = field(default_factory=dict)  # the figure that each path is drawn in


@dataclass(frozen=True, eq=False)
class Step(Shown):
    """The results of one computing command."""

    command: str
    label: str
    line: int
    tables: Mapping[str, Table] = field(repr=False)
    summary: str = field(default="", repr=False)  # one line on how it was solved
    notes: Mapping[str, str] = field(default_factory=dict, repr=False)  # by constraint or equation: what it says
    shown: tuple[str, ...] = field(default=(), repr=False)  # the variables chosen for display, if any were
    printed: bool = field(default=True, repr=False)
    solver: str = ""  # for a simulation: "newton", "lmmcp", "occbin", "linear" or "global"
    stored_solution: Solution | GlobalSolution | None = field(default=None, repr=False)
    in_logs: bool = field(default=False, repr=False)  # whether `loglinear` made its results those of the logarithms
    dropped: int = field(default=0, repr=False)  # the first periods of `paths`, which moments leave out
    is_baseline: bool = field(default=False, repr=False)  # whether later paths are measured from this one
    baseline: str = field(default="", repr=False)  # the name of the step that gave `baseline_paths`
    grid_shocks: tuple[str, ...] = field(default=(), repr=False)  # with households: the first columns of `policy`
    grid_states: tuple[str, ...] = field(default=(), repr=False)  # and the next ones
    display: Display = field(default_factory=Display, repr=False)
    warnings: tuple[Notice, ...] = field(default=(), repr=False)
    variables: Mapping[str, Variable] = field(default_factory=dict, repr=False)  # their long names and units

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
        return self.in_logs

    @property
    def is_experiment(self) -> bool:
        """Whether it is a path from given values, which its responses are measured from."""
        return "reference" in self.tables

    def _frames(self, prefix: str) -> dict[str, pd.DataFrame]:
        if self.command not in WITH_FAMILIES:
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
    def moment_errors(self) -> pd.DataFrame:
        """Of a global solution: how far each mean and std may be from those of its policy."""
        return self.table("moment_errors").frame()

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
    def stochastic_steady_state(self) -> pd.Series[float]:
        """Above first order: where the variables come to rest if shocks are feared but none occurs."""
        return self.table("stochastic_steady_state").series()

    @property
    def welfare(self) -> pd.Series[float]:
        """The planner's objective, unconditional and conditional."""
        return self.table("welfare").series()

    @property
    def rule(self) -> pd.DataFrame:
        """From `osr`: the best `value` of each parameter, with its `start` and its bounds."""
        return self.table("rule").frame()

    @property
    def residuals(self) -> pd.Series[float]:
        """The residuals of the static equations, by equation number."""
        return self.table("residuals").series()

    @property
    def paths(self) -> pd.DataFrame:
        """The levels of the variables in periods 1 to T."""
        return self.table("paths").frame()

    def responses_in(self, key: str) -> Responses:
        self.table(key)
        return Responses.of(self.tables, key, self.in_logs, self.variables)

    @property
    def responses(self) -> pd.DataFrame:
        """Distances from where the path began, or from its baseline, in the units that `attrs["units"]` names.

        Impulse responses have two levels of columns: the shock, then the variable.
        """
        import pandas as pd

        frames, units = {}, dict[str, str]()
        for key in response_keys(self.tables) or ["paths"]:
            responses, table = self.responses_in(key), self.table(key)
            found = {name: responses.response(name) for name in table.columns}
            frame = pd.DataFrame({name: path for name, (path, _) in found.items()}, pd.Index(table.rows, name="period"))
            frames[key.partition("/")[2]] = frame
            units |= {name: unit for name, (_, unit) in found.items()}
        whole = frames[""] if "" in frames else pd.concat(frames, axis=1, names=["shock", "variable"])
        whole.attrs["units"] = units
        return whole

    @property
    def alternatives(self) -> list[pd.DataFrame]:
        """With `all_paths`, the levels along each other path, the nearest first."""
        self.table("paths")
        return [table.frame() for table in self.family("alternatives").values()]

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
