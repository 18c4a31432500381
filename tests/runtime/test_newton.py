import itertools

import numpy as np
import pytest

from modc.runtime import complementarity, homotopy, newton
from modc.runtime.complementarity import Bounds
from modc.runtime.jacobian import Jacobian
from modc.runtime.newton import Settings
from modc.runtime.problem import Problem


def dense_problem(residuals, jacobian, bounds=None):
    def entries(column):
        matrix = np.atleast_2d(jacobian(column[:, 0]))
        rows, columns = np.indices(matrix.shape).reshape(2, -1)
        return Jacobian(*matrix.shape, rows, columns, 0 * rows, matrix.reshape(-1, 1))

    return Problem(lambda column: residuals(column[:, 0])[:, None], entries, bounds or Bounds.none())


def by_enumeration(matrix, offset, lower, upper):
    for states in itertools.product((-1, 0, 1), repeat=len(offset)):
        states = np.array(states)
        free, x = states == 0, np.where(states < 0, lower, np.where(states > 0, upper, 0.0))
        if np.isfinite(x).all():
            x[free] = np.linalg.solve(matrix[np.ix_(free, free)], -(matrix @ x + offset)[free])
            if (x >= lower).all() and (x <= upper).all() and ((matrix @ x + offset) * states <= 0).all():
                yield x


@pytest.mark.parametrize("method", ["semismooth", "descent", "levenberg-marquardt"])
@pytest.mark.parametrize("seed", range(20))
def test_linear_complementarity_against_enumeration(seed, method, monkeypatch):
    rng = np.random.default_rng(seed)
    root, skew = rng.normal(size=(2, 5, 5))
    matrix, offset = root @ root.T + skew - skew.T + 0.1 * np.eye(5), 3 * rng.normal(size=5)
    lower, upper = rng.choice([-np.inf, -0.5, 0], 5), rng.choice([np.inf, 0.3, 1], 5)
    problem = dense_problem(
        lambda x: matrix @ x + offset, lambda _: matrix, Bounds(np.arange(5), np.arange(5), lower, upper)
    )
    if method == "levenberg-marquardt":
        monkeypatch.setattr(newton._Search, "newton_direction", lambda *_: None)
    outcome = newton.solve(problem, np.zeros((5, 1)), Settings(patience=5 * (method == "semismooth")))
    (expected,) = by_enumeration(matrix, offset, lower, upper)
    assert outcome.precise
    assert outcome.values[:, 0] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("form", [complementarity.median, complementarity.fischer_burmeister, complementarity.gap])
def test_reformulations_against_finite_differences(form):
    bounds = Bounds(np.arange(3), np.arange(3), np.array([0, -np.inf, -1]), np.array([np.inf, 1, 1]))
    x, f = np.random.default_rng(0).normal(size=(2, 3, 50))
    here = form(bounds, x, f)
    assert (form(bounds, x + 1e-7, f).residuals - here.residuals) / 1e-7 == pytest.approx(here.by_variable, abs=1e-5)
    assert (form(bounds, x, f + 1e-7).residuals - here.residuals) / 1e-7 == pytest.approx(here.by_equation, abs=1e-5)


def test_recovers_when_full_steps_diverge():
    outcome = newton.solve(dense_problem(np.arctan, lambda x: 1 / (1 + x * x)), np.array([[3.0]]), Settings())
    assert outcome.converged
    assert outcome.values == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("residual", [lambda x: x * np.nan, lambda x: x * x + 1])
def test_nan_and_a_local_minimum_are_not_convergence(residual):
    assert not newton.solve(dense_problem(residual, lambda x: 2 * x), np.array([[1.0]]), Settings()).converged


def test_nan_on_the_bound_is_not_convergence():
    bounds = Bounds(np.array([0]), np.array([0]), np.zeros(1), np.array([np.inf]))
    assert not newton.solve(dense_problem(lambda x: x * np.nan, np.exp, bounds), np.zeros((1, 1)), Settings()).converged


def test_a_small_residual_of_a_flat_equation_is_not_convergence():
    problem = dense_problem(lambda x: x**-3.0 - 1e-9, lambda x: -3 * x**-4.0)
    assert newton.solve(problem, np.array([[500.0]]), Settings()).values == pytest.approx(1000, rel=1e-5)


def test_homotopy_reports_how_far_it_came():
    outcome, share, _, turns = homotopy.follow(
        lambda s: dense_problem(lambda x: x * x - 1 + 2.5 * s, lambda x: 2 * x), np.ones((1, 1)), Settings()
    )
    assert not outcome.converged
    assert share == pytest.approx(0.4, abs=0.01)
    assert turns
