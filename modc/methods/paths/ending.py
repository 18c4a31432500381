"""Whether a path ends at rest, and where."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from modc.errors import listing
from modc.methods.context import Warnings
from modc.methods.residuals import worst_first
from modc.model.model import Model
from modc.runtime.acceptance import ROUGH
from modc.runtime.arrays import Floats, largest
from modc.runtime.kernel import Equations
from modc.runtime.newton import Outcome, Settings
from modc.runtime.paths.experiment import Experiment
from modc.runtime.paths.recursion import LEAD, dates_read
from modc.runtime.scaling import Scales
from modc.runtime.steady.freedom import LARGEST_EXAMINED

if TYPE_CHECKING:
    from modc.runtime.paths.terminal import Rest

UNSETTLED = 0.05  # of a variable's largest distance from its terminal value, or of its largest step
STILL = 1e-6  # of a variable's unit


class Ending:
    """The end of the paths that are aimed at one terminal point."""

    def __init__(
        self, model: Model, equations: Equations, calm: Experiment, scales: Scales, warnings: Warnings
    ) -> None:
        self.model, self.equations, self.scales, self.warnings = model, equations, scales, warnings
        self.terminal, self.shocks = calm.terminal, calm.shocks[:, -1]
        self.leads = model.rows_at(1)

    @cached_property
    def errors(self) -> Floats:
        """Of the equations, if the variables stayed at the terminal values."""
        from modc.runtime.paths.terminal import errors_at_rest

        return errors_at_rest(self.equations, self.terminal, self.shocks, self.scales)

    @cached_property
    def free(self) -> Rest | None:
        from modc.runtime.paths.terminal import Rest

        rest = Rest(self.equations, self.terminal, self.shocks, self.scales)
        return rest if rest.leaves_leads_free() and largest(self.errors) <= STILL else None

    def at_rest(
        self, experiment: Experiment, outcome: Outcome, guess: Floats, settings: Settings
    ) -> tuple[Outcome, Floats]:
        """The path and its terminal values. Both are new if a unit root leads elsewhere than the file says."""
        units, path = self.scales.variables, outcome.values
        arrived = np.abs(np.column_stack([path[:, -2:], experiment.terminal]) - path[:, -1:]) <= STILL * units
        if arrived[:, :-1].all() and arrived[self.leads].all():
            return outcome, experiment.terminal
        if not self.leads or len(path) > LARGEST_EXAMINED or self.free is None:
            return outcome, experiment.terminal
        from modc.runtime.paths.terminal import led_to

        found = led_to(experiment, self.free, guess, settings) or led_to(experiment, self.free, path, settings)
        if found is None:
            return outcome, experiment.terminal
        (better, terminal), half = found, (path.shape[1] + 1) // 2
        ranges = np.abs(better.values - experiment.terminal[:, None]).max(axis=1, keepdims=True)
        # An error that stays in the last periods is that of any finite horizon, and Dynare's numbers stand.
        if (np.abs(better.values - path)[:, :half] <= ROUGH * ranges + STILL * units).all():
            return outcome, experiment.terminal
        return better._replace(iterations=outcome.iterations + better.iterations), terminal

    def warn_of_move(self, terminal: Floats) -> None:
        moved = np.abs(terminal - self.terminal) > STILL * self.scales.variables[:, 0]
        own = [(row, name) for row, name in enumerate(self.model.endogenous) if name not in self.model.helpers]
        values = listing((f"{name} = {terminal[row]:.6g}" for row, name in own if moved[row]), 6)
        self.warnings.add(
            "the model has a unit root, so the path does not come to rest at the terminal values, where Dynare would "
            "hold it; it ends at the steady state that it leads to" + f", with {values}" * bool(values)
        )

    def warn_if_unsettled(self, experiment: Experiment, path: Floats, terminal: Floats) -> None:
        """Without leads nothing depends on the horizon. With them, all variables must have come to rest."""
        if not self.leads:
            return
        steps = np.abs(np.diff(path, prepend=experiment.initial[:, None])) if path.shape[1] > 1 else 0 * path
        far = self._left_of(np.abs(path - terminal[:, None]), self.leads)
        moving = self._left_of(steps, [row for row in range(len(path)) if row not in self.leads])
        findings = [f"this much of the largest distance from the terminal value is left: {far}"] * bool(far)
        findings += [f"the last step is this much of the largest: {moving}"] * bool(moving)
        if findings and LEAD in dates_read(self.equations, experiment, path):
            self.warnings.add(f"in period {path.shape[1]:,}, {'; '.join(findings)}; {self._advice()}")

    def _left_of(self, sizes: Floats, rows: list[int]) -> str:
        peaks, model = sizes.max(axis=1), self.model
        noticeable = (peaks > STILL * self.scales.variables[:, 0]) & (sizes[:, -1] > UNSETTLED * peaks)
        shares = {model.dated(model.endogenous[r], 0): sizes[r, -1] / peaks[r] for r in rows if noticeable[r]}
        return listing((f"{name} ({shares[name]:.0%})" for name in sorted(shares, key=lambda name: -shares[name])), 4)

    def _advice(self) -> str:
        if not largest(self.errors) <= ROUGH:
            worst = self.model.equations[worst_first(self.errors)[0]]
            return (
                f"the terminal values are not a steady state, and miss {worst.title_and_line}; "
                "to end at one, put `steady;` after the last `endval` or `initval`"
            )
        if len(self.terminal) <= LARGEST_EXAMINED and self.free is not None:
            return "the model has many steady states, and the path leads to another than the terminal one"
        return "the horizon may be too short, or the path may explode; raise `periods` and compare"
