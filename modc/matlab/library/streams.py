"""Printing, and files that are opened."""

from __future__ import annotations

from modc.matlab.library.formatting import formatted
from modc.matlab.library.registry import Call, Effect, builtin
from modc.matlab.values import Value, is_char


@builtin("fprintf printf", call=True, effect=Effect.PRINTS)
def print_formatted(call: Call, *arguments: Value) -> None:
    arguments = arguments[not is_char(arguments[0]) :]
    call.machine.write(formatted(arguments[0], arguments[1:]))
