"""Finding a command by its keyword, and a field of `options_` by its name."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from importlib import import_module

from modc.commands.spec import CommandSpec
from modc.syntax import keywords
from modc.syntax.options import Form, Key, Setting

# The modules that have a table `COMMANDS`. They are imported in turn until one has the keyword, so common ones lead.
FAMILIES = """blocks steady stoch_simul perfect_foresight occbin extended_path expectation_errors global_solver
    sequence_space heterogeneity forecasts smoother policy""".split()


def _commands_of(family: str) -> Mapping[str, CommandSpec]:
    return import_module(f"modc.commands.{family}").COMMANDS  # type: ignore[no-any-return]


@cache
def spec_of(keyword: str) -> CommandSpec | None:
    """None for what describes the model, and for what modc does not have."""
    for family in FAMILIES if keyword not in keywords.WHOLE_FILE else ():
        if spec := _commands_of(family).get(keyword):
            return spec
    return None


def all_commands() -> dict[str, CommandSpec]:
    return {keyword: spec for family in FAMILIES for keyword, spec in _commands_of(family).items()}


@cache
def option_fields() -> Mapping[str, tuple[Key, Form]]:
    """The fields of `options_` that are honoured, each with the key of its value and what it takes."""
    fields = {}
    for spec in all_commands().values():
        for name, entry in (*spec.options.items(), *spec.fields.items()):
            if isinstance(entry, Setting) and entry.field:
                fields[entry.field] = entry.key_of(name), entry.form
    return fields
