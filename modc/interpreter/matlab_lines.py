"""Running a MATLAB statement.

One that cannot be evaluated spoils just what it could have changed. If that is a variable, the run stops only when
a command needs a value that came from it. If it could be anything, the next computing command stops the run.
"""

from __future__ import annotations

import re

import numpy as np

from modc.commands.execution import RandomNumbers
from modc.errors import ModcError, ModelFileError, Place, printable, suggestion
from modc.interpreter import structures
from modc.interpreter.loading import load
from modc.interpreter.session import Session
from modc.interpreter.structure_edits import write_field
from modc.matlab.structure import first_word
from modc.matlab.subset.functions import DISPLAY_ONLY, FUNCTIONS
from modc.matlab.subset.reader import Node, Unevaluable, dotted_name, parse
from modc.matlab.subset.values import Value, scalar, with_elements
from modc.matlab.subset.workspace import Unknown, UnknownValueError, as_unevaluable, unknown_from
from modc.model.model import Kind
from modc.syntax import keywords
from modc.syntax.expression import Name
from modc.syntax.source import read_text
from modc.syntax.tree import Native

TARGETS = re.compile(r"(\[[^=]*\]|[\w.]+(?:\s*[({].*?[)}]|\.\w*)*?)\s*[-+*/]?=(?!=)", re.S)
REACHES_OUT = re.compile(r"\b(global|set_param_value|assignin|evalin|eval|evalc|feval|run|dynare|system|unix|dos)\b")


def block_commands(session: Session, unknown: Unknown, place: Place) -> None:
    """Have the next computing command stop the run."""
    session.skip(place, f"not evaluated: {unknown.reason}", warn=True)
    via = "" if place == unknown.place else f" through line {place.line}"
    session.matlab.blocker = session.matlab.blocker or UnknownValueError(
        unknown, f"A later command could depend on it{via}."
    )


def run_statement(session: Session, line: Native) -> None:
    word, assignment = first_word(line.text), TARGETS.match(line.text)
    try:
        if assignment:
            _assign(session, line)
        elif word in DISPLAY_ONLY and word not in session.workspace.variables:
            session.skip(line.place, "only displays")
        else:
            _call(session, word, line)
    except Unevaluable as problem:
        give_up(session, line, unknown_from(problem, line.place))


def give_up(session: Session, line: Native, unknown: Unknown) -> None:
    """Spoil what the statement could have changed."""
    word, assignment = first_word(line.text), TARGETS.match(line.text)
    code = re.sub(r"'[^']*'", "''", line.text)
    if assignment:
        targets = [
            name.rstrip(".")
            for name in re.findall(r"(?<![\w.])[A-Za-z_][\w.]*", re.sub(r"[({].*?[)}]", " ", assignment[1]))
        ]
        harmless = not any(map(structures.matters, targets))
    else:
        targets = []
        known = word in (*DISPLAY_ONLY, *FUNCTIONS, *structures.STRUCTURES, "error", "return", "")
        harmless = known or word in session.workspace.variables or _is_plain_function(session, word)
    if (
        word == "set_param_value"
        and (named := re.match(r"\w+\s*\(\s*'(\w+)'\s*,", line.text))
        and named[1] in session.parameters
    ):
        session.assign(
            named[1], np.nan, line.place, UnknownValueError(unknown, f"The parameter `{named[1]}` depends on it.")
        )
        harmless, code = True, code[len(word) :]
    elif REACHES_OUT.search(code) or any(_reaches_out(session, name) for name in set(re.findall(r"[A-Za-z]\w*", code))):
        harmless = False
    for target in targets:
        if not structures.matters(target):
            session.workspace.store(target, unknown)
    if harmless:
        session.skip(line.place, f"not evaluated: {unknown.reason}")
    else:
        block_commands(session, unknown, line.place)


def _own_code(session: Session, name: str) -> str | None:
    """The text of the user's `name.m`, if it lies beside the model file."""
    if name not in session.matlab.own_code:
        try:
            session.matlab.own_code[name] = re.sub(r"%.*", "", read_text(session.program.path.with_name(f"{name}.m")))
        except ModcError:
            session.matlab.own_code[name] = None
    return session.matlab.own_code[name]


def _reaches_out(session: Session, name: str) -> bool:
    return bool(REACHES_OUT.search(_own_code(session, name) or ""))


def _is_plain_function(session: Session, name: str) -> bool:
    """A script shares the workspace; a function does not."""
    return (_own_code(session, name) or "").lstrip().startswith("function")


