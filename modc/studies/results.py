"""A released import path. The code is in `modc.results.studies`."""

from modc.results.studies import Comparison, Layout, Sweep

__all__ = ["Comparison", "Layout", "Sweep"]
