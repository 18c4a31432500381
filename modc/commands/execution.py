"""Running one command, from immutable inputs to an immutable outcome."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from modc.commands.call import Call, Output
from modc.commands.registry import spec_of
from modc.commands.state import Earlier, Inputs
from modc.errors import NOWHERE, ModcError, Notice, Place, SolveError, UsageError
from modc.methods.context import JIT_CHOICES, Context, silent
from modc.methods.experiments.settings import SOLVERS
from modc.methods.point import Point
from modc.methods.stochastic.problem import Draws
from modc.model.external import calling
from modc.results import Step
from modc.syntax.options import Options
from modc.syntax.tree import Command

if TYPE_CHECKING:
    from numpy.random import Generator


Enough: TypeAlias = Callable[[Sequence[Step]], bool]  # whether a run may end with these steps


@dataclass(frozen=True, eq=False, repr=False)
class RunOptions:
    """What the user's call sets for a whole run."""

    parameters: Mapping[str, object] = field(default_factory=dict)
    until: str | None = None
    jit: str = "auto"
    progress: Callable[[str], None] = silent
    solvers: tuple[str, ...] = ()
    warm: dict[tuple[Place, str], Any] | None = None  # solutions of a similar run, which this one uses and replaces

    def __post_init__(self) -> None:
        for solver in self.solvers:
            if solver not in SOLVERS:
                raise UsageError(f"`solver` is one or more of {', '.join(SOLVERS)}, not {solver!r}")
        if self.jit not in JIT_CHOICES:
            raise UsageError(f"`jit` is one of {', '.join(JIT_CHOICES)}, not {self.jit!r}")

    def closing_warnings(self, steps: Sequence[Step]) -> Iterator[Notice]:
        if self.solvers and not any(step.solver for step in steps):
            yield Notice("no command that ran simulates anything, so `solver` had no effect")
        if not steps and self.until is None:
            yield Notice("the file has no computing command, such as `steady;`, so there are no results")


class RandomNumbers:
    """A seeded generator that is made when it is first called for."""

    def __init__(self, seed: int = 0) -> None:
        self._seed = abs(seed)
        self._generator: Generator | None = None

    def __call__(self) -> Generator:
        if self._generator is None:
            self._generator = np.random.default_rng(self._seed)
        return self._generator

    def copy(self) -> RandomNumbers:
        """One that goes on from here by itself."""
        other = RandomNumbers(self._seed)
        other._generator = copy.deepcopy(self._generator)
        return other


class Outcome(NamedTuple):
    point: Point
    earlier: Earlier  # with this command's steps
    warnings: tuple[Notice, ...]
    error: ModcError | None  # after a failure, the steps that were finished still stand


def execute(
    command: Command, options: Options, inputs: Inputs, earlier: Earlier, random: Draws, run_options: RunOptions
) -> Outcome:
    """`options` are those in force for the command."""
    spec, title = spec_of(command.keyword), options.get("label", command.keyword)
    assert spec and spec.run
    place = None if command.place is NOWHERE else command.place
    context = Context(command.keyword, place, run_options.jit, lambda text: run_options.progress(f"{title}: {text}"))
    solvers, output, failure = run_options.solvers or options.get("solver", ()), Output(), None
    call = Call(command, options, inputs, earlier, context, random, solvers, output)
    try:
        spec.require_model(command.keyword, inputs)
        with calling(inputs.matlab):
            call = spec.run(call)
    except ModcError as error:
        failure, error.place = error, error.place or place
    except MemoryError:
        failure = SolveError("this needs more memory than there is", place)
    if run_options.warm is not None:
        run_options.warm.update(call.earlier.neighbours or {})
    of_steps = [warning for step in output.steps for warning in step.warnings]
    warnings = call.placed((*output.warnings.found, *of_steps, *(failure.warnings if failure else ())))
    return Outcome(call.point, call.earlier._replace(steps=(*call.earlier.steps, *output.steps)), warnings, failure)
