"""Inverses, norms, functions of matrices, and linear matrix equations."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np

from modc.matlab.library.dimensions import along, differs, finite, is_vector, square, two_dimensional
from modc.matlab.library.registry import Call, builtin
from modc.matlab.operators import EPSILON, binary, left_divide
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Array, Value, numeric, scalar, within_limit


def linalg(name: str, *arguments: Any, **options: Any) -> Any:
    """One of SciPy's, which is loaded only now. Where it warns, its result is not to be trusted."""
    import scipy.linalg

    with warnings.catch_warnings(action="error"):
        try:
            return getattr(scipy.linalg, name)(*arguments, **options)
        except Warning:
            raise Unevaluable("its matrix is too near to singular for a reliable result") from None


def finite_matrix(value: Value) -> Array:
    return finite(two_dimensional(numeric(value)))


@builtin("inv inverse", call=True)
def inverse(call: Call, value: Value) -> Value:
    values = square(value)
    if values.size == 1:
        return binary("/", 1.0, value)
    if values.size and not np.linalg.slogdet(finite(values))[0]:
        call.machine.host.warn("`inv` is given a singular matrix, and its result is Inf", call.frame.place)
        return np.full(values.shape, np.inf)
    return left_divide(values, np.eye(len(values)))


def _rank(sizes: Array, shape: tuple[int, ...], tolerance: Value | None) -> int:
    least = max(shape) * np.spacing(sizes.max(initial=0)) if tolerance is None else scalar(tolerance)
    return int((sizes > least).sum())


@builtin("rank")
def rank(value: Value, tolerance: Value | None = None) -> Value:
    values = finite_matrix(value)
    return _rank(np.linalg.svd(values, compute_uv=False), values.shape, tolerance)


@builtin("pinv")
def pseudo_inverse(value: Value, tolerance: Value | None = None) -> Value:
    left, sizes, right = np.linalg.svd(values := finite_matrix(value), full_matrices=False)
    kept = _rank(sizes, values.shape, tolerance)
    return (left[:, :kept] / sizes[:kept] @ right[:kept]).conj().T


def singular_parts(values: Array, full: bool) -> Any:
    """By the routine whose signs Octave has."""
    within_limit(*[max(values.shape) if full else 1] * 2)
    return linalg("svd", values, full_matrices=full, lapack_driver="gesvd")


@builtin("null")
def null_space(value: Value, tolerance: Value | None = None) -> Value:
    values = finite_matrix(value)
    _, sizes, right = singular_parts(values, full=len(values) < values.shape[1])
    return right[_rank(sizes, values.shape, tolerance) :].conj().T


@builtin("orth")
def column_space(value: Value, tolerance: Value | None = None) -> Value:
    left, sizes, _ = singular_parts(values := finite_matrix(value), full=False)
    return left[:, : _rank(sizes, values.shape, tolerance)]


@builtin("det")
def determinant(value: Value) -> Value:
    values = square(value)
    return values if values.size == 1 else linalg("det", finite(values))


builtin("trace")(lambda value: np.trace(square(value)))
builtin("linsolve")(lambda a, b: binary("\\", a, b))
builtin("issymmetric")(lambda value: np.array_equal(values := two_dimensional(numeric(value)), values.T))
builtin("ishermitian")(lambda value: np.array_equal(values := two_dimensional(numeric(value)), values.conj().T))
builtin("istriu")(lambda value: not np.tril(two_dimensional(numeric(value)), -1).any())
builtin("istril")(lambda value: not np.triu(two_dimensional(numeric(value)), 1).any())
builtin("isdiag")(
    lambda value: np.count_nonzero(a := two_dimensional(numeric(value))) == np.count_nonzero(a.diagonal())
)


def _order(kind: Value) -> Any:
    return {"fro": "fro", "inf": math.inf, "-inf": -math.inf}[kind.lower()] if isinstance(kind, str) else scalar(kind)


def _vector_norms(values: Array, order: float, axis: int) -> Any:
    """Scaled by a power of two, so that squares neither overflow nor vanish."""
    sizes = np.abs(values)
    scale = np.ldexp(0.5, np.frexp(sizes.max(axis, initial=0, keepdims=True))[1]) if order else 1.0
    return scale * np.linalg.norm(sizes / scale, order, axis, keepdims=True)


@builtin("norm")
def norm(value: Value, kind: Value = 2.0) -> Value:
    values, order = two_dimensional(numeric(value)), _order(kind)
    if not values.size:
        return 0.0
    if is_vector(values) or order == "fro":
        return _vector_norms(values.ravel(), 2 if order == "fro" else order, 0)
    if order not in (1, 2, math.inf):
        raise Unevaluable("the norms of a matrix are 1, 2, Inf and 'fro'")
    return np.linalg.norm(values, order) if np.isfinite(values).all() else np.abs(values).max()


@builtin("vecnorm")
def norms(value: Value, kind: Value = 2.0, dimension: Value | None = None) -> Value:
    values, axis = along(numeric(value), dimension)
    return _vector_norms(values, scalar(kind), axis)


