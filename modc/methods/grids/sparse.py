"""A global solution on a sparse grid. Shock processes are states there, and expectations are taken by quadrature."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from typing import cast

import numpy as np

from modc.errors import ModelFileError, SolveError, UnsupportedError
from modc.limits import require_memory
from modc.methods.context import Context, Warnings
from modc.methods.grids.euler_errors import errors_at
from modc.methods.grids.laws import laws_of
from modc.methods.grids.linear_rule import linear_rule
from modc.methods.grids.policy import failure_of, fixed_point, summary_of
from modc.methods.grids.problem import GlobalModel, Setup, assembled, require_solvable
from modc.methods.grids.settings import GlobalSettings
from modc.methods.grids.shocks import Shocks
from modc.methods.grids.sparse_simulation import SparsePolicy
from modc.methods.grids.specification import Grids, count_of
from modc.methods.grids.states import Range, ranges_of, tagged_states, with_implicit
from modc.methods.grids.tables import estimate_tables
from modc.methods.scenarios.binding import binding_table
from modc.methods.stochastic.problem import Draws, StochasticProblem
from modc.results import Display, Step, Table
from modc.results.sparse_solution import SparseSolution
from modc.runtime.arrays import Floats
from modc.runtime.grids import chains, nodes
from modc.runtime.grids.interpolation import Axis, Space
from modc.runtime.grids.panel import PERIODS, history
from modc.runtime.grids.smolyak import SparseSpace, monomial_rule, node_count
from modc.runtime.statistics.filters import lags_for_filter
from modc.runtime.threads import single_threaded
from modc.syntax.expression import names_in

HIGHEST_LEVEL, MOST_WIDENINGS = 5, 5
MOST_OUTSIDE = 0.005  # a polynomial is still good a little beyond its range
PLOTTED_POINTS = 41


def _defined_states(problem: StochasticProblem, grids: Grids, settings: GlobalSettings) -> dict[str, int]:
    """The shock processes and the tagged states, with the rows of their equations."""
    point = problem.steady
    model, random = (
        point.systems.in_expectation.model,
        dict(zip(point.model.exogenous, np.diag(problem.covariance), strict=True)),
    )
    if settings.refine or (settings.level or 2) > HIGHEST_LEVEL:
        raise ModelFileError(f"a sparse grid takes no `refine`, and a `level` of at most {HIGHEST_LEVEL}")
    for name, spec in grids.entries.items():
        if spec.function not in (("quadrature",) if name.split(",")[0] in random else ("between",)):
            hint = "Give a state `between(lowest, highest)`, and a shock `quadrature(count)`, or leave them out."
            raise UnsupportedError(f"a sparse grid has no use for `{spec.function}`", spec.place, hint)
    laws = {name: law for name, law in laws_of(model).items() if any(random[shock] for shock in law.shocks)}
    defined = {name: model.equations.index(law.equation) for name, law in laws.items()} | tagged_states(model)
    for equation in (equation for row, equation in enumerate(model.equations) if row not in defined.values()):
        for shock in (name.name for name in names_in(equation.residual) if random.get(name.name) and not name.steady):
            cause = f"on a sparse grid, the shock `{shock}` stands only in the equation of a process"
            raise UnsupportedError(cause, equation.place, f"Add a variable, as in `u = {shock};`, and use that here.")
    if not defined:
        raise UnsupportedError("a sparse grid needs a shock with a variance")
    return defined


def _quadrature(problem: StochasticProblem, grids: Grids, integration: str, factor: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights for independent standard normals, one for each column of `factor` that is not zero."""
    moving = np.flatnonzero(factor.any(axis=0))
    if integration != "product":
        return monomial_rule(len(moving), 5 if integration == "monomial5" else 3)
    specs = {name: spec for key, spec in grids.entries.items() for name in key.split(",")}
    reader, names = grids.reader_at(problem.steady), [problem.steady.model.exogenous[k] for k in moving]
    counts = [count_of(reader, specs[name].arguments[0], 50) if name in specs else 3 for name in names]
    require_memory(1e5 * np.prod(counts, dtype=float), "this product of quadrature rules")
    rules = [chains.quadrature(count, 1.0) for count in counts]
    weights = reduce(np.kron, [rule.transition[0] for rule in rules])
    return Space(tuple(Axis(rule.values) for rule in rules)).nodes(), weights


