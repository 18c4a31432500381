"""Carrying out the statements that only set values or write documents."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from modc.commands.blocks import LATEX
from modc.interpreter import documents, observables, rule_family, shocks, values
from modc.interpreter.session import Session
from modc.methods.steady.settings import SteadySettings
from modc.syntax.options import Options
from modc.syntax.tree import Command


def _unit_root_vars(session: Session, command: Command, options: Options) -> None:
    session.options = {**session.options, (SteadySettings, "nocheck"): True}


def _read_series(session: Session, command: Command, options: Options) -> None:
    from modc.interpreter.series import read_series

    read_series(session, command, options)


def _smoother2histval(session: Session, command: Command, options: Options) -> None:
    from modc.interpreter.smoothed_history import smoother2histval

    smoother2histval(session, command, options)


def _passed_over(reason: str) -> Callable[[Session, Command, Options], None]:
    return lambda session, command, options: session.skip(command.place, reason)


BLOCKS: Mapping[str, Callable[[Session, Command, Options], None]] = {
    "initval": values.set_values,
    "endval": values.set_values,
    "histval": values.histval,
    "initval_file": _read_series,
    "histval_file": _read_series,
    "homotopy_setup": values.homotopy_setup,
    "shocks": shocks.shocks,
    "mshocks": shocks.shocks,
    "varobs": observables.varobs,
    "set_time": observables.set_time,
    "observation_trends": observables.observation_trends,
    "shock_groups": observables.shock_groups,
    "conditional_forecast_paths": observables.conditional_forecast_paths,
    "smoother2histval": _smoother2histval,
    "periods": lambda *_: None,  # its option stays in force
    "osr_params": rule_family.parameters,
    "osr_params_bounds": rule_family.bounds,
    "optim_weights": rule_family.weights,
    "unit_root_vars": _unit_root_vars,
    "save_params_and_steady_state": documents.save_values,
    "load_params_and_steady_state": documents.load_values,
    **{f"write_latex_{name}": documents.write_latex for name in LATEX},
    "collect_latex_files": _passed_over("only displays"),
    "occbin_write_regimes": _passed_over("the history of regimes is always in the results folder"),
}
