"""A model without leads, solved from its first period on, or one without lags, from its last period back.

Each period starts from its neighbour's solution, so the path can grow far from any guess and keeps to one root.
"""

from __future__ import annotations

import numpy as np

from .. import newton
from ..arrays import Floats
from ..kernel import Equations
from ..newton import Outcome, Settings
from .experiment import Experiment, stacked_problem

LAG, LEAD = 0, 2


def dates_read(equations: Equations, experiment: Experiment, guess: Floats) -> set[int]:
    """A lead or a lag whose coefficient is zero does not count."""
    dates = equations.jacobian.kernel.index[:, 1] // equations.size
    if len(written := set(dates.tolist()) & {LAG, LEAD}) < 2:
        return written
    spread = 0.05 + 0.04 * np.sin(np.arange(3 * equations.size)).reshape(3, -1)  # so that nothing vanishes by chance
    lag, now, lead = guess[:, 0] * (1 + spread) + spread * (guess[:, 0] == 0)
    return set(dates[equations.jacobian(lag, now, lead, experiment.shocks[:, 0]) != 0].tolist()) & {LAG, LEAD}


def period_by_period(equations: Equations, experiment: Experiment, guess: Floats, settings: Settings) -> Outcome | None:
    """None if the model looks both ways, or a period has no solution."""
    dates = dates_read(equations, experiment, guess)
    if len(dates) != 1:
        return None
    forwards, periods = dates == {LAG}, guess.shape[1]
    values, singular = guess.copy(), False
    known = experiment.initial if forwards else experiment.terminal
    quiet = settings._replace(progress=lambda _: None)
    for done, t in enumerate(range(periods) if forwards else reversed(range(periods))):
        today = Experiment(known, known, experiment.shocks[:, t : t + 1], None, experiment.signs)
        problem = stacked_problem(equations, today)
        outcome = newton.solve(problem, known[:, None], quiet)
        if not outcome.converged:
            outcome = newton.solve(problem, guess[:, t : t + 1], quiet)
        if not outcome.converged:
            return None
        known = values[:, t] = outcome.values[:, 0]
        singular |= outcome.met_singularity
        settings.progress(f"period {done + 1} of {periods}")
    whole = stacked_problem(equations, experiment._replace(scales=None))
    return newton.judge(whole, values)._replace(met_singularity=singular)
