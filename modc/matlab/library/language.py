"""The functions that are part of the language: `eval`, workspaces, arguments and errors."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Sequence

from modc.errors import printable
from modc.matlab.exceptions import Caught, attempt
from modc.matlab.frame import Frame
from modc.matlab.library.registry import Builtin, Call, Effect, builtin, exists_elsewhere
from modc.matlab.problems import MatlabError, Unevaluable, Unknown
from modc.matlab.values import (
    EMPTY,
    Handle,
    Value,
    cell_column,
    count_of,
    is_cell,
    is_char,
    is_struct,
    known,
    numeric,
    scalar,
    text,
    texts,
    truth,
    whole,
)

KEYWORDS = "break case catch classdef continue else elseif end for function global if otherwise parfor".split()
KEYWORDS += "persistent return spmd switch try while".split()
IDENTIFIER = re.compile(r"[A-Za-z][\w-]*(:[\w-]+)+")


def _run(frame: Frame, code: Value, nargout: int) -> tuple[Value, ...]:
    if type(code) is not str and is_cell(code) and code.shape[0] == 1:
        code = "".join(texts(code))  # put together with `M_.param_names(i,:)`, which was a text before Dynare 4.6
    source = code if type(code) is str else text(code)
    if nargout:
        return tuple(frame.machine.values_of(source, frame, nargout))
    frame.machine.jump = frame.machine.evaluate(source, frame)
    return ()


def _evaluate(frame: Frame, nargout: int, code: Value, otherwise: Value | None) -> tuple[Value, ...]:
    if otherwise is None:
        return _run(frame, code, nargout)
    results: list[Value] = []
    _, caught = attempt(frame, lambda _: results.extend(_run(frame, code, nargout)))
    return tuple(results) if caught is None else _run(frame, otherwise, nargout)


@builtin("eval", call=True, effect=Effect.EVALUATES)
def evaluate(call: Call, code: Value, otherwise: Value | None = None) -> tuple[Value, ...] | None:
    if otherwise is None:
        return _run(call.frame, code, call.nargout) or None
    return _evaluate(call.frame, call.nargout, code, otherwise)


@builtin("evalc", call=True, effect=Effect.EVALUATES)
def evaluate_capturing(call: Call, code: Value) -> tuple[Value, ...]:
    call.machine.capturing.append(captured := list[str]())
    try:
        results = _run(call.frame, code, max(0, call.nargout - 1))
    finally:
        call.machine.capturing.pop()
        call.machine.jump = None
    return "".join(captured), *results


def _workspace(call: Call, name: Value) -> Frame:
    if text(name) not in ("base", "caller"):
        raise MatlabError("a workspace is 'base' or 'caller'")
    return call.frame.caller if name == "caller" and call.frame.caller else call.machine.base


@builtin("evalin", call=True, effect=Effect.EVALUATES)
def evaluate_in(call: Call, workspace: Value, code: Value, otherwise: Value | None = None) -> tuple[Value, ...]:
    frame = _workspace(call, workspace)
    place, frame.place = frame.place, call.frame.place
    try:
        return _evaluate(frame, call.nargout, code, otherwise)
    finally:
        frame.place, call.machine.jump = place, None


@builtin("assignin", call=True, effect=Effect.ACTS)
def assign_in(call: Call, workspace: Value, name: Value, value: Value) -> None:
    if not text(name).isidentifier():
        raise MatlabError(f"`{printable(name)}` is not a name for a variable")
    _workspace(call, workspace).store(name, value)


@builtin("feval", call=True)
def call_function(call: Call, function: Value, *arguments: Value) -> tuple[Value, ...]:
    return tuple(call.invoke(function, arguments, call.nargout))


@builtin("str2func", call=True)
def handle_from_text(call: Call, name: Value) -> Value:
    return call.handle(text(name))


@builtin("func2str")
def text_of_handle(function: Handle) -> Value:
    return function.name or function.text()


@builtin("run", call=True, effect=Effect.EVALUATES)
def run_script(call: Call, name: Value) -> None:
    disk = call.machine.disk
    path, before = disk.require(text(name), (".m", "")), disk.folder
    changes = "/" in name or "\\" in name
    if changes:
        disk.change_folder(disk.absolute(path).rpartition("/")[0] or "/")
    inside = disk.folder
    try:
        call.machine.code_at(path).call(call.frame, (), 0)
    finally:
        if changes and disk.folder == inside:
            disk.change_folder(disk.absolute(before))


def _count(call: Call, function: Value | None, side: str) -> Value:
    if function is None:
        if call.frame.caller is None:
            raise Unevaluable("`nargin` and `nargout` stand outside a function")
        return call.frame.nargin if side == "inputs" else call.frame.nargout
    names = getattr(call.handle(function).node, side)  # type: ignore[attr-defined]
    return -len(names) if names[-1:] in (("varargin",), ("varargout",)) else len(names)


builtin("nargin", call=True)(lambda call, function=None: _count(call, function, "inputs"))
builtin("nargout", call=True)(lambda call, function=None: _count(call, function, "outputs"))


@builtin("narginchk", call=True, effect=Effect.ACTS)
def check_count(call: Call, least: Value, most: Value) -> None:
    if not scalar(least) <= call.frame.nargin <= scalar(most):
        raise MatlabError(f"the function is called with {call.frame.nargin} arguments", deliberate=True)


@builtin("nargoutchk", call=True, effect=Effect.ACTS)
def check_results(call: Call, least: Value, most: Value) -> None:
    if not scalar(least) <= call.frame.nargout <= scalar(most):
        raise MatlabError(f"the function is asked for {call.frame.nargout} results", deliberate=True)


@builtin("nargchk")
def count_message(least: Value, most: Value, count: Value, form: Value = "string") -> Value:
    if scalar(least) <= scalar(count) <= scalar(most):
        return EMPTY
    if text(form) != "string":
        raise Unevaluable("modc's `nargchk` gives its message only as a text")
    return "Not enough input arguments." if count < least else "Too many input arguments."


@builtin("nthargout", call=True)
def nth_result(call: Call, number: Value, function: Value, *arguments: Value) -> Value:
    return known(call.invoke(function, arguments, whole(number))[-1])


@builtin("deal", call=True)
def deal(call: Call, *values: Value) -> tuple[Value, ...]:
    if len(values) not in (1, max(1, call.nargout)):
        raise MatlabError("`deal` needs as many values as targets")
    return values * max(1, call.nargout) if len(values) == 1 else values


@builtin("exist", call=True)
def exist(call: Call, given: Value, kind: Value = "") -> Value:
    name, disk = text(given), call.machine.disk
    if text(kind) not in ("", "var", "file", "dir", "builtin", "class"):
        raise MatlabError(f"`exist` has no kind '{printable(kind)}'")
    if kind in ("", "var") and call.frame.has(name):
        if type(value := call.frame.find(name)) is Unknown:
            raise Unevaluable(f"it is unknown whether line {value.place.line} has set `{name}`")
        return 1
    if kind in ("var", "class") or not name:
        return 0
    if kind in ("", "file") and disk.find(name, ("", ".m"), exactly=not kind):
        return 2
    if kind != "builtin" and disk.is_folder(disk.path_of(name)):
        return 7
    if kind == "dir" or name in ("e", "I", "J", "NA"):  # Octave's constants, which scripts take for free names
        return 0
    function = call.machine.find_function(name, call.frame) if name.isidentifier() else None
    if function is None and not exists_elsewhere(name):
        return 0
    return 5 if kind != "file" and isinstance(function, Builtin) and function.is_core else 2 * (kind != "builtin")


def matching(names: Sequence[str], patterns: Sequence[str]) -> list[str]:
    """With `*` for any characters, or after `-regexp` by regular expressions."""
    if patterns and patterns[0] == "-regexp":
        return [name for name in names if any(re.search(pattern, name) for pattern in patterns[1:])]
    if option := next((pattern for pattern in patterns if pattern.startswith("-")), None):
        raise Unevaluable(f"modc does not have the option `{printable(option)}` here")
    return [name for name in names if any(fnmatch.fnmatchcase(name, pattern) for pattern in patterns)]


@builtin("clear clearvars", call=True, effect=Effect.ACTS)
def clear(call: Call, *given: Value) -> None:
    frame, machine, words = call.frame, call.machine, [word for value in given for word in texts(value)]
    mode = words.pop(0).lstrip("-")[0] if words and re.fullmatch(MODES, words[0]) else "v"
    kept = next((k for k, word in enumerate(words) if word in ("-except", "-x", "-exclusive")), len(words))
    if mode in "afcm":
        machine.persistent.clear()
    for name in words[:kept]:
        machine.persistent.pop(machine.find_function(name, frame) if machine.persistent else None, None)
    names = [] if mode in "fm" else [*machine.globals, *machine.provided] if mode == "g" else frame.names()
    names += [*machine.globals, *machine.provided] * (mode in "ac")
    for name in set(matching(names, words[:kept] or ["*"])) - set(matching(names, words[kept + 1 :])):
        if mode in "agc":
            machine.globals.pop(name, None)
            machine.provided -= {name}
            if machine.base.is_global(name):
                machine.base.forget(name)
        if mode != "g" or frame.is_global(name):
            frame.forget(name)


MODES = r"-?(all|global|functions|variables|classes|mex)|-[agfv]"


@builtin("who", call=True)
def who(call: Call, *patterns: Value) -> Value:
    names = matching(call.frame.names(), [text(pattern) for pattern in patterns] or ["*"])
    return cell_column(names) if call.nargout else call.machine.write("  ".join(names) + "\n")


@builtin("isglobal", call=True)
def is_global(call: Call, name: Value) -> Value:
    return call.frame.is_global(text(name))


@builtin("isvarname")
def is_name(name: Value) -> Value:
    return isinstance(name, str) and name.isidentifier() and name.isascii() and name not in KEYWORDS


@builtin("syms", call=True, effect=Effect.ACTS)
def symbols(call: Call, *names: Value) -> None:
    for name in set(map(text, names)) - {"real", "positive"}:
        call.frame.store(name.partition("(")[0], Unknown(call.frame.place, "modc has no symbolic algebra"))


@builtin("mfilename", call=True)
def file_name(call: Call, form: Value = "") -> Value:
    path = call.frame.unit.file and call.machine.disk.absolute(call.frame.unit.file)
    stem = path.rpartition(".")[0]
    return {"": stem.rpartition("/")[2], "fullpath": stem, "fullpathext": path}[text(form)]


def _message(call: Call, arguments: Sequence[Value]) -> tuple[str, str]:
    """With its identifier. As in MATLAB, a text that stands alone is no template."""
    if is_struct(first := arguments[0]):
        return text(first["message"]), text(known(first.get("identifier", "")))
    identifier = first if len(arguments) > 1 and IDENTIFIER.fullmatch(text(first)) else ""
    message = call.invoke("sprintf", arguments[bool(identifier) :])[0] if len(arguments) > 1 else first
    return text(message).removesuffix("\n"), identifier


@builtin("error rethrow throw throwAsCaller", call=True, effect=Effect.ACTS)
def error(call: Call, *arguments: Value) -> None:
    if isinstance(first := arguments[0], Caught):
        raise first.again()
    if type(first) is dict and type(first.get("identifier")) is Unknown:
        raise MatlabError(text(first["message"]))
    if count_of(first):
        raise MatlabError(*_message(call, arguments), deliberate=True)


@builtin("assert", call=True, effect=Effect.ACTS)
def assertion(call: Call, holds: Value, *arguments: Value) -> None:
    if arguments and not is_char(arguments[0]):  # Octave's comparison, within a tolerance
        found, wanted, tolerance = numeric(holds), numeric(arguments[0]), scalar((*arguments, 0.0)[1])
        allowed = tolerance if tolerance >= 0 else -tolerance * abs(wanted)
        alike = found.shape == wanted.shape
        holds, arguments = alike and bool(((abs(found - wanted) <= allowed) | (found == wanted)).all()), ()
    if not truth(holds):
        raise MatlabError(*(_message(call, arguments) if arguments else ("this assertion fails", "")), deliberate=True)


@builtin("warning", call=True, effect=Effect.PRINTS)
def warning(call: Call, *arguments: Value) -> Value:
    state = call.machine.state
    if not arguments or is_struct(arguments[0]) or arguments[0] in ("on", "off", "query", "error"):
        if arguments and isinstance(arguments[0], str) and arguments[0] == "error":
            raise Unevaluable("modc does not turn warnings into errors")
        return {"identifier": "all", "state": "on"} if call.nargout else None
    state["last warning"] = _message(call, arguments)
    call.machine.host.warn(f"the file warns: {printable(state['last warning'][0])}", call.frame.place)
    return None


@builtin("lastwarn", call=True)
def last_warning(call: Call, message: Value | None = None) -> Value:
    if message is not None:
        call.machine.state["last warning"] = text(message), ""
        return None
    return call.machine.state.get("last warning", ("", ""))


@builtin("lasterr", call=True)
def last_error(call: Call, message: Value | None = None) -> Value:
    if message is not None:
        call.machine.last_error = {"message": text(message), "identifier": ""}
        return None
    return call.machine.last_error["message"], call.machine.last_error["identifier"]


builtin("lasterror", call=True)(lambda call: call.machine.last_error)
builtin("getReport")(lambda caught, *_: caught.error.message)


@builtin("MException", call=True)
def exception(call: Call, identifier: Value, *template: Value) -> Value:
    message = text(call.invoke("sprintf", template)[0])
    return Caught(MatlabError(message, text(identifier), deliberate=True), call.frame.place)
