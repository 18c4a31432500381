"""The smoother's data go through the same reader as all others."""

import pytest

MODEL = """var y; varexo e; model; y = 0.5*y(-1) + e; end; shocks; var e; stderr 1; end;
varobs y; calib_smoother(datafile='data.csv');"""


def table(dates, separator=","):
    values = [text.replace(".", "," if separator == ";" else ".") for text in ("0.5", "1.25", "0.125")]
    return "".join(f"{a}{separator}{b}\n" for a, b in zip(["date", *dates], [" y ", *values], strict=True))


@pytest.mark.parametrize(
    "content",
    [
        table(["2001Q1", "2001Q2", "2001Q3"]),
        table(["20011", "20012", "20013"]) + "20014,1\n",
        table(["20010101", "20010401", "20010701"]),
        table(["36892", "36982", "37073"]),
        table(["31/03/2001", "30/06/2001", "30/09/2001"]),
        "Output, quarterly\n\n" + table(["2001-01-01", "2001-04-01", "2001-07-01"], ";"),
    ],
)
def test_dates_in_any_form_label_the_shocks(write, last, content):
    write(content, "data.csv")
    shocks = last(MODEL).table("smoothed_shocks").frame()["e"]
    assert list(map(str, shocks.index))[:3] == ["2001Q1", "2001Q2", "2001Q3"]
    assert list(shocks)[1:3] == pytest.approx([1, -0.5])


@pytest.mark.parametrize("dates", [["2003", "2002", "2001"], ["2001Q1", "2001Q2", "2001Q4"]])
def test_dates_out_of_order_or_with_a_gap_are_refused(write, failure, dates):
    write(table(dates), "data.csv")
    assert "do not follow each other" in failure(MODEL)