def _solved(
    problem: StochasticProblem,
    setup: Setup,
    settings: GlobalSettings,
    context: Context,
    ranges: Mapping[str, Range] | None,
    neighbour: Floats | None,
) -> tuple[SparsePolicy, str]:
    point, factor, defined = setup.point, problem.factor(), _defined_states(problem, setup.grids, settings)
    model, level = with_implicit(point.systems.in_expectation.model, defined), settings.level or 2
    names = [model.endogenous[k] for k in model.rows_at(-1)]
    ranges = ranges or ranges_of(point, setup.grids, names, setup.deviations())
    draws, weights = _quadrature(problem, setup.grids, settings.integration, factor)
    count = node_count(len(names), level)
    require_memory(count**2 * (3 + 2 * len(weights)), f"a sparse grid of {count:,} nodes")
    space = cast(Space, SparseSpace(tuple(Axis(ranges[name].nodes[[0, -1]]) for name in names), level))
    resting, factor = point.vector(model.exogenous)[:, None], factor[:, factor.any(axis=0)]
    shocks = (resting, resting + factor @ draws)
    built = GlobalModel(
        model,
        setup.shocks,
        assembled(point, model, defined, space, shocks, weights[None], context.compiles()),
        point.resting(point.systems.in_expectation.model),
        ranges,
    )
    built, outcome = fixed_point(built, setup, [] if neighbour is None else [neighbour], settings, context)
    if outcome.last.failures:  # each node shapes the polynomial everywhere
        raise failure_of(built, outcome)
    return SparsePolicy(built, outcome.last.policy, factor), f"sparse grid of level {level}, {summary_of(outcome)}"


def _wider(built: GlobalModel, states: Floats, warnings: Warnings) -> dict[str, Range]:
    """The ranges that the simulated `states` leave, each widened."""
    found = {}
    for name, dated, own in zip(built.state_names, built.axis_names, states, strict=True):
        old = built.ranges[name]
        (first, last), margin = old.nodes[[0, -1]], 1e-3 * np.ptp(old.nodes)
        if (share := np.mean((own < first - margin) | (own > last + margin))) > MOST_OUTSIDE:
            low, high = old.reaching(min(first, own.min()), max(last, own.max()))
            found[name] = old._replace(nodes=np.array([low, high]))
            if not old.free_ends:
                warnings.add(
                    f"`{dated}` leaves its grid, {first:.4g} to {last:.4g}, in {100 * share:.3g}% of periods, "
                    f"so it was widened: from {low:.4g} to {high:.4g}"
                )
    return found


def _solution(solved: SparsePolicy, variables: tuple[str, ...], sample: Floats) -> SparseSolution:
    axes = [
        Axis(np.linspace(axis.nodes[0], axis.nodes[-1], PLOTTED_POINTS)) for axis in solved.built.problem.space.axes
    ]
    lines = [Space((axis,)) for axis in axes]
    marginals = [
        line.matrices(line.clipped(own[None]))[0].mean(axis=0) for line, own in zip(lines, sample, strict=True)
    ]
    return SparseSolution(
        variables,
        (),
        solved.built.axis_names,
        tuple(axis.nodes for axis in axes),
        solved.policy[: len(variables)],
        np.empty(0),
        np.ones((1, 1)),
        np.full(solved.policy.shape[1], np.nan),
        marginals=np.array(marginals),
    )


