"""The lines of a file, nested by its `@#if` and `@#for` directives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from modc import limits
from modc.errors import ModelFileError, Place, suggestion

DIRECTIVE = re.compile(r"[ \t]*@#[ \t]*([A-Za-z]*)")
CONTINUED = re.compile(r"\\\\[ \t]*(//.*)?$")
SIMPLE = ("define", "include", "includepath", "echo", "error", "echomacrovars")
CLOSER = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
INNER = ("elseif", "else", "endif", "endfor")


@dataclass(eq=False, repr=False)
class Directive:
    word: str
    argument: str
    place: Place
    body: list["Line"] = field(default_factory=list)
    otherwise: list["Directive"] = field(default_factory=list)  # the `elseif` and `else` branches of an `if`


Line: TypeAlias = Directive | Place  # a line of plain text is its own place


def _lines(text: str, file: str) -> Iterator[Line]:
    numbered = enumerate(text.split("\n"), start=1)
    for number, line in numbered:
        found = DIRECTIVE.match(line)
        if not found:
            yield Place(file, number, 1, line)
            continue
        parts = [line[found.end() :]]
        while continued := CONTINUED.search(parts[-1]):
            parts[-1:] = [parts[-1][: continued.start()], next(numbered, (0, ""))[1]]
        yield Directive(found[1].lower(), " ".join(parts), Place(file, number, line.index("@") + 1, line))


def nest(text: str, file: str) -> list[Line]:
    """The top-level lines of a file; directives hold the lines that they enclose."""
    top: list[Line] = []
    opened: list[Directive] = []
    for line in _lines(text, file):
        if isinstance(line, Directive) and line.word in INNER:
            _continue_or_close(line, opened)
            continue
        ([opened[-1], *opened[-1].otherwise][-1].body if opened else top).append(line)
        if isinstance(line, Place) or line.word in SIMPLE:
            continue
        if line.word not in CLOSER:
            hint = suggestion(line.word, [*SIMPLE, *CLOSER, *INNER])
            raise ModelFileError(f"there is no macro directive `@#{line.word}`", line.place, hint)
        opened.append(line)
        if len(opened) > limits.MACRO_NESTING:
            raise ModelFileError(f"directives nest deeper than the limit of {limits.MACRO_NESTING}", line.place)
    if opened:
        last = opened[-1]
        raise ModelFileError(f"this `@#{last.word}` is never closed by `@#{CLOSER[last.word]}`", last.place)
    return top


def _continue_or_close(line: Directive, opened: list[Directive]) -> None:
    closer = "endfor" if line.word == "endfor" else "endif"
    if not opened or CLOSER[opened[-1].word] != closer:
        hint = f"The `@#{opened[-1].word}` of line {opened[-1].place.line} is still open." if opened else ""
        raise ModelFileError(f"`@#{line.word}` has no `@#{closer[3:]}` before it", line.place, hint)
    if line.word != "elseif" and line.argument.split("//")[0].strip():
        hint = "A further condition is written `@#elseif`." if line.word == "else" else ""
        raise ModelFileError(f"nothing may follow `@#{line.word}` on its line", line.place, hint)
    if line.word == closer:
        opened.pop()
    elif any(branch.word == "else" for branch in opened[-1].otherwise):
        raise ModelFileError(f"`@#{line.word}` cannot follow `@#else`", line.place)
    else:
        opened[-1].otherwise.append(line)
