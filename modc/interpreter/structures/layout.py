"""The order in which Dynare keeps a model's variables."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np

from modc.codegen.systems import System, Systems
from modc.limits import deep_recursion
from modc.methods.point import Point
from modc.model.dynare_form import dated_in_conditions, dynare_form
from modc.model.model import Model
from modc.model.timing import one_period_model
from modc.program.reading import Program
from modc.runtime.arrays import Bools, Floats
from modc.syntax import keywords
from modc.syntax.expression import Name, names_in
from modc.syntax.tree import Command, Foreign

STOCHASTIC = (keywords.FOREIGN_COMPUTING - keywords.FORECASTS - {"shock_decomposition"}) | {"stoch_simul"}
STOCHASTIC |= keywords.SOLVES_FOR_PLANNER | {"osr"}


class _InDynareForm(Systems):
    def __init__(self, declared: Model, form: Model) -> None:
        super().__init__(declared)
        self.first_order = self.higher_order = System(one_period_model(form))


class Layout:
    def __init__(self, program: Program) -> None:
        self.program = program
        commands = [statement for statement in program.statements if isinstance(statement, Command | Foreign)]
        with deep_recursion():
            self.form = dynare_form(program.systems.model, any(command.keyword in STOCHASTIC for command in commands))
        self.names, self.shocks = self.form.endogenous, self.form.stochastic
        self.deterministic = tuple(name for name in self.form.exogenous if name not in self.shocks)
        others = names_in(*(alternative.equation.residual for alternative in self.form.alternatives))
        dated = {(name.name, name.shift) for name in (*self.form.occurrences, *others) if not name.steady}
        dated |= dated_in_conditions(program.model)
        self.appears: Bools = np.array([[(name, shift) in dated for name in self.names] for shift in (-1, 0, 1)], bool)
        lagged, _, led = self.appears
        self.lag, self.lead = int(lagged.any()), int(led.any())
        self.groups = [np.flatnonzero(g) for g in (~lagged & ~led, lagged & ~led, lagged & led, ~lagged & led)]
        self.order, self.states = np.concatenate(self.groups), np.concatenate(self.groups[1:3])

    @cached_property
    def systems(self) -> Systems:
        """Those whose solution has a row for each of Dynare's variables."""
        own = self.program.systems
        return _InDynareForm(own.declared, self.form) if self.form.helpers else own

    @cached_property
    def lags(self) -> dict[str, tuple[str, int]]:
        """The auxiliary variables for lags, each with the variable and the date that it stands for."""
        helpers = self.form.helpers.items()
        return {
            n: (v.name, v.shift)
            for n, v in helpers
            if isinstance(v, Name) and n.startswith(("AUX_ENDO_LAG", "AUX_EXO_LAG"))
        }

    def resting(self, point: Point) -> Floats:
        return point.resting(self.form)

    @property
    def in_logs(self) -> Bools:
        """The variables that `loglinear` takes in logarithms."""
        return np.array([not name.startswith("AUX_EXO") for name in self.names], bool)


@lru_cache(maxsize=8)
def layout_of(program: Program) -> Layout:
    return Layout(program)
