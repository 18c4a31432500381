import itertools

import numpy as np
import pytest

import modc
from helpers import GROWTH, NEW_KEYNESIAN, path_commands

BOUNDS = {
    "i = 1.5*p + 0.2*y": "i > -0.008",
    "g = -0.3*y": "-0.003 < g < 0.005",
    "credit + 0.01": "lam > 0",
}
SHOCKS = "var e; periods 1 3 12 20; values -0.012 -0.008 0.025 -0.02; end;"
ZLB = """
var y p i shadow; varexo rn;
model;
  y = y(+1) - (i - p(+1) - rn); p = 0.99*p(+1) + 0.05*y; shadow = 1.5*p;
  [name='rule', relax='zlb'] i = shadow;
  [name='rule', bind='zlb'] i = -0.01;
end;
occbin_constraints; name 'zlb'; bind shadow < -0.01; relax shadow >= -0.01; end;
shocks; var rn; periods 1:4; values -0.03; end;
"""


def linear_model(constraints):
    equations = [
        f"{e} ⟂ {bound};" if k < constraints else "lam = 0;" if "credit" in e else f"{e};"
        for k, (e, bound) in enumerate(BOUNDS.items())
    ]
    return f"""
    var y p i g d credit lam; varexo e;
    model;
      y = 0.6*y(+1) + 0.3*y(-1) - 0.5*(i - p(+1)) + d + g - 0.1*lam;
      p = 0.9*p(+1) + 0.1*y; d = 0.7*d(-1) + e; credit = 0.5*credit(-1) + 0.4*y + lam;
      {" ".join(equations)}
    end;
    """


@pytest.mark.parametrize("constraints", [1, 2, 3])
@pytest.mark.parametrize(
    "experiment",
    [
        f"shocks; {SHOCKS} {path_commands(200)}",
        f"shocks(surprise); {SHOCKS} occbin_setup; occbin_solver(simul_periods=40);",
        "histval; d(0) = -0.03; y(0) = 0; credit(0) = 0; end;" + path_commands(200),
    ],
    ids=["foreseen", "surprises", "history"],
)
def test_occbin_equals_lmmcp_where_only_the_bounds_are_nonlinear(run, constraints, experiment):
    result = run(linear_model(constraints) + experiment, solver=["linear", "occbin", "lmmcp"])
    linear, piecewise, exact = result.steps
    assert exact.binding.any().sum() == constraints
    assert piecewise.paths.to_numpy() == pytest.approx(exact.paths.to_numpy(), abs=1e-8)
    assert piecewise.binding.equals(exact.binding)
    assert piecewise.linear_paths.equals(linear.paths)
    assert result.gaps.set_index("solver")["gap"]["linear"] > 1e-3


def test_a_constraint_that_binds_in_the_steady_state(run):
    text = """
    var b c lam y; varexo e;
    model; c = y + b - 1.01*b(-1); lam = 0.02 - c + c(+1); y = 0.8*y(-1) + e; -lam ⟂ b < 1; end;
    """
    piecewise, exact = run(
        text + "shocks(surprise); var e; periods 1; values 0.5; end; occbin_setup; occbin_solver;",
        solver="occbin,lmmcp",
    ).steps
    assert (piecewise.binding.loc[1, "b"], piecewise.binding.loc[100, "b"]) == (False, True)
    assert piecewise.paths.to_numpy() == pytest.approx(exact.paths.to_numpy(), abs=1e-8)


@pytest.mark.parametrize(
    "rule",
    ["i = max(floor_i, phi*p);", "i = -min(-phi*p, -floor_i);", "i = (floor_i + phi*p + abs(phi*p - floor_i))/2;"],
)
def test_kinks_are_constraints_too(run, rule):
    _, piecewise, exact = run(NEW_KEYNESIAN.replace("RULE", rule) + path_commands(30), solver="occbin,lmmcp").steps
    assert exact.paths.loc[1, "i"] == pytest.approx(-0.01)
    assert piecewise.paths.to_numpy() == pytest.approx(exact.paths.to_numpy(), abs=1e-10)


