import json
from pathlib import Path

import numpy as np
import pytest

import modc
from helpers import ROOT
from modc.runtime.sequence.system import Coupled, Derivatives

PEER = json.loads(Path(__file__).with_name("krusell_smith.json").read_text())
# Households alone, with prices that shocks set.
PARTIAL = """
heterogeneity_dimension hh;
var(heterogeneity=hh) c b; varexo(heterogeneity=hh) z;
var r C spread; varexo d t; parameters bet; bet = 0.9;
model(heterogeneity=hh);
  1/c = bet*(1 + r)/c(+1) _|_ b >= 0;
  c + b = (1 + r(-1))*b(-1) + z + t;
end;
model; r = 0.04 + d; C = SUM(c); spread = sum(log(c)^2*(1 + r)); end;
initval; r = 0.04; end;
grids; z = markov([0.5, 1.5], [0.8, 0.2], [0.2, 0.8]); b = clustered(0, 30, 60); end;
"""


def test_krusell_smith_agrees_with_the_sequence_jacobian_package(write):
    text = (ROOT / "modfiles/examples/krusell_smith.mod").read_text()
    text = text.replace("truncation_horizon=300", f"truncation_horizon={PEER['periods']}").replace("irf=40", "irf=70")
    run, dates = modc.run(write(text), parameters={"nodes": PEER["nodes"]}), PEER["dates"]
    steady, jacobians, linear, exact = run.steps
    assert "endogenous grid points" in steady.summary
    assert steady.steady_state[["beta", "C"]].to_dict() == pytest.approx(PEER["steady_state"], abs=1e-7)
    for name, expected in PEER["jacobians"].items():
        assert jacobians.matrices[name].to_numpy()[np.ix_(dates, dates)] == pytest.approx(np.array(expected), abs=1e-4)
    for name in "KCr":
        assert list(linear.irfs["eps"][name].iloc[dates]) == pytest.approx(PEER["linear"][name], abs=1e-5)
        assert list((exact.paths[name] - exact.steady_state[name]).iloc[dates]) == pytest.approx(
            PEER["nonlinear"][name], abs=1e-6
        )
    assert run.statistics["mpc"] == pytest.approx(jacobians.matrices["SUM(c) by transfer"].loc[1, 1], abs=1e-4)
    assert list(linear.channels["SUM(c) to eps"].sum(axis=1)) == pytest.approx(list(linear.irfs["eps"].C))
    assert run.warnings == ()


# A habit is a second state.
HABIT = (
    PARTIAL.replace("c b;", "c b h;")
    .replace("1/c = bet*(1 + r)/c(+1)", "h = 0.5*h(-1) + 0.5*c; h(-1)^0.2/c = bet*(1 + r)*h^0.2/c(+1)")
    .replace("b = clustered(0, 30, 60);", "b = clustered(0, 12, 30); h = even(0.3, 3, 6);")
)


@pytest.mark.parametrize(
    ("text", "method"),
    [(PARTIAL, ""), (PARTIAL, "(no_endogenous_grid)"), (HABIT, "(no_endogenous_grid)")],
    ids=["endogenous grid", "time iteration", "two states"],
)
def test_fake_news_agrees_with_brute_force(run, text, method):
    def response(size, option):
        return f"shocks(overwrite); var d; periods 6; values {size}; end; heterogeneity_simulate{option};"

    commands = f"heterogeneity_compute_steady_state{method}; heterogeneity_solve(truncation_horizon=25);"
    steps = run(
        text + commands + response(1, "") + response(1e-5, "(nonlinear)") + response(-1e-5, "(nonlinear)")
    ).steps
    assert ("time iteration" in steps[0].summary) == bool(method)
    linear, brute = steps[2].paths - steps[2].steady_state, (steps[3].paths - steps[4].paths) / 2e-5
    assert linear.to_numpy() == pytest.approx(brute.to_numpy(), abs=1e-4)
    assert linear.C.abs().max() > 0.1


@pytest.mark.parametrize("text", [PARTIAL, HABIT], ids=["one state", "two states"])
def test_the_iterative_solver_of_large_grids_agrees_with_the_direct_one(last, monkeypatch, text):
    direct = last(text + "heterogeneity_compute_steady_state;")
    monkeypatch.setattr("modc.runtime.grids.node_systems.MOST_SOLVED_DIRECTLY", 0)
    monkeypatch.setattr("modc.runtime.households.population.MOST_FACTORED", 0)
    monkeypatch.delattr("modc.runtime.grids.node_systems.NodeSystem.factors")
    iterative = last(text + "heterogeneity_compute_steady_state;")
    assert iterative.policy.to_numpy() == pytest.approx(direct.policy.to_numpy(), abs=1e-10)
    assert iterative.distribution.to_numpy() == pytest.approx(direct.distribution.to_numpy(), abs=1e-11)


@pytest.mark.parametrize("most", [0, 2500], ids=["iterative", "direct"])
def test_a_state_that_never_moves_leaves_no_unique_distribution(failure, monkeypatch, most):
    monkeypatch.setattr("modc.runtime.grids.node_systems.MOST_SOLVED_DIRECTLY", most)
    monkeypatch.setattr("modc.runtime.households.population.MOST_FACTORED", most)
    text = HABIT.replace("h = 0.5*h(-1) + 0.5*c", "h = h(-1)") + "heterogeneity_compute_steady_state;"
    assert "no unique stationary distribution" in failure(text, status=1)


