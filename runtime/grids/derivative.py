"""How today's policy answers a small change of tomorrow's: the derivative of one step back in time.

The change has `effects` on the equations with leads at each point, and the variables there give their `answers`.
"""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import LinearOperator, gmres

from ..arrays import Bools, Floats, Ints
from . import nodes
from .node_systems import NodeSystem
from .nodes import Points, Problem
from .small_systems import solve_each

MOST_STORED = 2_000_000  # entries of a matrix


class Jump(NamedTuple):
    ahead: Floats  # the change of tomorrow's policy
    today: Floats  # and the answer of today's
    precise: bool


@dataclass(eq=False)
class Derivative:
    problem: Problem
    effects: Any  # from the variables with leads, each at all nodes, to the equations with leads, each at all points
    answers: Floats  # by variable, equation with leads and point
    by_shocks: Floats  # by variable, exogenous variable and point
    regular: bool  # whether every point has a derivative
    _systems: dict[float, NodeSystem] = field(default_factory=dict, init=False)

    def answer(self, effects: Floats) -> Floats:
        return np.asarray(np.einsum("vep,ep->vp", self.answers, effects.reshape(self.answers.shape[1:])))

    def answer_matrix(self, variables: Ints) -> Any:
        _, equations, count = self.answers.shape
        columns = np.tile(np.arange(equations * count).reshape(equations, count).T.ravel(), len(variables))
        entries, starts = self.answers[variables].transpose(0, 2, 1).ravel(), np.arange(len(variables) * count + 1)
        return csr_array((entries, columns, starts * equations), (len(variables) * count, equations * count))

    def onward(self) -> Any:
        """From the effects in one period to those in the period before."""
        return self.effects @ self.answer_matrix(self.problem.ahead)

    def jump(self, change: Floats, reach: float, precision: float) -> Jump:
        """The u with u = `change` + (1 - 1/`reach`) M u, where M takes tomorrow's policy to today's."""
        ahead, weight = self.problem.ahead, 1 - 1 / reach
        if is_banded(self.problem):
            with contextlib.suppress(RuntimeError):  # singular
                today = self.answer(self._system(weight).solve(self.effects @ change.ravel(), min(precision, 1e-5)))
                return Jump(change + weight * today[ahead], today, True)
        units = self.problem.units[ahead]
        own = self.answers[ahead] * (weight / units[:, None])

        def apply(vector: Floats) -> Floats:
            effects = (self.effects @ (vector.reshape(change.shape) * units).ravel()).reshape(own.shape[1:])
            return np.asarray(vector - np.einsum("vep,ep->vp", own, effects).ravel())

        operator = LinearOperator((change.size,) * 2, apply, dtype=float)
        found, status = gmres(operator, (change / units).ravel(), rtol=precision, restart=60, maxiter=10)
        moved = found.reshape(change.shape) * units
        return Jump(moved, self.answer(self.effects @ moved.ravel()), status == 0)

    def _system(self, weight: float) -> NodeSystem:
        """It is one in the effects, which are seldom more than the variables with leads."""
        if weight not in self._systems:
            problem, onward = self.problem, self.onward()
            matrix = eye_array(onward.shape[0], format="csr") - weight * onward
            self._systems = {weight: NodeSystem(matrix, len(problem.transition), problem.space.size)}
        return self._systems[weight]


def is_banded(problem: Problem) -> bool:
    """Whether the derivative is a sparse matrix that is worth storing and factoring."""
    entries = len(problem.lead_entries[0]) * len(problem.transition) ** 2 * problem.space.size
    linear = len(problem.states) <= 1 and all(axis.degree == 1 for axis in problem.space.axes)
    return linear and not problem.implicit and 0 < entries * len(problem.forward.rows) <= MOST_STORED