@pytest.mark.parametrize(
    "conditions",
    ["bind shadow < -0.01; relax shadow >= -0.01;", "bind shadow <= -0.01;", "bind i < -0.01; relax shadow > i;"],
)
def test_occbin_syntax_under_lmmcp(run, conditions):
    text = ZLB.replace("bind shadow < -0.01; relax shadow >= -0.01;", conditions)
    piecewise, exact = run(text + path_commands(30), solver="occbin,lmmcp").steps
    assert list(exact.binding["zlb"][:3]) == [True, True, False]
    assert piecewise.paths.to_numpy() == pytest.approx(exact.paths.to_numpy(), abs=1e-10)
    assert piecewise.regimes.loc[1].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("bind shadow < -0.01; relax shadow >= -0.01;", "bind y < -0.01;"),
        ("bind shadow < -0.01; relax shadow >= -0.01;", "bind shadow < -0.001;"),
        ("shadow = 1.5*p;", "[name='s', relax='zlb'] shadow = 1.5*p; [name='s', bind='zlb'] shadow = 2*p;"),
    ],
)
def test_regimes_that_are_no_complementarity_are_refused_under_lmmcp(failure, old, new):
    assert "do not form a complementarity" in failure(ZLB.replace(old, new) + path_commands(30), "--solver", "lmmcp")


def test_the_look_ahead_lengthens_for_a_late_and_long_spell(last):
    text = "var a b x; varexo e; model; a = 0.99*a(-1) + e; b = 0.99*b(-1) + 0.01*a; x = b + 0.5*x(+1) ⟂ x > -0.6; end;"
    text += "shocks(surprise); var e; periods 1; values -1; end;"
    step = last(text + "occbin_setup; occbin_solver(simul_periods=400, simul_check_ahead_periods=5);")
    expected, b = [2 * step.paths["b"].iloc[-1]], step.paths["b"].to_numpy()
    for value in b[-2::-1]:
        expected.insert(0, max(-0.6, value + 0.5 * expected[0]))
    assert list(step.paths["x"][:300]) == pytest.approx(expected[:300])
    assert 40 < step.regimes.loc[1, "x: from"] < 160 < step.regimes.loc[1, "x: until"]


def test_a_cycle_is_broken(last):
    """A problem with a unique solution, on which changing every regime at once goes round for ever."""

    def cycles(matrix, offset):
        free, seen = np.zeros(3, bool), set()
        while free.tobytes() not in seen:
            seen.add(free.tobytes())
            z = np.zeros(3)
            z[free] = np.linalg.solve(matrix[np.ix_(free, free)], -offset[free])
            wrong = np.where(free, z, matrix @ z + offset) < 0
            if not wrong.any():
                return False
            free = free ^ wrong
        return True

    rng = np.random.default_rng(0)
    draws = (
        (root @ root.T + 0.01 * np.eye(3) + 2 * (root - root.T), rng.normal(size=3))
        for root in (rng.normal(size=(3, 3)) for _ in itertools.count())
    )
    matrix, offset = next(draw for draw in draws if cycles(*draw))
    rows = [
        f"1 + ({offset[r] - 1})*e + " + " + ".join(f"({matrix[r, c]})*z{c}" for c in range(3)) + f" ⟂ z{r} > 0;"
        for r in range(3)
    ]
    text = f"var z0 z1 z2; varexo e; model; {' '.join(rows)} end; shocks(surprise); var e; periods 1; values 1; end;"
    z = last(text + "occbin_setup; occbin_solver(simul_periods=2);").paths.loc[1].to_numpy()
    assert z.any()
    assert np.minimum(z, matrix @ z + offset) == pytest.approx(0, abs=1e-10)