@pytest.mark.parametrize(("aversion", "guess", "beta"), [(1, 0.95, 0.98), (5, 0.9, 0.8)])
def test_a_far_guess_and_marginal_utilities_of_very_different_sizes(last, aversion, guess, beta):
    text = (ROOT / "modfiles/examples/krusell_smith.mod").read_text().replace("beta = 0.98;", f"beta = {guess};")
    text = text.replace("/c;", f"/c^{aversion};").replace("1/c =", f"1/c^{aversion} =")
    step = last(text, parameters={"nodes": 40}, until="heterogeneity_compute_steady_state")
    assert step.distribution @ step.policy.a == pytest.approx(0.11 / 0.035)
    assert beta < step.steady_state["beta"] < 1 / 1.01


def test_a_calibration_target_and_a_simulation(run):
    text = PARTIAL + "calibration; bet: C = 1.03; end; shocks; var t; stderr 0.01; end;"
    result = run(text + "heterogeneity_compute_steady_state; heterogeneity_simulate(periods=20000, irf=100);")
    steady, simulated = result.steps
    assert steady.distribution @ steady.policy.b == pytest.approx(0.03 / 0.04, rel=1e-5)
    assert simulated.moments.loc["C", "variance"] == pytest.approx((simulated.irfs["t"].C ** 2).sum(), rel=0.05)


def test_households_date_a_predetermined_aggregate_as_the_aggregates_do(last):
    early = PARTIAL.replace("model(heterogeneity=hh);", "predetermined_variables r; model(heterogeneity=hh);")
    early = early.replace("(1 + r)", "(1 + r(+1))").replace("r(-1)", "r").replace("model; r =", "model; r(+1) =")
    commands = "shocks; var d = 1e-4; end; heterogeneity_solve(truncation_horizon=20); heterogeneity_simulate(irf=5);"
    assert last(early + commands).irfs["d"].to_numpy() == pytest.approx(last(PARTIAL + commands).irfs["d"].to_numpy())


def test_mass_at_the_top_of_the_grid_is_warned_of(run):
    warnings = run(PARTIAL.replace("0, 30, 60", "0, 1, 60") + "heterogeneity_compute_steady_state;").warnings
    assert "held at the top of the grid of `b`" in warnings[0].message


def test_the_winding_number_tells_an_indeterminate_model(run):
    def warnings(weight):
        text = PARTIAL.replace("var r C", "var p r C").replace(
            "r = 0.04 + d;", f"r = 0.04 + d; p = {weight}*p(+1) + C;"
        )
        return [warning.message for warning in run(text + "heterogeneity_solve(truncation_horizon=30);").warnings]

    assert warnings(0.5) == []
    assert "many stable solutions" in warnings(1.1)[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("C = SUM(c)", "C = c", "write `SUM(c)`"),
        ("b = clustered(0, 30, 60);", "", "`b` has no grid"),
        ("c(+1)", "c(+2)", "reaches too far"),
        ("var(heterogeneity=hh) c b;", "var(heterogeneity=hh) c b x;", "2 equations for 3 variables"),
        ("model(heterogeneity=hh)", "model(heterogeneity=h)", "heterogeneity_dimension"),
        ("initval;", "steady; initval;", "does not take a model with households"),
        ("markov([0.5, 1.5], [0.8, 0.2], [0.2, 0.8])", "rouwenhorst(3)", "rho=..."),
    ],
)
def test_faults(failure, old, new, message):
    assert message in failure(PARTIAL.replace(old, new) + "heterogeneity_compute_steady_state;")


def test_households_leave_the_kink_at_zero_after_a_transfer_of_any_size(last):
    text = PARTIAL.replace("c b;", "c b s;").replace("1/c = bet*(1 + r)/c(+1) _|_ b >= 0;", "KINK")
    text = text.replace("KINK", "1 = bet*(1 + r + 0.1*(1 - s))*c/c(+1) _|_ b >= -1; 0 = b _|_ 0 <= s <= 1;")
    text = text.replace("*b(-1) + z", "*b(-1) + 0.1*min(b(-1), 0) + z")
    text = text.replace("clustered(0, 30, 60)", "joined(even(-1, 0, 30), clustered(0, 30, 60))")
    sizes = " ".join(f"{size:.4f}" for size in np.linspace(0.002, 0.4, 100))
    step = last(f"{text} heterogeneity_compute_steady_state(mpc=t, mpc_sizes=[{sizes}]);")
    assert step.distribution[step.policy.b.abs() < 1e-12].sum() > 0.01
    assert step.mpc.loc["SUM(c)"].between(0.1, 1).all()


@pytest.mark.parametrize(("today", "turns"), [(0.6, 0), (0.4, 1)])
def test_wealth_that_outlasts_the_horizon_does_not_wind(today, turns):
    """today + rho z/(1 - rho z) has its one root inside the unit circle if `today` is below about one half."""
    periods = 50
    lags = np.subtract.outer(np.arange(periods), np.arange(periods))
    jacobian = np.where(lags > 0, 0.975 ** np.abs(lags), 0.0)
    derivatives = Derivatives(np.zeros(2, int), np.arange(2), np.zeros(2, int), np.outer([today, 1], np.ones(periods)))
    assert Coupled(derivatives, 1, [1], [0], jacobian[None, None]).winding_number() == turns
