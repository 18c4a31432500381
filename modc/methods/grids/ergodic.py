"""Where an economy under a global policy spends its time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modc.methods.grids.policy import GlobalPolicy
from modc.results.global_solution import GlobalSolution
from modc.runtime.arrays import Bools, Floats
from modc.runtime.grids.distribution import Motion
from modc.runtime.grids.interpolation import Axis, Space
from modc.runtime.grids.nodes import Points
from modc.runtime.grids.panel import PERIODS, history

MOST_UNSOLVED = 0.01  # the share of points between the nodes that may be left interpolated
MOST_DIFFUSION = 0.01  # what lotteries may add to the variance of a state
SAMPLED_PERIODS = 12  # of the simulated economies, in which the equations are solved


class Ergodic(NamedTuple):
    """The points stand for the stationary distribution, with their weights. The equations were solved at them."""

    solved: GlobalPolicy
    solution: GlobalSolution
    settled: bool
    points: Points
    weights: Floats
    values: Floats
    met: Bools

    def beyond(self) -> tuple[Floats, Floats]:
        """By state and side, the share of the economies that would leave the grid in a period, and how far."""
        solved, weights = self.solved, self.weights
        chosen = solved.next_states if self.values is solved.values else solved.chosen(self.values)
        if chosen.ndim == 3:
            weights = (solved.problem.transition[self.points.chain].T * weights).ravel()
            chosen = chosen.reshape(len(chosen), -1)
        shares, distances = np.zeros((2, len(chosen), 2))
        for k, (axis, own) in enumerate(zip(solved.fine.axes, chosen, strict=True)):
            low, high = axis.nodes[[0, -1]]
            for side, past in enumerate((low - own, own - high)):
                if (share := weights @ (outside := past > 1e-6 * (high - low) + 1e-12 * abs(high))) > 0:
                    shares[k, side], distances[k, side] = share, weights[outside] @ past[outside] / share
        return shares, distances


def _diffuses(solution: GlobalSolution, states: Floats) -> bool:
    """A lottery adds variance in every period, and persistence makes it pile up."""
    mass, motion, space = solution.mass, solution.motion, solution.panel.space
    chances = np.repeat(solution.transition, space.size, axis=0).T
    for axis, today, chosen in zip(space.axes, states, solution.next_states, strict=True):
        inside = np.clip(chosen, *axis.nodes[[0, -1]])
        added = np.interp(inside, axis.nodes, axis.nodes**2) - inside**2
        added = mass @ ((added * chances).sum(axis=0) if added.ndim == 2 else added)
        variance, lagged = motion.autocovariances(mass, today[:, None], 1).ravel()
        if variance > (1e-10 * np.ptp(today)) ** 2 and added > MOST_DIFFUSION * (variance - lagged**2 / variance):
            return True
    return False


def ergodic_of(solved: GlobalPolicy) -> Ergodic:
    """By lotteries between nodes where they are precise, and otherwise by simulation."""
    problem, built, own = solved.problem, solved.built, solved.steady.model.endogenous
    count, start = len(built.processes), solved.fine.clipped(built.steady[problem.states, None])
    joint = [name for process in built.processes if len(process.given) > 1 for name in process.given]
    points, held = problem.points(solved.fine), built.shocks.values()
    solution = GlobalSolution(
        (*own, *joint),
        built.axis_names[:count],
        built.axis_names[count:],
        tuple(axis.nodes for axis in solved.space.axes),
        np.vstack([solved.values[: len(own)], *(held[name][points.chain] for name in joint)]),
        solved.next_states,
        problem.transition,
        np.kron(built.shocks.stationary, solved.fine.matrices(start)[0].toarray()[0]),
    )
    if (is_certain := len(problem.transition) == 1) or len(built.ranges) <= 1:
        mass = solution.motion.stationary(solution.mass)
        solution = solution if mass is None else replace(solution, mass=mass)
        if mass is None or is_certain or not _diffuses(solution, points.states):
            return Ergodic(solved, solution, mass is not None, points, solution.mass, solved.values, solved.fine_solved)
    panel = solution.panel
    cloud, settled = panel.start(built.shocks.stationary, start[:, 0])
    paths = history(panel.advance, cloud, PERIODS)
    mass = np.sum([panel.weights(paths[:, t::10].reshape(len(cloud), -1)).sum(axis=0) for t in (0, 5)], axis=0)
    sample = paths[:, :: PERIODS // SAMPLED_PERIODS].reshape(len(cloud), -1)
    points, guess = Points(sample[1:], sample[0].astype(int)), (panel.weights(sample) @ solved.values.T).T
    values, met = solved.exactly(points, guess)
    solution = replace(solution, mass=np.maximum(mass, 0) / mass.sum(), cloud=cloud)
    return Ergodic(solved, solution, settled, points, np.full(len(met), 1 / len(met)), values, met)


def coarser_moments(solution: GlobalSolution, rows: Sequence[int]) -> Floats:
    """The means and the standard deviations with lotteries between every other node only."""
    fine = solution.panel.space
    coarse = Space(tuple(Axis(np.union1d(a.nodes[:: 1 + (len(a.nodes) > 20)], a.nodes[-1:])) for a in fine.axes))
    values, mass = fine.carried(solution.values[list(rows)], coarse), solution.mass
    if fine.axes:
        chosen = fine.carried(solution.next_states.reshape(-1, len(mass)), coarse)
        motion = Motion(coarse, chosen.reshape(*solution.next_states.shape[:-1], -1), solution.transition)
        start = (mass.reshape(-1, fine.size) @ coarse.matrices(fine.nodes())[0]).ravel()
        mass = start if (found := motion.stationary(start, 1e-6)) is None else found
    means = values @ mass
    return np.array([means, np.sqrt((values - means[:, None]) ** 2 @ mass)])
