"""Heterogeneous households: their stationary equilibrium, Jacobians and transitions."""
