"""Values as the terminal shows them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from modc.matlab.values import Value

if TYPE_CHECKING:
    from modc.matlab.machine import Machine


def named_text(name: str, value: Value, machine: Machine) -> str:
    return f"{name} = {value}\n"
