"""Where Dynare 5.3 does something other than its manual suggests. Its numbers are those in the table."""

import pytest

LINEAR = "var y x; varexo e; parameters a g; a = 0.5; g = 0;\nmodel; y = a*y(-1) + g + e; x = 0.5*x(+1) + y; end;\n"
GROWTH = """var k c; varexo z; parameters a b; a = 0.3; b = 0.95;
model; c + k = z*k(-1)^a + 0.5*k(-1); 1/c = b*(a*z(+1)*k^(a - 1) + 0.5)/c(+1); end;
initval; k = 0.4; c = 0.5; z = 1; end;
"""
FOLLOWED = {
    "setup drops the closed form's parameters": (
        LINEAR + "steady_state_model; y = 4; g = y*(1 - a); x = 8; end; steady; a = 0.8;\n"
        "shocks; var e; periods 1; values 0.1; end; simul(periods=20);",
        ("y", 1, 5.3),
    ),
    "differenced leads end without a slope": (
        GROWTH.replace("model;", "model(differentiate_forward_vars);")
        + "steady; endval; z = 1.1; end; simul(periods=20);",
        ("k", 20, 0.478753),
    ),
    "histval leaves past expectations at zero": (
        LINEAR.replace("+ y;", "+ EXPECTATION(-1)(y);")
        + "initval; e = 1; end; steady; histval; y(0) = 1; end; simul(periods=10);",
        ("x", 1, 1.833334),
    ),
    "extended_path starts at initval": (
        GROWTH + "shocks; var z; periods 1:200; values 1; end;\noptions_.ep.innovation_distribution = 'calibrated';\n"
        "extended_path(periods=3);",
        ("k", 1, 0.408501),
    ),
    "a backward model is never linearised": (
        "var y; varexo e; model; y = y(-1)^0.5*exp(e); end; initval; y = 1; end;\n"
        "shocks; var e; periods 1; values 0.5; end; simul(periods=5, linear_approximation);",
        ("y", 1, 1.648721),
    ),
}


@pytest.mark.parametrize("case", FOLLOWED)
def test_followed(last, case):
    text, (name, period, value) = FOLLOWED[case]
    assert last(text).paths.loc[period, name] == pytest.approx(value, rel=2e-6)


def test_sample_autocorrelations_divide_by_n_minus_one(last):
    text = "var y; varexo e; model; y = 0.9*y(-1) + e; end; shocks; var e = 1e-20; end; histval; y(0) = 5; end;"
    step = last(text + "stoch_simul(order=1, irf=0, periods=20, drop=0, ar=1);")
    assert step.autocorrelations.loc["y", 1] == pytest.approx(0.939686, rel=1e-6)


@pytest.mark.parametrize(
    ("commands", "warning"),
    [
        ("initval; e = 1; end; steady; shocks; var e; stderr 1e-9; end; extended_path(periods=3);", "not rest at zero"),
        ("simul(periods=5, endogenous_terminal_period);", "solves all periods"),
        ("shocks; var e = 1; end; stoch_simul(order=1, periods=10);", "there are no moments"),
    ],
)
def test_not_followed(run, commands, warning):
    assert any(warning in found.message for found in run(LINEAR + commands).warnings)
