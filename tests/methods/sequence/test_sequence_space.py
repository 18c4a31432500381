import numpy as np
import pytest

import modc
from helpers import GROWTH, NEW_KEYNESIAN

SHOCK = "shocks; var z; stderr 0.01; end;"


def test_responses_agree_with_first_order_perturbation(run):
    text = """var c k z u; varexo e g; parameters a; a = 0.33;
    model; 1/c = 0.97*(a*exp(z(+1))*k^(a - 1) + 0.9)/c(+1); c + k + g(-1) = exp(z)*k(-1)^a + 0.9*k(-1);
      z = 0.6*z(-1) + 0.3*z(-2) + e; u = c(+3) - EXPECTATION(-1)(c); end;
    initval; c = 1; k = 4; end; shocks; var e = 1e-4; var g = 1e-4; corr e, g = 0.5; end;
    stoch_simul(order=1); sequence_space;"""
    local, sequence = run(text).steps
    for shock in ("e", "g"):
        assert sequence.irfs[shock].to_numpy() == pytest.approx(local.irfs[shock].to_numpy(), abs=1e-10)
    assert list(
        0.01 * sequence.matrices["c by e"][1][:40] + 0.005 * sequence.matrices["c by g"][1][:40]
    ) == pytest.approx(list(local.irfs["e"].c))


def test_jacobians_around_a_path_are_its_finite_differences(last):
    def text(nudge):
        return f"{GROWTH} steady; shocks; var z; periods 1 2 3; values 2 0.5 {1.2 + nudge}; end; simul(periods=8);"

    matrix = last(text(0) + "sequence_space(around_path);").matrices["k by z"]
    assert list(matrix[3]) == pytest.approx(
        list((last(text(1e-5)).paths.k - last(text(-1e-5)).paths.k) / 2e-5), abs=1e-6
    )


def test_around_a_path_a_binding_constraint_stays_binding(last):
    text = NEW_KEYNESIAN.replace("RULE", "i = phi*p _|_ i > floor_i;")
    matrix = last(text + "simul(periods=20, lmmcp); sequence_space(around_path);").matrices["i by rn"]
    assert not matrix.loc[1].any()
    assert matrix.loc[10, 10] > 0


def test_an_indeterminate_model_gets_no_matrices(failure):
    text = NEW_KEYNESIAN.replace("RULE", "i = 0.5*p;")
    assert "indeterminate" in failure(text + "sequence_space;", status=1)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("A = jacobian(c, z, block='housholds');", "Did you mean `households`?"),
        ("A = jacobian(c, z, block='households');", "1 equation for the unknowns"),
        ("A = jacobian(c, z) + 1;", "do not fit together"),
        ("A = jacobain(c, z);", "Did you mean `jacobian`?"),
    ],
)
def test_faults_of_matrices(failure, entry, message):
    text = GROWTH.replace("name='Euler'", "block='households'")
    assert message in failure(f"{text} sequence_space(periods=9); matrices; {entry} end;")


def test_surprises_are_refused(failure):
    text = GROWTH + "shocks(surprise); var z; periods 2; values 0.1; end; sequence_space;"
    assert "all is known from period 1" in failure(text)


def test_a_partial_jacobian(last):
    text = GROWTH.replace("name='resources'", "block='budget'") + "sequence_space(periods=3);"
    found = last(text + "matrices; A = jacobian(k, c, block='budget'); end;").matrices["A"]
    assert found.to_numpy() == pytest.approx(-np.tril((1 / 0.95) ** np.subtract.outer(range(3), range(3))))


def test_stored_matrices_keep_their_labels(run):
    fresh = run(GROWTH + SHOCK + "sequence_space(periods=20) k;", out="stored")
    assert modc.load("stored").steps[-1].matrices["k by z"].equals(fresh.steps[-1].matrices["k by z"])
