"""Existence and uniqueness for the exact solver: paths of the linearised model are polished on the nonlinear one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modc.errors import ModcError
from modc.methods.paths.stacked import Stacked
from modc.methods.scenarios.alternatives import (
    SHORTEST_WINDOW,
    existence,
    is_piecewise_linear,
    scope_of,
    search,
    window_length,
    with_alternatives,
)
from modc.methods.scenarios.binding import binding_table
from modc.methods.scenarios.learning import lengthened
from modc.methods.scenarios.scenario import Alternative, Solved
from modc.methods.scenarios.settings import UniquenessSettings
from modc.methods.steady.search import Starts
from modc.model.piecewise import ON_BOUND
from modc.results import Table
from modc.runtime import newton
from modc.runtime.acceptance import NEARLY, ROUGH
from modc.runtime.arrays import Floats, Ints, largest
from modc.runtime.complementarity import Bounds
from modc.runtime.homotopy import LARGE
from modc.runtime.occbin.bounds import switching_of
from modc.runtime.occbin.window import Found, Switching, Window, are_alike
from modc.runtime.paths.experiment import Experiment, flipped, stacked_problem
from modc.runtime.paths.terminal import errors_at_rest

POLISHED_UNASKED = 3


class _Linear(NamedTuple):
    model: Switching
    start: Floats
    binding: Callable[[Ints], Table]  # from regimes
    in_stacked_terms: Callable[[Floats], Floats]  # from the levels of its own variables


class Examination:
    """Of one experiment."""

    def __init__(self, stacked: Stacked, experiment: Experiment) -> None:
        self.stacked, self.experiment, self.periods = stacked, experiment, experiment.shocks.shape[1]
        self.model, self.units = stacked.system.model, stacked.scales.variables
        self.at_rest = stacked.calm(1).shocks
        self.is_small = experiment.terminal.size * self.periods <= LARGE

    def window(self, linear: _Linear, length: int) -> Window:
        shocks = self.experiment.shocks - self.at_rest
        shocks = shocks[:, : np.flatnonzero(shocks.any(axis=0)).max(initial=0) + 1]
        return Window(linear.model, linear.start, shocks, min(length, self.periods))

    def linearised(self) -> _Linear | None:
        """None unless the path ends at a steady state around which one path is stable."""
        stacked = self.stacked
        errors = errors_at_rest(stacked.imposed, stacked.resting, self.at_rest[:, 0], stacked.scales)
        if not largest(errors) <= ROUGH:
            return None
        return self._with_kinks() if self.model.kinks else self._with_bounds()

    def _with_bounds(self) -> _Linear | None:
        stacked, equations, shocks = self.stacked, self.stacked.imposed, self.at_rest[:, 0]
        bounds, resting, criterium = equations.bounds, stacked.resting, stacked.settings.occbin.roots.qz_criterium
        errors = errors_at_rest(equations._replace(bounds=Bounds.none()), resting, shocks, stacked.scales)
        on_bound = np.minimum(*bounds.distances(resting[:, None]))[:, 0] <= ON_BOUND * self.units[bounds.variables, 0]
        on_kink = on_bound & (np.abs(errors[bounds.equations]) <= NEARLY)
        at_rest = binding_table(self.model, bounds, resting[:, None], resting, self.units)[0]
        slack = on_bound & ~(on_kink & (at_rest.values[0] > 0))
        for held in [slack, slack ^ on_kink][: 1 + on_kink.any()]:  # on a kink, either regime may be the stable one
            if model := switching_of(equations, resting, shocks, self.units[:, 0], held, criterium):
                break
        else:
            return None
        binds_on_bound = (at_rest.values[0] > 0) == on_bound
        above, below = bounds.distances(resting[:, None])
        inside = held[:, None] * (1 + (np.isfinite(above) & (below < above)))  # the state between the bounds

        def binding(regimes: Ints) -> Table:
            return Table.over_time(at_rest.columns, ((regimes == inside) != binds_on_bound[:, None]) * 1.0)

        start = (self.experiment.initial - resting)[model.news.states]
        return _Linear(model, start, binding, lambda levels: levels[: equations.size])

    def _with_kinks(self) -> _Linear | None:
        from modc.methods.occbin.linearization import linearise
        from modc.methods.occbin.uniqueness import binding_of

        stacked, point = self.stacked, self.stacked.terminal
        model, belief = point.systems.model, stacked.scenario.beliefs[0]
        if not stacked.settings.lmmcp:
            equations = tuple(replace(equation, condition=None) for equation in model.equations)
            model = replace(model, equations=equations, switches=(), alternatives=())
        try:
            sizes = stacked.scenario.shock_sizes(point.model)
            linear = linearise(point, stacked.settings.occbin, stacked.context, Starts(), sizes, model)
        except ModcError:
            return None
        if not linear.regimes.constraints:
            return None
        system, own = linear.regimes.model, len(point.model.endogenous)
        past = belief.timeline.sample(system, system.endogenous, np.array([0]), stacked.known)[:, 0]

        def in_stacked_terms(levels: Floats) -> Floats:
            timeline = lengthened(belief.timeline, self.periods - belief.timeline.periods)
            dates = np.arange(1, self.periods + 1)
            return timeline.with_path(levels[:own]).sample(self.model, self.model.endogenous, dates, stacked.known)

        start = (past - linear.news.steady)[linear.news.states]
        return _Linear(linear.switching_model, start, lambda regimes: binding_of(linear, regimes), in_stacked_terms)

    def guess_from(self, linear: _Linear, window: Window, path: Found) -> Floats:
        return linear.in_stacked_terms(window.path(path.wedges, self.periods))

    def polished(self, guess: Floats) -> newton.Outcome | None:
        """Where the linear path is beyond a pole, it is bent to stay on the steady state's side."""
        equations, resting = self.stacked.imposed, np.repeat(self.stacked.resting[:, None], self.periods, axis=1)
        with np.errstate(all="ignore"):
            sided = equations.sides.variables
            if (guess[sided] * resting[sided] < 0).any():
                guess = guess.copy()
                guess[sided] = np.where(guess * resting < resting**2, resting**2 / (2 * resting - guess), guess)[sided]
            outcome = newton.solve(
                stacked_problem(equations, self.experiment._replace(scales=None)),
                guess,
                self.stacked.newton._replace(descents=30),
            )
            is_path = outcome.precise and not flipped(equations, self.experiment, resting, outcome.values).any()
        return outcome if is_path else None

    def alternative(self, linear: _Linear, path: Found, levels: Floats, linearised: bool) -> Alternative:
        stacked, periods = self.stacked, self.stacked.scenario.periods
        levels = levels[:, :periods]
        if self.model.kinks or linearised:
            binding = linear.binding(np.pad(path.regimes, ((0, 0), (0, periods)))[:, :periods])
        else:
            binding = binding_table(self.model, stacked.imposed.bounds, levels, stacked.resting, self.units)[0]
        return Alternative(levels[: len(stacked.terminal.model.endogenous)], binding, linearised)


