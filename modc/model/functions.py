"""The functions of the model language, and the value of an expression."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from modc.errors import ModelFileError, counted
from modc.model.external import external
from modc.runtime.functions import ON_ARRAYS, Function
from modc.syntax.expression import Call, Expr, Name, Number, fold_all, nodes

ALIASES = {"ln": "log"}
CONSTANTS = {"inf": math.inf, "nan": math.nan}
ARITIES: dict[str, tuple[int, ...]] = {
    **{name: (1,) for name in ON_ARRAYS if name != "select"},
    "max": (2,),
    "min": (2,),
    "normcdf": (1, 3),
    "normpdf": (1, 3),
}


def _as_number(compare: Function) -> Function:
    return lambda left, right: compare(left, right) * 1.0


class _Operations(dict[str, Function]):
    def __missing__(self, function: str) -> Function:
        if not function.startswith("@"):
            raise KeyError(function)
        return partial(external, function)


OPERATIONS = _Operations(ON_ARRAYS)
OPERATIONS |= {
    "+": lambda *terms: reduce(operator.add, terms),
    "*": lambda *factors: reduce(operator.mul, factors),
    "-": operator.neg,
    "/": np.divide,
    "^": np.power,
    "<": _as_number(np.less),
    ">": _as_number(np.greater),
    "<=": _as_number(np.less_equal),
    ">=": _as_number(np.greater_equal),
    "==": _as_number(np.equal),
    "!=": _as_number(np.not_equal),
    "expectation": lambda _, value: value,  # with nothing uncertain
    "normcdf": lambda x, mean=0.0, sd=1.0: ON_ARRAYS["erfc"]((mean - x) / sd / math.sqrt(2)) / 2,
    "normpdf": lambda x, mean=0.0, sd=1.0: np.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * math.sqrt(2 * math.pi)),
}


def builtin(node: Call) -> Call | None:
    """The call under the function's own name, if it is one of the language's. Functions ignore case."""
    name = ALIASES.get(node.function.lower(), node.function.lower())
    if name not in ARITIES:
        return None
    if len(node.arguments) not in ARITIES[name]:
        wanted = " or ".join(counted(count, "argument") for count in ARITIES[name])
        raise ModelFileError(f"`{node.function}` takes {wanted}, not {len(node.arguments)}", node.place)
    return Call(name, node.arguments, node.place)


def evaluate_all(roots: Sequence[Expr], value_of: Callable[[Name], Any]) -> list[Any]:
    """The values of resolved expressions: numbers, or arrays if `value_of` gives arrays. Never raises on NaN."""

    def value(node: Expr, arguments: list[Any]) -> Any:
        if isinstance(node, Call):
            return OPERATIONS[node.function](*arguments)
        return np.float64(node.value) if isinstance(node, Number) else np.asarray(value_of(node))[()] * 1.0

    with np.errstate(all="ignore"):
        return fold_all(roots, value)


def evaluate(root: Expr, value_of: Callable[[Name], Any]) -> Any:
    return evaluate_all([root], value_of)[0]


ON_TWO_NUMBERS: dict[str, Function] = {"+": operator.add, "*": operator.mul, "/": operator.truediv, "^": operator.pow}


class Formula:
    """An expression laid out to be evaluated often on numbers, several times faster than by `evaluate`."""

    def __init__(self, root: Expr) -> None:
        every = nodes(root)
        numbers = [node for node in every if isinstance(node, Number)]
        calls = [node for node in every if isinstance(node, Call)]
        self.names = [node for node in every if isinstance(node, Name)]
        self.numbers = [np.float64(node.value) for node in numbers]
        slots = {node: slot for slot, node in enumerate([*numbers, *self.names, *calls])}
        self.steps = [
            (
                (len(node.arguments) == 2 and ON_TWO_NUMBERS.get(node.function)) or OPERATIONS[node.function],
                [slots[argument] for argument in node.arguments],
            )
            for node in calls
        ]

    def __call__(self, known: Mapping[str, float]) -> float:
        """NumPy warns of what has no value, unless the caller silences it."""
        values = self.numbers + [np.float64(known[name.name]) for name in self.names]
        for operation, slots in self.steps:
            values.append(operation(*map(values.__getitem__, slots)))
        return float(values[-1])
