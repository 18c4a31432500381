"""MAT files."""

from __future__ import annotations

from modc.matlab.values import Struct


def mat_bytes(variables: Struct) -> bytes:
    raise NotImplementedError
