"""The steps of a run: a tuple that also finds them by name."""

from __future__ import annotations

from typing import Any, SupportsIndex, overload

from modc.errors import UsageError, listing, suggestion
from modc.results.step import Step


class MissingStepError(UsageError, KeyError):
    """No step has that name, or several have."""


class Steps(tuple[Step, ...]):
    """A name is a step's label or else its command; `steps["slump", "occbin"]` also names the solver."""

    __slots__ = ()

    @overload
    def __getitem__(self, key: SupportsIndex | str | tuple[str, str]) -> Step: ...
    @overload
    def __getitem__(self, key: slice) -> tuple[Step, ...]: ...
    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str | tuple):
            return super().__getitem__(key)
        if len(found := self._named(key)) == 1:
            return self[found[0]]
        name = key if isinstance(key, str) else ", ".join(map(str, key))
        if found:
            solvers = [self[k].solver for k in found]
            way = f"steps[{name!r}, {solvers[0]!r}]" if len(set(solvers)) == len(found) else f"steps[{found[0]}]"
            cause = f"the steps {listing(map(str, found))} are all called `{name}`"
            raise MissingStepError(cause, hint=f"Choose one, as in {way}.")
        known = list(dict.fromkeys(step.label or step.command for step in self))
        hint = suggestion(name, known) or f"The run has: {listing(known, 20) or 'no steps'}."
        raise MissingStepError(f"there is no step `{name}`", hint=hint)

    def __contains__(self, item: object) -> bool:
        return bool(self._named(item)) if isinstance(item, str) else super().__contains__(item)

    def _named(self, key: str | tuple[object, ...]) -> list[int]:
        name, *solver = [key] if isinstance(key, str) else key or [None]
        own = [(k, step) for k, step in enumerate(self) if solver in ([], [step.solver])]
        return [k for k, step in own if name and step.label == name] or [k for k, step in own if step.command == name]
