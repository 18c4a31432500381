"""Statistics of one response: along a simulated path, or an impulse response."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from modc.errors import ModelFileError, listing
from modc.model.functions import evaluate
from modc.results import Step
from modc.results.units import response
from modc.runtime.arrays import Floats
from modc.syntax.expression import Call, Expr, Name

REDUCTIONS: dict[str, Callable[[Floats], float]] = {
    "peak": lambda path: float(path[np.abs(path).argmax()]),
    "impact": lambda path: float(path[0]),
    "lowest": lambda path: float(path.min()),
    "highest": lambda path: float(path.max()),
    "total": lambda path: float(path.sum()),
    "at": lambda path: float(path[-1]),
}


def has_response(step: Step) -> bool:
    return step.is_experiment or bool(step.family("irfs"))


def _columns(step: Step, key: str) -> dict[str, Floats]:
    return dict(zip(step.table(key).columns, step.table(key).values.T, strict=True))


def response_of(
    step: Step, call: Call, series: Expr, unit: str, shock: str | None, constant: Callable[[Name], float]
) -> Floats:
    """The distance of `series` from where it started, or from its baseline, in `unit`."""
    shocks = list(step.family("irfs"))
    steady = {str(name): value for name, value in step.table("steady_state").by_row().items()}
    baseline = None
    if shocks or shock:
        if shock not in shocks and (shock or len(shocks) > 1):
            raise ModelFileError(
                f"`{call.function}` needs `shock=` with one of: {listing(shocks) or 'the shocks of a `stoch_simul`'}",
                call.place,
            )
        in_logs = step.in_logs
        before = {name: np.exp(value) if in_logs else value for name, value in steady.items()}
        changes = _columns(step, f"irfs/{shock or shocks[0]}")
        levels = {
            name: before[name] + path * (before[name] if in_logs else 1)
            for name, path in changes.items()
            if name in before
        }
        start, end = before, {name: path[-1] for name, path in levels.items()}
    else:
        before = {str(name): value for name, value in step.table("reference").by_row().items()}
        levels = _columns(step, "shocks") | _columns(step, "paths")
        start, end = (
            before | {str(k): v for k, v in step.table("initial").by_row().items()},
            {name: path[-1] for name, path in levels.items()} | steady,
        )
        baseline = levels | _columns(step, "baseline_paths") if "baseline_paths" in step.tables else None

    def along(paths: Mapping[str, Floats]) -> Floats:
        def value_of(name: Name) -> Floats | float:
            if name.steady or name.name not in before:
                return before[name.name] if name.steady else constant(name)
            if name.name not in paths:
                raise ModelFileError(
                    f"`{step.command}` has no response of `{name.name}`; add it to its list of variables", name.place
                )
            padded = np.concatenate([[start[name.name]], paths[name.name], [end[name.name]]])
            return padded.take(np.arange(1, len(padded) - 1) + name.shift, mode="clip")

        return np.broadcast_to(evaluate(series, value_of), len(next(iter(paths.values()))))

    if unit == "level":
        return along(levels)
    origin = float(evaluate(series, lambda name: before[name.name] if name.name in before else constant(name)))
    return response(along(levels) + (0 if baseline is None else origin - along(baseline)), origin, unit)[0]
