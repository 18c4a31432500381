"""The forms of a model that solvers work on, each derived and compiled when it is first needed."""

from collections.abc import Mapping
from functools import cached_property, partial

import numpy as np

from modc.codegen.kernels import Kernels
from modc.codegen.signature import Signature
from modc.errors import ModelFileError
from modc.limits import deep_recursion
from modc.model.functions import Formula, evaluate
from modc.model.households import HouseholdBlock
from modc.model.logarithms import with_log_ratios
from modc.model.model import Equation, Model
from modc.model.terms import Poles, first_term, poles_of, term_sizes
from modc.model.timing import (
    in_logs,
    one_period_model,
    static_model,
    with_differences,
    without_expectations,
    without_long_nonlinear_leads,
)
from modc.runtime.arrays import Floats
from modc.runtime.complementarity import Bounds
from modc.runtime.kernel import BoundKernel, Equations, Kernel, Sides
from modc.syntax.expression import Expr, Name, names_in
from modc.syntax.tree import Assignment


class System:
    """A model whose variables reach one period at most, with its kernels."""

    def __init__(self, model: Model) -> None:
        self.model, self._size_formulas = model, dict[int, Formula]()
        signature = Signature(model.endogenous, model.exogenous, model.parameters)
        self.kernels = Kernels([equation.residual for equation in model.equations], signature, bool(model.externals))

    @cached_property
    def names_used(self) -> list[Name]:
        bounds = [side for _, condition in self.model.conditions for side in (condition.lower, condition.upper) if side]
        first: dict[str, Name] = {}
        return [
            name for name in (*self.model.occurrences, *names_in(*bounds)) if first.setdefault(name.name, name) is name
        ]

    @cached_property
    def first_nonlinear_equation(self) -> Equation | None:
        degrees = self.model.degrees([equation.residual for equation in self.model.equations])
        return next(
            (equation for equation, found in zip(self.model.equations, degrees, strict=True) if found > 1), None
        )

    @cached_property
    def left_names(self) -> list[str]:
        """For each equation, the name that is its left side or the first term of that, if any."""
        return [term.name if isinstance(term := first_term(e.left), Name) else "" for e in self.model.equations]

    def size_formula(self, row: int) -> Formula:
        if row not in self._size_formulas:
            self._size_formulas[row] = Formula(term_sizes([self.model.equations[row].residual])[0])
        return self._size_formulas[row]

    @cached_property
    def poles(self) -> Poles:
        return poles_of(self.model)

    @cached_property
    def _pole_kernels(self) -> Kernels:
        return Kernels([expression for _, expression in self.poles.expressions], self.kernels.signature)

    def _bound(self, kernel: Kernel, parameters: Mapping[str, float], steady: Floats) -> BoundKernel:
        return kernel.bind(np.array([parameters[name] for name in self.model.parameters], float), steady)

    def kernel(self, order: int, parameters: Mapping[str, float], steady: Floats, jit: bool = False) -> BoundKernel:
        return self._bound(self.kernels.of_order(order, jit), parameters, steady)

    def terms(self, parameters: Mapping[str, float], steady: Floats, order: int = 0) -> BoundKernel:
        return self._bound(self.kernels.of_order(order, of_terms=True), parameters, steady)

    def equations(self, parameters: Mapping[str, float], steady: Floats, jit: bool = False) -> Equations:
        residuals, jacobian = (self.kernel(order, parameters, steady, jit) for order in (0, 1))
        (variables, expressions), own = self.poles, self.model.endogenous
        sides = Sides(
            np.array([row for row, name in enumerate(own) if name in variables], int),
            self._bound(self._pole_kernels.of_order(0), parameters, steady) if expressions else None,
            np.array([row for row, _ in expressions], int),
        )
        terms, term_slopes = self.terms(parameters, steady), partial(self.terms, parameters, steady, 1)
        return Equations(len(own), residuals, jacobian, self.bounds(parameters), terms, term_slopes, sides)

    def bounds(self, parameters: Mapping[str, float]) -> Bounds:
        def value(side: Expr | None, default: float) -> float:
            return default if side is None else float(evaluate(side, lambda name: parameters[name.name]))

        conditions = self.model.conditions
        lower = np.array([value(condition.lower, -np.inf) for _, condition in conditions], float)
        upper = np.array([value(condition.upper, np.inf) for _, condition in conditions], float)
        for (_, condition), low, high in zip(conditions, lower, upper, strict=True):
            if not (low <= high and low < np.inf and high > -np.inf):
                raise ModelFileError(
                    f"no value of `{condition.variable}` lies between its bounds, {low:g} and {high:g}", condition.place
                )
        variables = [self.model.endogenous.index(condition.variable) for _, condition in conditions]
        return Bounds(np.array([row for row, _ in conditions], int), np.array(variables, int), lower, upper)


class Systems:
    """A compiled model. `declared` is the user's, and `model` the one that the systems are derived from."""

    def __init__(self, model: Model, households: HouseholdBlock | None = None) -> None:
        self.declared, self.households = model, households
        self.model = with_log_ratios(model)

    @cached_property
    def closed_form(self) -> list[tuple[Assignment, Formula]]:
        return [(line, Formula(line.value)) for line in self.model.steady_state_model or ()]

    @cached_property
    def static(self) -> System:
        return System(static_model(self.model))

    @cached_property
    def deterministic(self) -> System:
        return System(one_period_model(without_expectations(self.model)))

    @cached_property
    def for_paths(self) -> System:
        plain = self.deterministic
        return System(with_differences(plain.model, self.declared)) if self.declared.differenced else plain

    @cached_property
    def first_order(self) -> System:
        return (
            System(one_period_model(in_logs(without_expectations(self.model))))
            if self.model.in_logs
            else self.deterministic
        )

    @cached_property
    def in_expectation(self) -> System:
        """Exact under uncertainty, like `higher_order`, but with every variable in its level."""
        with deep_recursion():
            return System(one_period_model(without_long_nonlinear_leads(without_expectations(self.model))))

    @cached_property
    def higher_order(self) -> System:
        with deep_recursion():
            return System(one_period_model(without_long_nonlinear_leads(in_logs(without_expectations(self.model)))))
