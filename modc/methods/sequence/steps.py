"""The step of `sequence_space`: matrices, and the responses that follow from them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from modc.errors import counted
from modc.methods.context import Context, Warnings
from modc.methods.scenarios.timeline import DatedShock
from modc.methods.sequence.economy import Economy
from modc.methods.sequence.matrices import evaluate_matrices
from modc.methods.sequence.responses import dated_tables, impulse_tables, require_start_at_rest
from modc.methods.sequence.settings import SequenceSettings
from modc.methods.stochastic.problem import StochasticProblem
from modc.results import Display, Step, Table
from modc.runtime.arrays import Floats
from modc.syntax.tree import Figure

MOST_MATRICES = 40


def matrix_table(values: Floats, keep: int | None = None) -> Table:
    """Rows are the periods of the response, and columns those of the change that causes it."""
    kept = values[:keep, :keep]
    columns = ("value",) if values.shape[1] == 1 else tuple(map(str, range(1, kept.shape[1] + 1)))
    return Table("period", tuple(range(1, len(kept) + 1)), columns, kept.copy())


def _matrices(
    economy: Economy, variables: Sequence[str], entries: Mapping[str, Figure], keep: int | None, warnings: Warnings
) -> dict[str, Floats]:
    """Those of the `matrices` block, or else each listed variable by each exogenous one."""
    if keep == 0:
        return {}
    if entries:
        found = evaluate_matrices(economy.point, entries, economy.jacobian, economy.periods)
        return {name: values for name, values in found.items() if not name.startswith("_")}
    outputs = variables or economy.point.model.endogenous
    if not variables and (economy.coupled or len(outputs) * len(economy.shocks) > MOST_MATRICES):
        warnings.add("list the variables whose matrices you want after `sequence_space`")
        return {}
    return {
        f"{output} by {shock}": economy.jacobian(output, shock, None, columns=keep)
        for shock in economy.shocks
        for output in outputs
    }


def sequence_step(
    economy: Economy,
    problem: StochasticProblem,
    shocks: Sequence[DatedShock],
    entries: Mapping[str, Figure],
    settings: SequenceSettings,
    context: Context,
) -> Step:
    """The responses are to `shocks`, if there are any, and otherwise to one standard deviation of each."""
    tables = {"steady_state": economy.point.steady_state_table()}
    with Warnings() as warnings:
        warnings.extend((*economy.ignored, *economy.warnings))
        for name, values in _matrices(economy, problem.variables, entries, settings.keep, warnings).items():
            tables[f"matrices/{name}"] = matrix_table(values, settings.keep)
        if not settings.around_path:
            require_start_at_rest(problem.past, context)
            if shocks:
                tables |= dated_tables(economy, economy.respond, shocks, context)
            else:
                tables |= impulse_tables(economy, economy.respond, problem._replace(variables=()), settings.responses)

    def tagged(wanted: str) -> dict[str, str]:
        return {name: str(tag.value) for name, entry in entries.items() for tag in entry.tags if tag.name == wanted}

    display = Display(responses="impulse", matrix_titles=tagged("long_name"), matrix_figures=tagged("figure"))
    summary = f"{counted(economy.periods, 'period')}, linear"
    return economy.point.step("sequence_space", tables, summary, display=display, warnings=warnings.found)
