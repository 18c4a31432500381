"""`ramsey_policy`, `discretionary_policy`, `evaluate_planner_objective` and `osr`."""

from __future__ import annotations

from dataclasses import replace

from modc.commands import perfect_foresight
from modc.commands.call import Call, Output
from modc.commands.shared_options import LMMCP, REPORTING
from modc.commands.spec import CommandSpec
from modc.commands.steady import at_steady_state
from modc.commands.stoch_simul import STOCH_SIMUL_OPTIONS, stoch_simul
from modc.errors import ModelFileError, Place, UnsupportedError, suggestion
from modc.methods.context import silent
from modc.methods.perturbation.settings import DiscretionSettings, PerturbationSettings
from modc.methods.point import Point
from modc.methods.policy.settings import RuleSettings
from modc.methods.steady.balance import balance
from modc.methods.steady.settings import SteadySettings
from modc.methods.stochastic.problem import of_stochastic
from modc.model.model import Kind
from modc.model.planner import PLANNER_OPTIONS
from modc.results import Step
from modc.results.perturbation_solution import Solution
from modc.syntax.options import FLAG, POSITIVE, POSITIVE_COUNT, TEXT, OptionTable, Refused, Setting, into, no_effect


def _with_welfare(call: Call, solved: Step, into_step: Step) -> Step:
    from modc.methods.policy.welfare import planner_value

    first = {name: call.point.values[name] for name in call.point.model.stochastic}
    for shock in (shock for shock in call.inputs.shocks if shock.first <= 1 <= shock.last and shock.name in first):
        levels = shock.applied_to(call.point.vector([shock.name]))
        first[shock.name] = float(levels[min(1 - shock.first, len(levels) - 1)])
    order = call.settings(PerturbationSettings).order
    table, summary, warnings = planner_value(solved, call.point, order, call.inputs.past, first, call.context)
    return replace(
        into_step,
        tables={**into_step.tables, "welfare": table},
        notes={**into_step.notes, "welfare": summary},
        warnings=(*into_step.warnings, *call.placed(warnings)),
    )


def optimal_policy(call: Call) -> Call:
    """As in Dynare, the variables stay at the steady state that was found."""
    call = stoch_simul(call)
    if call.chosen_solvers:
        return call
    step = call.output.steps[-1] = _with_welfare(call, call.output.steps[-1], call.output.steps[-1])
    return call.at(call.point.at({str(name): value for name, value in step.table("steady_state").by_row().items()}))


def evaluate_planner_objective(call: Call) -> Call:
    if not call.point.model.planner:
        hint = "Under a rule, declare a statistic with `welfare(...)`."
        raise ModelFileError("`evaluate_planner_objective` needs `ramsey_model` or `discretionary_policy`", hint=hint)
    steps = reversed(call.earlier.steps)
    solved = next((step for step in steps if step.stored_solution or "paths" in step.tables), None)
    if solved is None or not (
        isinstance(solved.stored_solution, Solution) or (solved.is_experiment and "moments" not in solved.tables)
    ):
        raise ModelFileError("`evaluate_planner_objective` needs `stoch_simul` or a perfect-foresight path before it")
    used, covariance = solved.table("parameters").by_row(), solved.tables.get("shock_covariance")
    changed = [
        f"`{name}`" for name, value in call.point.parameters.items() if abs(value - used[name]) > 1e-9 * abs(value)
    ]
    if covariance and (covariance.values != of_stochastic(call.point.model, call.inputs.covariance)).any():
        changed.append("the shocks' covariance")
    if changed:
        cause = f"the solution of line {solved.line} is out of date: {changed[0]} has changed since"
        raise UnsupportedError(cause, hint="Solve the model again before `evaluate_planner_objective`.")
    return call.report(_with_welfare(call, solved, call.point.step(call.command.keyword, {}, "")))


def _as(call: Call, keyword: str) -> Call:
    return call._replace(command=call.command._replace(keyword=keyword))


def _statistic(call: Call, name: str) -> float:
    """Along the path that has been set up, or else under the perturbation solution."""
    from modc.measures.evaluator import Evaluator, NotComputed
    from modc.methods.perturbation.solve import solve_perturbation

    def under(variant: str, place: Place) -> Evaluator:
        raise UnsupportedError("the objective of `osr` cannot look at another variant", place)

    if call.earlier.path:
        settings = call.settings(PerturbationSettings)._replace(order=1)
        solve_perturbation(call.problem(at_steady_state(call)[1]), settings, call.context)  # fails unless determinate
        perfect_foresight.solver(_as(call, "perfect_foresight_solver"))
    else:
        stoch_simul(_as(call, "stoch_simul"))
    try:
        return Evaluator(call.output.steps, call.point.model, call.inputs.measures, under).statistic(name)
    except NotComputed as lack:
        raise ModelFileError(f"the objective of `osr` needs {lack}, which `osr` does not compute", lack.place) from None


