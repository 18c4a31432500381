"""Commitment and discretion against closed forms, and against direct optimisation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat
from scipy.optimize import lsq_linear

import modc

BETA, KAPPA, WEIGHT, RHO = 0.99, 0.1, 0.25, 0.5
THREE_EQUATIONS = """
var x pi i u; varexo e; parameters beta kappa weight rho;
beta = 0.99; kappa = 0.1; weight = 0.25; rho = 0.5;
model;
  [name='IS'] x = x(+1) - (i - pi(+1));
  [name='Phillips'] pi = beta*pi(+1) + kappa*x + u;
  u = rho*u(-1) + e;
end;
shocks; var e = 1; end;
planner_objective pi^2 + weight*x^2;
"""
PLANNER = "(instruments=(i), planner_discount=beta)"
GROWTH = """
var c k a; varexo e; parameters alpha beta; alpha = 0.3; beta = 0.95;
model; c + k = exp(a)*k(-1)^alpha; a = 0.5*a(-1) + e; end;
initval; k = 0.3; c = 0.3; end;
shocks; var e; stderr 0.1; end;
planner_objective log(c);
ramsey_model(instruments=(k), planner_discount=beta);
"""
CAPITAL = (0.3 * 0.95) ** (1 / 0.7)


def test_commitment_of_clarida_gali_and_gertler(run):
    result = run(f"{THREE_EQUATIONS} ramsey_policy{PLANNER};")
    a = WEIGHT / (WEIGHT * (1 + BETA) + KAPPA**2)
    delta = (1 - np.sqrt(1 - 4 * BETA * a * a)) / (2 * a * BETA)
    x = (
        np.convolve(delta ** np.arange(40), RHO ** np.arange(40))[:40]
        * -KAPPA
        * delta
        / (WEIGHT * (1 - delta * BETA * RHO))
    )
    step = result.steps[-1]
    assert_allclose(step.irfs["e"]["x"], x, atol=1e-12)
    assert_allclose(step.irfs["e"]["pi"], -WEIGHT / KAPPA * np.diff(x, prepend=0), atol=1e-12)
    variances = step.moments["variance"]
    assert step.welfare["unconditional"] == pytest.approx((variances["pi"] + WEIGHT * variances["x"]) / (1 - BETA))
    assert result.variables["MULT_2"].long_name == "multiplier of Phillips"


@pytest.mark.parametrize(
    "commands",
    [f"discretionary_policy{PLANNER};", f"discretionary_model{PLANNER}; stoch_simul; evaluate_planner_objective;"],
)
def test_discretion_of_clarida_gali_and_gertler(run, commands):
    steps, q = run(THREE_EQUATIONS + commands).steps, 1 / (KAPPA**2 + WEIGHT * (1 - BETA * RHO))
    assert_allclose(
        steps[0].irfs["e"][["x", "pi"]], np.outer(RHO ** np.arange(40), [-KAPPA * q, WEIGHT * q]), atol=1e-12
    )
    flow = WEIGHT * q * q * (WEIGHT + KAPPA**2)
    assert steps[-1].welfare["conditional"] == pytest.approx(flow * BETA / (1 - BETA) / (1 - BETA * RHO**2))


def test_without_expectations_discretion_is_commitment(last):
    """The instrument acts with a lag, and the objective has a product of it and a state."""
    model = """var y pi i; varexo e; model; y = 0.8*y(-1) - 0.3*(i(-1) - pi(-2)); pi = pi(-1) + 0.2*y(-1) + e; end;
    shocks; var e = 1; end; planner_objective pi^2 + y^2 + 0.1*(i - pi)^2;"""
    one, other = (
        last(f"{model} {kind}_policy(instruments=(i), planner_discount=0.9);") for kind in ("ramsey", "discretionary")
    )
    assert_allclose(one.irfs["e"], other.irfs["e"], atol=1e-9)
    assert_allclose(one.welfare, other.welfare)


@pytest.mark.parametrize("steady", ["", "steady_state_model; a = 0; c = k^alpha - k; end;", "file"])
def test_the_planner_of_brock_and_mirman(run, write, steady):
    if steady == "file":
        write(
            "function [ys, p, check] = model_steadystate(ys, exo, M_, o)\n"
            "p = M_.params; check = 0;\nys = [ys(2)^p(1) - ys(2); ys(2); 0];",
            "model_steadystate.m",
        )
    solved, valued = run(
        GROWTH + steady.replace("file", "") + "stoch_simul(order=3, irf=0, pruning); evaluate_planner_objective;"
    ).steps
    consumption = CAPITAL**0.3 - CAPITAL
    assert_allclose(solved.steady_state[["k", "MULT_1"]], [CAPITAL, -1 / consumption], 1e-9)
    assert solved.decision_rules.loc["k(-1)", "k"] == pytest.approx(0.3)
    assert_allclose(valued.welfare, np.log(consumption) / 0.05, 1e-9)  # log c is linear in the shocks


def slump(periods=60):
    """The example's output gap and inflation as linear functions of the rate's distance from the natural rate."""
    lead, same = np.eye(periods, k=1), np.eye(periods)
    system = np.block([[same - lead, -0.5 * lead], [-0.02 * same, same - 0.99 * lead]])
    return np.split(np.linalg.solve(system, np.vstack([-0.5 * same, 0 * same])), 2), 1 - 2.0 * (np.arange(periods) < 8)


@pytest.mark.parametrize("solver", ["lmmcp", "occbin"])
def test_the_later_exit_of_eggertsson_and_woodford(solver):
    (gap, inflation), natural = slump()
    weighted = np.vstack([np.sqrt(0.003) * gap, inflation]) * np.tile(0.99 ** (np.arange(60) / 2), 2)[:, None]
    direct = lsq_linear(weighted, weighted @ natural, (0, np.inf), method="bvls", tol=1e-14)
    result = modc.run("optimal_policy.mod", variant="commitment", solver=solver)
    assert_allclose(result.steps[-1].paths["i"][:40], direct.x[:40], atol=1e-6)
    assert result.statistics["loss"] == pytest.approx(2 * direct.cost)
    assert result.statistics["spell"] == (direct.x < 1e-9).sum() > 8


def test_discretion_leaves_the_bound_with_the_shock():
    (gap, _), natural = slump()
    paths = modc.run("optimal_policy.mod", variant="discretion").steps[-1].paths
    assert_allclose(paths["i"], np.maximum(natural, 0), atol=1e-10)
    assert_allclose(paths["x"], gap @ np.maximum(-natural, 0), atol=1e-10)


@pytest.mark.parametrize(
    "objective", ["pi^2 + weight*x^2", "-(pi^2 + weight*x^2)", "-weight*x^2 - exp(pi) + pi - pi^2/2"]
)
def test_a_bound_holds_for_a_loss_and_for_a_utility(last, objective):
    step = last(
        f"""{THREE_EQUATIONS} planner_objective {objective}; ramsey_model{PLANNER};
        ramsey_constraints; x > -0.01; x < 1; end; shocks; var e; periods 1; values 0.02; end;
        simul(periods=60, lmmcp);"""
    )
    assert_allclose(step.paths["x"][:3], -0.01)
    assert step.paths["x"].max() < 1e-9


def test_the_structures_have_dynare_s_fields(write, cli):
    write(
        f"{THREE_EQUATIONS} ramsey_model{PLANNER}; stoch_simul; value = evaluate_planner_objective(M_, options_, oo_);"
    )
    assert cli("run", "model.mod", "--mat", "out.mat", "--no-report")[0] == 0
    saved = loadmat("out.mat", simplify_cells=True)
    assert list(saved["M_"]["endo_names"][int(saved["M_"]["orig_endo_nbr"]) :]) == ["MULT_1", "MULT_2", "MULT_3"]
    assert [(entry["type"], entry["eq_nbr"]) for entry in saved["M_"]["aux_vars"]] == [(6, 1), (6, 2), (6, 3)]
    assert saved["value"]["unconditional"] == pytest.approx(saved["oo_"]["var"].diagonal()[:2] @ [WEIGHT, 1] / 0.01)


def test_the_python_call_follows_the_discount_factor(write):
    model = modc.compile(write(GROWTH + "steady;")).with_parameters(beta=0.9)
    assert model.optimal_policy(irf=0).steady_state["k"] == pytest.approx(0.27 ** (1 / 0.7))
    with pytest.raises(modc.UsageError, match="from the file"):
        model.optimal_policy(planner_discount=0.5)


def test_the_export_is_an_ordinary_model(write, cli):
    write(GROWTH + "steady_state_model; a = 0; c = k^alpha - k; end; stoch_simul(order=1);")
    assert cli("export", "model.mod", "--out", "plain.mod")[0] == 0
    assert modc.run("plain.mod").steps[-1].steady_state["k"] == pytest.approx(CAPITAL)


def test_dependent_equations_leave_multipliers_undetermined(run):
    result = run(
        "var x y z; model; x = y(-1); y = x(-1); end; planner_objective z^2 + (x - y)^2; ramsey_model; steady;"
    )
    assert any("multipliers of equation 1" in warning.message for warning in result.warnings)


@pytest.mark.parametrize(
    ("text", "message", "status"),
    [
        (THREE_EQUATIONS + "ramsey_policy(instruments=(i, x));", "needs 1 instrument", 2),
        (THREE_EQUATIONS + "discretionary_policy;", "needs 1 instrument, and it has none", 2),
        (THREE_EQUATIONS + "model; i = 2*pi; end; ramsey_model;", "nothing to choose", 2),
        (THREE_EQUATIONS + "planner_objective pi(-1)^2; ramsey_model;", "no lead or lag", 2),
        (THREE_EQUATIONS + f"planner_objective pi^4; discretionary_policy{PLANNER};", "quadratic", 2),
        (THREE_EQUATIONS + f"planner_objective pi^2 + (x - 1)^2; discretionary_policy{PLANNER};", "x misses it", 1),
        (THREE_EQUATIONS + f"planner_objective u^2; discretionary_policy{PLANNER};", "does not determine i", 1),
        (THREE_EQUATIONS + "discretionary_policy(instruments=(i), maxit=2);", "does not settle", 1),
        (THREE_EQUATIONS + f"discretionary_policy{PLANNER}; simul(periods=9);", "`discretionary_model`", 2),
        (THREE_EQUATIONS + f"ramsey_model; discretionary_policy{PLANNER};", "each changes the model", 2),
        (THREE_EQUATIONS + "ramsey_model; evaluate_planner_objective;", "needs `stoch_simul`", 2),
        (THREE_EQUATIONS + "planner_objective pi; ramsey_constraints; i > 0; end; ramsey_model;", "`maximize`", 2),
        (GROWTH + "stoch_simul; alpha = 0.4; evaluate_planner_objective;", "`alpha` has changed", 2),
        (GROWTH.replace("ramsey", "discretionary"), "`k` is one", 2),
        (GROWTH + "steady_state_model; a = 0; k = 0.1; c = k^alpha - k; end; steady;", "no multipliers satisfy", 1),
    ],
)
def test_faults(failure, text, message, status):
    assert message in failure(text, status=status)


def test_steady_may_stand_before_the_planners_command(last):
    model = """var p x; varexo u; parameters b; b = 0.99; model; p = b*p(+1) + 0.1*x + u; end;
    shocks; var u = 1; end; planner_objective p^2 + 0.1*x^2;"""
    plain, early = (last(model + before + "ramsey_policy(planner_discount=b, order=1);") for before in ("", "steady;"))
    assert early.irfs["u"]["x"].tolist() == pytest.approx(plain.irfs["u"]["x"].tolist())
    assert early.irfs["u"]["x"].iloc[0] == pytest.approx(-early.irfs["u"]["p"].iloc[0])
