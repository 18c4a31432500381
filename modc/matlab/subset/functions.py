"""The MATLAB functions that modc evaluates, and those that it knows only to display."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from modc.matlab.subset.reader import Unevaluable
from modc.matlab.subset.values import Matrix, Value, floats, matrix, real, scalar, shape_of, within_limit
from modc.model.functions import ARITIES, OPERATIONS

DISPLAY_ONLY = frozenset(
    """addpath annotation area assert axes axis bar beep box cla clc clf close colorbar colormap contour contourf
    csvwrite datatomfile dbstop delete diary disp disp_dr display dlmwrite drawnow dyn_figure dyn_latex_table
    dyn_saveas dyntable echo exportgraphics fclose figure fill format fprintf fputs grid hist histogram hold legend
    line linkaxes loglog mesh mkdir more movegui orient patch pause plot plot3 print printf rmpath save saveas
    savefig scatter semilogx semilogy set sgtitle shading shg skipline sprintf stairs stem subplot suptitle surf
    table text tic tiledlayout nexttile title toc verbatim view warning writematrix writetable xlabel xlim xline
    xlswrite xticklabels xticks ylabel ylim yline yticks yyaxis zlabel zlim send_endogenous_variables_to_workspace
    send_exogenous_variables_to_workspace send_irfs_to_workspace write_latex_prior_table""".split()
)


def _elementwise(function: Callable[..., Any]) -> Callable[..., Value]:
    return lambda *arguments: real(function, *map(floats, arguments))


def _along(function: Callable[..., Any], keeps: bool = False) -> Callable[..., Value]:
    """MATLAB works along the first dimension that is not 1, unless it is given one."""

    def apply(value: Value, dimension: Value | None = None) -> Value:
        array = floats(value)
        axis = int(len(array) == 1) if dimension is None else int(scalar(dimension)) - 1
        if not array.size:
            raise Unevaluable("it reduces an empty matrix")
        return matrix(function(array, axis=axis) if keeps else function(array, axis=axis, keepdims=True))

    return apply


def _extreme(pairwise: np.ufunc) -> Callable[..., Value]:
    def apply(first: Value, second: Value | None = None, dimension: Value | None = None) -> Value:
        if second is None or dimension is not None:
            return _along(pairwise.reduce)(first, dimension)
        return real(pairwise, floats(first), floats(second))

    return apply


def shape_from(*sizes: Value) -> tuple[int, ...]:
    lengths = [length for size in sizes for length in floats(size).ravel()] or [1]
    rows, columns = lengths * 2 if len(lengths) == 1 else lengths
    return within_limit(rows, columns)


def _filled(number: float) -> Callable[..., Value]:
    return lambda *sizes: np.full(shape_from(*sizes), number)


def _repeat(value: Value, *sizes: Value) -> Value:
    within_limit(*np.multiply(shape_from(*sizes), shape_of(value)))
    return np.tile(matrix(value), shape_from(*sizes))


def _diagonal(value: Value) -> Value:
    array = floats(value)
    if 1 not in array.shape:
        return np.diag(array)[:, None]
    within_limit(array.size, array.size)
    return np.diag(array.ravel())


def _texts(value: Value) -> list[str]:
    items = value if isinstance(value, list) else [value]
    if not all(isinstance(item, str) for item in items):
        raise Unevaluable("it needs texts")
    return [str(item) for item in items]


def _same_text(left: Value, right: Value) -> Value:
    return matrix(np.equal(np.array(_texts(left), object), np.array(_texts(right), object))).T


def _match(wanted: Value, names: Value, exact: Value = "") -> Value:
    (text,) = _texts(wanted)
    return _find(np.array([[name == text if exact else name.startswith(text)] for name in _texts(names)]))


def _indices(wanted: Value, names: Value) -> Value:
    return matrix(np.array([_texts(names).index(name) + 1 for name in _texts(wanted)])).T


def _find(value: Value) -> Matrix:
    found = np.flatnonzero(matrix(value).ravel(order="F")) + 1.0
    return found.reshape((1, -1) if len(matrix(value)) == 1 else (-1, 1))


def _count(value: Value) -> int:
    return value.size if isinstance(value, np.ndarray) else len(value)


def _size(value: Value, dimension: Value | None = None) -> Value:
    return matrix(shape_of(value) if dimension is None else shape_of(value)[int(scalar(dimension)) - 1])


def _number_as_text(value: Value) -> Value:
    if not scalar(value).is_integer():
        raise Unevaluable("it formats a fraction")
    return str(int(scalar(value)))


def _spread(function: Callable[..., Any]) -> Callable[[Value], Value]:
    return lambda value: _along(partial(function, ddof=int(floats(value).size > 1)))(value)


def _linspace(start: Value, stop: Value, count: Value | None = None) -> Matrix:
    return matrix(np.linspace(scalar(start), scalar(stop), within_limit(100 if count is None else scalar(count))[0]))


def _normal_quantile(chance: float, mean: float = 0.0, deviation: float = 1.0) -> float:
    from statistics import NormalDist

    return NormalDist(mean, deviation).inv_cdf(chance)


def _identity(*sizes: Value) -> Value:
    rows, columns = shape_from(*sizes)
    return np.eye(rows, columns)


FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: _elementwise(OPERATIONS[name]) for name in ARITIES},
    **{
        name: _elementwise(getattr(np, name))
        for name in "floor ceil fix log2 log1p expm1 isnan isinf isfinite power".split()
    },
    **{name: _along(getattr(np, name)) for name in "sum prod mean median any all".split()},
    **{name: _along(getattr(np, name), keeps=True) for name in ("cumsum", "cumprod", "sort")},
    **{name: _filled(number) for name, number in {"zeros": 0.0, "ones": 1.0, "nan": math.nan, "NaN": math.nan}.items()},
    **{
        name: _filled(number)
        for name, number in {"inf": math.inf, "Inf": math.inf, "true": True, "false": False}.items()
    },
    "pi": lambda: matrix(math.pi),
    "eps": lambda: matrix(np.finfo(float).eps),
    "round": _elementwise(lambda x: np.copysign(np.floor(np.abs(x) + 0.5), x)),
    "mod": _elementwise(lambda x, y: np.where(y == 0, x, np.mod(x, y))),
    "rem": _elementwise(np.fmod),
    "atan2": _elementwise(np.arctan2),
    "real": floats,
    "double": floats,
    "gamma": _elementwise(np.vectorize(math.gamma)),
    "gammaln": _elementwise(np.vectorize(math.lgamma)),
    "norminv": _elementwise(np.vectorize(_normal_quantile)),
    "max": _extreme(np.fmax),
    "min": _extreme(np.fmin),
    "std": _spread(np.std),
    "var": _spread(np.var),
    "diff": lambda value: _along(np.diff, keeps=True)(value),
    "eye": _identity,
    "repmat": _repeat,
    "reshape": lambda value, *sizes: matrix(value).reshape(shape_from(*sizes), order="F"),
    "linspace": _linspace,
    "diag": _diagonal,
    "transpose": lambda value: matrix(value).T,
    "inv": lambda value: np.linalg.inv(floats(value)),
    "det": lambda value: matrix(np.linalg.det(floats(value))),
    "chol": lambda value: np.linalg.cholesky(floats(value).T).T,
    "norm": lambda value: matrix(np.linalg.norm(floats(value), 2)),
    "size": _size,
    "numel": lambda value: matrix(_count(value)),
    "length": lambda value: matrix(max(value.shape) if isinstance(value, np.ndarray) and value.size else _count(value)),
    "isempty": lambda value: matrix(_count(value) == 0),
    "find": _find,
    "strcmp": _same_text,
    "strmatch": _match,
    "varlist_indices": _indices,
    "cellstr": lambda value: list(_texts(value)),
    "num2str": _number_as_text,
    "int2str": _number_as_text,
}
