import math

import numpy as np
import pandas as pd
import pytest
import sympy

import modc
from helpers import GROWTH, ROOT
from modc.runtime.statistics import filters

STOCHASTIC_GROWTH = GROWTH + "shocks; var z; stderr 0.1; end;"
# z = exp(x) for a normal AR(1) process x, so the pruned solution of order n is the Taylor polynomial of exp in x.
LOGNORMAL = (
    "var z; varexo e; model; log(z) = 0.8*log(z(-1)) + e; end; initval; z = 1; end; shocks; var e; stderr 0.3; end;"
)
VARIANCE = 0.09 / (1 - 0.64)
TAYLOR_RULE = """
var y p; varexo e; parameters phi; phi = 1.5;
model; y = y(+1) - (phi*p - p(+1)) + e; p = 0.99*p(+1) + 0.1*y; end;
shocks; var e = 1; end;
"""


def taylor_terms(expression, point, order):
    """The coefficient of each product of the names in `point`."""
    scale, symbols = sympy.Symbol("scale"), list(point)
    moved = expression.subs({symbol: value + scale * symbol for symbol, value in point.items()}, simultaneous=True)
    polynomial = sum(moved.diff(scale, k).subs(scale, 0) / math.factorial(k) for k in range(order + 1))
    return {powers: float(value) for powers, value in sympy.Poly(sympy.expand(polynomial), *symbols).terms()}


@pytest.mark.parametrize("order", [1, 2, 3])
def test_growth_model_against_the_taylor_series_of_its_closed_form(last, order):
    rule = last(STOCHASTIC_GROWTH + f"stoch_simul(order={order}, irf=0);").decision_rules["k"]
    k, z = sympy.symbols("k z")
    for (in_k, in_z), value in taylor_terms(0.285 * z * k**0.3, {k: 0.285 ** (1 / 0.7), z: 1}, order).items():
        assert rule.get("*".join(["k(-1)"] * in_k + ["z"] * in_z) or "constant", 0) == pytest.approx(value, rel=1e-8)
    assert rule.get("(correction)", 0) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("order", [2, 3])
def test_risk_terms_against_the_closed_form_of_an_asset_price(last, order):
    """Burnside (1998): v is the sum of beta^n exp(b_n x + s^2 a_n)."""
    text = """
    var v x; varexo e; model; v = 0.9*exp(-2*x(+1))*(1 + v(+1)); x = 0.5*x(-1) + e; end;
    initval; v = 9; end; shocks; var e; stderr 0.02; end;
    """
    rule = last(text + f"stoch_simul(order={order}, irf=0);").decision_rules["v"]
    n = np.arange(1, 600)
    weight, b = 0.9**n, -2 * (1 - 0.5**n)
    a = 0.02**2 / 2 * np.cumsum((-2 * (1 - 0.5**n) / 0.5) ** 2)
    assert rule["(correction)"] == pytest.approx(weight @ a)
    assert rule["e"] == pytest.approx(weight @ (b * (1 + a * (order == 3))))
    assert rule["x(-1)*e"] == pytest.approx(0.5 * weight @ b**2)
    assert rule.get("e*e*e", 0) == pytest.approx(weight @ b**3 / 6 * (order == 3))


def test_a_long_lead_inside_a_nonlinear_term_keeps_its_risk(last):
    text = (
        "var x y; varexo e; model; x = e; y = exp(x(+1) + x(+3)); end; shocks; var e = 0.04; end; stoch_simul(irf=0);"
    )
    step = last(text)
    assert step.moments.loc["y", "mean"] == pytest.approx(1.04)
    assert list(step.moments.index) == list(step.steady_state.index) == list(step.decision_rules.columns) == ["x", "y"]


@pytest.mark.parametrize("order", [1, 2, 3])
def test_pruned_moments_against_hermite_polynomials(last, order):
    step = last(LOGNORMAL + f"stoch_simul(order={order}, pruning, irf=0, ar=3);")
    covariance = VARIANCE * 0.8 ** np.arange(4)
    parts = [(1 + (order == 3) * VARIANCE / 2) ** 2 * covariance, covariance**2 / 2, covariance**3 / 6]
    expected = sum(parts[:order])
    assert step.moments.loc["z", "mean"] == pytest.approx(1 + (order > 1) * VARIANCE / 2)
    assert step.moments.loc["z", "variance"] == pytest.approx(expected[0])
    assert list(step.autocorrelations.loc["z"]) == pytest.approx(expected[1:] / expected[0])


