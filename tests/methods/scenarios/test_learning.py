import pytest

from helpers import GROWTH, NEW_KEYNESIAN

# x is the discounted sum of what e is expected to be, and s adds x up.
MODEL = "var x s; varexo e; model; x = e + 0.5*x(+1); s = 0.5*s(-1) + x; end; initval; e = 1; end; steady;"
SETUP = "perfect_foresight_with_expectation_errors_setup(periods=6{});"
SOLVE = "perfect_foresight_with_expectation_errors_solver{};"
COMMANDS = SETUP.format("") + SOLVE.format("")
TABLE = "name,e,e\nlearnt,1,3\n1,1,\n2,2,\n3,2.5,1.5\n4,1,1.5\n5,1,3\n6,1,3\nend,1,3\n"


def by_hand(beliefs):
    """`beliefs` gives, from each date of learning, e in periods 1 to 6 and afterwards."""
    x = []
    for t in range(1, 7):
        expected = beliefs[max(date for date in beliefs if date <= t)]
        x.append(sum(0.5**k * e for k, e in enumerate(expected[t - 1 : 6])) + 0.5 ** (7 - t) * 2 * expected[6])
    return x


@pytest.mark.parametrize("solver", [(), "linear"])
def test_every_kind_of_revision(last, solver):
    blocks = """
    shocks(learnt_in=1); var e; periods 2:6; values 2; end;
    shocks(learnt_in=2); var e; periods 3; values 99; end;
    shocks(learnt_in=2, overwrite); var e; periods 3:4; add 1; var e; periods 5; multiply 2; end;
    endval(learnt_in=4); e += 4; end;
    mshocks(learnt_in=4); var e; periods 5; values 0.1; end;
    endval(learnt_in=6); e *= 2; end;
    mshocks(learnt_in=6 relative_to_initval); var e; periods 6; values 3; end;
    """
    step = last(MODEL + blocks + COMMANDS, solver=solver)
    beliefs = {
        1: [1, 2, 2, 2, 2, 2, 1],
        2: [1, 2, 3, 3, 4, 2, 1],
        4: [1, 2, 3, 5, 0.5, 5, 5],
        6: [1, 2, 3, 5, 0.5, 3, 10],
    }
    assert list(step.paths["x"]) == pytest.approx(by_hand(beliefs))
    assert list(step.shocks["e"]) == beliefs[6][:6]
    assert (step.paths["s"] - 0.5 * step.paths["s"].shift(fill_value=4)).tolist() == pytest.approx(
        list(step.paths["x"])
    )
    assert step.steady_state["x"] == pytest.approx(20)


def test_a_nonlinear_path_with_a_constant_length(last):
    commands = SETUP.format("").replace("6", "40") + SOLVE.format("(constant_simulation_length)")
    step = last(GROWTH + "steady; endval(learnt_in=5); z = 2; end;" + commands)
    k = step.paths["k"]
    assert len(k) == 44
    assert [k[4], k[5], k[6]] == pytest.approx([0.285 ** (1 / 0.7), 0.57 * k[4] ** 0.3, 0.57 * k[5] ** 0.3])


def test_news_with_a_bound_under_both_solvers(run):
    text = (
        NEW_KEYNESIAN.replace("RULE", "i = phi*p ⟂ i > floor_i;")
        + "shocks(learnt_in=3); var rn; periods 5:6; values -0.03; end;"
    )
    result = run(text + COMMANDS, solver="occbin,lmmcp")
    assert list(result.steps[-1].binding["i"]) == [True] * 4 + [False] * 2
    assert result.gaps["gap"].item() < 1e-10


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.replace(",", ";").replace(".", ","),
        "My shocks,,\n,,\n" + TABLE.replace("\n", "\n\n"),
        TABLE.replace(",", "\t"),
        "sep=;\n" + TABLE.replace(",", ";").replace("\n", ";\r\n"),
        TABLE.replace("2.5", '"2,5"').replace("1.5", '"1,5"'),
    ],
    ids=["plain", "semicolons", "title", "tabs", "excel", "quoted commas"],
)
def test_data_file_as_people_save_it(last, write, table):
    write(table, "news.csv")
    step = last(MODEL + SETUP.format(", datafile='news.csv'") + SOLVE.format(""))
    assert list(step.paths["x"]) == pytest.approx(by_hand({1: [1, 2, 2.5, 1, 1, 1, 1], 3: [1, 2, 1.5, 1.5, 3, 3, 3]}))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (TABLE.replace(",", ";").replace(".5", ",500"), "`2,500` is ambiguous: it may be 2.500 or 2500"),
        (TABLE.replace("2.5", "two"), "news.csv:5:1: `two` in column 2 is not a number"),
        (TABLE.replace("4,1,1.5", "4,1,"), "no value for `e`"),
        (TABLE.replace("6,1,3\n", ""), "6 periods need 9"),
        (TABLE.replace("name,e", "name,u"), "`u` is not declared"),
    ],
)
def test_faulty_data_file(failure, write, table, message):
    write(table, "news.csv")
    assert message in failure(MODEL + SETUP.format(", datafile=news.csv"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("shocks; var e; periods 2; add 1; end;", "needs `shocks(learnt_in=2)`"),
        ("shocks(learnt_in=3); var e; periods 2; values 1; end;", "cannot be learnt in period 3"),
        ("endval(learnt_in=9); e = 1; end;" + COMMANDS, "after the last one"),
        ("endval(learnt_in=2); e = 1; end; simul(periods=5);", "cannot take `learnt_in`"),
        ("histval; s(0) = 1; end;" + COMMANDS, "`histval`"),
    ],
)
def test_faults(failure, text, message):
    assert message in failure(MODEL + text)
