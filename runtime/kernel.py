"""A model as the runtime sees it: generated functions and the indices of what they compute."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from .arrays import Floats, Ints
from .complementarity import Bounds

Part: TypeAlias = Callable[[Floats, Floats, Floats, Floats, Floats, Floats], None]


@dataclass(frozen=True, eq=False, repr=False)
class Kernel:
    """The residuals of some equations, or their non-zero derivatives of one order.

    Each row of `index` names one output: its equation, then the inputs that it is differentiated by, ascending.
    With n variables, inputs 0 to n-1 are their lags, then come their current values, their leads and the shocks.
    """

    index: Ints
    constant_count: int
    fill_constants: Callable[[Floats, Floats, Floats], None]
    parts: tuple[Part, ...]
    part_of_equation: Ints
    at_point: Part
    along_path: Part
    compiled: bool  # by numba; otherwise it runs on NumPy, which broadcasts

    def bind(self, parameters: Floats, steady: Floats) -> BoundKernel:
        """Evaluate, once, all that depends only on parameters and on STEADY_STATE()."""
        constants = np.empty(self.constant_count)
        with np.errstate(all="ignore"):
            self.fill_constants(parameters, steady, constants)
        return BoundKernel(self, constants)


def joined(units: Sequence[Kernel]) -> Kernel:
    """The kernel of all their equations, one unit after another."""
    if len(units) == 1:
        return units[0]
    sizes = [(len(unit.index), unit.constant_count, len(unit.part_of_equation), len(unit.parts)) for unit in units]
    outputs, constants, equations, parts = np.cumsum([(0, 0, 0, 0), *sizes], axis=0).T.tolist()

    def within(k: int, part: Part) -> Part:
        own, given = slice(*outputs[k : k + 2]), slice(*constants[k : k + 2])
        return lambda lag, now, lead, shock, const, out: part(lag, now, lead, shock, const[given], out[own])

    def in_turn(functions: list[Part]) -> Part:
        placed = [within(k, function) for k, function in enumerate(functions)]

        def every(*arguments: Floats) -> None:
            for function in placed:
                function(*arguments)

        return every

    def fill_constants(parameters: Floats, steady: Floats, const: Floats) -> None:
        for k, unit in enumerate(units):
            unit.fill_constants(parameters, steady, const[constants[k] : constants[k + 1]])

    index = np.vstack([unit.index for unit in units])
    index[:, 0] += np.repeat(equations[:-1], np.diff(outputs))
    return Kernel(
        index,
        constants[-1],
        fill_constants,
        tuple(within(k, part) for k, unit in enumerate(units) for part in unit.parts),
        np.concatenate([unit.part_of_equation + parts[k] for k, unit in enumerate(units)]),
        in_turn([unit.at_point for unit in units]),
        in_turn([unit.along_path for unit in units]),
        units[0].compiled,
    )


class BoundKernel(NamedTuple):
    kernel: Kernel
    constants: Floats

    def __call__(self, lag: Floats, now: Floats, lead: Floats, shocks: Floats) -> Floats:
        """The outputs at one point, or at each column of two-dimensional arguments."""
        if now.ndim == 2 and now.shape[1] == 1:  # NumPy is several times faster on numbers than on short rows
            return self(lag[:, 0], now[:, 0], lead[:, 0], shocks[:, 0])[:, None]
        out = np.empty((len(self.kernel.index), *now.shape[1:]))
        evaluate = self.kernel.at_point if now.ndim == 1 else self.kernel.along_path
        with np.errstate(all="ignore"):
            evaluate(lag, now, lead, shocks, self.constants, out)
        return out

    def at_rest(self, values: Floats, shocks: Floats, equations: Iterable[int] | None = None) -> Floats:
        """The outputs where nothing moves. Given `equations`, the outputs of others may be left as NaN."""
        if equations is None:
            return self(values, values, values, shocks)
        out = np.full(len(self.kernel.index), np.nan)
        with np.errstate(all="ignore"):
            for part in {self.kernel.part_of_equation[equation] for equation in equations}:
                self.kernel.parts[part](values, values, values, shocks, self.constants, out)
        return out

    def dense_at_rest(self, values: Floats, shocks: Floats) -> Floats:
        """First derivatives by equation and input."""
        dense = np.zeros((len(self.kernel.part_of_equation), 3 * len(values) + len(shocks)))
        dense[tuple(self.kernel.index.T)] = self.at_rest(values, shocks)
        return dense


class Sides(NamedTuple):
    """What has a pole or the end of a root's domain at zero, and so should not change its sign in a search."""

    variables: Ints
    expressions: BoundKernel | None  # denominators such as 1 - l
    equations: Ints  # the one that each expression stands in


class Equations(NamedTuple):
    """As many equations as variables, at given parameters."""

    size: int
    residuals: BoundKernel
    jacobian: BoundKernel
    bounds: Bounds
    terms: BoundKernel  # for each residual, the sum of the magnitudes of its terms
    term_slopes: Callable[[], BoundKernel]  # their derivatives, which are seldom needed
    sides: Sides
