"""Factorisations and eigenvalues. The signs and the order of vectors are LAPACK's."""

from __future__ import annotations

from typing import Any

import numpy as np

from modc.matlab.library.algebra import finite_matrix, linalg, singular_parts
from modc.matlab.library.dimensions import differs, finite, flat, split_words, square
from modc.matlab.library.registry import Call, builtin
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import EMPTY, Array, Value, scalar, within_limit


def _lapack(name: str, *arrays: Array) -> Any:
    return linalg("get_lapack_funcs", name, arrays)


def _is_hermitian(values: Array) -> bool:
    return np.array_equal(values, values.conj().T)


@builtin("chol", call=True)
def cholesky(call: Call, value: Value, half: Value = "upper") -> Value:
    values, lower = finite(square(value)), {"upper": False, "lower": True}[half.lower()]
    if values.diagonal().imag.any():
        raise differs("`chol` of a matrix with a complex diagonal")
    factor, failed = _lapack("potrf", values)(values, lower=lower) if values.size else (values, 0)
    if failed and call.nargout < 2:
        raise MatlabError("`chol` takes a positive definite matrix", "MATLAB:posdef")
    return factor[: failed - 1, : failed - 1] if failed else factor, failed


def _quotients(tops: Array, bottoms: Array) -> Array:
    """A real one over zero is an infinity with its sign."""
    return np.where((tops.imag == 0) & (bottoms.imag == 0), tops.real / bottoms.real, tops / bottoms)


def _generalised(a: Array, b: Array) -> tuple[Array, Array]:
    if _is_hermitian(a) and _is_hermitian(b) and not _lapack("potrf", b)(b)[1]:
        roots, vectors = linalg("eigh", a, b, lower=False, driver="gv")
        return roots, vectors
    (tops, bottoms), vectors = linalg("eig", a, b, homogeneous_eigvals=True)
    return _quotients(tops, bottoms), vectors / (np.abs(vectors.real) + np.abs(vectors.imag)).max(axis=0)


@builtin("eig", call=True)
def eigenvalues(call: Call, value: Value, *options: Value) -> Value:
    second, words = split_words(options, "vector matrix balance")
    if not (values := finite(square(value))).size:
        return EMPTY, EMPTY
    if second:
        (other,) = second
        roots, vectors = _generalised(values, finite(square(other)))
    elif _is_hermitian(values):
        roots, vectors = linalg("eigh", values, lower=False, driver="ev")
    else:
        roots, vectors = np.linalg.eig(values) if call.nargout > 1 else (np.linalg.eigvals(values), EMPTY)
    as_matrix = "matrix" in words or (call.nargout > 1 and "vector" not in words)
    listed = np.diag(roots) if as_matrix else roots[:, None]
    return (vectors, listed) if call.nargout > 1 else listed


def _is_economical(option: Value | None) -> bool:
    if option is not None and (option != "econ" if isinstance(option, str) else scalar(option) != 0):
        raise Unevaluable("the options of this factorisation are 0 and 'econ'")
    return option is not None


@builtin("svd", call=True)
def singular_values(call: Call, value: Value, option: Value | None = None) -> Value:
    values, economical = finite_matrix(value), _is_economical(option)
    if call.nargout < 2:
        return np.linalg.svd(values, compute_uv=False)[:, None]
    is_full = not economical or (option != "econ" and len(values) <= values.shape[1])
    left, sizes, right = singular_parts(values, is_full)
    middle = np.zeros((left.shape[1], len(right)))
    np.fill_diagonal(middle, sizes)
    return left, middle, right.conj().T


@builtin("qr", call=True)
def orthogonal_triangular(call: Call, value: Value, option: Value | None = None) -> Value:
    values, economical = finite_matrix(value), _is_economical(option)
    within_limit(len(values), 1 if economical else len(values))
    q, r, *order = linalg("qr", values, mode="economic" if economical else "full", pivoting=call.nargout > 2)
    if not order:
        return (q, r) if call.nargout > 1 else r
    within_limit(len(order[0]), len(order[0]))
    return q, r, order[0] + 1 if option == 0 else np.eye(len(order[0]))[:, order[0]]


