import numpy as np
import pytest

from modc.runtime.grids.small_systems import solve_each


@pytest.mark.parametrize("count", [5, 500])
@pytest.mark.parametrize("size", [1, 3, 7])
def test_each_point_has_its_own_pivots_and_a_singular_one_spoils_no_other(size, count):
    rng = np.random.default_rng(size)
    matrices = rng.normal(size=(count, size, size)) * (rng.random((size, size)) < 0.4) + 8 * np.eye(size)
    matrices = np.array([rng.permutation(matrix) for matrix in matrices])
    matrices[0, 0], right = 0, rng.normal(size=(count, size, 2))
    with np.errstate(all="ignore"):
        found = solve_each(matrices.transpose(1, 2, 0), right.transpose(1, 2, 0)).transpose(2, 0, 1)
    assert not np.isfinite(found[0]).all()
    assert np.abs(found[1:] - np.linalg.solve(matrices[1:], right[1:])).max() < 1e-12
