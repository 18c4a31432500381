"""The nonlinear transition of a model with households, from one stationary equilibrium back to it or to another."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from modc.errors import Notice, SolveError, UnsupportedError, counted, listing
from modc.limits import require_memory
from modc.methods.context import Context
from modc.methods.households.equilibrium import Equilibrium
from modc.methods.households.formulas import formulas_of
from modc.methods.households.settings import TransitionSettings
from modc.methods.scenarios.binding import binding_table
from modc.model.model import Model
from modc.results import Table
from modc.runtime.acceptance import roughly_met
from modc.runtime.arrays import Floats, largest
from modc.runtime.grids.distribution import NOTICEABLE_MASS
from modc.runtime.households import paths
from modc.runtime.paths.experiment import Experiment, with_scales
from modc.runtime.sequence.nonlinear import AggregatePath
from modc.runtime.sequence.system import Coupled
from modc.runtime.threads import single_threaded
from modc.syntax.expression import Name, names_in

TOLERANCE = 3e-10  # of an equation's size
REMEMBERED, MOST_RETREATS = 8, 6
UNSETTLED = 0.01  # of a variable's largest distance from the new equilibrium


class Transition(NamedTuple):
    distances: Floats  # from the steady state at the end
    summary: str
    warnings: tuple[Notice, ...]
    binding: Table | None
    notes: dict[str, str]  # what it means that each constraint binds


class _Households:
    """Their sums along any path of the aggregates."""

    def __init__(self, start: Equilibrium, end: Equilibrium, names: list[str], periods: int) -> None:
        self.model, self.rest, self.before, self.names = end.model, end.rest, start.rest.known, names
        require_memory(4 * periods * end.rest.stepped.policy.size, "the households' policies along the path")
        self.mass, chains = _first_mass(start, end), end.model.chain_space.nodes()
        self.backward = paths.Backward(end.rest.method, end.rest.stepped, chains, formulas_of(end.model, end.rest))

    def path_of(self, name: Name, levels: Floats) -> Floats:
        periods, last = levels.shape[1], self.rest.known[name.name]
        if name.steady:
            return np.full(periods, last)
        padded = np.concatenate([[self.before[name.name]], levels[self.names.index(name.name)], [last]])
        return padded.take(np.arange(periods) + 1 + name.shift, mode="clip")

    def sums(self, levels: Floats, policies: Floats | None = None) -> tuple[Floats, float]:
        """With the most mass that would leave the grid."""
        model, inputs = self.model, {name: self.path_of(name, levels) for name in self.model.inputs.values()}
        if policies is None:
            policies = self.backward.policies(np.array(list(inputs.values())).reshape(len(inputs), levels.shape[1]))

        def terms_at(periods: slice, policy: Floats) -> Floats:
            return model.evaluate(model.terms, policy, self.rest.stepped.policy, lambda n: inputs[n][periods, None])

        return paths.forward(self.rest.method.problem, policies, self.mass, terms_at)


def _first_mass(start: Equilibrium, end: Equilibrium) -> Floats:
    """The first distribution on the last one's grid, where a parameter has moved the nodes."""
    if start is end:
        return start.rest.mass
    old, new = start.rest.method.problem.space, end.rest.method.problem.space
    if start.model.chain_space.shape != end.model.chain_space.shape:
        raise UnsupportedError("the households' chains must have as many states in both equilibria")
    shares = [{tuple(own): share for own, share in found.model.types} for found in (start, end)]
    if shares[0].keys() != shares[1].keys() or any(abs(shares[1][own] - s) > 1e-9 for own, s in shares[0].items()):
        raise UnsupportedError(
            "permanent types must have the same shares in both equilibria, since nobody changes type"
        )
    masses, nodes = start.rest.mass.reshape(-1, old.size), old.nodes()
    if (lost := masses.sum(axis=0) @ (new.clipped(nodes) != nodes).any(axis=0)) > NOTICEABLE_MASS:
        raise UnsupportedError(
            f"{100 * lost:.2g}% of households start outside the grid of the second equilibrium",
            hint="Give both equilibria a grid that holds both distributions.",
        )
    return np.asarray(masses @ new.matrices(new.clipped(nodes))[0]).ravel()


