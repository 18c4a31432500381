"""Runs a file's statements in order, and holds the only state that changes."""
