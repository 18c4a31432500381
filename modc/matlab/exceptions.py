"""Errors as values: what `catch` and `MException` give."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from modc.errors import ModcError, Place, UnsupportedError
from modc.matlab.frame import Frame
from modc.matlab.problems import MatlabError, Unknown
from modc.matlab.values import Handle, Object, Struct, Value, known


class Caught(Object):
    class_name = "MException"

    def __init__(self, error: MatlabError, place: Place) -> None:
        self.error, place = error, error.place or place
        unknown = Unknown(place, "MATLAB and Octave each have their own identifier for this error")
        name = place.file.rpartition("/")[2].rpartition(".")[0]
        self.fields: Struct = {
            "message": error.message,
            "identifier": error.identifier if error.identifier or error.deliberate else unknown,
            "stack": {"file": place.file, "name": name, "line": float(place.line)},
        }

    def get(self, kind: str, key: Any) -> Value:
        if kind == "." and key in self.fields:
            return known(self.fields[key])
        return _Method(key) if kind == "." and key in ("throw", "rethrow", "getReport") else super().get(kind, key)

    def text(self) -> str:
        return f"MException: {self.error.message}"

    def again(self) -> MatlabError:
        error = MatlabError(self.error.message, self.error.identifier, self.error.deliberate)
        error.place = self.error.place
        return error


class _Method(Handle):
    def __init__(self, name: str) -> None:
        self.name = name

    def call(self, frame: Frame, arguments: Sequence[Value], nargout: int) -> list[Value]:
        return frame.machine.function(self.name, frame).call(frame, arguments, nargout)


def attempt(frame: Frame, body: Callable[[Frame], str | None]) -> tuple[str | None, Caught | None]:
    """The body's jump, or else the error that it raises."""
    machine = frame.machine
    machine.trying += 1
    try:
        return body(frame), None
    except MatlabError as error:
        caught = Caught(error.with_traceback(None), frame.place)  # whose frames would hold the variables
    except UnsupportedError:
        raise
    except ModcError as error:
        caught = Caught(MatlabError(error.cause), frame.place)
        machine.host.warn(f"`catch` goes on after this error: {error.cause}", error.place or frame.place)
    finally:
        machine.trying -= 1
    machine.last_error = caught.fields
    return None, caught
