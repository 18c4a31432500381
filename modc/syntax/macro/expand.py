"""Macro expansion: a file and its includes become one text that remembers its origins."""

import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from modc import limits
from modc.errors import ModelFileError, Notice, Place, UsageError, printable, suggestion
from modc.support import files
from modc.syntax.macro.directives import Directive, Line, nest
from modc.syntax.macro.evaluator import Evaluator, parse
from modc.syntax.macro.values import MacroFault, Value, identity, show, truth
from modc.syntax.source import Source, read_text

SUBSTITUTION = re.compile(r'@\{((?:"[^"]*"|[^}"])*)(\}?)')
NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")


class Expansion(NamedTuple):
    source: Source
    warnings: tuple[Notice, ...]
    echoes: tuple[Notice, ...]


def expand(
    path: Path, defines: Mapping[str, object], include_paths: Sequence[Path] = (), binding: Iterable[str] = ()
) -> Expansion:
    """As in Dynare, `defines` act like `@#define` lines before the file. Those in `binding` also outrank its own."""
    expander = _Expander({name: _given(name, value) for name, value in defines.items()}, [path.parent, *include_paths])
    expander.binding = {name: expander.given.pop(name) for name in binding}
    expander.include(path, None)
    for name in defines:
        if name not in expander.macros.names_read:
            hint = suggestion(name, expander.macros.names_read)
            expander.warnings.append(Notice(f"the file never reads the macro variable `{name}`. {hint}".strip()))
    source = Source("".join(expander.pieces), expander.starts, expander.origins)
    return Expansion(source, tuple(expander.warnings), tuple(expander.echoes))


def read_define(text: str) -> Value:
    """The value of `-DNAME=text`: a macro expression, or else a word whose quotes the shell took."""
    try:
        return Evaluator().value_of(text)
    except (MacroFault, RecursionError) as fault:
        if re.fullmatch(r"[\w./\\ -]+", text):
            return text
        raise UsageError(f"cannot read `{text}` as the value of a macro variable: {fault}") from None


def _given(name: str, value: object) -> Value:
    if not (isinstance(name, str) and NAME.fullmatch(name)):
        raise UsageError(f"`{name}` is not a name for a macro variable")
    if isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, list | tuple | range):
        items = [_given(name, item) for item in value]
        return tuple(items) if isinstance(value, tuple) else items
    raise UsageError(f"the macro variable `{name}` cannot be a {type(value).__name__}")


