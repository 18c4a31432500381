import numpy as np
import pytest

import modc
from helpers import GROWTH, NEW_KEYNESIAN, path_commands

CAPITAL = 0.285 ** (1 / 0.7)
BOUNDED = NEW_KEYNESIAN.replace("RULE", "[name='floor'] i = phi*p ⟂ i > floor_i;")


def capital_path(start, productivity):
    path = [start]
    for z in productivity:
        path.append(0.285 * z * path[-1] ** 0.3)
    return path[1:]


@pytest.mark.parametrize("jit", ["never", "always"])
@pytest.mark.parametrize(
    ("experiment", "start", "productivity"),
    [
        ("shocks; var z; periods 1; values 1.2; end;", CAPITAL, [1.2] + [1] * 9),
        ("shocks; var z; periods 3:4, 6; values 0.8, (1 + alpha); end;", CAPITAL, [1, 1, 0.8, 0.8, 1, 1.3, 1, 1]),
        ("endval; z = 1.5; end; steady;", CAPITAL, [1.5] * 10),
        ("endval; z = 2; end; steady; mshocks; var z; periods 2; values 0.9; end;", CAPITAL, [2, 1.8, 2, 2]),
        ("histval; k(0) = k/100; end;", CAPITAL / 100, [1] * 10),
    ],
)
def test_growth_model_against_its_closed_form(last, experiment, start, productivity, jit):
    step = last(GROWTH + "steady;" + experiment + path_commands(60), jit=jit)
    assert list(step.paths.index) == list(range(1, 61))
    assert list(step.paths.loc[: len(productivity), "k"]) == pytest.approx(capital_path(start, productivity), rel=1e-10)
    assert step.initial["k"] == pytest.approx(start)


def test_homotopy_takes_over_where_newton_runs_out(last):
    text = GROWTH + "steady; shocks; var z; periods 1:3; values 50; end;"
    step = last(text + path_commands(60, "maxit=5"))
    assert "homotopy" in step.summary
    assert list(step.paths.loc[:4, "k"]) == pytest.approx(capital_path(CAPITAL, [50, 50, 50, 1]), rel=1e-7)
    with pytest.raises(modc.SolveError, match="no path found"):
        last(text + path_commands(60, "maxit=5, no_homotopy"))


@pytest.mark.parametrize(
    ("equation", "rest", "expected"),
    [
        ("x^3 = 1 + e", "initval; x = 1; end; shocks; var e; periods 2; values 7; end;", [1, 2, 1]),
        ("x = 0.5*x(-1) + e", "shocks; var e; periods 2; values 1; end;", [0, 1, 0.5, 0.25]),
        ("log(x/x(-1)) = 5 + e", "initval; x = 1; end;", np.exp([5, 10, 15, 20])),
        ("x = 0.5*x(+1) + e", "shocks; var e; periods 3; values 1; end;", [0.25, 0.5, 1, 0]),
        ("x = x(-1) + 10*x(+1) + e", "initval; x = 1; end; endval; x = 2; end;", [21]),
        ("x = x(-1) + x(-3) + e", "histval; x(0) = 1; x(-1) = 10; x(-2) = 100; end;", [101, 111, 112, 213]),
        ("x = x(+3) + e", "endval; x = 5; end; shocks; var e; periods 4; values 1; end;", [6, 5, 5, 6]),
        ("x = e(-2) + 10*e(+2)", "shocks; var e; periods 3; values 1; end;", [10, 0, 0, 0, 1]),
        ("x = e(-2) + 10*e(+2)", "initval; e = 1; end; endval; e = 2; end;", [21, 21, 22]),
        ("x = e(-2)", "histval; e(0) = 1; e(-1) = 2; end;", [2, 1, 0]),
        (
            "x = STEADY_STATE(x(-1)^2)/8 + e",
            "endval; e = 1.5; end; steady; shocks; var e; periods 1; values 0; end;",
            [0.5, 2],
        ),
    ],
    ids=[
        "static",
        "backward",
        "growing",
        "forward",
        "one period",
        "lags",
        "leads",
        "dated shocks",
        "ends",
        "history",
        "steady",
    ],
)
def test_small_models_against_hand_calculation(last, equation, rest, expected):
    paths = last(f"var x; varexo e; model; {equation}; end; {rest} simul(periods={len(expected)});").paths
    assert list(paths.columns) == ["x"]
    assert list(paths["x"]) == pytest.approx(expected, rel=1e-10, abs=1e-12)


