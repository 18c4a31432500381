"""Sequence space: the Jacobians of whole paths, and responses from them."""