def sparse_step(
    problem: StochasticProblem,
    grids: Grids,
    settings: GlobalSettings,
    context: Context,
    random: Draws,
    neighbour: Floats | None,
    at_rest: bool,
) -> tuple[Step, Floats]:
    point, own = problem.steady, problem.steady.model.endogenous
    names, smoothing = problem.variables or own, settings.moments.hp_filter
    rows, lags = [own.index(name) for name in names], settings.moments.ar + lags_for_filter(smoothing)
    require_solvable(point)
    with Warnings() as warnings, single_threaded():
        linear = linear_rule(point, settings.roots, context, warnings) if at_rest else None
        no_chain = Shocks((), (), np.empty((0, 0)), np.empty((0, len(problem.covariance))))
        setup, ranges = Setup(point, problem.covariance, grids, no_chain, linear), None
        for _ in range(MOST_WIDENINGS):
            solved, summary = _solved(problem, setup, settings, context, ranges, neighbour)
            cloud, settled = solved.start()
            if not (wider := _wider(solved.built, cloud, warnings)):
                break
            ranges, neighbour = {**solved.built.ranges, **wider}, None
        if wider or not settled:
            cause = "the model is solved, but its distribution does not settle on the sparse grid"
            raise SolveError(cause, hint="Does a state have a unit root?")
        built, paths = solved.built, history(solved.advance, cloud, PERIODS // 2 + lags)
        sample = paths[:, :: paths.shape[1] // 2, :].reshape(len(paths), -1)
        points, values = nodes.Points(sample, np.zeros(sample.shape[1], int)), solved.at(sample)
        exact, units = solved.exactly(sample), built.problem.units
        binding, notes = binding_table(built.model, built.problem.bounds, exact, built.steady, units)
        found = solved.estimate(paths, rows, lags)
        missed = np.array([part(exact[rows], axis=1) - part(values[rows], axis=1) for part in (np.mean, np.std)])
        found = found._replace(errors=np.hypot(found.errors, missed))
        policy = dict(zip((*built.axis_names, *own), (*built.problem.space.nodes(), *solved.policy), strict=False))
        numbers = tuple(range(1, built.problem.space.size + 1))
        tables = {
            **estimate_tables(names, found, settings.moments, units[rows, 0], warnings),
            **({"steady_state": point.steady_state_table()} if at_rest else {}),
            "policy": Table("node", numbers, tuple(policy), np.column_stack(list(policy.values()))),
            "binding_frequency": Table.of_values("constraint", binding.columns, binding.values.mean(axis=0)),
            "euler_errors": errors_at(built, point, solved.future, points, values, np.ones(sample.shape[1])),
        }
        if binding.values.any():
            warnings.add("a constraint binds, and the polynomial of a sparse grid smooths its kink; see `euler_errors`")
        shocks = [point.model.exogenous[k] for k in np.flatnonzero(problem.factor().any(axis=0))]
        for column, shock in enumerate(shocks):
            if settings.responses.irf and settings.responses.wants(shock):
                tables[f"irfs/{shock}"] = Table.over_time(
                    names, solved.response(cloud, column, settings.responses.irf)[rows]
                )
        if settings.periods:
            require_memory(10 * settings.periods * built.problem.size, f"a simulation of {settings.periods:,} periods")
            levels, drawn = solved.simulation(cloud, settings.periods, random())
            tables["paths"] = Table.over_time(own, levels[: len(own)])
            tables["shocks"] = Table.over_time(point.model.exogenous, drawn)
            tables["binding"] = binding_table(built.model, built.problem.bounds, levels, built.steady, units)[0]
    basis = "stationary distribution, simulated" + f", HP filter {smoothing:g}" * bool(smoothing)
    step = point.step(
        "global_solver",
        tables,
        summary,
        notes=notes,
        stored_solution=_solution(solved, own, paths[:, ::10].reshape(len(paths), -1)),
        display=Display(moments=basis, responses="generalised impulse"),
        warnings=warnings.found,
    )
    return step, solved.policy
