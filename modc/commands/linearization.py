"""A model's derivatives at its steady state, and its first-order solution."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from modc.commands.session import Options, Session
from modc.commands.steady import find_steady_state
from modc.commands.steady_search import TOLERANCE
from modc.commands.systems import System
from modc.diagnosis.perturbation import undefined_derivative
from modc.errors import SolveError
from modc.model.functions import evaluate_all
from modc.model.model import Model
from modc.runtime.arrays import Floats, Ints
from modc.syntax.tree import Command

if TYPE_CHECKING:
    from modc.runtime.perturbation.first_order import FirstOrder, Linearization


@contextlib.contextmanager
def at_steady_state(session: Session, command: Command, options: Options) -> Iterator[None]:
    """As in Dynare, only `steady` leaves the variables at the steady state for later commands."""
    before = dict(session.values)
    try:
        find_steady_state(session, command, options)
        yield
    finally:
        session.values = before


def resting_values(session: Session, model: Model) -> Floats:
    """The variables, helpers too, where the user's variables stay at their current values."""
    known = session.known
    helpers = evaluate_all(list(model.helpers.values()), lambda name: known[name.name])
    return np.concatenate([session.vector(session.model.endogenous), helpers])


@dataclass
class Expander:
    """Evaluates the derivatives of a system at the session's current values."""

    session: Session
    system: System
    command: Command
    inputs: tuple[str, ...]  # the exogenous variables to differentiate by

    def __post_init__(self) -> None:
        session, model = self.session, self.system.model
        session.require_values(self.system.names_used)
        for name in model.in_logs:
            if not session.values[name] > 0:
                raise SolveError(
                    f"`{name}` is declared with `log`, but its steady state is {session.values[name]:g}",
                    model.symbols[name].place,
                )
        self.steady, self.shocks = resting_values(session, model), session.vector(model.exogenous)
        # A condition whose equation does not hold at rest keeps its variable on the bound.
        residuals = self._evaluate(0)[1] if model.conditions else np.zeros(0)
        self.on_bound = {
            row: condition.variable for row, condition in model.conditions if abs(residuals[row]) > TOLERANCE
        }

    def _evaluate(self, order: int) -> tuple[Ints, Floats]:
        kernel = self.system.kernel(order, self.session.parameters, self.steady, self.session.compiles() and order < 2)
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
            raise undefined_derivative(self.session, model, index[kept & ~np.isfinite(values)][0])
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
        before, self.session.parameters = self.session.parameters, {**self.session.parameters, **changes}
        try:
            return self.linearization()
        except SolveError:
            return None
        finally:
            self.session.parameters = before

    def warn_of_kinks(self, model: Model) -> None:
        ignored = f"`{self.command.keyword}` approximates around the steady state and ignores"
        for row, condition in model.conditions:
            kept = f"`{condition.variable}` always stays on it" if row in self.on_bound else "its equation always holds"
            self.session.warn(f"{ignored} this bound: {kept}", condition.place)
        for kink in model.kinks:
            self.session.warn(f"{ignored} the kink of this `{kink.function}`", kink.place)


def first_order(linear: Linearization, steady: Floats, options: Options) -> FirstOrder:
    from modc.runtime.perturbation import first_order as solver

    criterium = options.get("qz_criterium", solver.QZ_CRITERIUM)
    return solver.solve(linear, steady, criterium, options.get("qz_zero_threshold", solver.ZERO_THRESHOLD))
