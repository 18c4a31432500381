"""One call of a command: what it is given, and how it hands back steps and warnings."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from modc.commands.state import Earlier, Inputs
from modc.errors import Notice
from modc.methods.context import Context, Warnings
from modc.methods.point import Point
from modc.methods.stochastic.problem import Draws, StochasticProblem
from modc.results import Step
from modc.results.variable import variables_of
from modc.syntax import keywords
from modc.syntax.options import Options, settings_from
from modc.syntax.tree import Command

Record = TypeVar("Record")


class Output:
    """The steps and warnings of one call so far. They stand even if it goes on to fail."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.warnings = Warnings()  # those that concern all its steps


class Call(NamedTuple):
    """A command returns its call with `inputs.point` and `earlier` as later commands are to find them."""

    command: Command
    options: Options
    inputs: Inputs
    earlier: Earlier
    context: Context
    random: Draws
    chosen_solvers: tuple[str, ...]  # by the user's call, or else by the command's option
    output: Output

    @property
    def point(self) -> Point:
        return self.inputs.point

    def settings(self, record: type[Record]) -> Record:
        return settings_from(record, self.options)

    def problem(self, steady: Point) -> StochasticProblem:
        return StochasticProblem(steady, self.inputs.covariance, self.command.listed, self.inputs.past)

    def warn(self, message: str) -> None:
        self.output.warnings.add(message)

    def warn_of(self, notices: Iterable[Notice]) -> None:
        self.output.warnings.extend(notices)

    def placed(self, notices: Iterable[Notice]) -> tuple[Notice, ...]:
        """What has no place of its own gets that of the command."""
        return tuple(dict.fromkeys(Notice(text, place or self.context.place) for text, place in notices))

    def report(self, step: Step) -> Call:
        keyword = self.command.keyword
        self.output.steps.append(
            replace(
                step,
                command=keywords.SAME_AS.get(keyword, keyword),
                label=self.options.get("label", ""),
                line=self.command.place.line,
                shown=self.command.listed,
                variables=variables_of(self.point.model),
                printed=not self.options.get("noprint"),
                warnings=self.placed((*self.output.warnings.found, *step.warnings)),
            )
        )
        return self

    def at(self, point: Point) -> Call:
        return self._replace(inputs=self.inputs._replace(point=point))

    def with_parameters_of(self, point: Point) -> Call:
        """As in Dynare, what the closed form sets of the parameters lasts, even where the variables return."""
        return self.at(point._replace(values=self.point.values))

    def leaving(self, **changes: Any) -> Call:
        return self._replace(earlier=self.earlier._replace(**changes))

    def neighbour(self, kind: str) -> Any:
        """What this command found in a similar run."""
        return (self.earlier.neighbours or {}).get((self.command.place, kind))

    def remembering(self, kind: str, solution: object) -> Call:
        if self.earlier.neighbours is None or solution is None:
            return self
        return self.leaving(neighbours={**self.earlier.neighbours, (self.command.place, kind): solution})
