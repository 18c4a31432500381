"""Numerics on arrays. A model is known here only as kernels and index arrays."""
