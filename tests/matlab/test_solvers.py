"""The solvers on problems whose answers are known, and on those without one."""

import math

import numpy as np
import pytest

from matlab_runs import machine_after, value_after
from modc.matlab.problems import MatlabError, Unknown

GRID = "n = 10; t = (1:n)' / (n + 1);"
# The first eight are from Moré, Garbow and Hillstrom (1981).
SYSTEMS = {
    "Rosenbrock": "f = @(x) [10*(x(2) - x(1)^2); 1 - x(1)]; x0 = [-1.2; 1];",
    "Powell, singular": "f = @(x) [x(1) + 10*x(2); 5^.5*(x(3) - x(4)); (x(2) - 2*x(3))^2; 10^.5*(x(1) - x(4))^2];"
    "x0 = [3; -1; 0; 1];",
    "Powell, badly scaled": "f = @(x) [1e4*x(1)*x(2) - 1; exp(-x(1)) + exp(-x(2)) - 1.0001]; x0 = [0; 1];",
    "helical valley": "f = @(x) [10*(x(3) - 5*(atan(x(2)/x(1))/pi + (x(1) < 0))); 10*(norm(x(1:2)) - 1); x(3)];"
    "x0 = [-1; 0; 0];",
    "Brown": "f = @(x) [x(1:9) + sum(x) - 11; prod(x) - 1]; x0 = ones(10, 1) / 2;",
    "boundary value": GRID + "f = @(x) 2*x - [0; x(1:9)] - [x(2:n); 0] + (x + t + 1).^3 / 242; x0 = t .* (t - 1);",
    "Broyden": "f = @(x) (3 - 2*x).*x - [0; x(1:9)] - 2*[x(2:10); 0] + 1; x0 = -ones(10, 1);",
    "Freudenstein": "f = @(x) x(1) + [((5 - x(2))*x(2) - 2)*x(2) - 13; ((x(2) + 1)*x(2) - 14)*x(2) - 29];"
    "x0 = [0.5; -2];",
    "turns complex": "f = @(x) [log(x(1)) + 8; sqrt(x(2)) - x(1)]; x0 = [0.5; 0.5];",
    "turns NaN": "f = @(x) x^3 - 1e-3 + 0 / (x > 0); x0 = 30;",
    "starts complex": "f = @(x) x^0.3 - 2; x0 = -1;",
    "starts flat": "f = @(x) x^2 - 4; x0 = 0;",
    "scales apart": "f = @(x) [x(1) / 1e9 - 3; 1e9 * x(2) - x(1) / 1e9]; x0 = [1; 1];",
    "growth model": "f = @(x) [.33*(x(1)/x(2))^-.67 - .035; x(3) + .025*x(1) - x(1)^.33*x(2)^.67;"
    "2*x(3)/(1 - x(2)) - .67*(x(1)/x(2))^.33]; x0 = [1; 0.5; 1];",
}


@pytest.mark.parametrize("system", SYSTEMS.values(), ids=SYSTEMS)
@pytest.mark.parametrize("call", ["[x, ~, k] = fsolve(f, x0); k = k < 1;", "[x, k] = csolve(f, x0, [], 1e-8, 500);"])
def test_systems_are_solved_to_rounding_error(system, call):
    error, failed, is_real = value_after(f"{system} {call} res = [norm(f(x)), k, isreal(x)];")[0]
    assert (error < 1e-13, failed, is_real) == (True, 0, 1)


ROSENBROCK = "f = @(x) 100*(x(2) - x(1)^2)^2 + (1 - x(1))^2;"
WITH_SLOPE = "function [f, g] = h(x, a), f = x^2 - a; g = 2*x; end\n"
ANSWERS = [
    ("res = fsolve(@(x, a, b) x - a*b, 0, [], 2, 3);", 6),
    ("res = fsolve(@(x) x.^2 - [1 9; 4 16], ones(2));", [[1, 3], [2, 4]]),
    (
        "p.objective = @(x) x^3 - 8; p.x0 = 1; p.solver = 'fsolve'; p.options = optimset(); res = fsolve(p);",
        2,
    ),
    ("1;\n" + WITH_SLOPE + "res = fsolve('h', 1, optimoptions(@fsolve, 'SpecifyObjectiveGradient', true), 9);", 3),
    ("1;\n" + WITH_SLOPE + "res = csolve('h', 1, 'h', 1e-10, 100, 9);", 3),
    ("[~, ~, ~, ~, res] = fsolve(@(x) [x(1)^2 - 4; x(1)*x(2) - 2], [1 1]);", [[4, 0], [1, 2]]),
    ("res = fsolve(@(x) x^2 - 4, 1, optimset('Algorithm', 'levenberg-marquardt', 'Display', 'iter'));", 2),
    ("1;\nfunction y = h(x), global z; z = x; y = x^2 - 2; end\nglobal z; res = fsolve(@h, 1) - z;", 0),
    ("res = fzero(@(x, a) x - a, 1, [], 5);", 5),
    ("res = fzero(@(x) (x - 0.5)*(x - 1.45), 1);", 1.45),
    ("res = fzero(@(x) log(x) + 9, 1);", math.exp(-9)),
    ("res = fzero(@(x) log(x) - 9, 1);", math.exp(9)),
    (ROSENBROCK + "res = fminsearch(f, [-1.2 1]);", [[1, 1]]),
    (ROSENBROCK + "res = fminunc(f, [-1.2; 1]);", [[1], [1]]),
    (ROSENBROCK + "[~, res] = csminwel(f, [-1.2; 1], 1e-4*eye(2), [], 1e-8, 1000);", [[1], [1]]),
    ("[~, ~, ~, res] = csminwel(@(x, a) a*x'*x, [1; 2], eye(2), [], 1e-8, 100, 2);", [[0.25, 0], [0, 0.25]]),
    ("[~, ~, ~, ~, ~, res] = fminunc(@(x) x'*[2 1; 1 3]*x, [1; 2]);", [[4, 2], [2, 6]]),
    ("res = fminunc(@(x) x - 0.01*log(x), 5);", 0.01),
    ("res = fminunc(@(x) deal((x - 2)^2, 2*x - 4), 0, optimset('GradObj', 'on'));", 2),
    ("res = fminunc(@(x) abs(x(1) - 1) + 2*abs(x(2) - x(1)), [3 -2]);", [[1, 1]]),
    ("res = fminbnd(@(x, a) (x - a)^2, 0, 1, [], 3);", 1),
    (ROSENBROCK + "res = fmincon(f, [0 0], [], [], [], [], [], [0.5 2]);", [[0.5, 0.25]]),
    ("res = fmincon(@(c) -log(c(1)) - 2*log(c(2)), [0 5], [1 1], 3, [], [], [0 0]);", [[1, 2]]),
    ("[~, ~, ~, ~, m] = fmincon(@(x) x'*x, [3; 0], [], [], [1 1], 2); res = m.eqlin;", -2),
    ("res = fmincon(@sum, [1; 0], [], [], [], [], [], [], @(x) deal(x'*x - 2, []));", [[-1], [-1]]),
    ("res = fmincon(@(x) 0, [1 1], [], [], [], [], [], [], @(x) deal([], [x(1)^2 - 4; prod(x) - 6]));", [[2, 3]]),
    ("res = fmincon(@(x) 1e-8*(x - 0.3)^2, 0.9, [], [], [], [], 0, 1);", 0.3),
    ("res = fmincon(@(x) 1e8*(x - 0.3)^2, 0.9, [], [], [], [], 0, 1);", 0.3),
    ("res = lsqnonlin(@(x, a) [x - a; x - 5], 0, -1, 2, [], 3);", 2),
    ("o = optimoptions('fsolve', 'TolFun', 1); o.FunctionTolerance = 2; res = optimget(o, 'TolFun');", 2),
]


