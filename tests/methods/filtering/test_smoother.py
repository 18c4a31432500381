"""`calib_smoother` and what follows it, in files and from Python."""

import datetime
import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

import modc

MODEL = """var y x; varexo e; parameters rho mu noise; rho = 0.8; mu = 2; noise = 0.5;
model; x = rho*x(-1) + e; y = mu + x; end;
steady;
shocks; var e; stderr 0.3; end;
varobs y;
"""
TWO = """var y a b; varexo e u;
model(linear); a = 0.5*a(-1) + e; b = 0.9*b(-2) + u; y = a + b; end;
shocks; var e = 1; var u = 4; end;
varobs y a;
"""
Y = [2.5, 1.9, 2.2, 1.4, 2.1, 2.8]
X = np.array(Y) - 2
QUARTERS = ("1999Q3", "1999Q4", "2000Q1", "2000Q2", "2000Q3", "2000Q4")
DAYS = [datetime.date(1999 + (6 + 3 * k) // 12, (6 + 3 * k) % 12 + 1, 1) for k in range(6)]


@pytest.fixture(autouse=True)
def data(write):
    write("y,a\n" + "".join(f"{y},{y * y / 10}\n" for y in Y), "data.csv")


def density(errors, variance):
    return -(np.log(2 * np.pi * variance) + np.square(errors) / variance).sum() / 2


def ar1_likelihood(x, rho, first_variance=None):
    return density(x[:1], first_variance or 0.09 / (1 - rho**2)) + density(x[1:] - rho * x[:-1], 0.09)


def test_an_observed_ar1_gives_its_shocks(last):
    step = last(MODEL + "calib_smoother(datafile=data, filter_step_ahead=[1 3]);")
    assert_allclose(step.table("smoothed_shocks").column("e"), [X[0] * (1 - 0.8**2), *(X[1:] - 0.8 * X[:-1])])
    assert_allclose(step.table("filtered_variables/3").column("y"), 2 + 0.8**3 * X)
    assert step.table("log_likelihood").values.sum() == pytest.approx(ar1_likelihood(X, 0.8))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, ar1_likelihood(X, 0.8)),
        ({"first_obs": 2, "nobs": 3}, ar1_likelihood(X[1:4], 0.8)),
        ({"presample": 1}, density(X[1:] - 0.8 * X[:-1], 0.09)),
        ({"prefilter": True}, ar1_likelihood(X - X.mean(), 0.8)),
        ({"lik_init": 3}, ar1_likelihood(X, 0.8)),
        ({"lik_init": 4}, ar1_likelihood(X, 0.8, 0.09)),
        ({"lik_init": 5}, ar1_likelihood(X, 0.8)),
    ],
)
def test_the_likelihood_in_closed_form(write, options, expected):
    assert modc.compile(write(MODEL)).log_likelihood(pd.DataFrame({"y": Y}), **options) == pytest.approx(expected)


def test_the_starts_of_a_random_walk(write):
    model, steps = modc.compile(write(MODEL)).with_parameters(rho=1), density(np.diff(X), 0.09)
    assert model.log_likelihood({"x": X}, varobs="x", diffuse_filter=True) == pytest.approx(steps + density([0], 1))
    for kind in (2, 5):
        assert model.log_likelihood({"x": X}, varobs="x", lik_init=kind) == pytest.approx(steps + density(X[:1], 10))
    with pytest.raises(modc.SolveError, match=r"unit root moves y, x(.|\n)*diffuse_filter"):
        model.log_likelihood({"y": Y})


def test_trends_and_measurement_errors_follow_the_parameters(write):
    text = MODEL + "stoch_simul; shocks; var y; stderr noise; end; observation_trends; y (mu/10); end;"
    model = pickle.loads(pickle.dumps(modc.compile(write(text)).with_parameters(rho=0, mu=1, noise=0.4)))
    errors = np.array(Y) - 1 - 0.1 * np.arange(1, 7)
    assert model.log_likelihood("data.csv") == pytest.approx(density(errors, 0.09 + 0.16))
    assert_allclose(model.smooth("data.csv").table("measurement_errors").column("y"), errors * 0.64, atol=1e-12)


@pytest.mark.parametrize("unit", [1e-8, 1e8])
def test_units_change_only_the_constant(write, unit):
    model = modc.compile(write(TWO.replace("y = a + b", f"y = {unit}*(a + b)")))
    plain = modc.compile(write(TWO, "plain.mod")).log_likelihood({"y": X, "a": X**2})
    assert model.log_likelihood({"y": unit * X, "a": X**2}) == pytest.approx(plain - 6 * np.log(unit))


