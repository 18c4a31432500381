import pytest

import modc

MODEL = """
@#define curved = 0
var y; varexo e; parameters rho level twice;
rho = 0.5; level = 1; twice = 2*level;
model;
  [name='law'] y = (1 - rho)*twice + rho*y(-1) + e
  @#if curved
    + e^2
  @#endif
  ;
end;
steady;
shocks; var e; periods 1; values 0.1; end;
perfect_foresight_setup(periods=30); perfect_foresight_solver;

variant low (group='level', default); end;
variant high (group='level'); level = 3; end;
variant slow; rho = 0.9; end;
variant curved; define curved = 1; end;
variant both (with=[high slow]); end;
variant later; shocks; var e; periods 3; values 1; end; end;
variant short; options perfect_foresight_setup(periods=7); end;
variant doubled; model_replace('law'); y = (1 - rho)*twice + rho*y(-1) + 2*e; end; end;
variant random; shocks(overwrite); var e; stderr 1; end; stoch_simul(order=1, irf=5); end;
"""


@pytest.mark.parametrize(
    ("variant", "path"),
    [
        ((), [2.1, 2.05, 2.025]),
        ("high", [6.1, 6.05, 6.025]),
        (["slow", "high"], [6.1, 6.09, 6.081]),
        ("both", [6.1, 6.09, 6.081]),
        ("both+low", [2.1, 2.09, 2.081]),
        ("curved", [2.11, 2.055, 2.0275]),
        ("later", [2.1, 2.05, 3.025]),
        ("doubled+slow", [2.2, 2.18, 2.162]),
    ],
)
def test_a_variant_changes_parameters_switches_shocks_or_equations(last, variant, path):
    assert list(last(MODEL, variant=variant).paths.y[:3]) == pytest.approx(path)


def test_a_variant_changes_options_or_brings_its_own_experiment(run):
    assert len(run(MODEL, variant="short").steps[-1].paths) == 7
    assert [step.command for step in run(MODEL, variant="random").steps] == ["steady", "stoch_simul"]


def test_the_call_outranks_the_variant(last):
    step = last(MODEL, variant="high+curved", parameters={"level": 5}, defines={"curved": 0})
    assert step.paths.y[1] == pytest.approx(10.1)


def test_variant_files_build_on_each_other(write):
    write(MODEL)
    write("variant_of('model.mod') high;\nrho = 0.8;", "first.mod")
    write("variant_of('first.mod');\nshocks; var e; periods 1; values 1; end;", "second.mod")
    write("level = 10;", "bare.mod")
    assert list(modc.run("second.mod").steps[-1].paths.y[:2]) == pytest.approx([7, 6.8])
    assert modc.run("second.mod", variant="low").steps[-1].paths.y[1] == pytest.approx(3)
    assert modc.run("model.mod", variant="bare.mod").steps[-1].paths.y[1] == pytest.approx(20.1)


def test_a_file_cannot_build_on_itself(write):
    write("variant_of('b.mod');", "a.mod")
    write("variant_of('a.mod');", "b.mod")
    with pytest.raises(modc.ModcError, match="it builds on this file"):
        modc.run("a.mod")


@pytest.mark.parametrize(
    ("added", "arguments", "message"),
    [
        ("", ["--variant", "low", "--variant", "high"], "exclude each other"),
        ("", ["--variant", "hihg"], "`high`"),
        ("variant slow; end;", [], "already a variant `slow`"),
        ("variant a; rh = 1; end;", ["--variant", "a"], "`rho`"),
        ("variant a; y = 1; end;", ["--variant", "a"], "`y`"),
        ("variant a; options stoch_simul(order=1); end;", ["--variant", "a"], "no `stoch_simul`"),
        ("variant a; rho = 1;", [], "end"),
    ],
)
def test_faults(failure, added, arguments, message):
    assert message in failure(MODEL + added, *arguments)
