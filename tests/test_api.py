import pickle

import pytest

import modc
from helpers import GROWTH, path_commands

DERIVED = "var x; parameters a b c; a = 1; b = 2*a; model; x = b; end; steady;"


def test_run_prints_and_writes_nothing(run, capsys, tmp_path):
    result = run(GROWTH + "resid; steady;" + path_commands(5))
    assert [step.command for step in result.steps] == ["resid", "steady", "perfect_foresight_solver"]
    assert capsys.readouterr() == ("", "")
    assert [path.name for path in tmp_path.iterdir()] == ["model.mod"]


def test_parameters_computed_from_an_override_follow_it(last):
    assert last(DERIVED, parameters={"a": 5}).steady_state["x"] == 10
    assert last(DERIVED, parameters={"a": 5, "b": 3}).steady_state["x"] == 3


def test_until_stops_after_the_first_such_command(run):
    text = GROWTH + "steady; simul(periods=5); simul(periods=6); estimation(datafile=x);"
    assert len(run(text, until="steady").steps) == 1
    assert len(run(text, until="perfect_foresight_solver").steps[-1].paths) == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameters": {"x": 1}}, "`x` is an endogenous variable, not a parameter"),
        ({"parameters": {"a": "1"}}, "must be a number"),
        ({"parameters": {"a": float("nan")}}, "must be a number"),
        ({"parameters": [1]}, "must map names to values"),
        ({"defines": {"n": None}}, "cannot be a NoneType"),
        ({"until": "stedy"}, "Did you mean `steady`?"),
        ({"jit": "yes"}, "auto, always, never"),
        ({"figures": ["png"]}, "needs `out`"),
    ],
)
def test_a_wrong_call_is_a_modc_error(run, options, message):
    with pytest.raises(modc.UsageError, match=message.replace("?", "")):
        run(DERIVED, **options)


def test_an_error_carries_the_steps_before_it(run):
    with pytest.raises(modc.UnsupportedError, match="estimation") as caught:
        run(DERIVED + "\nestimation(datafile=x);")
    assert caught.value.place.line == 2
    assert caught.value.run.steps[0].steady_state["x"] == 2
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_missing_result_says_what_there_is(last):
    with pytest.raises(modc.ModcError, match="It has: steady_state"):
        _ = last(DERIVED).paths


def test_changing_a_result_does_not_change_the_step(last):
    step = last(DERIVED)
    values = step.steady_state
    values["x"] = 7
    assert step.steady_state["x"] == 2


def test_a_file_in_the_current_folder_comes_before_a_shipped_one(write):
    write(DERIVED, "mistak_ozkan.mod")
    assert list(modc.run("mistak_ozkan.mod").steps[0].steady_state.index) == ["x"]


@pytest.mark.parametrize("name", ["rbc.mod", "zero_lower_bound.mod"])
def test_a_notebook_shows_a_run_and_each_of_its_steps(name):
    run = modc.run(name)
    assert all("&lt;table" in shown._repr_html_() for shown in (run, *run.steps))
    assert all("&lt;svg" in shown._repr_html_() for shown in (run, run.steps[-1]))
