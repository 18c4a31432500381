"""Forecasts against closed forms, exact paths and sums of impulse responses."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

Z90, Z80 = 1.6448536269514722, 1.2815515655446004
TWO = """var y x; varexo e u; parameters rho; rho = 0.8;
model; x = rho*x(-1) + e; y = 1 + 0.5*y(-1) + x + u; end;
shocks; var e; stderr 0.3; var u; stderr 0.2; end;
"""
TAXED = """var c k; varexo e; varexo_det tax;
model; 1/c = 0.95/c(+1)*(0.3*k^(-0.7) + 0.9); c + k = exp(e - tax)*k(-1)^0.3 + 0.9*k(-1); end;
initval; c = 1; k = 2.6; end;
steady;
"""
HELD = "conditional_forecast_paths; var y; periods 1:2 4; values 3 (2*rho); end;"


def width(step, family, name):
    return step.table(f"{family}/upper").column(name) - step.table(f"{family}/mean").column(name)


def test_the_forecast_of_an_ar1(last):
    step = last(TWO + "varobs x; shocks; var x = 0.01; end; histval; x(0) = 1; y(0) = 2; end; stoch_simul; forecast;")
    variances = 0.09 * np.cumsum(0.64 ** np.arange(5))
    assert_allclose(step.table("forecast/mean").column("x"), 0.8 ** np.arange(1, 6))
    assert_allclose(width(step, "forecast", "x"), Z90 * np.sqrt(variances))
    assert_allclose(width(step, "measured_forecast", "x"), Z90 * np.sqrt(variances + 0.01))


def test_the_forecast_follows_the_last_solution(last):
    step = last(TWO + "histval; x(0) = 1; y(0) = 2; end; stoch_simul; rho = 0.1; forecast(periods=1);")
    assert step.table("forecast/mean").column("x") == pytest.approx([0.8])
    assert "before the change of rho" in step.warnings[0].message


@pytest.mark.parametrize(("options", "power"), [("order=1", 2), ("order=1, loglinear", 2), ("order=2", 3)])
def test_a_foreseen_path_is_right_to_the_order_of_the_solution(last, options, power):
    def error(size):
        text = f"{TAXED} shocks; var tax; periods 3:4 9; values {size} {-size}; end;"
        step = last(f"{text} stoch_simul({options}, irf=0, nomoments); forecast(periods=6);")
        mean, exact = step.table("forecast/mean").values, last(f"{text} simul(periods=150);").paths.to_numpy()[:6]
        return np.abs((np.exp(mean) if step.in_logs else mean) - exact).max()

    assert error(0.02) / error(0.01) == pytest.approx(2**power, rel=0.05)


def test_a_conditional_forecast_offsets_the_other_shocks(last):
    step = last(TWO + HELD + "conditional_forecast(controlled_varexo=(u), periods=5);")
    x_variances = 0.09 * np.cumsum(0.64 ** np.arange(5))
    assert_allclose(step.table("forecast/mean").column("y"), [3, 3, 2.5, 1.6, 1.8])
    assert_allclose(step.table("controlled_shocks/mean").column("u"), [1, 0.5, 0, -0.65])
    assert_allclose(width(step, "forecast", "y"), Z80 * np.sqrt(x_variances) * [0, 0, 1, 0, 1], atol=1e-12)
    assert_allclose(width(step, "controlled_shocks", "u")[:3], Z80 * np.sqrt(x_variances[:3]) * [1, 1, 0])
    assert_allclose(width(step, "unconditional_forecast", "y")[:2], Z80 * 0.3 * np.sqrt([1, 1 + 1.3**2]))


def test_the_report_names_the_conditions(write, cli, tmp_path):
    write(TWO + HELD + "forecast; conditional_forecast(controlled_varexo=u); plot_conditional_forecast(periods=3) y;")
    status, printed, _ = cli("run", "model.mod", "--out", "out")
    assert status == 0
    assert "y set by u; 40 periods, bands of 80%" in printed
    assert "unconditional band" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "cause", "status"),
    [
        ("forecast(conf_sig=90);", "between 0 and 1", 2),
        ("conditional_forecast(controlled_varexo=u);", "needs a `conditional_forecast_paths`", 2),
        (HELD + "conditional_forecast(controlled_varexo=(e, u));", "a shock of their own each", 2),
        (HELD + "conditional_forecast(controlled_varexo=x);", "`x` in `controlled_varexo` is not a `varexo`", 2),
        (HELD + "conditional_forecast(controlled_varexo=u, periods=3);", "ends in period 3", 2),
        (HELD + "conditional_forecast(controlled_varexo=u, parameter_set=prior_mean);", "parameter_set=prior_mean", 2),
        (HELD.replace("var y", "var x") + "conditional_forecast(controlled_varexo=u);", "u cannot set x", 1),
        (HELD.replace("values 3", "values"), "1 value for 2", 2),
        ("plot_conditional_forecast y;", "needs a `conditional_forecast`", 2),
    ],
)
def test_what_is_wrong_is_named_at_its_line(failure, text, cause, status):
    message = failure(TWO + text, status=status)
    assert cause in message
    assert "model.mod:4:" in message
