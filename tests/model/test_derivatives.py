"""Generated kernels against plain SymPy, against finite differences, and in both execution modes."""

import itertools
import random

import numpy as np
import pytest
import sympy

from modc.codegen.kernels import Kernels
from modc.codegen.signature import Signature
from modc.errors import Place
from modc.syntax.parser import parse_expression

SIGNATURE = Signature(("x", "y"), ("e",), ("p",))
X, Y, E, P = sympy.symbols("x y e p", real=True)
INPUTS = {2: X, 3: Y, 6: E}
POINT = {X: 0.4, Y: 0.7, E: 0.2, P: 1.3}


def normcdf(x, mean=0, sd=1):
    return (1 + sympy.erf((x - mean) / sd / sympy.sqrt(2))) / 2


ORACLE = {
    **{str(symbol): symbol for symbol in POINT},
    "normcdf": normcdf,
    "normpdf": lambda x, mean=0, sd=1: sympy.exp(-(((x - mean) / sd) ** 2) / 2) / sd / sympy.sqrt(2 * sympy.pi),
    "log10": lambda x: sympy.log(x, 10),
    "max": lambda a, b: sympy.Piecewise((a, a > b), (b, True)),
    "min": lambda a, b: sympy.Piecewise((a, a < b), (b, True)),
    "abs": lambda a: sympy.Piecewise((a, a > 0), (-a, True)),
}
EXPRESSIONS = [
    *(f"{name}(x*y + e)" for name in "exp log log10 sqrt cbrt sin cos tan asin acos atan".split()),
    *(f"{name}(x/y - e)" for name in "sinh cosh tanh asinh atanh erf erfc normcdf normpdf".split()),
    "acosh(1 + x*y)",
    "normcdf(x, y, e) + normpdf(x, e, y)",
    "x^y + (x*y)^p + p^x + x^-2 + (x - y)^3",
    "x^(y - 0.7) + e",
    "max(x^2, y^3)*min(x*e, y) + max(y*x, e) + abs(x*x - y)",
    "-x/(y*(1 - p*e))/x/x - (1 - x)*(-y)/3",
    "exp(-x)/exp(y*p) - 1/exp(e)",
    " + ".join(f"x*y^{k}" for k in range(40)),
]


def random_expression(rng, depth):
    if depth == 0:
        return rng.choice(["x", "y", "e", "p", "2", "0.5"])
    a, b = random_expression(rng, depth - 1), random_expression(rng, depth - 1)
    return rng.choice(
        [f"({a} + {b})", f"({a} - {b})", f"-{a}*{b}", f"{a}/(3 + ({b})^2)", f"(1 + ({a})^2)^p", f"sin({a})"]
    )


def kernels(texts):
    return Kernels([parse_expression(text, Place("", 1, 1)) for text in texts], SIGNATURE)


def evaluate(compiled, order, x, y, e, p, jit=False):
    kernel = compiled.of_order(order, jit)
    now = np.array([x, y])
    values = kernel.bind(np.array([p]), np.zeros(2))(now, now, now, np.array([e]))
    return dict(zip(map(tuple, kernel.index.tolist()), values, strict=True))


def assert_matches_sympy(text, orders):
    compiled, exact = kernels([text]), sympy.sympify(text, ORACLE)
    for order in orders:
        found = evaluate(compiled, order, *POINT.values())
        for inputs in itertools.combinations_with_replacement(INPUTS, order):
            derivative = exact
            for column in inputs:
                derivative = derivative.diff(INPUTS[column])
            assert found.get((0, *inputs), 0) == pytest.approx(float(derivative.subs(POINT)), rel=1e-9, abs=1e-11)


@pytest.mark.parametrize("text", EXPRESSIONS, ids=lambda text: text[:30])
def test_against_sympy(text):
    assert_matches_sympy(text, range(4))


@pytest.mark.parametrize("seed", range(15))
def test_random_expressions_against_sympy(seed):
    assert_matches_sympy(random_expression(random.Random(seed), 3), range(3))


def test_against_finite_differences():
    compiled, point = kernels(EXPRESSIONS), np.array(list(POINT.values()))
    jacobian = evaluate(compiled, 1, *point)
    for column, step in zip(INPUTS, 1e-6 * np.eye(4), strict=False):
        up, down = evaluate(compiled, 0, *(point + step)), evaluate(compiled, 0, *(point - step))
        for key in up:
            assert jacobian.get((*key, column), 0) == pytest.approx((up[key] - down[key]) / 2e-6, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("order", [0, 1])
def test_numba_agrees_with_numpy_also_outside_the_domain(order):
    compiled = kernels([*EXPRESSIONS, "(x > y) - (e == 0)*sign(x)"])
    x, y, e = np.random.default_rng(0).uniform(-1, 1, (3, 40))
    x[:2], y[1:3], e[0] = 0, 0, 0
    plain, jitted = (evaluate(compiled, order, x, y, e, 1.3, jit) for jit in (False, True))
    at_point = evaluate(compiled, order, x[5], y[5], e[5], 1.3, jit=True)
    for key in plain:
        np.testing.assert_allclose(jitted[key], plain[key], rtol=1e-11, atol=1e-14)
        np.testing.assert_allclose(at_point[key], plain[key][5], rtol=1e-11, atol=1e-14)


def test_powers_are_exact_at_zero():
    compiled = kernels(["(x*y)^p"])
    derivatives = [evaluate(compiled, order, 0.0, 3.0, 0.0, 2.0)[0, *[2] * order] for order in range(5)]
    assert derivatives == [0, 0, 18, 0, 0]


def test_a_kink_passes_nan_on_but_not_from_the_side_not_taken():
    assert np.isnan(evaluate(kernels(["max(log(x), y)"]), 0, -1.0, 1.0, 0.0, 0.0)[0,])
    assert evaluate(kernels(["max(sqrt(x), y)"]), 1, 0.0, 1.0, 0.0, 0.0) == {(0, 2): 0, (0, 3): 1}


def test_derivatives_are_sparse():
    assert kernels(["x*p", "y + x - x + sign(e)"]).of_order(1).index.tolist() == [[0, 2], [1, 3]]