def transition(
    start: Equilibrium,
    end: Equilibrium,
    system: Coupled,
    exogenous: Floats,
    settings: TransitionSettings,
    context: Context,
) -> Transition:
    """`system` and the distances `exogenous` are at `end`.

    Each iteration solves the households exactly, and then the aggregate equations with the households' Jacobians at
    rest. Anderson's method mixes the results.
    """
    point, aggregate, size = end.point, end.point.systems.deterministic, system.size
    model, periods = aggregate.model, exogenous.shape[1]
    steady = np.concatenate([point.resting(model), point.vector(model.exogenous)])
    equations, initial = aggregate.equations(point.parameters, steady[:size]), start.point.resting(model)
    households = _Households(start, end, [*model.endogenous, *model.exogenous], periods)
    resting, shocks = np.repeat(steady[:, None], periods, axis=1), np.vstack([np.zeros((size, periods)), exogenous])
    # A sum is as precise as its parts are, even if they cancel. What is zero at rest has its unit from its response.
    typical = resting + system.respond(exogenous)
    typical[system.sums] = end.rest.gross[:, None]
    scales = with_scales(equations, Experiment(initial, steady[:size], typical[size:]), typical[:size]).scales
    assert scales is not None
    path, first = AggregatePath(equations, system, initial, steady[:size], scales), resting.copy()
    with single_threaded():
        if start is not end:  # the distribution drifts even under the last policy
            policy = end.rest.stepped.policy
            first[system.sums] = households.sums(resting, np.broadcast_to(policy, (periods, *policy.shape)))[0]
        first = path.moved(first, shocks)
        levels, leaving, summary = _search(path, households, first, settings, context, aggregate.model)
    levels[:size] = equations.bounds.snapped(levels[:size], scales.variables)
    distances, warnings = levels - steady[:, None], []
    if leaving > NOTICEABLE_MASS:
        warnings.append(
            Notice(f"along the path, up to {100 * leaving:.2g}% of households are held on an edge of the grid")
        )
    if start is not end:
        warnings += _recalibrated(start, end)
    if start is not end or equations.bounds:
        warnings += _unsettled(point.model.endogenous, distances[:size] / scales.variables)
    if not equations.bounds:
        return Transition(distances, summary, tuple(warnings), None, {})
    binding, notes = binding_table(model, equations.bounds, levels[:size], steady[:size], scales.variables)
    return Transition(distances, summary, tuple(warnings), binding, notes)


def _search(
    path: AggregatePath,
    households: _Households,
    first: Floats,
    settings: TransitionSettings,
    context: Context,
    model: Model,
) -> tuple[Floats, float, str]:
    (units, sizes), size = path.scales, path.system.size
    levels, safe, retreats = path.improved(first), first[:size], 0
    tried, steps = list[Floats](), list[Floats]()
    for iteration in range(1, settings.maxit + 1):
        levels[:size] = path.equations.bounds.project(levels[:size])
        try:
            levels[path.system.sums], leaving = households.sums(levels)
            errors, period = path.errors(levels)[0], 0
        except paths.NoPolicy as failure:
            errors, period = np.full((size, levels.shape[1]), np.nan), failure.period
        if not np.isfinite(errors).all():
            if (retreats := retreats + 1) > MOST_RETREATS:
                break
            levels[:size], tried, steps = (levels[:size] + safe) / 2, [], []
            continue
        residual, safe = largest(errors * sizes), levels[:size].copy()
        context.progress(f"iteration {iteration}, largest residual {residual:.1e}")
        if largest(errors) <= TOLERANCE or (settings.tolf and roughly_met(errors * sizes, errors, settings.tolf).all()):
            return levels, leaving, f"nonlinear, {counted(iteration, 'iteration')}, largest residual {residual:.1e}"
        tried = [*tried[-REMEMBERED:], (safe / units).ravel()]
        steps = [*steps[-REMEMBERED:], ((path.improved(levels)[:size] - safe) / units).ravel()]
        if not steps[-1].any():
            break
        weights = np.linalg.lstsq(np.diff(steps, axis=0).T, steps[-1])[0]
        mixed = tried[-1] + steps[-1] - weights @ np.diff(np.add(tried, steps), axis=0)
        levels[:size] = units * mixed.reshape(size, -1)
    spell = " A long spell at a bound may have no path." * bool(path.equations.bounds)
    if period:
        cause = f"no transition found: the households have no policy in period {period}"
        raise SolveError(cause, hint="Try a smaller shock." + spell)
    row, date = np.unravel_index(np.nan_to_num(np.abs(errors), nan=np.inf).argmax(), errors.shape)
    cause = (
        f"no transition found: the residual is {errors[row, date] * sizes[row, 0]:.3g} in period {date + 1} of "
        f"{model.equations[row].title}"
    )
    hint = "Try a smaller shock, or a longer `truncation_horizon`."
    raise SolveError(cause, hint=hint + spell)


def _unsettled(names: tuple[str, ...], distances: Floats) -> Iterator[Notice]:
    """`distances` are in the variables' units."""
    own = np.abs(distances[: len(names)])
    late = own[:, -1] > np.maximum(UNSETTLED * own.max(axis=1), 1e-6)
    if unsettled := listing([name for name, is_late in zip(names, late, strict=True) if is_late]):
        yield Notice(f"the path of {unsettled} has not come to rest by its last period; raise `truncation_horizon`")


def _recalibrated(start: Equilibrium, end: Equilibrium) -> Iterator[Notice]:
    model = end.point.model
    for equation in (equation for equation in model.equations if "dynamic" in equation.tags):
        used = {name.name for name in names_in(equation.residual) if model.is_variable(name.name)}
        if len(used) != 1:
            continue
        old, new = (found.point.values[min(used)] for found in (start, end))
        if not np.isclose(old, new, rtol=1e-7, atol=0):
            message = (
                f"the second equilibrium sets `{min(used)}` anew to meet its `[static]` target, so along the path it "
                f"is {new:.6g}, not {old:.6g}; make it a parameter if it is to stay"
            )
            yield Notice(message, equation.place)
