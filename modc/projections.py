"""A released import path. The code is in `modc.methods.projections.local_projections`."""

from modc.methods.projections.local_projections import local_projections

__all__ = ["local_projections"]