def test_lower_bound_against_backward_induction(last):
    step = last(BOUNDED + path_commands(20, "lmmcp"))
    y = p = 0
    for period in (4, 3, 2, 1):
        free = (y + p - 0.03 - 1.5 * 0.99 * p) / (1 + 1.5 * 0.05)
        rate = max(-0.01, 1.5 * (0.99 * p + 0.05 * free))
        y = y - rate + p - 0.03
        p = 0.99 * p + 0.05 * y
        assert list(step.paths.loc[period]) == pytest.approx([y, p, rate], abs=1e-12)
        assert step.binding.loc[period, "floor"] == (rate == -0.01)


def test_upper_and_lower_bound_follow_the_sign_convention(last):
    text = "var x; varexo e; model; x = e ⟂ -1 < x < 1; end; shocks; var e; periods 1 2 3; values -2 0.5 2; end;"
    assert list(last(text + path_commands(3, "lmmcp")).paths["x"]) == [-1, 0.5, 1]


@pytest.mark.parametrize("shock", [0.5, -0.5])
def test_steady_state_on_the_kink(last, shock):
    text = f"""
    var x lam; varexo e;
    model; x = 0.5*x(-1) + 0.2*x(+1) + lam + e; x ⟂ lam >= 0; end;
    steady; shocks; var e; periods 1; values {shock}; end;
    """
    step = last(text + path_commands(80, "lmmcp"))
    root = (1 - np.sqrt(0.6)) / 0.4
    assert list(step.paths.loc[1]) == pytest.approx([max(shock, 0) / (1 - 0.2 * root), max(-shock, 0)])
    assert step.paths.min().min() >= -1e-12
    assert step.binding["lam"].sum() == (shock < 0)


def test_without_lmmcp_the_bound_is_not_imposed_and_that_is_said(run):
    result = run(BOUNDED + path_commands(20))
    assert result.steps[-1].paths["i"].min() < -0.01
    assert "`i` passes its bound in periods 1-2" in result.warnings[0].message


def test_options_and_shocks_carry_over_until_overwritten(run):
    again = "shocks; var rn; periods 6; values 0.01; end; perfect_foresight_setup; perfect_foresight_solver;"
    steps = run(
        BOUNDED + path_commands(20, "lmmcp, label='a'") + again + again.replace("shocks", "shocks(overwrite)")
    ).steps
    assert [step.shocks["rn"].sum() for step in steps[1:]] == pytest.approx([-0.12, -0.11, 0.01])
    assert [(step.label, "LMMCP" in step.summary) for step in steps[1:]] == [("a", True), ("", True), ("", True)]


def test_a_path_that_is_not_unique_is_refused(failure):
    text = (
        "var x y; varexo e; model; x = 0.5*x(-1) + e; x(+1) + y(+1) = x; end; shocks; var e; periods 1; values 1; end;"
    )
    assert "undetermined: y in period 1" in failure(text + path_commands(5), status=1)


def test_failure_gives_period_and_equation(failure):
    text = "var x; varexo e; model; [name='root'] x^2 = 1 + e; end; initval; x = 1; end;"
    error = failure(text + "shocks; var e; periods 3; values -2; end; simul(periods=5);", status=1)
    assert "period 3 of equation 1 'root'" in error
    assert "It can be solved for 5" in error or "It can be solved for 49" in error


@pytest.mark.parametrize(
    ("commands", "message"),
    [
        ("perfect_foresight_solver;", "needs `perfect_foresight_setup"),
        ("perfect_foresight_setup;", "needs the number of periods"),
        ("simul(periods=0);", "above zero"),
        ("simul(periods=1e12);", "GB of memory"),
        ("simul(periods=5, lmcp);", "Did you mean `lmmcp`?"),
        ("simul(periods=5, datafile=values.csv);", "there is no file values.csv"),
        ("shocks; var z; periods 9; values 1; end; simul(periods=5);", "after the last simulated period"),
        ("shocks; var z; periods 1 2; values 1; end;", "1 value for 2"),
        ("shocks; var k; periods 1; values 1; end;", "`k` is an endogenous variable"),
        ("shocks; var z; values 1; end;", "incomplete or out of order"),
        ("histval; k(0) = 1; end; endval; z = 2; end; simul(periods=5);", "cannot be used together"),
        ("initval(all_values_required); k = 1; end;", "no value to c, z"),
    ],
)
def test_faults(failure, commands, message):
    assert message in failure(GROWTH + commands)
