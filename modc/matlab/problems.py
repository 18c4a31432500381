"""The three ways in which MATLAB code fails: it is wrong, modc cannot evaluate it, or nothing after it can run."""

from __future__ import annotations

from typing import Any

from modc.errors import Place, UnsupportedError


class Unknown:
    """The value of what a line would have set, if modc could have evaluated it."""

    __slots__ = ("absent", "place", "reason")

    def __init__(self, place: Place, reason: str, absent: bool = False) -> None:
        self.place, self.reason = place, reason
        self.absent = absent  # a field that the host never has, as against one that a line failed to set


class MatlabError(Exception):
    """An error that MATLAB raises too, and that `try` catches. Raise it only if that is certain."""

    def __init__(self, message: str, identifier: str = "", deliberate: bool = False) -> None:
        super().__init__(message)
        self.message, self.identifier = message, identifier
        self.deliberate = deliberate  # from `error` or `assert`
        self.place: Place | None = None
        self.remaining: list[Any] = []  # the statements that it kept from running


class Unevaluable(Exception):
    """MATLAB may well give a value here, and modc cannot tell which. The text completes "cannot evaluate: ..."."""


class NeedsUnknown(Unevaluable):
    def __init__(self, unknown: Unknown) -> None:
        super().__init__(unknown.reason)
        self.unknown = unknown


class Undefined(Unevaluable):
    def __init__(self, name: str) -> None:
        super().__init__(f"`{name}` is neither a variable nor a function that modc has")
        self.name = name


class BadSyntax(Unevaluable):
    pass


class Lost(Exception):
    """What was not evaluated could have changed anything, so no later line has a certain meaning."""

    def __init__(self, reason: str, place: Place | None = None) -> None:
        super().__init__(reason)
        self.reason, self.place = reason, place
        self.remaining: list[Any] = []


class Quit(Exception):
    """`exit`: the run ends here, in good order."""


class UnknownValueError(UnsupportedError):
    """Something is needed that comes from a line that could not be evaluated."""

    def __init__(self, unknown: Unknown, consequence: str) -> None:
        super().__init__(f"modc cannot evaluate this line: {unknown.reason}", unknown.place, consequence)
        self.args, self.unknown = (unknown, consequence), unknown


# What NumPy and SciPy refuse, MATLAB refuses too or computes in a way that is not ours.
MISFITS = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError, MemoryError)


def unknown_from(problem: Exception, place: Place) -> Unknown:
    if isinstance(problem, NeedsUnknown):
        return Unknown(place, problem.unknown.reason) if problem.unknown.absent else problem.unknown
    if isinstance(problem, Unevaluable | MatlabError):
        return Unknown(place, str(problem))
    return Unknown(place, "its sizes, indices or arguments do not fit")
