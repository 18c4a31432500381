"""An ordinary model and its grids as a problem for time iteration."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from modc.codegen.kernels import Kernels
from modc.codegen.signature import Signature
from modc.codegen.systems import System
from modc.errors import ModelFileError, UnsupportedError
from modc.limits import require_memory
from modc.methods.context import Context
from modc.methods.grids.chains import Process, process_of
from modc.methods.grids.specification import CHAINS, Grids, nodes_of
from modc.methods.point import Point
from modc.model.model import Model
from modc.runtime.arrays import Floats, Ints
from modc.runtime.grids.chains import joint_transition
from modc.runtime.grids.interpolation import Axis, Space
from modc.runtime.grids.nodes import Group, Problem
from modc.syntax.expression import Expr, Name, names_in

COMPILED_FROM_PAIRS = (
    2_000_000  # of a node and a state of tomorrow; below that, NumPy is done before numba has compiled
)


@dataclass(frozen=True)
class GlobalModel:
    model: Model  # with helpers, and with each process set to its chain
    processes: tuple[Process, ...]
    problem: Problem
    steady: Floats

    @property
    def chain_space(self) -> Space:
        return Space(tuple(Axis(process.level(process.chain.values)) for process in self.processes))

    @property
    def axis_names(self) -> tuple[str, ...]:
        lags = (self.model.dated(self.model.endogenous[state], -1) for state in self.problem.states)
        return (*(process.name for process in self.processes), *lags)


def _processes(point: Point, covariance: Floats, grids: Grids) -> tuple[Process, ...]:
    model, specs = point.systems.model, grids.entries
    found = tuple(
        process_of(point, covariance, grids.reader_at(point), name, spec)
        for name, spec in specs.items()
        if spec.function in CHAINS
    )
    for process in (process for process in found if process.law):
        others = names_in(*(equation.residual for equation in model.equations if equation is not process.law))
        if process.shock in specs or any(name.name == process.shock for name in others):
            cause = f"the chain of `{process.name}` replaces `{process.shock}`, which therefore cannot stand elsewhere"
            hint = f"Give `{process.name}` nodes of its own, and `{process.shock}` a `quadrature`."
            raise ModelFileError(cause, specs[process.name].place, hint)
    used = {name.name for name in model.occurrences} - {process.shock for process in found}
    if left := [name for name, own in zip(model.exogenous, np.diag(covariance), strict=True) if own and name in used]:
        hint = (
            "In `grids`, give the AR(1) variable that it drives `rouwenhorst(7)`, "
            f"or write `{left[0]} = quadrature(5);`."
        )
        raise ModelFileError(f"the shock `{left[0]}` has a variance but no chain", hint=hint)
    for first, second in np.argwhere(np.triu(covariance, 1)):
        cause = (
            "a global solution needs independent shocks, "
            f"and `{model.exogenous[first]}` and `{model.exogenous[second]}` are correlated"
        )
        raise UnsupportedError(cause, hint="Write each as a sum of independent ones.")
    return found


def _axis(point: Point, grids: Grids, model: Model, name: str, processes: tuple[Process, ...], degree: int) -> Axis:
    copied = model.helpers.get(name)
    own = copied.name if isinstance(copied, Name) and not name.startswith("E[") else name
    for process in (process for process in processes if process.name == own):
        return Axis(process.level(process.chain.values))
    if own not in grids.entries:
        hint = (
            f"Add `grids; {own} = even(lowest, highest, 50); end;`." if own in model.symbols else "Make it a variable."
        )
        raise ModelFileError(f"the state `{model.dated(name, -1)}` has no grid", hint=hint)
    nodes = nodes_of(grids.reader_at(point), own, grids.entries[own])
    if len(nodes) <= degree:
        raise ModelFileError(f"cubic interpolation needs four or more nodes for `{own}`", grids.entries[own].place)
    return Axis(nodes, degree)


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


def build(point: Point, covariance: Floats, grids: Grids, interpolation: str, context: Context) -> GlobalModel:
    """`point` is the steady state."""
    system = point.systems.in_expectation
    if point.model.switches:
        hint = "Write each constraint as a complementarity condition."
        raise UnsupportedError("the global solver does not read `occbin_constraints`", hint=hint)
    point.require_values(system.names_used)
    processes, equations = _processes(point, covariance, grids), list(system.model.equations)
    for process in processes:
        if law := process.law:
            row = next(row for row, equation in enumerate(point.systems.model.equations) if equation is law)
            equations[row] = replace(law, left=Name(process.name, law.place), right=Name(process.shock, law.place))
    model = replace(system.model, equations=tuple(equations))
    states, ahead = model.rows_at(-1), model.rows_at(1)
    degree = 3 if interpolation == "cubic" else 1
    space = Space(tuple(_axis(point, grids, model, model.endogenous[k], processes, degree) for k in states))
    shape = tuple(len(process.chain.values) for process in processes)
    count, size, leads = math.prod(shape), len(model.endogenous), sum(name.shift > 0 for name in model.occurrences)
    per_node = (
        count * (2 * leads + 2 * len(ahead) + 2)
        + size * (2 * len(ahead) + 10)
        + 70 * len(ahead)
        + 4 * (degree + 1) ** len(states)
    )
    require_memory(count * space.size * per_node, f"a grid of {count * space.size:,} nodes")

    steady, jit = point.resting(system.model), context.compiles(count**2 * space.size >= COMPILED_FROM_PAIRS)
    groups = equation_groups(point, model, [equation.residual for equation in equations], steady, jit)
    problem = Problem(
        size,
        *groups,
        system.bounds(point.parameters),
        np.array(states, int),
        np.array(ahead, int),
        space,
        np.repeat(point.vector(model.exogenous)[:, None], count, axis=1),
        joint_transition(process.chain for process in processes),
        shape,
        np.ones((size, 1)),
        kept_signs(system, steady, space, states),
    )
    built = GlobalModel(model, processes, problem, steady)
    problem.shocks[[model.exogenous.index(process.shock) for process in processes]] = built.chain_space.nodes()
    return built
