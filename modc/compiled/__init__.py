"""A compiled model for Python: new parameters in, solutions out."""
