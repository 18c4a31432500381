"""Densities, distribution functions and quantiles, by the names of MATLAB's statistics toolbox."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from modc.matlab.library.dimensions import differs, is_given, square, two_dimensional
from modc.matlab.library.registry import builtin
from modc.matlab.library.special import special
from modc.matlab.operators import broadcast
from modc.matlab.problems import Unevaluable
from modc.matlab.values import EMPTY, Array, Value, reals

Formula = Callable[..., Any]
ROOT_TWO_PI = math.sqrt(2 * math.pi)


class Family(NamedTuple):
    """The formulas take a point and the parameters, and need to be right only within the support."""

    defaults: tuple[float | None, ...]
    margin: Formula  # positive where the parameters are valid
    support: Formula
    density: Formula
    below: Formula
    above: Formula
    quantile: Formula
    is_discrete: bool = False


def _least(*values: Any) -> Any:
    return np.minimum(values[0], values[-1])


def _gamma_density(x: Array, a: Any, b: Any) -> Any:
    return np.exp(special("xlogy", a - 1, x / b) - x / b - special("gammaln", a)) / b


def _beta_density(x: Array, a: Array, b: Array) -> Any:
    return np.exp(special("xlogy", a - 1, x) + special("xlog1py", b - 1, -x) - special("betaln", a, b))


def _student_density(x: Array, v: Array) -> Any:
    return np.exp(-special("betaln", v / 2, 0.5) - (v + 1) / 2 * np.log1p(x * x / v)) / np.sqrt(v)


def _binomial_density(k: Array, n: Array, p: Array) -> Any:
    return _beta_density(p, k + 1, n - k + 1) / (n + 1)


def _first_reaching(share: Array, guess: Array, below: Formula) -> Any:
    """The least whole number at which a discrete distribution reaches a share."""
    count = np.ceil(np.nan_to_num(guess))
    count = count + (below(count) < share)
    return count - ((count > 0) & (below(np.maximum(count - 1, 0)) >= share))


def _binomial_below(k: Array, n: Array, p: Array) -> Any:
    return np.where(k >= n, 1.0, special("betaincc", k + 1, n - k, p))


FAMILIES = {
    "norm": Family(
        (0.0, 1.0),
        lambda m, s: s + 0 * m,
        lambda m, s: (-np.inf, np.inf),
        lambda x, m, s: np.exp(-(((x - m) / s) ** 2) / 2) / (s * ROOT_TWO_PI),
        lambda x, m, s: special("ndtr", (x - m) / s),
        lambda x, m, s: special("ndtr", (m - x) / s),
        lambda p, m, s: m + s * special("ndtri", p),
    ),
    "logn": Family(
        (0.0, 1.0),
        lambda m, s: s + 0 * m,
        lambda m, s: (0, np.inf),
        lambda x, m, s: np.where(x == 0, 0, np.exp(-(((np.log(x) - m) / s) ** 2) / 2) / (x * s * ROOT_TWO_PI)),
        lambda x, m, s: special("ndtr", (np.log(x) - m) / s),
        lambda x, m, s: special("ndtr", (m - np.log(x)) / s),
        lambda p, m, s: np.exp(m + s * special("ndtri", p)),
    ),
    "unif": Family(
        (0.0, 1.0),
        lambda a, b: b - a,
        lambda a, b: (a, b),
        lambda x, a, b: 1 / (b - a),
        lambda x, a, b: (x - a) / (b - a),
        lambda x, a, b: (b - x) / (b - a),
        lambda p, a, b: a + p * (b - a),
    ),
    "exp": Family(
        (1.0,),
        _least,
        lambda m: (0, np.inf),
        lambda x, m: np.exp(-x / m) / m,
        lambda x, m: -np.expm1(-x / m),
        lambda x, m: np.exp(-x / m),
        lambda p, m: -m * np.log1p(-p),
    ),
    "gam": Family(
        (None, 1.0),
        _least,
        lambda a, b: (0, np.inf),
        _gamma_density,
        lambda x, a, b: special("gammainc", a, x / b),
        lambda x, a, b: special("gammaincc", a, x / b),
        lambda p, a, b: b * special("gammaincinv", a, p),
    ),
    "chi2": Family(
        (None,),
        _least,
        lambda v: (0, np.inf),
        lambda x, v: _gamma_density(x, v / 2, 2),
        lambda x, v: special("chdtr", v, x),
        lambda x, v: special("chdtrc", v, x),
        lambda p, v: 2 * special("gammaincinv", v / 2, p),
    ),
    "beta": Family(
        (None, None),
        _least,
        lambda a, b: (0, 1),
        _beta_density,
        lambda x, a, b: special("betainc", a, b, x),
        lambda x, a, b: special("betaincc", a, b, x),
        lambda p, a, b: special("betaincinv", a, b, p),
    ),
    "t": Family(
        (None,),
        _least,
        lambda v: (-np.inf, np.inf),
        _student_density,
        lambda x, v: special("stdtr", v, x),
        lambda x, v: special("stdtr", v, -x),
        lambda p, v: special("stdtrit", v, p),
    ),
    "f": Family(
        (None, None),
        _least,
        lambda m, n: (0, np.inf),
        lambda x, m, n: _beta_density(m * x / (m * x + n), m / 2, n / 2) * m * n / (m * x + n) ** 2,
        lambda x, m, n: special("fdtr", m, n, x),
        lambda x, m, n: special("fdtrc", m, n, x),
        lambda p, m, n: special("fdtri", m, n, p),
    ),
    "bino": Family(
        (None, None),
        lambda n, p: np.where((n >= 0) & (n % 1 == 0) & (p >= 0) & (p <= 1), 1, -1),
        lambda n, p: (0, n),
        _binomial_density,
        _binomial_below,
        lambda k, n, p: special("betainc", k + 1, n - k, p),
        lambda q, n, p: _first_reaching(q, special("bdtrik", q, n, p), lambda k: _binomial_below(k, n, p)),
        is_discrete=True,
    ),
    "poiss": Family(
        (None,),
        _least,
        lambda m: (0, np.inf),
        lambda k, m: _gamma_density(m, k + 1, 1),
        lambda k, m: special("pdtr", k, m),
        lambda k, m: special("pdtrc", k, m),
        lambda q, m: _first_reaching(q, special("pdtrik", q, m), lambda k: special("pdtr", k, m)),
        is_discrete=True,
    ),
}


def parameters_of(family: Family, given: tuple[Value, ...]) -> list[Array]:
    full = [*given, *family.defaults[len(given) :]]
    if any(value is None or isinstance(value, str) for value in full) or len(full) > len(family.defaults):
        raise Unevaluable("these are not the parameters of this distribution")
    return [reals(value) for value in full]


def _evaluate(family: Family, kind: str, point: Value, *given: Value) -> Value:
    is_upper = kind == "cdf" and bool(given) and isinstance(given[-1], str) and given[-1].lower() == "upper"
    x, *parameters = broadcast(reals(point), *parameters_of(family, given[: len(given) - is_upper]))
    margin, (low, high) = family.margin(*parameters), family.support(*parameters)
    if (margin == 0).any() or any(np.isinf(values).any() for values in parameters):
        raise differs("a distribution whose parameters are at their limits")
    if kind == "pdf":
        is_possible = (x >= low) & (x <= high) & np.isfinite(x) & ((x == np.floor(x)) | (not family.is_discrete))
        found = np.where(is_possible, family.density(x, *parameters), 0)
    elif kind == "cdf":
        inside = (family.above if is_upper else family.below)(np.floor(x) if family.is_discrete else x, *parameters)
        found = np.where(x < low, is_upper, np.where(x >= high, not is_upper, inside))
    else:
        inside = np.where((x > 0) & (x < 1), family.quantile(x, *parameters), np.nan)
        found = np.where(x == 0, low, np.where(x == 1, high, inside))
    return np.where((margin > 0) & ~np.isnan(x), found, np.nan)


def _of_normal(kind: str, on_number: Callable[[float, float], float]) -> None:
    """Financial frictions call these in loops, so numbers go without NumPy and SciPy."""

    @builtin(f"norm{kind}")
    def evaluate(x: Value, *given: Value) -> Value:
        mean, spread, *rest = given + (0.0, 1.0)[len(given) :]
        if type(x) is type(mean) is type(spread) is float and 0 < spread < math.inf and not rest:
            return on_number((x - mean) / spread, spread)
        return _evaluate(FAMILIES["norm"], kind, x, *given)


_of_normal("pdf", lambda z, spread: math.exp(-z * z / 2) / (spread * ROOT_TWO_PI))
_of_normal("cdf", lambda z, _: math.erfc(-z / math.sqrt(2)) / 2)
for _name, _family in FAMILIES.items():
    for _kind in ("inv",) if _name == "norm" else ("pdf", "cdf", "inv"):
        builtin(_name + _kind)(partial(_evaluate, _family, _kind))

LONG_NAMES = "normal lognormal uniform exponential gamma chisquare beta t f binomial poisson".split()


def family_named(name: str) -> str:
    return dict(zip([*LONG_NAMES, *FAMILIES], [*FAMILIES] * 2, strict=True))[name.lower()]


def _by_name(kind: str, name: Value, point: Value, *given: Value) -> Value:
    return _evaluate(FAMILIES[family_named(name)], kind, point, *given)


for _name, _kind in {"pdf": "pdf", "cdf": "cdf", "icdf": "inv"}.items():
    builtin(_name)(partial(_by_name, _kind))


def covariance_matrix(value: Value) -> Array:
    """A row stands for a diagonal."""
    values = reals(value)
    values = np.diag(values[0]) if len(values) == 1 and values.size < 2000 else square(values)
    if not np.abs(values - values.T).max() <= 1e-10 * np.abs(values).max():
        raise Unevaluable("a covariance matrix is not symmetric")
    return values


@builtin("mvnpdf")
def joint_normal_density(points: Value, centre: Value = EMPTY, covariance: Value = EMPTY) -> Value:
    x = two_dimensional(reals(points))
    spread = covariance_matrix(covariance if is_given(covariance) else np.ones((1, x.shape[1])))
    x, mean = (part.T if part.shape == (len(spread), 1) else part for part in (x, reals(centre)))
    factor = np.linalg.cholesky(spread)
    scores = np.linalg.solve(factor, (x - mean if mean.size else x).T)
    return np.exp(-(scores**2).sum(axis=0) / 2 - np.log(factor.diagonal() * ROOT_TWO_PI).sum())[:, None]
