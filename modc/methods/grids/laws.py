"""The exogenous processes among a model's equations: AR(1) processes and VARs, in levels or in logarithms."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modc.methods.point import Point
from modc.model.functions import evaluate
from modc.model.model import Equation, Model
from modc.runtime.arrays import Floats
from modc.syntax.expression import names_in


class Law(NamedTuple):
    """An equation with one current variable, and otherwise only lags and current shocks."""

    equation: Equation
    lags: frozenset[str]
    shocks: tuple[str, ...]


class Autoregression(NamedTuple):
    """Of the distances from `centres`."""

    centres: Floats
    in_logs: bool
    persistence: Floats
    impact: Floats  # by variable and exogenous variable


def laws_of(model: Model) -> dict[str, Law]:
    found: dict[str, Law] = {}
    for equation in model.equations:
        used = {(n.name, n.shift) for n in names_in(equation.residual) if model.is_variable(n.name) and not n.steady}
        shocks = tuple(name for name in model.exogenous if (name, 0) in used)
        current = [name for name, shift in used if shift == 0 and name not in shocks]
        lags = frozenset(name for name, shift in used if shift == -1 and name not in model.exogenous)
        if len(current) == 1 and shocks and not equation.condition and len(used) == 1 + len(shocks) + len(lags):
            found.setdefault(current[0], Law(equation, lags, shocks))
    return found


def linked(names: Sequence[str], links: Mapping[str, Collection[str]]) -> list[list[str]]:
    """The groups that links in either direction connect, in the order of `names`."""
    groups = {name: {name} for name in names}
    for name in names:
        merged = groups[name].union(*(groups[other] for other in links[name] if other in groups))
        groups |= dict.fromkeys(merged, merged)
    return [list(group) for group in dict.fromkeys(tuple(n for n in names if n in groups[name]) for name in names)]


def autoregression(point: Point, names: Sequence[str], laws: Mapping[str, Law]) -> Autoregression | None:
    """None unless the laws are linear and stationary. `point` need not be at rest."""
    known, exogenous, count = point.known, point.model.exogenous, len(names)
    keys = [*((name, 0) for name in names), *((name, -1) for name in names), *((name, 0) for name in exogenous)]

    def residuals(centres: Floats, in_logs: bool, moves: Floats) -> Floats:
        twice, own = np.tile(centres, 2)[:, None], moves[: 2 * count]
        levels = twice * np.exp(own) if in_logs else twice + own
        moved = dict(zip(keys, (*levels, *(point.vector(exogenous)[:, None] + moves[2 * count :])), strict=True))
        return np.array(
            [
                evaluate(
                    laws[name].equation.residual,
                    lambda n: known[n.name] if n.steady else moved.get((n.name, n.shift), known[n.name]),
                )
                for name in names
            ]
        )

    for in_logs in (False, True):
        centres = point.vector(names)
        centres = np.where(centres == 0, 1.0, centres) if in_logs else centres
        try:
            with np.errstate(all="ignore"):
                for _ in range(30):
                    probed = residuals(centres, in_logs, 1e-20j * np.eye(len(keys)))
                    now, lag, shock = np.split(np.imag(probed) * 1e20, [count, 2 * count], axis=1)
                    units = np.ones(count) if in_logs else np.where(centres == 0, 1.0, np.abs(centres))
                    step = np.linalg.solve(now + lag, -np.real(probed[:, 0]))
                    if not (np.abs(step) > 1e-13 * units).any():
                        break
                    centres = centres * np.exp(step) if in_logs else centres + step
                persistence, impact = -np.linalg.solve(now, lag), -np.linalg.solve(now, shock)
                tests = 0.3 * np.sin(np.arange(1.0, 1 + 3 * (count + len(exogenous))) ** 2).reshape(-1, 3)
                reach = np.abs(impact / units[:, None]).max(axis=0)
                before, news = (
                    tests[:count] * units[:, None],
                    tests[count:] / np.where(reach > 0, reach, np.inf)[:, None],
                )
                missed = residuals(centres, in_logs, np.vstack([persistence @ before + impact @ news, before, news]))
            exact = (np.abs(missed) <= 1e-7 * (np.abs(now) @ units)[:, None]).all()
            if exact and np.abs(np.linalg.eigvals(persistence)).max() < 1:
                return Autoregression(centres, in_logs, persistence, impact)
        except np.linalg.LinAlgError:
            continue
    return None
