"""Random numbers, from the generator of the run. No seed gives the numbers that it gives in MATLAB or Octave."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from modc.matlab.library.dimensions import elements, flat, no_option, oriented, split_words, two_dimensional, wholes
from modc.matlab.library.distributions import FAMILIES, covariance_matrix, family_named, parameters_of
from modc.matlab.library.registry import Call, Effect, builtin
from modc.matlab.operators import broadcast
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Value, count_of, reals, scalar, shape_from, text, truth, whole, within_limit

GENERATORS = "twister simdtwister combrecursive multfibonacci philox threefry v4 v5uniform v5normal".split()
DRAWS: dict[str, Callable[..., Any]] = {
    "norm": lambda source, m, s: m + s * source.standard_normal(m.shape),
    "logn": lambda source, m, s: np.exp(m + s * source.standard_normal(m.shape)),
    "unif": lambda source, a, b: a + (b - a) * source.random(a.shape),
    "exp": lambda source, m: source.exponential(m),
    "gam": lambda source, a, b: source.gamma(a, b),
    "chi2": lambda source, v: source.chisquare(v),
    "beta": lambda source, a, b: source.beta(a, b),
    "t": lambda source, v: source.standard_t(v),
    "f": lambda source, m, n: source.f(m, n),
    "bino": lambda source, n, p: source.binomial(n.astype(int), p),
    "poiss": lambda source, m: source.poisson(m),
}


def _state(call: Call) -> str:
    return json.dumps(call.machine.host.generator().bit_generator.state)


def _restart(call: Call, seed: Value) -> None:
    """From a number, or from a state that was asked for."""
    if isinstance(seed, str):
        call.machine.host.generator().bit_generator.state = json.loads(seed)
    else:
        call.machine.host.seed(int(flat(seed).sum()))


def _standard(method: str, call: Call, *sizes: Value) -> Value:
    if sizes and isinstance(sizes[0], str) and sizes[0] != "double":
        if sizes[0].lower() not in ("seed", "state", "twister") or len(sizes) > 2:
            raise no_option(sizes[0])
        return _state(call) if len(sizes) == 1 else _restart(call, sizes[1])
    draw = getattr(call.machine.host.generator(), method)
    # Filled by columns, so that a longer sample begins with the shorter one.
    return draw(shape_from(split_words(sizes, "double")[0])[::-1]).T if sizes else float(draw())


builtin("rand", call=True)(partial(_standard, "random"))
builtin("randn", call=True)(partial(_standard, "standard_normal"))


@builtin("rng", call=True, effect=Effect.ACTS)
def settings(call: Call, seed: Value | None = None, generator: Value = "twister") -> Value:
    before = {"Type": "twister", "Seed": call.machine.state.get("seed", 0.0), "State": _state(call)}
    if text(generator).lower() not in GENERATORS:
        raise no_option(generator)
    if type(seed) is dict:
        _restart(call, seed["State"])
        call.machine.state["seed"] = seed["Seed"]
    elif isinstance(seed, str) and seed.lower() == "shuffle":
        call.machine.host.warn(
            "`rng('shuffle')` keeps the seed: modc always seeds, so that results repeat", call.frame.place
        )
    elif seed is not None:
        number = 0.0 if isinstance(seed, str) and seed.lower() in ("default", *GENERATORS) else scalar(seed)
        _restart(call, number)
        call.machine.state["seed"] = number
    return before if call.nargout else None


@builtin("randi", call=True)
def random_wholes(call: Call, limits: Value, *sizes: Value) -> Value:
    least, most = [1, whole(limits)] if count_of(limits) == 1 else wholes(limits)
    return call.machine.host.generator().integers(least, most, shape_from(sizes)[::-1], endpoint=True).T


@builtin("randperm", call=True)
def random_order(call: Call, total: Value, count: Value | None = None) -> Value:
    within_limit(whole(total))
    return call.machine.host.generator().choice(whole(total), whole(total if count is None else count), False) + 1


@builtin("randsample", call=True)
def random_sample(call: Call, items: Value, count: Value, replaces: Value = False, weights: Value = None) -> Value:
    population = np.arange(1, within_limit(whole(items))[0] + 1)[:, None] if count_of(items) == 1 else elements(items)
    if weights is not None and not truth(replaces):
        raise Unevaluable("`randsample` takes weights only with replacement")
    shares = None if weights is None else flat(weights) / flat(weights).sum()
    picks = call.machine.host.generator().choice(population.size, within_limit(whole(count)), truth(replaces), shares)
    return oriented(population.ravel("F")[picks], population)


def _from_family(name: str, call: Call, *given: Value) -> Value:
    family = FAMILIES[name]
    if len(given) < (count := len(family.defaults)):
        raise MatlabError("a parameter of the distribution is missing")
    parameters = np.broadcast_arrays(*broadcast(*parameters_of(family, given[:count])))
    shape = shape_from(given[count:]) if given[count:] else parameters[0].shape
    if parameters[0].shape not in (shape, (1, 1)):
        raise MatlabError("the parameters do not have the size that is asked for")
    spread = [np.full(shape, part.item()) if part.size == 1 else part for part in parameters]
    valid, found = (family.margin(*spread) >= 0).T, np.full(shape, np.nan)
    found.T[valid] = DRAWS[name](call.machine.host.generator(), *(part.T[valid] for part in spread))
    return found


for _name in DRAWS:
    builtin(f"{_name}rnd", call=True)(partial(_from_family, _name))
builtin("random", call=True)(lambda call, name, *given: _from_family(family_named(name), call, *given))


@builtin("mvnrnd", call=True)
def joint_normal(call: Call, centre: Value, covariance: Value, count: Value | None = None) -> Value:
    means, spread = two_dimensional(reals(centre)), covariance_matrix(covariance)
    means = means.T if means.shape == (len(spread), 1) else means
    shape = within_limit(len(means) if count is None else whole(count), len(spread))
    if means.shape not in (shape, (1, len(spread))):
        raise MatlabError("the means do not fit the covariance matrix or the number of draws")
    try:
        factor = np.linalg.cholesky(spread)
    except np.linalg.LinAlgError:
        roots, vectors = np.linalg.eigh(spread)
        if roots[0] < -1e-10 * roots[-1]:
            raise MatlabError("a covariance matrix must be positive semi-definite") from None
        factor = vectors * np.sqrt(np.maximum(roots, 0))
    return means + call.machine.host.generator().standard_normal(shape[::-1]).T @ factor.T
