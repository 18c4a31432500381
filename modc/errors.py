"""Every error that modc raises, and the place in a model file that it points to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

EXCERPT_WIDTH = 100


class Place(NamedTuple):
    """A position in a file as the user wrote it, before macro expansion."""

    file: str
    line: int
    column: int
    text: str = ""
    trail: tuple[str, ...] = ()  # the includes and loops that led here, outermost first

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    def line_in(self, main_file: str) -> str:
        """The line's number, after the name of its file unless that is the main one."""
        name = self.file.replace("\\", "/").rpartition("/")[2]
        return f"{self.line}" if name == main_file else f"{name}:{self.line}"

    def moved(self, columns: int) -> Place:
        return Place(self.file, self.line, self.column + columns, self.text, self.trail)

    def excerpt(self) -> list[str]:
        """The line with a caret under the column, and the way that macros reached it."""
        start = max(0, self.column - EXCERPT_WIDTH + 20) if len(self.text) > EXCERPT_WIDTH else 0
        shown = printable(self.text[start : start + EXCERPT_WIDTH])
        lines = [f"{self.line:>5} | {shown.rstrip()}", f"      | {' ' * (self.column - 1 - start)}^"]
        return (lines if self.text.strip() else []) + [f"      {step}" for step in reversed(self.trail)]


NOWHERE = Place("", 0, 0)  # of what a pass makes, and no message points to


class ModcError(Exception):
    """The root of all errors. `run` holds the steps that were finished before it, if there were any."""

    exit_status = 2

    def __init__(self, cause: str, place: Place | None = None, hint: str = "") -> None:
        super().__init__(cause, place, hint)
        self.cause = cause
        self.place = place
        self.hint = hint
        self.run: Any = None  # a `Run`, which this lowest layer cannot name
        self.warnings: tuple[Notice, ...] = ()  # what the failing method had to say before it failed

    def __str__(self) -> str:
        lines = [f"{self.place}: {self.cause}", *self.place.excerpt()] if self.place else [self.cause]
        return "\n".join([*lines, self.hint] if self.hint else lines)


class UsageError(ModcError):
    """The call is wrong: a missing file, an unknown parameter, a folder that cannot be written."""


class MissingResultError(UsageError, AttributeError):
    """A step was asked for a result that its command does not compute."""


class ModelFileError(ModcError):
    """The model file is wrong."""


class UnsupportedError(ModelFileError):
    """The file asks for something that Dynare has and modc does not."""


class ManyErrors(ModelFileError):
    """Several independent faults of one file, reported together."""

    SHOWN = 20

    def __init__(self, errors: Sequence[ModcError]) -> None:
        super().__init__(errors[0].cause, errors[0].place, errors[0].hint)
        self.args = (errors,)
        self.errors = tuple(errors)

    def __str__(self) -> str:
        hidden = len(self.errors) - self.SHOWN
        return "\n\n".join([*map(str, self.errors[: self.SHOWN]), *([f"... and {hidden} more"] if hidden > 0 else [])])


class SolveError(ModcError):
    """The file is valid, but the model could not be solved."""

    exit_status = 1


class Notice(NamedTuple):
    """A warning: the run goes on, but the user should know."""

    message: str
    place: Place | None = None

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


def raise_all(errors: Sequence[ModcError]) -> None:
    """Raise the collected errors, if any. A macro loop repeats a fault, so equal ones are shown once."""
    distinct = list({(error.cause, str(error.place)): error for error in errors}.values())
    if distinct:
        raise distinct[0] if len(distinct) == 1 else ManyErrors(distinct)


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.7) -> str:
    """A hint that names the nearest known word, or nothing if none is near."""
    from difflib import get_close_matches

    by_lower = {name.lower(): name for name in known}
    near = get_close_matches(word.lower(), by_lower, n=1, cutoff=cutoff)
    near = near or [name for name in by_lower if sorted(name) == sorted(word.lower())]  # a swap in a short name
    return f"Did you mean `{by_lower[near[0]]}`?" if near else ""


def listing(names: Iterable[str], most: int = 8) -> str:
    """Names for a message, cut off after `most`."""
    every = list(names)
    return ", ".join(every[:most]) + (f" and {len(every) - most} more" if len(every) > most else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def printable(text: str) -> str:
    """Keep a user's text from steering the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
