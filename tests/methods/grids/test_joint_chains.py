import pytest

VAR = """var x y p; varexo u v;
model; x = 0.7*x(-1) + 0.2*y(-1) + u; y = 0.5*y(-1) - 0.1*x(-1) + v; p = 0.9*p(+1) + x + y; end;
shocks; var u = 0.01; var v = 0.02; corr u, v = 0.5; end;"""
GIVEN = """var y p; varexo a b; model; y = a*b; p = y(+1); end;
grids; [a, b] = markov([1 2; 3 -1; 1 4], [0.5 0.5 0; 0 0.5 0.5; 0.5 0 0.5]); end; global_solver(periods=5);"""


@pytest.mark.parametrize("grids", ["", "grids; [x, y] = tauchen(9); end;"])
def test_a_var_with_correlated_shocks(last, grids):
    exact, found = last(VAR + "stoch_simul(order=1, irf=5);"), last(VAR + grids + "global_solver(irf=5);")
    assert found.covariance.to_numpy() == pytest.approx(exact.covariance.to_numpy(), rel=0.03)
    for shock in "uv":
        assert found.irfs[shock].to_numpy() == pytest.approx(exact.irfs[shock].to_numpy(), rel=0.01, abs=1e-3)


def test_a_given_chain_for_two_shocks(last):
    step = last(GIVEN)
    assert list(step.policy.p) == pytest.approx([-0.5, 0.5, 3])
    assert list(step.paths.y) == pytest.approx(list(step.shocks.a * step.shocks.b))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[1 2; 3 -1; 1 4]", "[1 3 1; 2 -1 4]", "a column for each of"),
        ("3 -1;", "3;", "differ in length"),
        ("end; global", "a = quadrature(3); end; global", "a second time"),
    ],
)
def test_faults(failure, old, new, message):
    assert message in failure(GIVEN.replace(old, new))
