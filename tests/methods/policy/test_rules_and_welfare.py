"""The best simple rule, welfare as a statistic, and the stochastic steady state, against closed forms."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import modc

RULE = """
var x pi i; varexo u; parameters phi; phi = 1.5;
model; x = x(+1) - (i - pi(+1)); pi = 0.99*pi(+1) + 0.5*x + u; i = phi*pi; end;
shocks; var u = 1; end;
osr_params phi;
"""
WEIGHTS = "optim_weights; pi 1; x 0.125; end;"
# pi = u/(1 + phi/2) and x = -phi pi, so the loss (1 + w phi^2)/(1 + phi/2)^2 is least at phi = 1/(2 w).
ENDOWMENT = """
var c a W; varexo e; parameters rho size; rho = 0.5; size = 0.05;
model; a = rho*a(-1) + e; c = exp(a); W = -1/c + 0.9*W(+1); end;
steady_state_model; a = 0; c = 1; W = -10; end;
shocks; var e; stderr size; end;
statistics;
  start = welfare(-1/c, discount=0.9);
  mean_value = unconditional_welfare(-1/c, discount=0.9);
end;
"""
VARIANCE = 0.05**2 / 0.75
LOSS = VARIANCE / 2 * (10 - 1 / (1 - 0.9 * 0.25))


def test_the_best_rule_is_the_closed_form(run):
    found, solved = run(RULE + WEIGHTS + "osr(starts=2) pi;").steps
    assert found.rule.loc["phi", "value"] == pytest.approx(4, 1e-5)
    assert found.table("objective").by_row()["best"] == pytest.approx(1 / 3)
    assert solved.moments.loc["pi", "variance"] == pytest.approx(1 / 9, 1e-5)
    assert not (found.warnings or found.notes)


@pytest.mark.parametrize(
    ("lines", "value", "note"),
    [
        (WEIGHTS + "osr_params_bounds; phi, 1.2, 3; end;", 3, "on its upper bound"),
        ("optim_weights; pi 1; x 2; end;", 1, "at the edge of determinacy"),
    ],
)
def test_the_result_says_what_holds_it(run, lines, value, note):
    found = run(RULE + lines + "osr;").steps[0]
    assert (found.rule.loc["phi", "value"], found.notes["phi"]) == (pytest.approx(value, 1e-3), note)


def test_a_rule_that_runs_away_gets_a_warning(run):
    assert "set `osr_params_bounds`" in run(RULE + "optim_weights; pi 1; end; osr(maxit=30);").warnings[0].message


def test_a_statistic_as_the_objective(run):
    text = "statistics; value = welfare(-pi^2 - x^2/8, discount=0.99); end; osr(objective=value, maximize, irf=0);"
    result = run(RULE + text)
    assert result.steps[0].rule.loc["phi", "value"] == pytest.approx(4, 1e-5)
    assert result.statistics["value"] == pytest.approx(-99 / 3)


def test_many_parameters(run):
    """Each y = (1 - a) u + a v has its least variance at a = var u/(var u + var v)."""
    each = "var y#; varexo v#; parameters a#; a# = 0.9; model; y# = (1 - a#)*u + a#*v#; end; shocks; var v# = #; end;"
    text = "varexo u;" + "".join(each.replace("#", k) for k in "12345")
    lines = """shocks; var u = 1; end; osr_params a1 a2 a3 a4 a5; osr_params_bounds; a5, 0.3, 1; end;
    optim_weights; y1 1; y2 10; y3 1; y4 0.1; y5 1; end; osr(irf=0);"""
    found = run(text + lines).steps[0]
    assert_allclose(found.rule["value"], [1 / 2, 1 / 3, 1 / 4, 1 / 5, 0.3], 1e-4)
    assert found.notes == {"a5": "on its lower bound"}


def test_the_python_call(write):
    model = modc.compile(write(RULE + "steady;"))
    assert model.optimal_rule({"phi": (1, 9)}, {"pi": 1, "x": 0.25}).rule["value"]["phi"] == pytest.approx(2, 1e-5)
    with pytest.raises(modc.UsageError, match="a lower and an upper bound"):
        model.optimal_rule({"phi": 1})


def test_a_sweep_draws_the_taylor_principle(write, cli):
    text = RULE.replace("phi*pi", "phi*pi + gap*x").replace("parameters phi;", "parameters phi gap; gap = 0;")
    write(text + "check; stoch_simul; statistics; region = determinacy(); spread = std(pi); end;")
    over = ("--over", "phi=0.5,0.99,1.1", "--over", "gap=0,1")
    assert cli("sweep", "model.mod", *over, "--until", "check", "--jobs", 1, "--out", "out")[0] == 0
    table = pd.read_csv("out/sweep.csv")
    assert list(table["region"]) == list(0.5 * (table["phi"] - 1) + 0.01 * table["gap"] < 0)
    assert "Heat maps" in Path("out/report.html").read_text(encoding="utf-8")


def test_welfare_at_second_order(run):
    result = run(ENDOWMENT + "stoch_simul(order=2, irf=0);")
    assert result.statistics["start"] == pytest.approx(-10 - LOSS, 1e-12)
    assert result.statistics["mean_value"] == pytest.approx(-10 - 5 * VARIANCE, 1e-12)
    assert result.steps[0].stochastic_steady_state["W"] == pytest.approx(-10 - LOSS, 1e-12)
    assert not result.warnings


def test_welfare_at_first_order_gets_a_warning(run):
    assert "rank policies wrongly" in run(ENDOWMENT + "stoch_simul(order=1, irf=0);").warnings[0].message


def test_the_cost_of_fluctuations(run):
    lines = """statistics; cost = consumption_equivalent(-1/c, c, discount=0.9, variant='calm'); end;
    variant calm; size = 0; end; stoch_simul(order=2, irf=0);"""
    assert run(ENDOWMENT + lines).statistics["cost"] == pytest.approx(100 * (10 / (10 + LOSS) - 1), 1e-9)


def test_welfare_along_a_path_and_on_a_grid_is_the_model_s_own_value(run):
    path = run(ENDOWMENT + "steady; shocks; var e; periods 2; values 0.3; end; simul(periods=60);")
    assert path.statistics["start"] == pytest.approx(path.steps[-1].paths["W"][1], 1e-10)
    grid = run(ENDOWMENT + "grids; a = rouwenhorst(9); end; global_solver(irf=0);")
    assert grid.statistics["start"] == pytest.approx(grid.steps[-1].solution(a=0)["W"][0], 1e-7)
    assert grid.statistics["mean_value"] == pytest.approx(grid.steps[-1].moments.loc["W", "mean"], 1e-7)


@pytest.mark.parametrize("options", ["order=2", "order=3", "order=3, pruning"])
def test_the_stochastic_steady_state_is_where_a_calm_simulation_ends(last, options):
    step = last(
        f"""var k; varexo e; model; k = 0.5*k(-1) + 0.2*k(-1)^2 + 0.3*k(+1)^2 + e; end;
        shocks; var e = 0.05; end; stoch_simul({options}, irf=0, nomoments);"""
    )
    end = step.solution.simulate(pd.DataFrame({"e": np.zeros(100)})).iloc[-1]
    assert end["k"] > 0.02
    assert_allclose(step.stochastic_steady_state, end, 1e-10)


@pytest.mark.parametrize(
    ("text", "message", "status"),
    [
        (RULE + "osr;", "needs `optim_weights`", 2),
        (RULE + "osr(objective=loss);", "no statistic `loss`", 2),
        (RULE + WEIGHTS + "phi = 0.5; osr;", "cannot start", 1),
        (RULE + "osr_params_bounds; phi, 3, 2; end;", "lower bound first", 2),
        (RULE + "optim_weights; u 1; end;", "an endogenous variable belongs here", 2),
        (RULE + "statistics; w = welfare(pi^2); end;", "needs `discount=...`", 2),
        (RULE + "statistics; w = welfare(pi^2, discount=1); end; stoch_simul;", "below 1", 2),
    ],
)
def test_faults(failure, text, message, status):
    assert message in failure(text, status=status)
