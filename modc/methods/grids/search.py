"""The search for grids that hold the economy: wider where it leaves them, and denser where modc may choose."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from modc.errors import SolveError
from modc.methods.context import Context, Warnings
from modc.methods.grids.ergodic import MOST_UNSOLVED, Ergodic, ergodic_of
from modc.methods.grids.policy import GlobalPolicy
from modc.methods.grids.problem import Setup
from modc.methods.grids.settings import GlobalSettings
from modc.methods.grids.states import Range
from modc.runtime.arrays import Floats
from modc.runtime.grids.distribution import NOTICEABLE_MASS

MOST_LEAVING = 1e-4  # the share that may leave a grid in a period
MOST_ON_FAILED_NODES = 1e-3
FEWEST_INTERVALS = 8  # within two standard deviations of a state's mean
MOST_WIDENINGS, REFINEMENTS = 10, 2


def _widened(own: Range, shares: Floats, distances: Floats) -> Range:
    nodes, span = own.nodes, np.ptp(own.nodes)
    reach = np.maximum(span * np.where(shares > 0.003, 0.75, 0.25), 2 * distances) * (shares > MOST_LEAVING)
    low, high = own.reaching(nodes[0] - reach[0], nodes[-1] + reach[1])
    if own.free_nodes:
        return own._replace(nodes=np.linspace(low, high, len(nodes)))

    def added(edge: float, inner: float, end: float) -> Floats:
        """As dense as at the edge, but at most a third as many again."""
        count = min(round(abs((end - edge) / (edge - inner)) + 0.49), max(2, len(nodes) // 3))
        return np.linspace(edge, end, count + 1)

    return own._replace(nodes=np.unique([*added(nodes[0], nodes[1], low), *nodes, *added(nodes[-1], nodes[-2], high)]))


def _refined(own: Range, axis: int, ergodic: Ergodic) -> Range:
    """Over the ergodic set, with nodes that even out the error of interpolation, weighted by the mass."""
    solved, nodes, visited = ergodic.solved, own.nodes, ergodic.points.states[axis]
    problem, order = solved.problem, np.argsort(visited)
    low, high = nodes[[0, -1]]
    first, last = visited[order][np.cumsum(ergodic.weights[order]).searchsorted([1e-6, 1 - 1e-6])]
    if own.free_ends and last - first > 1e-3 * (high - low) and len(problem.transition) > 1:
        low, high = max(low, first - 0.15 * (last - first)), min(high, last + 0.15 * (last - first))
    if len(nodes) < 8:
        return own._replace(nodes=np.linspace(low, high, len(nodes)))
    shape, rows = (-1, len(problem.transition), *problem.space.shape), np.union1d(problem.states, problem.ahead)
    lottery = problem.space.refined(1).matrices(solved.fine.nodes())[0]
    mass = (ergodic.solution.mass.reshape(-1, solved.fine.size) @ lottery).ravel() * solved.outcome.last.solved
    policy = solved.policy[rows] - (solved.policy[rows] @ mass)[:, None]
    policy /= np.maximum(np.sqrt(policy**2 @ mass)[:, None], 1e-6 * problem.units[rows])
    policy, mass = (np.moveaxis(part.reshape(shape), axis + 2, -1) for part in (policy, mass))
    widths = np.diff(nodes)
    bends = (np.abs(np.diff(np.diff(policy) / widths)) * mass[..., 1:-1]).reshape(-1, len(nodes) - 2).sum(axis=0)
    density = np.pad(np.cbrt(bends / (widths[1:] + widths[:-1]) ** 2), 1, mode="edge")
    at = np.linspace(low, high, 50 * len(nodes))
    wanted = np.cumsum(np.interp(at, nodes, density))
    shares = 0.3 * np.linspace(0, 1, len(at)) + 0.7 * (wanted - wanted[0]) / (np.ptp(wanted) or 1)
    return own._replace(nodes=np.interp(np.linspace(0, shares[-1], len(nodes)), shares, at))


def _leaves(solved: GlobalPolicy, shares: Floats, axis: int) -> str:
    name, nodes = solved.built.axis_names[len(solved.built.processes) + axis], solved.fine.axes[axis].nodes
    return f"`{name}` leaves its grid, {nodes[0]:.4g} to {nodes[-1]:.4g}, in {100 * shares[axis].sum():.3g}% of periods"


def _check_failures(ergodic: Ergodic, warnings: Warnings) -> None:
    solved, last = ergodic.solved, ergodic.solved.outcome.last
    if last.failures:
        share = ergodic.weights @ solved.on_failed_nodes(ergodic.points)
        if share > MOST_ON_FAILED_NODES:
            raise solved.failure(f"which carry {100 * share:.3g}% of the stationary distribution")
        points = solved.problem.points().take(np.flatnonzero(~last.solved))
        names = solved.built.axis_names[len(solved.built.processes) :]
        where = ", ".join(f"{n} from {x.min():.4g} to {x.max():.4g}" for n, x in zip(names, points.states, strict=True))
        warnings.add(
            f"the equations fail at {last.failures:,} of {len(last.solved):,} nodes ({where}), "
            f"which carry {100 * share:.3g}% of the stationary distribution"
        )
    share, failed = ergodic.weights @ ~ergodic.met, int((~solved.fine_solved).sum())
    carrying = f"points between the nodes, which carry {100 * share:.3g}% of the stationary distribution"
    if share > MOST_UNSOLVED:
        raise SolveError(f"the equations fail at {carrying}", hint="Try more nodes there.")
    if share > NOTICEABLE_MASS or (failed and not last.failures):
        warnings.add(f"the equations fail at some {carrying}; the policy is interpolated there")


def _check_resolution(ergodic: Ergodic, warnings: Warnings) -> None:
    """Interpolation smooths a kink over a whole interval, so few cannot tell how often a constraint binds."""
    solved, weights = ergodic.solved, ergodic.weights
    shares = weights @ solved.binding(ergodic.values)[0].values
    if not ((shares > 1e-3) & (shares < 1 - 1e-3)).any():
        return
    names = solved.built.axis_names[len(solved.built.processes) :]
    for name, own, axis, states in zip(
        names, solved.built.state_names, solved.problem.space.axes, ergodic.points.states, strict=True
    ):
        places = np.interp(states, axis.nodes, np.arange(len(axis.nodes)))
        covered = 4 * np.sqrt(weights @ (places - weights @ places) ** 2)
        if own in solved.built.ranges and 0.01 < covered < min(FEWEST_INTERVALS, len(axis.nodes) / 2):
            warnings.add(
                f"`{name}` mostly stays within {np.ceil(covered):.0f} of the {len(axis.nodes) - 1} intervals "
                "of its grid, too few to tell how often a constraint binds; narrow the grid, or give only its count"
            )


def _on(
    ranges: Mapping[str, Range], earlier: GlobalPolicy, setup: Setup, settings: GlobalSettings, context: Context
) -> Ergodic:
    return ergodic_of(GlobalPolicy(setup, settings, context, ranges=ranges, earlier=earlier))


def fitting_policy(
    first: GlobalPolicy, setup: Setup, settings: GlobalSettings, context: Context, warnings: Warnings
) -> Ergodic:
    """A policy on grids that the economy hardly leaves, and whose nodes without a solution it hardly visits."""
    ergodic, widenings = ergodic_of(first), 0
    said: dict[str, str] = {}
    refinements = REFINEMENTS * any(own.free_nodes for own in first.built.ranges.values())
    while True:
        solved, (shares, distances) = ergodic.solved, ergodic.beyond()
        ranges, names = dict(solved.built.ranges), solved.built.state_names
        if not ergodic.settled:
            break
        if left := [k for k, name in enumerate(names) if name in ranges and shares[k].max() > MOST_LEAVING]:
            cause = _leaves(solved, shares, left[0])
            if (widenings := widenings + 1) > MOST_WIDENINGS:
                hint = "Has the model a stationary distribution? Look for a unit root, or for saving without end."
                raise SolveError(f"{cause}, though it was widened {MOST_WIDENINGS} times", hint=hint)
            for k in left:
                ranges[names[k]] = _widened(ranges[names[k]], shares[k], distances[k])
                if not ranges[names[k]].free_ends:
                    said.setdefault(names[k], _leaves(solved, shares, k))
            try:
                ergodic = _on(ranges, solved, setup, settings, context)
            except SolveError as error:
                raise SolveError(f"{cause}, and on a wider one {error.cause}", hint=error.hint) from None
        elif refinements:
            refinements -= 1
            ranges = {n: _refined(r, names.index(n), ergodic) if r.free_nodes else r for n, r in ranges.items()}
            ergodic = _on(ranges, solved, setup, settings, context)
        else:
            break
    _check_failures(ergodic, warnings)
    _check_resolution(ergodic, warnings)
    if (distance := solved.outcome.distance) > settings.tolf:
        warnings.add(
            f"the iteration has reached rounding error within {distance:.0e} of the fixed point, short of `tolf`"
        )
    if not ergodic.settled:
        raise SolveError(
            "the model is solved, but its distribution does not settle", hint="Does a state have a unit root?"
        )
    for k, name in enumerate(names):
        if name in said:
            nodes = ranges[name].nodes
            warnings.add(f"{said[name]}, so it was widened: {len(nodes)} nodes from {nodes[0]:.4g} to {nodes[-1]:.4g}")
        elif shares[k].sum() > NOTICEABLE_MASS and not (name in ranges and ranges[name].free_ends):
            warnings.add(f"{_leaves(solved, shares, k)}, and is kept on the edge")
    return ergodic
