"""Solving a scenario exactly, as one stacked system for each piece of news."""

from __future__ import annotations

import numpy as np

from modc.commands.binding import binding_table
from modc.commands.scenario import Belief, Scenario, Solved, holding
from modc.commands.session import Options, Session
from modc.commands.systems import System
from modc.commands.timeline import Timeline
from modc.diagnosis.constraints import closest_approach, opposite_sign, unsettled
from modc.diagnosis.paths import no_path, undetermined
from modc.errors import SolveError, counted
from modc.limits import require_memory
from modc.model.piecewise import ON_BOUND
from modc.report.text import spells
from modc.runtime.arrays import Floats
from modc.runtime.complementarity import Bounds
from modc.runtime.newton import Settings
from modc.runtime.paths.solver import Experiment, linearised, solve, stacked_problem
from modc.syntax.expression import Name, show
from modc.syntax.tree import Command

TOLERANCE = 1e-5  # Dynare's; the solver goes on to rounding error whenever it can


class _Stacked:
    """Solves experiments that end at the session's current values, and keeps count."""

    def __init__(self, session: Session, command: Command, options: Options, system: System, lmmcp: bool) -> None:
        self.session, self.command, self.options, self.system, self.lmmcp = session, command, options, system, lmmcp
        self.iterations, self.error, self.homotopy = 0, 0.0, False
        self.residuals: Floats | None = None  # of the path from period 1, if it has bounds
        # Where no path exists the residual can still be tiny, so a loose one passes only if the file sets `tolf`.
        self.settings = Settings(
            tolerance=options.get("dynatol.f", TOLERANCE),
            exact="dynatol.f" not in options,
            max_iterations=options.get("simul.maxit", 50),
            progress=session.progress_for(command, options),
        )

    def aim(self) -> None:
        session, model = self.session, self.system.model
        session.require_values(self.system.names_used)
        self.known = session.known
        self.resting = Timeline.constant(session.model, session.values, 1).sample(
            model, model.endogenous, np.array([1]), self.known
        )[:, 0]
        self.equations = self.system.equations(session.parameters, self.resting, session.compiles())

    def calm(self, periods: int) -> Experiment:
        return Experiment(
            self.resting,
            self.resting,
            np.repeat(self.session.vector(self.system.model.exogenous)[:, None], periods, axis=1),
        )

    def solve(self, experiment: Experiment, guess: Floats, first_period: int) -> Floats:
        session, command, model = self.session, self.command, self.system.model
        lagged = len({name.name for name in model.occurrences if name.shift < 0})
        require_memory(
            guess.size * (lagged + 40) + guess.shape[1] * 10 * len(model.occurrences),
            f"a path of {guess.shape[1]:,} periods",
            command.place,
        )
        equations = self.equations if self.lmmcp else self.equations._replace(bounds=Bounds.none())
        calm = self.calm(guess.shape[1])
        if self.options.get("linear_approximation"):
            path = linearised(equations, experiment, calm, self.settings)
        else:
            warm, key = (
                session.run_options.warm if first_period == 1 else None,
                (command.place, self.lmmcp, guess.shape),
            )
            neighbour = warm[key] + experiment.terminal[:, None] if warm and key in warm else None
            path = solve(
                equations,
                experiment,
                guess,
                self.settings,
                None if self.options.get("no_homotopy") else calm,
                neighbour,
            )
            if warm is not None and path.outcome.precise and not path.singularity:
                warm[key] = path.outcome.values - experiment.terminal[:, None]
        outcome = path.outcome
        if path.singularity and outcome.converged and path.singularity.passing:
            cause = undetermined(model, command, path.singularity.free).cause
            session.warn(f"{cause}; other values there would do as well as those shown", command.place)
        elif path.singularity and not path.singularity.passing and (outcome.converged or not path.share_reached):
            raise undetermined(model, command, path.singularity.free)
        if not outcome.converged:
            error = no_path(session, model, command, experiment, path, first_period)
            if advice := opposite_sign(model, stacked_problem(equations, experiment), guess):
                error = SolveError(error.cause, error.place, f"{error.hint}\n{advice}")
            raise error
        # Shocks in the last period show a horizon that is meant to be finite.
        meant = not np.array_equal(experiment.shocks[:, -1], calm.shocks[:, -1])
        if first_period == 1 and not meant and (warning := unsettled(model, outcome.values, experiment.terminal)):
            session.warn(warning, command.place)
        if first_period == 1 and equations.bounds:
            self.residuals = stacked_problem(equations, experiment).residuals(outcome.values)
        if not outcome.precise:
            session.warn(
                f"the path holds only to {outcome.error:.1e}: within `tolf`, but no exact one was found", command.place
            )
        self.iterations, self.error = self.iterations + outcome.iterations, max(self.error, outcome.error)
        self.homotopy |= bool(path.share_reached)
        return outcome.values

    def foresee(self, belief: Belief, initial: Floats | None, earlier: Floats | None) -> Floats:
        """The whole path expected under a belief. `earlier` is what was expected before, from the same period."""
        model, timeline = self.system.model, belief.timeline
        dates = np.arange(belief.period - 1, timeline.periods + 2)
        values = timeline.sample(model, model.endogenous, dates, self.known)
        guess = values[:, 1:-1]
        if earlier is not None:
            guess[:, : earlier.shape[1]] = earlier[:, : guess.shape[1]]
        shocks = timeline.sample(model, model.exogenous, dates[1:-1], self.known)
        return self.solve(
            Experiment(values[:, 0] if initial is None else initial, values[:, -1], shocks), guess, belief.period
        )

    def surprise(self, scenario: Scenario, surprises: Floats) -> Floats:
        """The extended path of Fair and Taylor (1983): each period's news is taken to be the last."""
        model, progress = self.system.model, self.settings.progress
        self.settings = self.settings._replace(progress=lambda _: None)
        state = scenario.beliefs[0].timeline.sample(model, model.endogenous, np.array([0]), self.known)[:, 0]
        news = (
            np.arange(scenario.periods)
            if scenario.moving_horizon
            else np.union1d(0, np.flatnonzero(surprises.any(axis=0)))
        )
        paths, expected = np.empty((len(state), scenario.periods)), np.empty((len(state), 0))
        for t, end in zip(news.tolist(), [*news[1:].tolist(), scenario.periods], strict=True):
            experiment = self.calm(end - t - 1 + scenario.look_ahead)._replace(initial=state)
            experiment.shocks[:, 0] += surprises[:, t]
            guess = np.repeat(self.resting[:, None], experiment.shocks.shape[1], axis=1)
            guess[:, : expected.shape[1]] = expected[:, : guess.shape[1]]
            progress(f"period {t + 1:,} of {scenario.periods:,}")
            solution = self.solve(experiment, guess, t + 1)
            paths[:, t:end], expected, state = solution[:, : end - t], solution[:, end - t :], solution[:, end - t - 1]
        return paths


