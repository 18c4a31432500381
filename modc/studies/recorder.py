"""The commands of a run in Dynare 5.3's syntax, with every value a number."""

from __future__ import annotations

import math

import numpy as np

from modc.commands.options import read_options
from modc.commands.registry import spec_of
from modc.commands.session import DatedShock, Session
from modc.commands.steady import static_residuals
from modc.commands.steady_search import TOLERANCE
from modc.commands.structures import OPTION_FIELDS
from modc.errors import UnsupportedError, printable
from modc.syntax import keywords
from modc.syntax.expression import show_number
from modc.syntax.tree import Assignment, Command, OptionValue, Span

IN_DYNARE = frozenset(
    """steady resid check stoch_simul perfect_foresight_setup perfect_foresight_solver simul extended_path occbin_setup
    occbin_solver model_info model_diagnostics""".split()
)

_OF_PATHS = """homotopy_initial_step_size homotopy_min_step_size homotopy_step_size_increase_success_count
    homotopy_alt_starting_point homotopy_linearization_fallback homotopy_marginal_linearization_fallback
    homotopy_exclude_varexo steady_solve_algo steady_maxit steady_tolf steady_tolx steady_markowitz preconditioner
    iter_tol iter_maxit gmres_restart"""
_OF_OCCBIN = """print noprint periods maxit simul_reset_check_ahead_periods simul_max_check_ahead_periods
    simul_reset_regime_in_new_period smoother_max_check_ahead_periods smoother_max_kalman_iterations
    smoother_first_period_occbin_update likelihood_max_check_ahead_periods likelihood_debug
    likelihood_first_period_occbin_update"""
# Dynare 5.3 does not parse these on the command. Those that have an effect are written as fields of `options_`.
NOT_ON_COMMAND = {
    **dict.fromkeys(("resid", "model_diagnostics"), "print noprint"),
    **dict.fromkeys(("perfect_foresight_solver", "simul"), _OF_PATHS),
    **dict.fromkeys(("occbin_setup", "occbin_solver"), _OF_OCCBIN),
    "steady": "print noprint tolx fsolve_options",
    "check": "print noprint qz_criterium",
    "model_info": "print noprint dynamic block_static block_dynamic",
    "extended_path": "print noprint maxit tolf no_homotopy use_first_order_solution",
    "stoch_simul": """nocheck corr functions moments dr_algo simul_algo dr_cycle_reduction_maxiter lyapunov
        lyapunov_fixed_point_tol lyapunov_doubling_tol lyapunov_square_root_solver_tol schur_vec_tol nomodelsummary""",
}
OURS_ONLY = ("label", "baseline", "non_zero", "endval_steady", "simul_seed", "linear", "")


def _option(value: OptionValue) -> str:
    if isinstance(value, Span):
        return f"[{value.first}:{value.last}]"
    if isinstance(value, tuple):
        items = [_option(item).strip("[]") for item in value]
        return f"({', '.join(items)})" if all(isinstance(item, str) for item in value) else f"[{' '.join(items)}]"
    return show_number(value) if isinstance(value, float) else printable(str(value))