def _last_switch(solved: Solved) -> int:
    flags = solved.binding.values > 0 if solved.binding else np.zeros((1, 1), bool)
    return int(np.flatnonzero((flags != flags[-1]).any(axis=1)).max(initial=-1)) + 1


def examined(solved: Solved, stacked: Stacked, settings: UniquenessSettings) -> Solved:
    assert stacked.first is not None
    (experiment, chosen), point = stacked.first, stacked.terminal
    examination = Examination(stacked, experiment)
    if (linear := examination.linearised()) is None:
        scope = "sought, as the path does not end at a steady state with a unique stable solution around it"
        return with_alternatives(solved, [], point.model.endogenous, point.values, settings, scope)
    window = examination.window(linear, window_length(settings, _last_switch(solved)))
    paths, complete = search(window, settings)
    if not (paths[1:] or settings.all_paths):
        return solved
    units, is_linear = examination.units, is_piecewise_linear(examination.model)
    guesses = [(path, examination.guess_from(linear, window, path)) for path in paths]
    guesses.sort(key=lambda pair: largest((pair[1] - chosen) / units))
    # The nearest is the chosen path's own approximation. Polishing shows that too, unless a unit root moved its end.
    if settings.all_paths:
        others = _polished(examination, linear, guesses[stacked.led_to is not None :], chosen)
    elif examination.is_small:
        others = _polished(examination, linear, guesses[1 : 1 + POLISHED_UNASKED], chosen)
    else:
        others = [examination.alternative(linear, path, guess, not is_linear) for path, guess in guesses[1:]]
    scope = scope_of(window.length, complete, is_linear) if settings.all_paths else ""
    return with_alternatives(solved, others, point.model.endogenous, point.values, settings, scope)


def _polished(
    examination: Examination, linear: _Linear, guesses: Sequence[tuple[Found, Floats]], chosen: Floats
) -> list[Alternative]:
    seen, others = [chosen], []
    for path, guess in guesses:
        outcome = examination.polished(guess)
        if outcome and not any(are_alike(outcome.values, other, examination.units[:, 0]) for other in seen):
            seen.append(outcome.values)
            others.append(examination.alternative(linear, path, outcome.values, False))
    return others


def after_failure(stacked: Stacked, experiment: Experiment, settings: UniquenessSettings) -> newton.Outcome | str:
    """A path that the usual search has missed, or else what can be said of there being none."""
    examination = Examination(stacked, experiment)
    if not (examination.is_small or settings.all_paths) or (linear := examination.linearised()) is None:
        return ""
    window = examination.window(linear, settings.window or SHORTEST_WINDOW)
    paths, finding = existence(window, settings, is_piecewise_linear(examination.model))
    outcomes = (examination.polished(examination.guess_from(linear, window, path)) for path in paths)
    return next(filter(None, outcomes), finding)