@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_pruned_simulation_is_the_polynomial(last, order, jit):
    step = last(LOGNORMAL + f"stoch_simul(order={order}, pruning, irf=0, periods=200);", jit=jit)
    x = np.convolve(step.shocks["e"], 0.8 ** np.arange(200))[:200]
    assert list(step.paths["z"]) == pytest.approx(sum(x**k / math.factorial(k) for k in range(order + 1)))
    assert step.solution.simulate(step.shocks).to_numpy() == pytest.approx(step.paths.to_numpy())


def test_simulated_moments_approach_the_theoretical_ones(run):
    text = (ROOT / "tests/dynare/moments.mod").read_text().partition("check;")[0]
    exact, simulated = run(
        text + "stoch_simul(order=3, pruning, irf=0); stoch_simul(order=3, periods=400000, nodecomposition);"
    ).steps
    assert simulated.moments["std"].to_numpy() == pytest.approx(exact.moments["std"].to_numpy(), rel=0.02)
    assert simulated.correlations.to_numpy() == pytest.approx(exact.correlations.to_numpy(), abs=0.01)
    assert simulated.autocorrelations.to_numpy() == pytest.approx(exact.autocorrelations.to_numpy(), abs=0.01)


@pytest.mark.parametrize(("option", "tolerance"), [("hp_filter=1600", 0.03), ("bandpass_filter=[6 32]", 0.15)])
def test_filtered_simulation_approaches_the_spectrum(run, option, tolerance):
    exact, simulated = run(
        LOGNORMAL + f"stoch_simul(order=1, irf=0, {option}); stoch_simul(order=1, periods=40000);"
    ).steps
    assert simulated.moments.loc["z", "variance"] == pytest.approx(exact.moments.loc["z", "variance"], rel=tolerance)
    assert simulated.variance_decomposition.loc["z", "e"] == pytest.approx(100, rel=1e-3)


def test_hodrick_prescott_filters_against_least_squares():
    series = np.random.default_rng(0).normal(size=(40, 2)).cumsum(axis=0)

    def cycle(data):
        second = np.diff(np.eye(len(data)), 2, axis=0)
        return data - np.linalg.solve(np.eye(len(data)) + 100 * second.T @ second, data)

    assert filters.hodrick_prescott(series, 100) == pytest.approx(cycle(series))
    so_far = np.array([cycle(series[:t])[-1] for t in range(5, 41)])
    assert filters.one_sided_hodrick_prescott(series, 100)[4:] == pytest.approx(so_far, abs=1e-3)


def test_generalised_responses_average_over_states(last):
    responses = last(LOGNORMAL + "stoch_simul(order=3, pruning, irf=3, replic=20000, drop=40);").irfs["e"]["z"]
    x = 0.3 * 0.8 ** np.arange(3)
    assert list(responses) == pytest.approx(x * (1 + VARIANCE / 2) + x**2 / 2 + x**3 / 6, rel=0.015)


def test_simulations_repeat_and_follow_the_seed(last):
    first, again, other = (
        last(LOGNORMAL + f"{seed}\nstoch_simul(periods=150, irf=0);").paths for seed in ("", "", "set_dynare_seed(7);")
    )
    assert first.equals(again)
    assert not first.equals(other)


def test_histval_starts_a_simulation(last):
    step = last(LOGNORMAL + "histval; z(0) = 2; end; stoch_simul(order=1, periods=120, loglinear);")
    assert step.paths.loc[1, "z"] == pytest.approx(0.8 * math.log(2) + step.shocks.loc[1, "e"])


def test_var_log_approximates_in_logarithms(last):
    step = last(LOGNORMAL.replace("var z", "var(log) z") + "stoch_simul(order=2, irf=0) z LOG_z;")
    assert step.solution.simulate(pd.DataFrame({"e": [1.0, 0]}))["z"].tolist() == pytest.approx([2.5, 1 + 0.8 + 0.32])
    assert step.moments.loc["LOG_z", "variance"] == pytest.approx(VARIANCE)


