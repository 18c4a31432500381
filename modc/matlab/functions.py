"""The functions and scripts of `.m` files."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

from modc.errors import NOWHERE, ModelFileError, Place
from modc.matlab import nodes
from modc.matlab.calls import CALL_STEPS, Many, bound_arguments
from modc.matlab.expressions import many
from modc.matlab.frame import Frame, Unit
from modc.matlab.parser import lines_at, parse_file, parse_lines
from modc.matlab.problems import BadSyntax, MatlabError
from modc.matlab.statements import Action, block
from modc.matlab.values import Handle, Value, contents, is_cell, known


class Code(Handle):
    """The user's own."""

    body: nodes.Body
    unit: Unit

    @cached_property
    def action(self) -> Action:
        return block(tuple(statement for statement in self.body if not isinstance(statement, nodes.Function)))


class Script(Code):
    def __init__(self, name: str, body: nodes.Body, unit: Unit) -> None:
        self.name, self.body, self.unit = name, body, unit

    def call(self, frame: Frame, arguments: Sequence[Value], nargout: int) -> list[Value]:
        if arguments or nargout:
            raise MatlabError(f"`{self.name}` is a script, and has neither arguments nor results")
        machine, unit, place = frame.machine, frame.unit, frame.place
        machine.defined |= self.unit.functions  # as in Octave, they outlast it
        machine.enter(CALL_STEPS + len(self.body))
        frame.unit = self.unit
        try:
            self.action(frame)
        finally:
            frame.unit = unit
            machine.depth -= 1
        frame.place = place
        return []


class UserFunction(Code):
    def __init__(self, node: nodes.Function, unit: Unit, parent: UserFunction | None = None) -> None:
        self.name, self.node, self.body, self.unit, self.parent = node.name, node, node.body, unit, parent
        inner = [statement for statement in node.body if isinstance(statement, nodes.Function)]
        self.nested = {function.name: UserFunction(function, unit, self) for function in inner}
        self.sees_nested = bool(inner or parent)

    @cached_property
    def own_names(self) -> set[str]:
        return {*self.node.inputs, *self.node.outputs}

    @cached_property
    def names(self) -> set[str]:
        return nodes.names_in(self.body) | self.own_names | (self.parent.names if self.parent else set())

    def nested_function(self, name: str, frame: Frame) -> Handle | None:
        """One that the code of this function sees, tied to the call whose variables it shares."""
        if name not in self.nested:
            return self.parent and self.parent.nested_function(name, frame)
        while frame.caller and (frame.function is not self or "" not in frame.linked):
            frame = frame.caller
        return Nested(self.nested[name], frame)

    def call(self, frame: Frame, arguments: Sequence[Value], nargout: int, outer: Frame | None = None) -> list[Value]:
        machine, outputs = frame.machine, self.node.outputs
        if nargout > len(outputs) and outputs[-1:] != ("varargout",):
            raise MatlabError(f"`{self.name}` gives {len(outputs)} results, and {nargout} are wanted")
        inner = Frame(machine, self.unit, bound_arguments(self.node.inputs, arguments, self.name), frame)
        inner.function, inner.nargin, inner.nargout = self, len(arguments), nargout
        if self.nested:
            inner.linked[""] = {}  # tells this frame from those of its anonymous functions
        if outer and self.parent:
            inner.caller = outer
            inner.linked |= {name: outer.holder(name) for name in self.parent.names - self.own_names}
        machine.enter(CALL_STEPS + len(self.body))
        try:
            self.action(inner)
        finally:
            machine.depth -= 1
        if nargout == 1 and outputs[0] != "varargout" and (value := inner.variables.get(outputs[0])) is not None:
            return [known(value)]
        return self._results(inner, nargout)

    def _results(self, frame: Frame, nargout: int) -> list[Value]:
        results: list[Value] = []
        for name in self.node.outputs[: max(1, nargout)]:
            if (value := frame.find(name)) is None:
                break
            if name == "varargout" and is_cell(known(value)):
                results += contents(value)
            else:
                results.append(value)
        if len(results) < nargout:
            missing = self.node.outputs[min(len(results), len(self.node.outputs) - 1)]
            raise MatlabError(f"`{self.name}` ends without a value for its result `{missing}`")
        # Among several results one may be unknown by itself.
        return results[:nargout] if nargout > 1 else [known(value) for value in results[:1]]


class Nested(Handle):
    def __init__(self, function: UserFunction, outer: Frame) -> None:
        self.name, self.function, self.outer = function.name, function, outer

    def call(self, frame: Frame, arguments: Sequence[Value], nargout: int) -> list[Value]:
        return self.function.call(frame, arguments, nargout, self.outer)


@lru_cache(maxsize=512)
def code_of_file(text: str, file: str, name: str) -> Code:
    body, unit = parse_file(text, file), Unit(file)
    functions = [UserFunction(node, unit) for node in body if isinstance(node, nodes.Function)]
    is_script = not (body and isinstance(body[0], nodes.Function))
    unit.functions = {function.name: function for function in functions[not is_script :]}
    if is_script:
        return Script(name, body, unit)
    functions[0].name = name  # the file's name counts
    return functions[0]


@lru_cache(maxsize=8192)
def code_of_text(text: str, place: Place, commands: bool) -> tuple[nodes.Body, Action]:
    body = parse_lines(lines_at(text, place, commands))
    return body, block(body)


@lru_cache(maxsize=8192)
def expression_of_text(text: str) -> Many:
    try:
        body = parse_lines(lines_at(text, NOWHERE, commands=False))
    except ModelFileError:
        body = ()
    if len(body) != 1 or not isinstance(body[0], nodes.Evaluate):
        raise BadSyntax("the text that it evaluates is not one expression")
    return many(body[0].value)
