"""`plot`: one figure of a result, as the user chooses it."""

from __future__ import annotations

import numbers
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from matplotlib import font_manager

from modc.errors import UsageError, listing, suggestion
from modc.report.canvas import Canvas
from modc.report.choosing import Choice, Labels, chosen_figure, require_known
from modc.report.content import Figure, Panel
from modc.report.figures import drawn
from modc.report.look import Look, look_from
from modc.report.sections import as_result
from modc.results import Step
from modc.results.studies import Result
from modc.support.writing import save_file

FORMATS = ("pdf", "png", "svg", "eps")


def plot(result: Result | Step, names: object = None, periods: object = None, **options: Any) -> Canvas:
    out, options = options.pop("out", None), {name: value for name, value in options.items() if value is not None}
    for name in options.keys() - {*Choice._fields, *Look._fields}:
        known = [*Choice._fields[2:], *Look._fields, "out"]
        raise UsageError(
            f"`plot` has no option `{name}`", hint=suggestion(name, known) or f"It has: {', '.join(known)}."
        )
    file_format = None if out is None else _format_of(out)
    look = look_from({name: value for name, value in options.items() if name in Look._fields})
    _require_font(look.font)
    labels = Labels(look.labels)
    figure = chosen_figure(as_result(result), _choice(names, periods, options), labels)
    require_known("line", look.labels, labels.known)
    require_known("panel", look.titles, (panel.variable for panel in figure.panels))
    subjects = Counter(panel.subject for panel in figure.panels)
    if len(subjects) > 1 and len(set(subjects.values())) == 1 and (each := max(subjects.values())) <= 4:
        look = look._replace(columns=look.columns or each)  # a row for each shock
    try:
        canvas = drawn(_titled(figure, look.titles), look)
        if look.math:
            canvas.draw_without_rendering()
    except ValueError as problem:
        if not look.math:
            raise
        raise UsageError(f"cannot typeset a title or a label under `math`:\n{str(problem).strip()}") from None
    if file_format:
        save_file(Path(out), canvas.content(file_format, 300))
    return canvas


def _format_of(out: object) -> str:
    if not isinstance(out, str | os.PathLike) or (suffix := Path(out).suffix.lower()[1:]) not in FORMATS:
        raise UsageError(f"a figure's file ends in {listing(f'.{name}' for name in FORMATS)}, unlike {out}")
    return suffix


def _require_font(font: str) -> None:
    if font not in font_manager.font_family_aliases:
        known = font_manager.get_font_names()
        if font.lower() not in map(str.lower, known):
            hint = (
                suggestion(font, known) or "serif, sans-serif and STIXGeneral, which is like Times, are always there."
            )
            raise UsageError(f"there is no font `{font}` on this machine", hint=hint)


def _texts(option: str, given: object) -> tuple[str, ...]:
    items = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not all(isinstance(item, str) for item in items):
        raise UsageError(f"`{option}` is a name or a list of names, not {given!r}")
    return tuple(dict.fromkeys(map(str, items)))


def _choice(names: object, periods: object, options: Mapping[str, Any]) -> Choice:
    if periods is not None and not (isinstance(periods, numbers.Integral) and int(periods) >= 1):
        raise UsageError(f"`periods` is a whole number from 1 on, not {periods!r}")
    given = {name: value for name, value in options.items() if name in Choice._fields}
    for name, value in given.items():
        if name in ("experiment", "shock", "cases"):
            given[name] = _texts(name, value)
        elif name in ("figure", "along"):
            given[name] = str(value)
        elif name != "at":
            given[name] = bool(value)
        elif not isinstance(value, Mapping):
            raise UsageError("`at` maps parameters to values, as in at={'rho': 0.5}")
    count = int(periods) if isinstance(periods, numbers.Integral) else None
    return Choice(() if names is None else _texts("names", names), count, **given)


def _titled(figure: Figure, titles: Mapping[str, str]) -> Figure:
    """A paper's panel has the long name alone, unless another variable has the same."""
    long_names = {p.variable: p.title.removesuffix(f" ({p.variable})") for p in figure.panels if p.variable}
    counts = Counter(long_names.values())

    def title(panel: Panel) -> str:
        usual = long_names[panel.variable] if counts[long_names.get(panel.variable, "")] == 1 else panel.title
        return ", after ".join(filter(None, (titles.get(panel.variable, usual), panel.subject)))

    return figure._replace(panels=[panel._replace(title=title(panel)) for panel in figure.panels])
