"""Forecasts with their bands, free or on the condition of given paths."""
