"""The deterministic steady state."""
