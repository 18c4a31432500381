"""A whole run: calibrate, go through the file, and compute its statistics."""

from __future__ import annotations

import contextlib
import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from modc.commands.execution import Enough, RunOptions
from modc.errors import ModcError, Notice, Place, SolveError, UsageError
from modc.interpreter.running import run_program
from modc.program.reading import Program, Request, read_program
from modc.program.variants import without
from modc.results import Figure, Run, Step
from modc.syntax.tree import Assignment
from modc.syntax.variants import names_of

if TYPE_CHECKING:
    from modc.commands.recipe import Recipe
    from modc.measures.evaluator import Evaluator


class Runner:
    """Keeps the programs that it has read, and their recipes, so that further runs cost only their solving.

    A recipe pays from the second run on. Calibration always uses one, and with `repeats` so does each whole run.
    """

    def __init__(self, repeats: bool = False) -> None:
        self._repeats = repeats
        self._programs: dict[str, Program] = {}
        self._recipes: dict[object, Recipe] = {}

    def program(self, request: Request) -> Program:
        if repr(request) not in self._programs:
            self._programs[repr(request)] = read_program(request)
        return self._programs[repr(request)]

    def run(self, request: Request, options: RunOptions) -> Run:
        if request.path.suffix == ".m":
            from modc.interpreter.driver import run_driver

            return run_driver(request, options)
        program = self.program(request)
        result = self._steps(program, options)
        return self._with_statistics(result, program, options) if program.measures.statistics else result

    def _with_statistics(self, result: Run, program: Program, options: RunOptions) -> Run:
        from modc.measures.evaluator import NotComputed

        others: dict[frozenset[str], Evaluator] = {}
        evaluator = others[_key(program)] = self._evaluator(program, options, result.steps, others)
        figures, warnings = dict[str, Figure](), list(result.warnings)
        for name, statistic in program.measures.statistics.items():
            try:
                value = evaluator.statistic(name)
            except NotComputed as missing:
                if options.until is None and all(variant.is_default for variant in program.variants):
                    warnings.append(
                        Notice(f"the statistic `{name}` needs {missing}, which this run lacks", missing.place)
                    )
                continue
            except ModcError as error:
                error.run = replace(result, figures=figures, stopped_by=str(error))
                raise
            if not math.isfinite(value):
                warnings.append(Notice(f"the statistic `{name}` is {value}", statistic.place))
            figures[name] = Figure(value, _published(program, options, name), statistic.long_name, statistic.unit)
        return replace(result, figures=figures, warnings=tuple(warnings))

    def run_again(self, program: Program, options: RunOptions, enough: Enough | None = None) -> Run:
        """The steps of one of this runner's programs: from its recipe wherever the file allows."""
        from modc.commands.recipe import NeedsInterpreter
        from modc.interpreter.recording import record

        key = (repr(program.request), frozenset(options.parameters), options.until)
        with contextlib.suppress(NeedsInterpreter):
            if key not in self._recipes:
                try:
                    self._recipes[key] = record(program, options)
                except ModcError:
                    raise NeedsInterpreter from None  # whose error also holds the run so far
            return self._recipes[key].run(program.checked_overrides(options.parameters), options, enough)
        return run_program(program, options, enough)

    def calibrate(self, program: Program, options: RunOptions) -> dict[str, float]:
        """A parameter that the call sets is not calibrated."""
        goals = [goal for goal in program.measures.goals.values() if goal.parameter not in options.parameters]
        if not goals:
            return {}
        from modc.studies.calibration import calibrate

        options = replace(options, warm={} if options.warm is None else options.warm)
        return calibrate(
            goals,
            options,
            partial(run_program, program),
            partial(self.run_again, program),
            lambda steps, trial: self._evaluator(program, trial, steps, {}),
        )

    def first_parameters(self, program: Program, options: RunOptions) -> dict[str, float]:
        """The parameters as the first computing command leaves them."""
        steps = run_program(program, options, enough=bool).steps
        if not steps:
            raise UsageError(
                f"{program.path.name} has no computing command, such as `steady;`, to take the parameters from"
            )
        return {str(name): value for name, value in steps[0].table("parameters").by_row().items()}

    def approach(self, program: Program, options: RunOptions) -> RunOptions:
        """The options with a warm start, after the runs that a variant's `steps` asks for."""
        stepped = [variant for variant in program.variants if variant.steps]
        moved = [s for variant in stepped for s in variant.body if isinstance(s, Assignment)]
        if not moved or options.warm:
            return options
        first = self.first_parameters(replace(program, items=tuple(without(program.items, moved))), options)
        last, count = self.first_parameters(program, options), max(variant.steps for variant in stepped)
        options = replace(options, warm={} if options.warm is None else options.warm)
        with contextlib.suppress(SolveError):  # the run itself will say what fails
            for share in (step / count for step in range(count)):
                between = {
                    s.target.name: (1 - share) * first[s.target.name] + share * last[s.target.name] for s in moved
                }
                self.run_again(program, replace(options, parameters={**between, **options.parameters}))
        return options

    def _steps(self, program: Program, options: RunOptions) -> Run:
        options = self.approach(program, options)
        calibrated = self.calibrate(program, options)
        run = self.run_again if self._repeats else run_program
        return replace(
            run(program, replace(options, parameters={**options.parameters, **calibrated})),
            calibrated=calibrated,
        )

    def _evaluator(
        self, program: Program, options: RunOptions, steps: tuple[Step, ...], others: dict[frozenset[str], Evaluator]
    ) -> Evaluator:
        from modc.measures.evaluator import Evaluator

        def under(combination: str, place: Place) -> Evaluator:
            request, names = program.request, names_of(combination)
            kept = () if "baseline" in names else (*request.variants, *request.replacing)
            other = self.program(replace(request, variants=names, replacing=kept, asked_at=place))
            if _key(other) not in others:
                steps = self._steps(other, replace(options, warm=None)).steps
                others[_key(other)] = self._evaluator(other, options, steps, others)
            return others[_key(other)]

        return Evaluator(steps, program.model, program.measures, under)


def _key(program: Program) -> frozenset[str]:
    return frozenset(variant.name for variant in program.variants)


def _published(program: Program, options: RunOptions, name: str) -> float | None:
    """The published value for just these variants and parameters."""
    case = (name, _key(program), dict(options.parameters))
    return next(
        (p.value for p in reversed(program.measures.published) if (p.statistic, p.in_force, p.parameters) == case), None
    )
