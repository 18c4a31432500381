"""Moments, filters and decompositions."""