def test_the_diffuse_smoother_is_the_hp_filter(write):
    text = """var y g; varexo c v; model(linear); y = g + c; g = 2*g(-1) - g(-2) + v; end;
        shocks; var c = 1600; var v = 1; end; varobs y;"""
    y = np.cumsum(np.sin(np.arange(40.0) ** 2))
    y[[0, 7]] = np.nan
    second = np.diff(np.eye(40), 2, axis=0)
    trend = np.linalg.solve(np.diag(~np.isnan(y)) + 1600 * second.T @ second, np.nan_to_num(y))
    step = modc.compile(write(text)).smooth({"y": y}, diffuse_filter=True)
    assert_allclose(step.table("smoothed_variables").column("g"), trend, atol=1e-8)
    assert not step.warnings


def test_a_root_just_below_one_leaves_its_difference_stationary(write):
    text = """var p d; varexo e; model(linear); p = 0.9999995*p(-1) + e; d = 100*(p - p(-1)); end;
        shocks; var e = 1; end; varobs d;"""
    step = modc.compile(write(text)).smooth({"d": X}, diffuse_filter=True)
    assert_allclose(step.table("smoothed_shocks").column("e")[1:], X[1:] / 100, rtol=1e-4)
    assert "do not reveal the level of p," in step.warnings[0].message


def test_tied_observables_are_named(write):
    model, data = modc.compile(write(MODEL)), {"y": Y, "x": X}
    assert model.log_likelihood(data, varobs=["y", "x"]) == pytest.approx(ar1_likelihood(X, 0.8))
    data["x"] = X + (np.arange(6) == 3)
    with pytest.raises(modc.SolveError, match=r"fixes x exactly.* by 1 in period 3"):
        model.log_likelihood(data, varobs=["y", "x"])
    step = model.smooth(data, varobs=["y", "x"])
    assert "fixes x exactly" in step.warnings[0].message
    assert "log_likelihood" not in step.tables


def test_every_kind_of_file_keeps_its_dates(write, last):
    write(",y\n" + "".join(f"{date},{y}\n" for date, y in zip(QUARTERS, Y, strict=True)), "quarters.csv")
    write("date,y\n" + "".join(f"{day},{y}\n" for day, y in zip(DAYS, Y, strict=True)), "days.csv")
    write(f"INIT__ = '1999Q3'; FREQ__ = 4; note = 'unused'; raw = {Y}; y = raw';", "script.m")
    savemat("saved.mat", {"y": Y, "other": np.eye(2)})
    book = openpyxl.Workbook()
    sheet = book.create_sheet("US")
    for row in [["A title"], ["date", "y"], *zip(DAYS, Y, strict=True)]:
        sheet.append(row)
    book.save("book.xlsx")
    for source in ("quarters", "'days.csv'", "script", "book, xls_sheet=US, xls_range=A2:B8", "saved"):
        dating = "set_time(1999Q3);" * (source == "saved")
        table = last(f"{MODEL}{dating} calib_smoother(datafile={source}, first_obs=2000Q1);").table("updated_variables")
        assert table.rows == QUARTERS[2:]
        assert_allclose(table.column("y"), Y[2:])


def test_years_are_dates_and_other_columns_may_hold_texts(write, last):
    write("year,country,y\n2001,US,2.5\n2002,US,NA\n", "years.csv")
    table = last(MODEL + "calib_smoother(datafile=years);").table("smoothed_variables")
    assert table.rows == ("2001Y", "2002Y")
    assert_allclose(table.column("y"), [2.5, 2.4])


@pytest.mark.parametrize("index", [pd.PeriodIndex(QUARTERS, freq="Q"), pd.DatetimeIndex(DAYS)])
def test_a_frame_keeps_its_dates(write, index):
    model, frame = modc.compile(write(MODEL)), pd.DataFrame({"y": Y, "note": "text"}, index)
    assert model.smooth(frame).table("smoothed_shocks").rows == QUARTERS
    with pytest.raises(modc.UsageError, match="no rows between 1999Q4 and 2000Q2"):
        model.smooth(frame.drop(index[2]))
    with pytest.raises(modc.UsageError, match="not in the order of time"):
        model.smooth(frame[::-1])


