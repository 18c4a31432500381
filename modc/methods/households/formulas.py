"""A step by endogenous grid points in closed form, where the households' equations have one."""

from __future__ import annotations

import numpy as np

from modc.codegen.kernels import Kernels
from modc.codegen.signature import Signature
from modc.methods.households.problem import AtRest, HouseholdModel
from modc.model.isolation import NoFormula, expectation, solved_in_turn
from modc.runtime.households.endogenous_grid import EndogenousGrid
from modc.runtime.households.paths import Formulas, by_formulas
from modc.syntax.expression import Expr, Name

AGREEMENT = 1e-8


def _derived(households: HouseholdModel) -> Formulas:
    model, problem, (state,) = households.model, households.method.problem, households.states
    residuals, bounded = [equation.residual for equation in model.equations], int(problem.bounds.equations[0])
    others, outcomes = [(name, 0) for name in households.variables if name != state], list[Expr]()

    def is_open(name: Name) -> bool:
        return name.name in households.shocks or (name.name, name.shift) in (*others, (state, -1))

    def expected(part: Expr) -> Expr:
        outcomes.append(part)
        return Name(f"E({len(outcomes)})", part.place)

    euler = expectation(residuals.pop(bounded), is_open, expected)
    origins, policy = solved_in_turn([euler, *residuals], [*others, (state, -1)]), solved_in_turn(residuals, others)
    if (state, -1) not in origins or len(policy) < len(others):
        raise NoFormula
    exogenous = (*model.exogenous, *(f"E({k + 1})" for k in range(len(outcomes))))
    signature = Signature(model.endogenous, exogenous, model.parameters)
    parameters = np.array([households.parameters[name] for name in model.parameters])
    variables = [policy.get((name, 0), Name(name, euler.place)) for name in households.variables]
    return Formulas(
        *(
            Kernels(expressions, signature).of_order(0).bind(parameters, np.empty(0))
            for expressions in (outcomes, [origins[state, -1]], variables)
        )
    )


def formulas_of(households: HouseholdModel, rest: AtRest) -> Formulas | None:
    """They serve only if they give back the stationary policy, which was found without them."""
    problem, policy, own = rest.method.problem, rest.stepped.policy, len(households.shocks)
    if not isinstance(rest.method, EndogenousGrid) or len(problem.forward.rows) > 1:
        return None
    try:
        formulas = _derived(households)
    except NoFormula:
        return None
    found = by_formulas(problem, formulas, policy, problem.shocks[:own], problem.shocks[own:, :1])
    agrees = found is not None and (np.abs(found[0] - policy) <= AGREEMENT * problem.sizes_of(policy)).all()
    return formulas if agrees else None
