"""Dynare's functions of a decision rule. They read only their arguments, which a script may have changed."""

from __future__ import annotations

from itertools import permutations

import numpy as np

from modc.interpreter.functions.common import dynare_function, structure
from modc.matlab.library.registry import Call
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import (
    Struct,
    Value,
    cell_column,
    count_of,
    known,
    reals,
    scalar,
    simple,
    texts,
    truth,
    whole,
    within_limit,
)
from modc.runtime.arrays import Floats, Ints
from modc.runtime.perturbation.higher_order import Expansion
from modc.runtime.perturbation.policy import Policy, generalised_responses

BY_ORDER = ("ghx ghu", "ghxx ghxu ghuu ghs2", "ghxxx ghxxu ghxuu ghuuu ghxss ghuss")


def _numbers(value: Value) -> Ints:
    return np.asarray(reals(known(value)).ravel().astype(int) - 1)


def _expansion(model: Struct, rule: Struct, order: int) -> Expansion:
    """With its rows in the order of declaration."""
    ordering, first = _numbers(rule["order_var"]), whole(model["nstatic"])
    states, size = ordering[first : first + whole(model["nspred"])], len(ordering)
    width = len(states) + whole(model["exo_nbr"])
    spans = {"x": slice(len(states)), "u": slice(len(states), width)}

    def tensor(degree: int, suffix: str = "") -> Floats:
        whole_tensor = np.zeros(within_limit(size, *[width] * degree) if width else (size, *[0] * degree))
        for shocks in range(degree + 1):
            by = "x" * (degree - shocks) + "u" * shocks
            shape = whole_tensor[(slice(None), *map(spans.get, by))].shape
            part = reals(known(rule[f"gh{by}{suffix}"])).reshape(shape)[np.argsort(ordering)]
            for axes in set(permutations(range(degree))):
                whole_tensor[(slice(None), *(spans[by[k]] for k in axes))] = part.transpose(0, *(k + 1 for k in axes))
        return whole_tensor

    second = (tensor(2), tensor(0, "s2")) if order > 1 else ()
    return Expansion(states, tensor(1), *second, *((tensor(3), tensor(1, "ss")) if order > 2 else ()))


def _policy(call: Call, model: Struct, options: Struct, rule: Struct, order: int) -> Policy:
    """The last one is kept, since scripts simulate one rule thousands of times."""
    if not 1 <= order <= len(BY_ORDER):
        raise Unevaluable(f"modc has no simulation of order {order}")
    names = ["ys", "order_var", *" ".join(BY_ORDER[:order]).split()]
    if missing := [name for name in names if name not in rule]:
        raise MatlabError(f"the decision rule has no `{missing[0]}` for a simulation of order {order}")
    takes_logs = truth(options["loglinear"]) and not truth(options["logged_steady_state"])
    parts, settings = [rule[name] for name in names], (order, truth(options["pruning"]) and order > 1, takes_logs)
    kept = call.machine.state.get("policy")
    if not (kept and kept[1] == settings and all(a is b for a, b in zip(kept[0], parts, strict=True))):
        steady = reals(known(rule["ys"])).ravel()
        if takes_logs:
            steady = np.where(
                [name.startswith("AUX_EXO") for name in texts(model["endo_names"])], steady, np.log(steady)
            )
        kept = call.machine.state["policy"] = (
            parts,
            settings,
            Policy.of(_expansion(model, rule, order), steady, settings[1]),
        )
    return kept[2]


def _with_structures(call: Call, arguments: tuple[Value, ...], count: int) -> tuple[Value, ...]:
    """Dynare 4 took `M_` and `options_` from the globals."""
    return arguments if len(arguments) == count else (structure(call, "M_"), structure(call, "options_"), *arguments)


@dynare_function("simult_", call=True)
def simulate(call: Call, *arguments: Value) -> Value:
    model, options, start, rule, shocks, order = _with_structures(call, arguments, 6)
    policy, first, draws = _policy(call, model, options, rule, whole(order)), reals(start).ravel(), reals(shocks)
    if len(first) != len(policy.steady) or draws.shape[1] != whole(model["exo_nbr"]):
        shocks = f"a column for each of {whole(model['exo_nbr'])} shocks"
        raise MatlabError(f"`simult_` needs {len(policy.steady)} starting values and {shocks}")
    within_limit(len(first), len(draws))
    with call.machine.budget.counting(False):
        paths = policy.simulate(draws[:, :, None], first[policy.states])[:, :, 0].T
    return np.column_stack([first, paths]) if truth(model["maximum_lag"]) else paths


