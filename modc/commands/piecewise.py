"""Solving a scenario to first order: piecewise, with the constraints, or linear, without them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from modc.commands.linearization import Expander, first_order
from modc.commands.scenario import Belief, Scenario, Solved, holding
from modc.commands.session import Options, Session
from modc.commands.steady import find_steady_state
from modc.commands.steady_search import TOLERANCE
from modc.commands.systems import System
from modc.diagnosis.perturbation import no_unique_solution
from modc.diagnosis.regimes import looks_swapped, no_regimes
from modc.errors import counted
from modc.model.functions import evaluate_all
from modc.model.piecewise import Regimes, regimes_of
from modc.model.timing import without_expectations
from modc.results import Table
from modc.runtime.arrays import Floats, Ints
from modc.runtime.occbin.news import NewsModel
from modc.runtime.occbin.regimes import Margins, Rules
from modc.runtime.occbin.solver import NoRegimes, Solver
from modc.runtime.perturbation.first_order import Verdict
from modc.runtime.perturbation.higher_order import Expansion
from modc.runtime.perturbation.policy import Policy
from modc.syntax.expression import Name, names_in
from modc.syntax.tree import Command

TIE = 1e-11  # a margin this close to zero is zero
COMPILED_FROM_PERIODS = 5000


@dataclass(frozen=True)
class Linearised:
    regimes: Regimes
    news: NewsModel
    rules: Rules
    margins: Margins
    switching: list[int]
    shocks: Floats  # their steady state


def linearise(session: Session, command: Command, options: Options) -> Linearised:
    """Around the steady state nearest to the session's values."""
    find_steady_state(session, command, options)
    known, failures = session.known, []
    session.require_values(session.systems.deterministic.names_used + session.model.names_in_switches)
    for on_kink_binds in (False, True):  # on a kink, either regime may be the one with a stable solution
        regimes = regimes_of(without_expectations(session.systems.model), known, TOLERANCE, on_kink_binds)
        expander = Expander(session, System(regimes.model), command, regimes.model.exogenous)
        linear, names = expander.linearization(), regimes.model.endogenous
        read = [name.name for name in names_in(*regimes.exact_margins.values()) if name.name in names]
        watched = list(
            dict.fromkeys([*(r.residual for r in regimes.replacements), *(m.margin for m in regimes.moves), *read])
        )
        rows = np.array([names.index(name) for name in watched], np.int64)
        switching = sorted({replacement.row for replacement in regimes.replacements})
        rules = _rules(regimes, watched, switching, expander.steady[rows])
        result = first_order(linear, expander.steady, options)
        if result.verdict is Verdict.UNIQUE:
            expander.warn_of_kinks(regimes.model)
            news = NewsModel.of(linear, result.rule, expander.steady, np.array(switching, np.int64), rows)
            return Linearised(regimes, news, rules, _margins(regimes, watched, known), switching, expander.shocks)
        failures.append(no_unique_solution(regimes.model, command, linear, result))
    raise failures[0]


def _rules(regimes: Regimes, watched: list[str], switching: list[int], resting: Floats) -> Rules:
    def whole(values: Sequence[object]) -> Ints:
        return np.array(values, np.int64)

    replacements, moves, count = regimes.replacements, regimes.moves, len(regimes.constraints)
    thresholds = []
    for move in moves:
        margin, strict = resting[watched.index(move.margin)], move.strict
        if move.source == 0 and margin > (TOLERANCE if strict else -TIE):
            replaced = [resting[watched.index(r.residual)] for r in replacements if r.requires.get(move.constraint)]
            if margin > TOLERANCE or np.abs(replaced).max() > TOLERANCE:
                raise looks_swapped(regimes.constraints[move.constraint])
            strict = True  # the steady state is on the kink, and belongs to the regime that it was computed in
        thresholds.append(TIE + max(margin, 0) * (move.source == 0) if strict else -TIE)
    return Rules(
        equation=whole([switching.index(r.row) for r in replacements]),
        residual=whole([watched.index(r.residual) for r in replacements]),
        requires=whole([[r.requires.get(k, -1) for k in range(count)] for r in replacements]).reshape(
            len(replacements), count
        ),
        constraint=whole([move.constraint for move in moves]),
        source=whole([move.source for move in moves]),
        target=whole([move.target for move in moves]),
        margin=whole([watched.index(move.margin) for move in moves]),
        threshold=np.array(thresholds, float),
    )


def _margins(regimes: Regimes, watched: list[str], known: dict[str, float]) -> Margins:
    def fill(levels: Floats) -> None:
        def value_of(name: Name) -> Floats | float:
            return levels[watched.index(name.name), :] if name.name in watched and not name.steady else known[name.name]

        for name, values in zip(
            regimes.exact_margins, evaluate_all(list(regimes.exact_margins.values()), value_of), strict=True
        ):
            levels[watched.index(name)] = values

    return fill if regimes.exact_margins else None


def _start(session: Session, belief: Belief, model: Linearised, earlier: list[Floats]) -> Floats:
    """The states, as distances from the steady state, that the `earlier` episodes or else the file leave."""
    system, states = model.regimes.model, model.news.states
    past = earlier[-1] if earlier else belief.timeline.sample(system, system.endogenous, np.array([0]), session.known)
    return np.asarray(past[states, -1] - model.news.steady[states])


def solve_to_first_order(
    session: Session, command: Command, options: Options, scenario: Scenario, piecewise: bool
) -> Solved:
    linear, constrained, histories = list[Floats](), list[Floats](), []
    own = session.model.endogenous
    for belief, count in scenario.episodes():
        with holding(session, belief.terminal), np.errstate(all="ignore"):
            model = linearise(session, command, options)
            news, system = model.news, model.regimes.model
            dates = np.arange(belief.period, belief.timeline.periods + 1)
            foreseen = belief.timeline.sample(system, system.exogenous, dates, {}) - model.shocks[:, None]
            foreseen = foreseen[:, : np.flatnonzero(foreseen.any(axis=0)).max(initial=-1) + 1]
            jit = session.compiles(scenario.periods >= COMPILED_FROM_PERIODS)
            linear.append(
                _without_constraints(
                    news, _start(session, belief, model, linear), foreseen, scenario.surprises, count, jit
                )
            )
            if not (piecewise and model.regimes.constraints):
                continue
            solver = Solver(news, model.rules, model.margins, scenario.look_ahead, options.get("simul_maxit", 30))
            start = _start(session, belief, model, constrained)
            try:
                if scenario.surprises is None:
                    levels, history = solver.foresee(start, foreseen, count)
                else:
                    levels, history = solver.surprise(
                        start, scenario.surprises, jit, session.progress_for(command, options)
                    )
            except NoRegimes as failure:
                raise no_regimes(command, model.regimes.constraints, failure, belief.period) from None
            constrained.append(levels)
            histories.append((model.regimes.constraints, history))
    unconstrained = np.hstack(linear)[: len(own)]
    if not histories:
        return Solved(unconstrained, f"{counted(scenario.periods, 'period')}, first order, without constraints")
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
