"""OccBin's regimes as complementarity conditions, for the nonlinear solver.

Two versions A = 0 and B = 0 of an equation form a complementarity if each holds just when the other has a certain
sign. The first-order solution shows those signs. The path is then verified against the file's own conditions.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from modc.codegen.systems import System
from modc.errors import UnsupportedError
from modc.methods.context import Context
from modc.methods.occbin.linearization import ON_KINK, Linearised, linearise
from modc.methods.occbin.settings import OccbinSettings
from modc.methods.point import Point
from modc.methods.steady.search import Starts
from modc.model.functions import evaluate_all
from modc.model.model import Condition, Model, Switch
from modc.model.piecewise import margin_of
from modc.model.terms import term_sizes
from modc.model.timing import Helpers, one_period_model, without_expectations
from modc.results import Table
from modc.results.spells import spells
from modc.runtime.arrays import Floats
from modc.syntax.expression import Expr, Name, Number, call


def _refusal(switch: Switch, reason: str) -> UnsupportedError:
    cause = f"the regimes of '{switch.name}' do not form a complementarity, which `lmmcp` needs: {reason}"
    return UnsupportedError(cause, switch.place, "The solver `occbin` can solve them.")


def complementary_system(
    point: Point, settings: OccbinSettings, context: Context, starts: Starts, shock_sizes: Floats
) -> tuple[System, Linearised]:
    """The system, and the linearisation that has shown its signs."""
    model = without_expectations(point.systems.model)
    for switch in model.switches:
        own = [alternative for alternative in model.alternatives if switch.name in alternative.requires]
        if len(own) > 1 or sum(other.row == own[0].row for other in model.alternatives) > 1:
            raise _refusal(switch, "it must switch just one equation, and no other constraint may switch that one")
    linear = linearise(point, settings, context, starts, shock_sizes)
    news, names = linear.news, linear.regimes.model.endogenous
    helpers, equations = Helpers(model), list(model.equations)
    for switch in model.switches:
        number = [constraint.name for constraint in linear.regimes.constraints].index(switch.name)
        replacement = next(r for r in linear.regimes.replacements if number in r.requires)
        margin_name = next(
            move.margin for move in linear.regimes.moves if (move.constraint, move.source) == (number, 0)
        )
        other, margin = names.index(replacement.residual), names.index(margin_name)
        inputs = np.concatenate([linear.units[news.states], shock_sizes + (shock_sizes == 0)])
        slopes = news.rule[[other, margin]] * inputs / linear.units[[other, margin], None]
        if (
            margin_name not in linear.regimes.exact_margins
            and slopes.size
            and np.linalg.matrix_rank(slopes, rtol=1e-8) > 1
        ):
            raise _refusal(switch, "its `bind` condition is not the point where its two equations meet")
        on_kink = abs(news.steady[other]) <= ON_KINK * linear.units[other]
        slack_sign = -np.sign(slopes[0] @ slopes[1]) if on_kink else np.sign(news.steady[other])
        push = news.push[:, linear.switching.index(replacement.row)]
        own_sign = slack_sign * np.sign(push[other])
        leaving = next(move.margin for move in linear.regimes.moves if (move.constraint, move.source) == (number, 1))
        if leaving not in linear.regimes.exact_margins and (answer := news.rule[other] * inputs).any():
            # While the constraint binds, the margin for leaving is a multiple of the usual equation's residual.
            row = names.index(leaving)
            share = (news.rule[row] * inputs) @ answer / (answer @ answer)
            own_sign = -np.sign(push[row] - share * push[other]) or own_sign
        if own_sign == 0:
            raise _refusal(switch, "its usual equation has no hold on the one that replaces it")

        def signed(sign: float, expression: Expr) -> Expr:
            return expression if sign > 0 else call("-", expression)

        alternative = next(a for a in model.alternatives if switch.name in a.requires)
        slack = helpers.add(f"slack[{switch.name}]", signed(slack_sign, alternative.equation.residual), 0, switch.place)
        zero, usual = Number(0.0, switch.place), equations[alternative.row]
        condition = Condition(slack.name, zero, None, switch.place)
        tags = {"name": switch.name, "binds": "on_bound"}
        equations[alternative.row] = replace(
            usual, left=signed(own_sign, usual.residual), right=zero, tags=tags, condition=condition
        )
    return System(one_period_model(helpers.with_equations(tuple(equations)))), linear


def verify_regimes(model: Model, binding: Table, value_of: Callable[[Name], Floats | float]) -> None:
    for switch in model.switches:
        binds = binding.column(switch.name) > 0
        entering = margin_of(switch.bind)
        margins = [entering, margin_of(switch.relax) if switch.relax else call("-", entering)]
        to_enter, to_leave, *sizes = map(np.asarray, evaluate_all([*margins, *term_sizes(margins)], value_of))
        held = np.where(binds, to_leave <= 1e-7 * sizes[1].max(), to_enter <= 1e-7 * sizes[0].max())
        if (wrong := ~held).any():
            raise _refusal(switch, f"its conditions call for the other regime in {spells(wrong)}")
