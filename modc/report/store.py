"""A released import path. The code is in `modc.results.store`."""

from modc.results.store import load

__all__ = ["load"]
