"""Linear algebra on whole paths."""
