"""A model and its regimes to first order, as the piecewise-linear solver reads them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modc.codegen.systems import System
from modc.errors import Notice
from modc.methods.context import Context
from modc.methods.occbin.diagnosis import looks_swapped
from modc.methods.occbin.settings import OccbinSettings
from modc.methods.perturbation.diagnosis import no_unique_solution
from modc.methods.perturbation.linearization import Expander, first_order
from modc.methods.point import Point
from modc.methods.steady.balance import resting_conditions
from modc.methods.steady.search import Starts
from modc.methods.steady.solve import find_steady_state
from modc.model.functions import evaluate_all
from modc.model.model import Model
from modc.model.piecewise import Regimes, regimes_of
from modc.model.timing import without_expectations
from modc.runtime.arrays import Floats, Ints
from modc.runtime.occbin.news import NewsModel
from modc.runtime.occbin.regimes import TIE, Margins, Rules
from modc.runtime.occbin.window import Switching
from modc.runtime.perturbation.first_order import Verdict
from modc.syntax.expression import Name, names_in

ON_KINK = 1e-4  # of its unit: a margin this close to zero in a steady state, which may be rough


class Linearised(NamedTuple):
    steady: Point
    regimes: Regimes
    news: NewsModel
    rules: Rules
    margins: Margins
    switching: list[int]
    shocks: Floats  # their steady state
    warnings: tuple[Notice, ...]
    units: Floats  # of all variables

    @property
    def switching_model(self) -> Switching:
        return Switching(self.news, self.rules, self.margins, self.units)


def linearise(
    guess: Point,
    settings: OccbinSettings,
    context: Context,
    starts: Starts,
    shock_sizes: Floats,
    model: Model | None = None,
) -> Linearised:
    """Around the steady state nearest to `guess`. The shocks give a unit to what is zero there.

    `model` replaces that of `guess`, if only some of its constraints are to switch.
    """
    point, _, warnings = find_steady_state(guess, settings.steady, context, starts)
    known, failures = point.known, []
    point.require_values(point.systems.deterministic.names_used + point.model.names_in_switches)
    resting = resting_conditions(point)
    for on_kink_binds in (False, True):  # on a kink, either regime may be the one with a stable solution
        regimes = regimes_of(without_expectations(model or point.systems.model), known, resting, on_kink_binds)
        expander = Expander(point, System(regimes.model), regimes.model.exogenous, context)
        linear, names = expander.linearization(), regimes.model.endogenous
        read = [name.name for name in names_in(*regimes.exact_margins.values()) if name.name in names]
        watched = list(
            dict.fromkeys([*(r.residual for r in regimes.replacements), *(m.margin for m in regimes.moves), *read])
        )
        rows = np.array([names.index(name) for name in watched], np.int64)
        switching = sorted({replacement.row for replacement in regimes.replacements})
        units = linear.scales(expander.steady, shock_sizes).variables[:, 0]
        rules = _rules(regimes, watched, switching, expander.steady[rows], units[rows])
        result = first_order(linear, expander.steady, settings.roots)
        if result.verdict is Verdict.UNIQUE:
            warnings += tuple(expander.kink_warnings(regimes.model))
            sizes = result.scales.equations if result.scales else np.ones((len(units), 1))
            news = NewsModel.of(linear, result.rule, expander.steady, np.array(switching, np.int64), rows, sizes)
            margins = _margins(regimes, watched, known)
            return Linearised(point, regimes, news, rules, margins, switching, expander.shocks, warnings, units)
        failures.append(no_unique_solution(regimes.model, linear, result))
    raise failures[0]


def _rules(regimes: Regimes, watched: list[str], switching: list[int], resting: Floats, units: Floats) -> Rules:
    def whole(values: Sequence[object]) -> Ints:
        return np.array(values, np.int64)

    replacements, moves, count = regimes.replacements, regimes.moves, len(regimes.constraints)
    thresholds, resting = [], resting / units
    for move in moves:
        margin, strict = resting[watched.index(move.margin)], move.strict
        if move.source == 0 and margin > (ON_KINK if strict else -TIE):
            replaced = [resting[watched.index(r.residual)] for r in replacements if r.requires.get(move.constraint)]
            if margin > ON_KINK or np.abs(replaced).max() > ON_KINK:
                raise looks_swapped(regimes.constraints[move.constraint])
            strict = True  # the steady state is on the kink, and belongs to the regime that it was computed in
        thresholds.append(TIE + max(margin, 0) * (move.source == 0) if strict else -TIE)
    return Rules(
        equation=whole([switching.index(r.row) for r in replacements]),
        residual=whole([watched.index(r.residual) for r in replacements]),
        requires=whole([[r.requires.get(k, -1) for k in range(count)] for r in replacements]).reshape(
            len(replacements), count
        ),
        constraint=whole([move.constraint for move in moves]),
        source=whole([move.source for move in moves]),
        target=whole([move.target for move in moves]),
        margin=whole([watched.index(move.margin) for move in moves]),
        threshold=np.array(thresholds, float) * units[[watched.index(move.margin) for move in moves]],
    )


def _margins(regimes: Regimes, watched: list[str], known: dict[str, float]) -> Margins:
    def fill(levels: Floats) -> None:
        def value_of(name: Name) -> Floats | float:
            return levels[watched.index(name.name), :] if name.name in watched and not name.steady else known[name.name]

        for name, values in zip(
            regimes.exact_margins, evaluate_all(list(regimes.exact_margins.values()), value_of), strict=True
        ):
            levels[watched.index(name)] = values

    return fill if regimes.exact_margins else None
