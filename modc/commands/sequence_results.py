"""The steps of `sequence_space` and of the `heterogeneity` commands."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from modc.commands import household_paths
from modc.commands.experiments import shock_factor
from modc.commands.linearization import Expander, first_order
from modc.commands.matrices import evaluate_matrices
from modc.commands.sequences import Jacobians, derivatives_along_path, derivatives_at_rest
from modc.commands.session import Options, Session
from modc.commands.steady import steady_state_table
from modc.commands.timeline import build_timeline
from modc.diagnosis.perturbation import no_unique_solution
from modc.errors import ModelFileError, Place, UnsupportedError, counted
from modc.results import Table
from modc.runtime.arrays import Floats
from modc.runtime.perturbation.first_order import Verdict
from modc.syntax.tree import Command

MOST_MATRICES = 40


class Economy:
    """A model in sequence space, with or without households. The session's values must be its steady state."""

    def __init__(self, session: Session, command: Command, options: Options, periods: int) -> None:
        self.session, self.command, self.options, self.coupled = session, command, options, None
        if session.model.switches:
            hint = "Write each constraint as a complementarity condition."
            raise UnsupportedError(f"`{command.keyword}` does not read `occbin_constraints`", command.place, hint)
        for shock in (
            *session.surprises,
            *(shock for shock in session.shocks if shock.learnt_in > 1),
            *session.revisions,
        ):
            raise UnsupportedError(
                f"under `{command.keyword}` of line {command.place.line}, all is known from period 1", shock.place
            )
        if session.program.households:
            self.coupled = household_paths.linear_system(session, command, options, periods)
            derivatives = self.coupled.derivatives
        elif options.get("around_path"):
            derivatives = derivatives_along_path(session, command)
        else:
            # Truncated matrices look plausible also where the model has many solutions, or none.
            expander = Expander(session, session.systems.deterministic, command, ())
            linear = expander.linearization()
            if (result := first_order(linear, expander.steady, options)).verdict is not Verdict.UNIQUE:
                raise no_unique_solution(expander.system.model, command, linear, result, expander)
            derivatives = derivatives_at_rest(session, command, periods)
        self.jacobians, self.periods = Jacobians(session, derivatives), derivatives.periods
        self.names = self.jacobians.names
        self.shocks = [name for name in session.model.exogenous if not name.startswith("SUM(")]
        self._solved = cache(self._solve)

    def respond(self, exogenous: Floats) -> Floats:
        """The distances of all variables, and then of the exogenous ones, from those of the latter."""
        if self.coupled:
            with household_paths.determined(self.command):
                return self.coupled.respond(exogenous)
        paths = np.vstack([np.zeros((len(self.jacobians.model.endogenous), self.periods)), exogenous])
        for name, path in zip(self.session.model.exogenous, exogenous, strict=True):
            for variable, change in (
                self.jacobians.solve(name, path[:, None], self.command.place).items() if path.any() else ()
            ):
                paths[self.names.index(variable)] += change[:, 0]
        return paths

    def _solve(
        self, moved: str, place: Place, blocks: tuple[str, ...], given: tuple[str, ...], terminal: str
    ) -> dict[str, Floats]:
        # Without a `matrices` block nothing needs the columns that are not kept.
        changes = np.eye(self.periods)[:, : None if self.session.program.matrices else self.options.get("keep")]
        if blocks or not self.coupled:
            return self.jacobians.solve(moved, changes, place, blocks, given, terminal)
        if moved not in self.shocks or given or terminal:
            raise ModelFileError("with households, a Jacobian is by an exogenous variable, or of a `block`", place)
        unit = np.array(self.session.model.exogenous) == moved
        return dict(
            zip(
                self.names,
                np.stack([self.respond(np.outer(unit, date)) for date in changes.T], axis=2),
                strict=True,
            )
        )

    def jacobian(
        self,
        output: str,
        moved: str,
        place: Place,
        blocks: Sequence[str] = (),
        given: Sequence[str] = (),
        terminal: str = "",
    ) -> Floats:
        paths = self._solved(moved, place, tuple(blocks), tuple(given), terminal)
        if output not in paths:
            raise ModelFileError(f"`{output}` is not among the unknowns of these equations", place)
        return paths[output]


def matrix_table(values: Floats, keep: int | None = None) -> Table:
    """Rows are the periods of the response, and columns those of the change that causes it."""
    kept = values[:keep, :keep]
    columns = ("value",) if values.shape[1] == 1 else tuple(map(str, range(1, kept.shape[1] + 1)))
    return Table("period", tuple(range(1, len(kept) + 1)), columns, kept.copy())


