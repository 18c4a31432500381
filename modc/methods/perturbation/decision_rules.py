"""The decision rules of a perturbation solution, term by term."""

from __future__ import annotations

from itertools import combinations_with_replacement

import numpy as np

from modc.methods.perturbation.solve import Perturbation
from modc.results import Table


def decision_rules(solved: Perturbation) -> Table:
    model, policy = solved.model, solved.policy
    inputs = [*(model.dated(model.endogenous[row], -1) for row in policy.states), *model.stochastic]
    terms = ["constant", *["(correction)"] * (policy.order > 1), *inputs]
    for degree in range(2, policy.order + 1):
        terms += map("*".join, combinations_with_replacement(inputs, degree))  # in the order of `monomials`
    columns = [
        policy.steady + policy.risk,
        *[policy.risk] * (policy.order > 1),
        policy.linear + policy.risk_slope,
        policy.quadratic,
        policy.cubic,
    ]
    values = np.column_stack([part[solved.rows] for part in columns]).T
    # A state that only a helper's equation brought in moves nothing.
    kept = np.flatnonzero(
        (np.abs(values).max(axis=1) > 0) | (np.arange(len(terms)) < len(inputs) + 1 + (policy.order > 1))
    )
    return Table("term", tuple(terms[k] for k in kept.tolist()), solved.names, values[kept])