@builtin("cond")
def condition(value: Value, kind: Value = 2.0) -> Value:
    values = finite_matrix(value)
    return np.linalg.cond(values, _order(kind)).real if values.size else 0.0


@builtin("rcond")
def reciprocal_condition(value: Value) -> Value:
    if not (values := finite(square(value))).size:
        return math.inf
    factorise, estimate = linalg("get_lapack_funcs", ("getrf", "gecon"), (values,))
    factors, _, singular = factorise(values)
    return 0.0 if singular else estimate(factors, np.linalg.norm(values, 1))[0]


def _paired(left: Value, right: Value) -> tuple[Array, Array]:
    """Two vectors may lie differently."""
    a, b = numeric(left), numeric(right)
    b = b.reshape(a.shape) if is_vector(a) and is_vector(b) and a.size == b.size else b
    if a.shape != b.shape:
        raise MatlabError("the two arrays must have one size")
    return a, b


@builtin("dot")
def dot(left: Value, right: Value, dimension: Value | None = None) -> Value:
    a, b = _paired(left, right)
    if (a.shape == (0, 0) and dimension is None) or (dimension is not None and a.shape != numeric(right).shape):
        raise differs("this dot product")
    products, axis = along(a.conj() * b, dimension)
    return products.sum(axis, keepdims=True)


@builtin("cross")
def cross(left: Value, right: Value, dimension: Value | None = None) -> Value:
    a, b = _paired(left, right)
    axis = a.shape.index(3) if dimension is None else along(a, dimension)[1]
    if a.shape[axis] != 3 or a.shape != numeric(right).shape:
        raise differs("this cross product")
    return np.cross(a, b, axis=axis)


def _of_matrix(name: str, value: Value) -> Value:
    if not (values := finite(square(value))).size:
        return values
    if name == "sqrtm" and np.array_equal(values, values.conj().T):  # a covariance matrix may be singular
        roots, vectors = np.linalg.eigh(values)
        roots = np.where(np.abs(roots) < len(roots) * EPSILON * np.abs(roots).max(), np.abs(roots), roots)
        return vectors * np.emath.sqrt(roots) @ vectors.conj().T
    return linalg(name, values)


builtin("expm")(lambda value: _of_matrix("expm", value))
builtin("logm")(lambda value: _of_matrix("logm", value))
builtin("sqrtm")(lambda value: _of_matrix("sqrtm", value))


def _require_unique(gaps: Array, scale: float) -> None:
    if np.abs(gaps).min() <= 100 * EPSILON * scale:
        raise Unevaluable("its matrix equation has no single solution")


@builtin("sylvester")
def sylvester(left: Value, right: Value, constant: Value) -> Value:
    """`A X + X B = C`."""
    a, b, c = finite(square(left)), finite(square(right)), finite_matrix(constant)
    gaps = np.add.outer(np.linalg.eigvals(a), np.linalg.eigvals(b))
    _require_unique(gaps, np.abs(gaps).max())
    return linalg("solve_sylvester", *(part.astype(np.result_type(a, b, c)) for part in (a, b, c)))


@builtin("lyap")
def lyapunov(matrix: Value, second: Value, third: Value | None = None) -> Value:
    """`A X + X A' + Q = 0`, or `A X + X B + C = 0`."""
    if third is None:
        return _symmetric_like(sylvester(matrix, square(matrix).conj().T, -numeric(second)), second)
    return sylvester(matrix, second, -numeric(third))


def _symmetric_like(solution: Array, constant: Value) -> Array:
    is_symmetric = np.array_equal(numeric(constant), numeric(constant).conj().T)
    return (solution + solution.conj().T) / 2 if is_symmetric else solution


@builtin("dlyap")
def discrete_lyapunov(matrix: Value, second: Value, third: Value | None = None) -> Value:
    """`A X A' - X + Q = 0`, or `A X B - X + C = 0`, column by column in the Schur bases."""
    a = finite(square(matrix))
    b, c = (a.conj().T, finite_matrix(second)) if third is None else (finite(square(second)), finite_matrix(third))
    (s, u), (t, v) = linalg("schur", a, "complex"), linalg("schur", b, "complex")
    _require_unique(1 - np.outer(s.diagonal(), t.diagonal()), 1)
    x = u.conj().T @ c @ v
    for k in range(len(t)):
        x[:, k] = linalg("solve_triangular", np.eye(len(s)) - t[k, k] * s, x[:, k] + s @ (x[:, :k] @ t[:k, k]))
    x = u @ x @ v.conj().T
    x = x if np.result_type(a, b, c).kind == "c" else x.real
    return _symmetric_like(x, second) if third is None else x


@builtin("dare")
def discrete_riccati(transition: Value, impact: Value, states: Value, controls: Value, cross: Value = None) -> Value:
    """The solution, the roots of the closed loop, and the gain."""
    a, b, q, r = map(finite_matrix, (transition, impact, states, controls))
    s = np.zeros(b.shape) if cross is None else finite_matrix(cross)
    x = linalg("solve_discrete_are", a, b, q, r, s=s)
    gain = left_divide(b.conj().T @ x @ b + r, b.conj().T @ x @ a + s.conj().T)
    return x, np.linalg.eigvals(a - b @ gain)[:, None], gain
