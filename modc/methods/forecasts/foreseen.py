"""The mean of a forecast when `varexo_det` variables follow a path that is known from period 1 on."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.codegen.systems import Systems
from modc.errors import UnsupportedError
from modc.limits import require_memory
from modc.methods.context import Context
from modc.methods.forecasts.bands import initial_values
from modc.methods.perturbation.linear_rule import LinearRule
from modc.methods.perturbation.linearization import Expander
from modc.methods.perturbation.settings import PerturbationSettings
from modc.methods.perturbation.solve import solve_perturbation
from modc.methods.point import Point
from modc.methods.scenarios.timeline import DatedShock
from modc.methods.stochastic.problem import StochasticProblem
from modc.model.model import Model
from modc.model.timing import Helpers
from modc.runtime.arrays import Floats
from modc.runtime.forecasts.linear import foreseen_impulses
from modc.syntax.expression import Expr, Name, Number, call

LONGEST_AT_SECOND_ORDER = 300  # each period of a path is a state there


def deterministic_names(model: Model) -> tuple[str, ...]:
    return tuple(name for name in model.exogenous if name not in model.stochastic)


def known_path(point: Point, shocks: Sequence[DatedShock], periods: int) -> Floats:
    """The levels of the `varexo_det` variables by period, to the horizon or to their last change if that is later."""
    names = deterministic_names(point.model)
    dated = [shock for shock in shocks if shock.name in names]
    last = max([periods, *(shock.last for shock in dated)])
    require_memory(4 * last * len(point.values), f"a forecast over {last:,} periods")
    path = np.tile(point.vector(names), (last, 1))
    for shock in dated:
        if shock.learnt_in > 1:
            raise UnsupportedError("a forecast does not take shocks with `learnt_in`", shock.place)
        before = max(0, 1 - shock.first)  # `histval` gives the past
        span = path[shock.first + before - 1 : shock.last, names.index(shock.name)]
        span[:] = shock.applied_to(np.pad(span, (before, 0)))[-len(span) :] if len(span) else span
    return path


def first_order_mean(rule: LinearRule, start: Floats, changes: Floats, context: Context) -> Floats:
    """`changes` are the distances of the known path from the steady state."""
    point, transition = rule.point, rule.transition
    impulses = np.zeros((len(changes), transition.size))
    if changes.any():
        if point.model.awaits_rule:
            raise UnsupportedError("under `discretionary_policy`, a forecast takes no path of `varexo_det`")
        expander = Expander(point, point.systems.first_order, deterministic_names(point.model), context)
        units = np.where(rule.solved.logged, expander.steady, 1.0)
        in_levels = transition.by_states * units[:, None] / units[transition.states]
        impulses = foreseen_impulses(expander.linearization(), in_levels, changes) / units
    return rule.steady + transition.path(start - rule.steady, impulses)


def second_order_mean(
    problem: StochasticProblem, changes: Floats, settings: PerturbationSettings, context: Context
) -> Floats:
    """The path of the second-order rule without further shocks, by period and user's variable."""
    point, names = problem.steady, deterministic_names(problem.steady.model)
    lengths = {name: len(np.trim_zeros(path, "b")) for name, path in zip(names, changes.T, strict=True)}
    if settings.order > 2 or sum(lengths.values()) > LONGEST_AT_SECOND_ORDER:
        limit = f"up to order 2, and there for paths of {LONGEST_AT_SECOND_ORDER} periods in all"
        raise UnsupportedError(f"modc forecasts with `varexo_det` {limit}", hint="Use `stoch_simul(order=1)`.")
    systems = Systems(point.model)
    systems.model = _with_news(systems.model, lengths)
    problem = problem._replace(steady=point._replace(systems=systems))
    solved = solve_perturbation(problem, settings._replace(pruning=False), context)
    start = initial_values(problem, solved, context).copy()
    for name, path in zip(names, changes.T, strict=True):
        for ahead in range(1, lengths[name] + 1):
            start[solved.model.endogenous.index(_news(name, ahead))] = path[ahead - 1]
    calm = np.zeros((len(changes), len(point.model.stochastic), 1))
    return solved.policy.simulate(calm, start[solved.policy.states])[:, : len(point.model.endogenous), 0]


def _news(name: str, ahead: int) -> str:
    return f"{name} in {ahead} periods"


def _with_news(model: Model, lengths: dict[str, int]) -> Model:
    """The coming changes of each variable become states, which move up by one in each period."""
    helpers, today = Helpers(model), dict[str, str]()
    for name, length in lengths.items():
        place = model.symbols[name].place
        value: Expr = Number(0.0, place)
        for ahead in range(length, -1, -1):
            value = helpers.add(_news(name, ahead), value, -1, place)
        today[name] = _news(name, 0)

    def rule(node: Expr) -> Expr:
        if isinstance(node, Name) and node.name in today and not node.steady:
            return call("+", node, Name(today[node.name], node.place, node.shift))
        return node

    return helpers.with_equations(model.rewritten(rule).equations)
