"""Permanent types, and Dynare 7's MATLAB structure in place of a `grids` block."""

import pytest

import modc

MODEL = """
heterogeneity_dimension hh;
var(heterogeneity=hh) c b; varexo(heterogeneity=hh) z;
var r B; varexo d; parameters bet supply; bet = 0.9; supply = 1;
model(heterogeneity=hh);
  1/c = bet*(1 + r)/c(+1) _|_ b >= 0;
  c + b = (1 + r(-1))*b(-1) + z;
end;
model; r = 0.04 + d; B = SUM(b); end;
initval; r = 0.04; end;
"""
GRIDS = "grids; z = markov([0.5, 1.5], [0.7, 0.3], [0.1, 0.9]); b = clustered(0, 30, 60); end;"
STEADY = "heterogeneity_compute_steady_state;"
PATH = """shocks; var d; periods 3; values 0.02; end;
heterogeneity_solve(truncation_horizon=15); heterogeneity_simulate; heterogeneity_simulate(nonlinear);"""
TYPES = MODEL.replace(") z;", ") z bet;").replace("parameters bet", "parameters").replace(
    "bet = 0.9;", ""
) + GRIDS.replace("end;", "bet = markov([0.93, 0.85, 0.9], eye(3), shares=[0.2, 0.8, 0]); end;")
STRUCTURE = """
verbatim;
  s.shocks.grids.z = [1.5; 0.5];  s.shocks.Pi.z = [0.9 0.1; 0.3 0.7];
  s.pol.grids.b = 30*linspace(0, 1, 60).^2;  s.pol.order = {'z', 'b'};
  s.agg.r = 0.04;  s.agg.B = supply;
end;
"""
WITH_STRUCTURE = "heterogeneity_compute_steady_state(variable=s);"
FREE = "s.free_parameters.bet.initial_guess = 0.88;\ns.free_parameters.bet.upper_bound = 0.955;\n"


def test_types_are_separate_economies_weighted_by_their_shares(run):
    mixed = run(TYPES + STEADY + PATH)
    patient, impatient = (run(MODEL + GRIDS + STEADY + PATH, parameters={"bet": bet}).steps for bet in (0.93, 0.85))
    assert mixed.warnings == ()
    assert mixed.steps[0].distribution.groupby(mixed.steps[0].policy.bet).sum().tolist() == pytest.approx([0.8, 0, 0.2])
    for k in (2, 3):
        expected = 0.2 * patient[k].paths.B + 0.8 * impatient[k].paths.B
        assert list(mixed.steps[k].paths.B) == pytest.approx(list(expected), abs=1e-7)


def test_types_without_shares_get_equal_ones_and_a_warning(run):
    result = run(TYPES.replace(", shares=[0.2, 0.8, 0]", "") + STEADY)
    assert result.steps[0].distribution.groupby(result.steps[0].policy.bet).sum().tolist() == pytest.approx([1 / 3] * 3)
    assert "3 permanent types, which get equal shares" in result.warnings[0].message


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.2, 0.8, 0]", "0.2, 0.8]", "takes 3 numbers"),
        ("0.2, 0.8, 0]", "0.2, 0.7, 0]", "add up to 1"),
        ("eye(3)", "ones(3)/3", "has no permanent types"),
        ("eye(3)", "[0, 1, 0], [0, 1, 0], [0, 0, 1]", "leave for good"),
    ],
)
def test_faults_of_shares(failure, old, new, message):
    assert message in failure(TYPES.replace(old, new) + STEADY)


@pytest.mark.parametrize(
    "commands",
    [
        WITH_STRUCTURE,
        "steady_state = s;\n" + STEADY,
        "save('start.mat', 's');\nclear s\nheterogeneity_compute_steady_state(filename=start, variable=s);",
    ],
    ids=["named", "usual name", "file"],
)
def test_a_structure_gives_what_a_grids_block_does(last, commands):
    expected = last(MODEL + GRIDS + PATH).paths.to_numpy()
    assert last(MODEL + STRUCTURE + commands + PATH).paths.to_numpy() == pytest.approx(expected, abs=1e-8)


def test_free_parameters_meet_their_targets_also_from_python(run):
    text = MODEL + STRUCTURE + FREE + WITH_STRUCTURE
    result = run(text + PATH)
    bet = result.steps[-1].parameters["bet"]
    assert result.warnings == ()
    assert run(MODEL + GRIDS + STEADY, parameters={"bet": bet}).steps[0].steady_state["B"] == pytest.approx(1)
    richer = modc.compile(text).with_parameters(supply=2).households(variable="s", calibration_target_equations=[2])
    assert richer.steady_state["B"] == pytest.approx(2)
    assert richer.parameters["bet"] > bet


def test_the_rouwenhorst_function_is_the_chain_of_that_name(last):
    chain = "[s.shocks.grids.z, ~, s.shocks.Pi.z] = rouwenhorst(0.8, 0.4, 3, 1e-12, 1e4);\n"
    block = GRIDS.replace("markov([0.5, 1.5], [0.7, 0.3], [0.1, 0.9])", "rouwenhorst(3, rho=0.8, sd=0.4)")
    found = last(MODEL + STRUCTURE + chain + WITH_STRUCTURE).steady_state["B"]
    assert found == pytest.approx(last(MODEL + block + STEADY).steady_state["B"])


@pytest.mark.parametrize(
    ("line", "message", "status"),
    [
        ("clear s", "no MATLAB variable `s`", 2),
        ("s = 1;", "must be a structure", 2),
        ("s = rmfield(s, 'shocks');", "`s` has no field `shocks`", 2),
        ("s.shocks.Pi.z = eye(3);", "must have 2 rows", 2),
        ("s.shocks.Pi.z = [0.9 0.3; 0.1 0.7];", "must add up to 1", 2),
        ("s.pol.grids.b = 'abc';", "must hold real numbers", 2),
        ("s.pol.grids.b = no_such_function(3);", "no_such_function", 2),
        ("s.agg.R = 1;", "`R` is not an aggregate variable", 2),
        ("s.d.grids.b = 0:30;", "one grid for both", 2),
        (GRIDS, "has a grid both here and in `s`", 2),
        (FREE + "s.free_parameters.supply.initial_guess = 1;", "2 free parameters for 1 target equation", 2),
        (FREE.replace("0.955", "0.885"), "no values of", 1),
    ],
)
def test_faults_of_a_structure(failure, line, message, status):
    assert message in failure(f"{MODEL}{STRUCTURE}{line}\n{WITH_STRUCTURE}", status=status)
