"""`all_paths` against brute force, and what is said of existence and uniqueness."""

import itertools
import os

import numpy as np
import pytest

import modc

PROBLEMS = int(os.environ.get("MODC_RANDOM_PROBLEMS", "40"))
PERIODS = 30
KEYNES = """var y p i; varexo d; parameters g; g = 1.6;
model; y = y(+1) - (i - p(+1) - d); p = 0.99*p(+1) + 0.1*y; RULE end;"""
RULE = "1.5*p + g*(y - y(-1))"
FORMS = {
    "condition": KEYNES.replace("RULE", f"[name='zlb'] i = {RULE} _|_ i > -0.01;"),
    "kink": KEYNES.replace("RULE", f"i = max({RULE}, -0.01);"),
    "tags": KEYNES.replace("y p i", "y p i s").replace(
        "RULE", f"s = {RULE}; [name='r', relax='zlb'] i = s; [name='r', bind='zlb'] i = -0.01;"
    )
    + "occbin_constraints; name 'zlb'; bind s < -0.01; end;",
}


def experiment(form, solver, size, options=""):
    if solver == "occbin":
        shock = f"shocks(surprise); var d; periods 1; values {size}; end; occbin_setup;"
        return f"{FORMS[form]} {shock} occbin_solver(simul_periods=60{options});"
    shock = f"shocks; var d; periods 1; values {size}; end; perfect_foresight_setup(periods=60);"
    return f"{FORMS[form]} {shock} perfect_foresight_solver(lmmcp{options});"


def random_model(count):
    """x = A x(-1) + B x + C x(+1) + e ⟂ x >= -1, with a parameter for every coefficient."""
    pairs = list(itertools.product(range(count), repeat=2))
    rules = [
        " + ".join(f"a{i}{j}*x{j}(-1) + b{i}{j}*x{j} + c{i}{j}*x{j}(+1)" for j in range(count)) for i in range(count)
    ]
    names = [f"{letter}{i}{j}" for letter in "abc" for i, j in pairs]
    declared = " ".join(f"var x{i}; varexo e{i};" for i in range(count))
    equations = " ".join(f"x{i} = {rule} + e{i} _|_ x{i} >= -1;" for i, rule in enumerate(rules))
    values = " ".join(f"{name} = 0;" for name in names)
    return f"{declared} parameters {' '.join(names)}; {values} model; {equations} end;", names


def brute_force(lag, now, lead, shock, window):
    """Every sequence of regimes in the stacked system, over a horizon long enough to be infinite."""
    count, long = len(shock), 120
    matrix = sum(np.kron(np.eye(long, k=k), part) for k, part in ((-1, -lag), (0, np.eye(count) - now), (1, -lead)))
    answers = np.linalg.inv(matrix)[:, : count * window]
    free, paths = answers[:, :count] @ shock, []
    for flags in itertools.product((False, True), repeat=count * window):
        held = np.flatnonzero(flags)
        wedges = np.linalg.solve(answers[np.ix_(held, held)], -1 - free[held])
        path = free + answers[:, held] @ wedges
        if (wedges > 0).all() and (path > -1 - 1e-9).all():
            paths.append(path.reshape(long, count)[:PERIODS])
    return paths


def stable_coefficients(random, count):
    while True:
        lag, now, lead = random.normal(0, [[[0.5]], [[1.2]], [[0.5]]], (3, count, count))
        ahead = np.linalg.solve(lead, np.hstack([np.eye(count) - now, -lag]))
        roots = np.sort(np.abs(np.linalg.eigvals(np.vstack([ahead, np.eye(count, 2 * count)]))))
        if roots[count - 1] < 0.8 and roots[count] > 1.25:
            return lag, now, lead


