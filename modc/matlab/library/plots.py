"""Lines, bars, areas and surfaces in a figure."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from modc.matlab.canvas import COLOURS, DASHES, LETTERS, Mark, Plot, colour_of, label_of
from modc.matlab.library.figures import canvas, handles, set_all, target
from modc.matlab.library.periods import Dates
from modc.matlab.library.registry import Call, Effect, builtin
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Array, Value, count_of, is_cell, is_char, numeric, scalar, size_text, whole
from modc.results.script import Axes, Curve

LINE_STYLE = re.compile(r"(?:--|-\.|[-:]|[bgrcmykw]|[.ox+*sd^v<>ph_|]){0,3}")
drawing = partial(builtin, call=True, effect=Effect.DRAWS)


def _data(value: Value) -> Array:
    """Dates stand as years."""
    if isinstance(value, Dates):
        return np.array(value.periods / value.frequency, float, ndmin=2)
    if (values := numeric(value).real).ndim > 2:
        raise MatlabError("a plot takes data of two dimensions")
    return np.array(values, float)


def _series(*given: Value) -> Iterator[tuple[Array, Array]]:
    """Each curve of `y` or `x, y`, which is a column unless the other argument fits only the rows."""
    y = _data(given[-1])
    y = y.T if len(y) == 1 else y
    x = _data(given[0]) if len(given) > 1 else np.arange(1.0, len(y) + 1)[:, None]
    x = x.T if len(x) == 1 else x
    if len(x) != len(y):
        x, y = (x, y.T) if x.shape[1] == 1 else (x.T, y)
    if not (x.size and y.size):
        return
    if len(x) != len(y) or (1 not in (x.shape[1], y.shape[1]) and x.shape != y.shape):
        raise MatlabError(f"data of the sizes {size_text(x.shape)} and {size_text(y.shape)} cannot be plotted together")
    yield from zip(*(side.T.copy() for side in np.broadcast_arrays(x, y)), strict=True)


def _groups(arguments: Sequence[Value]) -> tuple[list[tuple[list[Value], str]], Sequence[Value]]:
    """The data, each with its line style, and the properties that follow."""
    groups: list[tuple[list[Value], str]] = []
    for position, argument in enumerate(arguments):
        if is_char(argument):
            if not (groups and isinstance(argument, str) and LINE_STYLE.fullmatch(style := argument.replace(" ", ""))):
                return groups, arguments[position:]
            groups[-1] = groups[-1][0], style or "-"
        elif groups and len(groups[-1][0]) == 1 and not groups[-1][1]:
            groups[-1][0].append(argument)
        else:
            groups.append(([argument], ""))
    return groups, ()


def _styled(curve: Curve, style: str) -> Curve:
    line = re.search(r"--|-\.|[-:]", style)
    rest = style.replace(line[0], "", 1) if line else style
    colour, marked = next((LETTERS[c] for c in rest if c in LETTERS), curve.colour), bool(set(rest) - LETTERS.keys())
    return curve._replace(colour=colour, marked=marked, dashes=DASHES[line[0]] if line else -1 * marked)


def _add(call: Call, plot: Plot, curves: Sequence[Curve], properties: Sequence[Value], replaces: bool = True) -> Value:
    canvas(call).require_room(sum(max(50, (curve.x if curve.base is None else curve.base).size) for curve in curves))
    if replaces and not plot.holds:
        plot.marks, plot.axes = [], Axes(())
    count = sum(mark.curve.kind in ("line", "bars", "area") for mark in plot.marks)
    marks = [
        Mark(c if c.colour else c._replace(colour=COLOURS[(count + k) % len(COLOURS)])) for k, c in enumerate(curves)
    ]
    set_all(marks, properties)
    plot.marks += marks
    plot.sheet.after = call.machine.host.position()
    return handles(call, *marks)


def _lines(names: str, logarithmic: str = "", shape: str = "") -> None:
    @drawing(names)
    def lines(call: Call, *given: Value) -> Value:
        plot, arguments = target(call, given)
        if arguments and hasattr(series := arguments[0], "dates"):
            arguments = [series.dates, series.data, *arguments[1:]]
        groups, properties = _groups(arguments)
        curves = [_styled(Curve("line", x, y, colour=""), style) for data, style in groups for x, y in _series(*data)]
        if shape == "stairs":
            curves = [curve._replace(x=np.repeat(curve.x, 2)[1:], y=np.repeat(curve.y, 2)[:-1]) for curve in curves]
        found = _add(call, plot, curves, properties, replaces=shape != "added")
        plot.axes = plot.axes._replace(logarithmic=logarithmic or plot.axes.logarithmic)
        return found


for _names, _logarithmic in {"plot": "", "semilogx": "x", "semilogy": "y", "loglog": "xy"}.items():
    _lines(_names, _logarithmic)
_lines("stairs", shape="stairs")
_lines("line", shape="added")


@drawing("scatter")
def scatter(call: Call, *given: Value) -> Value:
    plot, (xs, ys, *rest) = target(call, given)
    colour = next((colour_of(word) for word in rest[:2] if isinstance(word, str) and len(word) == 1), None)
    curves = [Curve("line", x, y, colour=colour or "", dashes=-1, marked=True) for x, y in _series(xs, ys)]
    return _add(call, plot, curves, rest[len(rest) % 2 :])


def _bars(series: Sequence[tuple[Array, Array]], stacked: bool, share: float) -> list[Curve]:
    curves, tops = [], np.zeros((2, len(series[0][0]) if series else 0))
    for k, (x, y) in enumerate(series):
        width = share * (np.diff(np.unique(x)).min() if len(np.unique(x)) > 1 else 1.0)
        base = np.where(y < 0, tops[0], tops[1]) * stacked
        tops += np.nan_to_num([np.minimum(y, 0), np.maximum(y, 0)])
        shift, width = (0, width) if stacked else (width * ((k + 0.5) / len(series) - 0.5), width / len(series))
        curves.append(Curve("bars", x + shift, base + y, colour="", base=base, width=float(width)))
    return curves


def _bar_chart(names: str, share: float) -> None:
    @drawing(names)
    def bars(call: Call, *given: Value) -> Value:
        plot, arguments = target(call, given)
        count = (
            2
            if len(arguments) > 1 and not is_char(arguments[1]) and count_of(arguments[1]) >= count_of(arguments[0])
            else 1
        )
        words = [word for word in arguments[count:] if isinstance(word, str)]
        curves = _bars(list(_series(*arguments[:count])), "stacked" in words, share)
        colour = next((LETTERS[word] for word in words[:1] if word in LETTERS), "")
        rest = arguments[count:]
        return _add(call, plot, [curve._replace(colour=colour) for curve in curves], rest[len(rest) % 2 :])


_bar_chart("bar", 0.8)
_bar_chart("stem", 0.15)


@drawing("histogram")
def histogram(call: Call, *given: Value) -> Value:
    plot, (data, *rest) = target(call, given)
    values, bins = _data(data).ravel(), rest.pop(0) if rest and not is_char(rest[0]) else None
    named = {label_of(name).lower(): value for name, value in zip(rest[::2], rest[1::2], strict=False)}
    bins = named.get("numbins", named.get("binedges", bins))
    wanted = "sturges" if bins is None else min(whole(bins), 10_000) if count_of(bins) == 1 else _data(bins).ravel()
    counts, edges = np.histogram(values[np.isfinite(values)], wanted)
    scale = {"count": 1, "probability": len(values), "pdf": len(values) * np.diff(edges)}[
        named.get("normalization", "count")
    ]
    return _add(call, plot, _bars([((edges[1:] + edges[:-1]) / 2, counts / scale)], False, 0.95), rest)


@builtin("hist", call=True)
def old_histogram(call: Call, data: Value, bins: Value = 10.0) -> Value:
    """With results it counts, and draws nothing."""
    values = _data(data)
    if 1 not in values.shape or not np.isfinite(values).all() or not np.ptp(values) > 0:
        raise Unevaluable("modc's `hist` takes one series of finite, different numbers")
    if count_of(bins) == 1:
        count = min(whole(bins), 1_000_000)
        centres = (np.arange(count) + 0.5) / count * np.ptp(values) + values.min()
    else:
        centres = _data(bins).ravel()
    counts = np.bincount(np.searchsorted((centres[1:] + centres[:-1]) / 2, values.ravel()), minlength=len(centres))
    if call.nargout:
        return counts, centres
    return _add(call, target(call, ())[0], _bars([(centres, counts * 1.0)], False, 0.95), ())


@drawing("area")
def area(call: Call, *given: Value) -> Value:
    plot, arguments = target(call, given)
    groups, properties = _groups(arguments)
    curves, below = [], scalar(groups[1][0][0]) if len(groups) > 1 else 0.0
    floor = None
    for x, y in _series(*groups[0][0]):
        top = y if floor is None else floor + y
        curves.append(
            Curve(
                "area",
                np.append(x, x[::-1]),
                np.append(top, (below + 0 * x if floor is None else floor)[::-1]),
                colour="",
            )
        )
        floor = top
    return _add(call, plot, curves, properties)


def _polygons(names: str, replaces: bool) -> None:
    @drawing(names)
    def polygons(call: Call, *given: Value) -> Value:
        plot, (xs, ys, shade, *rest) = target(call, given)
        curves = [Curve("area", x, y, colour=colour_of(shade) or "") for x, y in _series(xs, ys)]
        return _add(call, plot, curves, rest, replaces)


_polygons("fill", replaces=True)
_polygons("patch", replaces=False)


def _guides(names: str, kind: str) -> None:
    @drawing(names)
    def guides(call: Call, *given: Value) -> Value:
        plot, (levels, *rest) = target(call, given)
        style = rest.pop(0) if rest and isinstance(rest[0], str) and LINE_STYLE.fullmatch(rest[0]) else ""
        curves = [_styled(Curve(kind, at, at, colour="#555555"), style) for at in _data(levels).reshape(-1, 1)]
        return _add(call, plot, curves, rest[len(rest) % 2 :], replaces=False)


_guides("yline", "level")
_guides("xline", "date")


@drawing("text")
def written(call: Call, *given: Value) -> Value:
    plot, (xs, ys, words, *rest) = target(call, given)
    x, y = _data(xs).reshape(-1, 1), _data(ys).reshape(-1, 1)
    if any(isinstance(word, str) and word.lower() == "normalized" for word in rest):
        x, y = (np.interp(at, [0, 1], plot.limits(side).ravel()) for at, side in ((x, "x"), (y, "y")))
    labels = list(map(label_of, words.ravel())) if is_cell(words) and len(x) > 1 else [label_of(words)] * len(x)
    curves = [Curve("text", a, b, label) for a, b, label in zip(x, y, labels, strict=True)]
    return _add(call, plot, curves, (), replaces=False)


@drawing("surf mesh surfc meshc contour contourf pcolor imagesc")
def surface(call: Call, *given: Value) -> Value:
    """Each is shown from above, as a heat map."""
    plot, arguments = target(call, given)
    data = [_data(argument) for argument in arguments[:3] if not is_char(argument)]
    z = data[2] if len(data) == 3 else data[0]
    x, y = data[:2] if len(data) == 3 else (np.arange(1.0, z.shape[1] + 1), np.arange(1.0, len(z) + 1))
    if x.shape == z.shape and np.ptp(x, axis=0).any():  # from `ndgrid`
        x, y, z = x.T, y.T, z.T
    x, y = (x[0], y[:, 0]) if x.shape == z.shape else (x.ravel(), y.ravel())
    if z.shape != (len(y), len(x)) or not z.size:
        raise Unevaluable("its surface is not given on a grid")
    found = _add(call, plot, [Curve("heat", x.copy(), y.copy(), base=z)], ())
    return found and (found,) * call.nargout
