"""Each call of a compiled model gives the step that the file would give."""

import dataclasses
import pickle
import random
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from benchmarks.models import countries

import modc
from helpers import GROWTH, NEW_KEYNESIAN, assert_same_tables, python

RISK = "shocks; var z; stderr 0.01; end;"
BOUNDED = NEW_KEYNESIAN.replace("RULE", "[name='floor'] i = phi*p ⟂ i > floor_i;")
SLUMP = pd.DataFrame({"rn": [-0.03] * 4}, index=range(1, 5))
SAVINGS = """var c a y; varexo e; parameters beta R top; beta = 0.95; R = 1.03; top = 10*R;
model; c + a = R*a(-1) + y; 1/c = beta*R/c(+1) ⟂ a >= 0; log(y) = 0.9*log(y(-1)) + e; end;
initval; c = 1; y = 1; end; shocks; var e; stderr 0.1; end;
count = 40;
grids; y = rouwenhorst(3); a = clustered(0, top, count); end;"""
HOUSEHOLDS = """heterogeneity_dimension hh; var(heterogeneity=hh) c b; varexo(heterogeneity=hh) z; var r; varexo e;
parameters beta; beta = 0.9;
model(heterogeneity=hh); 1/c = beta*(1 + r)/c(+1) _|_ b >= 0; c + b = (1 + r(-1))*b(-1) + z*(1 - r(-1)/2); end;
model; SUM(b) = 0.5 + e; end; initval; r = 0.01; end; shocks; var e = 1e-4; end;
grids; z = rouwenhorst(2, rho=0.5, sd=0.5); b = clustered(0, 30, 40); end;"""
SURPRISE = "shocks(surprise); var rn; periods 1:4; values -0.03; end;"
CALLS = {
    "check": (GROWTH, "check;", lambda m: m.check()),
    "order 2": (GROWTH + RISK, "stoch_simul(order=2, pruning);", lambda m: m.perturbation(order=2, pruning=True)),
    "options": (
        GROWTH + RISK,
        "stoch_simul(order=1, periods=150, simul_seed=4, irf_shocks=(z), bandpass_filter=[4 8], nocorr) k;",
        lambda m: m.perturbation(
            order=1, periods=150, simul_seed=4, irf_shocks="z", bandpass_filter=[4, 8], corr=False, variables=["k"]
        ),
    ),
    "path": (BOUNDED, "simul(periods=30, lmmcp);", lambda m: m.path(SLUMP, periods=30)),
    "the file's path": (BOUNDED, "simul(periods=30);", lambda m: m.path(periods=30)),
    "solver": (BOUNDED, "simul(periods=30, solver=occbin);", lambda m: m.path(SLUMP, periods=30, solver="occbin")),
    "gaps": (
        GROWTH + "steady;",
        "shocks; var z; periods 2 5; values 1.1 0.9; end; simul(periods=30);",
        lambda m: m.path(pd.DataFrame({"z": [0.9, 1.1]}, index=[5, 2]), 30),
    ),
    "permanent": (
        GROWTH + "steady;",
        "endval; z = 1.2; end; steady; simul(periods=30);",
        lambda m: m.path(periods=30, permanent={"z": 1.2}),
    ),
    "no steady": (GROWTH, "simul(periods=30);", lambda m: m.path(periods=30)),
    "occbin": (BOUNDED + SURPRISE, "occbin_setup; occbin_solver;", lambda m: m.occbin({"rn": [-0.03] * 4})),
    "extended": (GROWTH + RISK, "steady; extended_path(periods=3);", lambda m: m.extended_path(periods=3)),
    "global": (SAVINGS, "global_solver(refine=2, periods=20);", lambda m: m.global_solution(refine=2, periods=20)),
    "sequence": (GROWTH + RISK, "sequence_space(periods=9) k;", lambda m: m.sequence_space(periods=9, variables="k")),
    "households": (HOUSEHOLDS, "heterogeneity_compute_steady_state;", lambda m: m.households()),
    "jacobians": (HOUSEHOLDS, "heterogeneity_solve(periods=9);", lambda m: m.household_jacobians(periods=9)),
    "transition": (
        HOUSEHOLDS,
        """heterogeneity_solve(periods=30); shocks; var e; periods 1; values 0.1; end;
        heterogeneity_simulate(nonlinear);""",
        lambda m: m.household_responses({"e": [0.1]}, truncation_horizon=30, nonlinear=True),
    ),
}