@dynare_function("irf", call=True)
def impulse_response(call: Call, *arguments: Value) -> Value:
    from modc.runtime.tensors import cholesky

    model, options, rule, impulse, periods, dropped, count, order = _with_structures(call, arguments, 8)
    policy = _policy(call, model, options, rule, 1 if truth(model["hessian_eq_zero"]) else whole(order))
    impulses, factor = reals(impulse).reshape(-1, 1), cholesky(reals(model["Sigma_e"]))
    if factor is None:
        raise MatlabError("`M_.Sigma_e` is not positive semidefinite")
    burn_in, runs = (whole(dropped), whole(count)) if policy.order > 1 else (0, 1)
    within_limit(burn_in + whole(periods), len(policy.steady), runs)
    draws = np.zeros((burn_in + whole(periods), len(impulses), runs))
    if policy.order > 1:
        draws = factor @ call.machine.host.generator().standard_normal(draws.shape)
    return generalised_responses(policy, impulses, draws, burn_in)[:, :, 0].T


@dynare_function("kalman_transition_matrix")
def transition(rule: Struct, rows: Value, columns: Value, *_: Value) -> Value:
    picked = _numbers(rows)
    matrix = np.zeros((len(picked), len(picked)))
    matrix[:, _numbers(columns)] = reals(rule["ghx"])[picked]
    return matrix, reals(rule["ghu"])[picked]


@dynare_function("lyapunov_symm")
def lyapunov(transition: Value, noise: Value, *_: Value) -> Value:
    from scipy.linalg import solve_discrete_lyapunov

    if np.abs(np.linalg.eigvals(reals(transition))).max(initial=0) > 1 - 1e-6:
        raise Unevaluable("modc's `lyapunov_symm` takes no unit roots")
    return solve_discrete_lyapunov(reals(transition), reals(noise)), np.zeros((len(reals(noise)), 0))


@dynare_function("th_autocovariances")
def autocovariances(rule: Struct, wanted: Value, model: Struct, options: Struct, undecomposed: Value = False) -> Value:
    from modc.runtime.statistics import filters, spectral, theoretical
    from modc.runtime.tensors import cholesky

    if truth(options["bandpass"]["indicator"]) or truth(options["one_sided_hp_filter"]):
        raise Unevaluable("modc's `th_autocovariances` has only the HP filter")
    order = 2 if whole(options["order"]) == 2 and "ghs2" in rule else 1
    expansion, rows, covariance = _expansion(model, rule, order), _numbers(wanted).tolist(), reals(model["Sigma_e"])
    space, factor, lags = theoretical.StateSpace(expansion, 1 - 1e-6), cholesky(covariance), whole(options["ar"])
    assert factor is not None
    moments = theoretical.moments(space, expansion, covariance, rows, lags, False)
    found, by_shock = moments.autocovariances, space.variance_by_shock(factor)[rows]
    if smoothing := scalar(options["hp_filter"]):
        points = whole(options["filtered_theoretical_moments_grid"])
        spectrum = spectral.filtered_moments(
            expansion, factor, rows, lags, filters.hodrick_prescott_gain(smoothing), points
        )
        found, by_shock = spectrum.autocovariances, spectrum.variance_by_shock
    spreads = np.sqrt(found[0].diagonal())
    shares = np.zeros((0, 0)) if truth(undecomposed) else by_shock / by_shock.sum(axis=1, keepdims=True)
    parts = [
        found[0],
        *(found[1:] / np.outer(spreads, spreads)),
        shares,
        *[moments.shift[:, None]] * (order == 2 and not smoothing),
    ]
    parts = parts[:-1] if not count_of(parts[-1]) else parts
    return cell_column(map(simple, parts)), np.flatnonzero(np.isfinite(spreads))[:, None] + 1
