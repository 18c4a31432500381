"""Second and third order (Schmitt-Grohé and Uribe 2004, Andreasen 2012), for shocks without skewness.

The rule is y = g(v, s), where v holds the lagged states x and the shocks u, and s scales future shocks. h is the
states' part of g. The equations are E f(w) = 0, with w = (y(-1), y, y(+1), u). Differentiating them k times in v gives

    M g_k + C g_k(h_v, ..., h_v) = -(terms of lower order),    M = B + C g_x,

which is a Sylvester equation in the block of g_k for forward variables and states.
"""

from __future__ import annotations

import math
from functools import reduce
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..tensors import accumulate, transform
from .first_order import Linearization

STACKED_NUMBERS = 200_000  # few enough to stay in the processor's cache


class Expansion(NamedTuple):
    """The derivatives of the decision rule. Those beyond its order are None."""

    states: Ints
    g_v: Floats
    g_vv: Floats | None = None
    g_ss: Floats | None = None
    g_vvv: Floats | None = None
    g_vss: Floats | None = None

    def in_units(self, units: Floats) -> Expansion:
        """With each variable divided by its unit."""
        inputs = np.concatenate([units[self.states], np.ones(self.g_v.shape[1] - len(self.states))])

        def scaled(part: Floats) -> Floats:
            return np.asarray(part * reduce(np.multiply.outer, [1 / units, *[inputs] * (part.ndim - 1)]))

        return Expansion(self.states, scaled(self.g_v), *(None if part is None else scaled(part) for part in self[2:]))


class SparseDerivatives:
    """The derivatives of one order, held as a small dense tensor per equation over the inputs that it has.

    Equations with equally many inputs are stacked, so that one product serves them all.
    """

    def __init__(self, index: Ints, values: Floats, size: int) -> None:
        self.size = size
        self.stacks: list[tuple[Ints, Ints, Floats]] = []
        index, values = index[values != 0], values[values != 0]
        has = np.zeros((size, index[:, 1:].max(initial=0) + 1), bool)
        has[index[:, :1], index[:, 1:]] = True
        local, counts = (np.cumsum(has, axis=1) - 1)[index[:, :1], index[:, 1:]], has.sum(axis=1)
        for count in set(counts.tolist()) - {0}:
            equations, entries = np.flatnonzero(counts == count), counts[index[:, 0]] == count
            tensors = np.zeros((len(equations), *[count] * local.shape[1]))
            for order in permutations(local[entries].T):
                tensors[(np.searchsorted(equations, index[entries, 0]), *order)] = values[entries]
            self.stacks.append((equations, np.nonzero(has[equations])[1].reshape(-1, count), tensors))

    def __call__(self, *arguments: Floats) -> Floats:
        """The multilinear form at the columns of matrices that have a row for each input."""
        result = np.zeros((self.size, *(argument.shape[1] for argument in arguments)))
        most = max(1, STACKED_NUMBERS // max(1, result[0].size))
        for equations, inputs, tensors in self.stacks if result.size else ():
            for part in (slice(start, start + most) for start in range(0, len(equations), most)):
                product = tensors[part]
                for argument in arguments:  # each takes the first axis that is left, and adds its own at the end
                    product = product.reshape(len(product), inputs.shape[1], -1).mT @ argument[inputs[part]]
                result[equations[part]] = product.reshape(-1, *result.shape[1:])
        return result


def _three_ways(tensor: Floats) -> Floats:
    """For a tensor that is symmetric in axes 1 and 2, the sum over the three places of its last axis."""
    return np.asarray(tensor + tensor.transpose(0, 1, 3, 2) + tensor.transpose(0, 3, 1, 2))


class _Solver:
    def __init__(self, model: Linearization, g_v: Floats) -> None:
        self.model = model
        self.size, self.x = len(g_v), slice(len(model.states))
        self.u = slice(len(model.states), None)
        self.h_v = g_v[model.states]
        self.forward_x = g_v[model.forward, self.x]
        self.today = model.today(self.forward_x)
        self.inverse = np.linalg.inv(self.today)
        self.lead = model.lead[:, model.forward]
        self.pull = -self.inverse @ self.lead

    def inputs(self, now: Floats | None, lead: Floats) -> Floats:
        """A derivative of w, as a matrix, from those of y and of the forward variables' leads."""
        columns = math.prod(lead.shape[1:])
        stacked = np.zeros((3 * self.size + self.model.shock.shape[1], columns))
        if now is not None:
            stacked[self.size : 2 * self.size] = now.reshape(self.size, columns)
        stacked[2 * self.size + self.model.forward] = lead.reshape(len(lead), columns)
        return stacked

    def ahead(self, forward_part: Floats, order: int) -> Floats:
        """Compose the leading axes of a derivative by states with h_v."""
        return transform(forward_part, [None, *[self.h_v.T] * order])

    def sylvester(self, known: Floats) -> Floats:
        order, forward = known.ndim - 1, self.model.forward
        direct = transform(known, [-self.inverse])
        core = accumulate(
            direct[(slice(None), *[self.x] * order)][forward], [self.pull[forward], *[self.h_v[:, self.x].T] * order]
        )
        return direct + transform(self.ahead(core, order), [self.pull])


def expand(
    model: Linearization, g_v: Floats, covariance: Floats, second: SparseDerivatives, third: SparseDerivatives | None
) -> Expansion:
    solver = _Solver(model, g_v)
    x, u, forward, states = solver.x, solver.u, model.forward, model.states
    size, width = g_v.shape
    shocks = len(covariance)

    w_v = solver.inputs(g_v, solver.forward_x @ solver.h_v)
    w_v[states, x] = np.eye(len(states))
    w_v[3 * size :, u] = np.eye(shocks)
    w_next = solver.inputs(None, g_v[forward, u])  # by next period's shocks

    g_vv = solver.sylvester(second(w_v, w_v))
    next_vv = g_vv[forward]
    mean_uu = np.tensordot(next_vv[:, u, u], covariance)
    risk = np.tensordot(second(w_next, w_next), covariance) + solver.lead @ mean_uu
    g_ss = np.linalg.solve(solver.today + model.lead, -risk)
    if third is None:
        return Expansion(states, g_v, g_vv, g_ss)

    h_vv, h_ss, next_xx = g_vv[states], g_ss[states], next_vv[:, x, x]
    w_vv = solver.inputs(g_vv, transform(h_vv, [solver.forward_x]) + solver.ahead(next_xx, 2))
    through_states = transform(next_xx, [solver.lead, h_vv.reshape(len(states), width**2).T, solver.h_v.T])
    mixed = (second(w_vv, w_v) + through_states).reshape(size, width, width, width)
    g_vvv = solver.sylvester(third(w_v, w_v, w_v) + _three_ways(mixed))

    w_ss = solver.inputs(g_ss, g_ss[forward] + solver.forward_x @ h_ss + mean_uu)
    w_v_next = solver.inputs(None, solver.ahead(next_vv[:, x, u], 1))
    known = np.tensordot(third(w_v, w_next, w_next), covariance) + second(w_v, w_ss)[:, :, 0]
    known += 2 * np.tensordot(second(w_v_next, w_next).reshape(size, width, shocks, shocks), covariance)
    known += solver.lead @ (next_xx @ h_ss + np.tensordot(g_vvv[forward, x, u, u], covariance)) @ solver.h_v
    return Expansion(states, g_v, g_vv, g_ss, g_vvv, solver.sylvester(known))
