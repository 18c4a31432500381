"""A released import path. The code is in `modc.results.perturbation_solution`."""

from modc.results.perturbation_solution import Solution

__all__ = ["Solution"]
