"""The folders `format_N` were saved by the release that wrote format version N."""

import dataclasses
import importlib
from pathlib import Path

import pytest

import modc
from helpers import GROWTH

STORED = Path(__file__).with_name("format_1")


def tables(folder):
    return {path.name: path.read_text() for path in Path(folder).glob("*.csv") if not path.match("table_*")}


@pytest.mark.parametrize("kind", ["run", "households", "comparison", "sweep"])
def test_a_folder_of_format_1_opens_whole_and_is_saved_anew(kind):
    modc.load(STORED / kind).save("again")
    modc.load("again").save("twice")
    assert tables("again") == tables(STORED / kind) != {}
    assert Path("again/report.html").read_bytes() == Path("twice/report.html").read_bytes()


def test_the_facts_of_format_1_become_fields():
    run = modc.load(STORED / "run")
    resid, perturbed, sequence, solved, mild, deep = run.steps
    assert resid.notes == {"1": "law", "2": "floor"}
    assert (perturbed.in_logs, perturbed.in_logarithms, perturbed.dropped) == (True, True, 4)
    assert (perturbed.display.folded, perturbed.display.smallest_coefficient) == (("correlations",), 0.01)
    assert perturbed.solution.simulate({"e": [0.1, 0]}).y.tolist() == pytest.approx([0.1, 0.05])
    assert (sequence.display.matrix_titles, sequence.display.matrix_figures) == (
        {"G": "Output by shock"},
        {"decay": "Decay"},
    )
    assert (solved.notes, solved.display.moments) == ({"floor": "i = 0.5"}, "stationary distribution")
    assert (mild.is_baseline, deep.is_baseline, deep.baseline) == (True, False, "mild")
    assert mild.display.closest["floor"].startswith("closest in period 1")
    assert run.warnings
    assert run.skipped
    (households,) = modc.load(STORED / "households").steps
    assert (households.grid_shocks, households.grid_states) == (("z",), ("b(-1)",))
    assert list(modc.load(STORED / "comparison").failures) == ["wild"]
    assert list(modc.load(STORED / "sweep").causes) == [2]


def test_a_lone_file_of_format_1_opens():
    stored = modc.load(STORED / "path.json")
    assert stored.steps[-1].paths.loc[1, "i"] == -0.01
    assert stored.steps[-1].binding["floor"].sum() == 2
    assert "periods 1-2" in (stored.save("again") / "report.html").read_text()


def test_every_field_of_a_step_is_stored(run):
    (step,) = run(GROWTH + "stoch_simul(order=1, loglinear, periods=200, nocorr);", out="out").steps
    (stored,) = modc.load("out").steps
    for name in {field.name for field in dataclasses.fields(step)} - {"tables", "stored_solution", "warnings"}:
        assert getattr(stored, name) == getattr(step, name), name
    assert [w.message for w in stored.warnings] == [w.message for w in step.warnings] != []


@pytest.mark.parametrize(
    "path",
    """results.Step results.Run results.Table results.Figure results.Variable solution.Solution errors.Notice
    global_solution.GlobalSolution studies.results.Comparison studies.results.Sweep studies.results.Layout errors.Place
    errors.MissingResultError api.run projections.local_projections report.store.load""".split(),
)
def test_released_import_paths(path):
    module, _, name = path.rpartition(".")
    found = getattr(importlib.import_module(f"modc.{module}"), name)
    assert found.__name__ == name
    assert getattr(modc, name, found) is found


def test_format_2_opens_without_anything_of_matlabs():
    run = modc.load(STORED.with_name("format_2"))
    assert list(run.steps[0].irfs["e"]["y"]) == [1, 0.5]
    assert (run.output, run.script.drawings) == ("", ())
