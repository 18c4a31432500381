"""Exact paths under perfect foresight, and the extended path."""
