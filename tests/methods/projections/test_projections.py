import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import modc
from helpers import ROOT


@pytest.fixture
def panel():
    """y = own*shock + 0.5*y(-1) + a fixed effect + noise, where own is 1 or 3."""
    random, rows = np.random.default_rng(0), []
    shocks = random.normal(size=120)
    for country in range(8):
        y = 0.0
        for t, shock in enumerate(shocks):
            y = (1 + 2 * (country % 2)) * shock + 0.5 * y + country + 0.1 * random.normal()
            rows.append((f"c{country}", f"{1990 + t // 4}Q{t % 4 + 1}", y, shock, ["low", "high"][country % 2]))
    return pd.DataFrame(rows, columns=["country", "date", "y", "mp", "exposure"])


def project(data, **options):
    return modc.local_projections(data, "y", "mp", entity="country", time="date", lags=1, **options)


def test_split_samples_with_fixed_effects_find_the_true_responses(panel):
    found = project(panel, horizons=1, split="exposure").set_index(["sample", "horizon"])
    assert list(found.estimate[:, 0]) == pytest.approx([3, 1, -2], abs=0.02)
    assert found.lower["high", 1] < 1.5 < found.upper["high", 1]


def test_estimates_and_errors_are_those_of_the_textbook_formulas(panel):
    found = modc.local_projections(panel[:120], "y", "mp", horizons=0, lags=0).iloc[0]
    x, y = (panel[name][:120].to_numpy() - panel[name][:120].mean() for name in ("mp", "y"))
    scores = x * (y - x * (x @ y) / (x @ x))
    assert found.estimate == pytest.approx(x @ y / (x @ x))
    assert found.std_error == pytest.approx(np.sqrt((scores @ scores + scores[1:] @ scores[:-1]) * 120 / 118) / (x @ x))


def test_order_gaps_and_file_formats_change_nothing(panel):
    blank = panel.assign(y=panel.y.mask(panel.date == "2000Q1"), mp=panel.mp.mask(panel.date == "2000Q1"))
    expected, gappy = project(blank, horizons=0), panel[panel.date != "2000Q1"].sample(frac=1, random_state=1)
    gappy.to_csv("panel.csv", sep=";", decimal=",", index=False)
    gappy.to_excel("panel.xlsx", index=False, startrow=2)
    for data in (gappy, "panel.csv", "panel.xlsx"):
        pd.testing.assert_frame_equal(project(data, horizons=0), expected)


def test_a_simulation_gives_back_the_impulse_response(last):
    step = last("var y; varexo e; model; y = 0.8*y(-1) + e; end; shocks; var e = 1; end; stoch_simul(periods=20000);")
    found = modc.local_projections(step.paths.join(step.shocks), "y", "e", horizons=3)
    assert list(found.estimate) == pytest.approx([1, 0.8, 0.64, 0.512], abs=0.03)


def test_the_command_line(panel, cli):
    panel.to_csv("panel.csv", index=False)
    assert cli("project", "panel.csv", "y", "mp", "--entity", "country", "--time", "date", "--out", "lp.csv")[0] == 0
    assert len(pd.read_csv("lp.csv")) == 13
    assert (
        "Did you mean `country`?" in cli("project", "panel.csv", "y", "mp", "--entity", "contry", "--time", "date")[2]
    )


def test_a_constant_shock_is_refused(panel):
    with pytest.raises(modc.UsageError, match="do not identify"):
        project(panel.assign(mp=1.0))


@pytest.mark.parametrize("form", ["%Y%m%d", "quarters", "serial"])
def test_dates_typed_as_digits_lose_no_row(panel, form):
    series, days = panel[:120], pd.date_range("1990-01-31", periods=120, freq="ME")
    dates = {"quarters": series.date.str.replace("Q", ""), "serial": (days - pd.Timestamp("1899-12-30")).days}
    series.assign(date=np.array(dates.get(form, days.strftime("%Y%m%d")), int)).to_csv("d.csv", index=False)
    expected = modc.local_projections(series, "y", "mp", time="date", horizons=1, lags=1)
    assert expected.observations.tolist() == [119, 118]
    for data in ("d.csv", pd.read_csv("d.csv")):
        found = modc.local_projections(data, "y", "mp", time="date", horizons=1, lags=1)
        pd.testing.assert_frame_equal(found, expected)
        assert found.attrs["warnings"] == ()


def test_a_space_makes_no_further_entity_and_another_spelling_is_named(panel, cli):
    panel = panel[:240]
    panel.assign(country=panel.country.mask(panel.index < 50, "c0 ")).to_excel("p.xlsx", index=False)
    pd.testing.assert_frame_equal(project("p.xlsx", horizons=0), project(panel, horizons=0))
    panel.assign(country=panel.country.mask(panel.index < 50, "Ç0")).to_csv("p.csv", index=False)
    error = cli("project", "p.csv", "y", "mp", "--entity", "country", "--time", "date", "--out", "lp.tex")[2]
    assert "p.csv:52:1: `c0` and `Ç0` in `country` count as two" in error
    assert r"\toprule" in Path("lp.tex").read_text()


def test_rows_that_cannot_be_used_are_named(panel):
    gaps, missing = project(panel.assign(y=panel.y.mask(panel.index == 130)).drop(5), horizons=0).attrs["warnings"]
    assert "1 gap, the first after c0, 1991Q1" in gaps.message
    assert "no `y` in 1 row, the first of them c1, 1992Q3" in missing.message


def test_the_least_statsmodels_is_one_that_works_and_a_broken_one_is_named(panel, monkeypatch):
    assert '"statsmodels>=0.14.6"' in (ROOT / "pyproject.toml").read_text()
    monkeypatch.setitem(sys.modules, "statsmodels.api", None)
    with pytest.raises(modc.UsageError, match=r"statsmodels 0\.14\.6 or later: .*statsmodels\.api"):
        project(panel)
