"""What Dynare's functions share."""

from __future__ import annotations

from collections.abc import Callable

from modc.interpreter.statements import Interpreter
from modc.interpreter.surroundings import DYNARE_FUNCTIONS, Surroundings
from modc.matlab.library.registry import Call, Definition, Effect, builtin
from modc.matlab.problems import MatlabError, Unevaluable
from modc.matlab.values import Struct, Value, is_cell, known, texts


def dynare_function(names: str, call: bool = False, effect: Effect = Effect.NONE) -> Callable[[Definition], Definition]:
    return builtin(names, call, effect, DYNARE_FUNCTIONS)


def surroundings(call: Call) -> Surroundings:
    around = call.machine.host
    assert isinstance(around, Surroundings)
    return around


def interpreter(call: Call) -> Interpreter:
    if not isinstance(running := surroundings(call).running, Interpreter):
        raise Unevaluable("it needs a model that `dynare` has run")
    return running


def structure(call: Call, name: str) -> Struct:
    """The global one."""
    try:
        return known(call.machine.globals[name])  # type: ignore[no-any-return]
    except KeyError:
        raise MatlabError(f"there is no `{name}` before `dynare` has run") from None


def position_of(name: Value, among: Value, what: str) -> int:
    wanted = texts(name)[0].strip()
    names = among.ravel("F").tolist() if is_cell(among) else [other.strip() for other in texts(among)]
    if wanted not in names:
        raise MatlabError(f"`{wanted}` is not declared as {what}", deliberate=True)
    return names.index(wanted)
