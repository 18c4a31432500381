import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import modc
from modc.data.dates import period_numbers
from modc.data.matrices import read_matrix

CLEAN = pd.DataFrame(
    {"y": [1234.5, -0.25, np.nan], "s": [1.0, 2.0, 3.0]}, pd.period_range("2001Q3", periods=3, freq="Q", name="date")
)


def read(text, *arguments, encoding="utf-8", **options):
    Path("d.csv").write_bytes(text.encode(encoding))
    return modc.read_data("d.csv", *arguments, **options)


@pytest.mark.parametrize(
    "text",
    [
        "date,y,s\n2001Q3,1234.5,1\n2001Q4,-0.25,2\n2002Q1,,3\n",
        "date;y;s\r\n2001Q3;1.234,5;1\r\n2001Q4;-0,25;2\r\n2002Q1;#N/A;3",
        "Output, by quarter\nSource: a bank, 2020, annual\n\n date , y , s \n"
        '2001Q3,"1,234.5",1\n2001Q4,−0.25,2\n2002Q1,NA,3\n',
        "Title;;;\n;date;y;s\n;2001,5;1 234,5;1\n;;;\n;2001,75;-0,25;2\n;2002;..;3\n",
        "date        y      s\n2001q3   1234.5    1\n2001q4   -2.5D-1   2\n2002q1   NaN       3\n",
        'sep=|\ndate|note|y|s\n2001-09-30|"two\nlines"|1234.5|1\n2001-12-31||-0.25|2\n2002-03-31||.|3\n',
        "# date\ty\ts\n01.07.2001\t1234,5\t1\n01.10.2001\t-0,25\t2\n01.01.2002\t\t3\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_people_save_it_gives_the_clean_files_result(text, encoding):
    found = read(text, ["y", "s"], time="date", encoding=encoding)
    pd.testing.assert_frame_equal(found, CLEAN)
    assert found.attrs["warnings"] == ()


def test_without_names_all_is_read_and_the_dates_are_found():
    pd.testing.assert_frame_equal(read("My data\ndate,y,s\n2001Q3,1234.5,1\n2001Q4,-0.25,2\n2002Q1,,3\n"), CLEAN)
    pd.testing.assert_frame_equal(modc.read_data(CLEAN), CLEAN)
    assert read(",y\n0,1.5\n1,2.5\n").y.to_dict() == read("# t,y\n0,1.5\n1,2.5\n").y.to_dict() == {0: 1.5, 1: 2.5}
    assert read("y\n0,5\n1,25\n").y.tolist() == [0.5, 1.25]


MONTHS = pd.date_range("1959-01-01", periods=156, freq="MS")
QUARTERS = MONTHS[::3]
FORMS = "%Y%m%d %Y%m %YM%m %Y-%m %Y:%m %Y.%m %m/%Y %d.%m.%Y %m/%d/%Y %d/%m/%Y %b-%y %d%b%Y %Y/%m/%d".split()
SERIAL = pd.Timestamp("1899-12-30")


@pytest.mark.parametrize(
    ("dates", "first"),
    [
        *((MONTHS.strftime(form), "1959-01") for form in FORMS),
        (MONTHS.strftime("%B %Y"), "1959-01"),
        (MONTHS.strftime("%Y-%m-%dT00:00:00+01:00"), "1959-01"),
        ((MONTHS - SERIAL).days, "1959-01"),
        ((MONTHS + pd.offsets.BMonthEnd() - SERIAL).days, "1959-01"),
        ([f"{d.year + (d.month - 1) / 12:.3f}" for d in MONTHS], "1959-01"),
        *(
            ([form.format(d.year, d.quarter) for d in QUARTERS], "1959Q1")
            for form in ("{}{}", "{}Q{}", "{} q{}", "{}:{}", "{}.{}", "{}0{}", "Q{1}-{0}", "{1}Q{0}")
        ),
        ([d.year + (d.quarter - 1) / 4 for d in QUARTERS], "1959Q1"),
        ((QUARTERS - SERIAL).days, "1959Q1"),
        (range(1959, 1980), "1959"),
        (range(20_000, 20_030), "20000"),
        (pd.bdate_range("2001-12-03", periods=40).strftime("%Y%m%d"), "2001-12-03 00:00:00"),
        ((pd.bdate_range("2001-12-03", periods=40) - SERIAL).days, "2001-12-03 00:00:00"),
    ],
)
def test_dates_in_each_form_are_consecutive(dates, first):
    found = read("t,y\n" + "".join(f"{date},1\n" for date in dates), "y", time="t")
    assert str(found.index[0]) == first
    assert period_numbers(found.index).tolist() == list(range(len(dates)))


def test_a_missing_week_is_a_gap():
    weeks = pd.date_range("2001-01-05", periods=12, freq="7D").delete(3)
    assert period_numbers(modc.read_data(pd.DataFrame({"y": 1.0}, weeks)).index)[:5].tolist() == [0, 1, 2, 4, 5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,y\n01/02/2001,1\n03/02/2001,2\n04/02/2001,2\n", "d.csv:2:1: the date `01/02/2001` is ambiguous"),
        ("t;y\n1;1,234\n", "may be 1.234 or 1234"),
        ("t,y\n2001Q1,1\n2001Q5,2\n", "d.csv:3:1: the date `2001Q5`"),
        ("t,y\n20010101,1\n20010230,2\n", "d.csv:3:1: the date `20010230` is no day"),
        ("t,y\n200151,1\n200152,1\n200201,2\n", "a year and a count"),
        ("t,y\n1,1\n,2\n", "d.csv:3:1: this row has values, but no `t`"),
        ("t,y\n1,1\n1,2\n", "d.csv:3:1: two rows have the date 1"),
        ("t,y\n1,1\n2,2,5\n", "d.csv:3:1: this row has 3 cells"),
        ("t,y\n1,1\n2\n3,1\n", "d.csv:3:1: this row has 1 cells"),
        ("y,t\n1,1\n#DIV/0!,2\n", "d.csv:3:1: `#DIV/0!` in column 1 is not a number"),
        ("t,y\n1,1 2\n2,3\n", "`1 2` in column 2 is not a number"),
        ('t,y,n\n1,1,"a\n2,2,b\n3,3,c\n', "d.csv:2:1: a quotation mark"),
        ("1,2\n3,4\n", "no row of names"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named_with_its_line(text, message):
    with pytest.raises(modc.ModcError) as caught:
        read(text, "y", time="t")
    assert message in str(caught.value)


def test_an_option_settles_a_doubt():
    found = read("t;y\n01/02/2001;1,234\n03/02/2001;2\n", "y", time="t", decimal=",", date_format="%d/%m/%Y")
    assert found.y.to_dict() == {pd.Timestamp("2001-02-01"): 1.234, pd.Timestamp("2001-02-03"): 2}


@pytest.mark.parametrize(
    ("text", "time", "values", "message"),
    [
        ("y,t\n1,1\n#N/A,2\n# 5,3\n4,4\n", "t", [1, np.nan, 4], "d.csv:4:1: this row is taken for a remark"),
        ("t,y\n1,1\n2,2\nSource: the bank\n", "t", [1, 2], "d.csv:4:1: this row is taken for a remark"),
        ("s,y\n1,1\n,\n2,2\n", None, [1, 2], "d.csv:3:1: passed over 1 empty row"),
        ("date,y\n2001Q2,1\n2001Q1,2\n", None, [1, 2], "by `date` they are not"),
        ("t,Y\n1,1\n2,2\n", "t", [1, 2], "so `Y` was read"),
    ],
)
def test_nothing_is_passed_over_in_silence(text, time, values, message):
    found = read(text, "y", time=time)
    assert found.y.tolist() == pytest.approx(values, nan_ok=True)
    assert [message in str(warning) for warning in found.attrs["warnings"]] == [True]


def test_a_workbook_with_notes_a_title_and_numbers_typed_as_text():
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("data")
    days = pd.date_range("2001-07-01", periods=3, freq="QS").to_pydatetime()
    for row in (["Title"], [], [" date", "y ", "s"], [days[0], 1234.5, 1], [days[1], "-0,25", 2], [days[2], "#N/A", 3]):
        sheet.append(row)
    book.save("d.xlsx")
    pd.testing.assert_frame_equal(modc.read_data("d.xlsx", ["y", "s"], time="date"), CLEAN)
    with pytest.raises(modc.UsageError, match="Did you mean `data`"):
        modc.read_data("d.xlsx", sheet="dta")
    sheet["C5"] = "=C4+1"
    book.save("d.xlsx")
    with pytest.raises(modc.ModcError, match=r"(?s)d.xlsx\[data\]:5:1: .*formula without its value"):
        modc.read_data("d.xlsx", "s")
    Path("d.xlsx").write_bytes(Path("d.xlsx").read_bytes()[:500])
    with pytest.raises(modc.ModcError, match="as an Excel workbook"):
        modc.read_data("d.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        "0,5;1,25\n0,75;2,5\n",
        "0,5 1,25\n0,75 2,5\n",
        "0,5\t1,25\n0,75\t2,5\n",
        '"0.5","1.25"\n"0.75","2.5"\n',
        "% a comment\n  5.0e-01   1.25 % another\n\n  .75\t\t2.5\n",
        "0.5, 1.25;\n0.75 2.5;\n",
        "0.5\t1.25\t\n0.75\t2.5\t\n",
    ],
)
def test_a_matrix_however_it_is_separated(write, text):
    assert read_matrix(write(text, "m.txt")).tolist() == [[0.5, 1.25], [0.75, 2.5]]


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("1,2\n3,4\n", [[1, 2], [3, 4]]),
        ("1 200\n3 400\n", [[1, 200], [3, 400]]),
        ("1.234\n", [[1.234]]),
        ("1 2 3", [[1, 2, 3]]),
    ],
)
def test_a_plain_matrix_is_read_as_matlab_reads_it(write, text, matrix):
    assert read_matrix(write(text, "m.txt")).tolist() == matrix


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,05\n2,5\n", "is ambiguous"),
        ("#REF!,1\n2,3\n", "`#REF!`"),
        ("1 2\n3\n4 5\n", "m.txt:2:1"),
        ("1,2\nend\n", "m.txt:2:1"),
    ],
)
def test_a_matrix_loses_no_row(write, text, message):
    with pytest.raises(modc.ModcError, match=re.escape(message)):
        read_matrix(write(text, "m.txt"))


LOADS = "var y; parameters a;\nX = load('data.csv');\na = X(2,2);\nmodel; y = a; end;\nsteady;\n"


def test_load_takes_decimal_commas_and_names_a_header_row(write, last, failure):
    write("0,5;1,25\n0,75;2,5\n", "data.csv")
    assert last(LOADS).steady_state["y"] == 2.5
    write("a,b\n1,2\n3,4\n", "data.csv")
    assert "header row" in failure(LOADS)
