"""What a path says about its constraints."""

from __future__ import annotations

import numpy as np

from modc.model.model import Model
from modc.runtime import newton
from modc.runtime.arrays import Floats
from modc.runtime.homotopy import LARGE
from modc.runtime.jacobian import Jacobian
from modc.runtime.kernel import Equations
from modc.runtime.paths.experiment import Experiment, stacked_problem

MOST_FLIPPED = 4
TRIAL_PERIODS = 100


def opposite_sign(model: Model, equations: Equations, experiment: Experiment, guess: Floats) -> str:
    """A sentence on a complementarity under whose opposite sign the problem solves, if that sign is plausible.

    It is not for an equation that rises with its own variable, as a policy rule `i = ...` does.
    """
    if guess.size > LARGE:
        experiment, guess = experiment.first(TRIAL_PERIODS), guess[:, :TRIAL_PERIODS]
    problem = stacked_problem(equations, experiment)
    slopes, bounds = problem.jacobian(guess), equations.bounds
    rows = [
        row
        for row, column in zip(bounds.equations.tolist(), bounds.variables.tolist(), strict=True)
        if not slopes.values[(slopes.rows == row) & (slopes.columns == column) & (slopes.shifts == 0), -1].sum() > 0
    ]
    trials = [[row] for row in rows[:MOST_FLIPPED]] + [rows] * (len(rows) > 1)
    for flipped in trials:
        signs = np.ones_like(guess)
        signs[flipped] = -1

        def residuals(values: Floats, signs: Floats = signs) -> Floats:
            return problem.residuals(values) * signs

        def jacobian(values: Floats, signs: Floats = signs) -> Jacobian:
            return problem.jacobian(values).scaled(signs)

        settings = newton.Settings(max_iterations=15 if guess.size < 20_000 else 8, patience=15)
        if newton.solve(problem._replace(residuals=residuals, jacobian=jacobian), guess, settings).precise:
            titles = model.titles(flipped)
            return (
                f"With the two sides of {titles} swapped, a path exists; modc has not used it. "
                "At a lower bound, the left side must be at least the right one."
            )
    return ""


def closest_approach(name: str, slack: Floats) -> str:
    return f"closest in period {int(slack.argmin()) + 1}: {name} {slack.min():.3g} away"
