"""An ordinary model and its grids as a problem for time iteration."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from modc.codegen.kernels import Kernels
from modc.codegen.signature import Signature
from modc.codegen.systems import System
from modc.errors import ModelFileError, UnsupportedError
from modc.limits import require_memory
from modc.methods.context import Context
from modc.methods.grids.chains import Process
from modc.methods.grids.linear_rule import LinearRule
from modc.methods.grids.shocks import Shocks
from modc.methods.grids.specification import Grids
from modc.methods.grids.states import Range, copied, implicit_states, ranges_of, tagged_states, with_implicit
from modc.methods.point import Point
from modc.model.model import Model
from modc.runtime.arrays import Floats, Ints
from modc.runtime.grids.chains import Chain
from modc.runtime.grids.interpolation import Axis, Space
from modc.runtime.grids.nodes import Group, Problem
from modc.syntax.expression import Expr, Name, names_in

COMPILED_FROM_PAIRS = (
    2_000_000  # of a node and a state of tomorrow; below that, NumPy is done before numba has compiled
)


@dataclass(frozen=True)
class GlobalModel:
    model: Model  # with helpers, with each process set to its chain, and each implicit state to its grid
    shocks: Shocks
    problem: Problem
    steady: Floats
    ranges: Mapping[str, Range]  # of the states, but for lags of the chains

    @property
    def processes(self) -> tuple[Process, ...]:
        return self.shocks.processes

    @property
    def chain_space(self) -> Space:
        return self.shocks.space

    @property
    def state_names(self) -> tuple[str, ...]:
        return tuple(self.model.endogenous[state] for state in self.problem.states)

    @property
    def axis_names(self) -> tuple[str, ...]:
        current = self.problem.implicit.axes.tolist() if self.problem.implicit else []
        states = (name if k in current else self.model.dated(name, -1) for k, name in enumerate(self.state_names))
        return (*(process.name for process in self.processes), *states)


class Setup(NamedTuple):
    """What stays the same while the grids change."""

    point: Point  # the steady state, or failing that a guess
    covariance: Floats
    grids: Grids
    shocks: Shocks
    linear: LinearRule | None

    def deviations(self) -> Floats | None:
        """Of the variables, roughly. A given chain counts as independent draws with its long-run variance."""
        covariance, exogenous = self.covariance.copy(), self.point.model.exogenous
        for process in self.shocks.processes:
            for name, values in process.given.items():
                memory = 1 - min(Chain(values, process.chain.transition).innovation() / (values.std() or 1), 1) ** 2
                covariance[(exogenous.index(name),) * 2] = values.var() / max(1 - memory, 0.05)
        return None if self.linear is None else np.sqrt(np.abs(np.diag(self.linear.covariance(covariance))))


def require_solvable(point: Point) -> None:
    if point.model.switches:
        hint = "Write each constraint as a complementarity condition."
        raise UnsupportedError("the global solver does not read `occbin_constraints`", hint=hint)
    point.require_values(point.systems.in_expectation.names_used)


def equation_groups(
    point: Point, model: Model, residuals: Sequence[Expr], steady: Floats, jit: bool
) -> tuple[Group, Group]:
    """The equations without leads, and those with."""
    signature, parameters = (
        Signature(model.endogenous, model.exogenous, model.parameters),
        point.vector(model.parameters),
    )
    has_lead = np.array([any(name.shift > 0 for name in names_in(residual)) for residual in residuals])

    def group(rows: Ints) -> Group:
        kernels = Kernels([residuals[row] for row in rows], signature)
        return Group(rows, *(kernels.of_order(order, jit).bind(parameters, steady) for order in (0, 1)))

    return group(np.flatnonzero(~has_lead)), group(np.flatnonzero(has_lead))


def kept_signs(system: System, typical: Floats, space: Space, states: Sequence[int]) -> Floats:
    """A column with the sign of each variable that has a pole or a root at zero, if no bound or grid reaches it."""
    names, bounded = system.model.endogenous, {condition.variable for _, condition in system.model.conditions}
    signs = np.sign(typical) * [name in system.poles.variables and name not in bounded for name in names]
    for state, axis in zip(states, space.axes, strict=True):
        signs[state] *= (axis.nodes * signs[state] > 0).all()
    return np.asarray(signs[:, None])


def assembled(
    point: Point,
    model: Model,
    defined: Mapping[str, int],
    space: Space,
    shocks: tuple[Floats, Floats],
    transition: Floats,
    jit: bool,
) -> Problem:
    """`shocks` has the exogenous variables by state of today, and of tomorrow."""
    system = point.systems.in_expectation
    steady, states = point.resting(system.model), model.rows_at(-1)
    definitions = {name: system.model.equations[row] for name, row in defined.items()}
    implicit = implicit_states(point, model, definitions, steady, shocks[1]) if defined else None
    return Problem(
        len(model.endogenous),
        *equation_groups(point, model, [equation.residual for equation in model.equations], steady, jit),
        system.bounds(point.parameters),
        np.array(states, int),
        implicit.ahead if implicit else np.array(model.rows_at(1), int),
        space,
        shocks[0],
        transition,
        (len(transition),),
        np.ones((len(model.endogenous), 1)),
        kept_signs(system, steady, space, states),
        pivots=len(model.conditions) > 1,
        implicit=implicit,
    )


def build(setup: Setup, interpolation: str, context: Context, ranges: Mapping[str, Range] | None = None) -> GlobalModel:
    """`ranges` take the place of those in `grids`."""
    point, shocks, system = setup.point, setup.shocks, setup.point.systems.in_expectation
    equations, defined = list(system.model.equations), tagged_states(system.model)
    for process in shocks.processes:
        if law := process.law:
            row = next(row for row, equation in enumerate(point.systems.model.equations) if equation is law)
            equations[row] = replace(law, left=Name(process.name, law.place), right=Name(process.shock, law.place))
            defined.pop(process.name, None)
    model = with_implicit(replace(system.model, equations=tuple(equations)), defined)
    names, degree = [model.endogenous[k] for k in model.rows_at(-1)], 3 if interpolation == "cubic" else 1
    on_chains = {process.name: process.level(process.chain.values) for process in shocks.processes}
    on_chains |= {name: np.unique(values) for process in shocks.processes for name, values in process.given.items()}
    own = [name for name in names if copied(model, name) not in on_chains]
    ranges = ranges or ranges_of(point, setup.grids, own, setup.deviations())
    for name in (name for name in own if len(ranges[name].nodes) <= degree):
        place = setup.grids.entries[copied(model, name)].place
        raise ModelFileError(f"cubic interpolation needs four or more nodes for `{copied(model, name)}`", place)
    space = Space(
        tuple(Axis(ranges[n].nodes, degree) if n in own else Axis(on_chains[copied(model, n)]) for n in names)
    )
    count, size, ahead = shocks.space.size, len(model.endogenous), len(model.rows_at(1))
    leads = sum(name.shift > 0 for name in model.occurrences)
    per_node = (
        count * (2 * leads + 2 * ahead + 2) + size * (2 * ahead + 10) + 70 * ahead + 4 * (degree + 1) ** len(names)
    )
    require_memory(count * space.size * per_node, f"a grid of {count * space.size:,} nodes")

    values = np.repeat(point.vector(model.exogenous)[:, None], count, axis=1)
    for name, row_values in shocks.values().items():
        values[model.exogenous.index(name)] = row_values
    jit = context.compiles(count**2 * space.size >= COMPILED_FROM_PAIRS)
    problem = assembled(point, model, defined, space, (values, values), shocks.transition, jit)
    problem = replace(problem, chain_shape=shocks.space.shape)
    return GlobalModel(model, shocks, problem, point.resting(system.model), ranges)
