"""The steps of a model with households: its equilibrium, the Jacobians of its sums, and its responses."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from modc.errors import ModelFileError, SolveError, UnsupportedError, counted
from modc.methods.context import Context, Warnings
from modc.methods.households.equilibrium import Equilibrium
from modc.methods.households.settings import EquilibriumSettings, TransitionSettings
from modc.methods.households.transition import Transition, transition
from modc.methods.scenarios.timeline import DatedShock
from modc.methods.sequence.economy import Economy, determined
from modc.methods.sequence.responses import dated_tables, impulse_tables, random_tables, require_start_at_rest
from modc.methods.sequence.steps import matrix_table
from modc.methods.stochastic.problem import Draws, StochasticProblem
from modc.results import Display, Step, Table
from modc.runtime.arrays import Floats
from modc.syntax.expression import Name


def _transfer_table(found: Equilibrium, name: str, sizes: tuple[float, ...]) -> Table:
    """Each sum's change per unit of an unforeseen, one-off rise of an aggregate, with all others fixed."""
    model, rest, columns = found.model, found.rest, []
    if name not in model.inputs:
        raise ModelFileError(f"`mpc` takes an aggregate that the households receive, and `{name}` is none")
    for size in sizes:

        def value_of(used: Name, size: float = size) -> float:
            return rest.known[used.name] + size * (used.name == name and not used.shift and not used.steady)

        stepped = rest.method.with_shocks(model.shocks_from(value_of)).step(rest.stepped.ahead, rest.stepped.guess)
        totals = model.evaluate(model.terms, stepped.policy, rest.stepped.policy, value_of) @ rest.mass
        if not stepped.solved.all():
            raise SolveError(f"the households have no policy after a change of {size:g} in `{name}`")
        columns.append((totals - rest.sums) / size)
    return Table("sum", tuple(model.block.sums), tuple(f"{size:g}" for size in sizes), np.array(columns).T)


def equilibrium_step(found: Equilibrium, settings: EquilibriumSettings) -> Step:
    model, rest = found.model, found.rest
    columns = model.coordinates | dict(zip(model.variables, rest.stepped.policy, strict=True))
    rows = tuple(range(1, len(rest.mass) + 1))
    tables = {
        "steady_state": found.point.steady_state_table(),
        "sums": Table.of_values("sum", list(model.block.sums), rest.sums),
        "policy": Table("node", rows, tuple(columns), np.column_stack(list(columns.values()))),
        "distribution": Table.of_values("node", rows, rest.mass, "probability"),
        **({"mpc": _transfer_table(found, settings.mpc, settings.mpc_sizes)} if settings.mpc else {}),
    }
    return found.point.step(
        "heterogeneity_compute_steady_state",
        tables,
        found.summary,
        grid_shocks=model.shocks,
        grid_states=tuple(model.axes)[len(model.shocks) :],
        warnings=found.warnings,
    )


def jacobians_step(economy: Economy, keep: int | None) -> Step:
    assert economy.coupled
    tables = {"steady_state": economy.point.steady_state_table()} | {
        f"matrices/{total} by {name}": matrix_table(matrix, keep)
        for total, matrices in zip(economy.sums, economy.coupled.jacobians, strict=True)
        for name, matrix in zip(economy.inputs, matrices, strict=True)
        if keep != 0
    }
    summary = f"the households' Jacobians over {economy.periods:,} periods, by fake news"
    return economy.point.step("heterogeneity_solve", tables, summary, warnings=economy.warnings)


def responses_step(
    found: Equilibrium,
    economy: Economy,
    problem: StochasticProblem,
    shocks: Sequence[DatedShock],
    settings: TransitionSettings,
    context: Context,
    random: Draws,
    start: Equilibrium | None = None,
) -> Step:
    """The path from `start` and under `shocks`, if there are any, or else responses to one standard deviation."""
    if start is None:
        require_start_at_rest(problem.past, context)
    if settings.periods and settings.nonlinear:
        raise UnsupportedError("a random simulation with households is linear, and cannot take `nonlinear`")
    if start and not settings.nonlinear:
        raise UnsupportedError("a transition between two stationary equilibria needs the option `nonlinear`")
    tables, exact = {"steady_state": economy.point.steady_state_table()}, list[Transition]()

    def exactly(exogenous: Floats) -> Floats:
        assert economy.coupled
        with determined():
            exact.append(transition(start or found, found, economy.coupled, exogenous, settings, context))
        warnings.extend(exact[-1].warnings)
        return exact[-1].distances

    notes: dict[str, str] = {}
    with Warnings() as warnings:
        warnings.extend(economy.warnings if settings.nonlinear else (*economy.ignored, *economy.warnings))
        respond = exactly if settings.nonlinear else economy.respond
        if shocks or start:
            tables |= dated_tables(economy, respond, shocks, context, start.point if start else None)
            if exact and exact[0].binding:
                tables["binding"], notes = exact[0].binding, exact[0].notes
        else:
            tables |= impulse_tables(economy, respond, problem, settings.responses)
            tables |= (
                random_tables(economy, problem.random_shocks(settings.periods, random)) if settings.periods else {}
            )
    summary = f"{counted(economy.periods, 'period')}, {exact[-1].summary if exact else 'linear'}"
    return economy.point.step(
        "heterogeneity_simulate",
        tables,
        summary,
        display=Display(responses="impulse"),
        notes=notes,
        warnings=warnings.found,
    )