def test_a_failure_names_the_period_the_constraint_and_the_regimes(failure):
    text = """
    var x; varexo e;
    model; [name='x', relax='low'] x = e; [name='x', bind='low'] x = 1; end;
    occbin_constraints; name 'low'; bind x < -1; end;
    shocks(surprise); var e; periods 3; values -2; end; occbin_setup; occbin_solver;
    """
    error = failure(text, status=1)
    assert "fails in period 3, on the constraint 'low'" in error
    assert "'low' switched in no period\n  'low' switched in period 3" in error


def test_a_spell_without_end_is_said(failure):
    text = (
        "var a x; varexo e; model; a = a(-1) + e; x = a ⟂ x > -1; end; shocks(surprise); var e; periods 2; "
        "values -2; end;"
    )
    assert "does not return to the steady state's regime" in failure(text + "occbin_setup; occbin_solver;", status=1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("bind shadow < -0.01; relax shadow >= -0.01;", "bind shadow >= -0.01; relax shadow < -0.01;", "look swapped"),
        (
            "relax='zlb'] i = shadow;\n  [name='rule', bind=",
            "bind='zlb'] i = shadow;\n  [name='rule', relax=",
            "look swapped",
        ),
        ("bind='zlb'", "bind='zbl'", "no constraint 'zbl'"),
        ("[name='rule', bind='zlb'] i = -0.01;", "", "no version for the regime in which 'zlb' binds"),
        ("name='rule', bind", "bind", "needs a `name`"),
        ("bind shadow <", "bind shadow(-1) <", "current endogenous variables"),
        ("bind shadow < -0.01;", "bind shadow;", "not an inequality"),
        ("bind shadow < -0.01;", "", "no `bind` condition"),
    ],
)
def test_faults(failure, old, new, message):
    assert message in failure(ZLB.replace(old, new) + "occbin_setup; occbin_solver;")


def test_compiled_and_plain_loops_agree_on_a_random_simulation(run):
    text = linear_model(3) + "shocks; var e; stderr 0.006; end; stoch_simul(periods=400, irf=5, solver=occbin);"
    plain, compiled = (run(text, jit=jit).steps[0] for jit in ("never", "always"))
    assert compiled.paths.to_numpy() == pytest.approx(plain.paths.to_numpy(), abs=1e-13)
    assert compiled.regimes.equals(plain.regimes)
    assert plain.binding_frequency["i"] == (plain.paths["i"] < -0.008 + 1e-12).mean() > 0.05
    assert plain.moments.loc["i", "mean"] == pytest.approx(plain.paths["i"][100:].mean())


def test_extended_path_with_bounds_equals_occbin_on_random_shocks(run):
    text = (
        linear_model(3)
        + "shocks; var e; stderr 0.006; end; extended_path(periods=40, solver_periods=100, solver=(occbin, lmmcp));"
    )
    assert run(text).gaps["gap"].item() < 1e-8


def test_extended_path_reproduces_the_first_order_simulation(run):
    first_order, extended = run(
        linear_model(0) + "shocks; var e = 1; end; stoch_simul(irf=0); extended_path(periods=30);"
    ).steps
    assert extended.paths.to_numpy() == pytest.approx(
        first_order.solution.simulate(extended.shocks).to_numpy(), abs=1e-9
    )


def test_a_permanent_shock_is_linearised_where_it_ends(run):
    *_, linear, exact = run(
        GROWTH + "steady; endval; z = 1.001; end; steady;" + path_commands(50), solver="linear,lmmcp"
    ).steps
    assert linear.paths.to_numpy() == pytest.approx(exact.paths.to_numpy(), abs=1e-7)


def test_several_solvers_are_overlaid(cli):
    status, out, _ = cli("run", "zero_lower_bound.mod", "--solver", "linear", "--solver", "occbin,lmmcp")
    assert status == 0
    assert "Solvers compared: slump" in out
    assert "Largest gap" in out
    with pytest.raises(modc.UsageError, match="linear, occbin, lmmcp"):
        modc.run("zero_lower_bound.mod", solver="newtn")
