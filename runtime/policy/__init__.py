"""Numerics of optimal policy and welfare."""
