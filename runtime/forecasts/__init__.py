"""Forecasts from a first-order decision rule."""
