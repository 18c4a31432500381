"""A model's derivatives at its steady state, and its first-order solution."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from modc.codegen.systems import System
from modc.errors import Notice, SolveError, listing
from modc.methods.context import Context
from modc.methods.perturbation.settings import RootSettings
from modc.methods.point import Point
from modc.methods.steady.balance import resting_conditions
from modc.model.model import Model
from modc.runtime.arrays import Floats, Ints
from modc.syntax.expression import names_in

if TYPE_CHECKING:
    from modc.runtime.perturbation.first_order import FirstOrder, Linearization


class Expander:
    """The derivatives of a system at a steady state. `inputs` are the exogenous variables to differentiate by."""

    def __init__(self, point: Point, system: System, inputs: tuple[str, ...], context: Context) -> None:
        self.point, self.system, self.inputs, self.context, model = point, system, inputs, context, system.model
        point.require_values(system.names_used)
        for name in model.in_logs:
            if not point.values[name] > 0:
                raise SolveError(
                    f"`{name}` is declared with `log`, but its steady state is {point.values[name]:g}",
                    model.symbols[name].place,
                )
        self.steady, self.shocks = point.resting(model), point.vector(model.exogenous)
        # A condition whose equation does not hold at rest keeps its variable on the bound.
        resting = resting_conditions(point) if model.conditions else {}
        self.on_bound = {
            row: condition.variable for row, condition in model.conditions if not resting[row].equation_holds
        }

    def _evaluate(self, order: int) -> tuple[Ints, Floats]:
        kernel = self.system.kernel(order, self.point.parameters, self.steady, self.context.compiles() and order < 2)
        return kernel.kernel.index, kernel.at_rest(self.steady, self.shocks)

    def derivatives(self, order: int) -> tuple[Ints, Floats]:
        """The index and the values of one order."""
        model = self.system.model
        index, values = self._evaluate(order)
        if self.inputs == model.exogenous and not self.on_bound and np.isfinite(values).all():
            return index, values
        variables = 3 * len(model.endogenous)
        is_input = np.array([True] * variables + [name in self.inputs for name in model.exogenous])
        kept = is_input[index[:, 1:]].all(axis=1)
        for row in self.on_bound:
            kept &= index[:, 0] != row
        if not np.isfinite(values[kept]).all():
            kept &= np.isfinite(values) | ~np.isin(index[:, 1:], _pinned_inputs(model)).any(axis=1)
        if not np.isfinite(values[kept]).all():
            raise _undefined_derivative(self.point, model, index[kept & ~np.isfinite(values)][0])
        return np.column_stack([index[kept, 0], (np.cumsum(is_input) - 1)[index[kept, 1:]]]), values[kept]

    def linearization(self) -> Linearization:
        from modc.runtime.perturbation.first_order import Linearization

        model = self.system.model
        linear = Linearization.of(*self.derivatives(1), len(model.endogenous), len(self.inputs))
        for row, variable in self.on_bound.items():
            linear.now[row, model.endogenous.index(variable)] = 1
        return linear

    def linearization_at(self, changes: Mapping[str, float]) -> Linearization | None:
        """At other parameters and the same steady state."""
        moved = copy.copy(self)
        moved.point = self.point.at(changes)
        try:
            return moved.linearization()
        except SolveError:
            return None

    def kink_warnings(self, model: Model, subject: str = "") -> Iterator[Notice]:
        ignored = (subject or f"`{self.context.command}`") + " approximates around the steady state and ignores"
        for row, condition in model.conditions:
            kept = f"`{condition.variable}` always stays on it" if row in self.on_bound else "its equation always holds"
            yield Notice(f"{ignored} this bound: {kept}", condition.place)
        for kink in model.kinks:
            yield Notice(f"{ignored} the kink of this `{kink.function}`", kink.place)


def first_order(linear: Linearization, steady: Floats, settings: RootSettings) -> FirstOrder:
    from modc.runtime.perturbation.first_order import solve

    return solve(linear, steady, settings.qz_criterium, settings.qz_zero_threshold)


def _pinned_inputs(model: Model) -> list[int]:
    """Those of the variables that an equation sets to a constant. They never move, so no slope by them matters."""
    size, pinned = len(model.endogenous), list[int]()
    for equation in (equation for equation in model.equations if not equation.condition):
        moving = [name for name in names_in(equation.residual) if not name.steady and model.is_variable(name.name)]
        if (
            len({(name.name, name.shift) for name in moving}) == 1
            and moving[0].name in model.endogenous
            and not moving[0].shift
        ):
            pinned += range(model.endogenous.index(moving[0].name), 3 * size, size)
    return pinned


def _input_name(model: Model, column: int) -> str:
    """The dated variable or the shock behind a kernel's input."""
    date, row = divmod(column, len(model.endogenous))
    return (
        model.dated(model.endogenous[row], date - 1)
        if date < 3
        else model.exogenous[column - 3 * len(model.endogenous)]
    )


def _undefined_derivative(point: Point, model: Model, entry: Ints) -> SolveError:
    equation, names = model.equations[entry[0]], [_input_name(model, column) for column in entry[1:]]
    values = [
        f"{name} = {point.values[name]:g}"
        for name in dict.fromkeys(n.split("(")[0] for n in names)
        if name in point.values
    ]
    cause = f"the derivative of {equation.title} by {', '.join(names)} is not finite at the steady state"
    return SolveError(cause + (f", where {listing(values)}" if values else ""), equation.place)
