"""The command `dynare`."""

from __future__ import annotations

from modc.interpreter.driver import Driver
from modc.interpreter.functions.common import dynare_function
from modc.matlab.library.registry import Call, Effect
from modc.matlab.problems import Unevaluable
from modc.matlab.values import Value, text


@dynare_function("dynare", call=True, effect=Effect.COMPUTES)
def run_model(call: Call, file: Value, *flags: Value) -> None:
    if not isinstance(driver := call.machine.host, Driver):
        raise Unevaluable("only a script can call `dynare`, and not a model file")
    call.machine.enter()
    try:
        driver.dynare([text(word).strip() for word in (file, *flags)], call.frame.place)
    finally:
        call.machine.depth -= 1
