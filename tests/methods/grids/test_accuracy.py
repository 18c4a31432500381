"""Global solutions against closed forms and independent methods."""

import numpy as np
import pytest
from methods.grids.grid_models import GROWTH, SAVINGS

import modc
from modc.runtime.grids import chains
from modc.runtime.grids.interpolation import Axis, Space


@pytest.mark.parametrize(("interpolation", "order"), [("linear", 2), ("cubic", 4)])
def test_growth_converges_at_the_order_of_the_interpolation(last, interpolation, order):
    capital, errors, euler = np.linspace(0.12, 0.26, 200), [], []
    for n in (20, 40, 80):
        step = last(f"{GROWTH} global_solver(interpolation={interpolation}, tolf=1e-12);", parameters={"n": n})
        policy = step.policy[step.policy["k(-1)"].between(capital[0], capital[-1])]
        errors.append((policy.k - 0.285 * policy.z * policy["k(-1)"] ** 0.3).abs().mean())
        euler.append(step.euler_errors.loc["equation 1 'Euler'", "mean"])
    assert np.log2(errors[0] / errors[2]) / 2 == pytest.approx(order, abs=0.35)
    assert (euler[0] - euler[2]) / np.log10(4) == pytest.approx(order, abs=0.5)


@pytest.mark.parametrize(("method", "jit"), [("time_iteration", "never"), ("newton", "never"), ("auto", "always")])
def test_every_method_finds_the_same_policy(last, method, jit):
    found = last(f"{GROWTH} global_solver(method={method});", jit=jit).policy
    assert found.to_numpy() == pytest.approx(last(f"{GROWTH} global_solver;").policy.to_numpy(), abs=2e-8)


def test_moments_responses_and_regressions_of_the_growth_model(run):
    result = run(
        f"""{GROWTH} global_solver(interpolation=cubic, periods=30000);
        statistics;
          spread = std(log(k)); own = slope(log(k), log(k(-1)), log(z)); fit = r_squared(log(k), log(k(-1)), log(z));
          growth = variance(log(z/z(-1))); cycle = std(log(k), hp_filter=1600);
          drawn = std(log(k), hp_filter=1600, sample='simulation');
        end;"""
    )
    found, step = result.statistics, result.steps[-1]
    shock = 0.05**2 / (1 - 0.8**2)
    assert found["spread"] == pytest.approx(np.sqrt(shock * 1.24 / (0.91 * 0.76)), rel=1e-4)
    assert [found["own"], found["fit"], found["growth"]] == pytest.approx([0.3, 1, 0.4 * shock], rel=1e-4)
    assert found["drawn"] == pytest.approx(found["cycle"], rel=0.02)
    paths = step.paths
    assert list((paths.c + paths.k)[1:]) == pytest.approx(list((paths.z * paths.k.shift() ** 0.3)[1:]), abs=1e-8)
    response = step.irfs["e"].k / step.moments.loc["k", "mean"]
    assert list(response[:3]) == pytest.approx([0.05, 0.055, 0.0485], rel=0.04)
    assert response[1] == pytest.approx(np.expm1(0.05), rel=2e-3)
    assert result.warnings == ()


def endogenous_grid_points(assets, income, transition, beta=0.95, gross=1.03):
    cash = gross * assets + income[:, None]
    consumption = cash
    for _ in range(1500):
        chosen = (beta * gross * transition @ consumption**-2) ** -0.5
        consumption = cash - np.array([np.interp(w, c + assets, assets) for w, c in zip(cash, chosen, strict=True)])
    return consumption


def test_savings_with_a_limit_match_endogenous_grid_points(last):
    step, income, assets = last(SAVINGS), np.array([0.6, 1.2]), 12 * np.linspace(0, 1, 5000) ** 2
    expected = endogenous_grid_points(assets, income, np.array([[0.6, 0.4], [0.2, 0.8]]))
    for y, consumption in zip(income, expected, strict=True):
        assert list(step.solution(a=assets[:3000], y=y).c) == pytest.approx(list(consumption[:3000]), abs=3e-4)
    assert 0.01 < step.binding_frequency["limit"] == pytest.approx(step.binding.mean()["limit"], rel=0.15)
    assert step.paths.a.min() == 0


