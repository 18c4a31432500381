import numpy as np

from modc.codegen.kernels import Kernels
from modc.codegen.signature import Signature
from modc.errors import NOWHERE
from modc.runtime.complementarity import Bounds
from modc.runtime.grids import nodes
from modc.runtime.grids.interpolation import Space
from modc.syntax.parser import parse_expression


def test_an_infinite_slope_is_no_solution():
    def group(*texts):
        kernels = Kernels([parse_expression(text, NOWHERE) for text in texts], Signature(("x",), (), ()))
        return nodes.Group(np.arange(len(texts)), *(kernels.of_order(k).bind(np.empty(0), np.empty(0)) for k in (0, 1)))

    none = np.empty(0, int)
    problem = nodes.Problem(
        1,
        group("sqrt(x) - 2"),
        group(),
        Bounds.none(),
        none,
        none,
        Space(()),
        np.empty((0, 1)),
        np.ones((1, 1)),
        (),
        np.ones((1, 1)),
        np.zeros((1, 1)),
    )
    points = nodes.Points(np.empty((0, 2)), np.zeros(2, int))
    values, solved = nodes.solve(problem, points, np.array([[0.0, 1.0]]), np.empty((1, 0)))
    assert solved.tolist() == [False, True]
    assert abs(values[0, 1] - 4) < 1e-12
