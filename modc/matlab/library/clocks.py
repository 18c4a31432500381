"""Clocks, and days as serial numbers and as texts."""

from __future__ import annotations

import calendar
import re
import time
from datetime import datetime, timedelta

import numpy as np

from modc.matlab.library.registry import Call, builtin
from modc.matlab.operators import broadcast
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Array, Value, char_matrix, is_cell, is_char, reals, scalar, text, texts, whole

DAY = 86400
FIRST_DAY = 367  # the serial number of 1 January of the year 1
MONTHS = "January February March April May June July August September October November December".split()
WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split()
FORMS = {0: "dd-mmm-yyyy HH:MM:SS", 1: "dd-mmm-yyyy", 2: "mm/dd/yy", 3: "mmm", 10: "yyyy", 11: "yy", 12: "mmmyy"}
FORMS |= {13: "HH:MM:SS", 15: "HH:MM", 17: "QQ-yy", 18: "QQ", 23: "mm/dd/yyyy", 24: "dd/mm/yyyy", 26: "yyyy/mm/dd"}
FORMS |= {27: "QQ-yyyy", 28: "mmmyyyy", 29: "yyyy-mm-dd", 30: "yyyymmddTHHMMSS", 31: "yyyy-mm-dd HH:MM:SS"}
SYMBOL = re.compile(r"yyyy|YYYY|yy|YY|m{2,4}|d{2,4}|DD|HH|MM|SS|QQ|FFF|[AP]M|[md]")
READ_AS = {"yyyy": "%Y", "YYYY": "%Y", "mm": "%m", "mmm": "%b", "mmmm": "%B", "dd": "%d", "DD": "%d"}
READ_AS |= {"HH": "%H", "MM": "%M", "SS": "%S"}


@builtin("tic", call=True)
def start_timer(call: Call) -> Value:
    if call.nargout:
        return time.monotonic_ns() // 1000
    call.machine.state["tic"] = float(time.monotonic_ns() // 1000)
    return None


@builtin("toc", call=True)
def read_timer(call: Call, start: Value | None = None) -> Value:
    # Dynare starts the timer itself, so a file may ask without having done so.
    start = call.machine.state.get("tic", LOADED_AT) if start is None else scalar(start)
    seconds = (time.monotonic_ns() // 1000 - start) / 1e6
    return seconds if call.nargout else call.machine.write(f"Elapsed time is {seconds:.6f} seconds.\n")


LOADED_AT = time.monotonic_ns() // 1000 - round(time.process_time() * 1e6)


def _vector(moment: datetime) -> list[float]:
    return [*moment.timetuple()[:5], moment.second + moment.microsecond / 1e6]


def _moment(serial: float) -> datetime:
    return datetime.min + timedelta(milliseconds=round((serial - FIRST_DAY) * DAY * 1000))


builtin("cputime")(lambda: time.process_time())
builtin("clock")(lambda: np.array([_vector(datetime.now())]))
builtin("now")(lambda: (datetime.now() - datetime.min) / timedelta(days=1) + FIRST_DAY)
builtin("date")(lambda: _written(datetime.now(), FORMS[1]))
builtin("eomday")(lambda year, month: calendar.monthrange(whole(year), whole(month))[1])


@builtin("etime")
def seconds_between(later: Value, earlier: Value) -> Value:
    first, second = reals(later), reals(earlier)
    days = serial_day(first[:, :3]) - serial_day(second[:, :3])
    return days * DAY + (first - second)[:, 3:] @ np.array([[3600.0], [60], [1]])


def _parsed(line: str, form: Value | None) -> datetime:
    for choice in [FORMS[k] for k in (0, 1, 23, 29, 31)] if form is None else [text(form)]:
        try:
            if "yyyy" in choice.lower():
                return datetime.strptime(line.strip(), SYMBOL.sub(lambda match: READ_AS[match[0]], choice))
        except ValueError:
            continue
    raise Unevaluable(f"modc cannot read the date '{line[:40]}'")


@builtin("datenum")
def serial_day(*given: Value) -> Value:
    if is_char(given[0]) or is_cell(given[0]):
        (form,) = given[1:] or [None]
        given = (np.array([_vector(_parsed(line, form)) for line in texts(given[0])]),)
    parts: list[Array] = list(map(reals, given))
    if len(parts) == 1:
        if parts[0].shape[1] not in (3, 6):
            return parts[0]
        parts = np.hsplit(parts[0], parts[0].shape[1])
    years, months, days, *clock = broadcast(*parts)
    if len(clock) not in (0, 3):
        raise MatlabError("`datenum` takes three or six parts of a date")
    if (years % 1).any() or (months % 1).any() or (months < 1).any():
        raise Unevaluable("years and months must be whole numbers, and months count from 1")
    firsts = ((years - 1970) * 12 + months - 1).astype("datetime64[M]").astype("datetime64[D]").astype(float)
    seconds = clock[0] * 3600 + clock[1] * 60 + clock[2] if clock else 0
    return firsts + datetime(1970, 1, 1).toordinal() + FIRST_DAY - 2 + days + seconds / DAY


def _moments(given: Value) -> list[datetime]:
    is_serial = not (is_char(given) or is_cell(given)) and reals(given).shape[1] != 6
    if not is_serial and not (is_char(given) or is_cell(given)) and reals(given)[:, 1:].max() > 61:
        is_serial = True
    return list(map(_moment, reals(given if is_serial else serial_day(given)).ravel("F").tolist()))


@builtin("datevec", call=True)
def day_parts(call: Call, given: Value, form: Value | None = None) -> Value:
    serials = reals(serial_day(given, form) if is_char(given) or is_cell(given) else given)
    parts = np.array([_vector(_moment(serial)) for serial in serials.ravel("F").tolist()]).reshape(-1, 6)
    return parts if call.nargout < 2 else tuple(part.reshape(serials.shape, order="F") for part in parts.T)


def _written(moment: datetime, form: str) -> str:
    month, day = MONTHS[moment.month - 1], WEEKDAYS[moment.weekday()]
    symbols = {symbol: moment.strftime(code) for symbol, code in READ_AS.items()}
    symbols |= {"yy": f"{moment:%y}", "YY": f"{moment:%y}", "QQ": f"Q{(moment.month + 2) // 3}"}
    symbols |= {"mmmm": month, "mmm": month[:3], "m": month[0], "dddd": day, "ddd": day[:3], "d": day[0]}
    symbols["FFF"] = f"{moment.microsecond // 1000:03d}"
    return SYMBOL.sub(lambda match: symbols[match[0]], form)


@builtin("datestr")
def day_text(given: Value, form: Value | None = None) -> Value:
    moments = _moments(given)
    if form is None:
        form = FORMS[all(moment.time() == datetime.min.time() for moment in moments)]
    return char_matrix([_written(moment, text(form) if is_char(form) else FORMS[whole(form)]) for moment in moments])
