"""Figures, their axes and their labels. What only styles them is passed over."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from modc.matlab.canvas import Canvas, Graphics, Plot, Sheet, label_of, set_property
from modc.matlab.library.registry import Call, Effect, builtin
from modc.matlab.values import Value, count_of, is_cell, is_char, reals, row, text, texts, whole

STYLING = """annotation box camlight caxis clim cla colorbar colormap colororder daspect datetick drawnow findall
    findobj fontsize gobjects grid groot lighting linkaxes material movegui orient pbaspect rotate3d shading shg
    tightfig uicontrol uipanel uistack view xtickangle xtickformat ytickangle ytickformat yticklabels yticks zlabel zlim
    zoom zticks alpha brighten clabel rectangle waitbar xtickmode"""
LEGEND_OPTIONS = set(
    """location orientation interpreter fontsize fontname fontweight box numcolumns position units color edgecolor
    textcolor autoupdate linewidth""".split()
)


def canvas(call: Call) -> Canvas:
    return call.machine.state.setdefault("figures", Canvas())  # type: ignore[no-any-return]


def current_sheet(call: Call) -> Sheet:
    return canvas(call).current or canvas(call).sheet(call.machine.host.position())


def target(call: Call, arguments: Sequence[Value]) -> tuple[Plot, Sequence[Value]]:
    """The axes that the first argument names, or else the current ones; and the other arguments."""
    if arguments and isinstance(first := arguments[0], Graphics) and isinstance(plot := (*first.parts, None)[0], Plot):
        return plot, arguments[1:]
    sheet = current_sheet(call)
    return sheet.current or sheet.plot_at(1), arguments


def handles(call: Call, *parts: Any) -> Value:
    return Graphics(*parts) if call.nargout else None


def set_all(parts: Sequence[Any], pairs: Sequence[Value]) -> None:
    for name, value in zip(pairs[::2], pairs[1::2], strict=False):
        for part in parts if isinstance(name, str) else ():
            set_property(part, name, value)


@builtin(STYLING, call=True, effect=Effect.STYLES)
def passed_over(call: Call, *_: Value) -> Value:
    call.machine.host.skip(call.frame.place, "only styles a figure")
    return (Graphics(None),) * call.nargout


@builtin("print saveas savefig hgsave exportgraphics export_fig hgexport", call=True, effect=Effect.STYLES)
def saved(call: Call, *_: Value) -> None:
    call.machine.host.skip(call.frame.place, "figures are in the report, and `--figures` saves them")


@builtin("figure", call=True, effect=Effect.DRAWS)
def figure(call: Call, *arguments: Value) -> Value:
    first, number = (*arguments, "")[0], None
    if isinstance(first, Graphics) or not is_char(first):
        number, arguments = first.parts[0].number if isinstance(first, Graphics) else whole(first), arguments[1:]
    sheet = canvas(call).sheet(call.machine.host.position(), number)
    set_all([sheet], arguments)
    return handles(call, sheet)


@builtin("close clf", call=True, effect=Effect.STYLES)
def close(call: Call, *arguments: Value) -> None:
    """The report keeps what was drawn, since a script closes a figure once it has saved it."""
    figures = canvas(call)
    closed = [figures.current.number] if figures.current else []
    for given in arguments:
        if isinstance(given, Graphics):
            closed = [part.number for part in given.parts if isinstance(part, Sheet)]
        else:
            closed = list(figures.open) if is_char(given) else reals(given).ravel().tolist()
    figures.open = {number: sheet for number, sheet in figures.open.items() if number not in closed}
    figures.current = figures.current if figures.current in figures.open.values() else None
    call.machine.host.skip(call.frame.place, "the report keeps every figure")


builtin("gcf", call=True, effect=Effect.STYLES)(lambda call: Graphics(current_sheet(call)))
builtin("gca", call=True, effect=Effect.STYLES)(lambda call: Graphics(target(call, ())[0]))
builtin("ishold", call=True, effect=Effect.STYLES)(lambda call: target(call, ())[0].holds)
builtin("ishandle isgraphics ishghandle")(lambda value: isinstance(value, Graphics))


@builtin("subplot", call=True, effect=Effect.DRAWS)
def subplot(call: Call, *arguments: Value) -> Value:
    sheet = current_sheet(call)
    if len(arguments) == 1 and not isinstance(arguments[0], Graphics):
        arguments = tuple(map(float, label_of(arguments[0])))
    if isinstance(arguments[0], Graphics) or is_char(arguments[0]):
        return axes(call, *arguments)
    sheet.columns = max(1, whole(arguments[1]))
    return handles(call, sheet.plot_at(reals(arguments[2]).min()))


@builtin("tiledlayout", call=True, effect=Effect.DRAWS)
def tiles(call: Call, *arguments: Value) -> Value:
    sheet = current_sheet(call)
    sheet.columns = max(1, whole(arguments[1])) if len(arguments) > 1 and not is_char(arguments[0]) else 3
    return handles(call, sheet)


@builtin("nexttile axes", call=True, effect=Effect.DRAWS)
def axes(call: Call, *arguments: Value) -> Value:
    sheet, first = current_sheet(call), (*arguments, "")[0]
    if isinstance(first, Graphics) and isinstance(plot := first.parts[0], Plot):
        canvas(call).current, plot.sheet.current = plot.sheet, plot
        return handles(call, plot)
    return handles(call, sheet.plot_at(first if type(first) is float else max(sheet.plots, default=0) + 1))


@builtin("yyaxis", call=True, effect=Effect.DRAWS)
def second_axis(call: Call, side: Value) -> None:
    """A second scale gets a panel of its own, beside the first."""
    plot, _ = target(call, ())
    position = next(at for at, other in plot.sheet.plots.items() if other is plot) // 1
    plot.sheet.plot_at(position + 0.5 * (text(side) == "right"))


@builtin("hold", call=True, effect=Effect.DRAWS)
def hold(call: Call, *arguments: Value) -> None:
    plot, state = target(call, arguments)
    plot.holds = text(state[0]).lower() != "off" if state else not plot.holds


def _label(field: str, names: str) -> None:
    @builtin(names, call=True, effect=Effect.DRAWS)
    def label(call: Call, *arguments: Value) -> Value:
        if isinstance(first := arguments[0], Graphics) and not isinstance((*first.parts, None)[0], Plot):
            return figure_title(call, *arguments[1:]) if field == "title" else handles(call, None)
        plot, (words, *_) = target(call, arguments)
        axes: Any = plot.axes
        plot.axes = axes._replace(**{field: label_of(words)})
        return handles(call, None)


for _field, _names in {"title": "title", "x_label": "xlabel", "y_label": "ylabel"}.items():
    _label(_field, _names)


@builtin("sgtitle suptitle", call=True, effect=Effect.DRAWS)
def figure_title(call: Call, words: Value, *_: Value) -> Value:
    current_sheet(call).name = label_of(words)
    return handles(call, None)


@builtin("legend", call=True, effect=Effect.DRAWS)
def legend(call: Call, *given: Value) -> Value:
    plot, arguments = target(call, given)
    marks = [mark for mark in plot.marks if mark.in_legend and mark.curve.kind != "text"]
    if arguments and isinstance(arguments[0], Graphics):
        marks, arguments = list(arguments[0].parts), arguments[1:]
    labels: list[str] = []
    for argument in arguments:
        if not (is_char(argument) or is_cell(argument)) or (
            isinstance(argument, str) and argument.lower() in LEGEND_OPTIONS
        ):
            break
        several = argument.ravel().tolist() if is_cell(argument) else texts(argument) if count_of(argument) else [""]
        labels += map(label_of, several if len(several) != 1 or is_cell(argument) else [argument])
    if labels not in (["off"], ["hide"], ["show"], ["boxoff"], ["boxon"]):
        for mark, label in zip(marks, labels, strict=False):
            set_property(mark, "DisplayName", label)
    for shown in {plot, *(p for p in plot.sheet.plots.values() if any(mark in marks for mark in p.marks))}:
        shown.shows_names = labels not in (["off"], ["hide"])
    return (Graphics(None),) * call.nargout


def _property(function: str, name: str) -> None:
    @builtin(function, call=True, effect=Effect.STYLES)
    def access(call: Call, *arguments: Value) -> Value:
        plot, values = target(call, arguments)
        return set_property(plot, name, values[0]) if values else Graphics(plot).get(".", name)


for _function, _name in {"xlim": "xlim", "ylim": "ylim", "xticks": "xtick", "xticklabels": "xticklabel"}.items():
    _property(_function, _name)


@builtin("axis", call=True, effect=Effect.STYLES)
def axis(call: Call, *given: Value) -> Value:
    plot, arguments = target(call, given)
    if not arguments:
        return row([*plot.limits("x").ravel(), *plot.limits("y").ravel()])
    if not is_char(arguments[0]):
        bounds = reals(arguments[0]).ravel()
        set_all([plot], ["xlim", bounds[None, :2], "ylim", bounds[None, 2:4]])
    return None


@builtin("set", call=True, effect=Effect.STYLES)
def set_properties(call: Call, handle: Value, *pairs: Value) -> None:
    set_all(handle.parts if isinstance(handle, Graphics) else (), pairs)
    call.machine.host.skip(call.frame.place, "only styles a figure")


@builtin("get", call=True, effect=Effect.STYLES)
def get_property(call: Call, handle: Value, name: Value) -> Value:
    return (handle if isinstance(handle, Graphics) else Graphics(None)).get(".", text(name))
