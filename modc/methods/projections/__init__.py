"""Local projections on data."""