def test_the_decomposition_adds_up_by_shock_and_by_group(run):
    found = run(
        TWO + "shock_groups(name=g); 'Short run' = e; end; shock_decomposition(datafile=data) y;"
        "plot_shock_decomposition(use_shock_groups=g) y;"
    )
    parts, grouped = found.steps[0].table("decomposition/y"), found.steps[1].table("grouped_decomposition/y")
    shocks = found.steps[0].table("smoothed_shocks").column("e")
    assert_allclose(parts.column("e"), np.convolve(shocks, 0.5 ** np.arange(6))[:6])
    assert_allclose(parts.values[:, :3].sum(axis=1), Y)
    assert grouped.columns == ("Short run", "other shocks", "initial values", "in total")
    assert_allclose(grouped.values, parts.values)


@pytest.mark.parametrize(
    "history",
    [
        "smoother2histval(period=5);",
        "smoother2histval(period=5, outfile=past); histval_file(datafile=past);",
        "save first oo_\nfirst = 1;\ncalib_smoother(nobs=2); smoother2histval(period=5, infile=first);",
    ],
)
@pytest.mark.parametrize(("onward", "table"), [("forecast", "forecast/mean"), ("simul", "paths")])
def test_going_on_from_the_smoothed_history(last, history, onward, table):
    step = last(f"{TWO} calib_smoother(datafile=data);\n{history} {onward}(periods=2);")
    assert_allclose(step.table(table).column("b"), [0.9 * (y - y * y / 10) for y in Y[3:5]])


def test_matlab_lines_set_options_and_errors(last):
    step = last(MODEL + "M_.H = 0.25;\noptions_.nobs = 4;\noptions_.datafile = 'data';\ncalib_smoother;")
    declared = last(MODEL + "shocks; var y; stderr 0.5; end; calib_smoother(datafile=data, nobs=4);")
    assert_allclose(step.table("measurement_errors").values, declared.table("measurement_errors").values)


def test_the_report_is_dated_and_survives_saving(write, cli, tmp_path):
    write(TWO + "set_time(1999Q3); calib_smoother(datafile=data, smoothed_state_uncertainty); shock_decomposition y;")
    status, printed, _ = cli("run", "model.mod", "--out", "out")
    assert status == 0
    assert "6 periods from 1999Q3 to 2000Q4, 2 observables" in printed
    assert "Parts in the last period, 2000Q4" in printed
    assert "two standard deviations" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert modc.load("out").steps[1].table("decomposition/y").rows == QUARTERS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("calib_smoother;", "needs the option `datafile`"),
        ("calib_smoother(datafile=nowhere);", "the data cannot be read: there is no file nowhere"),
        ("calib_smoother(datafile=data, first_obs=4, nobs=5);", "6 observations, and not those from 4 to 8"),
        ("calib_smoother(datafile=data, first_obs=7);", "6 observations, and not number 7"),
        ("calib_smoother(datafile=data, presample=6);", "leaves nothing of 6 periods"),
        ("varobs x; calib_smoother(datafile=data);", "no series for x"),
        ("varobs e;", "`e` is an exogenous variable"),
        ("calib_smoother(datafile=data, lik_init=6);", "from 1 to 5"),
        ("calib_smoother(datafile=data, lik_init=2, diffuse_filter);", "contradicts"),
        ("shock_decomposition(datafile=data, parameter_set=posterior_mode);", "`parameter_set=posterior_mode`"),
        ("shock_decomposition(datafile=data, use_shock_groups=g);", "no `shock_groups` block"),
        ("filter_initial_state; x(0) = 1; end; calib_smoother(datafile=data);", "`filter_initial_state`"),
        ("estimated_params; rho, 0.5; end; estimation(datafile=data);", "does not have `estimation`"),
        ("observation_trends; y (x); end;", "`x` is a variable"),
        ("shocks; var y = -1; end;", "measurement error is -1"),
        ("smoother2histval;", "needs a `calib_smoother`"),
        ("calib_smoother(datafile=data); smoother2histval(period=7);", "the sample has 6 periods"),
        ("plot_shock_decomposition;", "needs a `shock_decomposition`"),
    ],
)
def test_what_is_wrong_is_named_at_its_line(failure, text, cause):
    message = failure(MODEL + text)
    assert cause in message
    assert "model.mod:6:" in message


def test_data_without_a_logarithm(write):
    with pytest.raises(modc.UsageError, match="`y` is -1 in period 1"):
        modc.compile(write(MODEL)).smooth({"y": [1, -1]}, loglinear=True)


def test_constraints_are_refused(failure):
    equations = "[name='r', relax='low'] y = mu + x; [name='r', bind='low'] y = 1;"
    constraint = "occbin_constraints; name 'low'; bind y < 1; relax x > -1; end;"
    text = MODEL.replace("y = mu + x;", equations) + constraint + "calib_smoother(datafile=data);"
    assert "smoother for a model with `occbin_constraints`" in failure(text)