def linearise(
    problem: Problem, points: Points, values: Floats, future: Floats, solved: Bools, explicit: bool
) -> Derivative:
    """Where `values` have `solved` the equations. Elsewhere nothing answers.

    If `explicit`, which needs linear interpolation, the effects are a sparse matrix and `by_shocks` is filled.
    """
    units, equations = np.eye(problem.size)[:, problem.forward.rows, None], len(problem.forward.rows)

    def at(part: slice) -> tuple[Floats, Floats, Bools]:
        local = nodes.evaluate(problem, points.take(part), values[:, part], future, onward=True)
        right = np.hstack(
            [np.repeat(units, local.residuals.shape[1], axis=2), local.by_shocks[:, : None if explicit else 0]]
        )
        answers = -solve_each(local.jacobian, right)
        kept = solved[part] & np.isfinite(answers[:, :equations].sum(axis=(0, 1)) + local.by_leads.sum(axis=(0, 1)))
        return np.where(kept, answers, 0), np.where(kept, local.by_leads, 0), kept

    parts = nodes.in_batches(problem, len(solved), at)
    answers, by_leads, kept = (np.concatenate(pieces, axis=-1) for pieces in zip(*parts, strict=True))
    if problem.implicit:
        effects = _implicit_effects(problem, values, future, by_leads)
    else:
        at_next = problem.space.matrices(points.states if problem.inverse else values[problem.states])[0]
        effects = (_effects_matrix if explicit or is_banded(problem) else _effects_operator)(problem, at_next, by_leads)
    return Derivative(problem, effects, answers[:, :equations], answers[:, equations:], bool(kept.all()))


def _shape(problem: Problem, count: int) -> tuple[int, int]:
    return len(problem.forward.rows) * count, len(problem.ahead) * len(problem.transition) * problem.space.size


def _effects_operator(problem: Problem, at_next: Any, by_leads: Floats) -> Any:
    (_, states, count), by_leads = by_leads.shape, by_leads.transpose(0, 2, 1).copy()

    def apply(change: Floats) -> Floats:
        leads = (at_next @ problem.future(change)).reshape(count, len(problem.ahead), states)
        effects = np.zeros((len(problem.forward.rows), count))
        for weights, equation, variable in zip(by_leads, *problem.lead_entries[1:], strict=True):
            effects[equation] += np.einsum("ps,ps->p", weights, leads[:, variable])
        return effects.ravel()

    return LinearOperator(_shape(problem, count), apply, dtype=float)


def _implicit_effects(problem: Problem, values: Floats, future: Floats, by_leads: Floats) -> Any:
    """A change of tomorrow's policy also moves the implicit states at which it is read."""
    assert problem.implicit is not None
    implicit, layers, count = problem.implicit, len(problem.transition), values.shape[1]
    with np.errstate(all="ignore"):
        found = implicit.tomorrow(problem.space, future, values)
    states, slopes, by_policy = (
        np.nan_to_num(part, posinf=0, neginf=0) for part in (found.states, found.slopes[implicit.axes], found.by_policy)
    )
    at_next = [problem.space.matrices(part)[0] for part in np.split(states.reshape(len(states), -1), layers, axis=1)]

    def apply(change: Floats) -> Floats:
        shifted = problem.future(change)
        leads = np.vstack([own @ shifted[:, k::layers] for k, own in enumerate(at_next)]).T.reshape(slopes.shape[1:])
        if implicit.reads_policy:
            leads = leads + np.einsum("kvsp,ksp->vsp", slopes, np.einsum("kvsp,vsp->ksp", by_policy, leads))
        effects = np.zeros((len(problem.forward.rows), count))
        for weights, equation, variable in zip(by_leads, *problem.lead_entries[1:], strict=True):
            effects[equation] += np.einsum("sp,sp->p", weights, leads[variable])
        return effects.ravel()

    return LinearOperator(_shape(problem, count), apply, dtype=float)


def _effects_matrix(problem: Problem, at_next: Any, by_leads: Floats) -> Any:
    (_, equations, variables), (_, states, count) = problem.lead_entries, by_leads.shape
    near, shares = (part.reshape(count, -1).T.copy() for part in (at_next.indices, at_next.data))
    entries, columns = [np.empty(0)], [np.empty(0, int)]
    for own in (np.arange(len(problem.forward.rows))[:, None] == equations) & by_leads.any(axis=(1, 2)):
        firsts = problem.space.size * (variables[own, None] * states + np.arange(states))
        entries.append((by_leads[own, :, None] * shares).reshape(-1, count).T.ravel())
        columns.append((firsts[..., None, None] + near).reshape(-1, count).T.ravel())
    starts = np.cumsum(np.repeat([len(part) // count for part in entries], count))[count - 1 :]
    matrix = csr_array((np.concatenate(entries), np.concatenate(columns), starts), _shape(problem, count))
    matrix.eliminate_zeros()
    return matrix