@pytest.mark.parametrize(("text", "commands", "call"), CALLS.values(), ids=CALLS)
def test_a_call_gives_the_step_of_its_command(last, text, commands, call):
    model, expected = (
        modc.compile(text + commands).with_parameters(beta=0.91),
        last(text + commands, parameters={"beta": 0.91}),
    )
    for step in (call(model), call(model), call(pickle.loads(pickle.dumps(model)))):
        assert (step.command, step.solver, step.display) == (expected.command, expected.solver, expected.display)
        assert_same_tables(step, expected, 1e-11)


def test_a_path_from_other_initial_values_follows_the_closed_form():
    paths = modc.compile(GROWTH).path(periods=60, initial={"k": 0.05}).paths
    assert paths.k[1] == pytest.approx(0.285 * 0.05**0.3)


def test_constraints_are_imposed_unless_the_file_itself_does_without():
    assert modc.compile(BOUNDED).path(SLUMP).paths.i.min() == -0.01
    step = modc.compile(BOUNDED + "simul(periods=30);").path(SLUMP)
    assert step.paths.i.min() < -0.01
    assert "is not imposed" in step.warnings[0].message


def test_a_thousand_calls_in_any_order_give_fresh_runs_without_files_or_the_interpreter(write):
    path = write(countries(10, "stoch_simul(order=1, irf=5, nomoments);"))
    cases = [{"rho": 0.5 + k / 25, **({"alpha": 0.3 + k / 200} if k % 2 else {})} for k in range(10)]
    fresh = [modc.run(path, parameters=case).steps[-1] for case in cases]
    model = modc.compile(path)
    model.perturbation(order=1)
    path.unlink()
    called = set()

    def note(frame, event, function):
        called.add(function.__name__ if event == "c_call" else frame.f_globals.get("__name__", ""))

    sys.setprofile(note)
    try:
        model.with_parameters(rho=0.3).perturbation(order=1)
    finally:
        sys.setprofile(None)
    assert "modc.methods.perturbation.solve" in called
    assert not [name for name in called if name.startswith(("modc.interpreter", "modc.matlab", "open", "stat"))]
    for k in random.Random(0).choices(range(10), k=1000):
        assert_same_tables(model.with_parameters(cases[k]).perturbation(order=1, irf=5, nomoments=True), fresh[k])


def test_threads_share_a_model(last):
    import threadpoolctl

    text = GROWTH.replace("c + k =", "1.0*c + k =") + RISK  # so that its kernels are first made in the threads

    def solve(alpha):
        return model.with_parameters(alpha=alpha).perturbation(order=3, pruning=True, periods=150, irf=3, replic=2)

    model, values = modc.compile(text), np.linspace(0.2, 0.4, 24)
    last(GROWTH + "check;")
    before = sys.getrecursionlimit(), [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]
    with ThreadPoolExecutor(8) as pool:
        steps = list(pool.map(solve, values))
    assert (sys.getrecursionlimit(), [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]) == before
    for step, alpha in zip(steps, values, strict=True):
        assert_same_tables(step, solve(alpha))


def test_a_pickle_needs_none_of_the_files(write):
    included = write("alpha = 0.25;", "values.inc")
    data = write("0.5", "share.txt")
    path = write(GROWTH + '\n@#include "values.inc"\nload share.txt\nlower = share*alpha;\nbeta = 1 - lower;\n')
    pickled = write("", "model.pickle")
    pickled.write_bytes(pickle.dumps(modc.compile(path)))
    for file in (included, data, path):
        file.unlink()
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb')).with_parameters(alpha=0.5).parameters.beta)"
    assert python(code, pickled).strip() == "0.75"


def test_nothing_changes_a_model():
    model = modc.compile(GROWTH + RISK)
    first = model.perturbation(order=1).moments
    model.with_parameters(alpha=0.5).steady_state()
    parameters = model.parameters
    parameters["alpha"] = 0.9
    for table in model.perturbation(order=1, irf=3, hp_filter=100).tables.values():
        table.values[:] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.parameters = {}
    assert model.perturbation(order=1).moments.equals(first)
    assert (model.variables, model.shocks, model.parameters.to_dict()) == (
        ("c", "k"),
        ("z",),
        {"alpha": 0.3, "beta": 0.95},
    )


