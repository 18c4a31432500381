"""Every solver gives the same answer in other units, and with its equations multiplied, rearranged and reordered."""

import re

import numpy as np
import pandas as pd
import pytest

from rewriting import Rewriting

GROWTH = """var c k y r z; varexo e; parameters al be de ga; al = .33; be = .98; de = .05; ga = 3;
model; c^(-ga) = be*c(+1)^(-ga)*(1 + r(+1)); r = al*y/k(-1) - de; y = exp(z)*k(-1)^al;
k = (1 - de)*k(-1) + y - c; z = 0.8*z(-1) + e; end;
initval; c = 1.2*{c}; k = 7*{k}; y = 2*{y}; r = 0.03*{r}; end; steady;"""
RISK = "shocks; var e; stderr 0.02; end;"
SAVER = """var c a y; varexo e; parameters be R; be = .95; R = 1.02;
model; c + a = R*a(-1) + y; c^(-4) = be*R*c(+1)^(-4) ⟂ a >= 0; log(y) = 0.7*log(y(-1)) + e; end;
initval; c = {c}; y = {y}; end; steady;"""
KEYNES = """var y p i s; varexo d; parameters g; g = 0;
model; y = y(+1) - (i - p(+1) - d); p = 0.99*p(+1) + 0.05*y; s = 0.5*s(-1) + 0.75*p + g*(y - y(-1)); RULE end;"""
TAGGED = KEYNES.replace("RULE", "[name='r',relax='z'] i = s; [name='r',bind='z'] i = -0.01;")
TAGGED += "occbin_constraints; name 'z'; bind s < -0.01; relax s > -0.01; end;"
BOUNDED, KINKED = (KEYNES.replace("RULE", rule) for rule in ("i = s ⟂ i >= -0.01;", "i = max(s, -0.01);"))
SLUMP = "shocks; var d; periods 1:6; values -0.03; end;"
SURPRISES = "shocks(surprise); var d; periods 1 3; values -0.4 -0.3; end; occbin_setup;"
PERMANENT_INCOME = """var c b y; varexo e; model; 1/c = 1/c(+1); c + b = 1.04*b(-1) + y; y = .5 + .5*y(-1) + e; end;
initval; c = {c}; y = {y}; end; steady; shocks; var e; periods 1; values .1; end; simul(periods=60);"""
HOUSEHOLDS = """heterogeneity_dimension hh; var(heterogeneity=hh) c a; varexo(heterogeneity=hh) z;
var r w K; varexo e;
model(heterogeneity=hh); c^(-2) = 0.94*(1 + r(+1))*c(+1)^(-2) ⟂ a >= 0; c + a = (1 + r)*a(-1) + w*z; end;
model; r = 0.36*exp(e)*K(-1)^(-0.64) - 0.08; w = 0.64*exp(e)*K(-1)^0.36; K = SUM(a); end;
initval; r = 0.04*{r}; K = 5.5*{K}; w = 1.2*{w}; end; shocks; var e; stderr 0.01; end;
grids; z = rouwenhorst(3, rho=0.8, sd=0.5); a = clustered(0, 60*{a}, 60); end; heterogeneity_compute_steady_state;"""


def responses(step):
    return pd.concat(step.irfs.values())


def spread(step):
    return step.moments[["mean", "std"]].T


CASES = {
    "steady state": (GROWTH, lambda step: step.steady_state.to_frame().T),
    "first order": (GROWTH + RISK + "stoch_simul(order=1, irf=8);", responses),
    "filtered moments": (GROWTH + RISK + "stoch_simul(order=1, irf=0, hp_filter=1600);", spread),
    "second order": (GROWTH + RISK + "stoch_simul(order=2, irf=0);", spread),
    "third order": (GROWTH + RISK + "stoch_simul(order=3, pruning, irf=0);", spread),
    "sequence space": (GROWTH + RISK + "sequence_space(truncation_horizon=150, irf=8);", responses),
    "path": (GROWTH + "histval; k(0) = 0.05*{k}; z(0) = 0; end; simul(periods=120);", None),
    "extended path": (GROWTH + RISK + "extended_path(periods=4, solver_periods=60);", None),
    "unit root": (PERMANENT_INCOME, None),
    "borrowing limit": (SAVER + "shocks; var e; periods 1; values 0.5; end; simul(periods=80, lmmcp);", None),
    "bound": (BOUNDED + SLUMP + "simul(periods=40, lmmcp);", None),
    "kink": (KINKED + SLUMP + "simul(periods=40);", None),
    "occbin by tags": (TAGGED + SURPRISES + "occbin_solver(simul_periods=20);", None),
    "occbin by condition": (BOUNDED + SURPRISES + "occbin_solver(simul_periods=20);", None),
    "tags under lmmcp": (TAGGED + SLUMP + "simul(periods=40, lmmcp);", None),
    "other paths": (
        BOUNDED.replace("g = 0", "g = 2.5")
        + SLUMP.replace("-0.03", "0.001")
        + "simul(periods=40, lmmcp, all_paths, window=6);",
        lambda step: pd.concat([step.paths, step.alternatives[0]]),
    ),
    "global": (
        SAVER + "shocks; var e; stderr 0.15; end;"
        "grids; y = rouwenhorst(3); a = clustered(0, 20*{a}, 40); end; global_solver(refine=2);",
        spread,
    ),
    "global growth": (
        GROWTH + RISK + "grids; z = rouwenhorst(3); k = even(7*{k}, 14*{k}, 20); end; global_solver(refine=2);",
        spread,
    ),
    "households": (HOUSEHOLDS + "heterogeneity_solve(periods=60); heterogeneity_simulate(irf=8);", responses),
    "their transition": (
        HOUSEHOLDS + "heterogeneity_solve(periods=40); heterogeneity_simulate(nonlinear, irf=8);",
        responses,
    ),
}


def answer(last, case, seed):
    template, result = CASES[case]
    names = " ".join(re.findall(r"\bvar(?:\(.*?\))? ([\w ]+);", template.split("model")[0])).split()
    rewriting = Rewriting(names, seed)
    step = last(rewriting.file(template))
    binding = step.tables.get("binding") or step.tables.get("binding_frequency")
    values = rewriting.restored(result(step) if result else step.paths).to_numpy()
    return values, np.sort(binding.values, axis=1) if binding else np.zeros(0)


@pytest.mark.parametrize("case", CASES)
def test_the_answer_is_the_same(last, case):
    expected, binds = answer(last, case, None)
    for seed in range(3):
        found, found_binds = answer(last, case, seed)
        sizes = np.maximum(np.abs(expected).max(axis=0), 1e-6)
        assert np.abs((found - expected) / sizes).max() < 1e-6, seed
        assert found_binds == pytest.approx(binds, abs=1e-6)
