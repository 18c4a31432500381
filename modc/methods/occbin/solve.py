"""Solving a scenario to first order: piecewise, with the constraints, or linear, without them."""

from __future__ import annotations

from functools import partial

import numpy as np

from modc.errors import UnsupportedError, counted
from modc.methods.context import Context, Warnings
from modc.methods.occbin.diagnosis import no_regimes
from modc.methods.occbin.linearization import Linearised, linearise
from modc.methods.occbin.settings import OccbinSettings
from modc.methods.occbin.uniqueness import examined, last_resort
from modc.methods.point import Point
from modc.methods.scenarios.scenario import Belief, Scenario, Solved
from modc.methods.steady.search import Starts
from modc.results import Table
from modc.runtime.arrays import Bools, Floats, Ints
from modc.runtime.occbin.news import NewsModel
from modc.runtime.occbin.solver import NoRegimes, Piecewise, Solver
from modc.runtime.perturbation.higher_order import Expansion
from modc.runtime.perturbation.policy import Policy
from modc.syntax.expression import Name, show

COMPILED_FROM_PERIODS = 5000


def _start(belief: Belief, model: Linearised, earlier: list[Floats]) -> Floats:
    """The states, as distances from the steady state, that the `earlier` episodes or else the file leave."""
    system, states, known = model.regimes.model, model.news.states, model.steady.known
    past = earlier[-1] if earlier else belief.timeline.sample(system, system.endogenous, np.array([0]), known)
    return np.asarray(past[states, -1] - model.news.steady[states])


def solve_to_first_order(
    point: Point, scenario: Scenario, settings: OccbinSettings, context: Context, piecewise: bool
) -> Solved:
    linear, constrained, histories = list[Floats](), list[Floats](), []
    own, starts, warnings = point.model.endogenous, Starts(earlier=scenario.earlier_steady_state), Warnings()
    shock_sizes = scenario.shock_sizes(point.model)
    for belief, count in scenario.episodes():
        with warnings, np.errstate(all="ignore"):
            model = linearise(point.at(belief.terminal), settings, context, starts, shock_sizes)
            point, starts = model.steady, Starts(earlier=model.steady.known)
            warnings.extend(model.warnings)
            news, system = model.news, model.regimes.model
            dates = np.arange(belief.period, belief.timeline.periods + 1)
            foreseen = belief.timeline.sample(system, system.exogenous, dates, {}) - model.shocks[:, None]
            foreseen = foreseen[:, : np.flatnonzero(foreseen.any(axis=0)).max(initial=-1) + 1]
            jit = context.compiles(scenario.periods >= COMPILED_FROM_PERIODS)
            linear.append(
                _without_constraints(news, _start(belief, model, linear), foreseen, scenario.surprises, count, jit)
            )
            if not (piecewise and model.regimes.constraints):
                continue
            solver = Solver(news, model.rules, model.margins, scenario.look_ahead, settings.simul_maxit)
            if scenario.uniqueness:
                solver.last_resort = partial(last_resort, model, scenario.uniqueness, warnings)
            start = _start(belief, model, constrained)
            try:
                if scenario.surprises is None:
                    levels, history = solver.foresee(start, foreseen, count)
                else:
                    levels, history = solver.surprise(start, scenario.surprises, jit, context.progress)
            except NoRegimes as failure:
                raise no_regimes(context, model.regimes.constraints, failure, belief.period) from None
            constrained.append(levels)
            histories.append((model.regimes.constraints, history))
    unconstrained = np.hstack(linear)[: len(own)]
    if not histories:
        if scenario.uniqueness and scenario.uniqueness.all_paths:
            raise UnsupportedError("`all_paths` needs constraints, and a solver that imposes them")
        summary = f"{counted(scenario.periods, 'period')}, first order, without constraints"
        return Solved(unconstrained, summary, warnings=warnings.found, parameters=point.parameters, units=model.units)
    constraints = histories[-1][0]
    binds = np.hstack(
        [[np.isin(history[:, k, 0], c.binding_states) for k, c in enumerate(found)] for found, history in histories]
    )
    solved = Solved(
        np.hstack(constrained)[: len(own)],
        f"{counted(scenario.periods, 'period')}, piecewise linear, {counted(len(constraints), 'constraint')}",
        Table.over_time([constraint.name for constraint in constraints], binds),
        {constraint.name: constraint.binds_when for constraint in constraints},
        {
            "linear_paths": Table.over_time(own, unconstrained),
            "regimes": _regime_history([c.name for c in constraints], np.vstack([h for _, h in histories])),
        },
        warnings.found,
        closest=_closest(model, np.hstack(constrained), binds) if len(histories) == 1 else {},
        parameters=point.parameters,
        units=model.units,
    )
    if scenario.uniqueness is None or len(histories) > 1:
        return solved
    return examined(solved, model, solver, scenario, start, foreseen, Piecewise(levels, history), scenario.uniqueness)


def _closest(model: Linearised, levels: Floats, binds: Bools) -> dict[str, str]:
    """How near the constraints came that never leave their slack regime."""
    watched, rules, found = levels[model.news.watched], model.rules, {}
    if model.margins:
        model.margins(watched)
    system = model.regimes.model
    sides = {switch.name: switch.bind.arguments[0] for switch in system.switches}
    for number, constraint in enumerate(model.regimes.constraints):
        ways = rules.margin[(rules.constraint == number) & (rules.source == 0)]
        if len(ways) and not binds[number].any() and 0 not in constraint.binding_states:
            slack, side = -watched[ways].max(axis=0), sides.get(constraint.name)
            period = int(slack.argmin())
            named = isinstance(side, Name) and side.name in system.endogenous
            value = (
                f"{show(side)} = {levels[system.endogenous.index(show(side)), period]:.3g}, " if named and side else ""
            )
            found[constraint.name] = f"closest in period {period + 1}: {value}{slack[period]:.3g} away"
    return found


def _without_constraints(
    news: NewsModel, start: Floats, foreseen: Floats, surprises: Floats | None, periods: int, jit: bool
) -> Floats:
    if surprises is None:
        return np.asarray(news.path(start, foreseen, np.zeros((news.push.shape[1], 0)), periods) + news.steady[:, None])
    policy = Policy.of(Expansion(news.states, news.rule), news.steady, pruning=False)
    return policy.simulate(surprises.T[:, :, None], start + news.steady[news.states], jit)[:, :, 0].T


def _regime_history(names: list[str], history: Ints) -> Table:
    """As seen in each period: the first and last period in which a constraint is out of its usual regime, or 0."""
    ahead = history[:, :, 1:].reshape(len(history), -1)
    dates = np.where(ahead >= 0, ahead + np.arange(1, len(history) + 1)[:, None], 0)
    return Table.over_time([f"{name}: {end}" for name in names for end in ("from", "until")], dates.T)