def matrix_tables(economy: Economy, keep: int | None) -> tuple[dict[str, Table], dict[str, str]]:
    """Those of the `matrices` block, or else each listed variable by each exogenous one."""
    session, command = economy.session, economy.command
    entries = session.program.matrices
    if keep == 0:
        return {}, {}
    found = evaluate_matrices(session, economy.jacobian, economy.periods)
    outputs = [name.name for name in command.names] or session.model.endogenous
    if not entries and not command.names and (economy.coupled or len(outputs) * len(economy.shocks) > MOST_MATRICES):
        session.warn("list the variables whose matrices you want after `sequence_space`", command.place)
    elif not entries:
        found = {
            f"{output} by {shock}": economy.jacobian(output, shock, command.place)
            for shock in economy.shocks
            for output in outputs
        }
    notes = {f"{tag.name}/{name}": str(tag.value) for name, entry in entries.items() for tag in entry.tags}
    hidden = [name for name in found if name.startswith("_")]
    return {
        f"matrices/{name}": matrix_table(values, keep) for name, values in found.items() if name not in hidden
    }, notes


def impulse_tables(economy: Economy, path_of: Callable[[Floats], Floats]) -> dict[str, Table]:
    session, options, model = economy.session, economy.options, economy.session.model
    count, tables = min(options.get("irf", 40), economy.periods), dict[str, Table]()
    names = [name.name for name in economy.command.names] if economy.command.keyword != "sequence_space" else []
    names, factor = names or list(model.endogenous), shock_factor(session, economy.command)
    for column, shock in enumerate(model.exogenous if count else ()):
        if shock in options.get("irf_shocks", model.stochastic) and factor[column, column] > 0:
            paths = path_of(np.outer(factor[:, column], np.arange(economy.periods) == 0))
            tables[f"irfs/{shock}"] = Table.over_time(
                names, paths[[economy.names.index(name) for name in names], :count]
            )
            tables |= (
                household_paths.channel_tables(session, economy.coupled, paths, f" to {shock}", count)
                if economy.coupled
                else {}
            )
    return tables


def _random_tables(economy: Economy, count: int) -> dict[str, Table]:
    """A simulation, as the sum of the responses to all earlier shocks."""
    from scipy.signal import fftconvolve

    from modc.commands.experiments import random_shocks
    from modc.commands.moments import sample_tables

    session, own = economy.session, economy.session.model.endogenous
    shocks = random_shocks(session, economy.command, count)
    levels = np.repeat(session.vector(own)[:, None], count, axis=1)
    for unit, draws in zip(np.eye(len(shocks)), shocks, strict=True):
        if draws.any():
            levels += fftconvolve(
                economy.respond(np.outer(unit, np.arange(economy.periods) == 0))[: len(own)], draws[None], axes=1
            )[:, :count]
    moments = (
        sample_tables(economy.command, {"drop": 0, "ar": min(5, max(0, count - 3))}, own, levels.T) if count > 2 else {}
    )
    return {
        "paths": Table.over_time(own, levels),
        "shocks": Table.over_time(session.model.exogenous, shocks),
        **moments,
    }


def add_responses(economy: Economy, tables: dict[str, Table], notes: dict[str, str]) -> None:
    """To the shocks that have dates, if any do, and otherwise to one standard deviation of each."""
    session, command, options, model = economy.session, economy.command, economy.options, economy.session.model
    methods = ["linear"]

    def path_of(exogenous: Floats) -> Floats:
        if not (options.get("nonlinear") and economy.coupled):
            return economy.respond(exogenous)
        with household_paths.determined(command):
            paths, methods[0] = household_paths.transition(session, command, options, economy.coupled, exogenous)
        return paths

    tables = {"steady_state": steady_state_table(session), **tables}
    if not options.get("around_path") and (session.before_endval is not None or session.history is not None):
        raise UnsupportedError(
            f"`{command.keyword}` starts and ends at the steady state, and takes no `endval` or `histval`",
            command.place,
        )
    if session.shocks and not options.get("around_path"):
        if refused := [
            option.name
            for option in command.options
            if option.name in ("irf", "irf_shocks") or (option.name == "periods" and economy.coupled)
        ]:
            raise ModelFileError(f"`{refused[0]}` cannot be combined with shocks that have dates", command.place)
        shocks = build_timeline(session, economy.periods, command.place).sample(
            model, model.exogenous, np.arange(1, economy.periods + 1), {}
        )
        paths, own = path_of(shocks - session.vector(model.exogenous)[:, None]), model.endogenous
        tables |= {
            "paths": Table.over_time(own, session.vector(own)[:, None] + paths[: len(own)]),
            "shocks": Table.over_time(
                model.exogenous, session.vector(model.exogenous)[:, None] + paths[len(paths) - len(shocks) :]
            ),
            "initial": tables["steady_state"],
            "reference": Table.of_values("variable", list(session.values), list(session.values.values())),
        }
        tables |= household_paths.channel_tables(session, economy.coupled, paths, "", 40) if economy.coupled else {}
    elif not options.get("around_path"):
        tables |= impulse_tables(economy, path_of)
        if options.get("households.periods") and options.get("nonlinear"):
            raise UnsupportedError(
                "a random simulation with households is linear, and cannot take `nonlinear`", command.place
            )
        tables |= _random_tables(economy, options["households.periods"]) if options.get("households.periods") else {}
    notes = {**notes, "irfs": "impulse", "irf size": "one standard deviation"}
    session.add_step(command, options, tables, f"{counted(economy.periods, 'period')}, {methods[0]}", notes)