class _Expander:
    def __init__(self, given: dict[str, Value], folders: list[Path]) -> None:
        self.macros = Evaluator()
        self.macros.variables.update(given)
        self.given = given
        self.binding: dict[str, Value] = {}
        self.folders = folders
        self.open_files: list[Path] = []
        self.files: dict[Path, list[Line]] = {}
        self.pieces: list[str] = []
        self.starts: list[int] = []
        self.origins: list[tuple[Place, bool]] = []
        self.length = 0
        self.warnings: list[Notice] = []
        self.echoes: list[Notice] = []

    def include(self, path: Path, place: Place | None) -> None:
        if path.resolve() in self.open_files:
            circle = [*self.open_files[self.open_files.index(path.resolve()) :], path]
            raise MacroFault(f"the includes form a circle: {' -> '.join(file.name for file in circle)}")
        if len(self.open_files) > limits.MACRO_NESTING:
            raise MacroFault(f"includes nest deeper than the limit of {limits.MACRO_NESTING}")
        self.macros.spend(50)
        if path not in self.files:
            self.files[path] = nest(read_text(path, place), str(path))
        self.open_files.append(path.resolve())
        self.run(self.files[path], (*place.trail, f"included from {place.file}:{place.line}") if place else ())
        self.open_files.pop()

    def run(self, lines: list[Line], trail: tuple[str, ...]) -> None:
        for line in lines:
            place = line if isinstance(line, Place) else line.place
            place = place._replace(trail=trail) if trail else place
            try:
                self.macros.spend()
                if isinstance(line, Place):
                    self.substitute(place)
                else:
                    self.obey(line, place)
            except MacroFault as fault:
                raise ModelFileError(str(fault), place, fault.hint) from None
            except RecursionError:
                raise ModelFileError("this macro expression is nested too deeply", place) from None

    def emit(self, text: str, origin: Place, copied: bool) -> None:
        self.pieces.append(text)
        self.starts.append(self.length)
        self.origins.append((origin, copied))
        self.length += len(text)
        if self.length > limits.EXPANDED_CHARACTERS:
            raise MacroFault(f"the expanded file is past the limit of {limits.EXPANDED_CHARACTERS:,} characters")

    def substitute(self, place: Place) -> None:
        done = 0
        for found in SUBSTITUTION.finditer(place.text):
            here = place.moved(found.start())
            if not found[2]:
                raise ModelFileError("this `@{` is not closed on its line", here)
            self.emit(place.text[done : found.start()], place.moved(done), copied=True)
            try:
                self.emit(show(self.macros.value_of(found[1])), here, copied=False)
            except MacroFault as fault:
                if not place.text.lstrip().startswith(("//", "%")):
                    raise ModelFileError(str(fault), here, fault.hint) from None
                self.emit(found[0], here, copied=True)  # in a comment it need not mean anything
            done = found.end()
        self.emit(place.text[done:] + "\n", place.moved(done) if done else place, copied=True)

    def obey(self, directive: Directive, place: Place) -> None:
        match directive.word:
            case "define":
                self.define(directive.argument, place)
            case "if" | "ifdef" | "ifndef":
                chosen = next((b for b in (directive, *directive.otherwise) if self.holds(b, place.trail)), None)
                self.run(chosen.body if chosen else [], place.trail)
            case "for":
                for bound in self.macros.iterate(*parse(directive.argument, "loop").children):
                    values = ", ".join(f"{name} = {printable(show(value)[:40])}" for name, value in bound.items())
                    self.run(directive.body, (*place.trail, f"in the loop of line {place.line}, with {values}"))
            case "include":
                self.include(self.find(self.file_name(directive), place), place)
            case "includepath":
                self.folders.append(self.folders[0] / self.file_name(directive))
            case "echo":
                self.echoes.append(Notice(show(self.macros.value_of(directive.argument)), place))
            case "echomacrovars":
                wanted = NAME.findall(re.sub(r"\(.*?\)|//.*", "", directive.argument)) or sorted(self.macros.variables)
                self.echoes += [Notice(f"{name} = {show(self.macros.value_of(name))}", place) for name in wanted]
            case _:
                raise MacroFault(printable(show(self.macros.value_of(directive.argument))))

    def define(self, text: str, place: Place) -> None:
        already_read = set(self.macros.names_read) if self.given else set()
        name = self.macros.define(text)
        if name in self.binding:
            self.macros.variables[name] = self.binding.pop(name)
        given = self.given.pop(name, None)
        if given is None or name in self.macros.names_read - already_read:
            return
        if name not in already_read and identity(given) != identity(self.macros.variables.get(name, given)):
            message = (
                f"this line replaces the value given for `{name}`; to make it a default, put it under `@#ifndef {name}`"
            )
            self.warnings.append(Notice(message, place))

    def holds(self, branch: Directive, trail: tuple[str, ...]) -> bool:
        try:
            if branch.word in ("if", "elseif"):
                return truth(self.macros.value_of(branch.argument))
            if branch.word == "else":
                return True
            name = branch.argument.split("//")[0].strip()
            if not NAME.fullmatch(name):
                raise MacroFault(f"`@#{branch.word}` takes one name")
            return self.macros.is_defined(name) == (branch.word == "ifdef")
        except MacroFault as fault:
            raise ModelFileError(str(fault), branch.place._replace(trail=trail), fault.hint) from None

    def file_name(self, directive: Directive) -> str:
        name = self.macros.value_of(directive.argument)
        if not isinstance(name, str):
            raise MacroFault(f"`@#{directive.word}` takes a string in double quotes")
        return name.replace("\\", "/")

    def find(self, name: str, place: Place) -> Path:
        folders = list(dict.fromkeys([*self.folders, Path(place.file).parent, Path()]))
        for folder in folders:
            if files.is_file(folder / name):
                return folder / name
        raise MacroFault(f"cannot find `{printable(name)}` to include", f"Looked in: {', '.join(map(str, folders))}")
