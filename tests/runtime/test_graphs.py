import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

from modc.runtime.graphs import matching, strong_components


@pytest.mark.parametrize("density", [0.02, 0.05, 0.1])
def test_matchings_and_components_agree_with_scipy(density):
    for links in np.random.default_rng(0).random((30, 30, 30)) < density:
        lists = [np.flatnonzero(row).tolist() for row in links]
        row_of = matching(lists)
        assert len(set(row_of.values())) == len(row_of) == (maximum_bipartite_matching(csr_array(links)) >= 0).sum()
        assert all(links[row, column] for column, row in row_of.items())

        count, labels = connected_components(csr_array(links), connection="strong")
        components, done = list(strong_components(lists)), set()
        assert sorted(components) == sorted(np.flatnonzero(labels == k).tolist() for k in range(count))
        for component in components:
            done.update(component)
            assert {other for node in component for other in lists[node]} <= done