def test_it_stands_at_the_first_computing_command():
    model = modc.compile(GROWTH + "model_info; beta = 0.9; steady; alpha = 0.5; endval; z = 2; end; estimation;")
    assert model.steady_state()["k"] == pytest.approx(0.27 ** (1 / 0.7))
    assert [warning.place.text[warning.place.column - 1 :][:5] for warning in model.warnings] == ["alpha", "endva"]
    assert model.path(periods=9).warnings == model.warnings
    assert model.check().warnings == model.warnings[:1]


@pytest.mark.parametrize("size", ["alpha/10", "k/10", "twice"])
def test_shocks_after_steady_are_those_of_the_experiment(last, size):
    text = GROWTH + f"steady;\ntwice = 2*alpha;\nshocks; var z; stderr {size}; end; stoch_simul(order=1);"
    step = modc.compile(text).with_parameters(alpha=0.4).perturbation(order=1)
    assert_same_tables(step, last(text, parameters={"alpha": 0.4}), 1e-12)


def test_targets_are_calibrated_anew_unless_their_parameter_is_set():
    model = modc.compile(GROWTH + "steady; calibration; beta: k = 0.15; end; statistics; share = k/c; end;")
    for other in (model, model.with_parameters(alpha=0.28)):
        assert other.steady_state()["k"] == pytest.approx(0.15, rel=1e-6)
        assert other.run().calibrated["beta"] == other.parameters["beta"]
    assert model.with_parameters(beta=0.5).steady_state()["k"] == pytest.approx(0.15 ** (1 / 0.7))


def test_the_files_way_to_its_steady_state_holds_for_every_call():
    model = modc.compile(GROWTH + "homotopy_setup; alpha, 0.3, 0.5; end; steady(homotopy_mode=1);")
    for steady_state in (model.steady_state(), model.check().steady_state, model.path(periods=3).steady_state):
        assert steady_state["k"] == pytest.approx(0.475**2)


def test_variants_defines_and_parameters_at_compiling():
    text = GROWTH + "beta = @{patience}; variant steep; alpha = 0.5; end;"
    assert modc.compile(text, variant="steep", defines={"patience": 0.8}).steady_state()["k"] == pytest.approx(0.16)
    model = modc.compile(text, defines={"patience": 0.8}, parameters={"alpha": 0.5})
    assert model.with_parameters(beta=0.6).steady_state()["k"] == pytest.approx(0.09)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.with_parameters(betta=1), "Did you mean `beta`"),
        (lambda m: m.with_parameters(k=1), "endogenous variable, not a parameter"),
        (lambda m: m.with_parameters(beta="high"), "must be a number"),
        (lambda m: m.with_parameters(0.5), "names with their values"),
        (lambda m: m.perturbation(ordr=1), "Did you mean `order`"),
        (lambda m: m.perturbation(order=1.5), "a whole number"),
        (lambda m: m.perturbation(order=True), "a whole number"),
        (lambda m: m.perturbation(irf_shocks=[["z"], "z"]), "a list of names"),
        (lambda m: m.perturbation(variables=["kk"]), "`kk` is not declared"),
        (lambda m: m.perturbation(partial_information=True), "does not have the option"),
        (lambda m: m.path(pd.DataFrame({"z": [1.1]})), "from 1 on"),
        (lambda m: m.path({"c": [1.1]}), "an exogenous variable belongs here"),
        (lambda m: m.path({"z": [np.nan]}), "finite"),
        (lambda m: m.path("large"), "DataFrame of numbers"),
        (lambda m: m.path(solver=["linear", "lmmcp"]), "one `solver`"),
        (lambda m: m.path(initial={"beta": 1}), "is a parameter"),
    ],
)
def test_wrong_calls(call, message):
    with pytest.raises(modc.UsageError, match=message):
        call(modc.compile(GROWTH))


def test_errors_point_into_the_text_and_name_no_line_for_the_call():
    with pytest.raises(modc.ModelFileError, match="<text>:2:12: `y` is not declared"):
        modc.compile("var x;\nmodel; x = y; end;")
    with pytest.raises(modc.SolveError, match="<text>:2:8: no steady state found for `steady`: "):
        modc.compile("var x;\nmodel; x^2 = -1; end; initval; x = 2; end;").steady_state()
    with pytest.raises(modc.ModelFileError, match="there is no file start"):
        modc.compile(GROWTH + "initval_file(datafile='start.m'); steady;")
