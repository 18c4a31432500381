"""A global solution under the user's names."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from modc.errors import UsageError, listing
from modc.runtime.arrays import Floats

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd

    from modc.runtime.grids.distribution import Motion
    from modc.runtime.grids.interpolation import Space
    from modc.runtime.grids.panel import Estimate, Panel


@dataclass(frozen=True, eq=False)
class GlobalSolution:
    """The model solved at each node of a refined grid. Between those nodes it is interpolated linearly."""

    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    states: tuple[str, ...]  # such as "k(-1)"
    axes: tuple[Floats, ...]  # the nodes of each shock, then of each state
    values: Floats  # by variable and node
    next_states: Floats
    transition: Floats
    mass: Floats  # the stationary distribution over the nodes
    cloud: Floats | None = None  # where moments come from simulated economies: their states of the chain, and states

    def __repr__(self) -> str:
        return f"GlobalSolution(shocks={self.shocks}, states={self.states}, nodes={len(self.mass)})"

    @cached_property
    def space(self) -> Space:
        from modc.runtime.grids.interpolation import Axis, Space

        return Space(tuple(map(Axis, self.axes)))

    @cached_property
    def motion(self) -> Motion:
        from modc.runtime.grids.distribution import Motion
        from modc.runtime.grids.interpolation import Space

        return Motion(Space(self.space.axes[len(self.shocks) :]), self.next_states, self.transition)

    @cached_property
    def panel(self) -> Panel:
        from modc.runtime.grids.interpolation import Space
        from modc.runtime.grids.panel import Panel

        chain, states = Space(self.space.axes[: len(self.shocks)]), Space(self.space.axes[len(self.shocks) :])
        return Panel(states, self.next_states, self.transition, chain.nodes())

    def estimate(self, names: Sequence[str], lags: int, of: Callable[[Floats], Floats] = np.asarray) -> Estimate:
        """The moments of some `columns`, or of functions `of` them, in the economies that start from the `cloud`."""
        from modc.runtime.grids.panel import PERIODS, history

        assert self.cloud is not None
        columns = self.columns()
        table = np.array([columns[name] for name in names]).reshape(len(names), len(self.mass)).T.copy()
        paths = history(self.panel.advance, self.cloud, PERIODS + lags)
        return self.panel.estimate(paths, lambda weights: of((weights @ table).T), lags)

    def columns(self) -> dict[str, Floats]:
        """The shocks, the states and the variables at each node."""
        coordinates = dict(zip((*self.shocks, *self.states), self.space.nodes(), strict=True))
        return coordinates | dict(zip(self.variables, self.values, strict=True))

    def marginal(self, axis: int) -> Floats:
        return np.asarray(
            np.moveaxis(self.mass.reshape(self.space.shape), axis, 0).reshape(len(self.axes[axis]), -1).sum(axis=1)
        )

    @property
    def distribution(self) -> pd.DataFrame:
        """A row for each node, with its stationary `probability`."""
        import pandas as pd

        frame = pd.DataFrame(self.columns())
        frame.insert(0, "probability", self.mass, allow_duplicates=True)
        return frame

    def at(self, given: dict[str, Any]) -> tuple[Floats, Floats]:
        """The points and the variables there."""
        names = [
            name.removesuffix("(-1)") if name.removesuffix("(-1)") not in self.shocks else name
            for name in (*self.shocks, *self.states)
        ]
        given = {name if name in names else name.removesuffix("(-1)"): value for name, value in given.items()}
        if unknown := [name for name in given if name not in names]:
            raise UsageError(f"`{unknown[0]}` is no state or shock of this solution", hint=f"It has: {listing(names)}.")
        chosen = [given.get(name, self.marginal(k) @ self.axes[k]) for k, name in enumerate(names)]
        try:
            points = np.array([np.ravel(np.asarray(part, float)) for part in np.broadcast_arrays(*chosen, 0.0)])[:-1]
        except (TypeError, ValueError):
            raise UsageError("each state takes a number, or a list as long as the others") from None
        return points, self.space.interpolate(self.values.T, points).T

    def __call__(self, **point: Any) -> pd.DataFrame:
        """The variables at given shocks and states: `solution(k=[1, 2], z=0)`, where k is last period's.

        What is left out stands at its stationary mean.
        """
        import pandas as pd

        points, values = self.at(point)
        if not np.allclose(points, self.space.clipped(points), rtol=1e-9, atol=1e-12):
            warnings.warn("some points lie outside the grid, so their values are extrapolated", stacklevel=2)
        return pd.DataFrame(values.T, columns=list(self.variables))

    def plot(self, variable: str, over: str | None = None, **point: Any) -> matplotlib.figure.Figure:
        """A policy function along a state or shock, by default the last state."""
        from matplotlib.figure import Figure

        names = (*self.shocks, *self.states)
        axis = (
            len(names) - 1
            if over is None
            else next((k for k, name in enumerate(names) if name in (over, f"{over}(-1)")), -1)
        )
        if axis < 0 or variable not in self.variables:
            raise UsageError(f"`plot` takes a variable, and for `over` one of: {listing(names)}")
        figure = Figure(layout="constrained")
        panel = figure.subplots()
        panel.plot(self.axes[axis], self(**point, **{names[axis]: self.axes[axis]})[variable])
        panel.set(xlabel=names[axis], ylabel=variable)
        return figure