@builtin("lu", call=True)
def lower_upper(call: Call, value: Value, form: Value = "matrix") -> Value:
    within_limit(*[len(values := finite_matrix(value))] * 2)
    if not values.size:
        raise differs("`lu` of an empty matrix")
    order, lower, upper = linalg("lu", values)
    if call.nargout < 2:
        return _lapack("getrf", values)(values)[0]
    if call.nargout == 2:
        return order @ lower, upper
    return lower, upper, {"matrix": order.T, "vector": order.argmax(axis=0) + 1}[form]


@builtin("schur", call=True)
def schur(call: Call, value: Value, form: Value = "real") -> Value:
    triangle, basis = linalg("schur", finite(square(value)))
    if {"real": False, "complex": True}[form] and np.tril(triangle, -1).any():
        triangle, basis = linalg("rsf2csf", triangle, basis)
    return (basis, triangle) if call.nargout > 1 else triangle


@builtin("hess", call=True)
def hessenberg(call: Call, value: Value) -> Value:
    form, basis = linalg("hessenberg", finite(square(value)), calc_q=True)
    return (basis, form) if call.nargout > 1 else form


@builtin("qz")
def generalised_schur(first: Value, second: Value, form: Value = "complex") -> Value:
    """Complex unless it is asked to be real, as in MATLAB, where `Q * A * Z` is the first result."""
    a, b, q, z = linalg("qz", finite(square(first)), finite(square(second)), {"real": "r", "complex": "c"}[form])
    return a, b, q.conj().T, z


@builtin("ordeig")
def diagonal_roots(first: Value, second: Value | None = None) -> Array:
    a = finite(square(first))
    b = np.eye(len(a)) if second is None else finite(square(second))
    if np.tril(a, -2).any() or np.tril(b, -1).any():
        raise MatlabError("the matrices must be in Schur form")
    roots = _quotients(a.diagonal(), b.diagonal()).astype(complex)
    for k in np.flatnonzero(a.diagonal(-1)):
        block = slice(k, k + 2)
        roots[block] = sorted(linalg("eigvals", a[block, block], b[block, block]), key=lambda root: -root.imag)
    return roots[:, None]


def _chosen(selection: Value, roots: Array) -> Array:
    if isinstance(selection, str):
        regions = {"lhp": roots.real < 0, "rhp": roots.real > 0, "udi": abs(roots) < 1, "udo": abs(roots) > 1}
        return np.asarray(regions[selection].ravel())
    if not np.isin(chosen := flat(selection).reshape(len(roots)), (0, 1)).all():
        raise Unevaluable("modc orders roots into two groups only")
    return chosen


@builtin("ordschur")
def reordered_schur(basis: Value, triangle: Value, selection: Value) -> Value:
    u, t = square(basis), square(triangle)
    t, u, *_, failed = _lapack("trsen", t, u)(_chosen(selection, diagonal_roots(t)), t, u, job="N")
    if failed:
        raise Unevaluable("its roots are too close to be reordered")
    return u, t


@builtin("ordqz")
def reordered_qz(first: Value, second: Value, left: Value, right: Value, selection: Value) -> Value:
    a, b, q, z = map(square, (first, second, left, right))
    chosen, reorder = _chosen(selection, diagonal_roots(a, b)), _lapack("tgsen", a, b, q, z)
    a, b, *_, q, z, _, _, _, _, failed = reorder(chosen, a, b, q.conj().T, z, ijob=0, lwork=4 * len(a) + 16, liwork=1)
    if failed:
        raise Unevaluable("its roots are too close to be reordered")
    return a, b, q.conj().T, z
