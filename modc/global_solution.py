"""A released import path. The code is in `modc.results.global_solution`."""

from modc.results.global_solution import GlobalSolution

__all__ = ["GlobalSolution"]
