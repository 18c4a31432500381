import numpy as np
import pytest
from methods.grids.grid_models import GROWTH

import modc
from modc.runtime.grids.interpolation import Axis
from modc.runtime.grids.smolyak import SparseSpace, monomial_rule, node_count

SPARSE = GROWTH.split("grids")[0] + "global_solver(interpolation=smolyak, level=3, periods=20);"
# The share w of wealth in wealth plus consumption is known only with today's consumption.
IMPLICIT = (
    GROWTH.split("grids")[0]
    .replace("var c", "var w c")
    .replace("z = 1;", "z = 1; w = 0.2;")
    .replace("c + k = z*k(-1)^alpha;", "[state='w'] w = z*k(-1)^alpha - c/2; c/2 + k = w;")
)


def test_polynomials_and_their_slopes_are_exact():
    space = SparseSpace(tuple(Axis(np.array([k, 5.0])) for k in range(3)), 2)
    (x, y, z), points = space.nodes(), 2 + np.random.default_rng(0).random((3, 9))
    found = space.at(space.coefficients((x**4 + y**2 * z)[:, None]), points, True)
    x, y, z = points
    assert np.vstack(found) == pytest.approx(np.array([x**4 + y**2 * z, 4 * x**3, 2 * y * z, y**2]))
    assert (space.size, node_count(8, 2)) == (25, 145)


def test_the_monomial_rule_of_degree_five():
    (x, y, *_), weights = monomial_rule(6, 5)
    assert np.array([x**0, x**2, x**4, x**2 * y**2, x * y]) @ weights == pytest.approx([1, 1, 3, 1, 0])


def test_growth_on_a_sparse_grid(run):
    run(SPARSE, out="kept")
    step = modc.load("kept").steps[-1]
    assert step.solution(k=0.18, z=1.1).k[0] == pytest.approx(0.285 * 1.1 * 0.18**0.3, rel=1e-3)
    assert step.moments.loc["z", "mean"] == pytest.approx(np.exp(0.05**2 / 0.72), rel=1e-4)
    assert step.irfs["e"].z[1] == pytest.approx(np.expm1(0.05), rel=0.01)
    assert list(np.log(step.paths.z / step.paths.z.shift() ** 0.8)[1:]) == pytest.approx(list(step.shocks.e[1:]))


def test_an_implicit_state_gives_the_closed_form(last):
    step = last(IMPLICIT + "grids; z = 5; w = even(0.2, 0.6, 30); end; global_solver(periods=50);")
    assert list(step.policy.k) == pytest.approx(list(step.policy.w * 0.285 / 0.6425), rel=1e-6)
    paths = step.paths
    assert list((paths.c + paths.k)[1:]) == pytest.approx(list((paths.z * paths.k.shift() ** 0.3)[1:]), rel=1e-7)
    expected = last(GROWTH + "global_solver(interpolation=cubic);").moments.loc["k"]
    assert list(step.moments.loc["k"]) == pytest.approx(list(expected), rel=2e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GROWTH + "global_solver(interpolation=smolyak);", "no use for `rouwenhorst`"),
        (GROWTH + "global_solver(level=3);", "interpolation=smolyak"),
        (SPARSE.replace("c + k =", "c + k = e +"), "only in the equation of a process"),
        (IMPLICIT.replace("state='w'", "state='k'") + "global_solver;", "`k` is none"),
    ],
    ids=range(4),
)
def test_faults(failure, text, message):
    assert message in failure(text)
