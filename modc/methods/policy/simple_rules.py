"""The best rule of a family: a search over its parameters, among those under which the model can be solved."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

import numpy as np

from modc.errors import ModelFileError, Notice, SolveError, counted, listing
from modc.methods.context import Context
from modc.methods.perturbation.settings import PerturbationSettings
from modc.methods.perturbation.solve import solve_perturbation
from modc.methods.point import Point
from modc.methods.policy.settings import RuleFamily, RuleSettings
from modc.methods.stochastic.problem import StochasticProblem
from modc.results import Step, Table
from modc.runtime.arrays import Floats
from modc.runtime.policy.search import minimise
from modc.runtime.statistics import theoretical
from modc.runtime.threads import single_threaded

NEAR, FAR = 1e-4, 1e3  # in units of a parameter's size


def weighted_variances(
    problem: StochasticProblem,
    weights: Mapping[tuple[str, str], float],
    settings: PerturbationSettings,
    context: Context,
) -> float:
    """Of the first-order solution, in levels and without a filter."""
    names = tuple(dict.fromkeys(name for pair, weight in weights.items() for name in pair if weight))
    solved = solve_perturbation(problem._replace(variables=names), settings._replace(order=1, loglinear=False), context)
    units = np.ones(len(solved.logged)) if solved.units is None else solved.units
    expansion, sizes = solved.expansion.in_units(units), units[solved.rows]
    space = theoretical.StateSpace(expansion, 1 - max(abs(settings.roots.qz_criterium - 1), 1e-9))
    covariance = theoretical.moments(space, expansion, solved.covariance, solved.rows, 0, False).autocovariances[0]
    if drifting := [name for name, variance in zip(names, covariance.diagonal(), strict=True) if np.isnan(variance)]:
        raise SolveError(f"a unit root leaves {listing(drifting)} without a variance")
    return float(sizes @ (covariance * [[weights.get((a, b), 0.0) for b in names] for a in names]) @ sizes)


def best_rule(
    start: Point, family: RuleFamily, value_at: Callable[[Point], float], settings: RuleSettings, context: Context
) -> tuple[Point, Step]:
    """`value_at` raises `SolveError` where the model has no unique solution."""
    names, sign = family.parameters, -1 if settings.maximize else 1
    _check(start, family, context)
    lower, upper = np.array([family.bounds.get(name, (-np.inf, np.inf)) for name in names]).T
    first, failures = np.clip(start.vector(names), lower, upper), list[SolveError]()

    def moved(values: Floats) -> Point:
        return start.at(dict(zip(names, values.tolist(), strict=True)))

    def loss(values: Floats) -> float:
        try:
            found = sign * value_at(moved(values))
        except SolveError as error:
            failures[1:] = [error]
            return math.inf
        return found if math.isfinite(found) else math.inf

    with single_threaded():
        initial = loss(first)
        found = minimise(loss, first, lower, upper, settings.starts, settings.maxit, context.progress)
        if not found:
            reason = failures[0].cause if failures else "the objective is not finite"
            hint = "Start from a rule under which the model has one solution, or raise `starts`."
            raise SolveError(f"{context.title} cannot start: {reason}", hint=hint)
        best, notes, warnings = found[0], dict[str, str](), list[Notice]()
        sizes = np.where(first, np.abs(first), 1.0)
        for k, name in enumerate(names):
            nudge = np.eye(len(names))[k] * NEAR * max(sizes[k], abs(best.values[k]))
            if best.values[k] in (lower[k], upper[k]):
                notes[name] = f"on its {'lower' if best.values[k] == lower[k] else 'upper'} bound"
            elif abs(best.values[k]) > FAR * max(sizes[k], 1.0):
                notes[name] = "grows without limit"
            elif any(loss(np.clip(best.values + side, lower, upper)) == math.inf for side in (nudge, -nudge)):
                notes[name] = "at the edge of determinacy"
    if edge := [name for name, note in notes.items() if "edge" in note]:
        warnings.append(
            Notice(
                f"the best rule lies at the edge of determinacy: a small change of {listing(edge)} "
                "leaves the model without a unique solution"
            )
        )
    if far := [name for name, note in notes.items() if "limit" in note]:
        warnings.append(Notice(f"the objective keeps improving as {listing(far)} grows; set `osr_params_bounds`"))
    if not best.converged:
        warnings.append(Notice("the search was still improving when it stopped; raise `maxit`"))
    if worse := [other for other in found if other.loss - best.loss > 1e-4 * abs(best.loss)]:
        warnings.append(
            Notice(f"{len(worse)} of {len(found)} starts ended at a worse rule, so there may be a better one")
        )
    tables = {
        "rule": Table(
            "parameter",
            names,
            ("value", "start", "lower", "upper"),
            np.column_stack([best.values, first, lower, upper]),
        ),
        "objective": Table.of_values("rule", ("best", "start"), [sign * best.loss, sign * initial]),
    }
    what = f"`{settings.objective}`" if settings.objective else "the weighted variances"
    summary = f"{'maximises' if settings.maximize else 'minimises'} {what}, from {counted(len(found), 'start')}"
    point = moved(best.values)
    return point, point.step("osr", tables, summary, notes=notes, warnings=tuple(warnings))


def _check(start: Point, family: RuleFamily, context: Context) -> None:
    if not family.parameters:
        raise ModelFileError(f"`{context.command}` needs `osr_params` before it")
    computed = {line.target.name for line in start.model.steady_state_model or ()}
    for name in family.parameters:
        if not math.isfinite(start.parameters[name]):
            raise start.origins.fault_of(name, context.place)
        if name in computed:
            raise ModelFileError(f"`{context.command}` cannot choose `{name}`: `steady_state_model` computes it")
    if others := [name for name in family.bounds if name not in family.parameters]:
        raise ModelFileError(f"`osr_params_bounds` bounds {listing(others)}, which `osr_params` does not list")