@pytest.mark.parametrize(("count", "window"), [(1, 6), (2, 4)])
def test_all_paths_are_those_of_brute_force(write, count, window):
    text, names = random_model(count)
    model, random, counts = modc.compile(write(text)), np.random.default_rng(count), []
    for problem in range(PROBLEMS // 2):
        parts, shock = stable_coefficients(random, count), random.normal(0, 1.5, count)
        expected = brute_force(*parts, shock, window)
        drawn = model.with_parameters(**dict(zip(names, np.ravel(parts).tolist(), strict=True)))
        shocks = {f"e{i}": [shock[i]] for i in range(count)}
        try:
            if problem % 2:
                step = drawn.occbin(shocks, simul_periods=120, all_paths=True, window=window)
            else:
                step = drawn.path(shocks, periods=120, lmmcp=True, all_paths=True, window=window)
        except modc.SolveError as error:
            assert not expected, problem
            assert "No path exists" in error.hint, problem
            counts.append(0)
            continue
        found = [frame.to_numpy() for frame in (step.paths, *step.alternatives)]
        within = [path[:PERIODS] for path in found if (path[window:] > -1 + 1e-9).all()]
        assert len(within) == len(expected), problem
        assert all(any(np.allclose(path, other, atol=1e-6) for other in within) for path in expected), problem
        counts.append(len(expected))
    print(np.bincount(counts))
    assert max(counts) > 1


@pytest.mark.parametrize("solver", ["lmmcp", "occbin"])
@pytest.mark.parametrize("form", FORMS)
def test_a_second_path_is_named_unasked_and_given_if_asked(last, form, solver):
    step = last(experiment(form, solver, 0.001))
    (warning,) = step.warnings
    assert "binds in period 1; the largest gap is" in warning.message
    assert step.alternatives == []
    every = last(experiment(form, solver, 0.001, ", all_paths, window=8"))
    assert every.paths.equals(step.paths)
    assert [other.y[1] for other in (every.paths, *every.alternatives)] == pytest.approx(
        [0.00046683, -0.32732748], 1e-5
    )
    assert every.summary.endswith("1 other path within a window of 8 periods")


@pytest.mark.parametrize("solver", ["lmmcp", "occbin"])
@pytest.mark.parametrize("form", FORMS)
def test_no_path_exists(failure, form, solver):
    message = failure(experiment(form, solver, -0.05, ", window=8"), status=1)
    assert "No path exists" in message and "within 8 periods" in message
    assert "largest share of the shock that has one is 19.7%" in message
    assert "swapped" not in message


@pytest.mark.parametrize("solver", ["lmmcp", "occbin"])
def test_a_plain_rule_has_one_path(last, solver):
    step = last(experiment("condition", solver, -0.05, ", all_paths"), parameters={"g": 0})
    assert not step.warnings and not step.alternatives
    assert "no other path within a window of 20 periods" in step.summary


def test_other_paths_solve_the_nonlinear_model(last):
    step = last("""var Y P R; varexo d; model; 1/Y = R*exp(-d)/(Y(+1)*P(+1)); log(P) = 0.99*log(P(+1)) + 0.1*(Y - 1);
        R = P^1.5*(Y/Y(-1))^1.6 _|_ R > 0.99; end; initval; Y = 1; P = 1; R = 1; end;
        shocks; var d; periods 1; values 0.001; end; simul(periods=60, lmmcp, all_paths, window=6);""")
    (other,) = step.alternatives
    assert other.R[1] == 0.99 and other.P[1] ** 1.5 * other.Y[1] ** 1.6 < 0.99
    assert 1 / other.Y[1] == pytest.approx(0.99 * np.exp(-0.001) / (other.Y[2] * other.P[2]), rel=1e-12)
    assert "from all paths of the linearised model" in step.summary


def test_other_paths_are_stored_and_drawn(cli, write, tmp_path):
    status, output, _ = cli(
        "run", write(experiment("condition", "lmmcp", 0.001, ", all_paths, window=6")), "--out", "out"
    )
    assert status == 0 and "alternative 1" in output
    assert modc.load(tmp_path / "out").steps[-1].alternatives[0].y[1] == pytest.approx(-0.32732748)
    assert "The other paths" in next((tmp_path / "out").glob("*.html")).read_text(encoding="utf-8")


@pytest.mark.parametrize("options", [", solver=linear", ", solver=global", ", linear_approximation"])
def test_a_solver_that_cannot_give_them_refuses(failure, options):
    assert "`all_paths` needs" in failure(experiment("condition", "lmmcp", 0.001, f", all_paths{options}"))


def test_swapped_sides_are_not_rescued_by_a_distant_path(failure):
    text = KEYNES.replace("RULE", "1.5*p = i _|_ i >= -0.01;") + "shocks; var d; periods 1:3; values -0.05; end;"
    message = failure(f"{text} simul(periods=60, lmmcp, window=8);", status=1)
    assert "check the signs" in message and "swapped" in message
