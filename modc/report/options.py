"""The commands and their options as text: for `modc help`, and as the manual's page on them."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator

from modc.commands.registry import all_commands
from modc.commands.spec import CommandSpec
from modc.errors import UsageError, suggestion
from modc.report.content import Grid
from modc.report.terminal import grid_text
from modc.support.console import wrapped
from modc.syntax.options import NoEffect, Refused, Setting

PAGE_HEAD = """# Commands and their options

`modc help COMMAND` prints one of these tables, and `modc help --markdown` this page. A [compiled
model](python.md#a-compiled-model) takes the options as keywords. As in Dynare, an option stays in force for later
commands unless it is marked *once*. The last column is the name by which MATLAB lines read and set it in `options_`.
"""


def _shown(default: object) -> str:
    if default is None or isinstance(default, bool | tuple):
        return ""
    return f"{default:.7g}" if isinstance(default, float) else str(default)


def _grid(keyword: str, spec: CommandSpec) -> Grid:
    rows = [
        [name, entry.meaning + " (once)" * (entry.once or entry.resets), _shown(entry.default_of(name)), entry.field]
        for name, entry in spec.options.items()
        if isinstance(entry, Setting)
    ]
    return Grid(f"{keyword}: {spec.meaning}", ["Option", "Meaning", "Default", "Field"], rows, text_columns=4)


def _remarks(spec: CommandSpec) -> Iterator[str]:
    groups = {
        "Further fields": [setting.field for setting in spec.fields.values()],
        "Without effect": [name for name, entry in spec.options.items() if name and isinstance(entry, NoEffect)],
        "Refused": [name for name, entry in spec.options.items() if isinstance(entry, Refused)],
    }
    return (f"{title}: {', '.join(f'`{name}`' for name in names)}." for title, names in groups.items() if names)


def help_text(keyword: str | None, width: float = math.inf) -> str:
    """On one command, or else a line on each."""
    commands = all_commands()
    if keyword is None:
        rows = [[name, spec.meaning] for name, spec in commands.items()]
        return grid_text(Grid("The commands of a model file", ["Command", "Meaning"], rows, text_columns=2), width)
    if (spec := commands.get(keyword.lower())) is None:
        hint = suggestion(keyword, commands) or "`modc help` lists the commands."
        raise UsageError(f"`{keyword}` is no command with options", hint=hint)
    grid = _grid(keyword.lower(), spec)
    remarks = [
        textwrap.fill(remark, int(min(100, width)), initial_indent="  ", subsequent_indent="    ")
        for remark in _remarks(spec)
    ]
    return "\n\n".join([grid_text(grid, width) if grid.rows else wrapped(f"  {grid.title}", width), *remarks])


def manual_page() -> str:
    """Commands that have the same options share a table."""
    parts, first_with = [PAGE_HEAD.rstrip()], dict[str, str]()
    for keyword, spec in all_commands().items():
        grid = _grid(keyword, spec)
        if not grid.rows:
            continue
        rows = [[f"`{name}`", meaning, default, field and f"`{field}`"] for name, meaning, default, field in grid.rows]
        table = "\n".join(f"| {' | '.join(row)} |" for row in (grid.header, ["---"] * 4, *rows))
        body = "\n\n".join([table, *(textwrap.fill(remark, 120) for remark in _remarks(spec))])
        same = first_with.setdefault(body, keyword)
        parts += [
            f"## {keyword}",
            f"{spec.meaning}.",
            body if same == keyword else f"Its options are those of `{same}`.",
        ]
    return "\n\n".join(parts)
