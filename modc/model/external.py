"""MATLAB functions in a model: in its equations, in `steady_state_model`, and as its steady-state file.

A call of one is a node like any other, whose function starts with `@`. Kernels are shared between models, so they
find what runs the code in the context of the command that uses them.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from typing import Any, NamedTuple, Protocol

import numpy as np

from modc.errors import Place, UnsupportedError
from modc.syntax.expression import Call, Expr, nodes


class ExternalFunction(NamedTuple):
    """As `external_function` declares it."""

    arguments: int
    derivatives: tuple[str, str]  # the functions for the first and the second; its own name, or empty for none
    place: Place


class Use(NamedTuple):
    """What a node wants of a function: one of its results, or a derivative by some of its arguments."""

    name: str
    result: int = 0
    results: int = 1
    by: tuple[int, ...] = ()

    @property
    def function(self) -> str:
        return f"@{self.name}:{self.result}:{self.results}" + "".join(f":{k}" for k in sorted(self.by))

    @staticmethod
    def of(function: str) -> Use:
        name, result, results, *by = function[1:].split(":")
        return Use(name, int(result), int(results), tuple(map(int, by)))


class Matlab(Protocol):
    def value(self, use: Use, arguments: tuple[float, ...]) -> float:
        """NaN where it is not real."""

    def steady_state(self, known: Mapping[str, float]) -> dict[str, float]:
        """The variables and parameters that the steady-state file makes of these."""


_matlab: ContextVar[Matlab | None] = ContextVar("matlab", default=None)


@contextlib.contextmanager
def calling(matlab: Matlab | None) -> Iterator[None]:
    token = _matlab.set(matlab)
    try:
        yield
    finally:
        _matlab.reset(token)


def current_matlab() -> Matlab:
    if (matlab := _matlab.get()) is None:
        raise UnsupportedError("modc cannot call the model's MATLAB functions here")
    return matlab


def external(function: str, *arguments: Any) -> Any:
    """On numbers, or on arrays element by element."""
    matlab, use, points = current_matlab(), Use.of(function), np.broadcast(0.0, *arguments)
    return np.array([matlab.value(use, tuple(map(float, point[1:]))) for point in points]).reshape(points.shape)[()]


def external_calls(*roots: Expr) -> list[Call]:
    return [node for node in nodes(*roots) if isinstance(node, Call) and node.function.startswith("@")]
