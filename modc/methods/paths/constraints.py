"""What a path says about its constraints and its horizon."""

from __future__ import annotations

import numpy as np

from modc.errors import listing
from modc.model.model import Model
from modc.runtime import newton
from modc.runtime.arrays import Floats
from modc.runtime.jacobian import Jacobian
from modc.runtime.newton import Problem

MOST_FLIPPED = 4
UNSETTLED = 0.05  # of a variable's largest distance from its terminal value


def opposite_sign(model: Model, problem: Problem, guess: Floats) -> str:
    """A sentence on a complementarity under whose opposite sign the problem solves, if there is one."""
    rows = problem.bounds.equations.tolist()
    trials = [[row] for row in rows[:MOST_FLIPPED]] + [rows] * (len(rows) > 1)
    for flipped in trials:
        signs = np.ones_like(guess)
        signs[flipped] = -1

        def residuals(values: Floats, signs: Floats = signs) -> Floats:
            return problem.residuals(values) * signs

        def jacobian(values: Floats, signs: Floats = signs) -> Jacobian:
            return problem.jacobian(values).scaled(signs)

        settings = newton.Settings(max_iterations=15 if guess.size < 20_000 else 6, patience=15)
        if newton.solve(problem._replace(residuals=residuals, jacobian=jacobian), guess, settings).precise:
            titles = model.titles(flipped)
            return (
                f"With the two sides of {titles} swapped, a path exists; modc has not used it. "
                "At a lower bound, the left side must be at least the right one."
            )
    return ""


def unsettled(model: Model, path: Floats, terminal: Floats) -> str:
    """A warning if a variable with a lead is still far from the terminal value that the last period sees."""
    leads = {name.name for name in model.occurrences if name.shift > 0}
    distances = np.abs(path - terminal[:, None])
    peaks = distances.max(axis=1)
    shares = {
        model.dated(name, 0): distances[row, -1] / peaks[row]
        for row, name in enumerate(model.endogenous)
        if name in leads
        and peaks[row] > 1e-6 * max(1, abs(terminal[row]))
        and distances[row, -1] > UNSETTLED * peaks[row]
    }
    worst = listing((f"{name} ({shares[name]:.0%})" for name in sorted(shares, key=lambda name: -shares[name])), 4)
    advice = "the horizon may be too short, unless a unit root keeps them away; raise `periods` and compare"
    return (
        f"in period {path.shape[1]:,}, this much of the largest distance from the terminal value is left: "
        f"{worst}; {advice}" * bool(shares)
    )


def closest_approach(name: str, slack: Floats) -> str:
    return f"closest in period {int(slack.argmin()) + 1}: {name} {slack.min():.3g} away"
