"""Values as the terminal shows them, in the manner of MATLAB's `format short`."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from modc.matlab.library.formatting import general
from modc.matlab.library.registry import Call, Effect, builtin
from modc.matlab.problems import Unevaluable
from modc.matlab.values import (
    Array,
    Handle,
    Object,
    Quoted,
    Value,
    array,
    characters,
    class_of,
    count_of,
    fields_of,
    is_struct,
    known,
    numeric,
    shape_of,
    simple,
    size_text,
    text,
)

if TYPE_CHECKING:
    from modc.matlab.machine import Machine

MOST_ROWS, MOST_COLUMNS, MOST_PAGES, LINE = 500, 100, 20, 120
STYLES = ("short", "long", "shortg", "longg", "shorte", "longe", "bank")


def number_writer(values: Array, style: str = "short") -> Callable[[complex], str]:
    """One notation for all of these numbers. No common factor is taken out, since readers overlook it."""
    parts = np.abs(np.append(values.real, values.imag))
    parts = parts[np.isfinite(parts)]
    largest, is_long = parts.max(initial=0), style.startswith("long")
    if style == "bank":
        form = ".2f"
    elif largest < 1e9 and (parts == np.floor(parts)).all():
        form = ".0f"
    elif style.endswith(("tg", "gg")):
        form = ".15g" if is_long else ".5g"
    else:
        is_fixed = 1e-3 <= largest < (100 if is_long else 1e3 if values.size == 1 else 1e5) and style[-1] != "e"
        form = (".15" if is_long else ".4") + ("f" if is_fixed else "e")

    def real(number: float) -> str:
        return (
            format(number + 0.0, form)
            if math.isfinite(number) and (number or style == "bank")
            else general(number or 0.0, 1)
        )

    if values.dtype.kind == "c":
        return lambda z: f"{format(z.real, form)} {'-' if z.imag < 0 else '+'} {format(abs(z.imag), form)}i"
    return lambda number: real(number.real)


def _laid_out(entries: list[list[str]], shape: tuple[int, ...], left: bool = False) -> str:
    width = max(3, *(len(entry) for line in entries for entry in line)) + 3
    step, count, lines = max(1, LINE // width), len(entries[0]), []
    for start in range(0, count, step):
        if count > step:
            lines += [""] * bool(start) + [f"  Columns {start + 1} through {min(count, start + step)}", ""]
        for line in entries:
            shown = [
                f"    {entry}".ljust(width + 1) if left else entry.rjust(width) for entry in line[start : start + step]
            ]
            lines.append("".join(shown).rstrip())
    if (len(entries), count) != shape:
        lines.append(f"  ... the first {len(entries)} rows and {count} columns of {size_text(shape)}")
    return "\n".join(lines) + "\n"


def summary(value: Value, style: str = "short") -> str:
    """On one line, for a field or a cell."""
    if isinstance(known(value), str):
        return f'"{value}"' if type(value) is Quoted else f"'{value}'"
    if isinstance(value, Handle):
        return value.text()
    kind, shape = class_of(value), shape_of(value)
    if kind in ("double", "logical") and len(shape) == 2 and shape[0] == 1 and 0 < shape[1] <= 10:
        values = numeric(value)
        listed = " ".join(map(number_writer(values, style), values[0].tolist()))
        return listed if values.size == 1 else f"[{listed}]"
    if kind == "double" and shape == (0, 0):
        return "[]"
    return f"{{{size_text(shape)} cell}}" if kind == "cell" else f"[{size_text(shape)} {kind}]"


def _page(values: Array, style: str) -> str:
    if values.dtype.kind == "U":
        return "".join(characters(line) + "\n" for line in values)
    part = values[:MOST_ROWS, :MOST_COLUMNS]
    if values.dtype.kind == "O":
        entries = [[summary(item, style) for item in line] for line in part.tolist()]
        braced = [[f"{{[{e}]}}" if e[0] not in "'\"[{@" else f"{{{e}}}" for e in line] for line in entries]
        return _laid_out(braced, values.shape, left=True)
    write = number_writer(part := numeric(part), style)
    return _laid_out([list(map(write, line)) for line in part.tolist()], values.shape)


def value_text(value: Value, machine: Machine, name: str = "") -> str:
    """What `disp` prints."""
    style = machine.state.get("format", "short")
    if isinstance(known(value), str):
        return "    ".join(value.parts if type(value) is Quoted and value.parts else [value]) + "\n"
    if isinstance(value, Object):
        return value.text().rstrip("\n") + "\n"
    if type(value) is dict:
        width = max(map(len, value), default=0) + 4
        return "".join(f"{field:>{width}}: {summary(item, style)}\n" for field, item in value.items())
    if is_struct(value):
        fields = "".join(f"    {field}\n" for field in fields_of(value))
        return f"  {size_text(value.shape)} struct array with fields:\n\n{fields}"
    if not (values := array(value)).size:
        return ""
    if values.ndim == 2:
        return _page(values, style)
    pages, count = [], math.prod(values.shape[2:])
    stack = values.reshape(*values.shape[:2], count, order="F")
    for number in range(min(count, MOST_PAGES)):
        at = np.unravel_index(number, values.shape[2:], order="F")
        pages.append(f"{name}(:,:,{','.join(str(k + 1) for k in at)}) =\n\n{_page(stack[:, :, number], style)}")
    return "\n".join(pages) + f"  ... the first {MOST_PAGES} of {count} pages\n" * (count > MOST_PAGES)


def named_text(name: str, value: Value, machine: Machine) -> str:
    """What a statement without a semicolon prints."""
    if isinstance(known(value), str | float | bool | complex | Handle) and not getattr(value, "parts", ()):
        return f"{name} = {summary(value, machine.state.get('format', 'short'))}\n"
    if not count_of(value) and type(value) is np.ndarray:
        return f"{name} = {summary(simple(value))}\n"
    body = value_text(value, machine, name)
    return f"{body}\n" if len(shape_of(value)) > 2 and not is_struct(value) else f"{name} =\n\n{body}\n"


@builtin("disp display", call=True, effect=Effect.PRINTS)
def display(call: Call, value: Value) -> Value:
    shown = value_text(value, call.machine)
    if call.nargout:
        return shown
    call.machine.write(shown)
    return None


@builtin("format", call=True)
def set_format(call: Call, *words: Value) -> None:
    style = "".join(word for word in (text(word).lower() for word in words) if word not in ("compact", "loose"))
    if style not in (*STYLES, "", "default"):
        raise Unevaluable(f"modc does not have `format {style[:20]}`")
    if style or not words:
        call.machine.state["format"] = style if style in STYLES else "short"
