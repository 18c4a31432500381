"""MATLAB's functions, on NumPy and SciPy. A module for each subject registers its own with `builtin`."""
