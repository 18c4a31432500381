"""The fields of Dynare's structures that concern data and forecasts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.commands.empirics import Empirics
from modc.errors import ModcError
from modc.interpreter.structures.layout import Layout
from modc.interpreter.structures.record import Done
from modc.matlab.problems import Unevaluable, Unknown
from modc.matlab.values import Struct, Value, cell, cell_column, reals, simple
from modc.methods.filtering.observation import Observation
from modc.model.external import calling
from modc.syntax import keywords
from modc.syntax.options import items_of
from modc.syntax.tree import Command

# Each run of the smoother takes away what the last one left.
OF_SMOOTHER = """Smoother SmoothedVariables UpdatedVariables SmoothedShocks SmoothedMeasurementErrors FilteredVariables
    FilteredVariablesKStepAhead FilteredVariablesKStepAheadVariances FilteredVariablesShockDecomposition""".split()


def with_results(results: Struct, done: Done, pending: Sequence[Done], layout: Layout) -> Struct:
    """`oo_` after a forecast or a smoother. Only the last of each command in `pending` needs computing."""
    from modc.interpreter.structures.forecasts import conditional_fields, forecast_fields
    from modc.interpreter.structures.smoother import smoother_fields

    keyword = done.command.keyword
    last = next((other for other in reversed(pending) if other.command.keyword == keyword and other.step), None)
    if done is not last or done.step is None:
        return results
    if keyword == "forecast":
        return results | forecast_fields(done, done.step)
    replaced = OF_SMOOTHER if keyword in keywords.ON_DATA else [keyword]
    kept = {name: value for name, value in results.items() if name not in replaced}
    try:
        with calling(done.inputs.matlab):
            return kept | (smoother_fields if keyword in keywords.ON_DATA else conditional_fields)(done, layout)
    except ModcError as error:
        return kept | dict.fromkeys([*replaced, "dr"], Unknown(done.command.place, error.cause))


def conditional_options(command: Command) -> Struct:
    """`options_cond_fcst_`, which has only what the command gives."""
    given: Struct = {option.name: option.value for option in command.options}
    if "controlled_varexo" in given:
        given["controlled_varexo"] = cell_column(map(str, items_of(given["controlled_varexo"])))
    if "conf_sig" in given:
        given["conditional_forecast"] = {"conf_sig": given.pop("conf_sig")}
    return {name: value for name, value in given.items() if value is not None}


def model_fields(empirics: Empirics) -> Struct:
    """Those of `M_`."""
    fields: Struct = {"H": 0.0, "Correlation_matrix_ME": 1.0}
    if empirics.observation.errors:
        errors = empirics.observation.error_matrix()
        spreads = np.sqrt(np.where(errors.diagonal() > 0, errors.diagonal(), np.inf))
        correlations = np.where(np.eye(len(errors)), 1.0, errors / np.outer(spreads, spreads))
        fields = {"H": simple(errors), "Correlation_matrix_ME": simple(correlations)}
    blocks = {
        name: {f"group{k}": {"label": label, "shocks": cell(groups[label])} for k, label in enumerate(groups, 1)}
        for name, groups in empirics.groups.items()
    }
    return fields | ({"shock_groups": blocks} if blocks else {})


def with_errors(observation: Observation, given: Value) -> Observation:
    """With the covariance that MATLAB has written to `M_.H`."""
    matrix, names = reals(given), observation.names
    if not matrix.any():
        return observation._replace(errors={})
    if matrix.shape != (len(names),) * 2 or not np.allclose(matrix, matrix.T, 1e-10, 0):
        raise Unevaluable("`M_.H` must be a symmetric matrix with a row for each of `varobs`")
    errors = {frozenset((names[i], names[j])): float(value) for (i, j), value in np.ndenumerate(matrix)}
    return observation._replace(errors=errors)
