"""Solving a scenario to first order: piecewise, with the constraints, or linear, without them."""

from __future__ import annotations

import numpy as np

from modc.errors import counted
from modc.methods.context import Context, Warnings
from modc.methods.occbin.diagnosis import no_regimes
from modc.methods.occbin.linearization import Linearised, linearise
from modc.methods.occbin.settings import OccbinSettings
from modc.methods.point import Point
from modc.methods.scenarios.scenario import Belief, Scenario, Solved
from modc.methods.steady.search import Starts
from modc.results import Table
from modc.runtime.arrays import Floats, Ints
from modc.runtime.occbin.news import NewsModel
from modc.runtime.occbin.solver import NoRegimes, Solver
from modc.runtime.perturbation.higher_order import Expansion
from modc.runtime.perturbation.policy import Policy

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
    for belief, count in scenario.episodes():
        with warnings, np.errstate(all="ignore"):
            model = linearise(point.at(belief.terminal), settings, context, starts)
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
        summary = f"{counted(scenario.periods, 'period')}, first order, without constraints"
        return Solved(unconstrained, summary, warnings=warnings.found, parameters=point.parameters)
    constraints = histories[-1][0]
    binds = np.hstack(
        [[np.isin(history[:, k, 0], c.binding_states) for k, c in enumerate(found)] for found, history in histories]
    )
    return Solved(
        np.hstack(constrained)[: len(own)],
        f"{counted(scenario.periods, 'period')}, piecewise linear, {counted(len(constraints), 'constraint')}",
        Table.over_time([constraint.name for constraint in constraints], binds),
        {constraint.name: constraint.binds_when for constraint in constraints},
        {
            "linear_paths": Table.over_time(own, unconstrained),
            "regimes": _regime_history([c.name for c in constraints], np.vstack([h for _, h in histories])),
        },
        warnings.found,
        parameters=point.parameters,
    )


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
