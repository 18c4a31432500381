"""Interpolation in one or more dimensions, and piecewise polynomials."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from modc.matlab.library.dimensions import differs, finite, flat, is_vector, no_option, two_dimensional, vector, wholes
from modc.matlab.library.registry import builtin
from modc.matlab.operators import broadcast
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Array, Struct, Value, numeric, reals, row, scalar, simple, whole, within_limit


def _ordered(points: Array, samples: Array) -> tuple[Array, Array]:
    """The samples have a row for each point."""
    if len(points) != len(samples) or len(points) < 2:
        raise Unevaluable("interpolation takes two or more points, and a sample for each")
    order = finite(points).argsort()
    if not np.diff(points[order]).all():
        raise Unevaluable("the points of an interpolation must be distinct")
    return points[order], samples[order]


def _pieces(points: Array, wanted: Array) -> Array:
    return np.asarray(np.clip(np.searchsorted(points, wanted, "right") - 1, 0, len(points) - 2))


def _cubic(method: str, points: Array, samples: Array, ends: Any = "not-a-knot") -> Any:
    from scipy.interpolate import CubicSpline, PchipInterpolator

    return CubicSpline(points, samples, bc_type=ends) if method == "spline" else PchipInterpolator(points, samples)


def _between(method: str, points: Array, samples: Array, wanted: Array) -> Array:
    """Beyond the ends it goes on."""
    if method in ("spline", "pchip"):
        return np.asarray(_cubic(method, points, samples)(wanted))
    piece = _pieces(points, wanted)
    left, right = points[piece], points[piece + 1]
    if method == "linear":
        share = ((wanted - left) / (right - left))[:, None]
        found = samples[piece] + share * (samples[piece + 1] - samples[piece])
        if not np.isfinite(samples).all() and np.isin(wanted, points).any():
            return np.where(share == 0, samples[piece], np.where(share == 1, samples[piece + 1], found))
        return np.asarray(found)
    is_right = {"nearest": wanted >= (left + right) / 2, "previous": wanted >= right, "next": wanted > left}
    if method not in is_right:
        raise no_option(method)
    is_beyond = (method == "previous" and (wanted < left).any()) or (method == "next" and (wanted > right).any())
    if is_beyond:
        raise differs(f"extrapolation by the {method} sample")
    return np.where(np.isnan(wanted)[:, None], np.nan, samples[piece + is_right[method]])


@builtin("interp1")
def interpolate(*arguments: Value) -> Value:
    count = next((k for k, given in enumerate(arguments) if isinstance(given, str)), min(3, len(arguments)))
    *grid, given, query = arguments[:count]
    method, *rest = arguments[count:] or ["linear"]
    method, rest = ("linear", [method]) if isinstance(method, str) and method == "extrap" else (method, rest)
    method = method.lower().removeprefix("*") if isinstance(method, str) else {0: "linear"}[numeric(method).size]
    samples, wanted = numeric(given), reals(query)
    samples = samples.reshape(-1, 1) if is_vector(samples) else samples
    (points,) = [vector(reals(axis)) for axis in grid] or [np.arange(1.0, len(samples) + 1)]
    points, columns = _ordered(points, samples.reshape(len(samples), -1))
    within_limit(wanted.size, columns.shape[1])
    (fill,), x = rest or ["extrap" if method in ("spline", "pchip") else np.nan], wanted.ravel()
    if isinstance(fill, str):
        found = _between({"extrap": method}[fill], points, columns, x)
    else:
        found = _between(method, points, columns, np.clip(x, points[0], points[-1]))
        found = np.where(((x < points[0]) | (x > points[-1]))[:, None], scalar(fill), found)
    if columns.shape[1] == 1:
        return found.reshape(wanted.shape)
    return found.reshape(*((wanted.size,) if is_vector(wanted) else wanted.shape), *samples.shape[1:])


def _on_grid(axes: list[Array], samples: Array, queries: list[Array], options: tuple[Value, ...]) -> Value:
    """The axes are vectors, or arrays as `ndgrid` makes them."""
    from scipy.interpolate import NdBSpline, make_interp_spline

    method, fill = options + ("linear", None)[len(options) :]
    points: list[Array] = []
    knots: list[Array] = []
    for k, axis in enumerate(axes):
        line = axis.ravel() if is_vector(axis) else np.moveaxis(axis, k, 0).reshape(axis.shape[k], -1)[:, 0]
        if not is_vector(axis) and (np.moveaxis(axis, k, -1) != line).any():
            raise MatlabError("the points of this interpolation do not form a grid")
        line, moved = _ordered(line, np.moveaxis(samples, k, 0))
        points, samples = [*points, line], np.moveaxis(moved, 0, k)
    wanted = np.broadcast_arrays(*broadcast(*queries))
    if (name := method.lower().removeprefix("*")) == "nearest":
        places = [
            np.searchsorted((line[1:] + line[:-1]) / 2, x, "right") for line, x in zip(points, wanted, strict=True)
        ]
        found = np.where(np.isnan(wanted).any(axis=0), np.nan, samples[tuple(places)])
    else:
        degrees = [min({"linear": 1, "spline": 3}[name], len(line) - 1) for line in points]
        for k, (line, degree) in enumerate(zip(points, degrees, strict=True)):
            spline = make_interp_spline(line, samples, degree, axis=k, check_finite=degree > 1)
            knots, samples = [*knots, spline.t], np.moveaxis(spline.c, 0, k)
        found = NdBSpline(tuple(knots), samples, tuple(degrees))(np.stack(wanted, axis=-1))
    is_outside = np.any([(x < line[0]) | (x > line[-1]) for line, x in zip(points, wanted, strict=True)], axis=0)
    return (
        found
        if name == "spline" and fill is None
        else np.where(is_outside, np.nan if fill is None else scalar(fill), found)
    )


@builtin("interp2")
def interpolate_plane(*arguments: Value) -> Value:
    count = 5 if len(arguments) > 4 and not isinstance(arguments[3], str) else 3
    *grid, samples, across, down = map(reals, arguments[:count])
    x, y = grid or [np.arange(1.0, length + 1)[None] for length in samples.shape[::-1]]
    if is_vector(across) and is_vector(down) and across.shape != down.shape and 1 not in (across.size, down.size):
        across, down = across.reshape(1, -1), down.reshape(-1, 1)
    return _on_grid([y, x], two_dimensional(samples), [down, across], arguments[count:])


@builtin("interpn")
def interpolate_space(*arguments: Value) -> Value:
    count = next((k for k, given in enumerate(arguments) if isinstance(given, str)), len(arguments))
    arrays, dimensions = list(map(reals, arguments[:count])), count // 2
    samples, queries = arrays[dimensions], arrays[dimensions + 1 :]
    if not samples.ndim == dimensions == len(queries) or len({x.shape for x in queries if x.size != 1}) > 1:
        raise Unevaluable("modc's `interpn` takes each axis, the samples, and queries of one size")
    return _on_grid(arrays[:dimensions], samples, queries, arguments[count:])


@builtin("mkpp")
def piecewise(breaks: Value, coefficients: Value, dimension: Value = 1.0) -> Struct:
    points, count = vector(reals(breaks)), whole(dimension)
    table = numeric(coefficients).reshape(count * (len(points) - 1), -1, order="F")
    return {
        "form": "pp",
        "breaks": row(points),
        "coefs": simple(table),
        "pieces": len(points) - 1.0,
        "order": float(table.shape[1]),
        "dim": float(count),
    }


builtin("unmkpp")(lambda form: tuple(form[name] for name in ("breaks", "coefs", "pieces", "order", "dim")))


@builtin("ppval")
def piecewise_at(form: Value, query: Value) -> Value:
    points, (count,), wanted = flat(form["breaks"]), wholes(form["dim"]), reals(query)
    within_limit(count, wanted.size)
    piece, table = _pieces(points, wanted), numeric(form["coefs"]).reshape(len(points) - 1, count, -1)
    found = table[piece, :, 0]
    for power in range(1, table.shape[2]):
        found = found * (wanted - points[piece])[..., None] + table[piece, :, power]
    if count == 1:
        return found[..., 0]
    return found.reshape(-1, count).T if is_vector(wanted) else np.moveaxis(found, -1, 0)


def _through(method: str, grid: Value, given: Value, query: Value | None = None) -> Value:
    points, samples = vector(reals(grid)), two_dimensional(numeric(given))
    samples = samples.reshape(-1, 1) if is_vector(samples) else samples.T
    slopes: Any = "not-a-knot"
    if method == "spline" and len(samples) == len(points) + 2:
        samples, slopes = samples[1:-1], ((1, samples[0]), (1, samples[-1]))
    points, samples = _ordered(points, samples)
    table = _cubic(method, points, samples, slopes).c.transpose(1, 2, 0).reshape(-1, 4)
    if query is None and method == "spline" and len(points) < 4 and isinstance(slopes, str):
        points, table = points[[0, -1]], table[: samples.shape[1], -len(points) :]  # one line or parabola
    form = piecewise(points[None], table, float(samples.shape[1]))
    return form if query is None else piecewise_at(form, query)


builtin("spline")(partial(_through, "spline"))
builtin("pchip")(partial(_through, "pchip"))
