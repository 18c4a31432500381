"""Special functions, whole numbers and bits."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from modc.matlab.library.dimensions import differs, elements, is_vector
from modc.matlab.library.elementary import elementwise
from modc.matlab.library.registry import Call, builtin
from modc.matlab.operators import broadcast
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Array, Value, class_of, column, reals, simple, whole, within_limit

FLINTMAX = 2**53


def special(name: str, *arguments: Any) -> Array:
    """One of SciPy's, which is loaded only now."""
    import scipy.special

    return np.asarray(getattr(scipy.special, name)(*arguments))


def _of_reals(name: str, values: Array) -> Array:
    return special(name, reals(values))


for _name in ("erfcx", "erfinv", "erfcinv"):
    elementwise(_name, partial(_of_reals, _name))
elementwise("erf", partial(_of_reals, "erf"), math.erf)
elementwise("erfc", partial(_of_reals, "erfc"), math.erfc)


def _gamma(values: Array) -> Array:
    if (reals(values) == -np.inf).any():
        raise differs("`gamma(-Inf)`")
    return np.where((values < 0) & (values == np.floor(values)), np.inf, special("gamma", values))


def _not_negative(value: Value) -> Array:
    if ((values := reals(value)) < 0).any():
        raise Unevaluable("a negative number stands where this function takes none")
    return values


elementwise("gamma", _gamma, lambda x: math.gamma(x) if x > 0 else _gamma(np.array([[x]])))
elementwise("gammaln lgamma", lambda x: special("gammaln", _not_negative(x)))
builtin("beta")(lambda a, b: special("beta", *broadcast(_not_negative(a), _not_negative(b))))
builtin("betaln")(lambda a, b: special("betaln", *broadcast(_not_negative(a), _not_negative(b))))


@builtin("psi")
def polygamma(first: Value, second: Value | None = None) -> Value:
    if second is None:
        return special("psi", _not_negative(first))
    return special("polygamma", whole(_not_negative(first)), _not_negative(second))


@builtin("gammainc")
def incomplete_gamma(value: Value, shape: Value, tail: Value = "lower") -> Value:
    x, a = broadcast(_not_negative(value), _not_negative(shape))
    found = special({"lower": "gammainc", "upper": "gammaincc"}[tail], a, x)
    return np.where((a == 0) & (x == 0), tail == "lower", found)


@builtin("betainc")
def incomplete_beta(value: Value, first: Value, second: Value, tail: Value = "lower") -> Value:
    x, a, b = broadcast(*map(_not_negative, (value, first, second)))
    if (x > 1).any():
        raise MatlabError("`betainc` takes numbers from 0 to 1")
    return special({"lower": "betainc", "upper": "betaincc"}[tail], a, b, x)


def _counts(value: Value) -> Array:
    values = reals(value)
    if not ((values >= 0) & (values == np.floor(values))).all():
        raise Unevaluable("this function takes whole numbers that are not negative")
    return values


@builtin("factorial")
def factorial(value: Value) -> Value:
    table = np.array([*map(math.factorial, range(171)), math.inf], float)
    return table[np.minimum(_counts(value), 171).astype(int)]


@builtin("nchoosek")
def combinations(items: Value, chosen: Value) -> Value:
    values, count = elements(items), whole(_counts(chosen))
    if values.size == 1:
        if count > (total := whole(_counts(items))):
            raise MatlabError("`nchoosek` cannot choose more than there are")
        return float(math.comb(total, count)) if min(count, total - count) < 600 else math.inf
    if not is_vector(values) or not values.size or min(count, values.size - count) > 30:
        raise Unevaluable("`nchoosek` takes a number or a short vector")
    shape = within_limit(math.comb(values.size, count), count)
    picks = itertools.chain.from_iterable(itertools.combinations(range(values.size), count))
    return values.ravel()[np.fromiter(picks, int).reshape(shape)]


@builtin("perms")
def permutations(items: Value) -> Value:
    values = elements(items).ravel("F")
    shape = within_limit(math.factorial(min(values.size, 20)), values.size)
    picks = itertools.chain.from_iterable(itertools.permutations(range(values.size)[::-1]))
    return values[np.fromiter(picks, int).reshape(shape)]


def _integers(value: Value) -> Array:
    values = reals(value)
    if not ((np.abs(values) <= FLINTMAX) & (values == np.floor(values))).all():
        raise Unevaluable("this function takes whole numbers up to `flintmax`")
    return values.astype(np.int64)


builtin("gcd")(lambda a, b: np.gcd(*broadcast(_integers(a), _integers(b))))


@builtin("lcm")
def least_multiple(left: Value, right: Value) -> Value:
    a, b = broadcast(_integers(_counts(left)), _integers(_counts(right)))
    return a / np.maximum(np.gcd(a, b), 1) * b


def _sieve(last: int) -> Array:
    marks = np.ones(within_limit(max(last, 1) + 1), bool)
    marks[:2] = False
    for divisor in range(2, math.isqrt(len(marks)) + 1):
        marks[divisor * divisor :: divisor] &= not marks[divisor]
    return marks


builtin("primes")(lambda last: np.flatnonzero(_sieve(whole(last))))
builtin("isprime")(lambda value: _sieve(int(_counts(value).max(initial=0)))[_integers(value)])


def _bitwise(operation: Callable[[Array, Array], Any], left: Value, right: Value) -> Value:
    found = operation(*broadcast(_integers(_counts(left)), _integers(_counts(right))))
    return found != 0 if class_of(left) == class_of(right) == "logical" else found


builtin("bitand")(partial(_bitwise, np.bitwise_and))
builtin("bitor")(partial(_bitwise, np.bitwise_or))
builtin("bitxor")(partial(_bitwise, np.bitwise_xor))


@builtin("bitshift")
def shifted(value: Value, places: Value) -> Value:
    return _integers(np.floor(np.ldexp(*broadcast(_counts(value), _integers(places)))))


@builtin("bitget")
def bit(value: Value, place: Value) -> Value:
    return shifted(value, -_counts(reals(place) - 1)) % 2


@builtin("bsxfun", call=True)
def expanded(call: Call, function: Value, left: Value, right: Value) -> Value:
    a, b = np.broadcast_arrays(*broadcast(elements(left), elements(right)))
    handle = call.handle(function)
    if getattr(handle, "is_core", False):
        return handle.call(call.frame, [simple(a.copy()), simple(b.copy())], 1)[0]
    # The user's function gets columns, as in MATLAB.
    columns = zip(*(side.reshape(len(side), -1, order="F").T for side in (a, b)), strict=True)
    found = [elements(handle.call(call.frame, [column(x), column(y)], 1)[0]) for x, y in columns]
    return np.hstack(found).reshape(a.shape, order="F")