class Recorder:
    """Sees each command before it runs, and writes down what has changed since the last one."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.first: dict[str, float] | None = None
        self.parameters: dict[str, float] = {}
        self.options: dict[str, object] = {}
        self.shocks: list[str] = []

    def __call__(self, session: Session, command: Command, after: bool) -> None:
        if after and command.keyword in ("initval", "endval", "histval"):
            self.values(session, command)
        elif after and command.keyword in IN_DYNARE:
            if (
                command.keyword == "steady"
                and session.model.conditions
                and np.abs(static_residuals(session)[0]).max() > TOLERANCE
            ):
                self.lines[-1] = "steady(nocheck);" if session.model.steady_state_model else self.resting_block(session)
            self.parameters, self.options = dict(session.parameters), dict(session.options)
        elif not after and command.keyword in keywords.EXPERIMENTS | keywords.NEED_VALUES | IN_DYNARE:
            self.computing(session, command)

    def resting_block(self, session: Session) -> str:
        """Dynare's `steady` cannot rest on a bound, so it is given the result."""
        values = "".join(f"  {name} = {show_number(value)};\n" for name, value in session.values.items())
        return (
            f"{'initval' if session.before_endval is None else 'endval'};  // the steady state, "
            f"as modc found it\n{values}end;"
        )

    def values(self, session: Session, command: Command) -> None:
        if any(option.name == "learnt_in" for option in command.options):
            return
        targets = [
            entry.target
            for entry in command.entries
            if isinstance(entry, Assignment) and entry.target.name in session.values
        ]
        if command.keyword == "histval":
            lines = [
                f"  {name}({period}) = {show_number(value)};"
                for (name, period), value in (session.history or {}).items()
            ]
        else:
            lines = [
                f"  {name} = {show_number(session.values[name])};" for name in dict.fromkeys(t.name for t in targets)
            ]
        self.lines += ["", f"{command.keyword};", *lines, "end;"] if lines else []

    def computing(self, session: Session, command: Command) -> None:
        given = {option.name: option for option in command.options}
        lacking = next((f"the option `{name}`" for name in ("solver", "homotopy_mode") if name in given), None)
        on_bounds = command.keyword == "occbin_solver" and session.model.conditions
        if command.keyword not in IN_DYNARE or lacking or on_bounds or session.prepared.get("edited path"):
            what = lacking or (
                "complementarity under OccBin"
                if on_bounds
                else "an edited path"
                if command.keyword in IN_DYNARE
                else f"`{command.keyword}`"
            )
            raise UnsupportedError(
                f"cannot export {what} to Dynare 5.3", command.place, "`--until` exports the commands before it."
            )
        if self.first is None:
            self.first = self.parameters = dict(session.parameters)
        for name, number in session.parameters.items():
            if number != self.parameters[name] and not math.isnan(number):
                self.lines.append(f"{name} = {show_number(number)};")
        unparsed = NOT_ON_COMMAND.get(command.keyword, "").split()
        self.fields(session, command, unparsed)
        if command.keyword in keywords.EXPERIMENTS and (shocks := _shocks(session)) != self.shocks:
            self.shocks = shocks
            self.lines += shocks
        options = [
            name if option.value is None else f"{name}={_option(option.value)}"
            for name, option in given.items()
            if name not in OURS_ONLY and name not in unparsed
        ]
        names = [name.name for name in command.names if name.name in session.model.endogenous]
        self.lines += [f"// {printable(str(given['label'].value))}"] if "label" in given else []
        self.lines += ["steady;"] if "endval_steady" in given else []
        self.lines.append(" ".join([command.keyword + (f"({', '.join(options)})" if options else ""), *names]) + ";")

    def fields(self, session: Session, command: Command, unparsed: list[str]) -> None:
        """The options that have changed, or that the command gives, and that will not stand on it."""
        spec = spec_of(command.keyword)
        assert spec
        own = read_options(command, spec.options)
        moved = read_options(
            command._replace(options=tuple(o for o in command.options if o.name in unparsed)), spec.options
        )
        changed = {
            key: value for key, value in session.options.items() if key not in own and value != self.options.get(key)
        } | moved
        for field, (key, _) in OPTION_FIELDS.items():
            if changed.get(key) is not None and field not in ("order", "hp_ngrid"):
                numbers = np.atleast_1d(changed[key]).astype(float).tolist()
                self.lines.append(f"options_.{field} = [{' '.join(map(show_number, numbers))}];")


def _dated(shocks: list[DatedShock]) -> list[str]:
    by_name: dict[str, dict[str, float]] = {}
    for shock in shocks:
        periods = range(shock.first, shock.last + 1)
        constant = (
            len(shock.values) == 1 and sum(other.name == shock.name for other in shocks) == 1 and len(periods) > 1
        )
        dates = [f"{shock.first}:{shock.last}"] if constant else list(map(str, periods))
        by_name.setdefault(shock.name, {}).update(
            zip(dates, np.broadcast_to(shock.values, len(dates)).tolist(), strict=True)
        )
    return [
        f"  var {name};  periods {' '.join(values)};  values {' '.join(map(show_number, values.values()))};"
        for name, values in by_name.items()
    ]


def _shocks(session: Session) -> list[str]:
    names, covariance = session.model.exogenous, session.covariance
    entries = [
        f"  var {names[i]}{f', {names[j]}' if i != j else ''} = {show_number(float(covariance[i, j]))};"
        for i, j in np.argwhere(np.triu(covariance))
    ]
    lines = [
        "",
        "shocks(overwrite);",
        *entries,
        *_dated([s for s in session.shocks if s.operation == "values"]),
        "end;",
    ]
    for header, shocks in (
        ("mshocks", [s for s in session.shocks if s.operation == "scale"]),
        ("shocks(surprise, overwrite)", session.surprises),
    ):
        lines += [f"{header};", *_dated(shocks), "end;"] if shocks else []
    return lines
