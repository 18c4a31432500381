"""`oo_.dr` and the moments, from a perturbation solution with Dynare's auxiliary variables."""

from __future__ import annotations

import numpy as np

from modc.interpreter.structures.fields import absent
from modc.interpreter.structures.layout import Layout
from modc.interpreter.structures.record import Done
from modc.matlab.values import Struct, Value, cell, cell_column, column, row, simple
from modc.methods.context import Context, Warnings
from modc.methods.perturbation.moments import theoretical_moments
from modc.methods.perturbation.settings import PerturbationSettings
from modc.methods.perturbation.solve import Perturbation, solve_perturbation
from modc.methods.stochastic.moments import cycle
from modc.methods.stochastic.problem import StochasticProblem
from modc.model.external import calling
from modc.results import Step
from modc.runtime.arrays import Floats
from modc.runtime.statistics.sample import cross_correlations
from modc.syntax.options import settings_from


def problem_of(done: Done, layout: Layout) -> StochasticProblem:
    step, inputs = done.step, done.inputs
    assert step
    levels = step.table("steady_state").values[:, 0]
    values = dict(
        zip(inputs.point.model.endogenous, (np.exp(levels) if step.in_logs else levels).tolist(), strict=True)
    )
    resting = dict.fromkeys(layout.shocks if inputs.point.model.awaits_rule else (), 0.0)
    steady = inputs.point.at(values | resting)._replace(systems=layout.systems)
    return StochasticProblem(steady, inputs.covariance, done.command.listed, inputs.past)


def solution_of(done: Done, layout: Layout) -> Perturbation:
    with calling(done.inputs.matlab):
        settings = settings_from(PerturbationSettings, done.options)
        return solve_perturbation(problem_of(done, layout), settings, Context("stoch_simul", jit="never"))


def state_space(layout: Layout) -> Struct:
    """The orderings, which need no solution."""
    positions, size = np.argsort(layout.order), len(layout.names)
    forward = np.concatenate(layout.groups[2:])
    numbers = np.cumsum(layout.appears).reshape(3, size)
    ahead = [[positions[k] + 1, layout.lag + 2, numbers[2, k] - layout.appears[1].sum(), 0] for k in forward]
    behind = [[positions[k] + 1, 2, 0, numbers[0, k]] for k in layout.states]
    return {
        "order_var": column(layout.order + 1),
        "inv_order_var": column(positions + 1),
        "kstate": simple(np.array([*ahead, *behind], float).reshape(-1, 4)),
        "state_var": row(layout.states + 1),
    }


def decision_rule(solved: Perturbation, layout: Layout, criterium: float) -> Struct:
    expansion, count = solved.expansion, len(solved.expansion.states)
    width, found = expansion.g_v.shape[1], expansion.states.tolist()
    # A state whose derivatives all vanish gets a column of zeros, which is put last.
    inputs = {"x": [found.index(k) if k in found else width for k in layout.states], "u": list(range(count, width))}

    def part(derivative: Floats, by: str) -> Value:
        padded = np.pad(derivative, [(0, 0), *[(0, 1)] * len(by)]) if width in inputs["x"] else derivative
        picked = padded[np.ix_(layout.order, *(np.array(inputs[letter], int) for letter in by))]
        return simple(picked.reshape(len(layout.order), -1))

    unstable = float((np.abs(solved.roots) > criterium).sum())
    rule = {"ys": column(solved.policy.steady[: len(layout.names)]), **state_space(layout)}
    rule |= {"eigval": column(solved.roots), "edim": unstable, "sdim": len(solved.roots) - unstable, "full_rank": 1.0}
    for derivative, suffix, kinds in (
        (expansion.g_v, "", ("x", "u")),
        (expansion.g_vv, "", ("xx", "xu", "uu")),
        (expansion.g_ss, "s2", ("",)),
        (expansion.g_vvv, "", ("xxx", "xxu", "xuu", "uuu")),
        (expansion.g_vss, "ss", ("x", "u")),
    ):
        rule |= {f"gh{by}{suffix}": part(derivative, by) for by in kinds if derivative is not None}
    by_states = np.reshape(rule["ghx"], (len(layout.order), -1))
    first, last = len(layout.groups[0]), len(layout.order) - len(layout.groups[3])
    rule |= {"Gy": simple(by_states[first:last]), "gx": simple(by_states[last - len(layout.groups[2]) :])}
    lacking = "g_0 g_1 g_2 g_3 " * (solved.order > 2) + "ghud " * bool(layout.deterministic)
    return rule | absent("oo_.dr", lacking)


def spectrum(step: Step) -> Struct:
    if "spectral_density" not in step.tables:
        return {}
    frequencies, density = np.split(step.tables["spectral_density"].values, [1], axis=1)
    return {"SpectralDensity": {"freqs": simple(frequencies), "density": simple(density.T)}}


def moments(done: Done, step: Step, solved: Perturbation | None) -> Struct:
    settings, table = settings_from(PerturbationSettings, done.options), step.table("moments")
    fields = {
        "mean": column(table.column("mean")),
        "var": simple(step.table("covariance").values),
        "contemporaneous_correlation": simple(step.table("correlations").values),
    }
    if "variance_decomposition" in step.tables:
        found = step.tables["variance_decomposition"].values
        fields["variance_decomposition"] = simple(np.full_like(found, 100) if found.shape[1] == 1 else found)
    if horizons := [shares.values for shares in step.family("conditional_variance_decomposition").values()]:
        fields["conditional_variance_decomposition"] = simple(np.stack(horizons, axis=1) / 100)
    if done.inputs.empirics.observation.errors:
        fields |= absent("oo_", "variance_decomposition_ME conditional_variance_decomposition_ME")
    if "paths" in step.tables:
        fields |= {name: column(table.column(name)) for name in ("skewness", "kurtosis")}
        if not set(table.rows) <= set(step.tables["paths"].columns):
            return fields | absent("oo_", "autocorr")
        levels = np.column_stack([step.tables["paths"].column(str(name)) for name in table.rows])
        lagged = cross_correlations(cycle(levels, settings.moments, step.dropped), settings.moments.ar)
        return fields | {"autocorr": cell(map(simple, lagged))}
    assert solved
    wanted = settings.moments._replace(
        nodecomposition=True, conditional_variance_decomposition=(), spectral_density=False
    )
    tables = theoretical_moments(solved, wanted, settings.roots.qz_criterium, Warnings(), across=True)
    lagged = [simple(tables[f"cross_correlations/{lag + 1}"].values) for lag in range(wanted.ar)]
    shares = [simple(np.divide(fields["variance_decomposition"], 100))] if "variance_decomposition" in fields else []
    shift = [column(table.column("mean") - solved.policy.steady[solved.rows])] * (solved.order == 2 and bool(shares))
    return fields | {"autocorr": cell(lagged), "gamma_y": cell_column([fields["var"], *lagged, *shares, *shift])}
