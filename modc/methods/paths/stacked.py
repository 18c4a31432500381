"""Newton's method on all periods of a path at once, with the diagnosis of what it finds."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from modc.codegen.systems import System
from modc.errors import SolveError
from modc.limits import require_memory
from modc.methods.context import Context, Warnings, silent
from modc.methods.paths.constraints import opposite_sign
from modc.methods.paths.diagnosis import changed_signs, no_path, undetermined
from modc.methods.paths.ending import Ending
from modc.methods.paths.settings import DYNARE_TOLERANCE, PathSettings
from modc.methods.point import Point
from modc.methods.scenarios.scenario import Belief, Scenario
from modc.methods.scenarios.timeline import Timeline
from modc.model.timing import CHANGE
from modc.runtime.arrays import Floats
from modc.runtime.complementarity import Bounds
from modc.runtime.kernel import Equations
from modc.runtime.newton import Outcome, Settings
from modc.runtime.paths.experiment import Experiment, with_scales
from modc.runtime.paths.solver import Path, linearised, solve
from modc.runtime.scaling import Scales

FOUND_BY_REGIMES = (
    "no path was found from the guess or by letting the shocks grow; this one is from a search over all sequences "
    "of regimes, and may be far from what smaller shocks give"
)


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
        after_failure: Callable[[Stacked, Experiment], Outcome | str] | None = None,
    ) -> None:
        """`after_failure` gives a path that the search has missed in period 1, or says why there is none."""
        self.after_failure = after_failure
        self.system, self.scenario, self.settings = system, scenario, settings
        self.context, self.warnings = context, warnings
        self.restart = neighbour  # a path from period 1, less its terminal values
        self.iterations, self.error, self.homotopy = 0, 0.0, False
        self.first: tuple[Experiment, Floats] | None = None  # the experiment of period 1, and its path
        self.led_to: Floats | None = None  # the terminal values, if a unit root has moved them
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
        self.imposed = self.equations if self.settings.lmmcp else self.equations._replace(bounds=Bounds.none())
        self._ending: Ending | None = None

    def calm(self, periods: int) -> Experiment:
        shocks = self.terminal.vector(self.system.model.exogenous)
        return Experiment(self.resting, self.resting, np.repeat(shocks[:, None], periods, axis=1))

    def solve(self, experiment: Experiment, guess: Floats, first_period: int) -> Floats:
        model, periods = self.system.model, guess.shape[1]
        lagged = len({name.name for name in model.occurrences if name.shift < 0})
        require_memory(
            guess.size * (lagged + 40) + periods * 10 * len(model.occurrences), f"a path of {periods:,} periods"
        )
        equations, calm, terminal = self.imposed, self.calm(periods), experiment.terminal[:, None]
        if experiment.scales is None:
            experiment = self._scaled(experiment, guess)
        if self.settings.linear_approximation:
            path = linearised(equations, experiment, calm, self.newton)
        else:
            restart = self.restart if first_period == 1 else None
            neighbour = restart + terminal if restart is not None and restart.shape == guess.shape else None
            homotopy_start = None if self.settings.no_homotopy else calm
            path = solve(equations, experiment, guess, self.newton, homotopy_start, neighbour)
            if first_period == 1 and path.outcome.precise and not path.singularity:
                self.restart = path.outcome.values - terminal
        finding = ""
        if not path.outcome.converged and first_period == 1 and self.after_failure:
            if isinstance(found := self.after_failure(self, experiment), str):
                finding = found
            else:
                path = Path(found)
                self.warnings.add(FOUND_BY_REGIMES)
        self._require_solved(path, equations, experiment, guess, first_period, finding)
        outcome = path.outcome
        # Shocks in the last period show a horizon that is meant to be finite.
        if np.array_equal(experiment.shocks[:, -1], calm.shocks[:, -1]) and not model.differenced:
            outcome = self._ended(experiment, outcome, guess, first_period)
        if first_period == 1:
            self.first = experiment, outcome.values
        if path.flipped is not None:
            self.warnings.extend(changed_signs(model, equations, path.flipped, outcome.values, first_period))
        if not outcome.precise:
            self.warnings.add(f"the path holds only to {outcome.error:.1e}: within `tolf`, but no exact one was found")
        self.iterations, self.error = self.iterations + outcome.iterations, max(self.error, outcome.error)
        self.homotopy |= bool(path.branch and path.branch.reached)
        return outcome.values

    def _scaled(self, experiment: Experiment, guess: Floats) -> Experiment:
        with np.errstate(all="ignore"):
            experiment = with_scales(self.equations, experiment, guess)
        assert experiment.scales is not None
        self.scales: Scales = experiment.scales
        return experiment

    def _ended(self, experiment: Experiment, outcome: Outcome, guess: Floats, first_period: int) -> Outcome:
        self._ending = self._ending or Ending(self.system.model, self.imposed, self.calm(1), self.scales, self.warnings)
        terminal = experiment.terminal
        if not self.settings.linear_approximation:
            outcome, terminal = self._ending.at_rest(experiment, outcome, guess, self.newton)
        if terminal is not experiment.terminal:
            if self.led_to is None:
                self._ending.warn_of_move(terminal)
            self.led_to, self.restart = terminal, None
        if first_period == 1:
            self._ending.warn_if_unsettled(experiment, outcome.values, terminal)
        return outcome

    def _require_solved(
        self, path: Path, equations: Equations, experiment: Experiment, guess: Floats, first_period: int, finding: str
    ) -> None:
        model, converged = self.system.model, path.outcome.converged
        if path.singularity and converged and path.singularity.passing:
            cause = undetermined(model, path.singularity.free).cause
            self.warnings.add(f"{cause}; other values there would do as well as those shown")
        elif path.singularity and not path.singularity.passing:
            raise undetermined(model, path.singularity.free)
        if not converged:
            error = no_path(
                self.terminal, self.scenario, model, self.context, experiment, path, first_period, self.settings.lmmcp
            )
            advice = "" if self.terminal.model.switches else opposite_sign(model, equations, experiment, guess)
            raise SolveError(error.cause, error.place, "\n".join(filter(None, [finding, error.hint, advice])))

    def foresee(self, belief: Belief, initial: Floats | None, earlier: Floats | None) -> Floats:
        """The whole path expected under a belief. `earlier` is what was expected before, from the same period."""
        model, timeline = self.system.model, belief.timeline
        dates = np.arange(belief.period - 1, timeline.periods + 2)
        values = timeline.sample(model, model.endogenous, dates, self.known)
        values[[name.startswith(CHANGE) for name in model.endogenous], -1] = 0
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
        largest = self.calm(2)._replace(initial=state)  # one set of scales serves all periods
        largest.shocks[:, 0] += surprises[np.arange(len(surprises)), np.abs(surprises).argmax(axis=1)]
        scales = self._scaled(largest, np.repeat(self.resting[:, None], 2, axis=1)).scales
        for t, end in zip(news.tolist(), [*news[1:].tolist(), scenario.periods], strict=True):
            experiment = self.calm(end - t - 1 + scenario.look_ahead)._replace(initial=state, scales=scales)
            experiment.shocks[:, 0] += surprises[:, t]
            guess = np.repeat(self.resting[:, None], experiment.shocks.shape[1], axis=1)
            guess[:, : expected.shape[1]] = expected[:, : guess.shape[1]]
            progress(f"period {t + 1:,} of {scenario.periods:,}")
            solution = self.solve(experiment, guess, t + 1)
            paths[:, t:end], expected, state = solution[:, : end - t], solution[:, end - t :], solution[:, end - t - 1]
        return paths
