import numpy as np
import pytest

from modc.runtime.jacobian import Jacobian


def random_jacobian(rng, height, width, periods, shifts=(-1, 0, 1)):
    count = 4 * height
    entries = rng.integers(height, size=count), rng.integers(width, size=count), rng.choice(shifts, count)
    diagonal = np.arange(width)
    return Jacobian(height, width, *entries, rng.normal(size=(count, periods))).plus(diagonal, diagonal, np.array(6.0))


def stacked(vector):
    return vector.ravel(order="F")


@pytest.mark.parametrize("periods", [1, 2, 30])
@pytest.mark.parametrize("shifts", [(-1, 0, 1), (-1, 0), (0, 1), (0,)])
def test_solution_matches_the_dense_one_without_the_sparse_fallback(periods, shifts, monkeypatch):
    monkeypatch.delattr(Jacobian, "_solve_sparse")
    monkeypatch.setattr("modc.runtime.elimination.CHUNK_NUMBERS", 500)
    rng = np.random.default_rng(periods)
    jacobian, right = random_jacobian(rng, 6, 6, periods, shifts), rng.normal(size=(6, periods))
    assert stacked(jacobian.solve(right)) == pytest.approx(np.linalg.solve(jacobian.sparse().toarray(), stacked(right)))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("shifts", [(-1, 0, 0, 0, 0, 0, 0, 1), (-1, 0, 0, 1)])
def test_taking_out_variables_changes_nothing(seed, shifts, monkeypatch):
    monkeypatch.delattr(Jacobian, "_solve_sparse")
    rng = np.random.default_rng(seed)
    jacobian, right = random_jacobian(rng, 30, 30, 300, shifts), rng.normal(size=(30, 300))
    assert np.abs(jacobian.sparse() @ stacked(jacobian.solve(right)) - stacked(right)).max() < 1e-10
    assert np.abs(jacobian.sparse() @ stacked(right) - stacked(jacobian.dot(right))).max() < 1e-10


def test_least_squares_matches_the_normal_equations():
    rng = np.random.default_rng(1)
    jacobian, right = random_jacobian(rng, 7, 5, 8), rng.normal(size=(7, 8))
    dense = jacobian.sparse().toarray()
    expected = np.linalg.solve(dense.T @ dense + 0.25 * np.eye(40), dense.T @ stacked(right))
    assert stacked(jacobian.least_squares(right, np.full((5, 8), 0.5))) == pytest.approx(expected)


def test_a_singular_block_in_a_regular_system():
    # x(t-1) + x(t+1) = r has no current term, yet is regular over an even number of periods.
    zero = np.zeros(2, int)
    jacobian = Jacobian(1, 1, zero, zero, np.array([-1, 1]), np.ones((2, 4)))
    assert jacobian.solve(np.array([[1.0, 2, 3, 4]])) == pytest.approx(np.array([[-2, 1, 4, 2]]))
    assert Jacobian(1, 1, zero, zero, np.array([-1, 1]), np.ones((2, 3))).solve(np.ones((1, 3))) is None
