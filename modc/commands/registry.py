"""Finding a command by its keyword."""

from functools import cache
from importlib import import_module

from modc.commands.session import CommandSpec
from modc.syntax import keywords

# The modules that have a table `COMMANDS`. They are imported in turn until one has the keyword, so common ones lead.
FAMILIES = """values shocks steady stochastic paths surprises documents inspection learning global_solver
    sequence_space""".split()


@cache
def spec_of(keyword: str) -> CommandSpec | None:
    """None for what describes the model, and for what modc does not have."""
    for family in FAMILIES if keyword not in keywords.WHOLE_FILE else ():
        if spec := import_module(f"modc.commands.{family}").COMMANDS.get(keyword):
            return spec  # type: ignore[no-any-return]
    return None
