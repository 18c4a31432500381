"""Paths to first order: piecewise linear with the constraints, or linear without them."""
