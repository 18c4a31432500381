"""The households of a model on their grids, at given aggregates."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from modc.codegen.systems import System
from modc.errors import ModelFileError, SolveError
from modc.limits import require_memory
from modc.methods.context import Context
from modc.methods.grids.chains import own_chain
from modc.methods.grids.diagnosis import no_policy
from modc.methods.grids.problem import equation_groups, kept_signs
from modc.methods.grids.specification import Grids, nodes_of
from modc.methods.households.permanent_types import permanent_types, without_shares
from modc.methods.point import Point
from modc.model.functions import evaluate_all
from modc.model.model import Kind, Model, Symbol, rewrite_equations
from modc.runtime.arrays import Floats
from modc.runtime.grids import solver
from modc.runtime.grids.chains import joint_transition
from modc.runtime.grids.derivative import Derivative
from modc.runtime.grids.interpolation import Axis, Space
from modc.runtime.grids.nodes import Group, Problem
from modc.runtime.grids.steps import Guess, Step, TimeIteration
from modc.runtime.households import policies, sums
from modc.runtime.households.endogenous_grid import EndogenousGrid
from modc.runtime.households.iteration import HouseholdIteration
from modc.runtime.households.population import Population
from modc.syntax.expression import Expr, Name, rewrite, show

NUDGE = 1e-6


class AtRest(NamedTuple):
    method: TimeIteration
    stepped: Step
    derivative: Derivative
    population: Population
    mass: Floats
    sums: Floats
    known: Mapping[str, float]
    precise: bool
    gross: Floats  # the sums of the magnitudes


class HouseholdModel:
    """To a household, each aggregate at each date is an input of its own."""

    def __init__(self, point: Point, grids: Grids, endogenous_grid: bool, context: Context) -> None:
        block = point.systems.households
        assert block
        self.block, self.parameters, reader = block, point.parameters, grids.reader_at(point)
        self.variables, self.shocks = block.names_of(Kind.ENDOGENOUS), block.names_of(Kind.EXOGENOUS)
        point.require_values(block.names_used)
        self.inputs = {show(name): name for name in block.names_used if name.name in point.values}

        def as_input(node: Expr) -> Expr:
            return Name(show(node), node.place) if isinstance(node, Name) and node.name in point.values else node

        symbols = {
            **block.symbols,
            **{key: Symbol(key, Kind.EXOGENOUS, name.place) for key, name in self.inputs.items()},
        }
        symbols |= {name: point.model.symbols[name] for name in point.model.parameters}
        self.model = model = Model(symbols, rewrite_equations(block.equations, as_input))
        self.terms = [rewrite(term, as_input) for term in block.sums.values()]
        states, ahead = model.rows_at(-1), model.rows_at(1)
        self.states = [self.variables[k] for k in states]
        for name in (name for name in (*self.states, *self.shocks) if name not in grids.entries):
            example = "clustered(0, 200, 300)" if name in self.states else "rouwenhorst(7, rho=0.95, sd=0.5)"
            raise ModelFileError(
                f"the households' `{name}` has no grid", hint=f"Add `grids; {name} = {example}; end;`."
            )
        plain = without_shares(block, grids.entries)
        chains = [own_chain(reader, plain[name]) for name in self.shocks]
        self.types, self.warnings = permanent_types(reader, {name: grids.entries[name] for name in self.shocks}, chains)
        space = Space(tuple(Axis(nodes_of(reader, name, grids.entries[name])) for name in self.states))
        self.chain_space = Space(tuple(Axis(chain.values) for chain in chains))
        self.axes = dict(
            zip(
                (*self.shocks, *(f"{name}(-1)" for name in self.states)),
                (*self.chain_space.axes, *space.axes),
                strict=True,
            )
        )
        count = math.prod(len(chain.values) for chain in chains)
        require_memory(count * space.size * (10 * count + 4 * len(self.variables) ** 2 + 100), "the households' grid")

        def groups(residuals: Sequence[Expr]) -> tuple[Group, Group]:
            return equation_groups(point, model, residuals, np.empty(0), context.compiles())

        def swapped(node: Expr) -> Expr:
            return (
                replace(node, shift=-1 - node.shift)
                if isinstance(node, Name) and node.name in self.states and node.shift <= 0
                else node
            )

        residuals, system = [equation.residual for equation in model.equations], System(model)
        bounds, ones = system.bounds(point.parameters), np.ones(len(self.variables))
        transition = joint_transition(chains)
        problem = Problem(
            len(self.variables),
            *groups(residuals),
            bounds,
            np.array(states),
            np.array(ahead, int),
            space,
            np.empty(0),
            transition,
            self.chain_space.shape,
            ones[:, None],
            kept_signs(system, ones, space, states),
        )
        self.method: TimeIteration = HouseholdIteration(problem, explicit=True)
        self.has_units = False
        one_bound = len(states) == 1 and bounds.variables.tolist() == states
        if endogenous_grid and one_bound and bounds.equations[0] in problem.forward.rows:
            self.method = EndogenousGrid(problem, True, groups([rewrite(residual, swapped) for residual in residuals]))
        self.coordinates = dict(zip(self.axes, Space(tuple(self.axes.values())).nodes(), strict=True))

    def shocks_from(self, value_of: Callable[[Name], float]) -> Floats:
        inputs = np.array([value_of(name) for name in self.inputs.values()], float)
        return np.vstack([self.chain_space.nodes(), np.repeat(inputs[:, None], self.chain_space.size, axis=1)])

    def evaluate(
        self, expressions: Sequence[Expr], policy: Floats, steady: Floats, value_of: Callable[[Name], Floats | float]
    ) -> Floats:
        """At each node. STEADY_STATE of a household's variable is its stationary policy at that node."""

        def at_nodes(name: Name) -> Floats | float:
            if name.name in self.variables and not name.shift:
                return np.asarray((steady if name.steady else policy)[self.variables.index(name.name)])
            if show(name) in self.coordinates:
                return np.asarray(self.coordinates[show(name)])
            return value_of(self.inputs[name.name]) if name.name in self.inputs else self.parameters[name.name]

        values = [np.broadcast_to(value, policy.shape[1:]) for value in evaluate_all(expressions, at_nodes)]
        return np.array(values, float).reshape(len(expressions), *policy.shape[1:])

    def at_rest(self, known: Mapping[str, float], guesses: list[Guess], tolerance: float, is_trial: bool) -> AtRest:
        shocks = self.shocks_from(lambda name: known[name.name])
        if not self.has_units:
            units = policies.units_of(self.method.with_shocks(shocks).problem)
            self.method, self.has_units = replace(self.method, problem=replace(self.method.problem, units=units)), True
        method, outcome = policies.stationary(self.method.with_shocks(shocks), guesses, tolerance, is_trial)
        if not outcome.converged:
            error = no_policy("the households have no policy", self.model, method.problem, outcome, self.coordinates)
            prices = ", ".join(f"{key} = {known[name.name]:.5g}" for key, name in self.inputs.items())
            raise SolveError(
                error.cause,
                error.place,
                f"At {prices}:\n{error.hint}",
            )
        stepped = outcome.last
        if outcome.remainder:  # the aggregates' Newton steps need more digits than a policy does
            policy = method.problem.bounds.project(stepped.policy + outcome.remainder.today)
            stepped = stepped._replace(ahead=policy[method.problem.ahead], policy=policy)
        population = Population(method.problem, self.types, stepped.policy)
        mass, precise = population.invariant(), outcome.distance <= policies.TOLERANCE
        if mass is None and not precise:
            return self.at_rest(known, [stepped.guess], policies.TOLERANCE, is_trial)
        if mass is None:
            hint = "Where a household ends up depends on where it starts. Does one of its states never move?"
            raise SolveError("the households have no unique stationary distribution", hint=hint)
        terms = self.evaluate(self.terms, stepped.policy, stepped.policy, lambda name: known[name.name])
        derivative = outcome.derivative or method.derivative(stepped)
        return AtRest(
            method, stepped, derivative, population, mass, terms @ mass, dict(known), precise, np.abs(terms) @ mass
        )

    def slopes_at_rest(self, rest: AtRest, aggregate: str) -> tuple[Floats, Floats]:
        """The derivatives of the stationary policy and of the sums by an aggregate that moves for good."""
        problem, level = rest.method.problem, abs(rest.known[aggregate])
        moved = [len(self.shocks) + k for k, name in enumerate(self.inputs.values()) if name.name == aggregate]
        direct = rest.derivative.by_shocks[:, moved].sum(axis=1)
        slope = direct + rest.derivative.jump(direct[problem.ahead], solver.FULL_REACH, 1e-6).today
        speed = float((np.abs(slope) / problem.sizes_of(rest.stepped.policy) @ rest.mass).max())
        nudge = NUDGE * (max(level, 0.1 / speed) if speed > 0 else level or 1.0)
        policy, known = rest.stepped.policy + nudge * slope, {**rest.known, aggregate: rest.known[aggregate] + nudge}
        mass = rest.population.invariant_under(Population(problem, self.types, policy), rest.mass)
        totals = self.evaluate(self.terms, policy, policy, lambda name: known[name.name]) @ mass
        return slope, (totals - rest.sums) / nudge

    @cached_property
    def _slopes(self) -> list[tuple[int, int, Expr]]:
        from modc.model.derivatives import differentiate

        columns = {(name, 0): k for k, name in enumerate((*self.variables, *self.inputs))}
        return [(found.equation, found.inputs[0], found.value) for found in differentiate(self.terms, columns, 1)]

    def jacobians(self, rest: AtRest, periods: int) -> dict[str, Floats]:
        """For each aggregate, how each sum answers its path."""
        policy, count, size = rest.stepped.policy, len(self.terms), len(self.variables)
        require_memory(
            count * (periods + 1) * (2 * len(self.inputs) * periods + policy.shape[1] * len(self.states)),
            "the households' Jacobians",
        )
        moving = [k for k, name in enumerate(self.inputs.values()) if not name.steady]
        if not (moving and count):
            return {name.name: np.zeros((count, periods, periods)) for name in self.inputs.values() if not name.steady}
        slopes = np.zeros((count, size + len(self.inputs), policy.shape[1]))
        values = self.evaluate(
            [*self.terms, *(value for *_, value in self._slopes)], policy, policy, lambda name: rest.known[name.name]
        )
        for (row, column, _), value in zip(self._slopes, values[count:], strict=True):
            slopes[row, column] = value
        terms = sums.Terms(values[:count], slopes[:, :size], slopes[:, size:][:, moving])
        longer = periods + max([0, *(-name.shift for name in self.inputs.values())])
        found = sums.jacobians(
            rest.method, rest.stepped, rest.mass, terms, [len(self.shocks) + k for k in moving], longer
        )
        by_name: dict[str, Floats] = {}
        for k, name in enumerate(name for name in self.inputs.values() if not name.steady):
            own = by_name.setdefault(name.name, np.zeros((count, periods, periods)))
            first = max(0, name.shift)
            own[:, :, first:] += found[:, k, :periods, first - name.shift : max(0, periods - name.shift)]
        if not all(np.isfinite(own).all() for own in by_name.values()):
            raise SolveError("the households' sums have no derivative at the steady state")
        return by_name
