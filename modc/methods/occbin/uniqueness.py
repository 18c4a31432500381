"""Existence and uniqueness for the piecewise-linear solver."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from modc.methods.context import Warnings, silent
from modc.methods.occbin.linearization import Linearised
from modc.methods.scenarios.alternatives import (
    SHORTEST_WINDOW,
    existence,
    is_piecewise_linear,
    scope_of,
    search,
    window_length,
    with_alternatives,
)
from modc.methods.scenarios.scenario import Alternative, Scenario, Solved
from modc.methods.scenarios.settings import UniquenessSettings
from modc.results import Table
from modc.runtime.arrays import Floats, Ints, largest
from modc.runtime.occbin.solver import NoRegimes, Piecewise, Solver
from modc.runtime.occbin.window import Found, Window, are_alike

QUICK_DATES = 3  # of news, at which the quick search looks


def binding_of(model: Linearised, states: Ints) -> Table:
    """`states` is by constraint and period."""
    constraints = model.regimes.constraints
    binds = [np.isin(row, constraint.binding_states) for row, constraint in zip(states, constraints, strict=True)]
    return Table.over_time([constraint.name for constraint in constraints], np.array(binds, float))


def examined(
    solved: Solved,
    model: Linearised,
    solver: Solver,
    scenario: Scenario,
    start: Floats,
    foreseen: Floats,
    chosen: Piecewise,
    settings: UniquenessSettings,
) -> Solved:
    """Each other path leaves the chosen one at a date of news, and meets later news by the usual choice."""
    news, surprises, own = model.news, scenario.surprises, model.steady.model.endogenous
    dates = [0] if surprises is None else np.flatnonzero(surprises.any(axis=0)).tolist() or [0]
    others, complete, longest = list[Alternative](), True, 0
    for date in dates if settings.all_paths else dates[: 1 if scenario.is_random else QUICK_DATES]:
        length = window_length(settings, int(chosen.history[date, :, 2].max()) + 1)
        states = (chosen.levels[:, date - 1] - news.steady)[news.states] if date else start
        shocks = foreseen if surprises is None else surprises[:, date : date + 1]
        window = Window(
            model.switching_model, states, shocks, length, solver.horizon if length == solver.length else None
        )
        paths, is_all = search(window, settings)
        complete, longest = complete and is_all, max(longest, length)
        until = next((later for later in dates if later > date), scenario.periods)
        for path in paths:
            with suppress(NoRegimes):
                levels, regimes = _continued(solver, window, path, chosen, surprises, date, until)
                if not are_alike(levels, chosen.levels, model.units):
                    others.append(Alternative(levels[: len(own)], binding_of(model, regimes)))
    others.sort(key=lambda other: largest((other.levels - solved.levels) / model.units[: len(own), None]))
    return with_alternatives(solved, others, own, model.steady.values, settings, scope_of(longest, complete, True))


def last_resort(
    model: Linearised, settings: UniquenessSettings, warnings: Warnings, start: Floats, shocks: Floats, period: int
) -> tuple[Floats, Ints] | str:
    window = Window(model.switching_model, start, shocks, settings.window or SHORTEST_WINDOW)
    paths, finding = existence(window, settings, is_piecewise_linear(model.steady.model))
    if not paths:
        return finding
    warnings.add(f"in period {period + 1} iteration finds no regimes; these are from a search over all their sequences")
    return paths[0].wedges, paths[0].regimes


def _continued(
    solver: Solver, window: Window, path: Found, chosen: Piecewise, surprises: Floats | None, date: int, until: int
) -> tuple[Floats, Ints]:
    levels, regimes, news = chosen.levels.copy(), chosen.history[:, :, 0].T.copy(), window.news
    levels[:, date:until] = window.path(path.wedges, until - date)
    regimes[:, date:until] = np.pad(path.regimes, ((0, 0), (0, until)))[:, : until - date]
    if surprises is not None and until < levels.shape[1]:
        states = (levels[:, until - 1] - news.steady)[news.states]
        later = solver.surprise(states, surprises[:, until:], False, silent)
        levels[:, until:], regimes[:, until:] = later.levels, later.history[:, :, 0].T
    return levels, regimes
