"""Taylor approximations of the decision rule around the steady state."""
