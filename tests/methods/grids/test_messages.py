import pytest
from methods.grids.grid_models import GROWTH, SAVINGS


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("even(0.1", "evn(0.1", "Did you mean `even`?"),
        ("0.3, n)", "n)", "even(lowest, highest, count)"),
        ("even(0.1, 0.3", "even(0.3, 0.1", "each above the last"),
        ("0.8*log(z(-1))", "0.8*log(z(-1)) + log(z(-1))^2", "no stationary AR(1) process"),
        ("c + k =", "c + k = e +", "cannot stand elsewhere"),
        ("k = even", "kk = even", "`kk` is not declared"),
        ("rouwenhorst(5); k = even(0.1, 0.3, n)", "rouwenhorst(500); k = even(0.1, 0.3, 1000000)", "GB of memory"),
    ],
)
def test_faults_of_the_grids(failure, old, new, message):
    assert message in failure(GROWTH.replace(old, new) + "global_solver;")


def test_a_row_of_chances_must_add_up(failure):
    assert "row 2" in failure(SAVINGS.replace("[0.2, 0.8]", "[0.2, 0.7]"))


def test_nodes_that_fail_and_are_never_visited_are_named(run):
    result = run(GROWTH.replace("even(0.1, 0.3, n)", "listed([-0.1, 0.1, 0.2, 0.3])") + "global_solver;")
    assert "fail at 5 of 20 nodes (k(-1) from -0.1 to -0.1), which carry 0%" in result.warnings[0].message
    assert result.steps[-1].policy.c.isna().sum() == 5


def test_nodes_that_fail_and_are_visited_stop_the_run(failure):
    text = """var x y; varexo e; model; x = 0.5*x(-1) + e; y^2 = 0.1 - x(-1); end; initval; y = 0.3; end;
    shocks; var e; stderr 0.1; end; grids; x = even(-0.6, 0.6, 20); end; global_solver;"""
    assert "% of the stationary distribution" in failure(text, status=1)


def test_an_unfinished_iteration_is_no_solution(failure):
    assert "still moves" in failure(GROWTH + "global_solver(method=time_iteration, maxit=3);", status=1)


def test_leaving_the_grid_is_warned_of(run):
    warnings = run(GROWTH.replace("0.1, 0.3, n", "0.16, 0.18, n") + "global_solver;").warnings
    assert any("`k(-1)` leaves its grid" in warning.message for warning in warnings)


def test_a_foreseen_shock_is_refused(failure):
    text = GROWTH + "steady; shocks; var e; periods 3; values 0.01; end; simul(periods=9);"
    assert "foreseen" in failure(text, "--solver", "global")
