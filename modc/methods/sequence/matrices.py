"""The `matrices` block: Jacobians of paths, and algebra on them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from modc.errors import ModelFileError, Place, SolveError, suggestion
from modc.methods.point import Point
from modc.model.functions import OPERATIONS, builtin
from modc.model.model import Kind, Model
from modc.runtime.arrays import Floats
from modc.syntax.expression import PRECEDENCE, Call, Expr, Name, Number, keyword_of
from modc.syntax.tree import Figure

# The output, the input, the place, the blocks, the given variables and the terminal one.
Jacobian = Callable[[str, str, Place, Sequence[str], Sequence[str], str], Floats]
ARGUMENTS = {"jacobian": 2, "eye": 0, "diagonal": 1, "solve": 2, "ar": 1}


def evaluate_matrices(
    point: Point, entries: Mapping[str, Figure], jacobian: Jacobian, periods: int
) -> dict[str, Floats]:
    """Each entry as a matrix or as a single column. A bare variable is its steady state."""
    found: dict[str, Floats] = {}
    numbers = point.known

    def value(node: Expr) -> Any:
        if isinstance(node, Number):
            return np.float64(node.value)
        if isinstance(node, Name):
            if node.name not in found and node.name not in numbers:
                raise ModelFileError(
                    f"`{node.name}` is not declared", node.place, suggestion(node.name, [*found, *numbers])
                )
            return found[node.name] if node.name in found else np.float64(numbers[node.name])
        plain = [argument for argument in node.arguments if not keyword_of(argument)]
        if node.function in ARGUMENTS and len(plain) != ARGUMENTS[node.function]:
            raise ModelFileError(f"`{node.function}` takes {ARGUMENTS[node.function]} arguments", node.place)
        if node.function == "jacobian":
            return _jacobian(point.model, jacobian, node, plain)
        if node.function not in ARGUMENTS and node.function not in PRECEDENCE and not builtin(node):
            raise ModelFileError(
                f"`{node.function}` is no function of `matrices`", node.place, suggestion(node.function, ARGUMENTS)
            )
        try:
            return _apply((builtin(node) or node).function, [value(argument) for argument in node.arguments], periods)
        except np.linalg.LinAlgError:
            raise SolveError("this matrix is singular", node.place) from None
        except ValueError:
            raise ModelFileError(
                f"the matrices, paths and numbers of this `{node.function}` do not fit together", node.place
            ) from None

    for name, entry in entries.items():
        with np.errstate(all="ignore"):
            found[name] = value(entry.value)
        if np.ndim(found[name]) != 2 or not np.isfinite(found[name]).all() or name in numbers:
            raise ModelFileError(f"`{name}` must be a new name for a finite matrix or path", entry.place)
    return found


def _apply(function: str, parts: list[Any], periods: int) -> Any:
    shapes = [np.shape(part) for part in parts]
    square = (periods, periods)
    match function:
        case "eye":
            return np.eye(periods)
        case "ar" if shapes == [()]:
            return parts[0] ** np.arange(periods)[:, None]
        case "diagonal" if shapes == [square]:
            return np.diag(np.diag(parts[0]))
        case "solve" if shapes[0] == square and shapes[1]:
            return np.linalg.solve(*parts)
        case "*":
            return reduce(lambda left, right: left @ right if np.ndim(left) and np.ndim(right) else left * right, parts)
    linear = (function in ("+", "-") and len(set(shapes)) == 1) or (function == "/" and not shapes[1])
    if function in ARGUMENTS or (any(shapes) and not linear):
        raise ValueError(function)
    return OPERATIONS[function](*parts)


def _jacobian(model: Model, jacobian: Jacobian, node: Call, plain: list[Expr]) -> Floats:
    texts = {keyword.name: keyword.text for argument in node.arguments if (keyword := keyword_of(argument))}
    names = [argument.name for argument in plain if isinstance(argument, Name)]
    if len(names) != 2 or not set(texts) <= {"block", "given", "terminal"} or None in texts.values():
        raise ModelFileError(
            "write this as `jacobian(output, input, block='...', given='...', terminal='...')`", node.place
        )
    blocks, given, terminal = ((texts.get(key) or "").split() for key in ("block", "given", "terminal"))
    for name in (*names, *given, *terminal):
        model.expect(Name(name, node.place), Kind.ENDOGENOUS, Kind.EXOGENOUS)
    return jacobian(names[0], names[1], node.place, blocks, given, " ".join(terminal))