def test_explosion_is_said_and_gives_no_numbers(run):
    result = run(
        "var x; varexo e; model; x = 0.9*x(-1) + x(-1)^2 + e; end; shocks; var e = 1; end; stoch_simul(periods=500);"
    )
    assert not {"moments", "paths", "irfs/e"} & result.steps[0].tables.keys()
    assert "`pruning` prevents that" in result.warnings[0].message
    with pytest.raises(modc.SolveError, match="explodes"):
        result.steps[0].solution.simulate(pd.DataFrame({"e": [5.0] * 30}))


@pytest.mark.parametrize(
    ("equation", "response", "warning"),
    [
        ("x = max(-1, e)", 1, "ignores the kink of this `max`"),
        ("x = e ⟂ x > -1", 1, "its equation always holds"),
        ("x = e - 2 ⟂ x > -1", 0, "`x` always stays on it"),
    ],
)
def test_kinks_and_bounds_are_ignored_with_a_warning(run, equation, response, warning):
    result = run(f"var x; varexo e; model; {equation}; end; shocks; var e = 1; end; stoch_simul(order=1);")
    assert result.steps[0].irfs["e"].loc[1, "x"] == response
    assert warning in result.warnings[0].message


def test_check_warns_where_stoch_simul_fails_and_moves_nothing(run, failure):
    result = run(TAYLOR_RULE + "check;", parameters={"phi": 0.5})
    assert "indeterminate" in result.warnings[0].message
    assert "indeterminate" in failure(TAYLOR_RULE + "stoch_simul;", "--set", "phi=0.5", status=1)
    assert run(GROWTH + "check; simul(periods=9);").steps[-1].initial["k"] == 0.2


def test_variables_of_very_different_sizes(last):
    text = (
        "var big small; varexo e; model; log(big/1e9) = 0.5*log(big(-1)/1e9) + e; "
        "small*big = 0.5 + 0.5e9*small(+1); end;"
    )
    step = last(
        text + "steady_state_model; big = 1e9; small = 1e-9; end; shocks; var e = 1; end; stoch_simul(order=1);"
    )
    assert step.irfs["e"].loc[1, "small"] * 1e9 == pytest.approx(-4 / 3)


def test_a_stored_solution_simulates_the_same(run):
    step = run(LOGNORMAL + "stoch_simul(order=3, pruning);", out="out").steps[0]
    shocks = pd.DataFrame({"e": [0.1, -0.2, 0.3]}, index=[1, 2, 3])
    assert modc.load("out").steps[0].solution.simulate(shocks).equals(step.solution.simulate(shocks))
    with pytest.raises(modc.UsageError, match="not a shock"):
        step.solution.simulate(pd.DataFrame({"u": [1.0]}))


@pytest.mark.parametrize(
    ("text", "message", "status"),
    [
        (LOGNORMAL + "stoch_simul(order=4);", "up to order 3", 2),
        (LOGNORMAL + "stoch_simul(loglinear);", "needs `order=1`", 2),
        (LOGNORMAL + "stoch_simul(partial_information);", "`partial_information`", 2),
        (LOGNORMAL + "stoch_simul(hp_filter=1600, bandpass_filter);", "only one filter", 2),
        (LOGNORMAL + "stoch_simul(one_sided_hp_filter=1600);", "needs a simulation", 2),
        (LOGNORMAL + "stoch_simul(irf_shocks=(u));", "`u` is not declared", 2),
        (LOGNORMAL + "stoch_simul zz;", "`zz` is not declared", 2),
        (TAYLOR_RULE + "stoch_simul(loglinear);", "positive steady state", 1),
        (
            "var x; varexo e u; model; x = e + u; end; shocks; var e = 1; var u = 1; var e, u = 2; end; stoch_simul;",
            "semidefinite",
            2,
        ),
        ("var x; varexo e; model; x = 2*x(-1) + e; end; stoch_simul;", "no stable solution", 1),
        ("var x y; varexo e; model; x = 2*x(-1) + e; y = 2*y(+1); end; stoch_simul;", "rank condition", 1),
        ("var x y; varexo e; model; x + y = e; 2*x + 2*y = 2*e; end; stoch_simul;", "dependent", 1),
        ("var x y; varexo e; model; x = e; y = sqrt(x); end; stoch_simul;", "by x is not finite", 1),
    ],
)
def test_faults(failure, text, message, status):
    assert message in failure(text, status=status)
