"""Economies that follow a policy on a sparse grid, with normal shocks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.errors import SolveError
from modc.methods.grids.problem import GlobalModel
from modc.runtime.arrays import Floats
from modc.runtime.grids import nodes, panel

RESPONDING = 64  # pairs of economies with opposite draws, for an impulse response


class SparsePolicy:
    """`factor` takes independent standard normals to the exogenous variables."""

    def __init__(self, built: GlobalModel, policy: Floats, factor: Floats) -> None:
        self.built, self.policy, self.factor, self.problem = built, policy, factor, built.problem
        self.future = self.problem.future(policy[self.problem.ahead])
        self._coefficients = self.problem.space.coefficients(policy.T)

    def at(self, states: Floats) -> Floats:
        return self.problem.bounds.project(self.problem.space.at(self._coefficients, states)[0])

    def exactly(self, states: Floats) -> Floats:
        """With today's equations solved anew."""
        points = nodes.Points(states, np.zeros(states.shape[1], int))
        values, solved = nodes.solve(self.problem, points, self.at(states), self.future)
        if solved.mean() < 0.99:
            cause = f"the equations fail in {100 - 100 * solved.mean():.2g}% of the simulated periods"
            raise SolveError(cause, hint="Raise `level`, or use a full grid.")
        return values

    def following(self, values: Floats, draws: Floats) -> Floats:
        assert self.problem.implicit is not None
        with np.errstate(all="ignore"):
            shocks = self.problem.shocks + self.factor @ draws
            states = self.problem.implicit.solve(self.problem.space, self.future, values, shocks)[0]
        if not np.isfinite(states).all():
            raise SolveError("the simulation leaves the sparse grid and explodes", hint="Widen the ranges.")
        return states

    def advance(self, cloud: Floats, random: np.random.Generator) -> Floats:
        """Across the economies the draws have exactly their moments, and no correlation with the states.

        That leaves a linear model no sampling error at all.
        """
        draws, count = random.standard_normal((self.factor.shape[1], cloud.shape[1])), cloud.shape[1]
        spans = np.array([np.ptp(axis.nodes) for axis in self.problem.space.axes])[:, None]
        known = np.vstack([np.ones(count), (cloud - cloud.mean(axis=1, keepdims=True)) / spans])
        draws -= np.linalg.solve(known @ known.T + 1e-12 * count * np.eye(len(known)), known @ draws.T).T @ known
        draws = np.linalg.inv(np.linalg.cholesky(draws @ draws.T / count)) @ draws
        return self.following(self.at(cloud), draws)

    def start(self) -> tuple[Floats, bool]:
        space = self.problem.space
        cloud = np.repeat(space.clipped(self.built.steady[self.problem.states, None]), panel.ECONOMIES, axis=1)
        spans = np.array([np.ptp(axis.nodes) for axis in space.axes])

        def near(cloud: Floats, random: np.random.Generator) -> Floats:
            """Far outside its range a polynomial explodes, before the range could be widened."""
            moved = self.advance(cloud, random)
            inside = space.clipped(moved)
            return np.asarray(inside + np.clip(moved - inside, -spans[:, None] / 2, spans[:, None] / 2))

        return panel.settled(near, cloud, spans, 0.02)

    def estimate(self, paths: Floats, rows: Sequence[int], lags: int) -> panel.Estimate:
        """The errors are those of independent draws, which overstates them."""
        values = self.at(paths.reshape(len(paths), -1))[list(rows)].reshape(len(rows), paths.shape[1], -1)
        groups = []
        for own in np.split(values, panel.GROUPS, axis=2):
            means = own.mean(axis=(1, 2))
            groups.append((means, panel.autocovariances(own - means[:, None, None], lags)))
        return panel.pooled(groups)

    def response(self, cloud: Floats, shock: int, periods: int) -> Floats:
        """By variable and period: the mean difference of economies whose first draw of `shock` is raised by one."""
        random, some = np.random.default_rng(2), cloud[:, :RESPONDING]
        values, found = self.at(np.tile(np.hstack([some, 2 * cloud.mean(axis=1, keepdims=True) - some]), 2)), []
        for period in range(periods):
            half = random.standard_normal((self.factor.shape[1], RESPONDING))
            draws = np.tile(np.hstack([half, -half]), 2)
            draws[shock, : 2 * RESPONDING] += period == 0
            values = self.at(self.following(values, draws))
            found.append(values[:, : 2 * RESPONDING].mean(axis=1) - values[:, 2 * RESPONDING :].mean(axis=1))
        return np.array(found).T

    def simulation(self, cloud: Floats, periods: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """The variables under the polynomial, and the shocks, from a draw of the stationary distribution."""
        values, found = self.at(random.choice(cloud, 1, axis=1)), []
        draws = random.standard_normal((periods, self.factor.shape[1])).T
        for t in range(periods):
            found.append(values := self.at(self.following(values, draws[:, [t]])))
        return np.hstack(found), self.problem.shocks + self.factor @ draws