@pytest.mark.parametrize(("program", "answer"), ANSWERS)
def test_known_answers(program, answer):
    machine = machine_after(program)
    np.testing.assert_allclose(machine.base.find("res"), answer, rtol=1e-6, atol=1e-9, strict=False)
    assert not machine.host.warnings


@pytest.mark.parametrize(
    ("call", "targets", "succeeds"),
    [
        ("fsolve(@(x) x^2 + 1, 1)", "[~, ~, flag]", "flag > 0"),
        ("fsolve(@(x) sqrt(x) + 1, 1)", "[~, ~, flag]", "flag > 0"),
        ("fsolve(@(x) [x - 1; x - 2], 0)", "[~, ~, flag]", "flag > 0"),
        ("fsolve(@(x) x - 2 + 0 / (x < 1), 0)", "[~, ~, flag]", "flag > 0"),
        ("fsolve(@(x) x - 1e3, 0, optimset('MaxIter', 2))", "[~, ~, flag]", "flag > 0"),
        ("csolve(@(x) x^2 + 1, 1, [], 1e-8, 100)", "[~, flag]", "flag == 0"),
        ("csolve(@(x) NaN, 1, [], 1e-8, 100)", "[~, flag]", "flag == 0"),
        ("fzero(@(x) x^2 + 1, 1)", "[~, ~, flag]", "flag > 0"),
        ("fsolve(@(x) 1 / x, 1)", "[~, ~, flag]", "flag > 0"),
        ("fzero(@exp, 1)", "[~, ~, flag]", "flag > 0"),
        ("fzero(@tan, [1 2])", "[~, ~, flag]", "flag > 0"),
        ("fminsearch(@(x) NaN, 1)", "[~, ~, flag]", "flag > 0"),
        ("fminsearch(@(x) x, 1)", "[~, ~, flag]", "flag > 0"),
        ("fminbnd(@(x) NaN, 0, 1)", "[~, ~, flag]", "flag > 0"),
        ("fminunc(@(x) x, 1)", "[~, ~, flag]", "flag > 0"),
        ("fmincon(@(x) x, 1, 1, 5)", "[~, ~, flag]", "flag > 0"),
        ("fmincon(@(x) x^2, 1, [1; -1], [0; -1])", "[~, ~, flag]", "flag > 0"),
    ],
)
def test_a_failure_shows_in_the_flag_or_else_in_a_warning(call, targets, succeeds):
    machine = machine_after(f"{targets} = {call}; res = {succeeds};")
    assert (machine.base.find("res"), machine.host.warnings) == (False, [])
    (warning,) = machine_after(f"x = {call};").host.warnings
    assert call.partition("(")[0] in str(warning)


def test_one_of_many_solutions_comes_with_a_warning():
    machine = machine_after("res = sum(fsolve(@(x) sum(x) - 2, [0 0]));")
    assert machine.base.find("res") == pytest.approx(2)
    assert "one of many" in str(machine.host.warnings)


@pytest.mark.parametrize(
    "call",
    [
        "fsolve(f, 1)",
        "fzero(f, 1)",
        "csolve(f, 1, [], 1e-8, 9)",
        "fminunc(f, 1)",
        "fmincon(f, 1, 1, 9)",
        "lsqnonlin(f, 1)",
    ],
)
def test_what_goes_wrong_in_the_function_passes_through(call):
    program = "1;\nfunction y = h(x), if x > 1.5, {}; end, y = (x - 3)^2 - 1; end\nf = @h; res = " + call + ";"
    with pytest.raises(MatlabError, match="too far"):
        value_after(program.format("error('too far')"))
    assert isinstance(value_after(program.format("x = int8(x)")), Unknown)
