"""The model that `modc.compile` gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np

from modc.commands.execution import Outcome, RandomNumbers, execute
from modc.commands.registry import spec_of
from modc.commands.state import Earlier, Inputs, Neighbours
from modc.compiled.arguments import as_command, dated_shocks, named_values, rule_family
from modc.compiled.file import CompiledFile, Start
from modc.errors import Notice, UsageError, counted
from modc.methods.context import Warnings
from modc.methods.filtering.settings import FilterSettings
from modc.methods.scenarios.timeline import Past
from modc.methods.steady.closed_form import apply_closed_form
from modc.methods.steady.settings import SteadySettings
from modc.model.external import calling
from modc.model.model import Kind
from modc.model.planner import PLANNER_OPTIONS
from modc.results import Run, Step, Table
from modc.syntax.options import Options, settings_from
from modc.syntax.tree import Command

if TYPE_CHECKING:
    from os import PathLike

    import pandas as pd

Shocks: TypeAlias = "pd.DataFrame | Mapping[str, Any] | None"
Data: TypeAlias = "pd.DataFrame | Mapping[str, Any] | str | PathLike[str]"
PATH_PERIODS = 200


@dataclass(frozen=True, eq=False, repr=False)
class CompiledModel:
    """A model file as it stands at its first computing command. No call changes it.

    A method's keywords are the options of the command that it names, and it returns that command's step.
    """

    _file: CompiledFile
    _overrides: Mapping[str, float]
    _calibrated: Mapping[str, float]
    _neighbours: Neighbours | None
    _start: Start

    @staticmethod
    def of(file: CompiledFile, overrides: Mapping[str, float]) -> CompiledModel:
        return _assembled(file, overrides, *file.calibration(overrides))

    def __reduce__(self) -> tuple[object, ...]:
        return _assembled, (self._file, self._overrides, self._calibrated, self._neighbours)

    def __repr__(self) -> str:
        changed = "".join(f", {name}={value:g}" for name, value in self._overrides.items())
        return f"CompiledModel({self._file.request.path.name!r}, {counted(len(self.variables), 'variable')}{changed})"

    @property
    def variables(self) -> tuple[str, ...]:
        return self._file.program.model.endogenous

    @property
    def shocks(self) -> tuple[str, ...]:
        program = self._file.program
        return tuple(
            name for name in program.model.exogenous if not (program.households and name in program.households.sums)
        )

    @property
    def parameters(self) -> pd.Series[float]:
        """With those that the steady state's formulas and `calibration` compute."""
        with calling(self._start.inputs.matlab):
            parameters = apply_closed_form(self._start.inputs.point, lenient=True).parameters
        return Table.of_values("parameter", list(parameters), list(parameters.values())).series()

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """From reading the file. Those of a solution are its step's."""
        of_statements = [warning for stage in self._file.recipe.stages for warning in stage.warnings]
        inputs = self._start.inputs
        replaced = ["shocks"] if inputs.covariance.any() or inputs.shocks or inputs.surprises else []
        return (*of_statements, *self._file.left_out("parameters", "initval", "endval", "histval", *replaced))

    def with_parameters(self, values: Mapping[str, float] | None = None, /, **named: float) -> CompiledModel:
        """A new model, in which these values replace the file's assignments. What is computed from them follows."""
        if not (values is None or hasattr(values, "items")):
            raise UsageError("`with_parameters` takes names with their values, as in with_parameters(rho=0.5)")
        given = {**({} if values is None else dict(values.items())), **named}
        return CompiledModel.of(self._file, {**self._overrides, **self._file.program.checked_overrides(given)})

    def steady_state(self, **options: object) -> pd.Series[float]:
        """From `steady`, or with households the stationary equilibrium. Its `attrs` has the `warnings`."""
        step = self.households(**options) if self._file.program.households else self._solve("steady", options)
        values = step.steady_state
        values.attrs["warnings"] = step.warnings
        return values

    def check(self, **options: object) -> Step:
        """`check`: the eigenvalues."""
        return self._solve("check", options)

    def perturbation(self, *, variables: Sequence[str] = (), **options: object) -> Step:
        """`stoch_simul`."""
        return self._solve("stoch_simul", options, variables, self._with_shocks("covariance"))

    def path(
        self,
        shocks: Shocks = None,
        periods: int = PATH_PERIODS,
        *,
        initial: Mapping[str, float] | None = None,
        permanent: Mapping[str, float] | None = None,
        **options: object,
    ) -> Step:
        """`simul`, with the exogenous variables at the levels of `shocks`, all foreseen; by default the file's.

        `initial` has the variables that are not at rest before period 1, and `permanent` the exogenous variables that
        change for good in period 1.
        """
        model, inputs = self._file.program.model, self._with_dated("shocks", shocks)
        if options.get("solver") == "global":
            inputs = inputs._replace(covariance=self._with_shocks("covariance").covariance)
        warnings: list[Notice] = []
        if self._file.paths_start_at_rest:
            inputs = self._at_rest(inputs, warnings)
        if initial is not None or permanent is not None:
            if inputs.past.history is not None:
                raise UsageError("`initial` and `permanent` cannot be used with the file's `histval`")
            before = named_values({} if initial is None else initial, "initial", model, Kind.ENDOGENOUS, Kind.EXOGENOUS)
            inputs = inputs._replace(past=Past({**(inputs.past.levels or inputs.point.values), **before}))
        if permanent is not None:
            changed = inputs.point.at(named_values(permanent, "permanent", model, Kind.EXOGENOUS))
            inputs = self._at_rest(inputs._replace(point=changed), warnings, homotopy=False)
        elif shocks is None and initial is None:
            warnings += self._file.left_out("endval", "histval")
        lmmcp = self._file.imposes_constraints({"simul", "perfect_foresight_solver"})
        return self._step("simul", {"periods": periods, "lmmcp": lmmcp, **options}, (), inputs, warnings)

    def occbin(self, shocks: Shocks = None, **options: object) -> Step:
        """`occbin_solver`, with `shocks` as unforeseen distances from the steady state; by default the file's."""
        inputs = self._with_dated("surprises", shocks)._replace(shocks=())
        if options.get("solver") == "global":
            inputs = inputs._replace(covariance=self._with_shocks("covariance").covariance)
        return self._solve("occbin_solver", options, (), inputs)

    def extended_path(self, shocks: Shocks = None, **options: object) -> Step:
        """`extended_path`, along unforeseen `shocks`, or by default as the file's variances and surprises have it."""
        inputs = self._with_shocks("covariance", "surprises", "shocks")
        if shocks is not None:
            inputs = self._with_dated("surprises", shocks)._replace(covariance=0 * inputs.covariance, shocks=())
            options = {"periods": max((shock.last for shock in inputs.surprises), default=None), **options}
        options = {"lmmcp": self._file.imposes_constraints({"extended_path"}), **options}
        warnings: list[Notice] = []
        return self._step("extended_path", options, (), self._at_rest(inputs, warnings), warnings)

    def global_solution(self, *, variables: Sequence[str] = (), **options: object) -> Step:
        """`global_solver`."""
        return self._solve("global_solver", options, variables, self._with_shocks("covariance"))

    def optimal_policy(self, *, variables: Sequence[str] = (), **options: object) -> Step:
        """`ramsey_policy` or `discretionary_policy`, whichever planner the file has: a solution and its `welfare`."""
        model = self._file.program.model
        if not model.planner or options.keys() & PLANNER_OPTIONS.keys():
            raise UsageError("`optimal_policy` takes the planner, with its instruments and its discount, from the file")
        keyword = "discretionary_policy" if model.awaits_rule else "ramsey_policy"
        return self._solve(keyword, options, variables, self._with_shocks("covariance"))

    def optimal_rule(
        self,
        parameters: Mapping[str, tuple[float, float]] | None = None,
        weights: Mapping[str, float] | None = None,
        **options: object,
    ) -> Step:
        """`osr` over `parameters` within their bounds, with `weights` on variances; by default the file's."""
        model, inputs = self._file.program.model, self._with_shocks("covariance")
        family = rule_family(self._file.recipe.stages[-1].inputs.rules, parameters, weights, model)
        return self._execute("osr", options, (), inputs._replace(rules=family)).earlier.steps[0]

    def sequence_space(self, shocks: Shocks = None, *, variables: Sequence[str] = (), **options: object) -> Step:
        """`sequence_space`, with `shocks` as for `path`."""
        return self._solve("sequence_space", options, variables, self._with_dated("shocks", shocks, "covariance"))

    def households(self, **options: object) -> Step:
        """`heterogeneity_compute_steady_state`: the stationary equilibrium."""
        return self._solve("heterogeneity_compute_steady_state", options)

    def household_jacobians(self, **options: object) -> Step:
        """`heterogeneity_solve`."""
        return self._solve("heterogeneity_solve", options)

    def household_responses(
        self,
        shocks: Shocks = None,
        *,
        variables: Sequence[str] = (),
        truncation_horizon: int | None = None,
        permanent: Mapping[str, float] | None = None,
        **options: object,
    ) -> Step:
        """`heterogeneity_simulate`, with `shocks` and `permanent` as for `path`."""
        horizon = self._options("heterogeneity_solve", {"truncation_horizon": truncation_horizon})[1]
        model = replace(self, _start=self._start._replace(options=horizon))
        inputs = self._with_dated("shocks", shocks, "covariance")
        if permanent is not None:
            changes = named_values(permanent, "permanent", self._file.program.model, Kind.EXOGENOUS)
            start = self._execute("heterogeneity_compute_steady_state", {}, (), inputs).point
            inputs = inputs._replace(point=start.at(changes), past=Past(start.values))
        return model._solve("heterogeneity_simulate", options, variables, inputs)

    def log_likelihood(self, data: Data, *, varobs: Sequence[str] | None = None, **options: object) -> float:
        """Of a DataFrame or a data file, under the first-order solution. The options are `calib_smoother`'s."""
        from modc.compiled.filtering import likelihood, with_data

        in_force, overrides = self._options("calib_smoother", options)[1], {**self._overrides, **self._calibrated}
        inputs, sample = with_data(self._file, self._start.inputs, overrides, data, varobs, in_force)
        settings = settings_from(FilterSettings, in_force)
        resting = self._execute("steady", {"nocheck": settings.diffuse_filter or None}, (), inputs).point
        return likelihood(inputs._replace(point=resting), sample, settings, self._file.options.jit)

    def smooth(
        self, data: Data, *, varobs: Sequence[str] | None = None, variables: Sequence[str] = (), **options: object
    ) -> Step:
        """`calib_smoother`, on a DataFrame or a data file."""
        from modc.compiled.filtering import with_data

        in_force, overrides = self._options("calib_smoother", options)[1], {**self._overrides, **self._calibrated}
        inputs, _ = with_data(self._file, self._start.inputs, overrides, data, varobs, in_force)
        return self._solve("calib_smoother", options, variables, inputs)

    def run(self) -> Run:
        """The whole file at these parameters, with its statistics."""
        with self._file.reading():
            return self._file.runner.run(self._file.request, replace(self._file.options, parameters=self._overrides))

    def _with_shocks(self, *kinds: str) -> Inputs:
        """A kind of shocks that the file has not given by its first computing command is that of its experiment."""
        inputs = self._start.inputs
        absent = [kind for kind in kinds if not np.any(getattr(inputs, kind))]
        later = self._file.later_shocks({**self._overrides, **self._calibrated}) if absent else None
        return inputs._replace(**{kind: getattr(later, kind) for kind in absent}) if later else inputs

    def _with_dated(self, kind: str, shocks: Shocks, *others: str) -> Inputs:
        if shocks is None:
            return self._with_shocks(kind, *others)
        dated = {"shocks": (), "surprises": (), "revisions": (), kind: dated_shocks(shocks, self._file.program.model)}
        return self._with_shocks(*others)._replace(**cast(Any, dated))

    def _at_rest(self, inputs: Inputs, warnings: list[Notice], homotopy: bool = True) -> Inputs:
        outcome = self._execute("steady", {} if homotopy else {"homotopy_mode": 0}, (), inputs)
        warnings += outcome.warnings
        return inputs._replace(point=outcome.point)

    def _solve(
        self, keyword: str, options: Mapping[str, object], variables: Sequence[str] = (), inputs: Inputs | None = None
    ) -> Step:
        inputs, warnings = inputs or self._start.inputs, list[Notice]()
        if keyword != "steady" and self._start.options.get((SteadySettings, "homotopy_mode")):
            inputs = self._at_rest(inputs, warnings)
        return self._step(keyword, options, variables, inputs, warnings)

    def _step(
        self,
        keyword: str,
        options: Mapping[str, object],
        variables: Sequence[str],
        inputs: Inputs,
        warnings: Sequence[Notice],
    ) -> Step:
        with Warnings() as all_warnings:
            simulates = keyword == "extended_path" or (keyword == "stoch_simul" and bool(options.get("periods")))
            all_warnings.extend([*self._file.left_out("parameters", "initval", *["histval"] * simulates), *warnings])
            step = self._execute(keyword, options, variables, inputs).earlier.steps[-1]
        all_warnings.extend(step.warnings)
        return replace(step, warnings=all_warnings.found)

    def _options(
        self, keyword: str, given: Mapping[str, object], variables: Sequence[str] = ()
    ) -> tuple[Command, Options]:
        command, spec = as_command(keyword, given, variables, self._file.program.model), spec_of(keyword)
        assert spec
        options = spec.in_force(command, self._start.options)[0]
        if len(options.get("solver", ())) > 1:
            raise UsageError("a call gives one step, and so takes one `solver`")
        return command, options

    def _execute(self, keyword: str, given: Mapping[str, object], variables: Sequence[str], inputs: Inputs) -> Outcome:
        command, options = self._options(keyword, given, variables)
        random = RandomNumbers(options["simul_seed"]) if "simul_seed" in options else self._start.random.copy()
        earlier = Earlier(surprises=inputs.surprises, neighbours=self._neighbours)
        outcome = execute(command, options, inputs, earlier, random, self._file.options)
        if outcome.error:
            outcome.error.warnings = outcome.warnings
            raise outcome.error
        return outcome


def _assembled(
    file: CompiledFile, overrides: Mapping[str, float], calibrated: Mapping[str, float], neighbours: Neighbours | None
) -> CompiledModel:
    return CompiledModel(file, overrides, calibrated, neighbours, file.start({**overrides, **calibrated}))
