"""Perturbation around the steady state, up to third order."""
