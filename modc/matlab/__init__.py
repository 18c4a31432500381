"""A safe subset of the MATLAB that model files mix in. It computes on numbers and texts, and can do nothing else."""
