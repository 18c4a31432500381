"""What a method knows of its caller, and how it collects its warnings."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple, Self

from modc.errors import ModcError, Notice, Place

JIT_CHOICES = ("auto", "always", "never")


def silent(text: str) -> None:
    """Shows no progress. Unlike a lambda, it can be sent to a worker."""


class Context(NamedTuple):
    """How messages name the call, where progress goes, and when numba compiles. No result depends on it."""

    command: str = "the call"
    place: Place | None = None  # None for a call from Python
    jit: str = "auto"
    progress: Callable[[str], None] = silent

    @property
    def title(self) -> str:
        return f"`{self.command}`" + (f" of line {self.place.line}" if self.place else "")

    def compiles(self, worthwhile: bool = False) -> bool:
        """Whether to run kernels under numba."""
        return self.jit == "always" or (self.jit == "auto" and worthwhile)


class Warnings:
    """Collects the warnings of one call. If the call fails, they leave with its error.

    A warning or an error without a place concerns the call as a whole, and the caller adds the place of its command.
    """

    def __init__(self) -> None:
        self.found: tuple[Notice, ...] = ()

    def add(self, message: str, place: Place | None = None) -> None:
        self.extend([Notice(message, place)])

    def extend(self, notices: Iterable[Notice]) -> None:
        self.found = tuple(dict.fromkeys((*self.found, *notices)))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, ModcError):
            error.warnings = (*self.found, *error.warnings)