def _assign(session: Session, line: Native) -> None:
    workspace = session.workspace
    target, source = parse(line.text)
    name = dotted_name(target.children[0] if target.data == "index" else target)
    if source is None or name is None:
        workspace.value_of(source or target)  # an unknown function is the more telling reason
        raise Unevaluable("modc assigns only to one variable or to its elements")
    if name == "Sigma_e" and source.data == "matrix":
        write_field(session, "M_.Sigma_e", _triangle(session, source), line.place)
        return
    if (
        target.data == "name"
        and source.data == "index"
        and dotted_name(source.children[0]) == "load"
        and source.children[1]
    ):
        with as_unevaluable():
            load(
                session, [str(workspace.value_of(node)) for node in source.children[1].children], line.place, into=name
            )
        return
    if (target.data, source.data) == ("name", "name") and "options_" in (name, source.children[0]):
        _copy_options(session, name, str(source.children[0]))
        return
    value = workspace.value_of(source)
    if target.data == "index":
        old = workspace.find(name)
        if old is None and structures.matters(name):
            raise Unevaluable(f"modc does not have `{name}`")
        with as_unevaluable():
            old = np.zeros((0, 0)) if old is None else old
            value = with_elements(old, workspace.indices(target.children[1], old), value)
    if structures.matters(name):
        write_field(session, name, value, line.place)
    elif name.split(".")[0] in structures.STRUCTURES:
        session.skip(line.place, "has no effect on results")
    else:
        workspace.store(name, value)
    if name in session.parameters:
        message = (
            f"this line starts as MATLAB, so as in Dynare it leaves the parameter `{name}` as it is; "
            "put the assignment at the start of a line"
        )
        session.warn(message, line.place)


def _copy_options(session: Session, target: str, source: str) -> None:
    """`saved = options_;` and, later, `options_ = saved;`."""
    if source == "options_":
        session.matlab.saved_options[target] = session.options
    elif source in session.matlab.saved_options and not any(
        name.split(".")[0] == source for name in session.workspace.variables
    ):
        session.options = session.matlab.saved_options[source]
    else:
        raise Unevaluable("it replaces all of `options_`")


def _triangle(session: Session, source: Node) -> Value:
    """The old statement `Sigma_e = [...]`, which gives the lower or the upper triangle of the covariance matrix."""
    rows = [
        [scalar(session.workspace.value_of(item)) for item in row.children]
        for row in source.children[0].children
        if row
    ]
    lengths, size = list(map(len, rows)), len(rows)
    if lengths == [size] * size:
        return np.array(rows)
    if lengths not in (list(range(1, size + 1)), list(range(size, 0, -1))):
        raise Unevaluable("`Sigma_e` is not a triangle")
    half = np.zeros((size, size))
    half[np.tril_indices(size) if lengths[0] == 1 else np.triu_indices(size)] = np.concatenate(rows)
    return half + half.T - np.diag(np.diag(half))


def _arguments(session: Session, word: str, line: Native) -> list[Value]:
    """Those of `word(a, b)`, or the texts of `word a b`."""
    if not line.text[len(word) :].lstrip().startswith("("):
        return [text.strip("'") for text in line.text.split()[1:]]
    call, _ = parse(line.text)
    if call.data != "index" or dotted_name(call.children[0]) != word:
        raise Unevaluable("it is not a plain call")
    return [session.workspace.value_of(node) for node in (call.children[1].children if call.children[1] else ())]


def _call(session: Session, word: str, line: Native) -> None:
    if word in ("rand", "randn") and re.match(r"\w+\s*\(\s*'(seed|state|twister)'", line.text):
        word, line = "rng", Native(re.sub(r"^\w+", "rng", line.text), line.place)
    if word == "cd":
        session.matlab.left_folder = True
        session.skip(line.place, "has no effect on results")
        return
    if word in ("set_param_value", "set_dynare_seed", "rng", "error", "load", "clear", "clearvars", "global"):
        with as_unevaluable():
            _act(session, word, _arguments(session, word, line), line.place)
        return
    known = word in session.workspace.variables or word in FUNCTIONS or _own_code(session, word) is not None
    near = "" if known or len(word) < 4 else suggestion(word, keywords.ALL - keywords.INERT, cutoff=0.82)
    if near:
        raise ModelFileError(f"there is no command `{word}`", line.place, near)
    session.workspace.value_of(parse(line.text)[0])
    session.skip(line.place, "only displays")


def _act(session: Session, word: str, arguments: list[Value], place: Place) -> None:
    texts = [argument for argument in arguments if isinstance(argument, str)]
    if word == "set_param_value":
        name, value = arguments
        session.model.expect(Name(str(name), place), Kind.PARAMETER)
        session.assign(str(name), scalar(value), place)
    elif word in ("set_dynare_seed", "rng"):
        if set(texts) & {"clock", "shuffle"}:
            raise Unevaluable("modc always seeds its random numbers, so that results repeat")
        numbers = [argument for argument in arguments if not isinstance(argument, str)]
        session.random = RandomNumbers(int(scalar(numbers[0])) if numbers else 0)
    elif word == "error":
        raise ModelFileError(f"the file stops itself: {printable(' '.join(texts))}", place)
    elif word == "load":
        load(session, texts, place)
    else:
        session.skip(place, "has no effect on results")