def test_three_states_and_a_lagged_shock_are_exact_for_a_linear_model(last):
    text = """var a b c z p; varexo e u;
    model; a = 0.5*a(-1) + 0.1*c(-1) + z; b = 0.4*b(-1) + 0.2*a + u; c = 0.3*c(-1) + 0.1*z(-1);
      p = 0.9*p(+1) + b; z = 0.7*z(-1) + e; end;
    shocks; var e = 0.01; var u = 0.01; end;
    grids; z = tauchen(3, width=1.2); z = rouwenhorst(3); u = quadrature(2);
      a = even(-1, 1, 4); b = listed([-1, 0.1, 1]); c = clustered(-1, 1, 3, at='highest'); end;"""
    rules = last(text + "stoch_simul(order=1);").decision_rules.p
    solution = last(text + "global_solver;").solution
    point = {"a": 0.3, "b": -0.2, "c": 0.1, "u": 0.05, "z": 0.07, "z(-1)": 0.1}
    expected = sum(rules[f"{name}(-1)"] * point[name] for name in "abc") + 0.05 * rules["u"] + 0.1 * rules["z(-1)"]
    assert solution(**point).p[0] == pytest.approx(expected)


def test_expectations_of_nonlinear_expressions_without_any_state(last):
    text = """var z m inner; varexo e;
    model; z = 0.5*z(-1) + e; m = exp(z(+1)); inner = log(EXPECTATION(0)(exp(z(+1)))); end;
    shocks; var e; stderr 0.3; end; grids; z = rouwenhorst(5); end; global_solver;"""
    chain, policy = chains.rouwenhorst(5, 0.5, 0.3), last(text).policy
    assert list(policy.m) == pytest.approx(list(chain.transition @ np.exp(chain.values)))
    assert list(policy.inner) == pytest.approx(list(np.log(policy.m)))


def test_the_solvers_side_by_side(run):
    result = run(f"{GROWTH} stoch_simul(irf=10) c k;", solver="linear,lmmcp,global", parameters={"n": 100})
    exact, found = (step.irfs["e"].k for step in result.steps[1:])
    assert list(found) == pytest.approx(list(exact), rel=0.03)
    assert set(result.gaps.against) == {"global"}


def test_a_stored_solution_can_be_called_and_plotted(run):
    fresh = run(f"{GROWTH} global_solver;", out="stored").steps[-1].solution
    stored = modc.load("stored").steps[-1].solution
    assert stored(k=[0.15, 0.2], z=1).equals(fresh(k=[0.15, 0.2], z=1))
    assert stored.distribution.probability.sum() == pytest.approx(1)
    assert stored.plot("c", z=1).axes[0].lines[0].get_ydata()[-1] == pytest.approx(0.715 * 0.3**0.3, rel=1e-3)
    with pytest.warns(UserWarning, match="outside the grid"):
        stored(k=5)


@pytest.mark.parametrize(
    ("chain", "close"), [(chains.rouwenhorst(7, 0.9, 0.1), 1e-12), (chains.tauchen(61, 0.9, 0.1, 4.5), 0.02)]
)
def test_chains_have_the_moments_of_their_process(chain, close):
    mass, values = chain.stationary(), chain.values
    assert mass @ values**2 == pytest.approx(0.01 / 0.19, rel=close)
    assert mass @ (values * (chain.transition @ values)) == pytest.approx(0.009 / 0.19, rel=close)


def test_a_cubic_spline_and_its_slopes_are_exact_for_cubics():
    space = Space((Axis(np.array([0, 0.1, 0.5, 0.6, 1.0]), 3), Axis(np.array([0, 0.3, 1.0]))))
    (x, y), points = space.nodes(), np.random.default_rng(0).random((2, 20))
    value, by_x, by_y = (m @ space.coefficients((x**3 * y)[:, None])[:, 0] for m in space.matrices(points, True))
    x, y = points
    assert np.array([value, by_x, by_y]) == pytest.approx(np.array([x**3 * y, 3 * x**2 * y, x**3]))
