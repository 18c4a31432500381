"""One MATLAB session: its workspaces, its files and figures, and how it finds and calls functions."""

from __future__ import annotations

import contextlib
import posixpath
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from modc import limits
from modc.errors import ModcError, ModelFileError, Place
from modc.matlab.budget import Budget
from modc.matlab.disk import Disk
from modc.matlab.frame import BaseFrame, Frame, Store
from modc.matlab.host import Host
from modc.matlab.library.registry import find_builtin
from modc.matlab.problems import BadSyntax, Lost, Undefined, Unevaluable, Unknown, UnknownValueError
from modc.matlab.values import Handle, Value, known, text

if TYPE_CHECKING:
    from modc.matlab import nodes
    from modc.matlab.functions import Code


class Globals(dict[str, Value]):
    def __init__(self, host: Host) -> None:
        super().__init__()
        self.host = host

    def __missing__(self, name: str) -> Value:
        if (value := self.host.global_value(name)) is None:
            raise KeyError(name)
        self[name] = value
        return value


class Machine:
    def __init__(self, folder: Path, host: Host | None = None, strict: bool = True) -> None:
        self.host, self.disk, self.budget = host or Host(), Disk(folder), Budget()
        self.has_doubts = False  # whether any statement was left undone
        self.strict = strict  # whether bad syntax is an error, and not just unknown
        self.globals, self.base = Globals(self.host), BaseFrame(self)
        self.provided: frozenset[str] = frozenset()  # the globals that the host has
        self.persistent: dict[object, Store] = {}
        self.defined: dict[str, Handle] = {}  # the functions of scripts
        self.depth = self.trying = 0
        self.jump: str | None = None  # one that `eval` has made
        self.last_error: Value = {"message": "", "identifier": ""}
        self.blocker: ModcError | None = None  # why no command may compute any more
        self.unwritten: Unknown | None = None  # why it is unknown what the files hold
        self.capturing: list[list[str]] = []  # the output inside each `evalc`
        self.state: dict[str, Any] = {}  # of the library's modules, each under its own key
        self.found: dict[str, Handle | None] = {}  # the functions that have been looked for
        self.found_at = 0  # at this version of the disk

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Around every entry from outside."""
        with np.errstate(all="ignore"), limits.deep_recursion(), self.budget.counting():
            yield

    def enter(self, steps: int = 0) -> None:
        """Before a call, which lowers `depth` again when it ends."""
        self.budget.spend(1 + steps)
        if self.depth >= limits.MATLAB_CALLS:
            raise Lost(f"its calls nest deeper than the limit of {limits.MATLAB_CALLS}")
        self.depth += 1

    def find_function(self, name: str, frame: Frame) -> Handle | None:
        if frame.function and frame.function.sees_nested and (nested := frame.function.nested_function(name, frame)):
            return nested  # type: ignore[no-any-return]
        if found := frame.unit.functions.get(name) or self.defined.get(name):
            return found
        if self.found_at != self.disk.version:
            self.found, self.found_at = {}, self.disk.version
        if frame.unit.file:
            if (private := f"{frame.unit.file}>{name}") not in self.found:
                self.found[private] = self._private_function(name, frame)
            if found := self.found[private]:
                return found
        if name not in self.found and (generated := self.host.generated(name)):
            self.found[name] = generated
        if name not in self.found:
            *packages, stem = name.split(".")
            file = "".join(f"+{package}/" for package in packages) + stem
            path = self.disk.find(file, (".m",), exactly=True) if name.replace(".", "_").isidentifier() else None
            self.found[name] = self.code_at(path) if path else find_builtin(name) or self.host.function(name)
        return self.found[name]

    def _private_function(self, name: str, frame: Frame) -> Handle | None:
        folder = posixpath.dirname(frame.unit.file).removesuffix("private")
        path = name.isidentifier() and self.disk.path_of(f"private/{name}.m", folder or ".")
        return self.code_at(path) if path and self.disk.is_file(path) else None

    def code_at(self, path: str) -> Code:
        from modc.matlab.functions import code_of_file

        source = self.disk.read_text(path)
        try:
            return code_of_file(source, path, posixpath.basename(path).rpartition(".")[0])
        except ModelFileError as error:
            if "classdef" in source:
                raise Unevaluable(f"{path} defines a class") from None
            if self.strict:
                raise
            raise BadSyntax(f"{error.place}: {error.cause}") from None

    def function(self, name: str, frame: Frame) -> Handle:
        if (found := self.find_function(name, frame)) is None:
            raise Undefined(name)
        return found

    def handle_of(self, function: Value, frame: Frame) -> Handle:
        from modc.matlab.expressions import Missing

        if isinstance(function, Handle):
            return function
        if (name := text(function).strip()).startswith("@"):
            return self.handle_of(self.values_of(name, Frame(self, frame.unit, {}, frame), 1)[0], frame)
        return self.find_function(name, frame) or Missing(name)

    def define(self, node: nodes.Function, frame: Frame) -> None:
        from modc.matlab.functions import UserFunction

        self.defined[node.name] = UserFunction(node, frame.unit)

    def value_of(self, dotted: str, frame: Frame, arguments: Sequence[Value] = ()) -> Value:
        """`a.b.c(arguments)`: elements of a variable, or else a call."""
        from modc.matlab.expressions import first_of, step_into

        name, *fields = dotted.split(".")
        if (value := frame.find(name)) is None:
            return first_of(self.function(dotted, frame).call(frame, arguments, 1))
        for kind, key in [*((".", field) for field in fields), *[("(", list(arguments))] * bool(arguments)]:
            value = first_of(step_into(frame, known(value), kind, key))
        return known(value)

    def _parsed(self, code: str, frame: Frame, commands: bool) -> tuple[nodes.Body, Any]:
        from modc.matlab.functions import code_of_text

        try:
            return code_of_text(code, frame.place, commands)
        except ModelFileError as error:
            raise BadSyntax(f"in the text that it evaluates, {error.cause}") from None

    def evaluate(self, code: str, frame: Frame, commands: bool = True) -> str | None:
        """Run statements, and return the jump that they make."""
        action = self._parsed(code, frame, commands)[1]
        self.enter(len(code) // 100)
        try:
            return action(frame)  # type: ignore[no-any-return]
        finally:
            self.depth -= 1

    def values_of(self, code: str, frame: Frame, nargout: int) -> list[Value]:
        """Those of an expression."""
        from modc.matlab.functions import expression_of_text

        self.enter(len(code) // 100)
        try:
            return expression_of_text(code)(frame, nargout)
        finally:
            self.depth -= 1

    def run_hosted(self, statement: Any) -> None:
        with self.budget.counting(False):
            self.host.run(statement)

    def write(self, output: str) -> None:
        self.budget.spend_output(len(output))
        if self.capturing:
            self.capturing[-1].append(output)
        else:
            self.host.write(output)
            self.disk.note(output)

    def show(self, name: str, value: Value, frame: Frame) -> None:
        """The result of a statement without a semicolon."""
        from modc.matlab.library.display import named_text

        self.write(named_text(name, value, self))

    def leave_undone(self, unknown: Unknown, what: str, place: Place) -> None:
        self.has_doubts = True
        self.host.skip(place, f"not evaluated: {unknown.reason}")
        via = "" if unknown.place == place else f"it needs {unknown.place}, where "
        self.host.warn(f"{what}: {via}{unknown.reason}", place)

    def needs(self, unknown: Unknown, consequence: str) -> None:
        """Have the next computing command stop the run."""
        self.blocker = self.blocker or UnknownValueError(unknown, consequence)