def solve_exactly(session: Session, command: Command, options: Options, scenario: Scenario, lmmcp: bool) -> Solved:
    system, own = session.systems.deterministic, session.model.endogenous
    if session.model.switches and lmmcp:
        from modc.commands.complementary import complementary_system

        system = complementary_system(session, command, options)
    stacked, parts, expected = _Stacked(session, command, options, system, lmmcp), list[Floats](), None
    for belief, count in scenario.episodes():
        with holding(session, belief.terminal):
            stacked.aim()
            if scenario.surprises is None:
                path = stacked.foresee(belief, parts[-1][:, -1] if parts else None, expected)
            else:
                path = stacked.surprise(scenario, scenario.surprises)
        parts.append(path[:, :count])
        expected = path[:, count:]
    levels, bounds = np.hstack(parts), stacked.equations.bounds
    method = ("LMMCP" if lmmcp and bounds else "Newton") + " with homotopy" * stacked.homotopy
    method += " on the linearised model" * bool(options.get("linear_approximation"))
    summary = (
        f"{counted(scenario.periods, 'period')}, {method}, {counted(stacked.iterations, 'iteration')}, "
        f"largest residual {stacked.error:.1e}"
    )
    if not (lmmcp and bounds):
        _warn_of_constraints(session, command, bounds, levels)
        return Solved(levels[: len(own)], summary)
    binding, notes = binding_table(system.model, bounds, levels, stacked.resting)
    distances, foreseen = np.minimum(*bounds.distances(levels)), len(parts) == 1 and scenario.surprises is None
    for pair in np.flatnonzero(~binding.values.any(axis=0)).tolist():
        key, row = f"(closest) {binding.columns[pair]}", bounds.equations[pair]
        if distances[pair].min() > ON_BOUND:
            notes[key] = closest_approach(system.model.endogenous[bounds.variables[pair]], distances[pair])
        elif foreseen and stacked.residuals is not None:  # a multiplier, so the slack is in its equation
            notes[key] = closest_approach("its equation", np.abs(stacked.residuals[row]))
    if session.model.switches:
        from modc.commands.complementary import verify_regimes

        def value_of(name: Name) -> Floats | float:
            return levels[own.index(name.name), :] if name.name in own and not name.steady else stacked.known[name.name]

        verify_regimes(session, binding, value_of)
        notes |= {switch.name: show(switch.bind, 60) for switch in session.model.switches}
    return Solved(levels[: len(own)], summary, binding, notes)


def _warn_of_constraints(session: Session, command: Command, bounds: Bounds, path: Floats) -> None:
    outside = np.minimum(*bounds.distances(path)) < -ON_BOUND
    without = "without the option `lmmcp` the"
    for (_, condition), periods in zip(session.model.conditions, outside, strict=True):
        effect = f"passes its bound in {spells(periods)}" if periods.any() else "keeps to its bound"
        session.warn(
            f"{without} condition of line {condition.place.line} is not imposed, as in Dynare: "
            f"`{condition.variable}` {effect}",
            command.place,
        )
    for switch in session.model.switches:
        session.warn(f"{without} constraint '{switch.name}' stays relaxed, as in Dynare", command.place)
