"""A column of dates, in any of the ways that economists write them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from modc.errors import ModcError

FORMS = "Use whole numbers, 2001Q3, 2001M7 or 2001-07-31, or give a `date_format` such as %d/%m/%Y."
ROMAN = {"I": "1", "II": "2", "III": "3", "IV": "4"}
SEPARATOR = r"[-:./ _]*"
# By frequency; "" is a year with a number, which may be either.
PERIODS = (
    ("Q", rf"(?P<year>\d{{4}}){SEPARATOR}[QT]{SEPARATOR}0?(?P<part>[1-4])"),
    ("Q", rf"(?P<year>\d{{4}}){SEPARATOR}Q?(?P<part>I{{1,3}}|IV)"),
    ("Q", rf"[QT](?P<part>[1-4]){SEPARATOR}(?P<year>\d{{4}})"),
    ("Q", rf"(?P<part>[1-4])[QT]{SEPARATOR}(?P<year>\d{{4}})"),
    ("M", rf"(?P<year>\d{{4}}){SEPARATOR}M{SEPARATOR}(?P<part>0?[1-9]|1[0-2])"),
    ("", r"(?P<year>\d{4})[-:/ _](?P<part>0?[1-9]|1[0-2])"),
    ("", r"(?P<part>0?[1-9]|1[0-2])[-:/. ](?P<year>\d{4})"),
)
NAMED = ("%d %b %Y", "%b %d %Y", "%Y %b %d", "%b %Y", "%Y %b", "%d %b %y", "%b %y")
EXCEL_ORIGIN = pd.Timestamp("1899-12-30")

Fault = Callable[[int, str, str], ModcError]  # from a row, a cause and a hint


class Dates(NamedTuple):
    labels: pd.Index[Any]  # periods, times, or whole numbers
    remark: str = ""  # how a doubt was settled


def parse_dates(texts: Sequence[str], date_format: str | None, fault: Fault) -> Dates:
    """`date_format` is that of `strptime`, or "excel" for serial numbers, or "number" for a plain count."""
    column = pd.Series([" ".join(text.upper().split()) for text in texts], dtype=object)
    numbers = pd.to_numeric(column.str.replace(",", "."), errors="coerce").to_numpy(float)
    is_number = np.abs(numbers) < 1e15

    def require(holds: Any, what: str) -> None:
        if not (holds := np.asarray(holds)).all():
            raise fault(row := int(holds.argmin()), f"the date `{texts[row][:40]}` {what}", FORMS)

    if date_format in ("number", "excel"):
        require(is_number & ((numbers % 1 == 0) | (date_format == "excel")), "is not a whole number")
        require((date_format == "number") | ((numbers > 0) & (numbers < 100_000)), "is not a serial number of Excel's")
        return Dates(pd.Index(numbers.astype(int)) if date_format == "number" else calendar(_serial(numbers)))
    if date_format is not None:
        try:
            times = _times(column, date_format)
        except (ValueError, re.error) as problem:
            raise fault(0, f"`date_format` cannot be {date_format!r}: {problem}", FORMS) from None
        require(times.notna(), f"does not have the form {date_format}")
        return Dates(calendar(times))
    unlike = f"cannot be read as `{texts[0][:40]}` is"
    for frequency, pattern in PERIODS:
        if re.fullmatch(pattern, column[0]) and not (is_number.all() and "." in column[0] and numbers[0] > 13):
            parts = column.str.extract(f"^{pattern}$")
            require(parts["year"].notna(), unlike)
            within = np.array([int(ROMAN.get(part, part)) for part in parts["part"]])
            return _periods(parts["year"].to_numpy(int), within, frequency)
    if is_number[0]:
        require(is_number, unlike)
        return (
            _from_whole(numbers.astype(int), require) if (numbers % 1 == 0).all() else _from_decimals(numbers, require)
        )
    readings = {form: _times(text, form) for text, form in _forms(column)}
    valid = {form: times for form, times in readings.items() if times.notna().all()}
    if not valid:
        nearest = max(readings.values(), key=lambda times: np.sum(times.notna()))
        require(nearest.notna(), unlike if nearest.notna()[0] else "cannot be read")
    if {"%d/%m", "%m/%d"} <= {form[:5] for form in valid}:
        return _day_or_month_first(valid, texts, fault)
    return Dates(calendar(next(iter(valid.values()))))


def _times(column: pd.Series[Any], form: str) -> pd.DatetimeIndex:
    times = pd.DatetimeIndex(pd.to_datetime(column, format=form, errors="coerce"))
    if "%y" in form and {1969, 2068} <= set(times.year):  # where two digits jump a century, the data do not
        years = np.unique(times.year.dropna())
        is_late = times.year > years[np.diff(years).argmax()]
        return pd.DatetimeIndex(times.where(~is_late, times - pd.DateOffset(years=100)))
    return times


def _forms(column: pd.Series[Any]) -> list[tuple[pd.Series[Any], str]]:
    """The formats that the first date may have, each with the column spelt for it."""
    if re.search("[A-Z]{3}", re.sub("UTC|GMT", "", column[0])):
        words = column.map(
            lambda text: " ".join(word[:3] if word.isalpha() else word for word in re.findall(r"\d+|[A-Z]{3,}", text))
        )
        return [(words, form) for form in NAMED]
    if re.match(r"\d{4}\D", column[0]):
        local = column.str.replace(r"(:\d\d(?:\.\d+)?) ?(?:Z|UTC|GMT|[-+]\d\d:?\d\d)$", r"\1", regex=True)
        return [(local.str.replace(r"^(\d{4})[./](\d\d?)[./]", r"\1-\2-", regex=True), "ISO8601")]
    days = column.str.replace(r" (0?0:00(:00)?|12:00(:00)? ?AM)$", "", regex=True).str.replace(
        r"[-./] ?", "/", regex=True
    )
    year = "%Y" if re.search(r"/\d{4}$", days[0]) else "%y"
    return [(days, f"{order}/{year}") for order in (["%d/%m"] if "." in column[0] else ["%d/%m", "%m/%d"])]


def _day_or_month_first(readings: dict[str, pd.DatetimeIndex], texts: Sequence[str], fault: Fault) -> Dates:
    """One reading may give a row to each month or quarter, and the other only a few days of each January."""
    indexes = {form: calendar(times) for form, times in readings.items()}
    first, second = indexes.values()
    regular = [form for form, times in readings.items() if _is_monthly(times) and times.year.nunique() > 1]
    if first.equals(second):
        return Dates(first)
    if len(regular) == 1:
        order = "day before the month" if regular[0].startswith("%d") else "month before the day"
        return Dates(indexes[regular[0]], f"the dates were read with the {order}, which alone spaces them by months")
    row = int(np.argmax(np.not_equal(*(times.to_numpy() for times in readings.values()))))
    ways = " or ".join(f"{times[row]:%d %B %Y}" for times in readings.values())
    raise fault(
        row, f"the date `{texts[row]}` is ambiguous: it may be {ways}", f"Give `date_format`: {' or '.join(readings)}."
    )


def _is_monthly(times: pd.DatetimeIndex) -> bool:
    return (times.year * 12 + times.month).nunique() == times.nunique()


def calendar(times: pd.DatetimeIndex) -> pd.Index[Any]:
    """Years, quarters or months, if there is at most one date in each."""
    times = times.tz_localize(None)
    if times.nunique() < 2 or not _is_monthly(times):
        return times
    months = np.asarray(times.year * 12 + times.month)
    step = int(np.gcd.reduce(months - months.min()))
    if step == 1 and not (np.diff(np.unique(months)) == 1).mean() > 0.1:  # the first and last days of quarters, mixed
        step = 3 if times.to_period("Q").nunique() == times.nunique() else 1
    return times.to_period("Y" if step % 12 == 0 else "Q" if step % 3 == 0 else "M")


def _periods(years: Any, within: Any, frequency: str) -> Dates:
    remark = ""
    if not frequency and within.max() <= 4 and len(set(years)) > 1 and len(set(within)) > 2:
        frequency, remark = "Q", "the dates were read as years and quarters, since none has a month after April"
    if frequency == "Q":
        return Dates(pd.PeriodIndex.from_ordinals((years - 1970) * 4 + within - 1, freq="Q"), remark)
    months = (years - 1970) * 12 + within - 1
    step = int(np.gcd.reduce(months - months.min()))
    index = pd.PeriodIndex.from_ordinals(months, freq="M")
    return Dates(index.asfreq("Q") if step % 3 == 0 and step % 12 else index)


def _serial(numbers: Any) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(EXCEL_ORIGIN + pd.to_timedelta(np.round(numbers * 86_400.0), unit="s"))


def _from_whole(numbers: Any, require: Callable[[Any, str], None]) -> Dates:
    distinct = np.unique(numbers)
    steps, low, high = np.diff(distinct), distinct[0], distinct[-1]

    def are_years(digits: int) -> bool:
        return bool(low >= 1000 * 10**digits and high < 2300 * 10**digits)

    if are_years(4):
        times = _times(pd.Series(numbers.astype(str)), "%Y%m%d")
        if np.mean(times.notna()) > 0.9 or not (steps == 1).all():
            require(times.notna(), "is no day of the form 20010731")
            return Dates(calendar(times))
    if are_years(2) and np.isin(numbers % 100, range(1, 13)).all():
        return _periods(numbers // 100, numbers % 100, "")
    if are_years(1) and set(numbers % 10) == {1, 2, 3, 4}:
        return _periods(numbers // 10, numbers % 10, "Q")
    if len(steps) and low > 0 and high < 100_000:
        times, day = _serial(numbers), _serial(distinct + 5).day
        is_monthly = steps.min() >= 26 and np.gcd.reduce(steps) < 26 and _is_monthly(times) and np.ptp(day) <= 6
        if is_monthly or (low > 10_000 and times.day_of_week.max() <= 4 and (steps == 1).sum() > len(steps) / 2 > 4):
            return Dates(calendar(times))
    if low >= 10_000 and len(steps):
        # 200152, 200201 and the like: a year and a count, whose turn would be taken for a gap.
        turns = np.flatnonzero(steps > 5 * steps.min())
        base = 100 if low >= 100_000 else 10
        if len(turns) and (np.diff(distinct // base)[turns] > 0).all() and (distinct[turns + 1] % base == 1).all():
            require(numbers != distinct[turns[0] + 1], "seems to be a year and a count, and is no month or quarter")
        if (steps == np.gcd.reduce(steps)).mean() < 0.5:
            require(numbers != distinct[steps.argmax() + 1], "and the others are too unevenly spaced to count periods")
    return Dates(pd.Index(numbers))


def _from_decimals(numbers: Any, require: Callable[[Any, str], None]) -> Dates:
    """2001.25 and 2001.083 are shares of a year; in 2001.2 and 2001.11 the quarter or month follows the point."""
    if (numbers > 10_000).all() and (numbers < 100_000).all():
        return Dates(calendar(_serial(numbers)))
    require((numbers >= 1000) & (numbers < 2300), "is no year with a quarter or a month")
    years, shares = np.floor(numbers).astype(int), numbers % 1
    for frequency, scale, least, most, slack in (
        ("Q", 4, 0, 3, 1e-6),
        ("Q", 10, 1, 4, 1e-6),
        ("M", 100, 1, 12, 1e-6),
        ("M", 12, 0, 11, 0.07),
    ):
        within = np.round(scale * shares).astype(int)
        fits = (np.abs(scale * shares - within) < slack) & (within >= least) & (within <= most)
        if fits.all():
            return _periods(years, within + 1 - least, "" if scale == 100 else frequency)
    require(fits, "is no year with a quarter or a month")
    raise AssertionError


def period_numbers(index: pd.Index[Any]) -> Any:
    """From 0, and consecutive for consecutive periods. Days count as they come, since markets close; weeks do not."""
    if isinstance(index, pd.PeriodIndex):
        counts = np.array([period.ordinal for period in index])
    elif isinstance(index, pd.DatetimeIndex):
        counts = np.asarray((index - index.min()) / pd.Timedelta(weeks=1))
        is_weekly = (
            len(set(counts)) > 1
            and np.diff(np.unique(counts)).min() >= 3 / 7
            and np.allclose(np.median(np.diff(np.unique(counts))) % 1, 0)
        )
        weeks = np.round(counts).astype(int)
        counts = (
            weeks
            if is_weekly and len(set(weeks)) == len(set(counts)) and np.mean(counts % 1 == 0) > 0.8
            else np.unique(counts, return_inverse=True)[1]
        )
    else:
        counts = index.to_numpy(int)
    return (counts - counts.min()) // max(1, np.gcd.reduce(counts - counts.min()))