def _require_same_steady_state(call: Call, best: Point) -> None:
    """The ends of the path were set before the search."""
    before = at_steady_state(call._replace(output=Output()))[1]
    if balance(best.at(before.values)).fails(call.settings(SteadySettings).tolf):
        raise UnsupportedError("along a path, `osr` takes only parameters that leave the steady state as it is")


def osr(call: Call) -> Call:
    from modc.commands.execution import RandomNumbers
    from modc.methods.policy.simple_rules import best_rule, weighted_variances

    family, settings, declared = call.inputs.rules, call.settings(RuleSettings), call.inputs.measures.statistics
    if settings.objective and settings.objective not in declared:
        hint = suggestion(settings.objective, declared) or "Declare it in `statistics`."
        raise ModelFileError(f"there is no statistic `{settings.objective}`", hint=hint)
    if not settings.objective:
        if not any(family.weights.values()):
            raise ModelFileError("`osr` needs `optim_weights` before it, or a statistic as its `objective`")
        call = call._replace(options={**call.options, (PerturbationSettings, "order"): 1})

    quiet = call.context._replace(progress=silent)

    def value_at(point: Point) -> float:
        # Every rule gets the same draws.
        trial = call.at(point)._replace(output=Output(), random=RandomNumbers(), context=quiet)
        if settings.objective:
            return _statistic(trial, settings.objective)
        problem = trial.problem(at_steady_state(trial)[1])
        return weighted_variances(problem, family.weights, trial.settings(PerturbationSettings), call.context)

    point, step = best_rule(call.point, family, value_at, settings, call.context)
    if settings.objective and call.earlier.path:
        _require_same_steady_state(call, point)
    call = call.at(point).report(step)
    return call if settings.objective and call.earlier.path else stoch_simul(_as(call, "stoch_simul"))


SOLVING: OptionTable = {**STOCH_SIMUL_OPTIONS, "solver": Refused("Give it to a `stoch_simul` after this command.")}
RAMSEY_OPTIONS: OptionTable = {
    **SOLVING,
    **PLANNER_OPTIONS,
    "loglinear": Refused("Use `ramsey_model` and `stoch_simul`."),
    **into(SteadySettings, maxit=Setting(POSITIVE_COUNT, "The most iterations for the steady state")),
}
DISCRETION_OPTIONS: OptionTable = {
    **RAMSEY_OPTIONS,
    "loglinear": Refused(),
    **into(
        DiscretionSettings,
        discretionary_tol=Setting(POSITIVE, "The largest last change of the rule", field="discretionary_tol"),
        maxit=Setting(POSITIVE_COUNT, "The most iterations on the rule", field="dp.maxit"),
    ),
}
OSR_OPTIONS: OptionTable = {
    **SOLVING,
    **LMMCP,
    **into(
        RuleSettings,
        objective=Setting(TEXT, "A statistic to minimise, in place of `optim_weights`", once=True),
        maximize=Setting(FLAG, "Maximises it instead", once=True),
        starts=Setting(POSITIVE_COUNT, "From how many rules the search starts", once=True),
        maxit=Setting(POSITIVE_COUNT, "The most iterations of each search", field="osr.maxit"),
    ),
    **no_effect("opt_algo optim tolf silent_optimizer huge_number analytic_derivation analytic_derivation_mode"),
}
COMMANDS = {
    **{
        keyword: CommandSpec(meaning, options, run, computes=True, variables=(Kind.ENDOGENOUS,))
        for keyword, meaning, options, run in (
            ("ramsey_policy", "Solves for the best policy under commitment", RAMSEY_OPTIONS, optimal_policy),
            (
                "discretionary_policy",
                "Solves a linear-quadratic problem under discretion",
                DISCRETION_OPTIONS,
                optimal_policy,
            ),
            ("osr", "Finds the best simple rule, and solves the model under it", OSR_OPTIONS, osr),
        )
    },
    "evaluate_planner_objective": CommandSpec(
        "Gives welfare under the last solution or along the last path",
        {
            **REPORTING,
            **dict.fromkeys(("periods", "drop"), Refused("Welfare is computed to second order, without a simulation.")),
        },
        evaluate_planner_objective,
        computes=True,
    ),
}
