"""Why no global solution was found."""

from collections.abc import Mapping

import numpy as np

from modc.errors import SolveError, counted
from modc.model.model import Model
from modc.runtime.arrays import Floats
from modc.runtime.grids.nodes import Problem, evaluate
from modc.runtime.grids.solver import Outcome


def no_policy(
    failure: str, model: Model, problem: Problem, outcome: Outcome, nodes: Mapping[str, Floats]
) -> SolveError:
    """`nodes` has the value of each shock and state at each node."""
    failed = np.flatnonzero(~outcome.last.solved)
    if not len(failed) or (np.isinf(outcome.distance) and len(failed) < 0.02 * len(outcome.last.solved)):
        cause = (
            f"{failure}: after {counted(outcome.iterations, 'iteration')} the policy still moves "
            f"by {outcome.change:.1e}"
            + f", and the equations fail at {counted(len(failed), 'node')}"
            * bool(len(failed))
        )
        return SolveError(cause, hint="Raise `maxit`, or try a grid that the states do not leave.")
    with np.errstate(all="ignore"):
        future = problem.future(outcome.last.policy[problem.ahead])
        local = evaluate(problem, problem.points().take(failed), outcome.last.policy[:, failed], future)
        residuals = local.residuals * local.sizes
    worst = np.nan_to_num(np.abs(local.residuals), nan=np.inf).argmax(axis=0)
    lines = [
        "  "
        + ", ".join(f"{name} = {values[node]:.4g}" for name, values in nodes.items())
        + f": {model.equations[worst[k]].title} is off by {residuals[worst[k], k]:.2g}"
        for k, node in enumerate(failed[:5])
    ]
    ranges = ", ".join(
        f"{name} from {values[failed].min():.4g} to {values[failed].max():.4g}" for name, values in nodes.items()
    )
    advice = f"They have {ranges}. Narrow the grid to where the model has a solution, and check the sign of each bound."
    cause = f"{failure}: the equations fail at {len(failed):,} of {len(outcome.last.solved):,} nodes"
    return SolveError(cause, hint="\n".join([*lines, advice]))
