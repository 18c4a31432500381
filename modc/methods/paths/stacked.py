"""Newton's method on all periods of a path at once, with the diagnosis of what it finds."""

from __future__ import annotations

import numpy as np

from modc.codegen.systems import System
from modc.errors import SolveError
from modc.limits import require_memory
from modc.methods.context import Context, Warnings, silent
from modc.methods.paths.constraints import opposite_sign, unsettled
from modc.methods.paths.diagnosis import no_path, undetermined
from modc.methods.paths.settings import DYNARE_TOLERANCE, PathSettings
from modc.methods.point import Point
from modc.methods.scenarios.scenario import Belief, Scenario
from modc.methods.scenarios.timeline import Timeline
from modc.runtime.arrays import Floats
from modc.runtime.complementarity import Bounds
from modc.runtime.kernel import Equations
from modc.runtime.newton import Settings
from modc.runtime.paths.solver import Experiment, Path, linearised, solve, stacked_problem


class Stacked:
    """Solves the experiments of one scenario, and keeps count."""

    def __init__(
        self,
        system: System,
        scenario: Scenario,
        settings: PathSettings,
        context: Context,
        warnings: Warnings,
        neighbour: Floats | None,
    ) -> None:
        self.system, self.scenario, self.settings = system, scenario, settings
        self.context, self.warnings = context, warnings
        self.restart = neighbour  # a path from period 1, less its terminal values
        self.iterations, self.error, self.homotopy = 0, 0.0, False
        self.residuals: Floats | None = None  # of the path from period 1, if it has bounds
        self.newton = Settings(
            tolerance=settings.tolf or DYNARE_TOLERANCE,
            exact=settings.tolf is None,
            max_iterations=settings.maxit,
            progress=context.progress,
        )

    def aim(self, terminal: Point) -> None:
        """The next paths end here."""
        model = self.system.model
        terminal.require_values(self.system.names_used)
        self.terminal, self.known = terminal, terminal.known
        timeline = Timeline.constant(terminal.model, terminal.values, 1)
        self.resting = timeline.sample(model, model.endogenous, np.array([1]), self.known)[:, 0]
        self.equations = self.system.equations(terminal.parameters, self.resting, self.context.compiles())

    def calm(self, periods: int) -> Experiment:
        shocks = self.terminal.vector(self.system.model.exogenous)
        return Experiment(self.resting, self.resting, np.repeat(shocks[:, None], periods, axis=1))

    def solve(self, experiment: Experiment, guess: Floats, first_period: int) -> Floats:
        model, periods = self.system.model, guess.shape[1]
        lagged = len({name.name for name in model.occurrences if name.shift < 0})
        require_memory(
            guess.size * (lagged + 40) + periods * 10 * len(model.occurrences), f"a path of {periods:,} periods"
        )
        equations = self.equations if self.settings.lmmcp else self.equations._replace(bounds=Bounds.none())
        calm, terminal = self.calm(periods), experiment.terminal[:, None]
        if self.settings.linear_approximation:
            path = linearised(equations, experiment, calm, self.newton)
        else:
            restart = self.restart if first_period == 1 else None
            neighbour = restart + terminal if restart is not None and restart.shape == guess.shape else None
            homotopy_start = None if self.settings.no_homotopy else calm
            path = solve(equations, experiment, guess, self.newton, homotopy_start, neighbour)
            if first_period == 1 and path.outcome.precise and not path.singularity:
                self.restart = path.outcome.values - terminal
        self._require_solved(path, equations, experiment, guess, first_period)
        outcome = path.outcome
        # Shocks in the last period show a horizon that is meant to be finite.
        meant = not np.array_equal(experiment.shocks[:, -1], calm.shocks[:, -1])
        if first_period == 1 and not meant and (warning := unsettled(model, outcome.values, experiment.terminal)):
            self.warnings.add(warning)
        if first_period == 1 and equations.bounds:
            self.residuals = stacked_problem(equations, experiment).residuals(outcome.values)
        if not outcome.precise:
            self.warnings.add(f"the path holds only to {outcome.error:.1e}: within `tolf`, but no exact one was found")
        self.iterations, self.error = self.iterations + outcome.iterations, max(self.error, outcome.error)
        self.homotopy |= bool(path.share_reached)
        return outcome.values

    def _require_solved(
        self, path: Path, equations: Equations, experiment: Experiment, guess: Floats, first_period: int
    ) -> None:
        model, converged = self.system.model, path.outcome.converged
        if path.singularity and converged and path.singularity.passing:
            cause = undetermined(model, path.singularity.free).cause
            self.warnings.add(f"{cause}; other values there would do as well as those shown")
        elif path.singularity and not path.singularity.passing and (converged or not path.share_reached):
            raise undetermined(model, path.singularity.free)
        if not converged:
            error = no_path(self.terminal, self.scenario, model, self.context, experiment, path, first_period)
            if advice := opposite_sign(model, stacked_problem(equations, experiment), guess):
                error = SolveError(error.cause, error.place, f"{error.hint}\n{advice}")
            raise error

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

    def surprise(self, surprises: Floats) -> Floats:
        """The extended path of Fair and Taylor (1983): each period's news is taken to be the last."""
        model, scenario, progress = self.system.model, self.scenario, self.context.progress
        self.newton = self.newton._replace(progress=silent)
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
